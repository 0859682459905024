//! Which curves of a sketch a gate crosses, and how two opposed ones are joined the other way.

use rustc_hash::FxHashSet;

use super::sketch::Strand;
use super::{Sketch, Way};
use crate::scene::HalfEdge;

/// A sketch in which each strand knows its curve.
pub(crate) struct Curves<'a> {
    sketch: Sketch<'a>,
    /// For each half-edge, where its strands start in `strands`.
    starts: Vec<usize>,
    /// For each strand, the number of its curve, and whether that enters the strand's triangle.
    strands: Vec<(u32, bool)>,
}

/// A place where a way crosses a curve.
#[derive(Clone, Copy)]
struct CurveCrossing {
    /// How many edges the way has crossed before.
    step: usize,
    /// The strand by which the curve crosses the way's last edge.
    strand: Strand,
    /// Whether the way passes the strand in the direction of its half-edge.
    is_forwards: bool,
}

impl<'a> Curves<'a> {
    pub(crate) fn new(sketch: Sketch<'a>) -> Self {
        let mut starts = vec![0];
        sketch.counts.iter().for_each(|&n| starts.push(starts[starts.len() - 1] + n as usize));
        let strands = vec![(u32::MAX, false); starts[starts.len() - 1]];
        let mut curves = Self { sketch, starts, strands };
        // Where all curves cross an edge the same way, its rise tells which way that is.
        let mut edges: Vec<HalfEdge> = curves.sketch.triangulation.mesh.half_edges().collect();
        let Sketch { counts, rises, .. } = &curves.sketch;
        edges.retain(|&edge| counts[edge] > 0);
        edges.sort_by_key(|&edge| counts[edge] != rises[edge].unsigned_abs());
        let mut number = 0;
        for edge in edges {
            for strand in (0..curves.sketch.counts[edge]).map(|place| (edge, place)) {
                if curves.of(strand).0 == u32::MAX {
                    let enters = curves.sketch.rises[edge] < 0;
                    curves.mark(Some(strand), number, enters);
                    curves.mark(curves.sketch.twin(strand), number, !enters);
                    number += 1;
                }
            }
        }
        curves
    }

    fn of(&self, (edge, place): Strand) -> (u32, bool) {
        self.strands[self.starts[edge] + place as usize]
    }

    /// Numbers the strands of a curve from one of them on, into its triangle and beyond.
    fn mark(&mut self, mut next: Option<Strand>, number: u32, enters: bool) {
        while let Some(entry) = next.filter(|&strand| self.of(strand).0 == u32::MAX) {
            let exit = self.sketch.exit(entry);
            for ((edge, place), enters) in [(entry, enters), (exit, !enters)] {
                self.strands[self.starts[edge] + place as usize] = (number, enters);
            }
            next = self.sketch.twin(exit);
        }
    }

    /// The curves that a way must cross, in order. It starts on the edge `from`, with `gap` strands
    /// between it and that edge's origin, and ends at the origin of `to`.
    fn crossings(&self, way: &Way, mut gap: u32) -> Vec<CurveCrossing> {
        let (sketch, mut crossings) = (&self.sketch, Vec::new());
        let mut pass = |step: usize, edge: HalfEdge, from: u32, to: u32| {
            let places = (from..to).chain((to..from).rev());
            let is_forwards = from < to;
            crossings.extend(places.map(|it| CurveCrossing {
                step,
                strand: (edge, it),
                is_forwards,
            }));
        };
        for (step, [entry, exit]) in way.passages(&sketch.triangulation.mesh).enumerate() {
            let (turning, count) = (sketch.turning(entry), sketch.counts[entry]);
            let is_last = step == way.crossings.len();
            if is_last && exit != entry.previous() {
                pass(step, entry, gap, if exit == entry { 0 } else { count });
            } else if exit == entry.previous() {
                pass(step, entry, gap, gap.min(turning));
                gap = gap.min(turning);
                if is_last {
                    pass(step, exit, sketch.counts[exit] - gap, 0);
                }
            } else {
                pass(step, entry, gap, gap.max(turning));
                gap = sketch.counts[exit] - (count - gap.max(turning));
            }
        }
        crossings
    }

