//! Where the door vertices lie among the lanes.
//!
//! In the universal cover of the floor, the lanes part the regions between them like the edges of a
//! tree, each one width long. A site lies at the node of its region, half a width from every lane
//! round it. But lanes may touch a door, so a door vertex can lie anywhere in the tree. If it lies
//! beyond the middle of an edge, then that lane ends on the other side of it.

use super::Way;
use crate::scene::CornerId;

/// A point of the tree: on the path between the ends of the edge `way.to`, and `offset` widths from
/// its origin. `way.from` starts at the door vertex that lies there.
#[derive(Clone, Debug)]
pub(crate) struct TreePlace {
    pub(crate) way: Way,
    pub(crate) offset: f64,
    /// Its distance from the vertex's own node.
    pub(crate) depth: f64,
}

/// The places of the door vertices that are not at their nodes.
#[derive(Clone, Default)]
pub(crate) struct Places(Vec<Option<Box<TreePlace>>>);

impl Places {
    pub(crate) fn get(&self, vertex: CornerId) -> Option<&TreePlace> {
        self.0.get(vertex.index())?.as_deref()
    }

    pub(crate) fn depth(&self, vertex: CornerId) -> f64 {
        self.get(vertex).map_or(0.0, |place| place.depth)
    }

    pub(super) fn set(&mut self, vertex: CornerId, place: TreePlace) {
        self.0.resize(self.0.len().max(vertex.index() + 1), None);
        self.0[vertex] = Some(place.into());
    }
}

/// The point of an edge's path that is nearest to some root, given the root's distances from the
/// edge's two ends and the path's length: its offset, and its distance from the root.
pub(super) fn projection([origin, target]: [f64; 2], length: f64) -> (f64, f64) {
    ((origin - target + length) / 2.0, (origin + target - length) / 2.0)
}
