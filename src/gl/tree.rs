//! The tables of `tree.glsl`: a hierarchy of generators, and one of the edges that block sight.

use std::cell::Cell;
use std::ops::Range;

use super::device::{Texel, Texture, Uniform, Uniforms};
use super::generator::Generator;
use super::scaled::ScaledComponent;
use super::wedge::Wedge;
use crate::Result;
use crate::geometry::{Bvh, BvhNode, Segment};
use crate::scene::Periods;

/// The `BUDGET` of `tree.glsl`: how many nodes one draw may visit for one fragment.
pub(super) const BUDGET: usize = 2048;

pub(super) struct Tree<'a> {
    pub(super) scaled: ScaledComponent<'a>,
    pub(super) generators: Vec<Generator>,
    pub(super) index: Bvh,
    /// Whether this is for a flow map, in which obstacles cost nothing to cross.
    pub(super) is_flow: bool,
    shapes: Texture<'a>,
    nodes: Texture<'a>,
    corners: Texture<'a>,
    wedges: Texture<'a>,
    blockers: Texture<'a>,
    pub(super) blocker_count: usize,
    cuts: Texture<'a>,
    /// How many branch cuts there are, and the largest offset of a step.
    periods: Cell<(usize, f64)>,
    /// The least and the greatest finite label.
    extremes: Cell<(f64, f64)>,
}

/// A node's shape in a hierarchy with one segment in each leaf: that, or the diagonal of its box.
fn shape(scaled: ScaledComponent<'_>, index: &Bvh, segments: &[Segment], node: &BvhNode) -> Texel {
    match node.items.len() {
        1 => scaled.segment(segments[index.items[node.items.start as usize] as usize]),
        _ => scaled.segment(Segment::new(node.rect.min, node.rect.max)),
    }
}

/// A node with that shape, as `blocker_at` reads it.
fn blocker(shape: Texel, node: &BvhNode) -> Texel {
    if node.items.len() == 1 {
        return shape;
    }
    let [left, bottom, right, top] = shape;
    // Rounded up, and never so small that a driver may flush the two together to zero.
    let [width, height] = [right - left, top - bottom]
        .map(|size| (size / 2.0).max(f32::MIN_POSITIVE).to_bits().div_ceil(1 << 16));
    let size = f32::from_bits(width << 16 | height);
    [left.midpoint(right), bottom.midpoint(top), size, node.skip as f32]
}

impl<'a> Tree<'a> {
    /// In a flow map only the outer ring and the rings with doors block sight: a way through any
    /// other obstacle is never shorter than one that crosses it for nothing.
    pub(super) fn new(
        scaled: ScaledComponent<'a>,
        generators: Vec<Generator>,
        is_flow: bool,
    ) -> Result<Self> {
        let (context, component) = (scaled.context, scaled.component);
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
        let blockers = edge_index
            .nodes
            .iter()
            .map(|node| blocker(shape(scaled, &edge_index, &edges, node), node));
        let shapes = index.nodes.iter().map(|node| shape(scaled, &index, &segments, node));
        Ok(Self {
            scaled,
            is_flow,
            shapes: context.table(&shapes.collect::<Vec<_>>())?,
            nodes: context.table(&vec![[0.0; 4]; index.nodes.len()])?,
            corners: context.table(&corners)?,
            wedges: context.table(&vec![[0.0; 4]; generators.len()])?,
            blockers: context.table(&blockers.collect::<Vec<_>>())?,
            blocker_count: edge_index.nodes.len(),
            cuts: context.table(&vec![[0.0; 4]; component.cuts.rings.len()])?,
            periods: Cell::default(),
            extremes: Cell::default(),
            generators,
            index,
        })
    }

    /// Gives each generator a label, which is infinite if it is to be left out.
    pub(super) fn set_labels(&self, label: impl Fn(usize) -> f64) {
        let nodes = &self.index.nodes;
        let mut entries = vec![[0.0; 4]; nodes.len()];
        for (number, node) in nodes.iter().enumerate().rev() {
            entries[number] = if node.items.len() == 1 {
                let generator = self.index.items[node.items.start as usize];
                let label = label(generator as usize);
                let most = if label.is_finite() { label } else { -label };
                [
                    self.scaled.length(label),
                    node.skip as f32,
                    generator as f32,
                    self.scaled.length(most),
                ]
            } else {
                let [first, second]: [Texel; 2] =
                    [entries[number + 1], entries[nodes[number + 1].skip as usize]];
                [first[0].min(second[0]), node.skip as f32, -1.0, first[3].max(second[3])]
            };
        }
        self.nodes.write(&entries);
        let finite = (0..self.generators.len()).map(label).filter(|label| label.is_finite());
        self.extremes
            .set(finite.fold((0.0, 0.0), |(low, high), label| (label.min(low), label.max(high))));
    }

