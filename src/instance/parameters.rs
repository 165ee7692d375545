//! Every setting, as a host parameter. The ids are stored in projects, and never change.

use super::choices::*;
use super::stored::Stored;
use crate::analysis::{self, ClassicSettings, MAX_SOURCES};
use crate::engine::{Link, Settings};
use crate::guide::Goal;
use crate::units::{CELSIUS_RANGE, CM_PER_INCH, DEFAULT_CELSIUS, SpeedOfSound, celsius_from_fahrenheit};
use nice_plug::prelude::*;
use std::sync::Arc;

#[derive(Params)]
pub struct Parameters {
    #[id = "delay_correct"]
    pub delay_correct: BoolParam,
    #[id = "mono_sum"]
    pub mono_sum: BoolParam,
    #[id = "hold"]
    pub hold: BoolParam,
    #[id = "bypass"]
    pub bypass: BoolParam,
    #[id = "follow"]
    pub follow: EnumParam<FollowChoice>,
    #[id = "compare"]
    pub compare: EnumParam<CompareChoice>,
    #[id = "temperature"]
    pub celsius: FloatParam,
    #[id = "method"]
    pub method: EnumParam<MethodChoice>,
    #[id = "sources"]
    pub sources: IntParam,
    #[id = "mode"]
    pub mode: EnumParam<ModeChoice>,
    #[id = "setup"]
    pub setup: EnumParam<SetupChoice>,
    #[id = "view"]
    pub view: EnumParam<ViewChoice>,
    #[id = "fixed"]
    pub fixed: EnumParam<FixedChoice>,
    #[id = "tolerance"]
    pub tolerance_cm: FloatParam,
    #[id = "length_unit"]
    pub length_unit: EnumParam<LengthChoice>,
    #[id = "temperature_unit"]
    pub temperature_unit: EnumParam<DegreesChoice>,
    #[id = "frame_size"]
    pub frame_size: EnumParam<FrameSizeChoice>,
    #[id = "hop_divisor"]
    pub hop_divisor: IntParam,
    #[id = "window"]
    pub window: EnumParam<WindowChoice>,
    #[id = "threshold"]
    pub threshold_rms: FloatParam,
    #[persist = "session"]
    pub stored: Stored,
}

impl Parameters {
    pub fn new(link: Link) -> Self {
        let classic = ClassicSettings::default();
        let (hops, thresholds) = (ClassicSettings::HOP_DIVISORS, ClassicSettings::THRESHOLDS_RMS);
        let linear = |min: f32, max: f32| FloatRange::Linear { min, max };
        Self {
            delay_correct: BoolParam::new("Delay Correct", false),
            mono_sum: BoolParam::new("Mono Sum", false),
            hold: BoolParam::new("Hold", false),
            bypass: BoolParam::new("Bypass", false).make_bypass(),
            follow: EnumParam::new("Correction Follows", FollowChoice::Latest),
            compare: EnumParam::new("Compare", CompareChoice::LeftAndRight),
            celsius: FloatParam::new(
                "Temperature",
                DEFAULT_CELSIUS as f32,
                linear(*CELSIUS_RANGE.start() as f32, *CELSIUS_RANGE.end() as f32),
            )
            .with_unit(" °C")
            .with_value_to_string(formatters::v2s_f32_rounded(1))
            .with_string_to_value(Arc::new(typed_celsius)),
            method: EnumParam::new("Method", MethodChoice::Auto),
            sources: IntParam::new("Sources", 1, IntRange::Linear { min: 1, max: MAX_SOURCES as i32 }),
            mode: EnumParam::new("Mode", ModeChoice::Guide),
            setup: EnumParam::new("Setup", SetupChoice::SpacedPair),
            view: EnumParam::new("View", ViewChoice::Drummer),
            fixed: EnumParam::new("Fixed Microphone", FixedChoice::Neither),
            tolerance_cm: FloatParam::new("Tolerance", 1.0, linear(0.2, 5.0))
                .with_unit(" cm")
                .with_value_to_string(formatters::v2s_f32_rounded(2))
                .with_string_to_value(Arc::new(typed_cm)),
            length_unit: EnumParam::new("Length Unit", LengthChoice::Centimetres),
            temperature_unit: EnumParam::new("Temperature Unit", DegreesChoice::Celsius),
            frame_size: EnumParam::new("Frame Size", FrameSizeChoice::Of1024),
            hop_divisor: IntParam::new(
                "Hop Divisor",
                classic.hop_divisor as i32,
                IntRange::Linear { min: *hops.start() as i32, max: *hops.end() as i32 },
            ),
            window: EnumParam::new("Window", WindowChoice::Hann),
            threshold_rms: FloatParam::new(
                "Threshold",
                classic.threshold_rms,
                linear(*thresholds.start(), *thresholds.end()),
            )
            .with_unit(" RMS")
            .with_value_to_string(formatters::v2s_f32_rounded(3))
            .with_string_to_value(Arc::new(|text| number_and_unit(text).map(|typed| typed.0 as f32))),
            stored: Stored::new(link),
        }
    }

