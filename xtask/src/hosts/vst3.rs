//! A small VST3 host: every way in which VST3 lets it present a sidechain, and what it asks and is told.

use super::habits::{DELAY_MS, RATE_HZ, cancels, hits};
use super::programs::wait_until;
use super::saving_host::SavingHost;
use super::{Built, passed};
use anyhow::{Context, Result, ensure};
use libloading::{Library, Symbol};
use nice_plug::wrapper::vst3::vst3::Steinberg::Vst::*;
use nice_plug::wrapper::vst3::vst3::Steinberg::{
    IPluginBaseTrait, IPluginFactory, IPluginFactoryTrait, PClassInfo, kResultOk,
};
use nice_plug::wrapper::vst3::vst3::{ComPtr, Interface};
use std::ptr::null_mut;

const BLOCK: usize = 512;

#[derive(Clone, Copy, Debug, PartialEq)]
enum SidechainFeed {
    /// With this many channels.
    Fed(usize),
    /// Its bus is there, with a null pointer for each channel.
    Inactive,
    /// Its bus is left off the end of the list.
    LeftOut,
}

pub fn run(built: &Built) -> Result<()> {
    let path = built.vst3.join(format!("Contents/{}-linux/Equidist.so", std::env::consts::ARCH));
    // SAFETY: it is our own plugin, and this is the entry point that VST3 prescribes.
    let (factory, _library) = unsafe {
        let library = Library::new(path)?;
        let entry: Symbol<unsafe extern "system" fn() -> *mut IPluginFactory> = library.get(b"GetPluginFactory")?;
        (ComPtr::from_raw(entry()).context("it has no factory")?, std::mem::ManuallyDrop::new(library))
    };
    let [early, late] = hits(RATE_HZ, DELAY_MS)?;
    for width in [1, 2] {
        for sidechain in [SidechainFeed::Fed(1), SidechainFeed::Fed(2), SidechainFeed::Inactive, SidechainFeed::LeftOut]
        {
            let mut track = vec![early.clone(); width];
            // SAFETY: the calls come in the order that VST3 prescribes, with buffers that outlive them.
            unsafe { play(&factory, &mut track, late.clone(), sidechain) }?;
            let is_right = |channel: &Vec<f32>| match sidechain {
                SidechainFeed::Fed(_) => cancels(channel, &late),
                SidechainFeed::Inactive | SidechainFeed::LeftOut => *channel == early,
            };
            ensure!(track.iter().all(is_right), "{width} channels, with the sidechain {sidechain:?}");
        }
    }
    passed("through VST3 a sidechain is corrected against, and audio passes untouched if it is inactive or left out");
    // SAFETY: as above.
    unsafe { is_told(&factory) }?;
    passed("through VST3 a surround sidechain is refused, and a host that saves at once is told of a new drum");
    Ok(())
}

unsafe fn create(factory: &ComPtr<IPluginFactory>) -> Result<(ComPtr<IComponent>, ComPtr<IAudioProcessor>)> {
    // SAFETY: as for the caller.
    unsafe {
        let mut class = std::mem::zeroed::<PClassInfo>();
        let mut made = null_mut();
        factory.getClassInfo(0, &mut class);
        factory.createInstance(class.cid.as_ptr(), IComponent::IID.as_ptr().cast(), &mut made);
        let component = ComPtr::<IComponent>::from_raw(made.cast()).context("it made no plugin")?;
        let processor = component.cast::<IAudioProcessor>().context("it has no processor")?;
        component.initialize(null_mut());
        ensure!(processor.getTailSamples() == u32::MAX, "it has no tail when hosts ask");
        Ok((component, processor))
    }
}

unsafe fn sidechain_width(component: &ComPtr<IComponent>, processor: &ComPtr<IAudioProcessor>) -> Result<usize> {
    // SAFETY: as for the caller.
    unsafe {
        let mut info = std::mem::zeroed::<BusInfo>();
        let mut speakers = 0;
        component.getBusInfo(MediaTypes_::kAudio as i32, BusDirections_::kInput as i32, 1, &mut info);
        processor.getBusArrangement(BusDirections_::kInput as i32, 1, &mut speakers);
        ensure!(info.channelCount as u32 == speakers.count_ones(), "it gives two widths for its sidechain");
        Ok(info.channelCount as usize)
    }
}

