//! The advice on what would give one more lane, in words.

use flowlanes::{Error, Gate, Lanes, Point, Scene, Widening};

use super::console::{self, count, number};

/// The advice for some lanes. They stand even if there is none to give.
pub(super) fn advice(scene: &Scene, lanes: &Lanes) -> Option<Widening> {
    scene.widening(lanes).unwrap_or_else(|error| {
        console::tell("note", &failure(&error));
        None
    })
}

pub(super) fn failure(error: &Error) -> String {
    format!("there is no advice on what to widen: {error}")
}

pub(super) fn lines(widening: &Widening, lanes: &Lanes) -> [String; 2] {
    let Widening { points, width, by, adds_lane, next_bottleneck, .. } = widening;
    let nearest = format!(
        "nearest to another lane: {}, which must widen by {}, from {} to {}",
        place(points),
        number(*by),
        number(*width),
        number(width + by)
    );
    let verdict = match adds_lane {
        Some(true) if lanes.count == lanes.max_count => {
            format!("that would add a lane, making {}", lanes.max_count + 1)
        }
        Some(true) => format!("that would make room for {} in all", lanes.max_count + 1),
        Some(false) => {
            format!("that alone would add no lane: {}", other_cut(next_bottleneck, lanes))
        }
        None => {
            "that may add a lane: no other cut was found to bind, but with doors that lie as these \
                 do, fewer lanes may fit than a cut holds"
                .into()
        }
    };
    [nearest, verdict]
}

fn place(gate: &[Point]) -> String {
    match gate {
        [first, .., last] if first != last => format!("the gate from {first} to {last}"),
        _ => format!("the loop through {}", gate[0]),
    }
}

/// Names the cut by its gate that is furthest from the bottleneck.
fn other_cut(cut: &[Gate], lanes: &Lanes) -> String {
    let shown = cut.iter().max_by(|a, b| distance(a, lanes).total_cmp(&distance(b, lanes)));
    format!(
        "another cut, of {}, would bind{}",
        count(cut.len(), "gate"),
        shown.map_or_else(String::new, |gate| format!(", with {}", place(&gate.points)))
    )
}

/// How far the gate's start is from the ends of the bottleneck's gates.
fn distance(gate: &Gate, lanes: &Lanes) -> f64 {
    let corners = lanes.bottleneck.iter().flat_map(|old| &old.points);
    corners.map(|corner| corner.distance(gate.points[0])).fold(f64::INFINITY, f64::min)
}
