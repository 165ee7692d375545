//! The VST3 and CLAP plugin. It only wires the host to the engine.

mod clap;
mod state;
mod vst3;

pub use clap::ENTRY as CLAP_ENTRY;

use crate::editor::{Editor, HostedWindow};
use crate::engine::Pace;
use crate::instance::{Equidist, Host};
use nice_plug::prelude::*;
use std::sync::Arc;

const fn layout(name: &'static str, channels: u32, sidechain: &'static [NonZeroU32]) -> AudioIOLayout {
    AudioIOLayout {
        main_input_channels: NonZeroU32::new(channels),
        main_output_channels: NonZeroU32::new(channels),
        aux_input_ports: sidechain,
        aux_output_ports: &[],
        names: PortNames { layout: Some(name), aux_inputs: &["Sidechain"], ..PortNames::const_default() },
    }
}

const MONO: &[NonZeroU32] = &[new_nonzero_u32(1)];
const STEREO: &[NonZeroU32] = &[new_nonzero_u32(2)];

impl Plugin for Equidist {
    const NAME: &'static str = "Equidist";
    const VENDOR: &'static str = "Equidist";
    const URL: &'static str = "";
    const EMAIL: &'static str = "";
    const VERSION: &'static str = env!("CARGO_PKG_VERSION");
    // Many hosts take the first and never ask for another, so it is the one that can do everything.
    const AUDIO_IO_LAYOUTS: &'static [AudioIOLayout] = &[
        layout("Stereo with sidechain", 2, STEREO),
        layout("Stereo", 2, &[]),
        layout("Stereo with mono sidechain", 2, MONO),
        layout("Mono with sidechain", 1, MONO),
        layout("Mono with stereo sidechain", 1, STEREO),
    ];

    type Editor = HostedWindow;
    type SysExMessage = ();
    type BackgroundTask = ();

    fn params(&self) -> Arc<dyn Params> {
        self.parameters.clone()
    }

    /// The one task tells the host of changes, on its main thread.
    fn task_executor(&mut self) -> TaskExecutor<Self> {
        let clap = clap::outbox_of_the_new_instance();
        let vst3 = vst3::Handler::of_the_new_instance().map(vst3::Tenancy);
        Box::new(move |()| {
            if let Some(outbox) = &clap {
                outbox.mark_dirty();
            }
            if vst3.is_some() {
                vst3::deliver_all();
            }
        })
    }

    fn editor(&mut self, executor: AsyncExecutor<Self>) -> Option<HostedWindow> {
        let host: Arc<dyn Host> = match clap::outbox_of_the_new_instance() {
            Some(outbox) => Arc::new(clap::ClapHost { outbox, executor }),
            None => Arc::new(vst3::Vst3Host { handler: vst3::Handler::of_the_new_instance()?, executor }),
        };
        let stored = &self.parameters.stored;
        let _ = stored.host.set(host.clone());
        stored.link.on_news(move || host.mark_dirty());
        Some(HostedWindow::new(Editor::new(self)))
    }

    fn filter_state(state: &mut PluginState) {
        state::make_safe(state);
    }

    fn activate(&mut self, _: &AudioIOLayout, config: &BufferConfig, context: &mut impl ActivateContext<Self>) -> bool {
        let pace = if config.process_mode == ProcessMode::Offline { Pace::Render } else { Pace::Live };
        self.engine.activate(f64::from(config.sample_rate), pace);
        context.set_latency_samples(self.engine.latency_samples() as u32);
        true
    }

    fn deactivate(&mut self) {
        self.engine.deactivate();
    }

    fn reset(&mut self) {
        self.engine.reset();
    }

    fn process(
        &mut self,
        buffer: &mut Buffer,
        aux: &mut AuxiliaryBuffers,
        context: &mut impl ProcessContext<Self>,
    ) -> ProcessStatus {
        let transport = context.transport();
        self.engine.locate(transport.pos_samples().filter(|_| transport.playing));
        self.process_audio(buffer.as_slice(), aux.inputs.first().map_or(&[], Buffer::as_slice_immutable));
        // The framework tells the host only of a change.
        context.set_latency_samples(self.engine.latency_samples() as u32);
        // A host that stopped at the first silence would cut off a hit before it is read.
        ProcessStatus::KeepAlive
    }
}

impl ClapPlugin for Equidist {
    const CLAP_ID: &'static str = "audio.equidist.equidist";
    const CLAP_DESCRIPTION: Option<&'static str> = Some("Tells you where to put two microphones");
    const CLAP_MANUAL_URL: Option<&'static str> = None;
    const CLAP_SUPPORT_URL: Option<&'static str> = None;
    const CLAP_FEATURES: &'static [ClapFeature] = &[
        ClapFeature::AudioEffect,
        ClapFeature::Analyzer,
        ClapFeature::Utility,
        ClapFeature::Stereo,
        ClapFeature::Mono,
    ];
}

impl Vst3Plugin for Equidist {
    const VST3_CLASS_ID: [u8; 16] = *b"EquidistMicPlace";
    const VST3_SUBCATEGORIES: &'static [Vst3SubCategory] =
        &[Vst3SubCategory::Fx, Vst3SubCategory::Analyzer, Vst3SubCategory::Tools];
}
