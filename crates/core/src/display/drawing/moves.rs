//! The microphones, and the way that each must go.

use super::camera::{Camera, Ink, Shape, Spot};
use super::drums::stand;
use crate::analysis::Side;
use crate::guide::{Goal, Move, Visit};
use crate::point::Point;

/// A shorter move would be lost under its microphone, so it is drawn this long.
const SHORTEST_CM: f64 = 30.0;
const SMALLEST_TURN_DEGREES: f64 = 40.0;
/// A longer one would leave the sheet.
const LONGEST_CM: f64 = 45.0;
const LONGEST_RETREAT_CM: f64 = 22.0;
const ARROW_HEAD: f32 = 0.095;

/// One microphone's part in one step of a visit.
pub struct Path {
    pub step: usize,
    pub mic: Side,
    pub points: Vec<Point>,
    /// It keeps its distance from the snare.
    is_on_a_string: bool,
}

pub struct DrawnMoves {
    pub paths: Vec<Path>,
    pub mics: [Point; 2],
    pub ends: [Point; 2],
    pub is_to_scale: bool,
}

fn scaled(mut step: Move, by: impl Fn(f64) -> f64) -> Move {
    let (Move::Approach { cm: size, .. }
    | Move::Swing { cm: size, .. }
    | Move::Slide { cm: size, .. }
    | Move::Turn { degrees: size, .. }) = &mut step;
    *size = by(*size);
    step
}

impl DrawnMoves {
    /// A move that points mostly at the viewer is left to the other view.
    pub fn seen_paths(&self, camera: &Camera) -> impl Iterator<Item = &Path> {
        self.paths
            .iter()
            .filter(|path| (path.points[path.points.len() - 1] - path.points[0]).unit().dot(camera.near).abs() < 0.88)
    }

    pub fn new(visit: Visit, mics: [Point; 2], goal: &Goal) -> Self {
        let mut plan = Self { paths: Vec::new(), mics, ends: mics, is_to_scale: true };
        for (number, step) in visit.moves().enumerate() {
            let drawn = scaled(step, |size| match step {
                Move::Turn { .. } => size.max(SMALLEST_TURN_DEGREES),
                Move::Approach { .. } if size < 0.0 => -LONGEST_RETREAT_CM,
                _ => size.abs().clamp(SHORTEST_CM, LONGEST_CM).copysign(size),
            });
            let moved = match step {
                Move::Approach { mic, .. } | Move::Swing { mic, .. } | Move::Slide { toward: mic, .. } => vec![mic],
                Move::Turn { forward, .. } => vec![forward, forward.other()],
            };
            for mic in moved {
                let point =
                    |n: u8| scaled(drawn, |size| size * f64::from(n) / 12.0).applied(plan.ends, goal)[mic as usize];
                let is_on_a_string = matches!(step, Move::Swing { .. });
                plan.paths.push(Path { step: number, mic, points: (0..=12).map(point).collect(), is_on_a_string });
            }
            plan.ends = drawn.applied(plan.ends, goal);
            plan.is_to_scale &= drawn == step;
        }
        plan
    }
}

pub fn distance(a: Spot, b: Spot) -> f32 {
    (b[0] - a[0]).hypot(b[1] - a[1])
}

/// Places `along` the way from `at` to `toward`, and `aside` from it.
pub fn frame(at: Spot, toward: Spot) -> impl Fn(f32, f32) -> Spot {
    let [x, y] = [0, 1].map(|axis| (toward[axis] - at[axis]) / distance(at, toward).max(1e-6));
    move |along, aside| [at[0] + along * x - aside * y, at[1] + along * y + aside * x]
}

/// A pencil microphone with its capsule at `place`, aimed at the snare.
fn microphone(camera: &Camera, place: Point, fill: Ink, line: Ink) -> [Shape; 2] {
    let at = frame(camera.spot(place), camera.spot(Point::default()));
    let solid = |corners: &[[f32; 2]]| {
        let both_sides = corners.iter().flat_map(|&[along, aside]| [at(along, aside), at(along, -aside)]);
        Shape::solid(both_sides, fill, line)
    };
    [
        solid(&[[-0.18, 0.02], [-0.16, 0.028], [-0.03, 0.034]]),
        solid(&[[-0.045, 0.047], [0.015, 0.047], [0.038, 0.034], [0.048, 0.012]]),
    ]
}

/// A boom that comes from outside the kit.
pub fn boom(camera: &Camera, place: Point) -> Vec<Shape> {
    let outward = Point([place.0[0], place.0[1] + 0.15, 0.0]).unit();
    let elbow = place + outward * 0.3 + Point([0.0, 0.0, -0.08]);
    let grip = frame(camera.spot(place), camera.spot(Point::default()))(-0.11, 0.0);
    let arm = Shape::line(vec![grip, camera.spot(elbow)], Ink::Shell, 0.014);
    if camera.is_above() { Vec::new() } else { stand(camera, elbow, Ink::Shell).into_iter().chain([arm]).collect() }
}

fn arrow(camera: &Camera, path: &Path) -> Option<[Shape; 3]> {
    let mut spots = camera.spots(path.points.iter().copied());
    let start = spots[0];
    let tip = spots[spots.len() - 1];
    let head = ARROW_HEAD.min(0.7 * distance(start, tip));
    spots.retain(|&spot| distance(spot, tip) > 0.8 * head);
    let at = frame(tip, *spots.last()?);
    spots.push(at(0.8 * head, 0.0));
    let point = Shape::solid([tip, at(head, 0.6 * head), at(head, -0.6 * head)], Ink::Move, Ink::Paper);
    Some([Shape::line(spots.clone(), Ink::Paper, 0.05), point, Shape::line(spots, Ink::Move, 0.028)])
}

pub fn microphones(camera: &Camera, plan: &DrawnMoves, tapped: Option<Side>, has_bar: bool) -> Vec<Shape> {
    let mut shapes = Vec::new();
    let snare = Point::default();
    let dashed = |ends: [Point; 2], ink| Shape { is_dashed: true, ..Shape::line(camera.spots(ends), ink, 0.008) };
    shapes.extend(plan.mics.map(|place| dashed([snare, place], Ink::Metal)));
    let strings = plan.paths.iter().filter(|path| path.is_on_a_string);
    shapes.extend(strings.map(|path| dashed([snare, path.points[path.points.len() - 1]], Ink::Metal)));
    for (_, end) in plan.mics.into_iter().zip(plan.ends).filter(|(place, end)| place != end) {
        shapes.extend(microphone(camera, end, Ink::Paper, Ink::Move).map(|shape| Shape { width: 0.008, ..shape }));
    }
    if has_bar {
        shapes.extend((plan.ends != plan.mics).then(|| dashed(plan.ends, Ink::Move)));
        shapes.push(Shape::line(camera.spots(plan.mics), Ink::Mic, 0.018));
    }
    // The arrows go under the microphones, so that they hide none.
    shapes.extend(plan.seen_paths(camera).filter_map(|path| arrow(camera, path)).flatten());
    for (place, side) in plan.mics.into_iter().zip(Side::BOTH) {
        shapes.extend(microphone(camera, place, if tapped == Some(side) { Ink::Move } else { Ink::Mic }, Ink::Paper));
    }
    shapes
}
