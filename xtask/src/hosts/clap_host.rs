//! A small CLAP host.

use anyhow::{Context, Result, anyhow};
use clack_extensions::audio_ports_config::{AudioPortsConfigBuffer, PluginAudioPortsConfig};
use clack_extensions::gui::{GuiSize, HostGui, HostGuiImpl};
use clack_extensions::params::{ParamInfoBuffer, PluginParams};
use clack_extensions::state::{HostState, HostStateImpl, PluginState};
use clack_host::events::event_types::{ParamValueEvent, TransportEvent, TransportFlags};
use clack_host::events::spaces::CoreEventSpace;
use clack_host::events::{EventFlags, EventHeader};
use clack_host::extensions::{Extension, PluginExtensionSide};
use clack_host::prelude::*;
use clack_host::utils::{BeatTime, SecondsTime};
use serde_json::Value;
use std::cell::Cell;
use std::ffi::CString;
use std::path::Path;

pub const MOST_FRAMES: usize = 8192;

pub struct ClackHost;
pub struct Callbacks;

impl SharedHandler<'_> for Callbacks {
    fn request_restart(&self) {}
    fn request_process(&self) {}
    fn request_callback(&self) {}
}

impl HostGuiImpl for Callbacks {
    fn resize_hints_changed(&self) {}
    fn closed(&self, _: bool) {}

    fn request_resize(&self, _: GuiSize) -> Result<(), HostError> {
        Ok(())
    }

    fn request_show(&self) -> Result<(), HostError> {
        Ok(())
    }

    fn request_hide(&self) -> Result<(), HostError> {
        Ok(())
    }
}

#[derive(Default)]
pub struct HostProject {
    is_dirty: Cell<bool>,
}

impl MainThreadHandler<'_> for HostProject {}

impl HostStateImpl for HostProject {
    fn mark_dirty(&self) {
        self.is_dirty.set(true);
    }
}

impl HostHandlers for ClackHost {
    type Shared<'a> = Callbacks;
    type MainThread<'a> = HostProject;
    type AudioProcessor<'a> = ();

    fn declare_extensions(builder: &mut HostExtensions<Self>, _: &Callbacks) {
        builder.register::<HostGui>().register::<HostState>();
    }
}

pub fn load(path: &Path) -> Result<PluginEntry> {
    // SAFETY: it is our own plugin.
    Ok(unsafe { PluginEntry::load(path) }?)
}

pub struct Parameter {
    pub id: ClapId,
    pub name: String,
    pub range: [f64; 2],
}

/// The main thread's side of one instance.
pub struct Plugin {
    pub instance: PluginInstance<ClackHost>,
    sidechain_width: usize,
}

impl Plugin {
    pub fn new(entry: &PluginEntry) -> Result<Self> {
        let about = HostInfo::new("Equidist's checks", "Equidist", "", "1")?;
        Ok(Self {
            instance: PluginInstance::new(
                |_| Callbacks,
                |_| HostProject::default(),
                entry,
                c"audio.equidist.equidist",
                &about,
            )?,
            sidechain_width: 2,
        })
    }

    pub fn extension<E: Extension<ExtensionSide = PluginExtensionSide>>(&mut self) -> Result<E> {
        self.instance
            .plugin_handle()
            .get_extension()
            .with_context(|| format!("the plugin lacks {}", std::any::type_name::<E>()))
    }

    /// Whether it has asked to be saved since this was last called.
    pub fn has_changed(&mut self) -> bool {
        self.instance.call_on_main_thread_callback();
        self.instance.access_handler(|project| project.is_dirty.take())
    }

    pub fn choose_layout(&mut self, name: &str) -> Result<()> {
        let layouts = self.extension::<PluginAudioPortsConfig>()?;
        let handle = self.instance.plugin_handle();
        let named = |index| {
            layouts
                .get(&handle, index, &mut AudioPortsConfigBuffer::new())
                .filter(|layout| layout.name == name.as_bytes())
                .map(|layout| layout.id)
        };
        let id = (0..layouts.count(&handle)).find_map(named).with_context(|| format!("no layout {name}"))?;
        layouts.select(&handle, id)?;
        self.sidechain_width = match name {
            "Stereo" => 0,
            "Stereo with mono sidechain" | "Mono with sidechain" => 1,
            _ => 2,
        };
        Ok(())
    }

