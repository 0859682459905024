//! Drives `ceiling.frag` and `coarsen.frag`: upper bounds on the map, for pixels and for square tiles
//! of every side that is a power of two. `cull` drops a generator whose lower bound on a tile is above
//! the tile's ceiling. The formulas head the two shaders.

use super::device::{Draw, Mode, Target, Texture, Uniform};
use super::floor::FloorMesh;
use super::tasks::FOUND;
use super::tree::Tree;
use crate::Result;
use crate::map::Grid;

pub(super) struct Ceilings<'a> {
    pub(super) grid: Grid,
    /// For tiles of 1, 2, 4, ... pixels.
    levels: Vec<Target<'a>>,
}

impl<'a> Ceilings<'a> {
    /// The ceilings of tiles with a side of up to `largest` pixels. `floor` has the tree's labels.
    pub(super) fn new(
        tree: &Tree<'a>,
        floor: &FloorMesh<'a>,
        grid: Grid,
        largest: usize,
    ) -> Result<Self> {
        let (scaled, (definitions, mut uniforms)) = (tree.scaled, tree.bindings());
        uniforms.extend(scaled.frame(grid));
        let pixels = scaled.context.target(grid.width, grid.height)?;
        pixels.draw(&Draw {
            work: tree.node_cost(),
            ..floor.shaded("ceiling.frag", definitions, uniforms.clone())
        })?;

        let (mut levels, mut has_floor) = (vec![pixels], false);
        for side in (1..=largest.ilog2()).map(|level| 1 << level) {
            // Powers of two, as for tables.
            let [columns, rows] =
                [grid.width, grid.height].map(|size| size.div_ceil(side).next_power_of_two());
            let tiles = scaled.context.target(columns, rows)?;
            let mut uniforms = uniforms.clone();
            uniforms.extend([
                ("u_quarters", Uniform::Texture(&levels[levels.len() - 1].colour)),
                ("u_side", Uniform::Int(side)),
            ]);
            tiles.draw(&Draw {
                work: 2 * tree.node_cost(),
                ..Draw::screen("coarsen.frag", definitions, uniforms, Mode::Plain)
            })?;
            has_floor = tiles.read_written("coarsen.frag")?.iter().any(|texel| texel[3] == FOUND);
            levels.push(tiles);
        }
        if !has_floor && floor.surely_covers(grid) {
            return Err(scaled.context.wrote_nothing("ceiling.frag"));
        }
        Ok(Self { grid, levels })
    }

    /// The ceilings of the tiles with that side.
    pub(super) fn of(&self, side: usize) -> &Texture<'a> {
        &self.levels[side.ilog2() as usize].colour
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::gl::testing::{ERROR, block, flow_map, labelled, on_stage};

    #[test]
    fn no_ceiling_is_below_the_map_or_a_diagonal_above_it() {
        on_stage(|scaled| {
            let (tree, labels) = labelled(scaled);
            let floor = FloorMesh::with_labels(scaled, |corner| labels[corner]).unwrap();
            let pixels =
                Ceilings::new(&tree, &floor, scaled.grid, 16).unwrap().levels[0].read().unwrap();
            for (index, p) in scaled.grid.pixels_in(scaled.grid.bounds()) {
                let [.., ceiling, flag] = pixels[index];
                assert_eq!(flag == FOUND, !block().contains(p));
                let excess = scaled.length_back(ceiling) - flow_map(p);
                assert!(flag != FOUND || (-ERROR..2.0 * scaled.unit).contains(&excess), "{p}");
            }
        });
    }
}