    /// The routes that none of some gates' ways cross.
    pub(super) fn routes_clear_of<'w>(&self, ways: impl Iterator<Item = &'w Way>) -> Vec<Way> {
        let crossings = ways.flat_map(|way| self.crossings(way, 0));
        let crossed = FxHashSet::from_iter(crossings.map(|it| self.of(it.strand).0));
        let clear = self.sketch.entries().filter(|&it| !crossed.contains(&self.of(it).0));
        clear.filter_map(|it| self.sketch.route_from(it)).collect()
    }

    /// How often a gate's way crosses one curve twice in a row. A lane need keep no distance from
    /// itself, so the gate needs a lane's width less for each.
    pub(crate) fn returns(&self, way: &Way) -> usize {
        self.repeats(&self.crossings(way, 0))
    }

    /// The same for a way that starts at a lane's strand on the edge `from`, and ends at a vertex on
    /// its left or its right.
    pub(crate) fn returns_from_lane(&self, place: u32, way: &Way, is_left: bool) -> usize {
        // It starts on the lane's far side, so that the lane itself is crossed first.
        self.repeats(&self.crossings(way, place + u32::from(is_left)))
    }

    fn repeats(&self, crossings: &[CurveCrossing]) -> usize {
        let curve = |crossing: &CurveCrossing| self.of(crossing.strand).0;
        crossings.windows(2).filter(|pair| curve(&pair[0]) == curve(&pair[1])).count()
    }

    /// Takes two opposed curves out of a gate: each turns back before it, and goes on as the other
    /// did. No level changes. Of the pairs that are next to each other there, `choice` picks one.
    /// `None` if all curves cross the gate in one direction.
    pub(crate) fn reconnected(self, way: &Way, choice: usize) -> Option<Sketch<'a>> {
        let crossings = self.crossings(way, 0);
        let descends = |it: &CurveCrossing| self.of(it.strand).1 == it.is_forwards;
        let pairs: Vec<_> =
            crossings.windows(2).filter(|it| descends(&it[0]) != descends(&it[1])).collect();
        let pair = pairs.get((pairs.len() / 2 + choice) % pairs.len().max(1))?;
        let (mut sketch, (first, second)) = (self.sketch, (pair[0], pair[1]));
        let mesh = &sketch.triangulation.mesh;

        // The second curve is followed back along the way, as far as it crosses the same edges.
        let entry = |step: usize| if step == 0 { way.from } else { way.crossings[step - 1] };
        let (mut step, mut strand) = (second.step, second.strand);
        if strand.0 != entry(step) && sketch.exit(strand).0 == entry(step) {
            strand = sketch.exit(strand);
        }
        while step > first.step
            && strand.0 == entry(step)
            && let Some(behind) = sketch.twin(strand)
        {
            let earlier = sketch.exit(behind);
            (step, strand) =
                (step - 1, if earlier.0 == entry(step - 1) { earlier } else { behind });
        }
        // If the curves meet in one triangle, both leave the edges that they share. Otherwise the first is drawn out
        // along the way to the second, and crosses each edge between them twice.
        let between = &way.crossings[first.step..step];
        let (edges, change) = if between.is_empty() {
            (sketch.shared_edges([first.strand, strand]), -2)
        } else if [strand, sketch.exit(strand)].contains(&first.strand) {
            // The way has come back to the very arc that it left. One side of it is then a closed curve, which does
            // not go out and back along the same edges.
            let is_return = |&(&out, &back): &(&HalfEdge, &HalfEdge)| mesh.twin(out) == Some(back);
            let stem = between.iter().zip(between.iter().rev()).take_while(is_return).count();
            ([between, &between[stem..between.len() - stem]].concat(), 1)
        } else {
            (between.to_vec(), 2)
        };
        for side in edges.into_iter().flat_map(|edge| [Some(edge), mesh.twin(edge)]).flatten() {
            sketch.counts[side] = sketch.counts[side].checked_add_signed(change)?;
        }
        Some(sketch)
    }
}

impl Sketch<'_> {
    /// The edges that two neighbouring curves cross together, before and after a triangle in which
    /// each has one of these strands.
    fn shared_edges(&self, strands: [Strand; 2]) -> Vec<HalfEdge> {
        let [first, second] = strands.map(|strand| [strand, self.exit(strand)]);
        let pairs = first.into_iter().flat_map(|a| second.map(|b| [a, b]));
        let (mut edges, starts) = (Vec::new(), Vec::from_iter(pairs.filter(|[a, b]| a.0 == b.0)));
        for mut pair in starts.iter().copied() {
            while pair[0].0 == pair[1].0 {
                edges.push(pair[0].0);
                let [Some(a), Some(b)] = pair.map(|strand| self.twin(strand)) else { break };
                // Two closed curves may run side by side all the way round.
                if starts.contains(&[a, b]) {
                    return edges;
                }
                pair = [self.exit(a), self.exit(b)];
            }
        }
        edges
    }
}
