//! What must hold of lanes with a margin, a turning radius or a least edge.

use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::assertions::{Failed, answer, ensure, has_remark};
use crate::geometry::{Polyline, polyline, tolerance};
use crate::{Lanes, Options, RemarkKind, Scene, Shorten};

/// At most so many lanes are shaped, which keeps the check quick.
const MOST_LANES: usize = 6;

/// Shapes some of the `plain` lanes, with a choice of the three lengths that the seed makes.
pub(super) fn check_shapes(scene: &Scene, plain: &Lanes, seed: u64) -> Result<(), Failed> {
    let (radius, count) = (plain.radius, plain.count.min(MOST_LANES));
    if count == 0 {
        return Ok(());
    }
    let mut random = ChaCha8Rng::seed_from_u64(seed);
    let choice = random.random_range(1..8);
    let [margin, turn_radius, min_edge] = [(1, 1.0), (2, 6.0), (4, 2.0)].map(|(bit, most)| {
        if choice & bit == 0 { 0.0 } else { radius * most * random.random_range(0.1..1.0) }
    });
    let options = Options {
        margin,
        turn_radius,
        min_edge,
        count: Some(count),
        shorten: Some(Shorten::Taut),
        ..Options::default()
    };
    let lanes = answer("shaped lanes", scene.lanes_with(radius, &options))?;
    let lines: Vec<Polyline> = lanes.lanes.iter().map(|lane| lane.points.clone()).collect();
    let holds = |holds: bool, check: &str| {
        ensure(holds, check, || {
            format!(
                "margin {margin}, turning radius {turn_radius}, least edge {min_edge}: {}",
                lanes.notes.join("; ")
            )
        })
    };
    let says = |kind| has_remark(&lanes, kind);

    let verdict = answer("shaped lanes", scene.verify_lanes_with(&lines, radius, 0.0, &options))?;
    holds(verdict.ok, "shaped lanes are valid")?;
    holds(!says(RemarkKind::NotStraightened), "no straightening is undone")?;
    // Round the corners of doors a band may be held back, and a remark then says so.
    let is_bent = scene.components.iter().any(|component| component.has_door_vertices());
    holds(is_bent || !says(RemarkKind::MarginNotReached), "no lane is held back from its margin")?;
    holds(lanes.count == count || says(RemarkKind::NoRoomToTurn), "only turning loses lanes")?;
    let is_short =
        lines.iter().flat_map(|line| polyline::segments(line)).any(|edge| edge.length() < min_edge);
    holds(is_short == says(RemarkKind::ShortEdges), "short edges are told of")?;

    let least =
        lanes.lanes.iter().filter_map(|lane| lane.clearance).fold(scene.diagonal(), f64::min);
    let verdict = answer("shaped lanes", scene.verify_lanes(&lines, least, 0.0))?;
    holds(verdict.ok, "lanes have the clearance that they state")?;
    let has_room = turn_radius == 0.0
        && answer("room for lanes", scene.most_lanes(radius + margin))?.0 >= count;
    holds(
        !has_room || least >= tolerance::CLEARANCE * (radius + margin),
        "the whole margin is kept",
    )
}
