//! The analysis and a session on one thread, as the command and the tests use them.

use super::Session;
use crate::analysis::{Analyzer, Heard, Settings};
use crate::units::SampleRate;

pub struct Offline {
    analyzer: Analyzer,
    settings: Settings,
    pub session: Session,
}

impl Offline {
    pub fn new(rate: SampleRate, settings: Settings, mut session: Session) -> Self {
        session.start(Some(rate));
        Self { analyzer: Analyzer::new(rate), settings, session }
    }

    pub fn play(&mut self, audio: [&[f32]; 2]) {
        self.play_and_tell(audio, |_| {});
    }

    /// `tell` hears all that the session does, and the readings that it repeats.
    pub fn play_and_tell(&mut self, audio: [&[f32]; 2], mut tell: impl FnMut(&Heard)) {
        self.analyzer.process(audio, &self.settings, &mut |event| match event.heard() {
            Ok(heard) => {
                self.session.hear(&heard);
                tell(&heard);
            }
            Err(tick) => {
                if let Some(repeat) = self.session.feed(tick) {
                    tell(&Heard::Reading(repeat));
                }
            }
        });
    }
}
