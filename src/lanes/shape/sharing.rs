//! Shares out the room: the margin that each node is to keep.
//!
//! A node is a vertex of a band. Its *margin* is what it keeps beyond the radius `r`, and its *clearance* is the sum
//! of the two. A *contact* is a nearest point of a wall or another lane (see `contacts`).
//!
//! A node's cross-section is the chain of contacts from it to a wall on either side. Let it be `d` long and pass `n`
//! lanes of radius `r`. With a clearance `c` from each wall and `2c` between lanes, `d = 2nc`. So the node has
//!
//! ```text
//! room = max(0, d / 2n - r),    slope = FAN / max(n - 1, 1)
//! ```
//!
//! The outermost lane is `(n - 1) c` from the middle, and may leave it at the slope `FAN`, which gives that rate for `c`.
//! At a distance `s` along the lane, the margin is then about `room + slope · max(0, s - r / 2)` at most. It stays level
//! for `r / 2`, to be past the corner that set it. If it rose at once, lanes would turn aside on leaving a doorway.
//!
//! Invariant: the room that a node is found to have only falls, so the margins come to rest.

use super::bands::Bands;
use super::contacts::{BandPoint, Contact, Other};
use super::limit::{FAN, Limit};
use crate::geometry::{Point, tolerance};

/// A margin grows in one round by at most this share of the clearance. That is half of the furthest that a node may
/// move, and contacts were sought only so far beyond the clearance.
const GROWTH: f64 = 0.4;

/// A contact belongs to a node that is within this many clearances along the band. That is half of the longest
/// ordinary edge, so only the middle of a longer one is left out.
const NEAR_NODE: f64 = 1.5;

/// A cross-section is followed past at most so many lanes to each side. A generous cap on the work for one node.
const MOST_LANES: usize = 128;

/// The nearest thing on one side of a node.
#[derive(Clone, Copy)]
enum Beside {
    Nothing,
    Wall(Point),
    /// A node of another lane, and its far side.
    Lane(usize, usize),
}

/// Half of a cross-section.
struct Half {
    length: f64,
    /// The lanes that it passes, but for the one that it starts from.
    lanes: usize,
    /// `None` if it goes round a zone, or passes too many lanes.
    wall: Option<Point>,
}

/// Gives each node its margin, which is at most `margin`.
pub(super) fn share_out(bands: &mut Bands, contacts: &[Contact], margin: f64) {
    let (nearest, radius) = (nearest_on_each_side(bands, contacts), bands.radius);
    let sections: Vec<Limit> = (0..nearest.len())
        .map(|node| section(bands, &nearest, node).unwrap_or(Limit::NONE))
        .collect();
    bands.nodes.iter_mut().zip(&sections).for_each(|(node, &section)| node.room.lower(section));
    let mut margins = vec![margin; nearest.len()];
    fan_out(bands, &mut margins, 0..nearest.len());
    fan_out(bands, &mut margins, (0..nearest.len()).rev());
    for ((node, fair), section) in bands.nodes.iter_mut().zip(margins).zip(sections) {
        node.margin = fair.min(node.margin + GROWTH * (radius + node.margin));
        node.is_tight = section.margin <= node.margin + tolerance::SHARED_ROOM * radius;
    }
}

/// Lowers the room of each node that misses its margin, half-way to the margin that it has: the least of `gap - r`
/// at a wall and `gap / 2 - r` at a lane. With a margin that it cannot reach, a band would weave and never converge.
/// A tight node already has what its cross-section allows, and is left as it is.
pub(super) fn lower_unmet_margins(bands: &mut Bands, contacts: &[Contact]) {
    let radius = bands.radius;
    for (node, sides) in nearest_on_each_side(bands, contacts).into_iter().enumerate() {
        let margins = sides.map(|(gap, beside)| match beside {
            Beside::Lane(..) => gap / 2.0 - radius,
            _ => gap - radius,
        });
        let (kept, node) = (margins[0].min(margins[1]).max(0.0), &mut bands.nodes[node]);
        if kept < node.margin - tolerance::SHARED_ROOM * radius && !node.is_tight {
            node.room.lower(Limit { margin: kept.midpoint(node.margin), slope: node.room.slope });
        }
    }
}