    pub fn parameters(&mut self) -> Result<Vec<Parameter>> {
        let parameters = self.extension::<PluginParams>()?;
        let handle = self.instance.plugin_handle();
        let mut buffer = ParamInfoBuffer::new();
        let describe = |index| {
            let info = parameters.get_info(&handle, index, &mut buffer)?;
            Some(Parameter {
                id: info.id,
                name: String::from_utf8_lossy(info.name).into(),
                range: [info.min_value, info.max_value],
            })
        };
        Ok((0..parameters.count(&handle)).filter_map(describe).collect())
    }

    /// Types a value, which takes effect with the next block.
    pub fn set(&mut self, audio: &mut Audio, name: &str, typed: &str) -> Result<()> {
        let id = self
            .parameters()?
            .iter()
            .find(|parameter| parameter.name == name)
            .with_context(|| format!("no parameter {name}"))?
            .id;
        let value =
            self.extension::<PluginParams>()?.text_to_value(&self.instance.plugin_handle(), id, &CString::new(typed)?);
        audio.automate(id, value.with_context(|| format!("{name} does not take {typed}"))?);
        Ok(())
    }

    pub fn activate(&mut self, sample_rate: f64) -> Result<Audio> {
        let configuration =
            PluginAudioConfiguration { sample_rate, min_frames_count: 1, max_frames_count: MOST_FRAMES as u32 };
        let processor =
            self.instance.activate(|_, _| (), configuration)?.start_processing().map_err(|error| anyhow!("{error}"))?;
        let ports = [(); 2].map(|()| AudioPorts::with_capacity(4, 2));
        Ok(Audio {
            processor,
            ports,
            events: EventBuffer::with_capacity(64),
            said: EventBuffer::with_capacity(64),
            outputs: vec![vec![0.0; MOST_FRAMES]; 2],
            sidechain_width: self.sidechain_width,
            position_s: None,
        })
    }

    pub fn deactivate(&mut self, audio: Audio) {
        self.instance.deactivate(audio.processor.stop_processing());
    }

    pub fn load_bytes(&mut self, bytes: &[u8]) -> Result<()> {
        Ok(self.extension::<PluginState>()?.load(&self.instance.plugin_handle(), &mut &bytes[..])?)
    }

    pub fn load(&mut self, state: &Value) -> Result<()> {
        self.load_bytes(&with_length(state.to_string().as_bytes()))
    }

    pub fn save(&mut self) -> Result<Value> {
        let mut bytes = Vec::new();
        self.extension::<PluginState>()?.save(&self.instance.plugin_handle(), &mut bytes)?;
        Ok(serde_json::from_slice(&bytes[8..])?)
    }

    /// A plugin has no output parameters, so its reading is taken from its state.
    pub fn reading_ms(&mut self) -> Result<Option<f64>> {
        Ok(session(&self.save()?)?["latest"]["delay"]["ms"].as_f64())
    }
}

pub fn with_length(json: &[u8]) -> Vec<u8> {
    [&(json.len() as u64).to_le_bytes(), json].concat()
}

pub fn session(state: &Value) -> Result<Value> {
    Ok(serde_json::from_str(state["fields"]["session"].as_str().context("no session in the state")?)?)
}

fn playing_at(position_s: f64) -> TransportEvent {
    let no_beats = BeatTime::from_int(0);
    let no_seconds = SecondsTime::from_int(0);
    TransportEvent {
        header: EventHeader::new_core(0, EventFlags::empty()),
        flags: TransportFlags::HAS_SECONDS_TIMELINE | TransportFlags::IS_PLAYING,
        song_pos_seconds: SecondsTime::from_float(position_s),
        song_pos_beats: no_beats,
        tempo: 0.0,
        tempo_inc: 0.0,
        loop_start_beats: no_beats,
        loop_end_beats: no_beats,
        loop_start_seconds: no_seconds,
        loop_end_seconds: no_seconds,
        bar_start: no_beats,
        bar_number: 0,
        time_signature_numerator: 4,
        time_signature_denominator: 4,
    }
}

