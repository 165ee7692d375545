//! The plugin on an audio interface, with no host. No output is opened unless one is asked for,
//! so a microphone cannot feed back.

mod devices;
mod health;
mod rack;

pub use devices::{Direction, list};
pub use health::Health;
pub use rack::Rack;

use cpal::traits::{DeviceTrait, StreamTrait};
use cpal::{Device, ErrorKind, FromSample, SampleFormat, SizedSample, Stream, StreamConfig};
use equidist_core::units::SampleRate;
use rack::BLOCK;
use ringbuf::traits::{Consumer, Producer, Split};
use ringbuf::{HeapCons, HeapProd, HeapRb};
use std::sync::Arc;
use std::time::Duration;

/// How much audio can wait between the input's clock and the output's.
const SLACK_S: f64 = 0.1;
const OPENING_TIME: Option<Duration> = Some(Duration::from_secs(5));

#[derive(Debug, thiserror::Error)]
pub enum DeviceError {
    #[error("there is no default {0} device; `equidist live --list` shows what there is")]
    NoDefault(&'static str),
    #[error("there is no {0} device \"{1}\"; `equidist live --list` shows what there is")]
    NoDevice(&'static str, String),
    #[error("the device has {most} {direction}s, and {direction} {wanted} was asked for{PAIRS_ONLY}")]
    TooFewChannels { direction: &'static str, wanted: u16, most: u16 },
    #[error("the output cannot run at the input's {0} Hz; use one interface for both")]
    UnequalRates(u32),
    #[error(transparent)]
    Rate(#[from] equidist_core::units::UnsupportedRate),
    #[error("another program is using the device; close that, or let it share the device")]
    Busy,
    #[error("you are not allowed to use the device; {HOW_TO_ALLOW}")]
    Forbidden,
    #[error("the audio device failed: {0}")]
    Device(cpal::Error),
}

const HOW_TO_ALLOW: &str = if cfg!(target_os = "linux") {
    "join the `audio` group, and log in again"
} else {
    "give your terminal the microphone in the system's privacy settings"
};

/// To follow a sentence about a device's inputs.
pub const PAIRS_ONLY: &str = if cfg!(windows) {
    ". On Windows there is only WASAPI's shared mode, not ASIO, and most interfaces show each pair of inputs as a \
     device of its own. Plug both microphones into one pair, and choose it with --device"
} else {
    ""
};

impl From<cpal::Error> for DeviceError {
    fn from(error: cpal::Error) -> Self {
        match error.kind() {
            ErrorKind::DeviceBusy => Self::Busy,
            ErrorKind::PermissionDenied => Self::Forbidden,
            _ => Self::Device(error),
        }
    }
}

/// Runs until it is dropped.
pub struct Live {
    pub description: String,
    pub health: Arc<Health>,
    _streams: Vec<Stream>,
}

/// Calls a generic function with the type of a sample format.
macro_rules! with_sample_type {
    ($format:expr, $function:ident($($argument:expr),*)) => {
        match $format {
            SampleFormat::I16 => $function::<i16>($($argument),*),
            SampleFormat::I24 => $function::<cpal::I24>($($argument),*),
            SampleFormat::I32 => $function::<i32>($($argument),*),
            _ => $function::<f32>($($argument),*),
        }
    };
}

impl Live {
    /// `monitor` is the output to listen on, if any, or `Some(None)` for the default.
    pub fn start(mut rack: Rack, device: Option<&str>, monitor: Option<Option<&str>>) -> Result<Self, DeviceError> {
        let device = devices::find(Direction::Input, device)?;
        let inputs = rack.inputs.clone();
        let usual_hz = device.default_input_config().map_or(48_000, |config| config.sample_rate());
        let config = devices::config(Direction::Input, &device, inputs.iter().copied().max().unwrap_or(0), usual_hz)?;
        let rate = SampleRate::new(f64::from(config.sample_rate()))?;
        rack.activate(rate);
        let (heard, to_play) = HeapRb::new(rate.samples_in(SLACK_S)).split();
        let health = Arc::new(Health::default());
        let mut streams =
            vec![with_sample_type!(config.sample_format(), listen(&device, config.config(), rack, heard, &health))?];
        if let Some(wanted) = monitor {
            let output = devices::find(Direction::Output, wanted)?;
            let playing = devices::config(Direction::Output, &output, 2, config.sample_rate())?;
            if playing.sample_rate() != config.sample_rate() {
                return Err(DeviceError::UnequalRates(config.sample_rate()));
            }
            streams
                .push(with_sample_type!(playing.sample_format(), play(&output, playing.config(), to_play, &health))?);
        }
        streams.iter().try_for_each(StreamTrait::play)?;
        let inputs: Vec<String> = inputs.iter().map(u16::to_string).collect();
        let inputs = inputs.join(if inputs.len() == 2 { " and " } else { ", " });
        let description =
            format!("inputs {inputs} of {} at {} Hz", equidist_takes::printable(device.to_string()), rate.hz());
        Ok(Self { description, health, _streams: streams })
    }
}

fn listen<T: SizedSample>(
    device: &Device,
    config: StreamConfig,
    mut rack: Rack,
    mut heard: HeapProd<[f32; 2]>,
    health: &Arc<Health>,
) -> Result<Stream, cpal::Error>
where
    f32: FromSample<T>,
{
    let width = usize::from(config.channels);
    let process = move |interleaved: &[T], _: &_| {
        for block in interleaved.chunks(BLOCK * width) {
            let frames = block.len() / width;
            let [left, right] = rack.process(frames, |frame, channel| block[frame * width + channel].to_sample());
            heard.push_iter(left.into_iter().zip(right).take(frames).map(<[f32; 2]>::from));
        }
    };
    device.build_input_stream(config, process, health.reporter(), OPENING_TIME)
}

fn play<T: SizedSample + FromSample<f32>>(
    device: &Device,
    config: StreamConfig,
    mut to_play: HeapCons<[f32; 2]>,
    health: &Arc<Health>,
) -> Result<Stream, cpal::Error> {
    let width = usize::from(config.channels);
    let fill = move |interleaved: &mut [T], _: &_| {
        interleaved.fill(T::EQUILIBRIUM);
        for frame in interleaved.chunks_exact_mut(width) {
            frame
                .iter_mut()
                .zip(to_play.try_pop().unwrap_or_default())
                .for_each(|(out, sample)| *out = T::from_sample(sample));
        }
    };
    device.build_output_stream(config, fill, health.reporter(), OPENING_TIME)
}
