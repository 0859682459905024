//! The tables of `tree.glsl`: a hierarchy of generators, and one of the edges that block sight.

use super::device::{Texel, Texture, Uniform, Uniforms};
use super::generator::Generator;
use super::stage::{Stage, UNREACHED};
use crate::Result;
use crate::geometry::{Bvh, Segment};
use crate::scene::Layout;

pub(super) struct Tree<'a> {
    pub(super) stage: Stage<'a>,
    pub(super) generators: Vec<Generator>,
    pub(super) index: Bvh,
    /// Whether this is for a flow map, in which obstacles cost nothing to cross.
    pub(super) is_flow: bool,
    shapes: Texture<'a>,
    nodes: Texture<'a>,
    corners: Texture<'a>,
    blockers: Texture<'a>,
    blocker_count: usize,
}

/// For each node of a hierarchy with one segment in each leaf, its shape.
fn shapes<'s>(
    stage: Stage<'s>,
    index: &'s Bvh,
    segments: &'s [Segment],
) -> impl Iterator<Item = Texel> + 's {
    index.nodes.iter().map(move |node| match node.items.len() {
        1 => stage.segment(segments[index.items[node.items.start as usize] as usize]),
        _ => stage.segment(Segment::new(node.rect.min, node.rect.max)),
    })
}

impl<'a> Tree<'a> {
    /// In a flow map only the outer ring and the rings with doors block sight: a way through any
    /// other obstacle is never shorter than one that crosses it for nothing.
    pub(super) fn new(stage: Stage<'a>, generators: Vec<Generator>, is_flow: bool) -> Result<Self> {
        let (context, component) = (stage.context, stage.component);
        let segments: Vec<Segment> = generators.iter().map(|generator| generator.shape).collect();
        let index = Bvh::new(segments.iter().map(|segment| segment.bounds()), 1);
        let corners: Vec<Texel> =
            generators.iter().map(|&Generator { opening: [x, y, z], .. }| [x, y, z, 0.0]).collect();

        let blocks = |&ring: &usize| {
            !is_flow || ring == 0 || component.ring(ring).any(|edge| component.role(edge).is_some())
        };
        let edges: Vec<Segment> = (0..component.rings.len())
            .filter(blocks)
            .flat_map(|ring| component.ring(ring))
            .map(|edge| component.edge(edge))
            .collect();
        let edge_index = Bvh::new(edges.iter().map(|edge| edge.bounds()), 1);
        let blockers = shapes(stage, &edge_index, &edges)
            .zip(&edge_index.nodes)
            .flat_map(|(shape, node)| [shape, [node.skip as f32, 0.0, 0.0, 0.0]]);
        Ok(Self {
            stage,
            is_flow,
            shapes: context.table(&shapes(stage, &index, &segments).collect::<Vec<_>>())?,
            nodes: context.table(&vec![[0.0; 4]; index.nodes.len()])?,
            corners: context.table(&corners)?,
            blockers: context.table(&blockers.collect::<Vec<_>>())?,
            blocker_count: edge_index.nodes.len(),
            generators,
            index,
        })
    }

    /// Gives each generator a label, which is infinite if it is to be left out.
    pub(super) fn set_labels(&self, label: impl Fn(usize) -> f64) {
        let nodes = &self.index.nodes;
        let mut entries = vec![[UNREACHED; 4]; nodes.len()];
        for (number, node) in nodes.iter().enumerate().rev() {
            entries[number] = if node.items.len() == 1 {
                let generator = self.index.items[node.items.start as usize];
                [
                    self.stage.length(label(generator as usize)),
                    node.skip as f32,
                    generator as f32,
                    0.0,
                ]
            } else {
                [
                    entries[number + 1][0].min(entries[nodes[number + 1].skip as usize][0]),
                    node.skip as f32,
                    -1.0,
                    0.0,
                ]
            };
        }
        self.nodes.write(&entries);
    }

    /// The definitions and the uniforms of `tree.glsl`. `drop` is what a turn takes off a label.
    pub(super) fn bindings(&self, drop: f64) -> (&'static [&'static str], Uniforms<'_>) {
        let mut uniforms = vec![
            ("u_shapes", Uniform::Texture(&self.shapes)),
            ("u_nodes", Uniform::Texture(&self.nodes)),
            ("u_node_count", Uniform::Int(self.index.nodes.len())),
            ("u_corners", Uniform::Texture(&self.corners)),
            ("u_blockers", Uniform::Texture(&self.blockers)),
            ("u_blocker_count", Uniform::Int(self.blocker_count)),
        ];
        match self.stage.component.layout {
            Layout::Annulus { seam, .. } if drop != 0.0 => {
                uniforms.extend([
                    ("u_seam", Uniform::Vec4(self.stage.segment(seam))),
                    ("u_drop", Uniform::Float(self.stage.length(drop))),
                ]);
                (&["SEAM"], uniforms)
            }
            _ => (&[], uniforms),
        }
    }
}
