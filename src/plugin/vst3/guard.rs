//! VST3 lets a host leave an unused sidechain out of a block, or give it null channels. nice-plug 0.4.2
//! reads it all the same, and the host crashes. This stands before its `process` and tidies the block.
//! It also has the framework learn of an offline render in time.

use nice_plug::wrapper::vst3::vst3::Steinberg::Vst::{
    AudioBusBuffers, AudioBusBuffers__type0, IAudioProcessor, IAudioProcessorVtbl, ProcessData, ProcessSetup,
};
use nice_plug::wrapper::vst3::vst3::Steinberg::{kInvalidArgument, tresult};
use std::ptr::null_mut;
use std::sync::OnceLock;

struct Methods {
    original: IAudioProcessorVtbl,
    guarded: IAudioProcessorVtbl,
}

/// Every instance has the same ones.
static METHODS: OnceLock<Methods> = OnceLock::new();

/// The framework takes a bus with no list of channels for silence.
const NO_BUS: AudioBusBuffers = AudioBusBuffers {
    numChannels: 0,
    silenceFlags: 0,
    __field0: AudioBusBuffers__type0 { channelBuffers32: null_mut() },
};

/// # Safety
/// `processor` is a new instance of the plugin, which nobody else has seen.
pub unsafe fn install(processor: *mut IAudioProcessor) {
    // SAFETY: a COM object starts with a pointer to its methods, and the copy lives for ever.
    unsafe {
        let original = *(*processor).vtbl;
        let methods = METHODS.get_or_init(|| Methods {
            original,
            guarded: IAudioProcessorVtbl { process, setupProcessing: set_up, ..original },
        });
        (*processor).vtbl = &methods.guarded;
    }
}

/// The framework hands the plugin the process mode of the call before, so it is called twice.
unsafe extern "system" fn set_up(processor: *mut IAudioProcessor, setup: *mut ProcessSetup) -> tresult {
    let Some(methods) = METHODS.get() else { return kInvalidArgument };
    // SAFETY: these are the host's own arguments.
    unsafe {
        (methods.original.setupProcessing)(processor, setup);
        (methods.original.setupProcessing)(processor, setup)
    }
}

unsafe extern "system" fn process(processor: *mut IAudioProcessor, data: *mut ProcessData) -> tresult {
    // SAFETY: the host vouches for as many buses and channels as it counts.
    unsafe {
        let (Some(methods), Some(&given)) = (METHODS.get(), data.as_ref()) else { return kInvalidArgument };
        let bus = |index: i32| {
            (index < given.numInputs && !given.inputs.is_null()).then(|| *given.inputs.add(index as usize))
        };
        let mut channels = bus(1).and_then(|sidechain| as_stereo(&sidechain));
        let sidechain = channels.as_mut().map_or(NO_BUS, |channels| AudioBusBuffers {
            numChannels: 2,
            silenceFlags: 0,
            __field0: AudioBusBuffers__type0 { channelBuffers32: channels.as_mut_ptr() },
        });
        let mut inputs = [bus(0).unwrap_or(NO_BUS), sidechain];
        (methods.original.process)(processor, &mut ProcessData { numInputs: 2, inputs: inputs.as_mut_ptr(), ..given })
    }
}

/// The framework always makes the sidechain as wide as the track, so a mono one goes to both sides.
unsafe fn as_stereo(bus: &AudioBusBuffers) -> Option<[*mut f32; 2]> {
    // SAFETY: as for the caller.
    unsafe {
        let channels = Some(bus.__field0.channelBuffers32).filter(|list| !list.is_null() && bus.numChannels > 0)?;
        Some([*channels, *channels.add(usize::from(bus.numChannels > 1))]).filter(|sides| !sides.contains(&null_mut()))
    }
}
