//! Numbers as people type them, in a host or after a flag.

use equidist_core::units::{CM_PER_INCH, Delay, SampleRate, SpeedOfSound, celsius_from_fahrenheit};

/// Takes a decimal comma too. The unit comes back in lower case.
pub fn number_and_unit(text: &str) -> Option<(f64, String)> {
    let text = text.trim().replace(',', ".").replace('−', "-").to_lowercase();
    let (number, unit) =
        text.split_at(text.find(|letter: char| !"+-.0123456789".contains(letter)).unwrap_or(text.len()));
    Some((number.parse().ok()?, unit.trim_start_matches([' ', '°', 'º']).to_owned()))
}

pub fn celsius(text: &str) -> Option<f64> {
    match number_and_unit(text)? {
        (degrees, unit) if unit == "f" => Some(celsius_from_fahrenheit(degrees)),
        (degrees, unit) => ["", "c"].contains(&unit.as_str()).then_some(degrees),
    }
}

pub fn cm(text: &str) -> Option<f64> {
    let (length, unit) = number_and_unit(text)?;
    let cm_per_unit = match unit.as_str() {
        "" | "cm" => 1.0,
        "mm" => 0.1,
        "in" | "inch" | "inches" | "\"" => CM_PER_INCH,
        _ => return None,
    };
    Some(length * cm_per_unit)
}

/// A time, or the length or the number of samples that takes as long.
pub fn ms(text: &str, rate: Option<SampleRate>, speed: SpeedOfSound) -> Option<f64> {
    match number_and_unit(text)? {
        (ms, unit) if ["", "ms"].contains(&unit.as_str()) => Some(ms),
        (samples, unit) if ["samples", "sample", "smp", "spl"].contains(&unit.as_str()) => {
            Some(Delay::from_samples(samples, rate?).ms)
        }
        _ => Some(Delay::from_cm(cm(text)?, speed).ms),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn values_may_carry_a_unit_or_a_comma() {
        assert_eq!(
            ["68 °F", "20,0", " 20°C", "warm", "20 K"].map(celsius),
            [Some(20.0), Some(20.0), Some(20.0), None, None]
        );
        let ms = |text| ms(text, Some(SampleRate::HZ_48000), SpeedOfSound { m_s: 340.0 });
        assert_eq!(["2,5", "96 samples", "34 cm", "1 s"].map(ms), [Some(2.5), Some(2.0), Some(1.0), None]);
        assert_eq!(["1 in", "5mm", "0,5", "nan"].map(cm), [Some(2.54), Some(0.5), Some(0.5), None]);
    }
}
