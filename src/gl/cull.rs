//! Drives `cull.frag`: from the generators that may be a parent in a tile, those of its quarters.
//!
//! Invariant: the parent of every pixel of a tile is among the tile's candidates, and every edge
//! that blocks a ray from a candidate to one of those pixels is in the candidate's `blockers`.

use super::ceilings::Ceilings;
use super::device::{Draw, Mode, TABLE_WIDTH, Texel, Texture, Uniform, Uniforms};
use super::tasks::FOUND;
use super::tree::Tree;
use crate::Result;

/// The `CULL_BUDGET` of `cull.frag`: how many nodes one fragment may visit.
const CULL_BUDGET: usize = 256;

/// How many candidates one buffer takes: at four pixels each, the 1024 × 1024 that every OpenGL 3.3
/// driver allows.
pub(super) const BATCH: usize = 1 << 18;

/// A generator that may be the parent of some pixel of a tile.
#[derive(Clone, Copy)]
pub(super) struct Candidate {
    pub(super) generator: u32,
    /// The tile's column and row, among the tiles of its size.
    pub(super) tile: [u16; 2],
    /// The first node of the blockers' hierarchy that matters, and the one after the last.
    pub(super) blockers: [f32; 2],
    /// A lower bound on its value at each pixel of the tile, less the offset from there to the tile's centre.
    pub(super) least: f32,
}

impl Candidate {
    /// Its entry in a table, with one more number.
    pub(super) fn entry(&self, last: f32) -> Texel {
        [self.generator as f32, self.blockers[0], self.blockers[1], last]
    }
}

/// What candidates are judged by.
pub(super) struct Culler<'a> {
    pub(super) tree: &'a Tree<'a>,
    /// The table `u_generators`.
    pub(super) generators: &'a Texture<'a>,
    pub(super) ceilings: Ceilings<'a>,
}

impl Culler<'_> {
    /// The candidates of the tiles with that side, from those of the tiles with twice the side. Both
    /// are grouped by tile, and the quarters of a tile follow each other.
    pub(super) fn hand_down(
        &self,
        side: usize,
        candidates: &[Candidate],
    ) -> Result<Vec<Candidate>> {
        let mut verdicts = Vec::with_capacity(4 * candidates.len());
        for batch in candidates.chunks(BATCH) {
            verdicts.extend(&self.verdicts(side, batch)?[..4 * batch.len()]);
        }
        let (mut kept, mut verdicts) = (Vec::new(), verdicts.as_chunks::<4>().0);
        for list in candidates.chunk_by(|a, b| a.tile == b.tile) {
            let [column, row] = list[0].tile.map(|index| 2 * index);
            let tiles =
                [[column, row], [column + 1, row], [column, row + 1], [column + 1, row + 1]];
            for (quarter, tile) in tiles.into_iter().enumerate() {
                for (&Candidate { generator, .. }, verdict) in list.iter().zip(verdicts) {
                    let [first, end, least, status]: Texel = verdict[quarter];
                    if status == FOUND {
                        kept.push(Candidate { generator, tile, blockers: [first, end], least });
                    }
                }
            }
            verdicts = &verdicts[list.len()..];
        }
        Ok(kept)
    }

    /// The definitions and the uniforms that `gather.frag` shares, for tiles with that side.
    pub(super) fn bindings(&self, side: usize) -> (&'static [&'static str], Uniforms<'_>) {
        let (definitions, mut uniforms) = self.tree.bindings();
        uniforms.extend([
            ("u_generators", Uniform::Texture(self.generators)),
            ("u_ceilings", Uniform::Texture(self.ceilings.of(side))),
            ("u_side", Uniform::Int(side)),
        ]);
        (definitions, uniforms)
    }

    /// The shader's four verdicts on each candidate.
    fn verdicts(&self, side: usize, candidates: &[Candidate]) -> Result<Vec<Texel>> {
        let scaled = self.tree.scaled;
        let entries = candidates.iter().map(|candidate| {
            let [column, row] = candidate.tile.map(usize::from);
            candidate.entry((row * TABLE_WIDTH + column) as f32)
        });
        let table = scaled.context.table(&entries.collect::<Vec<_>>())?;
        let target = scaled.context.list_target(4 * candidates.len())?;
        let (definitions, mut uniforms) = self.bindings(side);
        uniforms.extend(scaled.frame(self.ceilings.grid));
        uniforms.extend([
            ("u_candidates", Uniform::Texture(&table)),
            ("u_candidate_count", Uniform::Int(candidates.len())),
        ]);
        target.draw(&Draw {
            work: CULL_BUDGET + self.tree.node_cost(),
            ..Draw::screen("cull.frag", definitions, uniforms, Mode::Plain)
        })?;
        target.read_written("cull.frag")
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::gl::floor::FloorMesh;
    use crate::gl::testing::{corner_at, labelled, on_stage};

    #[test]
    fn a_generator_that_is_above_the_ceiling_everywhere_is_dropped() {
        on_stage(|scaled| {
            let (tree, labels) = labelled(scaled);
            let [bottom, top] =
                [(0.0, 0.0), (8.0, 4.0)].map(|(x, y)| corner_at(scaled.component, x, y).index());
            let entries = tree.generators.iter().enumerate().flat_map(|(number, it)| {
                let ([x, y, z], label) =
                    (it.opening, if number == top { 50.0 } else { labels[number] });
                [scaled.segment(it.shape), [x, y, z, scaled.length(label)]]
            });
            let generators = &scaled.context.table(&Vec::from_iter(entries)).unwrap();
            let floor = FloorMesh::with_labels(scaled, |corner| labels[corner]).unwrap();
            let ceilings = Ceilings::new(&tree, &floor, scaled.grid, 16).unwrap();
            let blockers = [0.0, tree.blocker_count as f32];
            let all = [bottom, top].map(|it| Candidate {
                generator: it as u32,
                tile: [0, 0],
                blockers,
                least: f32::MIN,
            });
            let kept = Culler { tree: &tree, generators, ceilings }.hand_down(8, &all).unwrap();
            // The floor has the two lower quarters.
            let kept = Vec::from_iter(kept.iter().map(|it| (it.generator as usize, it.tile)));
            assert_eq!(kept, [(bottom, [0, 0]), (bottom, [1, 0])]);
        });
    }
}
