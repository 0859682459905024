//! Drives `gather.frag`: fills the map, a coarse version first.

use super::device::{Draw, Mode, Target, Texel, Uniform};
use super::floor::Floor;
use super::flow::{self, Reading};
use super::tasks::never_finishes;
use super::tree::{BUDGET, Tree};
use crate::geometry::Point;
use crate::map::{Grid, Raster};
use crate::{Result, progress};

/// How many pixels wide a pixel of the coarse map is.
const COARSENESS: usize = 8;

/// The side of the largest buffer that is drawn at once. Every OpenGL 3.3 driver allows this much.
const TILE: usize = 1024;

/// Fills the component's pixels from the tree's generators, with the labels that it was given.
pub(super) fn gather(tree: &Tree<'_>, reading: &Reading, raster: &mut Raster) -> Result<()> {
    let stage = tree.stage;
    let pass = Pass { tree, floor: Floor::new(stage)? };
    let tiles = stage.tiles(TILE);
    for (index, &tile) in tiles.iter().enumerate() {
        progress::step("drawing the map", index, tiles.len());
        let shift = tile.step * (COARSENESS - 1) as f64 / 2.0;
        let coarse = Grid {
            origin: tile.origin + Point::new(shift, shift),
            step: tile.step * COARSENESS as f64,
            width: tile.width.div_ceil(COARSENESS),
            height: tile.height.div_ceil(COARSENESS),
        };
        let (coarse, _) = pass.run(coarse, None)?;
        let (fine, texels) = pass.run(tile, Some(&coarse))?;
        flow::copy_out(stage, &fine, &texels, tile, reading, raster)?;
    }
    Ok(())
}

struct Pass<'a> {
    tree: &'a Tree<'a>,
    floor: Floor<'a>,
}

impl<'a> Pass<'a> {
    /// Draws until every pixel's search has finished. Returns the buffer and what it holds.
    fn run(&self, grid: Grid, coarse: Option<&Target<'_>>) -> Result<(Target<'a>, Vec<Texel>)> {
        let stage = self.tree.stage;
        let nothing = stage.context.table(&[[0.0; 4]])?;
        let mut earlier: Option<(Target<'a>, Vec<Texel>)> = None;
        for _ in 0..self.tree.most_draws() {
            let target = self.floor.target(grid)?;
            let (definitions, mut uniforms) = self.tree.bindings();
            uniforms.extend(stage.frame(grid));
            uniforms.extend([
                ("u_coarse", Uniform::Texture(coarse.map_or(&nothing, |coarse| &coarse.colour))),
                ("u_coarseness", Uniform::Int(coarse.map_or(0, |_| COARSENESS))),
                (
                    "u_state",
                    Uniform::Texture(earlier.as_ref().map_or(&nothing, |(state, _)| &state.colour)),
                ),
                ("u_resumes", Uniform::Int(earlier.is_some().into())),
                ("u_ceiling", Uniform::Float(stage.length(self.tree.range().end))),
            ]);
            target.draw(&Draw {
                work: BUDGET,
                ..Draw::screen("gather.frag", definitions, uniforms, Mode::OnFloor)
            })?;
            let texels = target.read()?;
            if texels.iter().all(|texel| texel[3] == 0.0) && self.floor.surely_covers(grid) {
                return Err(stage.context.wrote_nothing("gather.frag"));
            }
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
