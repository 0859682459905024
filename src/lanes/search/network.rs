//! Min-cost flow by successive shortest paths with potentials.
//!
//! It minimises `Σ cost · flow` over the links, for a given amount from the source to the sink. The invariant is
//! that the node potentials `π` prove the flow so far to be the cheapest:
//!
//! ```text
//! cost(u, v) + π(u) - π(v) >= 0    for every residual arc from u to v that has room
//! ```
//!
//! The left side is the arc's *reduced cost*. So Dijkstra's algorithm finds the next path, although an arc that undoes
//! flow has a negative cost. No link's own cost may be negative, since `π` starts at zero.
//!
//! It is written here because a flow is changed after it is found, which needs `π`, and because `petgraph` 0.8
//! and `pathfinding` 4 have maximum flows but no min-cost flow.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

pub(super) const SOURCE: usize = 0;
pub(super) const SINK: usize = 1;

/// A link: where from, where to, how much it holds, and what each unit costs. It becomes two residual arcs.
pub(super) type FlowLink = (usize, usize, i32, i32);

#[derive(Clone, Copy, Default)]
struct ResidualArc {
    to: u32,
    /// The number of the arc that undoes this one.
    back: u32,
    room: i32,
    cost: i32,
}

#[derive(Clone, Copy, Default)]
struct FlowNode {
    /// Its arcs run from here to the next node's: first the links that leave it, and then those
    /// that undo the links that arrive.
    start: u32,
    /// No arc from here on has ever had room. Few nodes carry flow, so this halves the search.
    end: u32,
    potential: i64,
    /// The true cost of the cheapest way here, and its last arc. It starts at `π`, so the reduced distance is `cost - π`.
    cost: i64,
    arrival: u32,
}

/// A residual network.
pub(super) struct ResidualNetwork {
    arcs: Vec<ResidualArc>,
    nodes: Vec<FlowNode>,
    /// For each link, its arc.
    numbers: Vec<u32>,
    arcs_searched: usize,
}

impl ResidualNetwork {
    pub(super) fn new(node_count: usize, links: &[FlowLink]) -> Self {
        let mut degrees = vec![[0; 2]; node_count];
        for &(from, to, ..) in links {
            degrees[from][0] += 1;
            degrees[to][1] += 1;
        }
        let (mut nodes, mut start) = (Vec::with_capacity(node_count), 0);
        for next_arcs in &mut degrees {
            let end = start + next_arcs[0];
            nodes.push(FlowNode { start, end, ..FlowNode::default() });
            (*next_arcs, start) = ([start, end], end + next_arcs[1]);
        }
        let (mut next_arcs, mut arcs) = (degrees, vec![ResidualArc::default(); 2 * links.len()]);
        let place = |&(from, to, room, cost): &FlowLink| {
            let (ahead, back) = (next_arcs[from][0], next_arcs[to][1]);
            (next_arcs[from][0], next_arcs[to][1]) = (ahead + 1, back + 1);
            arcs[ahead as usize] = ResidualArc { to: to as u32, back, room, cost };
            arcs[back as usize] =
                ResidualArc { to: from as u32, back: ahead, room: 0, cost: -cost };
            ahead
        };
        let numbers = links.iter().map(place).collect();
        Self { arcs, nodes, numbers, arcs_searched: 0 }
    }

    /// What flows along a link.
    pub(super) fn flow(&self, link: usize) -> i32 {
        self.arcs[self.arcs[self.numbers[link] as usize].back as usize].room
    }

    /// How many arcs have been looked at since this was last asked. Each search also counts one for each node.
    pub(super) fn take_arcs_searched(&mut self) -> usize {
        std::mem::take(&mut self.arcs_searched)
    }

    /// Makes any further unit on a link cost more. What flows there still gains only its own cost by leaving. No
    /// reduced cost falls, so the invariant holds.
    pub(super) fn raise_cost(&mut self, link: usize, by: i32) {
        let arc = &mut self.arcs[self.numbers[link] as usize];
        arc.cost = arc.cost.saturating_add(by);
    }

    /// Sends so much from the source to the sink. Fails if the network cannot carry it, and what was sent then stays.
    pub(super) fn send(&mut self, mut amount: i32) -> Option<()> {
        while amount > 0 {
            amount -= self.augment(SOURCE, SINK, amount)?;
        }
        Some(())
    }

