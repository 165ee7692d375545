//! The kit from above, as shapes in a square from -1 to 1, with y downward.

use super::{Wording, capitalised, shortened};
use crate::analysis::Side;
use crate::guide::{Move, Setup, View, Visit};
use crate::kit::{KICK, SNARE};
use crate::simulation::{Kit, Piece, Point};
use serde::Serialize;

/// The middle of the drawing in metres from the snare, and half of its width.
const CENTRE_M: [f64; 2] = [0.2, 0.0];
const REACH_M: f64 = 1.0;
const RADII_M: [f64; 5] = [0.18, 0.25, 0.14, 0.2, 0.15];
const ARROW_LENGTH: f32 = 0.4;
const DRUM_LABEL_CHARS: usize = 8;
const MIC_LABEL_CHARS: usize = 14;

pub type Spot = [f32; 2];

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

#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Drawing {
    pub pieces: Vec<Circle>,
    pub drummer: Spot,
    pub mics: [Mic; 2],
    /// The microphones are joined, and move as one.
    pub has_bar: bool,
    pub arrows: Vec<[Spot; 2]>,
}

/// The drummer looks up the page; the audience sees it turned half round.
fn facing(view: View) -> f64 {
    if view == View::Drummer { 1.0 } else { -1.0 }
}

pub fn spot_of(point: Point, view: View) -> Spot {
    [point.0[0] - CENTRE_M[0], CENTRE_M[1] - point.0[1]].map(|metres| (facing(view) * metres / REACH_M) as f32)
}

/// How far a step in the drawing is at the kit.
pub fn step_of([right, down]: Spot, view: View) -> Point {
    Point([f64::from(right), -f64::from(down), 0.0]) * (facing(view) * REACH_M)
}

impl Wording {
    /// The plugin knows no positions, so without `mics` it draws the setup's usual ones.
    pub fn drawing(&self, visit: Visit, tapped: Option<Side>, mics: Option<[Point; 2]>) -> Drawing {
        let (view, kit) = (self.goal.view, Kit::default());
        let piece = |piece: Piece| {
            let drum =
                [(Piece::Snare, SNARE), (Piece::Kick, KICK)].iter().find(|known| known.0 == piece).map(|known| known.1);
            // The kick is drawn by its shell, which stands in front of its beater.
            let shell = Point(if piece == Piece::Kick {
                [0.15, 0.15, 0.0]
            } else if piece == Piece::RackTom {
                [-0.08, 0.0, 0.0]
            } else {
                [0.0; 3]
            });
            let label =
                drum.map(|drum| shortened(&capitalised(&self.names.drum(drum)), DRUM_LABEL_CHARS)).unwrap_or_default();
            Circle {
                at: spot_of(kit.pieces[piece as usize] + shell, view),
                radius: (RADII_M[piece as usize] / REACH_M) as f32,
                label,
                drum,
            }
        };
        let spots = mics.unwrap_or_else(|| self.drawn_mics()).map(|mic| spot_of(mic, view));
        let (snare, forward) = (spot_of(Point::default(), view), [0.0, -facing(view) as f32]);
        let ways = visit.moves().flat_map(|step| match step {
            Move::Approach { mic, cm } => {
                vec![(mic, [0, 1].map(|axis| (snare[axis] - spots[mic as usize][axis]) * cm.signum() as f32))]
            }
            Move::Swing { mic, cm } => vec![(mic, forward.map(|part| part * cm.signum() as f32))],
            Move::Slide { toward, .. } => vec![(toward, [if toward == Side::Left { -1.0 } else { 1.0 }, 0.0])],
            Move::Turn { forward: mic, .. } => vec![(mic, forward), (mic.other(), forward.map(|part| -part))],
        });
        let ways: Vec<(Side, Spot)> = ways.collect();
        let has_bar = self.goal.setup.bar_cm().is_some();
        let mic = |side: Side| Mic {
            at: spots[side as usize],
            label: shortened(&capitalised(&self.mic(side)), MIC_LABEL_CHARS)
                + if self.goal.is_fixed(side) { " (fixed)" } else { "" },
            is_lit: tapped.map_or(ways.iter().any(|way| has_bar || way.0 == side), |tapped| tapped == side),
        };
        // Two long arrows would cover the drums under the bar.
        let length = if ways.len() > 1 { 0.65 * ARROW_LENGTH } else { ARROW_LENGTH };
        let arrow = |&(mic, way): &(Side, Spot)| {
            let (from, scale) = (spots[mic as usize], length / way[0].hypot(way[1]).max(1e-6));
            [from, [0, 1].map(|axis| from[axis] + way[axis] * scale)]
        };
        Drawing {
            pieces: Piece::DRAWN.map(piece).to_vec(),
            drummer: spot_of(Point([0.1, -0.52, 0.0]), view),
            mics: Side::BOTH.map(mic),
            has_bar,
            arrows: ways.iter().map(arrow).collect(),
        }
    }

    /// By channel, and moved aside where they would cover the snare or each other.
    fn drawn_mics(&self) -> [Point; 2] {
        let mut mics = match self.goal.setup {
            Setup::Xy | Setup::Ortf => [[-0.1, 0.24, 0.0], [0.1, 0.24, 0.0]].map(Point),
            Setup::GlynJohns | Setup::Recorderman => [Point([-0.3, 0.3, 0.0]), self.goal.setup.usual_mics()[1]],
            Setup::SpacedPair => [[-0.55, 0.4, 0.0], [0.8, 0.4, 0.0]].map(Point),
        };
        if self.goal.view == View::Audience {
            mics.reverse();
        }
        mics
    }
}
