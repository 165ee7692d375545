//! An instance as a member of a group, which may set its parameters while its editor has never been open.

use super::Parameters;
use super::choices::{GroupChoice, PolarityChoice, RoleChoice};
use crate::group::{Member, Placement, Setting, Tap};
use equidist_core::units::Delay;
use nice_plug::prelude::{Enum, Param};

/// The framework lets only an instance's own open editor speak to the host, so each front gives another way.
pub trait Host: Send + Sync {
    /// The parameter of that name has been set.
    fn tell(&self, name: &str, normalized: f32);
    /// Something else that a project keeps has changed.
    fn mark_dirty(&self);
}

fn choice_for<T: Enum, Meaning: PartialEq>(wanted: Meaning, meaning: fn(T) -> Meaning) -> T {
    T::from_index((0..T::variants().len()).find(|&index| meaning(T::from_index(index)) == wanted).unwrap_or(0))
}

impl Parameters {
    fn set<P: Param>(&self, parameter: &P, value: P::Plain) {
        let normalized = parameter.preview_normalized(value);
        if normalized != parameter.unmodulated_normalized_value() {
            // SAFETY: the pointer is to a parameter that is borrowed here, and whose value is atomic.
            unsafe { parameter.as_ptr()._internal_set_normalized_value(normalized) };
            self.stored.host.get().into_iter().for_each(|host| host.tell(parameter.name(), normalized));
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
        let before = self.setting();
        self.set(&self.group, choice_for(setting.group, GroupChoice::meaning));
        self.set(&self.role, choice_for(setting.role, RoleChoice::meaning));
        self.set(&self.polarity, choice_for(setting.placement.flip, PolarityChoice::meaning));
        self.set(&self.aligned, setting.is_on);
        if setting.placement.delay != before.placement.delay {
            self.set(&self.shift_ms, setting.placement.delay.ms as f32);
        }
    }

    fn names(&self) -> [String; 2] {
        self.stored.track_names()
    }

    fn rename(&self, name: &str) {
        self.stored.set_typed_name(name);
        self.stored.mark_dirty();
    }
}
