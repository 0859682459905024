//! Drives `flow.frag`, and copies a finished buffer into the raster.

use super::device::{Draw, Mode, Target, Texel, Uniform};
use super::stage::Stage;
use crate::Result;
use crate::geometry::Point;
use crate::labels::Rule;
use crate::map::{Grid, Raster};

/// How a buffer's parents and distances are to be read.
#[derive(Clone, Copy)]
pub(super) struct Reading {
    /// The cosine and the sine of the turn from "away from the parent" to the flow.
    turn: [f32; 2],
    period: f64,
}

impl Reading {
    pub(super) const PATHS: Self = Self { turn: [-1.0, 0.0], period: 0.0 };

    pub(super) fn flow(rule: Rule) -> Self {
        Self { turn: [0.0, -rule.orientation as f32], period: rule.period }
    }
}

/// `map` has the pixels `tile`, a part of the raster's, and holds `texels`.
pub(super) fn copy_out(
    stage: Stage<'_>,
    map: &Target<'_>,
    texels: &[Texel],
    tile: Grid,
    reading: Reading,
    raster: &mut Raster,
) -> Result<()> {
    let target = stage.context.target(tile.width, tile.height)?;
    let mut uniforms = stage.frame(tile);
    uniforms.extend([
        ("u_map", Uniform::Texture(&map.colour)),
        ("u_turn", Uniform::Vec2(reading.turn)),
    ]);
    target.draw(&Draw::screen("flow.frag", &[], uniforms, Mode::Plain))?;

    let corner = (tile.origin - raster.grid.origin) / tile.step;
    let first = corner.y.round() as usize * raster.grid.width + corner.x.round() as usize;
    for (row, (texels, flows)) in
        texels.chunks(tile.width).zip(target.read(tile.height).chunks(tile.width)).enumerate()
    {
        for (index, (&[x, y, distance, flag], flow)) in
            (first + row * raster.grid.width..).zip(texels.iter().zip(flows))
        {
            if flag > 0.0 {
                let distance = stage.length_back(distance);
                raster.distance[index] = if reading.period > 0.0 {
                    distance.rem_euclid(reading.period)
                } else {
                    distance
                };
                raster.parent[index] = stage.point_back(x, y);
                raster.flow[index] = Point::new(flow[0].into(), flow[1].into());
            }
        }
    }
    Ok(())
}
