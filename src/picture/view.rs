//! Where things go in a picture, and its axes.

use std::fmt::Write;

use maud::{Markup, html};
use plotters::coord::ranged1d::Ranged;
use plotters::coord::types::RangedCoordf64;

use super::INK;
use crate::{Point, Rect, Scene};

const TOP: f64 = 30.0;
const RIGHT: f64 = 16.0;
const BOTTOM: f64 = 30.0;

/// The width of a digit, in pixels.
const DIGIT: f64 = 7.0;

/// Takes the scene's local frame to pixels.
#[derive(Clone, Copy)]
pub(crate) struct View {
    pub(super) extent: Rect,
    /// Pixels for each unit of length.
    pub(crate) scale: f64,
    pub(super) left: f64,
    pub(super) width: f64,
    pub(super) height: f64,
}

/// About `count` round values in a range, with their labels.
fn ticks(low: f64, high: f64, count: f64) -> Vec<(f64, String)> {
    let values =
        RangedCoordf64::from(low.min(high)..high.max(low)).key_points((count as usize).max(2));
    let step = if let [a, b, ..] = values[..] { b - a } else { (high - low).abs() };
    let decimals = (-step.log10() - 1e-6).ceil().max(0.0) as usize;
    values
        .into_iter()
        .map(|value| {
            (value, format!("{:.decimals$}", if value.abs() < step / 2.0 { 0.0 } else { value }))
        })
        .collect()
}

impl View {
    pub(super) fn new(scene: &Scene, side: f64) -> Self {
        let longer = scene.extent.size().x.max(scene.extent.size().y);
        let extent = scene.extent.grown(0.012 * longer);
        let mut view = Self { extent, scale: side / longer, left: 0.0, width: 0.0, height: 0.0 };
        let size = extent.size() * view.scale;
        view.left = 16.0
            + DIGIT
                * view.ticks(scene)[1].iter().map(|tick| tick.1.len()).max().unwrap_or(1) as f64;
        (view.width, view.height) =
            ((view.left + size.x + RIGHT).max(0.6 * side), TOP + size.y + BOTTOM);
        view
    }

    pub(crate) fn place(self, p: Point) -> Point {
        Point::new(
            self.left + (p.x - self.extent.min.x) * self.scale,
            TOP + (self.extent.max.y - p.y) * self.scale,
        )
    }

    /// A polyline as the data of an SVG path.
    pub(super) fn path(self, points: &[Point]) -> String {
        points.iter().map(|&p| self.place(p)).enumerate().fold(
            String::new(),
            |mut data, (index, p)| {
                // Writing to a string cannot fail.
                let _ = write!(data, "{}{:.1} {:.1}", if index == 0 { 'M' } else { 'L' }, p.x, p.y);
                data
            },
        )
    }

    fn ticks(self, scene: &Scene) -> [Vec<(f64, String)>; 2] {
        let (min, size) = (scene.frame.to_file(self.extent.min), self.extent.size() * self.scale);
        let max = scene.frame.to_file(self.extent.max);
        // Across the antimeridian, longitudes go on past 180.
        let east = if max.x < min.x { max.x + 360.0 } else { max.x };
        let longest =
            ticks(min.x, east, 10.0).iter().map(|tick| tick.1.len()).max().unwrap_or(1) as f64;
        [ticks(min.x, east, size.x / (30.0 + DIGIT * longest)), ticks(min.y, max.y, size.y / 40.0)]
    }

    pub(super) fn axes(self, scene: &Scene) -> Markup {
        let ([across, up], corner) = (self.ticks(scene), self.place(self.extent.min));
        let place = |x, y| self.place(scene.frame.to_local(Point::new(x, y)));
        html! {
            g font-size="11" {
                @for (value, label) in across {
                    @let x = format!("{:.1}", place(value, 0.0).x);
                    path d=(format!("M{x} {:.1}v5", corner.y)) stroke=(INK) {}
                    text x=(x) y=(corner.y.round() + 17.0) text-anchor="middle" { (label) }
                }
                @for (value, label) in up {
                    @let y = place(0.0, value).y;
                    path d=(format!("M{:.1} {y:.1}h-5", corner.x)) stroke=(INK) {}
                    text x=(corner.x - 8.0) y=(y.round() + 4.0) text-anchor="end" { (label) }
                }
            }
        }
    }
}
