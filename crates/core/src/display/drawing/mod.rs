//! The kit from above and from the side, with the advised moves, as shapes that any screen can draw.

mod camera;
mod drums;
mod moves;
mod photo;

pub use camera::{Camera, Ink, Shape, Spot};
pub use photo::PhotoStep;

use super::{Wording, capitalised, shortened};
use crate::analysis::Side;
use crate::guide::{Visit, at_distances};
use crate::kit::{KICK, SNARE};
use crate::kit_piece::KitPiece;
use crate::point::Point;
use crate::session::Snapshot;
use moves::{DrawnMoves, distance, frame};
use serde::Serialize;

const DRUM_LABEL_CHARS: usize = 8;
const MIC_LABEL_CHARS: usize = 14;
/// A pair on a bar is drawn this wide, or it would be one blot.
const DRAWN_BAR_M: f64 = 0.56;
/// The room that a step's number takes on a sheet.
const BADGE: f32 = 0.26;

#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Circle {
    pub at: Spot,
    pub radius: f32,
    pub label: String,
    /// The drum in the list that this is, if any.
    pub drum: Option<usize>,
}

#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Mic {
    pub at: Spot,
    pub label: String,
    /// It is the one to move, or was just tapped.
    pub is_lit: bool,
}

/// One view. It holds no words, so that they can be set at a legible size however small it is.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Sheet {
    pub title: &'static str,
    pub shapes: Vec<Shape>,
    /// By channel.
    pub mics: [Spot; 2],
    /// Where the steps' numbers go, if there are two.
    pub badges: Vec<(usize, Spot)>,
    #[serde(skip)]
    pub camera: Camera,
}

/// The first five say where things are from above.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Drawing {
    pub pieces: Vec<Circle>,
    pub drummer: Spot,
    pub mics: [Mic; 2],
    /// The microphones are joined, and move as one.
    pub has_bar: bool,
    pub arrows: Vec<[Spot; 2]>,
    pub sheets: [Sheet; 2],
    pub is_to_scale: bool,
    pub steps: Vec<PhotoStep>,
    pub tapped: Option<usize>,
}

impl Wording {
    /// The plugin knows no positions, so without `mics` it draws the setup's usual ones.
    pub fn drawing(&self, visit: Visit, snapshot: &Snapshot, mics: Option<[Point; 2]>) -> Drawing {
        let goal = &self.goal;
        let has_bar = self.goal.setup.bar_cm().is_some();
        let mics = mics.unwrap_or_else(|| self.likely_mics(snapshot));
        let above = Camera::above(goal);
        let middle = (mics[0] + mics[1]) * 0.5;
        let arm = (mics[1] - mics[0]).unit() * (DRAWN_BAR_M / 2.0);
        let plan = DrawnMoves::new(visit, if has_bar { [middle - arm, middle + arm] } else { mics }, goal);
        let is_moved = |side: Side| plan.paths.iter().any(|path| has_bar || path.mic == side);
        let lit = Side::BOTH.map(|side| snapshot.tapped.map_or(is_moved(side), |tapped| tapped == side));
        let heard = self.pieces_just_heard(snapshot, mics);
        let sheet = |title, camera: Camera| {
            let held = if has_bar { vec![middle] } else { mics.to_vec() };
            let booms = held.into_iter().flat_map(|place| moves::boom(&camera, place));
            let mut shapes = drums::kit(&camera, goal, &heard);
            // The stands go behind all but the rug, so that they hide nothing.
            shapes.splice(1..1, booms);
            shapes.extend(moves::microphones(&camera, &plan, snapshot.tapped, has_bar));
            Sheet { title, shapes, mics: plan.mics.map(|mic| camera.spot(mic)), badges: badges(&camera, &plan), camera }
        };
        let circle = |body: &drums::Shell| {
            let drum = [SNARE, KICK].into_iter().find(|&drum| KitPiece::DRAWN[drum] == body.piece);
            let label = drum.map(|drum| shortened(&capitalised(&self.names.drum(drum)), DRUM_LABEL_CHARS));
            let radius = (body.radius_m / above.reach_m) as f32;
            Circle { at: above.spot(body.middle()), radius, label: label.unwrap_or_default(), drum }
        };
        let mic = |side: Side| Mic {
            at: above.spot(plan.mics[side as usize]),
            label: shortened(&capitalised(&self.mic(side)), MIC_LABEL_CHARS)
                + if goal.is_fixed(side) { " (fixed)" } else { "" },
            is_lit: lit[side as usize],
        };
        let ends = |path: &moves::Path| [0, path.points.len() - 1].map(|end| above.spot(path.points[end]));
        Drawing {
            pieces: drums::bodies(goal)[..KitPiece::DRAWN.len()].iter().map(circle).collect(),
            drummer: above.spot(goal.handed(drums::DRUMMER)),
            mics: Side::BOTH.map(mic),
            has_bar,
            arrows: plan.paths.iter().map(ends).collect(),
            sheets: [sheet("From above", above), sheet("From the side", Camera::beside(goal))],
            is_to_scale: plan.is_to_scale,
            steps: visit.moves().map(|step| self.photo_step(step)).collect(),
            tapped: snapshot.tapped.map(|side| side as usize),
        }
    }

