//! Drives `gather.frag`: fills the map from a short list of generators for each tile of pixels.
//!
//! The lists are made from coarse to fine. One tile covers all pixels and has every generator as a
//! candidate; `cull` hands them down to its quarters, and so on. Neighbouring pixels thus share
//! nearly all of the search for their parents, and of the test of their sight.

use super::ceilings::Ceilings;
use super::cull::{BATCH, Candidate, Culler};
use super::device::{Draw, Mode, Target, Texel, Uniform, Uniforms};
use super::floor::FloorMesh;
use super::flow::{self, Decoding};
use super::tasks::never_finishes;
use super::tree::{BUDGET, Tree};
use crate::map::{Grid, Raster};
use crate::{Result, progress};

/// The side of the smallest tiles, in pixels. Smaller ones cost more to cull than they save, and larger
/// ones leave each pixel a longer list. Set by trial; it affects only speed.
const FINEST: usize = 8;

/// The side of the largest buffer that is drawn at once. Every OpenGL 3.3 driver allows this much.
const LARGEST: usize = 1024;

/// Fills the component's pixels from the tree's generators, which have these labels.
pub(super) fn gather(
    tree: &Tree<'_>,
    labels: &[f64],
    decoding: &Decoding,
    raster: &mut Raster,
) -> Result<()> {
    let scaled = tree.scaled;
    let (mut entries, mut at_corners) =
        (Vec::new(), vec![f64::INFINITY; scaled.component.corners.len()]);
    for (generator, &label) in tree.generators.iter().zip(labels) {
        let [x, y, z] = generator.opening;
        entries.extend([scaled.segment(generator.shape), [x, y, z, scaled.length(label)]]);
        if let Some(corner) = generator.corner {
            at_corners[corner] = label;
        }
    }
    let generators = scaled.context.table(&entries)?;
    let floor = FloorMesh::with_labels(scaled, |corner| at_corners[corner])?;
    // In the hierarchy's order, so that fragments that run side by side search alike.
    let reached = tree.index.items.iter().filter(|&&item| labels[item as usize].is_finite());
    let blockers = [0.0, tree.blocker_count as f32];
    let all: Vec<Candidate> = reached
        .map(|&generator| Candidate { generator, tile: [0, 0], blockers, least: f32::MIN })
        .collect();

    let grids = scaled.tiles(LARGEST);
    for (index, &grid) in grids.iter().enumerate() {
        progress::step("drawing the map", index, grids.len());
        let side = grid.width.max(grid.height).next_power_of_two().max(FINEST);
        let ceilings = Ceilings::new(tree, &floor, grid, side)?;
        let pass =
            GatherPass { culler: Culler { tree, generators: &generators, ceilings }, decoding };
        pass.fill(side, side, &all, raster)?;
    }
    Ok(())
}

struct GatherPass<'a> {
    culler: Culler<'a>,
    decoding: &'a Decoding,
}

impl<'a> GatherPass<'a> {
    /// Fills one square of `block` pixels a side, from the candidates of its tiles of `side` pixels.
    /// Where those are very many, its quarters take turns, which bounds the memory.
    fn fill(
        &self,
        block: usize,
        side: usize,
        candidates: &[Candidate],
        raster: &mut Raster,
    ) -> Result<()> {
        if candidates.is_empty() {
            Ok(())
        } else if side == FINEST {
            self.paint(block, candidates, raster)
        } else if candidates.len() > BATCH && block > side {
            let half = block / 2;
            candidates
                .chunk_by(|a, b| corner_of(half, a, side) == corner_of(half, b, side))
                .try_for_each(|quarter| self.fill(half, side, quarter, raster))
        } else {
            let finer = self.culler.hand_down(side / 2, candidates)?;
            self.fill(block, side / 2, &finer, raster)
        }
    }