    /// Takes up to `most` off one of some links and sends it round that link, and tells how much. It is the link for
    /// which this costs least. Fails if none has a way round.
    pub(super) fn divert(&mut self, links: &[usize], most: i32) -> Option<i32> {
        let (mut least, mut best) = (i64::MAX, None);
        for &link in links {
            let ResidualArc { to, back, .. } = self.arcs[self.numbers[link] as usize];
            let ResidualArc { to: from, room: flow, cost, .. } = self.arcs[back as usize];
            let [from, to] = [from, to].map(|node| node as usize);
            // Round a cycle, costs and reduced costs have the same sum.
            let undoing = i64::from(cost) + self.nodes[to].potential - self.nodes[from].potential;
            if flow > 0
                && let Some(detour) = self.search(from, to, least - undoing)
            {
                (least, best) = (undoing + detour, Some((from, to, back)));
            }
        }
        let (from, to, back) = best?;
        let sent = self.augment(from, to, most.min(self.arcs[back as usize].room))?;
        self.push(back, sent);
        Some(sent)
    }

    /// Sends up to `most` along the cheapest path between two nodes, and tells how much.
    ///
    /// With the distances `δ` by reduced costs, it sets `π(v) += min(δ(v), δ(to))`. That keeps the invariant, and makes
    /// the path's reduced costs zero.
    fn augment(&mut self, from: usize, to: usize, most: i32) -> Option<i32> {
        let distance = self.search(from, to, i64::MAX)?;
        self.nodes.iter_mut().for_each(|it| it.potential = it.cost.min(it.potential + distance));
        let before = |&arc: &u32| {
            let node = self.arcs[self.arcs[arc as usize].back as usize].to as usize;
            (node != from).then(|| self.nodes[node].arrival)
        };
        let path: Vec<u32> = std::iter::successors(Some(self.nodes[to].arrival), before).collect();
        let sent = path.iter().map(|&arc| self.arcs[arc as usize].room).fold(most, i32::min);
        path.into_iter().for_each(|arc| self.push(arc, sent));
        Some(sent)
    }

    fn push(&mut self, arc: u32, amount: i32) {
        self.arcs[arc as usize].room -= amount;
        let ResidualArc { to, back, .. } = self.arcs[arc as usize];
        self.arcs[back as usize].room += amount;
        self.nodes[to as usize].end = self.nodes[to as usize].end.max(back + 1);
    }

    /// Dijkstra on the reduced costs: the distance between two nodes, if it is less than `limit`.
    fn search(&mut self, from: usize, to: usize, limit: i64) -> Option<i64> {
        crate::cancel::check();
        self.nodes.iter_mut().for_each(|node| node.cost = i64::MAX);
        self.arcs_searched += self.nodes.len();
        self.nodes[from].cost = self.nodes[from].potential;
        // `key` is the `δ` that is being settled. Most arcs add nothing to it, and their ends go past the heap.
        let (mut key, mut tied, mut heap) = (0, vec![from as u32], BinaryHeap::new());
        loop {
            let number = tied.pop().or_else(|| {
                let Reverse((least, number)) = heap.pop()?;
                key = least;
                Some(number)
            })?;
            let node = self.nodes[number as usize];
            if number as usize == to || key >= limit {
                return (key < limit).then_some(key);
            }
            if node.cost - node.potential < key {
                continue;
            }
            self.arcs_searched += (node.end - node.start) as usize;
            for (index, arc) in
                (node.start..).zip(&self.arcs[node.start as usize..node.end as usize])
            {
                let (next, cost) =
                    (&mut self.nodes[arc.to as usize], node.cost + i64::from(arc.cost));
                if arc.room > 0 && cost < next.cost {
                    (next.cost, next.arrival) = (cost, index);
                    match cost - next.potential {
                        further if further > key => heap.push(Reverse((further, arc.to))),
                        _ => tied.push(arc.to),
                    }
                }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_second_unit_undoes_the_cheapest_path_of_the_first() {
        let links =
            [(SOURCE, 2, 1, 1), (2, 3, 1, 1), (3, SINK, 1, 1), (SOURCE, 3, 1, 5), (2, SINK, 1, 5)];
        let mut network = ResidualNetwork::new(4, &links);
        assert_eq!(network.send(2), Some(()));
        assert_eq!([0, 1, 2, 3, 4].map(|link| network.flow(link)), [1, 0, 1, 1, 1]);
        assert_eq!(network.send(1), None);
    }

    #[test]
    fn of_two_units_the_one_with_the_cheaper_way_round_is_diverted() {
        // Links 2 and 3 cross a gate. The ways round them cost 5 and 2 more.
        let ends = [(SOURCE, 2, 1, 0), (SOURCE, 3, 1, 0)];
        let ways = [(2, SINK, 2, 1), (3, SINK, 2, 4), (2, SINK, 1, 6), (3, SINK, 1, 6)];
        let mut network = ResidualNetwork::new(4, &[&ends[..], &ways].concat());
        network.send(2).unwrap();
        [2, 3].into_iter().for_each(|link| network.raise_cost(link, 100));
        assert_eq!(network.divert(&[2, 3], 1), Some(1));
        assert_eq!([2, 3, 4, 5].map(|link| network.flow(link)), [1, 0, 0, 1]);
    }
}
