//! What a track is called: by the host, or by the user in Equidist's table.

use crate::group::LONGEST_TRACK_NAME_CHARS;

#[derive(Clone, Default)]
pub struct TrackNames {
    typed: String,
    /// What the host called the track when the name was typed. It is empty if that is not known.
    typed_for: String,
    given: String,
}

fn tidy(name: &str) -> String {
    name.chars().filter(|letter| !letter.is_control()).take(LONGEST_TRACK_NAME_CHARS).collect()
}

impl TrackNames {
    /// A track that has been duplicated or renamed goes by the host's new name for it.
    pub fn typed(&self) -> &str {
        let is_for_another = !self.typed_for.is_empty() && !self.given.is_empty() && self.typed_for != self.given;
        if is_for_another { "" } else { &self.typed }
    }

    pub fn given(&self) -> &str {
        &self.given
    }

    /// The host's name that the typed one is to be saved with.
    pub fn typed_for(&self) -> &str {
        if self.given.is_empty() { &self.typed_for } else { &self.given }
    }

    pub fn set_typed(&mut self, name: &str) {
        self.typed = tidy(name);
        self.typed_for = self.typed_for().to_owned();
    }

    pub fn set_given(&mut self, name: &str) {
        self.given = tidy(name);
    }

    pub fn restore(&mut self, typed: &str, typed_for: &str) {
        self.typed = tidy(typed);
        self.typed_for = tidy(typed_for);
    }
}
