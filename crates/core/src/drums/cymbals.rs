//! Where the cymbals are. One that is struck together with a faint drum can pass for that drum's attack, and even
//! for its first wave, so nothing that is found at such a place is believed of the drum.

use super::clusters::Cluster;
use super::figure::Figure;
use super::naming::is_a_cymbal;
use super::sound::Sound;
use super::store::HitStore;
use crate::units::Offset;

/// A cymbal is brighter than the drum that it hides by this much, and in the low band at most this much fainter.
const BRIGHTER_DB: f32 = 4.0;
const FAINTER_DB: f32 = 9.0;

pub struct Cymbals(Vec<(Sound, Offset)>);

impl Cymbals {
    /// Those whose clicks have been read, and at one place.
    pub fn among(clusters: &[Cluster], store: &HitStore) -> Self {
        let placed = |cluster: &Cluster| {
            let readings = cluster.hits.iter().flat_map(|&hit| &store.hits()[hit].readings);
            let read = Figure::of_readings(&readings.map(|reading| reading.offset).collect::<Vec<_>>())?;
            (read.hits > 1).then_some((cluster.sound, read.offset))
        };
        Self(clusters.iter().filter(|cluster| is_a_cymbal(&cluster.sound)).filter_map(placed).collect())
    }

    /// The places of those that could pass for this drum.
    pub fn hiding(&self, drum: &Sound) -> Vec<Offset> {
        let hides = |cymbal: &Sound| {
            cymbal.treble_db > drum.treble_db + BRIGHTER_DB && cymbal.level_db > drum.level_db - FAINTER_DB
        };
        let hiding = self.0.iter().filter(|(cymbal, _)| drum.is_under_cymbals() && hides(cymbal));
        hiding.map(|(_, place)| *place).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::drums::AttackReading;
    use crate::drums::fixtures::{hits_of, store_of};
    use crate::simulation::KitPiece;
    use crate::units::Delay;

    #[test]
    fn a_cymbal_hides_only_a_drum_that_is_under_cymbals_and_not_much_louder() {
        let place = Offset { delay: Delay { ms: 0.5 }, ..Offset::default() };
        let mut hits = hits_of(&[KitPiece::HiHat; 4]);
        for hit in &mut hits {
            hit.readings.push(AttackReading { time_s: hit.time_s, offset: place });
        }
        let hat_db = hits[0].sound.level_db;
        let store = store_of(hits);
        let cymbals = Cymbals::among(&[Cluster::of(vec![0, 1, 2, 3], &store)], &store);
        let drum =
            |treble_db: f32, louder_db: f32| Sound { treble_db, level_db: hat_db + louder_db, ..Sound::default() };
        assert!(cymbals.hiding(&drum(-5.0, 3.0)).iter().any(|found| found.is_same_place(place)));
        assert!(cymbals.hiding(&drum(-25.0, 3.0)).is_empty() && cymbals.hiding(&drum(-5.0, 20.0)).is_empty());
    }
}
