//! Finds audio devices, and a way to open them.

use super::DeviceError;
use cpal::traits::{DeviceTrait, HostTrait};
use cpal::{Device, SampleFormat, SupportedStreamConfig, SupportedStreamConfigRange};

/// The sample formats that are converted, the best first.
const FORMATS: [SampleFormat; 4] = [SampleFormat::F32, SampleFormat::I32, SampleFormat::I24, SampleFormat::I16];

#[derive(Clone, Copy, PartialEq)]
pub enum Direction {
    Input,
    Output,
}

impl Direction {
    pub fn name(self) -> &'static str {
        if self == Self::Input { "input" } else { "output" }
    }

    /// It fails only for a device that is there and cannot be had.
    fn configs(self, device: &Device) -> Result<Vec<SupportedStreamConfigRange>, DeviceError> {
        let all = match self {
            Self::Input => device.supported_input_configs().map(Vec::from_iter),
            Self::Output => device.supported_output_configs().map(Vec::from_iter),
        };
        match all.map_err(DeviceError::from) {
            Ok(all) => Ok(all.into_iter().filter(|config| FORMATS.contains(&config.sample_format())).collect()),
            Err(error @ (DeviceError::Busy | DeviceError::Forbidden)) => Err(error),
            Err(_) => Ok(Vec::new()),
        }
    }
}

pub struct Listed {
    pub id: String,
    pub name: String,
    pub channels: Result<u16, DeviceError>,
    device: Device,
}

pub fn list(direction: Direction) -> Vec<Listed> {
    let hosts = cpal::available_hosts().into_iter().filter_map(|host| cpal::host_from_id(host).ok());
    let listed = |device: Device| {
        let channels =
            direction.configs(&device).map(|all| all.iter().map(|config| config.channels()).max()).transpose()?;
        Some(Listed { id: device.id().ok()?.to_string(), name: device.to_string(), channels, device })
    };
    hosts.filter_map(|host| host.devices().ok()).flatten().filter_map(listed).collect()
}

/// By its id or a part of its name, or else the system's own choice.
pub fn find(direction: Direction, wanted: Option<&str>) -> Result<Device, DeviceError> {
    let Some(wanted) = wanted else {
        let host = cpal::default_host();
        let usual =
            if direction == Direction::Input { host.default_input_device() } else { host.default_output_device() };
        let is_there = |device: &Device| !direction.configs(device).is_ok_and(|all| all.is_empty());
        return usual.filter(is_there).ok_or(DeviceError::NoDefault(direction.name()));
    };
    let all = list(direction);
    let by_name = || all.iter().find(|listed| listed.name.to_lowercase().contains(&wanted.to_lowercase()));
    let found = all.iter().find(|listed| listed.id == wanted).or_else(by_name);
    found
        .map(|listed| listed.device.clone())
        .ok_or_else(|| DeviceError::NoDevice(direction.name(), equidist_takes::printable(wanted)))
}

/// With at least `channels`, and at the nearest rate to `rate_hz`.
pub fn config(
    direction: Direction,
    device: &Device,
    channels: u16,
    rate_hz: u32,
) -> Result<SupportedStreamConfig, DeviceError> {
    let all = direction.configs(device)?;
    let nearest_hz =
        |config: &SupportedStreamConfigRange| rate_hz.clamp(config.min_sample_rate(), config.max_sample_rate());
    let rank = |config: &&SupportedStreamConfigRange| {
        (
            nearest_hz(config).abs_diff(rate_hz),
            config.channels(),
            FORMATS.iter().position(|format| *format == config.sample_format()),
        )
    };
    let best = all.iter().filter(|config| config.channels() >= channels).min_by_key(rank);
    let most = all.iter().map(SupportedStreamConfigRange::channels).max().unwrap_or(0);
    best.map(|config| config.with_sample_rate(nearest_hz(config))).ok_or(DeviceError::TooFewChannels {
        direction: direction.name(),
        wanted: channels,
        most,
    })
}
