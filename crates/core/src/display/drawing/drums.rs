//! A usual kit and its drummer, in solids. Places are in metres from the middle of the snare's head.

use super::camera::{Camera, Ink, Shape, ring};
use crate::guide::Goal;
use crate::kit_piece::KitPiece;
use crate::point::Point;

pub const FLOOR_M: f64 = -0.66;
pub const DRUMMER: Point = Point([0.1, -0.56, 0.0]);
const UP: Point = Point([0.0, 0.0, 1.0]);

/// A drum or a cymbal.
pub struct Shell {
    pub piece: KitPiece,
    /// The middle of the side that is played,
    pub head: Point,
    /// which faces this way.
    axis: Point,
    pub radius_m: f64,
    depth_m: f64,
}

pub fn bodies(goal: &Goal) -> [Shell; KitPiece::COUNT] {
    [
        (KitPiece::Snare, [0.0, 0.0, 0.0], [0.0, -0.08, 1.0], 0.178, 0.15),
        (KitPiece::Kick, [0.2, 0.35, -0.38], [0.0, -1.0, 0.0], 0.28, 0.44),
        (KitPiece::RackTom, [-0.06, 0.4, 0.16], [0.05, -0.35, 1.0], 0.15, 0.2),
        (KitPiece::FloorTom, [0.6, -0.02, -0.05], [0.0, 0.0, 1.0], 0.2, 0.38),
        (KitPiece::HiHat, [-0.44, 0.0, 0.2], [0.0, 0.0, 1.0], 0.178, 0.0),
        (KitPiece::Ride, [0.76, 0.55, 0.3], [-0.15, -0.2, 1.0], 0.24, 0.0),
        (KitPiece::Crash, [-0.46, 0.58, 0.5], [0.12, -0.15, 1.0], 0.21, 0.0),
    ]
    .map(|(piece, head, axis, radius_m, depth_m)| {
        let [head, axis] = [head, axis].map(|point| goal.handed(Point(point)));
        Shell { piece, head, axis: axis.unit(), radius_m, depth_m }
    })
}

fn on_the_floor(Point([x, y, _]): Point) -> Point {
    Point([x, y, FLOOR_M])
}

/// A tripod under `top`. From above it would only be clutter.
pub fn stand(camera: &Camera, top: Point, line: Ink) -> Vec<Shape> {
    let foot = on_the_floor(top);
    let hub = on_the_floor(top) + UP * 0.2;
    let legs = ring(foot, UP, 0.17).step_by(11).map(|toe| [hub, toe]);
    let tubes = legs.chain([[top, hub]]).filter(|_| !camera.is_above());
    tubes.map(|ends| Shape::line(camera.spots(ends), line, 0.011)).collect()
}

impl Shell {
    pub fn middle(&self) -> Point {
        self.head - self.axis * (self.depth_m / 2.0)
    }

    fn rim(&self, depth_m: f64, share: f64) -> impl Iterator<Item = Point> + Clone {
        ring(self.head - self.axis * depth_m, self.axis, share * self.radius_m)
    }

    fn cymbal(&self, camera: &Camera) -> Vec<Shape> {
        let plate = |drop_m: f64, rise_m: f64| {
            Shape::solid(camera.spots(self.rim(drop_m, 1.0).chain(self.rim(-rise_m, 0.2))), Ink::Brass, Ink::BrassEdge)
        };
        let mut shapes = stand(camera, self.head, Ink::Metal);
        shapes.extend((self.piece == KitPiece::HiHat).then(|| plate(0.035, -0.05)));
        shapes.push(plate(0.0, 0.02));
        let groove = Shape::solid(camera.spots(self.rim(-0.01, 0.64)), Ink::Brass, Ink::BrassEdge);
        shapes.extend(camera.is_above().then_some(Shape { width: 0.004, ..groove }));
        shapes.push(Shape::solid(
            camera.spots(self.rim(-0.02, 0.2).chain(self.rim(-0.04, 0.06))),
            Ink::BrassEdge,
            Ink::BrassEdge,
        ));
        shapes
    }

    fn hardware(&self, camera: &Camera) -> Vec<Shape> {
        let tube = |ends: [Point; 2]| Shape::line(camera.spots(ends), Ink::Metal, 0.012);
        match self.piece {
            KitPiece::FloorTom => {
                self.rim(0.2, 1.08).skip(3).step_by(11).map(|top| tube([top, on_the_floor(top)])).collect()
            }
            KitPiece::Kick => {
                let heel = on_the_floor(self.head + self.axis * 0.3);
                let toe = on_the_floor(self.head + self.axis * 0.07);
                let board = ring(heel, UP, 0.035).chain(ring(toe + UP * 0.08, UP, 0.045));
                vec![
                    Shape::solid(camera.spots(board), Ink::Shell, Ink::Metal),
                    tube([toe, self.head + self.axis * 0.04]),
                ]
            }
            _ => stand(camera, self.head - self.axis * self.depth_m, Ink::Metal),
        }
    }

