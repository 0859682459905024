//! Replaces references to blocks by what they draw.
//!
//! A few lines can nest blocks so that they draw billions of vertices. So the drawing is first
//! measured, which visits each block at most twice, and only then drawn.

use std::collections::{BTreeMap, BTreeSet};

use super::affine::{Affine, from_above};
use super::clip::clipped;
use super::drawing::{Block, Drawing};
use super::layers::LayerId;
use crate::LayerRole;
use crate::formats::shape::Shape;
use crate::{Error, Point, Result, limits};

/// What the drawing shows.
pub(super) struct Expanded<'a> {
    /// For each layer, all that is drawn on it if it has a role.
    pub(super) shapes: Vec<Shape>,
    /// The blocks that are referred to.
    pub(super) used_blocks: BTreeSet<&'a str>,
    /// What was left out on layers with a role, and how often.
    pub(super) unread: BTreeMap<String, usize>,
}

/// How much a block draws.
#[derive(Clone, Copy, Default)]
struct Size {
    /// Its vertices, and one for each entity that drawing it passes over; 0 if it draws nothing.
    work: usize,
    /// How deep it nests other blocks.
    depth: usize,
}

struct Expander<'a> {
    drawing: &'a Drawing,
    /// By a block's name, and whether the reference's layer has a role. `None` while it is measured.
    sizes: BTreeMap<(&'a str, bool), Option<Size>>,
    unread: BTreeMap<String, usize>,
}

pub(super) fn expand(drawing: &Drawing) -> Result<Expanded<'_>> {
    let mut expander = Expander { drawing, sizes: BTreeMap::new(), unread: BTreeMap::new() };
    expander.measure(&drawing.model, LayerId::ZERO, 0)?;
    let mut shapes = vec![Shape::default(); drawing.layers.list.len()];
    expander.draw(&drawing.model, LayerId::ZERO, Affine::IDENTITY, &[], &mut shapes);
    let used_blocks = expander.sizes.into_keys().map(|(name, _)| name).collect();
    Ok(Expanded { shapes, used_blocks, unread: expander.unread })
}

pub(super) fn is_in_range(p: Point) -> bool {
    p.x.abs() <= limits::COORDINATE && p.y.abs() <= limits::COORDINATE
}

fn too_deep() -> Error {
    Error::input(format!("blocks are nested more than {} deep", limits::NESTING))
}

impl<'a> Expander<'a> {
    fn measure(&mut self, block: &'a Block, outer: LayerId, depth: usize) -> Result<Size> {
        let layers = &self.drawing.layers;
        for ((layer, what), count) in &block.unread {
            if layers.is_used(layer.within(outer)) {
                *self.unread.entry(what.clone()).or_default() += count;
            }
        }
        let shown = block.figures.iter().filter(|(layer, _)| layers.is_used(layer.within(outer)));
        let mut size =
            Size { work: shown.map(|(_, figure)| figure.vertex_count()).sum(), depth: 0 };
        for insert in &block.inserts {
            let inner = self.measure_named(&insert.name, insert.layer.within(outer), depth + 1)?;
            size.work = size.work.saturating_add(inner.work.saturating_mul(insert.count()));
            size.depth = size.depth.max(inner.depth + 1);
            if size.depth > limits::NESTING {
                return Err(too_deep());
            }
            if size.work > limits::VERTICES {
                return Err(Error::input(format!(
                    "the copies of the block \"{}\" take the drawing beyond the limit of {} vertices",
                    insert.name,
                    limits::VERTICES
                )));
            }
        }
        if size.work > 0 {
            size.work += block.figures.len() + block.inserts.len();
        }
        Ok(size)
    }

    fn measure_named(&mut self, name: &'a str, layer: LayerId, depth: usize) -> Result<Size> {
        let key = (name, self.drawing.layers.is_used(layer));
        match (self.sizes.get(&key), self.drawing.blocks.get(name)) {
            (Some(&Some(size)), _) => Ok(size),
            (Some(None), _) => Err(Error::input(format!("the block \"{name}\" contains itself"))),
            _ if depth > limits::NESTING => Err(too_deep()),
            (None, None) => {
                let what = format!("reference(s) to \"{name}\", which is not in this file");
                *self.unread.entry(what).or_default() += 1;
                Ok(Size::default())
            }
            (None, Some(block)) => {
                self.sizes.insert(key, None);
                let size = self.measure(block, layer, depth)?;
                self.sizes.insert(key, Some(size));
                Ok(size)
            }
        }
    }

    /// Only what lies inside all the `clips` is drawn.
    fn draw(
        &self,
        block: &Block,
        outer: LayerId,
        placement: Affine,
        clips: &[&geo::Polygon],
        shapes: &mut [Shape],
    ) {
        let layers = &self.drawing.layers;
        for (layer, figure) in &block.figures {
            let layer = layer.within(outer);
            if layers.is_used(layer) {
                let is_solid = layers.list[layer.0].role == Some(LayerRole::Obstacle);
                let shape =
                    figure.band.as_deref().filter(|_| is_solid).unwrap_or(figure).placed(placement);
                // A shape that is out of range is refused later, and must not reach geo.
                let is_in_range = shape.vertices().all(is_in_range);
                let clips = clips.iter().filter(|_| is_in_range);
                shapes[layer.0].extend(clips.fold(shape, |shape, clip| clipped(shape, clip)));
            }
        }
        for insert in &block.inserts {
            let layer = insert.layer.within(outer);
            let size = self.sizes.get(&(&insert.name, layers.is_used(layer))).copied().flatten();
            if size.is_some_and(|size| size.work > 0) {
                let inner = &self.drawing.blocks[&insert.name];
                for copy in insert.placements(inner.base) {
                    let placement = placement.after(copy);
                    let own = self.drawing.clips.get(&insert.handle).map(|ring| {
                        let corners = ring.iter().map(|&p| from_above(placement.of(p)));
                        geo::Polygon::new(corners.filter(|&p| is_in_range(p)).collect(), Vec::new())
                    });
                    let clips = Vec::from_iter(clips.iter().copied().chain(&own));
                    self.draw(inner, layer, placement, &clips, shapes);
                }
            }
        }
    }
}
