//! The critical points of a segment source (Appendix A.2 and Figure 18).
//!
//! Light leaves an edge from `a` to `b` along its normal. The first edge that it meets can change only
//! where it passes a corner `c`, at `t = (c - a) · (b - a) / |b - a|²`. Between two such points one
//! edge casts the whole shadow, which `shadow.vert` relies on.

use crate::geometry::{Bvh, Segment, tolerance};
use crate::scene::{Component, CornerId};

/// For each corner that can be projected straight onto a boundary edge without crossing another:
/// how far along the edge it lands, and the corner. In order. `index` holds the component's edges.
pub(crate) fn critical_points(
    component: &Component,
    index: &Bvh,
    edge: CornerId,
) -> Vec<(f64, CornerId)> {
    let (source, margin) = (component.edge(edge), tolerance::COVER * component.bounds.diagonal());
    let normal = source.vector().unit().left();
    let project = |corner: CornerId| {
        let at = component.corners[corner].at;
        let t = source.project(at);
        let ray = Segment::new(source.at(t) + normal * margin, at - normal * margin);
        let mut edges = index
            .search(|_, rect| ray.nears(rect, margin))
            .map(|other| component.edge(CornerId::new(other)));
        let is_ahead = 0.0 < t && t < 1.0 && ray.vector().dot(normal) > 0.0;
        // An edge that the ray only grazes hides nothing.
        let hides = |other: Segment| {
            other.crosses(ray) && ray.distance(other.a).min(ray.distance(other.b)) > margin
        };
        (is_ahead && !edges.any(hides)).then_some((t, corner))
    };
    let mut points: Vec<_> = component.corner_ids().filter_map(project).collect();
    points.sort_by(|a, b| a.0.total_cmp(&b.0));
    points.dedup_by(|a, b| (a.0 - b.0) * source.length() <= margin);
    points
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::gl::testing::{block, corner_at};
    use crate::testing::{component, rect, room};

    #[test]
    fn only_corners_in_sight_of_an_edge_split_it() {
        let plan = room(8.0, 4.0).with_obstacle(block()).with_obstacle(rect(4.0, 2.5, 6.0, 3.0));
        let floor = component(&plan);
        let points = critical_points(&floor, &floor.edge_index(), corner_at(&floor, 0.0, 0.0));
        // The lower block hides the corners at x = 4.
        assert_eq!(Vec::from_iter(points.iter().map(|it| 8.0 * it.0)), [3.0, 5.0, 6.0]);
    }
}
