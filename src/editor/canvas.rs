//! A drawing's places and shapes, in the screen's.

use super::theme::of_ink;
use egui::{Pos2, Shape, Stroke, vec2};
use equidist_core::display::{self, Spot};

/// Where a sheet lies on the screen.
pub struct Canvas {
    pub centre: Pos2,
    pub pixels_per_unit: f32,
}

impl Canvas {
    pub fn at(&self, [x, y]: Spot) -> Pos2 {
        self.centre + vec2(x, y) * self.pixels_per_unit
    }

    pub fn shapes(&self, shape: &display::Shape) -> Vec<Shape> {
        let points: Vec<Pos2> = shape.points.iter().map(|&spot| self.at(spot)).collect();
        let stroke = Stroke::new((shape.width * self.pixels_per_unit).max(0.8), of_ink(shape.line));
        match shape.fill {
            Some(fill) => vec![Shape::convex_polygon(points, of_ink(fill), stroke)],
            None if shape.is_dashed => Shape::dashed_line(&points, stroke, 4.0 * stroke.width, 3.0 * stroke.width),
            None => vec![Shape::line(points, stroke)],
        }
    }
}
