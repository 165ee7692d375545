//! The flags that give `guide` and `live` close microphones, and a setup to recall.

use super::CommandError;
use super::arguments::CloseMics;
use equidist_core::session::{Command, Recall};
use equidist_core::tracks::Piece;
use equidist_takes::{printable, read_setup};

impl CloseMics {
    /// Each drum that has one, with its input. None of them may be one of the `overheads`.
    pub fn inputs(&self, overheads: &[u16]) -> Result<Vec<(Piece, u16)>, CommandError> {
        let given = [(Piece::Snare, self.snare_mic), (Piece::Kick, self.kick_mic)];
        let inputs: Vec<(Piece, u16)> = given.into_iter().filter_map(|(piece, input)| Some((piece, input?))).collect();
        if overheads.len() > 2 && (!inputs.is_empty() || self.recall.is_some()) {
            return Err(CommandError::Usage(
                "--snare-mic, --kick-mic and --recall go with two overheads; give only those with --inputs",
            ));
        }
        let is_taken = |(_, input): &(Piece, u16)| overheads.contains(input) || self.snare_mic == self.kick_mic;
        if inputs.iter().any(is_taken) {
            return Err(CommandError::Usage(
                "--snare-mic and --kick-mic each need an input that no other microphone is on",
            ));
        }
        Ok(inputs)
    }

    /// The setup goes by its file's name.
    pub fn recall_command(&self) -> Result<Option<Command>, CommandError> {
        let Some(path) = &self.recall else { return Ok(None) };
        let recall = Recall::of(&printable(path.file_stem().unwrap_or_default()), read_setup(path)?.layout);
        Ok(Some(Command::Recall(Some(Box::new(recall)))))
    }
}
