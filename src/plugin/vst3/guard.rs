//! Mends what nice-plug 0.4.2 does with a VST3 sidechain. It reads one that the host has left out or given null
//! channels, which crashes. It agrees to any width, and then takes the track's. It also learns too late of an
//! offline render, and of the tail.

use super::front::Vst3Front;
use nice_plug::wrapper::vst3::vst3::Steinberg::Vst::{
    AudioBusBuffers, AudioBusBuffers__type0, BusDirection, BusDirections_, BusInfo, IAudioProcessor,
    IAudioProcessorVtbl, IComponent, IComponentVtbl, MediaType, MediaTypes_, ProcessData, ProcessSetup, SpeakerArr,
    SpeakerArrangement,
};
use nice_plug::wrapper::vst3::vst3::Steinberg::{kInvalidArgument, kResultFalse, kResultOk, tresult};
use std::cell::UnsafeCell;
use std::ptr::null_mut;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

/// Its index among the audio inputs.
const SIDECHAIN: i32 = 1;

/// The framework takes a bus with no list of channels for silence.
const NO_BUS: AudioBusBuffers = AudioBusBuffers {
    numChannels: 0,
    silenceFlags: 0,
    __field0: AudioBusBuffers__type0 { channelBuffers32: null_mut() },
};

struct Sidechain {
    speakers: AtomicU64,
    /// Room for the middle of a stereo one, of which a mono track would get only the left.
    middle: UnsafeCell<Vec<f32>>,
}

// SAFETY: `middle` is touched only in `set_up` and `process`, which VST3 never lets overlap.
unsafe impl Sync for Sidechain {}

type Processor = Vst3Front<IAudioProcessorVtbl, Arc<Sidechain>>;
type Component = Vst3Front<IComponentVtbl, Arc<Sidechain>>;

/// # Safety
/// Both are a new instance of the plugin, which nobody else has seen, and the result is kept while it lives.
pub unsafe fn install(processor: *mut IAudioProcessor, component: *mut IComponent) -> impl Send + Sync + 'static {
    let sidechain = Arc::new(Sidechain { speakers: AtomicU64::new(SpeakerArr::kStereo), middle: Vec::new().into() });
    let ours = |original| IAudioProcessorVtbl {
        setBusArrangements: arrange,
        getBusArrangement: arrangement,
        setupProcessing: set_up,
        process,
        getTailSamples: endless_tail,
        ..original
    };
    // SAFETY: as for the caller.
    unsafe {
        (
            Processor::install(processor, sidechain.clone(), ours),
            Component::install(component, sidechain, |original| IComponentVtbl { getBusInfo: bus_info, ..original }),
        )
    }
}

unsafe extern "system" fn arrange(
    processor: *mut IAudioProcessor,
    inputs: *mut SpeakerArrangement,
    input_count: i32,
    outputs: *mut SpeakerArrangement,
    output_count: i32,
) -> tresult {
    // SAFETY: these are the host's own arguments, and the framework has agreed only if they are not null.
    unsafe {
        let front = Processor::of(processor);
        let result = (front.original.setBusArrangements)(processor, inputs, input_count, outputs, output_count);
        if result != kResultOk || input_count <= SIDECHAIN {
            return result;
        }
        let wanted = *inputs.add(SIDECHAIN as usize);
        let (speakers, result) =
            if wanted.count_ones() <= 2 { (wanted, kResultOk) } else { (SpeakerArr::kStereo, kResultFalse) };
        front.state.speakers.store(speakers, Relaxed);
        result
    }
}

fn is_the_sidechain(direction: BusDirection, index: i32) -> bool {
    direction == BusDirections_::kInput as BusDirection && index == SIDECHAIN
}

unsafe extern "system" fn arrangement(
    processor: *mut IAudioProcessor,
    direction: BusDirection,
    index: i32,
    out: *mut SpeakerArrangement,
) -> tresult {
    // SAFETY: as in `arrange`.
    unsafe {
        let front = Processor::of(processor);
        let result = (front.original.getBusArrangement)(processor, direction, index, out);
        if result == kResultOk && is_the_sidechain(direction, index) {
            *out = front.state.speakers.load(Relaxed);
        }
        result
    }
}

unsafe extern "system" fn bus_info(
    component: *mut IComponent,
    media: MediaType,
    direction: BusDirection,
    index: i32,
    out: *mut BusInfo,
) -> tresult {
    // SAFETY: as in `arrange`.
    unsafe {
        let front = Component::of(component);
        let result = (front.original.getBusInfo)(component, media, direction, index, out);
        if result == kResultOk && media == MediaTypes_::kAudio as MediaType && is_the_sidechain(direction, index) {
            (*out).channelCount = front.state.speakers.load(Relaxed).count_ones() as i32;
        }
        result
    }
}

/// A host that stopped at the first silence would cut off a delayed track, or a hit before it is read.
unsafe extern "system" fn endless_tail(_: *mut IAudioProcessor) -> u32 {
    u32::MAX
}

/// The framework hands the plugin the process mode of the call before, so it is called twice.
unsafe extern "system" fn set_up(processor: *mut IAudioProcessor, setup: *mut ProcessSetup) -> tresult {
    // SAFETY: these are the host's own arguments.
    unsafe {
        let front = Processor::of(processor);
        let frames = setup.as_ref().map_or(0, |setup| setup.maxSamplesPerBlock.max(0));
        (*front.state.middle.get()).resize(frames as usize, 0.0);
        (front.original.setupProcessing)(processor, setup);
        (front.original.setupProcessing)(processor, setup)
    }
}

unsafe extern "system" fn process(processor: *mut IAudioProcessor, data: *mut ProcessData) -> tresult {
    // SAFETY: the host vouches for as many buses, channels and frames as it counts.
    unsafe {
        let (front, Some(&given)) = (Processor::of(processor), data.as_ref()) else { return kInvalidArgument };
        let bus = |index: i32| {
            (index < given.numInputs && !given.inputs.is_null()).then(|| *given.inputs.add(index as usize))
        };
        let track = bus(0).unwrap_or(NO_BUS);
        let mut channels = bus(SIDECHAIN).and_then(|bus| as_stereo(&bus));
        if let Some([left, right]) = channels.filter(|[left, right]| track.numChannels == 1 && left != right)
            && let Some(middle) = (&mut *front.state.middle.get()).get_mut(..given.numSamples as usize)
        {
            middle.iter_mut().enumerate().for_each(|(at, out)| *out = 0.5 * (*left.add(at) + *right.add(at)));
            channels = Some([middle.as_mut_ptr(); 2]);
        }
        let sidechain = channels.as_mut().map_or(NO_BUS, |channels| AudioBusBuffers {
            numChannels: 2,
            silenceFlags: 0,
            __field0: AudioBusBuffers__type0 { channelBuffers32: channels.as_mut_ptr() },
        });
        let mut inputs = [track, sidechain];
        (front.original.process)(processor, &mut ProcessData { numInputs: 2, inputs: inputs.as_mut_ptr(), ..given })
    }
}

/// To the framework the sidechain is as wide as the track, so a mono one goes to both sides.
unsafe fn as_stereo(bus: &AudioBusBuffers) -> Option<[*mut f32; 2]> {
    // SAFETY: as for the caller.
    unsafe {
        let channels = Some(bus.__field0.channelBuffers32).filter(|list| !list.is_null() && bus.numChannels > 0)?;
        Some([*channels, *channels.add(usize::from(bus.numChannels > 1))]).filter(|sides| !sides.contains(&null_mut()))
    }
}
