//! A static bounding volume hierarchy in one flat array.
//!
//! It is not an `rstar` tree because its users keep a bound of their own for each node, and
//! because a shader must be able to walk it without a stack.

use std::ops::Range;

use super::{Rect, z_order};

/// A box round some items. Its first child, if it has any, is the next node.
#[derive(Clone, Debug)]
pub(crate) struct BvhNode {
    pub(crate) rect: Rect,
    /// The first node that is not below this one.
    pub(crate) skip: u32,
    /// The stretch of [`Bvh::items`] that lies below this node.
    pub(crate) items: Range<u32>,
}

/// The hierarchy, in depth-first order. Node `i` is a leaf if its `skip` is `i + 1`.
#[derive(Clone, Debug)]
pub(crate) struct Bvh {
    pub(crate) nodes: Vec<BvhNode>,
    /// The items' numbers, leaf by leaf.
    pub(crate) items: Vec<u32>,
}

impl Bvh {
    /// Builds the hierarchy by halving space, with at most `leaf_size` items in a leaf.
    pub(crate) fn new(rects: impl IntoIterator<Item = Rect>, leaf_size: usize) -> Self {
        let rects: Vec<Rect> = rects.into_iter().collect();
        let mut entries: Vec<_> =
            z_order(rects.iter().map(|rect| rect.centre())).zip(0..).collect();
        entries.sort_unstable();
        let mut nodes = Vec::with_capacity(4 * rects.len() / leaf_size + 1);
        if !entries.is_empty() {
            split(&rects, &entries, 0, leaf_size, &mut nodes);
        }
        Self { nodes, items: entries.into_iter().map(|(_, item)| item).collect() }
    }

    /// The items in the leaves whose boxes, and whose ancestors' boxes, `enter` accepts.
    ///
    /// `enter` is given each node's number and box. It is called as the iterator advances.
    pub(crate) fn search(
        &self,
        mut enter: impl FnMut(usize, Rect) -> bool,
    ) -> impl Iterator<Item = usize> {
        let (mut next, mut leaf) = (0, 0..0_u32);
        std::iter::from_fn(move || {
            while leaf.is_empty() {
                let node = self.nodes.get(next)?;
                let skip = node.skip as usize;
                if !enter(next, node.rect) {
                    next = skip;
                    continue;
                }
                next += 1;
                if skip == next {
                    leaf = node.items.clone();
                }
            }
            leaf.next().map(|i| self.items[i as usize] as usize)
        })
    }

    /// Calls `meet` once for each pair of items whose leaves touch, until it fails.
    pub(crate) fn try_pairs<E>(
        &self,
        mut meet: impl FnMut(usize, usize) -> Result<(), E>,
    ) -> Result<(), E> {
        let children = |i: usize| {
            (self.nodes[i].skip as usize != i + 1).then(|| (i + 1, self.nodes[i + 1].skip as usize))
        };
        let mut stack = Vec::from_iter((!self.nodes.is_empty()).then_some((0, 0)));
        while let Some((i, j)) = stack.pop() {
            let (a, b) = (&self.nodes[i], &self.nodes[j]);
            if !a.rect.touches(b.rect) {
                continue;
            }
            let (i, j) = if a.items.len() >= b.items.len() { (i, j) } else { (j, i) };
            match children(i) {
                Some((low, high)) if i == j => {
                    stack.extend([(low, low), (low, high), (high, high)])
                }
                Some((low, high)) => stack.extend([(low, j), (high, j)]),
                None => {
                    for m in a.items.clone() {
                        for n in if i == j { m + 1..b.items.end } else { b.items.clone() } {
                            meet(self.items[m as usize] as usize, self.items[n as usize] as usize)?;
                        }
                    }
                }
            }
        }
        Ok(())
    }
}

/// Adds the nodes for some items, which are in Z-order with their places, and returns their box.
fn split(
    rects: &[Rect],
    entries: &[(u64, u32)],
    first: u32,
    leaf_size: usize,
    nodes: &mut Vec<BvhNode>,
) -> Rect {
    let index = nodes.len();
    nodes.push(BvhNode { rect: Rect::EMPTY, skip: 0, items: first..first + entries.len() as u32 });
    let rect = if entries.len() <= leaf_size {
        entries.iter().fold(Rect::EMPTY, |rect, entry| rect.union(rects[entry.1 as usize]))
    } else {
        let (start, end) = (entries[0].0, entries[entries.len() - 1].0);
        let middle = match (start ^ end).checked_ilog2() {
            Some(bit) => entries.partition_point(|entry| entry.0 >> bit == start >> bit),
            None => entries.len() / 2,
        };
        let (low, high) = entries.split_at(middle);
        let rect = split(rects, low, first, leaf_size, nodes);
        rect.union(split(rects, high, first + middle as u32, leaf_size, nodes))
    };
    nodes[index].rect = rect;
    nodes[index].skip = nodes.len() as u32;
    rect
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::rect;

    /// Forty boxes in a jumbled order, of which some overlap and two are the same.
    fn boxes() -> Vec<Rect> {
        let corners = (0..40).map(|i| (f64::from(i % 39 * 7 % 13), f64::from(i % 39 * 5 % 9)));
        corners.map(|(x, y)| rect(x, y, x + 1.5, y + 1.0)).collect()
    }

    #[test]
    fn a_search_finds_just_the_boxes_that_a_scan_does() {
        let (boxes, query) = (boxes(), rect(3.2, 2.2, 6.1, 4.4));
        let index = Bvh::new(boxes.iter().copied(), 1);
        let mut found: Vec<usize> = index.search(|_, rect| rect.touches(query)).collect();
        found.sort_unstable();
        assert!(!found.is_empty());
        assert_eq!(found, (0..40).filter(|&i| boxes[i].touches(query)).collect::<Vec<_>>());
        assert_eq!(Bvh::new([], 1).search(|_, _| true).count(), 0);
    }

    #[test]
    fn each_pair_of_touching_boxes_is_met_once() {
        let boxes = boxes();
        let pairs = (0..40).flat_map(|i| (i + 1..40).map(move |j| (i, j)));
        let expected: Vec<_> = pairs.filter(|&(i, j)| boxes[i].touches(boxes[j])).collect();
        for leaf_size in [1, 4] {
            let mut met = Vec::new();
            let done: Result<(), ()> =
                Bvh::new(boxes.iter().copied(), leaf_size).try_pairs(|i, j| {
                    met.extend(boxes[i].touches(boxes[j]).then_some((i.min(j), i.max(j))));
                    Ok(())
                });
            met.sort_unstable();
            assert_eq!((done, &met), (Ok(()), &expected));
        }
    }
}