    /// Fills one square of `block` pixels a side from the candidates of its smallest tiles.
    fn paint(&self, block: usize, candidates: &[Candidate], raster: &mut Raster) -> Result<()> {
        let (scaled, whole) = (self.culler.tree.scaled, self.culler.ceilings.grid);
        let corner @ [column, row] = corner_of(block, &candidates[0], FINEST);
        let grid = Grid {
            origin: whole.centre(column, row),
            width: block.min(whole.width - column),
            height: block.min(whole.height - row),
            ..whole
        };
        let columns = block / FINEST;
        let (lists, entries) = sorted_lists(candidates, columns);
        let (lists, entries) = (scaled.context.table(&lists)?, scaled.context.table(&entries)?);
        let mut uniforms = scaled.frame(grid);
        uniforms.extend([
            ("u_candidates", Uniform::Texture(&entries)),
            ("u_lists", Uniform::Texture(&lists)),
            ("u_columns", Uniform::Int(columns)),
            ("u_floor", Uniform::Texture(self.culler.ceilings.of(1))),
            ("u_corner", Uniform::Vec2(corner.map(|index| index as f32))),
        ]);
        let (map, texels) = self.search(grid, &uniforms)?;
        flow::copy_out(scaled, &map, &texels, grid, self.decoding, raster)
    }

    /// Draws until every pixel's search has finished. Returns the buffer and what it holds.
    fn search(&self, grid: Grid, lists: &Uniforms<'_>) -> Result<(Target<'a>, Vec<Texel>)> {
        let Culler { tree, generators, .. } = self.culler;
        let mut earlier: Option<(Target<'a>, Vec<Texel>)> = None;
        for _ in 0..tree.most_draws() {
            let target = tree.scaled.context.target(grid.width, grid.height)?;
            let state = earlier.as_ref().map_or(generators, |(state, _)| &state.colour);
            let (definitions, mut uniforms) = self.culler.bindings(FINEST);
            uniforms.extend(lists.iter().copied());
            uniforms.extend([
                ("u_state", Uniform::Texture(state)),
                ("u_resumes", Uniform::Int(earlier.is_some().into())),
            ]);
            target.draw(&Draw {
                work: BUDGET,
                ..Draw::screen("gather.frag", definitions, uniforms, Mode::Plain)
            })?;
            let texels = target.read_written("gather.frag")?;
            if !texels.iter().any(|texel| texel[3] < 0.0) {
                return Ok((target, texels));
            }
            if earlier.is_some_and(|(_, before)| {
                bytemuck::cast_slice::<_, u8>(&before) == bytemuck::cast_slice::<_, u8>(&texels)
            }) {
                break;
            }
            earlier = Some((target, texels));
        }
        Err(never_finishes("gather.frag"))
    }
}

/// The first pixel of the square of `block` pixels a side that holds a candidate's tile.
fn corner_of(block: usize, candidate: &Candidate, side: usize) -> [usize; 2] {
    candidate.tile.map(|index| usize::from(index) * side / block * block)
}

/// The tables `u_lists` and `u_candidates` for a square of tiles with that many columns.
fn sorted_lists(candidates: &[Candidate], columns: usize) -> (Vec<Texel>, Vec<Texel>) {
    let mut lists = vec![[0.0; 4]; columns * columns];
    let mut entries: Vec<Texel> = Vec::with_capacity(candidates.len());
    for list in candidates.chunk_by(|a, b| a.tile == b.tile) {
        let (first, [column, row]) =
            (entries.len(), list[0].tile.map(|index| usize::from(index) % columns));
        entries.extend(list.iter().map(|candidate| candidate.entry(candidate.least)));
        entries[first..].sort_unstable_by(|a, b| a[3].total_cmp(&b[3]));
        lists[row * columns + column] = [first as f32, entries.len() as f32, 0.0, 0.0];
    }
    (lists, entries)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::gl::testing::{assert_map, flow_map, labelled, on_stage};

    #[test]
    fn each_pixel_has_the_lowest_cone() {
        on_stage(|scaled| {
            let ((tree, labels), mut raster) = (labelled(scaled), Raster::new(scaled.grid));
            gather(&tree, &labels, &Decoding::paths(), &mut raster).unwrap();
            assert_map(&raster, flow_map);
        });
    }

    #[test]
    fn each_tile_has_its_candidates_with_the_lowest_first() {
        let candidate =
            |generator, tile, least| Candidate { generator, tile, blockers: [0.0; 2], least };
        let (lists, entries) = sorted_lists(
            &[candidate(7, [3, 2], 0.5), candidate(8, [3, 2], 0.25), candidate(9, [2, 3], 0.0)],
            2,
        );
        assert_eq!(
            Vec::from_iter(lists.iter().map(|it| [it[0], it[1]])),
            [[0.0, 0.0], [0.0, 2.0], [2.0, 3.0], [0.0, 0.0]]
        );
        assert_eq!(Vec::from_iter(entries.iter().map(|it| it[0])), [8.0, 7.0, 9.0]);
    }
}