    fn drum(&self, camera: &Camera, is_lit: bool) -> Vec<Shape> {
        let (colour, glow) = match self.piece {
            KitPiece::Snare => (Ink::Snare, Ink::SnareGlow),
            KitPiece::Kick => (Ink::Kick, Ink::KickGlow),
            _ => (if is_lit { Ink::Mic } else { Ink::Metal }, Ink::Metal),
        };
        let faces_us = self.axis.dot(camera.near) > 0.1;
        let shell = camera.spots(self.rim(0.0, 1.0).chain(self.rim(self.depth_m, 1.0)));
        let mut shapes = self.hardware(camera);
        shapes.push(Shape::solid(shell, if is_lit { glow } else { Ink::Shell }, colour));
        let rods = self.rim(0.1 * self.depth_m, 1.0).zip(self.rim(0.9 * self.depth_m, 1.0)).skip(2).step_by(4);
        let seen = rods.filter(|(top, _)| (*top - self.head).across(self.axis).dot(camera.near) > 0.15);
        shapes.extend(seen.map(|(top, bottom)| Shape::line(camera.spots([top, bottom]), Ink::Metal, 0.008)));
        if faces_us {
            let lugs = self.rim(0.0, 1.0).zip(self.rim(0.0, 1.14)).skip(2).step_by(4).filter(|_| camera.is_above());
            shapes.extend(lugs.map(|(inner, outer)| Shape::line(camera.spots([inner, outer]), colour, 0.02)));
            let head = Shape::solid(camera.spots(self.rim(0.0, 1.0)), if is_lit { glow } else { Ink::Head }, colour);
            shapes.push(Shape { width: 0.018, ..head });
        } else {
            let hoop = |depth_m: f64| camera.spots(self.rim(depth_m, 1.04).chain(self.rim(depth_m + 0.025, 1.04)));
            shapes.extend([0.0, self.depth_m - 0.025].map(|depth_m| Shape::solid(hoop(depth_m), colour, colour)));
        }
        shapes
    }
}

fn drummer(camera: &Camera, goal: &Goal) -> Vec<Shape> {
    let at = |[x, y, z]: [f64; 3]| goal.handed(DRUMMER + Point([x, y, z]));
    let limb = |joints: &[([f64; 3], f64)]| {
        let balls = joints.iter().flat_map(|&(place, radius_m)| ring(at(place), camera.near, radius_m));
        Shape::solid(camera.spots(balls), Ink::Shell, Ink::Shell)
    };
    let mut shapes = stand(camera, at([0.0, -0.03, -0.2]), Ink::Metal);
    for side in [-1.0, 1.0] {
        let knee = [0.2 * side, 0.3, -0.12];
        let elbow = [0.25 * side, 0.06, 0.14];
        let hand = [0.15 * side - 0.05, 0.27, 0.12];
        if !camera.is_above() {
            shapes.push(limb(&[([0.08 * side, 0.0, -0.1], 0.075), (knee, 0.055)]));
            shapes.push(limb(&[(knee, 0.055), ([0.2 * side, 0.36, -0.61], 0.04)]));
        }
        shapes.push(limb(&[([0.18 * side, 0.0, 0.38], 0.05), (elbow, 0.04)]));
        shapes.push(limb(&[(elbow, 0.04), (hand, 0.03)]));
        shapes.push(Shape::line(camera.spots([at(hand), at([0.08 * side - 0.1, 0.43, 0.13])]), Ink::Metal, 0.01));
    }
    shapes.push(limb(&[([-0.14, 0.0, 0.36], 0.08), ([0.14, 0.0, 0.36], 0.08), ([0.0, -0.02, -0.07], 0.12)]));
    shapes.push(Shape { line: Ink::Metal, ..limb(&[([0.0, 0.02, 0.56], 0.09)]) });
    shapes
}

/// The farthest first.
pub fn kit(camera: &Camera, goal: &Goal, lit: &[KitPiece]) -> Vec<Shape> {
    let of_body = |body: &Shell| {
        let shapes =
            if body.piece.is_cymbal() { body.cymbal(camera) } else { body.drum(camera, lit.contains(&body.piece)) };
        (body.middle().dot(camera.near), shapes)
    };
    let mut layers: Vec<(f64, Vec<Shape>)> = bodies(goal).iter().map(of_body).collect();
    layers.push((goal.handed(DRUMMER).dot(camera.near), drummer(camera, goal)));
    layers.sort_by(|a, b| a.0.total_cmp(&b.0));
    let rug =
        Shape::solid(camera.spots(ring(goal.handed(Point([0.14, 0.1, FLOOR_M])), UP, 0.96)), Ink::Floor, Ink::Floor);
    [rug].into_iter().chain(layers.into_iter().flat_map(|(_, shapes)| shapes)).collect()
}
