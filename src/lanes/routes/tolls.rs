//! What lanes pay for crossing an edge that has no room for the width which they would like to have.
//!
//! At the width `w`, an edge of length `l` holds `floor(l / w - e) + 1` lanes, where `e` has a half for each end that
//! lanes keep clear of. Let `w` be the lanes' true width, `W > w` the preferred one, and `n_0` and `n_1` what the edge
//! holds at `W` and at `√(W w)`. Then `n` lanes pay
//!
//! ```text
//! W · (TOLLS[1] · max(0, n - n_0) + (TOLLS[2] - TOLLS[1]) · max(0, n - n_1))
//! ```

use rustc_hash::FxHashMap;

use super::{Triangulation, Vertex, Way};
use crate::geometry::tolerance;
use crate::scene::HalfEdge;

/// The tolls, in preferred widths, for a lane that an edge holds at `W`, only at `√(W w)`, and only at `w`.
/// They must rise, so that the widest places fill first. Their sizes, the detours
/// that are worth taking to avoid a crowded edge, were set by trial.
const TOLLS: [f64; 3] = [0.0, 1.5, 5.0];

/// The width that lanes have, and the one that they would like.
#[derive(Clone, Copy)]
pub(crate) struct Tolls {
    pub(crate) width: f64,
    pub(crate) preferred_width: f64,
}

impl Tolls {
    /// The three tolls, as lengths.
    pub(crate) fn lengths(self) -> [f64; 3] {
        TOLLS.map(
            |toll| {
                if self.preferred_width > self.width { toll * self.preferred_width } else { 0.0 }
            },
        )
    }

    /// How many lanes an edge holds for each toll or less.
    pub(crate) fn holds(self, triangulation: &Triangulation<'_>, edge: HalfEdge) -> [usize; 3] {
        let mesh = &triangulation.mesh;
        let ends = [mesh.origin(edge), mesh.target(edge)].map(|it| triangulation.vertices[it]);
        let spare = ends.into_iter().filter(|&it| it != Vertex::Convex).count() as f64 / 2.0;
        let widths = [self.preferred_width, (self.preferred_width * self.width).sqrt(), self.width];
        widths.map(|width| lanes_across(mesh.segment(edge).length() / width - spare))
    }

    /// What some routes pay together.
    pub(crate) fn of<'r>(
        self,
        triangulation: &Triangulation<'_>,
        routes: impl Iterator<Item = &'r Way>,
    ) -> f64 {
        let mut counts = FxHashMap::<HalfEdge, usize>::default();
        for &edge in
            routes.filter(|_| self.preferred_width > self.width).flat_map(|it| &it.crossings)
        {
            *counts
                .entry(triangulation.mesh.twin(edge).map_or(edge, |it| it.min(edge)))
                .or_default() += 1;
        }
        let [_, half, full] = self.lengths();
        let toll = |(edge, count): (HalfEdge, usize)| {
            let [free, cheap, _] =
                self.holds(triangulation, edge).map(|it| count.saturating_sub(it) as f64);
            free * half + cheap * (full - half)
        };
        counts.into_iter().map(toll).sum()
    }
}

/// How many lanes fit if the outermost two may be so many widths apart.
pub(crate) fn lanes_across(widths: f64) -> usize {
    ((widths + tolerance::FIT).floor() + 1.0).max(0.0) as usize
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{component, line, room};

    #[test]
    fn only_the_lanes_that_crowd_a_doorway_pay() {
        let mut plan = room(40.0, 20.0);
        plan.walls = vec![line(&[[20.0, 0.0], [20.0, 8.5]]), line(&[[20.0, 11.5], [20.0, 20.0]])];
        let component = component(&plan);
        let triangulation = Triangulation::new(&component, 1.0, 3);
        let route = Way::of_lane(&triangulation, &line(&[[0.0, 10.0], [40.0, 10.0]])).unwrap();
        // The doorway holds one lane at a width of 2, two at √2, and three at 1.
        let paid = |count| {
            Tolls { width: 1.0, preferred_width: 2.0 }
                .of(&triangulation, vec![&route; count].into_iter())
        };
        assert_eq!([1, 2, 3].map(paid), [0.0, 3.0, 13.0]);
    }
}
