//! The distances that a network keeps.

use crate::Scene;
use crate::formats::scorer_margin;
use crate::geometry::tolerance::{EDGE_RESERVE, LINK, ROAD};
use crate::geometry::{Point, Segment};
use crate::lanes::shape::Shape;
use crate::scene::stretches_within;
use crate::verify::JUNCTION_RADII;

/// A plan that is no ROS map may not be in metres, so its allowance for Nav2 is at most this share of the radius.
const MOST_ALLOWANCE: f64 = 0.3;

/// The zones that are relied on are this share of the true ones.
const ZONE_SHARE: f64 = 0.99;

/// With `r` the radius, `m` the margin and `a` the allowance for Nav2's costmap scorer, the distances from a
/// road to the walls. On a ROS map `a` is needed wherever it fits, and elsewhere it is only wanted.
#[derive(Clone, Copy)]
pub(super) struct Widths {
    pub(super) shape: Shape,
    /// What one lane needs: `r + a`, or `r`.
    pub(super) one_needs: f64,
    /// What it wants: `r + max(m, a)`.
    pub(super) one_wants: f64,
    /// What two lanes need, which is `r` more.
    pub(super) two_need: f64,
    /// What they want, which is `r + m` more.
    pub(super) two_want: f64,
}

impl Widths {
    pub(super) fn new(scene: &Scene, shape: Shape) -> Self {
        let (Shape { radius, margin, .. }, allowance) = (shape, scorer_margin(scene));
        let (needed, wanted) = match scene.fleet.costmap {
            Some(_) => (allowance, allowance),
            None => (0.0, allowance.min(MOST_ALLOWANCE * radius)),
        };
        let (one_needs, one_wants) = (radius + needed, radius + margin.max(wanted));
        Self {
            shape,
            one_needs,
            one_wants,
            two_need: one_needs + radius,
            two_want: one_wants + radius + margin,
        }
    }

    /// No edge comes nearer to a wall.
    pub(super) fn least(&self) -> f64 {
        ROAD * self.shape.radius
    }

    /// The distance that is wanted between two roads, each of two lanes.
    pub(super) fn spacing(&self) -> f64 {
        4.0 * self.shape.clearance()
    }

    /// Lanes may converge this near to a junction.
    pub(super) fn zone(&self) -> f64 {
        JUNCTION_RADII * self.shape.radius + self.shape.turn_radius
    }

    /// A point of an edge at which it or another is outside the zones of some junctions, and too near the other.
    pub(super) fn crowding(
        &self,
        edge: Segment,
        other: Segment,
        junctions: &[Point],
    ) -> Option<Point> {
        [[edge, other], [other, edge]].into_iter().find_map(|[line, beside]| {
            let near = line.within(beside, 2.0 * LINK * self.shape.radius)?;
            let (start, end) = (near.start.max(0.0), near.end.min(1.0));
            let discs =
                Vec::from_iter(junctions.iter().map(|&p| (Segment::new(p, p), line.distance(p))));
            let zones = stretches_within(line, &discs, ZONE_SHARE * self.zone());
            let covered =
                zones.iter().find(|it| it.0.start <= start && start <= it.0.end).map(|it| it.0.end);
            (start < end && covered.is_none_or(|it| it < end))
                .then(|| edge.nearest(line.at(covered.unwrap_or(start))))
        })
    }

    /// The least length that is wanted of an edge. The edges before and after a shorter one would crowd each other.
    pub(super) fn least_edge(&self) -> f64 {
        (2.0 * self.shape.radius).max(self.asked_edge())
    }

    /// The least length that the user asked for, with a reserve against rounding.
    pub(super) fn asked_edge(&self) -> f64 {
        EDGE_RESERVE * self.shape.min_edge
    }
}
