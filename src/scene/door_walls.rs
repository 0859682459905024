//! Rebuilds a component with walls in place of some stretches of its doors.

use std::ops::Range;

use super::{Component, CornerId};

impl Component {
    /// The component in which these shares of door edges are walls. One of no length becomes a site
    /// that is a point. A place within `snap` of a corner is moved there.
    pub(super) fn with_walls(&self, mut walls: Vec<(CornerId, Range<f64>)>, snap: f64) -> Self {
        walls.sort_by(|a, b| a.0.cmp(&b.0).then(a.1.start.total_cmp(&b.1.start)));
        let (mut mesh, mut is_site) = (self.mesh.clone(), vec![false; self.corners.len()]);
        let mut doors: Vec<_> = self.corners.iter().map(|corner| corner.door).collect();
        for of_edge in walls.chunk_by(|a, b| a.0 == b.0) {
            let edge = of_edge[0].0;
            let (line, end, mut last) = (self.edge(edge), self.corners[edge].next, edge);
            for (_, shares) in of_edge {
                let [first, second] = [shares.start, shares.end].map(|share| {
                    let at = line.at(share);
                    if at.distance(line.b) <= snap {
                        return end;
                    }
                    if (at - mesh.points[last]).dot(line.vector().unit()) > snap {
                        last = mesh.split_boundary(last, at);
                        doors.push(self.corners[edge].door);
                        is_site.push(false);
                    }
                    last
                });
                is_site[first] = true;
                doors[first] = doors[first].filter(|_| first == second);
            }
        }

        let ring = |ring: &Range<usize>| {
            let first = CornerId::new(ring.start);
            let next =
                |&it: &CornerId| Some(mesh.target(mesh.leaving(it))).filter(|&it| it != first);
            std::iter::successors(Some(first), next).collect::<Vec<_>>()
        };
        let rings: Vec<Vec<CornerId>> = self.rings.iter().map(ring).collect();
        let mut numbers = vec![CornerId::new(0); doors.len()];
        rings
            .iter()
            .flatten()
            .enumerate()
            .for_each(|(new, &old)| numbers[old] = CornerId::new(new));
        let corner = |&old: &CornerId| (mesh.points[old], doors[old]);
        let mut closed = Self::of_rings(rings.iter().map(|ring| ring.iter().map(corner)));
        for (&number, _) in numbers.iter().zip(is_site).filter(|&(_, is_site)| is_site) {
            closed.nodes[closed.corners[number].node].is_site = true;
        }
        Self { mesh: mesh.renumbered(&numbers), ..closed }
    }
}