    /// The setup's usual ones, at their distances if those are known, but brought in until they fit on the sheet.
    fn likely_mics(&self, snapshot: &Snapshot) -> [Point; 2] {
        let usual = self.goal.usual_mics();
        let mics = snapshot.distances[SNARE].map_or(usual, |distances| at_distances(usual, distances, &self.goal));
        let excess = (0..2).map(|side| mics[side].length() / usual[side].length()).fold(1.0, f64::max);
        mics.map(|mic| mic * (1.0 / excess))
    }

    /// A further drum is taken for the tom whose usual offset is the nearer to its own.
    fn pieces_just_heard(&self, snapshot: &Snapshot, mics: [Point; 2]) -> Vec<KitPiece> {
        let bodies = drums::bodies(&self.goal);
        let piece = |drum: usize| {
            if drum <= KICK {
                return Some(KitPiece::DRAWN[drum]);
            }
            let read_m = snapshot.drums[drum].figure?.offset.delay.cm(self.goal.speed) / 100.0;
            let miss_m = |tom: &KitPiece| {
                let head = bodies[*tom as usize].head;
                ((mics[1] - head).length() - (mics[0] - head).length() - read_m).abs()
            };
            [KitPiece::RackTom, KitPiece::FloorTom].into_iter().min_by(|a, b| miss_m(a).total_cmp(&miss_m(b)))
        };
        (0..snapshot.just_heard.len()).filter(|&drum| snapshot.just_heard[drum]).filter_map(piece).collect()
    }
}

/// Beside each step's arrow, where there is most room.
fn badges(camera: &Camera, plan: &DrawnMoves) -> Vec<(usize, Spot)> {
    let snare = camera.spot(Point::default());
    let bodies = plan
        .mics
        .into_iter()
        .chain(plan.ends)
        .flat_map(|mic| [0.0, -0.15].map(|along| frame(camera.spot(mic), snare)(along, 0.0)));
    let taken: Vec<Spot> = plan.paths.iter().flat_map(|path| camera.spots(path.points.clone())).chain(bodies).collect();
    let mut badges: Vec<(usize, Spot)> = Vec::new();
    for step in (0..2).filter(|_| plan.paths.iter().any(|path| path.step == 1)) {
        let Some(path) = plan.seen_paths(camera).find(|path| path.step == step) else { continue };
        let at =
            frame(camera.spot(path.points[path.points.len() / 2]), camera.spot(path.points[path.points.len() - 1]));
        let places = [[0.0, 0.17], [0.0, -0.17], [0.12, 0.17], [0.12, -0.17], [-0.12, 0.17], [-0.12, -0.17]]
            .map(|[along, aside]| at(along, aside).map(|part| part.clamp(BADGE / 2.0 - 1.0, 1.0 - BADGE / 2.0)));
        let room = |place: &Spot| taken.iter().map(|spot| distance(*spot, *place)).fold(f32::MAX, f32::min);
        let free = places.into_iter().filter(|place| badges.iter().all(|(_, other)| distance(*other, *place) > BADGE));
        badges.extend(free.max_by(|a, b| room(a).total_cmp(&room(b))).map(|place| (step + 1, place)));
    }
    badges
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::guide::{Goal, Move, Setup, View};

    #[test]
    fn every_drawn_move_goes_the_way_of_the_real_one_and_shows_in_one_view_at_least() {
        for setup in [Setup::SpacedPair, Setup::GlynJohns, Setup::Recorderman] {
            for (view, is_left_handed) in [(View::Drummer, false), (View::Audience, false), (View::Drummer, true)] {
                let goal = Goal { setup, view, is_left_handed, ..Goal::default() };
                let cases = Side::BOTH.into_iter().flat_map(|mic| [-40.0, -2.0, 2.0, 40.0].map(|cm| (mic, cm)));
                for step in cases.flat_map(|(mic, cm)| [Move::Swing { mic, cm }, Move::Approach { mic, cm }]) {
                    let mics = goal.usual_mics();
                    let plan = DrawnMoves::new(Visit { for_kick: Some(step), for_snare: None }, mics, &goal);
                    let points = &plan.paths[0].points;
                    let mic = plan.paths[0].mic as usize;
                    let drawn = plan.ends[mic] - mics[mic];
                    let real = step.applied(mics, &goal)[mic] - mics[mic];
                    let keeps_its_distance =
                        points.iter().all(|point| (point.length() - mics[mic].length()).abs() < 1e-9);
                    assert!(drawn.unit().dot(real.unit()) > 0.97, "{goal:?} {step:?}");
                    assert_eq!(keeps_its_distance, matches!(step, Move::Swing { .. }));
                    let views = [Camera::above(&goal), Camera::beside(&goal)]
                        .map(|camera| camera.spots([mics[mic], plan.ends[mic]]));
                    let shows = |camera: &Camera| plan.seen_paths(camera).count() == 1;
                    assert!([Camera::above(&goal), Camera::beside(&goal)].iter().any(shows), "{goal:?} {step:?}");
                    assert!(
                        views.concat().as_flattened().iter().all(|part| part.abs() < 1.12),
                        "{goal:?} {step:?} {views:?}"
                    );
                }
            }
        }
    }
}