unsafe fn is_told(factory: &ComPtr<IPluginFactory>) -> Result<()> {
    // SAFETY: as for the caller.
    unsafe {
        let (component, processor) = create(factory)?;
        let controller = component.cast::<IEditController>().context("no controller")?;
        let host = SavingHost::of(&component);
        controller.setComponentHandler(host.as_com_ref().context("no handler")?.as_ptr());
        let mut speakers = [SpeakerArr::kMono, SpeakerArr::k51];
        let agreed = processor.setBusArrangements(speakers.as_mut_ptr(), 2, speakers.as_mut_ptr(), 1) == kResultOk;
        ensure!(!agreed && sidechain_width(&component, &processor)? == 2, "it took a surround sidechain");
        let [early, late] = hits(RATE_HZ, DELAY_MS)?;
        while_active(&component, &processor, || {
            wait_until("the host to save a drum", || {
                process(&processor, &mut [early.clone()], &mut [late.clone()], SidechainFeed::Fed(1))?;
                Ok(host.saved().contains("uncertainty"))
            })
        })?;
        controller.setComponentHandler(null_mut());
    }
    Ok(())
}

unsafe fn while_active(
    component: &ComPtr<IComponent>,
    processor: &ComPtr<IAudioProcessor>,
    work: impl FnOnce() -> Result<()>,
) -> Result<()> {
    // SAFETY: as for the caller.
    unsafe {
        let mut setup = ProcessSetup { maxSamplesPerBlock: BLOCK as i32, sampleRate: RATE_HZ, ..std::mem::zeroed() };
        processor.setupProcessing(&mut setup);
        component.setActive(1);
        processor.setProcessing(1);
        let outcome = work();
        processor.setProcessing(0);
        component.setActive(0);
        component.terminate();
        outcome
    }
}

unsafe fn play(
    factory: &ComPtr<IPluginFactory>,
    track: &mut [Vec<f32>],
    side: Vec<f32>,
    sidechain: SidechainFeed,
) -> Result<()> {
    let side_width = if let SidechainFeed::Fed(width) = sidechain { width } else { track.len() };
    // A stereo one is panned hard right, so that it is missed if only its left is heard.
    let mut sides = match side_width {
        1 => vec![side],
        _ => vec![vec![0.0; side.len()], side.iter().map(|sample| 2.0 * sample).collect()],
    };
    // SAFETY: as for the caller.
    unsafe {
        let (component, processor) = create(factory)?;
        switch_on(&component.cast().context("it has no controller")?, &["Delay Correct", "Mono Sum", "Compare"])?;
        let mut speakers = [track.len(), side_width].map(|width| [SpeakerArr::kMono, SpeakerArr::kStereo][width - 1]);
        let speakers = speakers.as_mut_ptr();
        ensure!(processor.setBusArrangements(speakers, 2, speakers, 1) == kResultOk, "the layout was refused");
        ensure!(sidechain_width(&component, &processor)? == side_width, "it did not adopt the sidechain");
        while_active(&component, &processor, || process(&processor, track, &mut sides, sidechain))
    }
}

unsafe fn process(
    processor: &ComPtr<IAudioProcessor>,
    track: &mut [Vec<f32>],
    sides: &mut [Vec<f32>],
    sidechain: SidechainFeed,
) -> Result<()> {
    let length = track[0].len();
    // SAFETY: as for the caller.
    unsafe {
        for start in (0..length).step_by(BLOCK) {
            let [mut own, mut other] = [&mut *track, &mut *sides]
                .map(|bus| bus.iter_mut().map(|channel| channel[start..].as_mut_ptr()).collect::<Vec<_>>());
            if sidechain == SidechainFeed::Inactive {
                other.fill(null_mut());
            }
            let mut buses = [&mut own, &mut other].map(|channels| AudioBusBuffers {
                numChannels: channels.len() as i32,
                silenceFlags: 0,
                __field0: AudioBusBuffers__type0 { channelBuffers32: channels.as_mut_ptr() },
            });
            // A bus that is left out still lies in memory here, so a plugin that reads past the list is caught.
            let mut data = ProcessData {
                numSamples: BLOCK.min(length - start) as i32,
                numInputs: if sidechain == SidechainFeed::LeftOut { 1 } else { 2 },
                numOutputs: 1,
                inputs: buses.as_mut_ptr(),
                outputs: buses.as_mut_ptr(),
                ..std::mem::zeroed()
            };
            ensure!(processor.process(&mut data) == kResultOk);
        }
    }
    Ok(())
}

/// Sets each to its last value.
unsafe fn switch_on(controller: &ComPtr<IEditController>, names: &[&str]) -> Result<()> {
    let mut found = 0;
    // SAFETY: as for the caller.
    unsafe {
        for index in 0..controller.getParameterCount() {
            let mut info = std::mem::zeroed::<ParameterInfo>();
            controller.getParameterInfo(index, &mut info);
            if names.contains(&String::from_utf16_lossy(&info.title).trim_end_matches('\0')) {
                controller.setParamNormalized(info.id, 1.0);
                found += 1;
            }
        }
    }
    ensure!(found == names.len(), "a parameter is missing");
    Ok(())
}