    pub fn goal(&self) -> Goal {
        Goal {
            is_guided: self.mode.value().meaning() && self.method.value().meaning().finds_drums(),
            setup: self.setup.value().meaning(),
            view: self.view.value().meaning(),
            fixed: self.fixed.value().meaning(),
            tolerance_cm: f64::from(self.tolerance_cm.value()),
            speed: SpeedOfSound::at_celsius(f64::from(self.celsius.value())),
        }
    }

    /// Safe on the audio thread.
    pub fn settings(&self) -> Settings {
        let classic = ClassicSettings {
            frame_size: self.frame_size.value().meaning(),
            hop_divisor: self.hop_divisor.value() as usize,
            window: self.window.value().meaning(),
            threshold_rms: self.threshold_rms.value(),
        };
        Settings {
            analysis: analysis::Settings {
                method: self.method.value().meaning(),
                sources: self.sources.value() as usize,
                classic,
            },
            goal: self.goal(),
            compare_with_sidechain: self.compare.value().meaning(),
            delay_correct: self.delay_correct.value(),
            follow: self.follow.value().meaning(),
            mono_sum: self.mono_sum.value(),
            hold: self.hold.value(),
            bypass: self.bypass.value(),
        }
    }
}

/// Takes a decimal comma too. The unit comes back in lower case.
fn number_and_unit(text: &str) -> Option<(f64, String)> {
    let text = text.trim().replace(',', ".").replace('−', "-").to_lowercase();
    let (number, unit) =
        text.split_at(text.find(|letter: char| !"+-.0123456789".contains(letter)).unwrap_or(text.len()));
    Some((number.parse().ok()?, unit.trim_start_matches([' ', '°']).to_owned()))
}

fn typed_celsius(text: &str) -> Option<f32> {
    match number_and_unit(text)? {
        (degrees, unit) if unit == "f" => Some(celsius_from_fahrenheit(degrees) as f32),
        (degrees, unit) => ["", "c"].contains(&unit.as_str()).then_some(degrees as f32),
    }
}

fn typed_cm(text: &str) -> Option<f32> {
    let (length, unit) = number_and_unit(text)?;
    let cm_per_unit = match unit.as_str() {
        "" | "cm" => 1.0,
        "mm" => 0.1,
        "in" | "\"" => CM_PER_INCH,
        _ => return None,
    };
    Some((length * cm_per_unit) as f32)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn typed_values_may_carry_a_unit_or_a_comma() {
        assert_eq!(
            ["68 °F", "20,0", " 20°C", "warm", "20 K"].map(typed_celsius),
            [Some(20.0), Some(20.0), Some(20.0), None, None]
        );
        assert_eq!(["1 in", "5mm", "0,5", "nan"].map(typed_cm), [Some(2.54), Some(0.5), Some(0.5), None]);
    }

    #[test]
    fn the_parameters_start_at_the_engine_s_defaults() {
        assert_eq!(Parameters::new(crate::engine::Engine::new().1).settings(), Settings::default());
    }
}