/// The audio thread's side.
pub struct Audio {
    pub processor: StartedPluginAudioProcessor<ClackHost>,
    ports: [AudioPorts; 2],
    events: EventBuffer,
    /// What the plugin has sent.
    said: EventBuffer,
    outputs: Vec<Vec<f32>>,
    /// None while the transport is stopped.
    pub position_s: Option<f64>,
    sidechain_width: usize,
}

impl Audio {
    pub fn automate(&mut self, id: ClapId, value: f64) {
        self.events.push(&ParamValueEvent::new(0, id, Pckn::match_all(), value));
    }

    /// The values that the plugin has sent since this was last called. Each must be alone within its gesture.
    pub fn take_edits(&mut self) -> Result<Vec<(ClapId, f64)>> {
        use CoreEventSpace::{ParamGestureBegin, ParamGestureEnd, ParamValue};
        let events: Vec<_> = self.said.iter().filter_map(UnknownEvent::as_core_event).collect();
        let edit = |events: &[CoreEventSpace]| match events {
            [ParamGestureBegin(begin), ParamValue(value), ParamGestureEnd(end)] => {
                let id = value.param_id().filter(|&id| [begin.param_id(), end.param_id()] == [Some(id); 2])?;
                Some((id, value.value()))
            }
            _ => None,
        };
        let edits = events.chunks(3).map(edit).collect::<Option<_>>().context("an edit came outside a gesture");
        self.said.clear();
        edits
    }

    /// Replaces `range` of the track with the plugin's output.
    pub fn block(
        &mut self,
        track: &mut [Vec<f32>],
        sidechain: &mut [Vec<f32>],
        range: std::ops::Range<usize>,
    ) -> Result<()> {
        let [input_ports, output_ports] = &mut self.ports;
        let width = track.len();
        let port_count = if sidechain.is_empty() { 1 } else { 2 };
        let inputs =
            input_ports.with_input_buffers([&mut *track, sidechain].into_iter().take(port_count).map(|port| {
                let channels = port.iter_mut().map(|channel| InputChannel::variable(&mut channel[range.clone()]));
                AudioPortBuffer { latency: 0, channels: AudioPortBufferType::f32_input_only(channels) }
            }));
        let channels = self.outputs[..width].iter_mut().map(|channel| &mut channel[..range.len()]);
        let mut outputs = output_ports.with_output_buffers([AudioPortBuffer {
            latency: 0,
            channels: AudioPortBufferType::f32_output_only(channels),
        }]);
        self.processor.process(
            &inputs,
            &mut outputs,
            &self.events.as_input(),
            &mut self.said.as_output(),
            None,
            self.position_s.map(playing_at).as_ref(),
        )?;
        self.events.clear();
        track
            .iter_mut()
            .zip(&self.outputs)
            .for_each(|(channel, output)| channel[range.clone()].copy_from_slice(&output[..range.len()]));
        Ok(())
    }

    pub fn play_in_blocks(
        &mut self,
        track: &[Vec<f32>],
        sidechain: &[Vec<f32>],
        mut size: impl FnMut(&mut Self) -> usize,
    ) -> Result<Vec<Vec<f32>>> {
        let mut track = track.to_vec();
        let mut sidechain = sidechain.to_vec();
        let mut start = 0;
        // CLAP has a host fill a port that nothing is connected to with silence.
        sidechain.resize(self.sidechain_width, vec![0.0; track[0].len()]);
        while start < track[0].len() {
            let end = track[0].len().min(start + size(self));
            self.block(&mut track, &mut sidechain, start..end)?;
            start = end;
        }
        Ok(track)
    }

    pub fn play(&mut self, track: &[Vec<f32>]) -> Result<Vec<Vec<f32>>> {
        self.play_in_blocks(track, &[], |_| 512)
    }
}
