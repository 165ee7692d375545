//! The two views of the kit, and the flat shapes that both the editor and the phone page draw.

use crate::guide::{Goal, View};
use crate::point::Point;
use serde::{Serialize, Serializer};
use std::f64::consts::TAU;

/// A place on a sheet, which runs from -1 to 1 each way, with y downward.
pub type Spot = [f32; 2];

/// The side view stands by the floor tom, this far toward the drummer's back and above the snare, so that
/// neither microphone hides the other.
const SIDE_TURN_DEGREES: f64 = 30.0;
const SIDE_TILT_DEGREES: f64 = 12.0;

/// A colour, by what it is for.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Ink {
    Paper,
    Floor,
    Shell,
    Head,
    Metal,
    Brass,
    BrassEdge,
    Snare,
    SnareGlow,
    Kick,
    KickGlow,
    Mic,
    Move,
}

#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Shape {
    #[serde(serialize_with = "in_thousandths")]
    pub points: Vec<Spot>,
    /// With a fill it is closed and convex.
    pub fill: Option<Ink>,
    pub line: Ink,
    pub width: f32,
    pub is_dashed: bool,
}

fn in_thousandths<S: Serializer>(points: &[Spot], to: S) -> Result<S::Ok, S::Error> {
    to.collect_seq(points.as_flattened().iter().map(|part| (1000.0 * part).round() as i16))
}

impl Shape {
    pub fn line(points: Vec<Spot>, line: Ink, width: f32) -> Self {
        Self { points, fill: None, line, width, is_dashed: false }
    }

    /// The outline around all of `points`.
    pub fn solid(points: impl IntoIterator<Item = Spot>, fill: Ink, line: Ink) -> Self {
        Self { fill: Some(fill), ..Self::line(hull(points.into_iter().collect()), line, 0.012) }
    }
}

/// Andrew's monotone chain.
fn hull(mut points: Vec<Spot>) -> Vec<Spot> {
    points.sort_by(|a, b| a[0].total_cmp(&b[0]).then(a[1].total_cmp(&b[1])));
    let mut outline = Vec::new();
    for _ in 0..2 {
        let mut half: Vec<Spot> = Vec::new();
        for &c in &points {
            while let [.., a, b] = half[..]
                && (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0]) <= 1e-6
            {
                half.pop();
            }
            half.push(c);
        }
        half.pop();
        outline.extend(half);
        points.reverse();
    }
    outline
}

/// A circle around `axis`.
pub fn ring(centre: Point, axis: Point, radius_m: f64) -> impl Iterator<Item = Point> + Clone {
    let first = Point([1.0, 0.0, 0.0]).across(axis);
    let second = axis.unit().cross(first);
    let count = if radius_m < 0.08 { 12 } else { 32 };
    (0..count).map(move |n| {
        let (sine, cosine) = (TAU * f64::from(n) / f64::from(count)).sin_cos();
        centre + (first * cosine + second * sine) * radius_m
    })
}

/// It has no perspective, so a straight move stays straight.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Camera {
    centre: Point,
    right: Point,
    down: Point,
    /// From the kit to the viewer.
    pub near: Point,
    /// Half the width of the sheet.
    pub reach_m: f64,
}

impl Camera {
    /// The drummer looks up the page; the audience sees it turned half round.
    pub fn above(goal: &Goal) -> Self {
        let facing = if goal.view == View::Drummer { 1.0 } else { -1.0 };
        Self {
            centre: goal.handed(Point([0.16, 0.08, 0.0])),
            right: Point([facing, 0.0, 0.0]),
            down: Point([0.0, -facing, 0.0]),
            near: Point([0.0, 0.0, 1.0]),
            reach_m: 1.0,
        }
    }

    pub fn beside(goal: &Goal) -> Self {
        let [(turn_sine, turn_cosine), (tilt_sine, tilt_cosine)] =
            [SIDE_TURN_DEGREES, SIDE_TILT_DEGREES].map(|degrees| degrees.to_radians().sin_cos());
        let near = goal.handed(Point([turn_cosine * tilt_cosine, -turn_sine * tilt_cosine, tilt_sine]));
        let down = Point([0.0, 0.0, -1.0]).across(near);
        Self { centre: goal.handed(Point([0.1, 0.15, 0.22])), right: near.cross(down), down, near, reach_m: 1.1 }
    }

    pub fn spot(&self, point: Point) -> Spot {
        [self.right, self.down].map(|way| ((point - self.centre).dot(way) / self.reach_m) as f32)
    }

    pub fn spots(&self, points: impl IntoIterator<Item = Point>) -> Vec<Spot> {
        points.into_iter().map(|point| self.spot(point)).collect()
    }

    /// How far a step on the sheet is at the kit.
    pub fn step(&self, [right, down]: Spot) -> Point {
        (self.right * f64::from(right) + self.down * f64::from(down)) * self.reach_m
    }

    pub fn is_above(&self) -> bool {
        self.near.0[2] == 1.0
    }
}