    /// Gives each generator a wedge. Until then, each has the whole plane.
    pub(super) fn set_wedges(&self, wedges: impl Iterator<Item = Wedge>) {
        self.wedges.write(&wedges.map(Wedge::normals).collect::<Vec<_>>());
    }

    pub(super) fn set_periods(&self, periods: &Periods) {
        let cuts = periods.cuts().map(|(anchor, period)| {
            bytemuck::cast([self.scaled.point(anchor), [self.scaled.length(period), 0.0]])
        });
        let cuts: Vec<Texel> = cuts.collect();
        self.cuts.write(&cuts);
        self.periods.set((cuts.len(), periods.largest()));
    }

    /// From the least label to a value that the map does not reach: the greatest label, plus the largest
    /// offset, plus more than the longest straight step, which is 2 units.
    pub(super) fn range(&self) -> Range<f64> {
        let (low, high) = self.extremes.get();
        low..high + self.periods.get().1 + 2.5 * self.scaled.unit
    }

    /// The `NODE_COST` of `branch_cuts.glsl`: what visiting one node is charged.
    pub(super) fn node_cost(&self) -> usize {
        1 + 4 * self.periods.get().0
    }

    /// A sound search takes fewer draws than this, even if it tests every generator's sight
    /// against every edge for each raise of its bound. The bound's step doubles, so 64 raises are a generous cap.
    pub(super) fn most_draws(&self) -> usize {
        1000 + 64 * self.index.nodes.len().saturating_mul(self.blocker_count.max(self.node_cost()))
            / BUDGET
    }

    /// The definitions and the uniforms of `tree.glsl`.
    pub(super) fn bindings(&self) -> (&'static [&'static str], Uniforms<'_>) {
        let cuts = self.periods.get().0;
        let uniforms = vec![
            ("u_shapes", Uniform::Texture(&self.shapes)),
            ("u_nodes", Uniform::Texture(&self.nodes)),
            ("u_node_count", Uniform::Int(self.index.nodes.len())),
            ("u_corners", Uniform::Texture(&self.corners)),
            ("u_wedges", Uniform::Texture(&self.wedges)),
            ("u_blockers", Uniform::Texture(&self.blockers)),
            ("u_blocker_count", Uniform::Int(self.blocker_count)),
            ("u_cuts", Uniform::Texture(&self.cuts)),
            ("u_cut_count", Uniform::Int(cuts)),
        ];
        (if cuts > 0 { &["BRANCH_CUTS"] } else { &[] }, uniforms)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::gl::generator;
    use crate::gl::testing::on_stage;
    use crate::testing::rect;

    #[test]
    fn a_packed_box_is_never_smaller_and_at_most_a_hundredth_larger() {
        let node = BvhNode { rect: rect(0.0, 0.0, 1.0, 1.0), items: 0..2, skip: 7 };
        let [x, y, size, skip] = blocker([0.0, 0.25, 0.3, 0.95], &node);
        assert_eq!([x, y, skip], [0.15, 0.6, 7.0]);
        let halves = [size.to_bits() & 0xffff_0000, size.to_bits() << 16].map(f32::from_bits);
        for (packed, half) in halves.into_iter().zip([0.15, 0.35]) {
            assert!((half..1.01 * half).contains(&packed), "{packed}");
        }
    }

    #[test]
    fn an_obstacle_blocks_sight_only_in_a_path_map() {
        on_stage(|scaled| {
            let tree = |is_flow| {
                Tree::new(scaled, generator::of_sites(scaled.component), is_flow).unwrap()
            };
            // A hierarchy of n edges has 2n - 1 nodes.
            assert_eq!([true, false].map(|it| tree(it).blocker_count), [7, 15]);
        });
    }
}
