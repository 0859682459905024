//! Remarks on a bottleneck that rests on a flaw of the file, and not on the floor.

use crate::geometry::{Point, Segment, polyline, tolerance};
use crate::scene::{Component, Medium};
use crate::{Remark, RemarkKind, Scene};

/// A speck has at most so many cells.
const SPECK_CELLS: f64 = 6.0;

/// The two lines of a wall run side by side for at least so many times their distance,
const WALL_LENGTH: f64 = 3.0;
/// which is below this share of the diagonal, or else below half the widest gate.
const WALL_THICKNESS: f64 = 0.01;

impl Scene {
    /// The remarks on the gates of a cut, which are in the file's coordinates. Their places are local.
    pub(crate) fn doubts<'a>(&self, gates: impl Iterator<Item = &'a Vec<Point>>) -> Option<Remark> {
        let gates = Vec::from_iter(gates.map(|gate| self.frame.line_to_local(gate)));
        match self.medium {
            Medium::Shapes => None,
            Medium::Lines => self.hollow_walls(&gates),
            Medium::Cells(side) => self.specks(&gates, side * side),
        }
    }

    fn specks(&self, gates: &[Vec<Point>], cell: f64) -> Option<Remark> {
        let ends = Vec::from_iter(gates.iter().flat_map(|gate| [gate[0], gate[gate.len() - 1]]));
        let reach = tolerance::GL * self.diagonal();
        let of_component = |component: &Component| {
            let is_solid =
                |&ring: &usize| component.ring(ring).all(|it| component.role(it).is_none());
            let rings =
                (1..component.rings.len()).filter(is_solid).map(|it| component.ring_points(it));
            let sized = rings.map(|ring| ((-polyline::signed_area(&ring) / cell).round(), ring));
            let small = sized.filter(|it| (1.0..=SPECK_CELLS).contains(&it.0));
            let is_used = |ring: &[Point]| {
                ends.iter()
                    .any(|&p| polyline::ring_segments(ring).any(|it| it.distance(p) <= reach))
            };
            Vec::from_iter(small.filter(|it| is_used(&it.1)).map(|(cells, ring)| (cells, ring[0])))
        };
        let specks = Vec::from_iter(self.components.iter().flat_map(of_component));
        let (at, cells) = (specks.first()?.1, specks.iter().map(|it| it.0).fold(0.0, f64::max));
        let text = format!(
            "the bottleneck rests on {} speck(s) of at most {cells} cell(s), as at {}; if they are noise, drop obstacles up to an area of {}",
            specks.len(),
            self.frame.to_file(at),
            rounded_up(cells * cell)
        );
        Some(Remark::new(RemarkKind::Speck, at, text))
    }

    fn hollow_walls(&self, gates: &[Vec<Point>]) -> Option<Remark> {
        let widest = gates.iter().map(|it| polyline::length(it)).fold(0.0, f64::max);
        let thickest = (widest / 2.0).max(WALL_THICKNESS * self.diagonal());
        let straight = gates.iter().filter(|it| it.len() == 2).map(|it| Segment::new(it[0], it[1]));
        let pieces = straight.flat_map(|gate| self.split_at_corners(gate));
        let narrow = pieces
            .filter(|it| it.length() <= thickest && it.length() > tolerance::GL * self.diagonal());
        let hollow = Vec::from_iter(narrow.filter(|&gate| self.is_between_lines(gate)));
        let gate = hollow.iter().max_by(|a, b| a.length().total_cmp(&b.length()))?;
        let text = format!(
            "{} gate(s) lie between two lines that may be the faces of one wall, as at {}; if so, close gaps below {}",
            hollow.len(),
            self.frame.to_file(gate.at(0.5)),
            rounded_up(gate.length())
        );
        Some(Remark::new(RemarkKind::HollowWall, gate.at(0.5), text))
    }

    /// A gate may touch the end of a thin wall on its way.
    fn split_at_corners(&self, gate: Segment) -> Vec<Segment> {
        let corners = self.components.iter().flat_map(|it| &it.corners).map(|it| it.at);
        let touched = corners.filter(|&p| gate.distance(p) <= tolerance::SNAP * self.diagonal());
        let mut points = Vec::from_iter(touched.chain([gate.a, gate.b]));
        points.sort_by(|&a, &b| gate.project(a).total_cmp(&gate.project(b)));
        polyline::segments(&points).collect()
    }

    /// Whether a gate joins two long, parallel edges, of which one has floor on both sides.
    fn is_between_lines(&self, gate: Segment) -> bool {
        let (reach, along) = (tolerance::GL * self.diagonal(), gate.vector().unit().left());
        let [first, second] = [gate.a, gate.b].map(|end| {
            let edges = self.components.iter().flat_map(|it| {
                it.corner_ids().filter(|&edge| it.role(edge).is_none()).map(|edge| it.edge(edge))
            });
            let is_beside = |edge: &Segment| {
                edge.distance(end) <= reach
                    && edge.vector().unit().dot(along).abs() > tolerance::NECK
            };
            Vec::from_iter(
                edges.filter(is_beside).map(|edge| [edge.a, edge.b].map(|p| (p - end).dot(along))),
            )
        });
        let is_thin = |edges: &[[f64; 2]]| {
            edges.iter().any(|[a, b]| a < b) && edges.iter().any(|[a, b]| a > b)
        };
        let shared =
            |[a, b]: [f64; 2], [c, d]: [f64; 2]| a.max(b).min(c.max(d)) - a.min(b).max(c.min(d));
        (is_thin(&first) || is_thin(&second))
            && first
                .iter()
                .any(|&e| second.iter().any(|&f| shared(e, f) >= WALL_LENGTH * gate.length()))
    }
}

/// A number of two digits that is a little larger.
fn rounded_up(value: f64) -> f64 {
    let exponent = value.log10().floor() as i32 - 1;
    let digits = (1.05 * value / 10f64.powi(exponent)).ceil();
    format!("{digits}e{exponent}").parse().unwrap_or(value)
}
