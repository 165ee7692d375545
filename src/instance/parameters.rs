//! Every setting, as a host parameter. The ids are stored in projects, and never change.

use super::choices::*;
use super::stored::Stored;
use crate::engine::{EngineSettings, Link};
use crate::group::{Member, Placement};
use crate::typed;
use equidist_core::analysis::{self, ClassicSettings, MAX_SOURCES};
use equidist_core::guide::Goal;
use equidist_core::units::{CELSIUS_RANGE, DEFAULT_CELSIUS, SpeedOfSound};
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
    #[id = "group"]
    pub group: EnumParam<GroupChoice>,
    #[id = "role"]
    pub role: EnumParam<RoleChoice>,
    #[id = "shift"]
    pub shift_ms: FloatParam,
    #[id = "polarity"]
    pub polarity: EnumParam<PolarityChoice>,
    #[id = "aligned"]
    pub aligned: BoolParam,
    #[id = "kit_hand"]
    pub hand: EnumParam<HandChoice>,
    #[id = "centre"]
    pub centre: EnumParam<CentreChoice>,
    #[id = "close_mics"]
    pub close_mics: EnumParam<CloseMicsChoice>,
    #[persist = "session"]
    pub stored: Stored,
}

impl Parameters {
    pub fn new(link: Link) -> Self {
        let classic = ClassicSettings::default();
        let hops = ClassicSettings::HOP_DIVISORS;
        let thresholds = ClassicSettings::THRESHOLDS_RMS;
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
            .with_string_to_value(Arc::new(|text| Some(typed::celsius(text)? as f32))),
            method: EnumParam::new("Method", MethodChoice::Auto),
            sources: IntParam::new("Sources", 1, IntRange::Linear { min: 1, max: MAX_SOURCES as i32 }),
            mode: EnumParam::new("Mode", ModeChoice::Guide),
            setup: EnumParam::new("Setup", SetupChoice::SpacedPair),
            view: EnumParam::new("View", ViewChoice::Drummer),
            fixed: EnumParam::new("Fixed Microphone", FixedChoice::Neither),
            tolerance_cm: FloatParam::new("Tolerance", 1.0, linear(0.2, 5.0))
                .with_unit(" cm")
                .with_value_to_string(formatters::v2s_f32_rounded(2))
                .with_string_to_value(Arc::new(|text| Some(typed::cm(text)? as f32))),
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
            .with_string_to_value(Arc::new(|text| Some(typed::number_and_unit(text)?.0 as f32))),
            group: EnumParam::new("Group", GroupChoice::Off),
            role: EnumParam::new("Role", RoleChoice::Auto),
            shift_ms: FloatParam::new("Shift", 0.0, linear(0.0, Placement::LONGEST.ms as f32))
                .with_unit(" ms")
                .with_value_to_string(formatters::v2s_f32_rounded(3))
                .with_string_to_value(Arc::new(|text| Some(typed::ms(text, None, SpeedOfSound::default())? as f32))),
            polarity: EnumParam::new("Polarity", PolarityChoice::Kept),
            aligned: BoolParam::new("Aligned", true),
            hand: EnumParam::new("Kit", HandChoice::Right),
            centre: EnumParam::new("Centre", CentreChoice::Both),
            close_mics: EnumParam::new("Close Mics on Sidechain", CloseMicsChoice::Off),
            stored: Stored::new(link),
        }
    }

    pub fn goal(&self) -> Goal {
        Goal {
            is_guided: self.mode.value().meaning() && self.method.value().meaning().finds_drums(),
            is_snare_only: self.centre.value().meaning(),
            setup: self.setup.value().meaning(),
            view: self.view.value().meaning(),
            is_left_handed: self.hand.value().meaning(),
            fixed: self.fixed.value().meaning(),
            tolerance_cm: f64::from(self.tolerance_cm.value()),
            speed: SpeedOfSound::at_celsius(f64::from(self.celsius.value())),
        }
    }

    /// Safe on the audio thread.
    #[inline]
    pub fn settings(&self) -> EngineSettings {
        let classic = ClassicSettings {
            frame_size: self.frame_size.value().meaning(),
            hop_divisor: self.hop_divisor.value() as usize,
            window: self.window.value().meaning(),
            threshold_rms: self.threshold_rms.value(),
        };
        EngineSettings {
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
            alignment: self.setting(),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_parameters_start_at_the_engine_s_defaults() {
        assert_eq!(Parameters::new(crate::engine::Engine::new().1).settings(), EngineSettings::default());
    }
}
