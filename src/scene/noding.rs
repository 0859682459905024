//! Splits strokes wherever they meet, so that afterwards they meet only at their ends.
//!
//! No vertex of the input moves, except onto another one within the snapping distance. An exact
//! fit in the file is therefore an exact fit in the scene.

use petgraph::unionfind::UnionFind;

use super::sketch::{Purpose, Sketch, Stroke};
use crate::geometry::{Bvh, Point, Segment};
use crate::{Error, Result, limits};

/// A split can bend a stroke into a neighbour, so the work is repeated. Two rounds are usual.
const MOST_ROUNDS: usize = 32;

/// How many crossings a plan may have beyond one for each stroke.
const MOST_CROSSINGS: usize = limits::VERTICES / 10;

/// Nodes the sketch. Returns one place for each ring that crossed itself.
pub(super) fn node(sketch: &mut Sketch, snap: f64) -> Result<Vec<Point>> {
    let mut knots = Vec::new();
    let mut fresh = vec![true; sketch.strokes.len()];
    let most_points = sketch.points.len() + sketch.strokes.len() + MOST_CROSSINGS;
    for _ in 0..MOST_ROUNDS {
        let mut round = Round {
            same: Vec::new(),
            splits: Vec::new(),
            crossings: Vec::new(),
            knots: &mut knots,
            snap,
        };
        let bounds: Vec<_> =
            sketch.strokes.iter().map(|&s| sketch.segment(s).bounds().grown(snap)).collect();
        Bvh::new(bounds.iter().copied(), 6).try_pairs(|i, j| {
            if bounds[i].touches(bounds[j]) && (fresh[i] || fresh[j]) {
                round.meet(sketch, i, j);
            }
            if sketch.points.len() + round.crossings.len() > most_points || round.splits.len() > 4 * most_points {
                return Err(Error::input(format!(
                    "the shapes cross each other more than {MOST_CROSSINGS} times; merge or simplify them"
                )));
            }
            Ok(())
        })?;
        fresh = round.apply(sketch);
        if !fresh.contains(&true) {
            knots.sort_by_key(|&(ring, _)| ring);
            knots.dedup_by_key(|&mut (ring, _)| ring);
            return Ok(knots.into_iter().map(|(_, at)| at).collect());
        }
    }
    Err(Error::input("many edges nearly coincide and cannot be told apart; round the coordinates"))
}

/// What one pass over all pairs of strokes has found.
struct Round<'a> {
    same: Vec<[u32; 2]>,
    /// A stroke, and a point that it must pass through.
    splits: Vec<(usize, u32)>,
    crossings: Vec<Point>,
    knots: &'a mut Vec<(u32, Point)>,
    snap: f64,
}

impl Round<'_> {
    fn meet(&mut self, sketch: &Sketch, i: usize, j: usize) {
        let (s, t) = (sketch.strokes[i], sketch.strokes[j]);
        let touches = self.ends_on(sketch, s, j) | self.ends_on(sketch, t, i);
        let (u, v) = (sketch.segment(s), sketch.segment(t));
        if touches || !u.crosses(v) {
            return;
        }
        let at = crossing(u, v);
        let point = (sketch.points.len() + self.crossings.len()) as u32;
        self.crossings.push(at);
        self.splits.extend([(i, point), (j, point)]);
        if let (Purpose::Outline(ring), true) = (s.purpose, s.purpose == t.purpose) {
            self.knots.push((ring, at));
        }
    }

    /// Records each end of `stroke` that lies on the stroke numbered `other`.
    fn ends_on(&mut self, sketch: &Sketch, stroke: Stroke, other: usize) -> bool {
        let (ends, segment) = (sketch.strokes[other].ends, sketch.segment(sketch.strokes[other]));
        let (bounds, mut touches) = (segment.bounds().grown(self.snap), false);
        for end in stroke.ends {
            let p = sketch.points[end as usize];
            if ends.contains(&end) {
                touches = true;
            } else if bounds.contains(p) && segment.distance(p) <= self.snap {
                touches = true;
                match ends.into_iter().find(|&e| sketch.points[e as usize].distance(p) <= self.snap)
                {
                    Some(twin) => self.same.push([end, twin]),
                    None => self.splits.push((other, end)),
                }
            }
        }
        touches
    }

    /// Rewrites the strokes, and returns for each whether it must be looked at again.
    fn apply(mut self, sketch: &mut Sketch) -> Vec<bool> {
        sketch.points.append(&mut self.crossings);
        let mut groups = UnionFind::<u32>::new(sketch.points.len());
        for [a, b] in self.same {
            groups.union(a, b);
        }
        // The earliest point stands for its group: a vertex of the input before any crossing.
        let mut earliest = vec![u32::MAX; sketch.points.len()];
        let kept: Vec<u32> = (0..sketch.points.len() as u32)
            .map(|point| {
                let first = &mut earliest[groups.find_mut(point) as usize];
                *first = point.min(*first);
                *first
            })
            .collect();

        let along = |&(stroke, point): &(usize, u32)| {
            sketch.segment(sketch.strokes[stroke]).project(sketch.points[point as usize])
        };
        self.splits.sort_by(|a, b| {
            a.0.cmp(&b.0).then_with(|| along(a).total_cmp(&along(b))).then(a.1.cmp(&b.1))
        });
        let mut splits = self.splits.iter().peekable();
        let (mut strokes, mut fresh) = (Vec::with_capacity(sketch.strokes.len()), Vec::new());
        for (index, stroke) in sketch.strokes.iter().enumerate() {
            let inner = std::iter::from_fn(|| {
                splits.next_if(|split| split.0 == index).map(|split| split.1)
            });
            let mut from = kept[stroke.ends[0] as usize];
            for to in inner.chain([stroke.ends[1]]).map(|point| kept[point as usize]) {
                if to != from {
                    let piece = Stroke { ends: [from, to], purpose: stroke.purpose };
                    fresh.push(sketch.segment(piece) != sketch.segment(*stroke));
                    strokes.push(piece);
                }
                from = to;
            }
        }
        sketch.strokes = strokes;
        fresh
    }
}

/// Where two segments cross. A coordinate that one of them keeps constant is kept exactly.
fn crossing(u: Segment, v: Segment) -> Point {
    // The shorter one loses less to rounding.
    let (u, v) = if u.length() <= v.length() { (u, v) } else { (v, u) };
    let t = u.meet(v);
    let at = u.at(if t.is_finite() { t.clamp(0.0, 1.0) } else { 0.5 });
    Point::new(if v.a.x == v.b.x { v.a.x } else { at.x }, if v.a.y == v.b.y { v.a.y } else { at.y })
}
