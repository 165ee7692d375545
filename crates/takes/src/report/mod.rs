//! What `analyze` and `align` found, in each form that they print.

mod advice;
mod csv;
mod distances;
mod json;
mod notes;
mod plot;
mod rows_json;
mod sheet;
mod summary;
mod table;
pub mod text;

pub use self::csv::csv;
pub use advice::{Advised, advise};
pub use json::json;
pub use plot::plot;
pub use rows_json::json_of_copies;
pub use sheet::sheet;
pub use summary::summary;
pub use table::{UNCLEAR_KIT, table};

use crate::{Study, Take};
use equidist_core::alignment::Origin;
use equidist_core::display::Wording;
use equidist_core::distances::{LayoutChanges, Mismatch};
use equidist_core::units::Offset;

pub struct Report {
    pub take: Take,
    pub study: Study,
    pub advice: Option<Advised>,
    /// With a saved setup, if one was given.
    pub comparison: Option<Result<LayoutChanges, Mismatch>>,
    pub wording: Wording,
    /// Where the measuring began.
    pub from_s: f64,
}

impl Report {
    pub fn to_s(&self) -> f64 {
        self.study.frames as f64 / self.take.rate.hz()
    }

    /// For each reading of a pair, the source of the whole take that it belongs to.
    fn owners(&self, pair: usize) -> Vec<Option<usize>> {
        let origin_of =
            |source: usize| self.study.origins.iter().position(|origin| origin.sources[pair] == Some(source));
        self.study.pairs[pair].owners().into_iter().map(|source| source.and_then(origin_of)).collect()
    }

    /// The channels that heard a source, the first to hear it first, each against the reference.
    fn arrivals(&self, origin: &Origin) -> Vec<(usize, Offset)> {
        let heard = origin.heard(&self.study.pairs).map(|(pair, source)| (pair.channels[1], source.offset));
        let mut arrivals: Vec<_> = heard.chain([(self.study.reference, Offset::default())]).collect();
        arrivals.sort_by(|a, b| a.1.delay.ms.total_cmp(&b.1.delay.ms));
        arrivals
    }
}

fn source_name(index: usize) -> String {
    format!("source {}", index + 1)
}
