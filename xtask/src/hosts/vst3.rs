//! A small VST3 host, and every way in which VST3 lets a host present a sidechain.

use super::habits::{DELAY_MS, RATE_HZ, cancels, hits};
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
enum Sidechain {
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
        for sidechain in [Sidechain::Fed(1), Sidechain::Fed(2), Sidechain::Inactive, Sidechain::LeftOut] {
            let mut track = vec![early.clone(); width];
            // SAFETY: the calls come in the order that VST3 prescribes, with buffers that outlive them.
            unsafe { play(&factory, &mut track, late.clone(), sidechain) }?;
            let is_right = |channel: &Vec<f32>| match sidechain {
                Sidechain::Fed(_) => cancels(channel, &late),
                Sidechain::Inactive | Sidechain::LeftOut => *channel == early,
            };
            ensure!(track.iter().all(is_right), "{width} channels, with the sidechain {sidechain:?}");
        }
    }
    passed("through VST3 a sidechain is corrected against, and audio passes untouched if it is inactive or left out");
    Ok(())
}

unsafe fn play(
    factory: &ComPtr<IPluginFactory>,
    track: &mut [Vec<f32>],
    mut side: Vec<f32>,
    sidechain: Sidechain,
) -> Result<()> {
    let side_width = if let Sidechain::Fed(width) = sidechain { width } else { track.len() };
    // SAFETY: as for the caller.
    unsafe {
        let (mut class, mut made) = (std::mem::zeroed::<PClassInfo>(), null_mut());
        factory.getClassInfo(0, &mut class);
        factory.createInstance(class.cid.as_ptr(), IComponent::IID.as_ptr().cast(), &mut made);
        let component = ComPtr::<IComponent>::from_raw(made.cast()).context("it made no plugin")?;
        let processor = component.cast::<IAudioProcessor>().context("it has no processor")?;
        component.initialize(null_mut());
        switch_on(&component.cast().context("it has no controller")?, &["Delay Correct", "Mono Sum", "Compare"])?;
        let mut speakers = [track.len(), side_width].map(|width| [SpeakerArr::kMono, SpeakerArr::kStereo][width - 1]);
        let speakers = speakers.as_mut_ptr();
        ensure!(processor.setBusArrangements(speakers, 2, speakers, 1) == kResultOk, "the layout was refused");
        let mut setup = ProcessSetup { maxSamplesPerBlock: BLOCK as i32, sampleRate: RATE_HZ, ..std::mem::zeroed() };
        processor.setupProcessing(&mut setup);
        component.setActive(1);
        processor.setProcessing(1);
        for (start, part) in (0..).step_by(BLOCK).zip(side.chunks_mut(BLOCK)) {
            let mut own: Vec<*mut f32> = track.iter_mut().map(|channel| channel[start..].as_mut_ptr()).collect();
            let mut other =
                vec![if sidechain == Sidechain::Inactive { null_mut() } else { part.as_mut_ptr() }; side_width];
            let mut buses = [&mut own, &mut other].map(|channels| AudioBusBuffers {
                numChannels: channels.len() as i32,
                silenceFlags: 0,
                __field0: AudioBusBuffers__type0 { channelBuffers32: channels.as_mut_ptr() },
            });
            // A bus that is left out still lies in memory here, so a plugin that reads past the list is caught.
            let mut data = ProcessData {
                numSamples: part.len() as i32,
                numInputs: if sidechain == Sidechain::LeftOut { 1 } else { 2 },
                numOutputs: 1,
                inputs: buses.as_mut_ptr(),
                outputs: buses.as_mut_ptr(),
                ..std::mem::zeroed()
            };
            ensure!(processor.process(&mut data) == kResultOk);
        }
        processor.setProcessing(0);
        component.setActive(0);
        component.terminate();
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
