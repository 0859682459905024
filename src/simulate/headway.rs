//! How far apart along a lane discs must be so that none ever touches another.
//!
//! On a straight lane that is `2r`. Round a bend the chord is shorter than the way, and where a lane
//! doubles back, discs that are far apart along it can meet.

use crate::geometry::{Bvh, Point, Segment, polyline};

/// Halving an interval this often leaves nothing of it.
const HALVINGS: usize = 48;

/// The least spacing of which no multiple brings two points of the lane nearer than `width`.
pub(super) fn headway(lane: &[Point], width: f64) -> f64 {
    let pieces: Vec<Segment> = polyline::segments(lane).collect();
    let starts = polyline::marks(lane);
    let index = Bvh::new(pieces.iter().map(|piece| piece.bounds()), 4);
    let mut lags = Vec::new();
    for (i, &piece) in pieces.iter().enumerate() {
        for j in index.search(|_, rect| piece.nears(rect, width)).filter(|&j| j > i) {
            let shift = starts[j] - starts[i];
            lags.extend(
                close_lags(piece, pieces[j], width).map(|(low, high)| (low + shift, high + shift)),
            );
        }
    }
    let mut spacing = width;
    loop {
        let hit = |&(low, high): &(f64, f64)| {
            let multiple = (low / spacing).floor().max(0.0) + 1.0;
            (multiple * spacing < high * (1.0 - 1e-12)).then_some(high / multiple)
        };
        match lags.iter().filter_map(hit).reduce(f64::max) {
            Some(wider) => spacing = wider,
            None => return spacing,
        }
    }
}

/// The range of `t - s` for which the point `t` along `second` can be nearer than `width` to the
/// point `s` along `first`. The least distance is convex in that lag, so it is one range.
fn close_lags(first: Segment, second: Segment, width: f64) -> Option<(f64, f64)> {
    let bridge = Some(first.bridge(second)).filter(|bridge| bridge.length() < width)?;
    let (u, v) = (first.vector().unit(), second.vector().unit());
    let is_close = |lag: f64| {
        let offset = |s: f64| (second.a + v * (s + lag)) - (first.a + u * s);
        Segment::new(offset((-lag).max(0.0)), offset(first.length().min(second.length() - lag)))
            .distance(Point::default())
            < width
    };
    let edge = |mut outside: f64| {
        let mut inside = bridge.b.distance(second.a) - bridge.a.distance(first.a);
        for _ in 0..HALVINGS {
            let middle = (inside + outside) / 2.0;
            *if is_close(middle) { &mut inside } else { &mut outside } = middle;
        }
        outside
    };
    Some((edge(-first.length()), edge(second.length())))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_straight_lane_needs_one_width() {
        let lane = [[0.0, 0.0], [4.0, 0.0], [9.0, 0.0]].map(Point::from);
        assert!((headway(&lane, 1.0) - 1.0).abs() < 1e-9);
    }

    #[test]
    fn a_right_angle_needs_the_square_root_of_two() {
        let lane = [[0.0, 0.0], [5.0, 0.0], [5.0, 5.0]].map(Point::from);
        assert!((headway(&lane, 1.0) - 2_f64.sqrt()).abs() < 1e-9);
    }

    #[test]
    fn an_arc_needs_the_arc_over_a_chord_of_one_width() {
        let lane: Vec<Point> =
            (0..=300).map(|step| Point::from_angle(f64::from(step) / 100.0)).collect();
        assert!((headway(&lane, 1.0) - 2.0 * 0.5_f64.asin()).abs() < 1e-4);
    }
}