/// Lowers the margins to what the room before them allows, in one direction along each lane. It carries one limit, so
/// the bound is not exact where slopes differ. A node takes over if its room is below `margin + slope · distance`.
fn fan_out(bands: &Bands, margins: &mut [f64], nodes: impl Iterator<Item = usize>) {
    let (mut last, mut limit, mut distance) = (&bands.nodes[0], Limit::NONE, 0.0);
    for node in nodes {
        let here = &bands.nodes[node];
        distance += last.at.distance(here.at);
        if here.lane != last.lane
            || here.room.margin < limit.at(distance + bands.radius / 2.0, bands.radius)
        {
            let before = if here.lane == last.lane {
                limit.at(distance, bands.radius)
            } else {
                f64::INFINITY
            };
            (limit, distance, margins[node]) = (here.room, 0.0, margins[node].min(before));
        }
        (last, margins[node]) = (here, margins[node].min(limit.at(distance, bands.radius)));
    }
}

/// For each node, the gap on its left and on its right, and what is beyond.
fn nearest_on_each_side(bands: &Bands, contacts: &[Contact]) -> Vec<[(f64, Beside); 2]> {
    let mut nearest = vec![[(f64::INFINITY, Beside::Nothing); 2]; bands.nodes.len()];
    let mut offer = |(node, side): (usize, usize), gap: f64, beside: Beside| {
        if gap < nearest[node][side].0 {
            nearest[node][side] = (gap, beside);
        }
    };
    for contact in contacts {
        let own = node_and_side(bands, contact.place);
        // In the middle of a long edge, a contact says little of the room at its ends.
        let BandPoint { node, share, .. } = contact.place;
        let is_near =
            share.min(1.0 - share) * bands.edge(node).length() <= NEAR_NODE * bands.clearance(node);
        let own_gap = if is_near { contact.gap } else { f64::INFINITY };
        match contact.other {
            Other::Wall(at) => offer(own, own_gap, Beside::Wall(at)),
            Other::Lane(place) => {
                let other = node_and_side(bands, place);
                offer(own, own_gap, Beside::Lane(other.0, 1 - other.1));
                // That end of a contact is always a node.
                offer(other, contact.gap, Beside::Lane(own.0, 1 - own.1));
            }
            Other::Door => {}
        }
    }
    nearest
}

/// The node that is nearer to a contact, and the side that the contact is on: 0 for left, 1 for right.
fn node_and_side(bands: &Bands, place: BandPoint) -> (usize, usize) {
    let node = place.node + usize::from(place.share > 0.5);
    (node, usize::from(bands.tangent(node).cross(place.away) > 0.0))
}

/// The margin that the lanes of a node's cross-section can all have. `None` if it is open on either side. An end
/// that is no wall is the middle of a lane, so `d = (2n - 1) c` with one such end and `(2n - 2) c` with two.
fn section(bands: &Bands, nearest: &[[(f64, Beside); 2]], node: usize) -> Option<Limit> {
    let (left, right) = (half(bands, nearest, node, 0)?, half(bands, nearest, node, 1)?);
    let (length, lanes) = (left.length + right.length, left.lanes + right.lanes + 1);
    let clearance = match (left.wall, right.wall) {
        // The chain slips along each lane to a node, and so can be shorter than the gate.
        (Some(a), Some(b)) => length.max(a.distance(b)) / (2 * lanes) as f64,
        (None, None) => length / (2 * lanes - 2) as f64,
        _ => length / (2 * lanes - 1) as f64,
    };
    Some(Limit {
        margin: (clearance - bands.radius).max(0.0),
        slope: FAN / (lanes - 1).max(1) as f64,
    })
}

/// Follows the nearest things from a node to one side, as far as a wall.
fn half(
    bands: &Bands,
    nearest: &[[(f64, Beside); 2]],
    start: usize,
    mut side: usize,
) -> Option<Half> {
    let (mut half, mut node) = (Half { length: 0.0, lanes: 0, wall: None }, start);
    loop {
        let (gap, beside) = nearest[node][side];
        half.length += gap;
        match beside {
            Beside::Nothing => return None,
            Beside::Wall(at) => return Some(Half { wall: Some(at), ..half }),
            Beside::Lane(next, far_side) => (node, side) = (next, far_side),
        }
        half.lanes += 1;
        if half.lanes == MOST_LANES || bands.nodes[node].lane == bands.nodes[start].lane {
            return Some(half);
        }
    }
}
