//! An instance as a member of a group, which may set its parameters while its editor has never been open.

use super::Parameters;
use super::choices::{GroupChoice, PolarityChoice, RoleChoice};
use crate::group::{KeptSums, Member, Placement, Record, Setting, Tap};
use equidist_core::units::Delay;
use nice_plug::prelude::{Enum, Param};
use std::sync::atomic::Ordering::Relaxed;

fn choice_for<T: Enum, Meaning: PartialEq>(wanted: Meaning, meaning: fn(T) -> Meaning) -> T {
    T::from_index((0..T::variants().len()).find(|&index| meaning(T::from_index(index)) == wanted).unwrap_or(0))
}

/// Says whether that has changed it.
fn set_quietly<P: Param>(parameter: &P, value: P::Plain) -> bool {
    let normalized = parameter.preview_normalized(value);
    let is_new = normalized != parameter.unmodulated_normalized_value();
    if is_new {
        // SAFETY: the pointer is to a parameter that is borrowed here, and whose value is atomic.
        unsafe { parameter.as_ptr()._internal_set_normalized_value(normalized) };
    }
    is_new
}

impl Parameters {
    #[cfg(feature = "live")]
    pub fn set_close_mics(&self, pieces: &[equidist_core::tracks::Piece]) {
        self.set(&self.close_mics, choice_for(pieces, |choice: super::choices::CloseMicsChoice| choice.meaning()));
    }

    fn tell(&self, parameter: &impl Param) {
        if let Some(host) = self.stored.host.get() {
            // SAFETY: it is one of these parameters.
            unsafe { host.tell(parameter.as_ptr()) };
        }
    }

    fn set<P: Param>(&self, parameter: &P, value: P::Plain) {
        if set_quietly(parameter, value) {
            self.tell(parameter);
        }
    }
}

impl Member for Parameters {
    fn tap(&self) -> &Tap {
        self.stored.link.tap()
    }

    fn setting(&self) -> Setting {
        Setting {
            group: self.group.value().meaning(),
            role: self.role.value().meaning(),
            placement: Placement {
                delay: Delay { ms: f64::from(self.shift_ms.value()) },
                flip: self.polarity.value().meaning(),
            },
            is_on: self.aligned.value(),
        }
    }

    fn change(&self, setting: Setting) {
        self.set(&self.group, choice_for(setting.group, GroupChoice::meaning));
        self.set(&self.role, choice_for(setting.role, RoleChoice::meaning));
        self.set(&self.polarity, choice_for(setting.placement.flip, PolarityChoice::meaning));
        self.set(&self.aligned, setting.is_on);
        if setting.placement.delay != self.setting().placement.delay {
            self.slide(setting.placement.delay);
        }
        if self.stored.is_shift_untold.swap(false, Relaxed) {
            self.tell(&self.shift_ms);
        }
    }

    fn slide(&self, delay: Delay) {
        self.stored.is_shift_untold.fetch_or(set_quietly(&self.shift_ms, delay.ms as f32), Relaxed);
    }

    fn record(&self) -> Record {
        self.stored.record()
    }

    fn keep(&self, record: Record) {
        if self.stored.change_record(|kept| *kept = record) {
            self.stored.mark_dirty();
        }
    }

    fn keep_sums(&self, sums: KeptSums) {
        // They follow from an edit, which has told the host already.
        self.stored.change_record(|kept| kept.sums = Some(sums));
    }

    fn names(&self) -> [String; 2] {
        self.stored.track_names()
    }

    fn rename(&self, name: &str) {
        if name != self.stored.track_names()[0] {
            self.stored.set_typed_name(name);
            self.stored.mark_dirty();
        }
    }
}
