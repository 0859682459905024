//! A length that no set of lanes can beat.
//!
//! Let `D(p)` be the distance from a source to `p` plus that from `p` to a sink. A lane through `p` is at least that
//! long. The gates of the bottleneck are cut into stretches of one width, and no two lanes cross the same one. So `n`
//! lanes are at least as long as the sum of the `n` least minima of `D` on those stretches.
//!
//! `D` changes by at most twice the distance moved, so with samples `h` apart,
//!
//! ```text
//! least D on the stretch >= least D at the samples - h
//! ```

use crate::geometry::{Point, polyline, tolerance};
use crate::map::labels::CutGate;
use crate::reference::{Field, path};
use crate::scene::{Component, Role};

/// Each stretch of a gate is sampled at this many points. So sampling lowers the bound by at most 1/32 of a width
/// for each lane.
const SAMPLES: usize = 32;

/// The lengths of the shortest thin paths to the doors of a component.
struct ThinPaths<'a> {
    from_source: Field<'a>,
    to_sink: Field<'a>,
    shortest: f64,
}

impl<'a> ThinPaths<'a> {
    fn new(component: &'a Component) -> Self {
        let field = |role| path::field(component, role, &[]);
        let (from_source, to_sink) = rayon::join(|| field(Role::Source), || field(Role::Sink));
        let shortest = component
            .door_edges(Role::Source)
            .map(|edge| to_sink.least_on(edge))
            .fold(f64::INFINITY, f64::min);
        Self { from_source, to_sink, shortest: shortest.max(0.0) }
    }
}

/// No `count` lanes of that width are shorter together than this. Each component comes with its bottleneck.
pub(crate) fn least_total<'a>(
    parts: impl Iterator<Item = (&'a Component, &'a [CutGate])>,
    width: f64,
    count: usize,
) -> f64 {
    let bounds =
        parts.flat_map(|(component, gates)| lower_bound(&ThinPaths::new(component), gates, width));
    let mut bounds: Vec<f64> = bounds.collect();
    bounds.sort_by(f64::total_cmp);
    // Where the bound is reached, it differs from the total length by their rounding.
    bounds.iter().take(count).fold(0.0, |sum, bound| sum + bound) * (1.0 - tolerance::TIE)
}

/// For each lane that fits the component, a least length. `n` lanes are at least as long as the `n`
/// least of these together.
///
/// Every lane crosses the bottleneck. Cut each of its gates into stretches of one lane's width:
/// no two lanes cross the same stretch, and a lane that crosses one is at least as long as the
/// shortest thin path from a source to a sink through it.
fn lower_bound(paths: &ThinPaths<'_>, gates: &[CutGate], width: f64) -> Vec<f64> {
    let ThinPaths { from_source, to_sink, shortest } = paths;
    let through = |p: Point| {
        from_source.sample(p).zip(to_sink.sample(p)).map_or(0.0, |(a, b)| a.value + b.value)
    };
    let stretches = gates.iter().flat_map(|gate| {
        let length = polyline::length(&gate.points);
        // Lanes keep half a width from a gate's ends. A loop has none.
        let (start, end) = if gate.points.first() == gate.points.last() {
            (0.0, length)
        } else {
            (width / 2.0, length - width / 2.0)
        };
        let count = ((end - start) / width + tolerance::FIT).floor() + 1.0;
        (0..count.max(0.0) as usize).map(move |index| (gate, start + index as f64 * width, end))
    });
    let least = |(gate, start, end): (&CutGate, f64, f64)| {
        let spacing = (end - start).clamp(0.0, width) / SAMPLES as f64;
        let samples = (0..SAMPLES).map(|index| {
            through(polyline::point_at(&gate.points, start + (index as f64 + 0.5) * spacing))
        });
        // Between samples, each of the two distances changes by no more than the way along the gate.
        (samples.fold(f64::INFINITY, f64::min) - spacing).max(*shortest)
    };
    stretches.map(least).collect()
}
