//! Drives `flow.frag`, and copies a finished buffer into the raster.

use super::device::{Draw, Mode, Target, Texel, Uniform};
use super::scaled::ScaledComponent;
use crate::Result;
use crate::geometry::Point;
use crate::map::labels::Labels;
use crate::map::{Fold, Grid, Raster};

/// How a buffer's parents and distances become a raster's directions and distances.
pub(super) struct Decoding {
    /// The cosine and the sine of the turn from the map's gradient to the flow: a half turn in a path
    /// map, and in a flow map a quarter turn, clockwise if labels rise from the bottom.
    turn: [f32; 2],
    fold: Fold,
}

impl Decoding {
    pub(super) fn paths() -> Self {
        Self { turn: [-1.0, 0.0], fold: Fold::default() }
    }

    pub(super) fn flow(labels: &Labels<'_>) -> Self {
        Self { turn: [0.0, -labels.rule.orientation as f32], fold: Fold::new(labels) }
    }
}

/// `map` has the pixels `tile`, a part of the raster's, and holds `texels`.
pub(super) fn copy_out(
    scaled: ScaledComponent<'_>,
    map: &Target<'_>,
    texels: &[Texel],
    tile: Grid,
    decoding: &Decoding,
    raster: &mut Raster,
) -> Result<()> {
    let target = scaled.context.target(tile.width, tile.height)?;
    let mut uniforms = scaled.frame(tile);
    uniforms.extend([
        ("u_map", Uniform::Texture(&map.colour)),
        ("u_turn", Uniform::Vec2(decoding.turn)),
    ]);
    target.draw(&Draw::screen("flow.frag", &[], uniforms, Mode::Plain))?;
    let flows = target.read_written("flow.frag")?;

    let corner = (tile.origin - raster.grid.origin) / tile.step;
    let first = corner.y.round() as usize * raster.grid.width + corner.x.round() as usize;
    for (row, (texels, flows)) in
        texels.chunks(tile.width).zip(flows.chunks(tile.width)).enumerate()
    {
        for (index, (&[x, y, distance, flag], flow)) in
            (first + row * raster.grid.width..).zip(texels.iter().zip(flows))
        {
            if flag == 1.0 {
                raster.distance[index] = decoding.fold.stored(scaled.length_back(distance));
                raster.parent[index] = scaled.point_back(x, y);
                raster.flow[index] = Point::new(flow[0].into(), flow[1].into());
            }
        }
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Start;
    use crate::gl::Tuned;
    use crate::gl::testing::{ERROR, on_stage};
    use crate::map::Mapper;
    use crate::map::labels::solve;
    use crate::testing::assert_near;

    #[test]
    fn the_flow_runs_to_the_sink_whichever_wall_the_map_starts_from() {
        on_stage(|scaled| {
            for (start, y) in [(Start::Bottom, 0.25), (Start::Top, 3.75)] {
                let (mut engine, mut raster) = (
                    Tuned::new(scaled.context, scaled.component, scaled.grid).unwrap(),
                    Raster::new(scaled.grid),
                );
                let mut labels = solve(scaled.component, &mut engine, None, start).unwrap().labels;
                engine.paint_flow(&mut labels, &mut raster).unwrap();
                let pixel = scaled.grid.index_at(Point::new(1.25, y)).unwrap();
                assert_near(raster.flow[pixel].distance(Point::new(1.0, 0.0)), 0.0, ERROR);
                assert_near(raster.parent[pixel].distance(Point::new(1.25, y.round())), 0.0, ERROR);
            }
        });
    }
}
