//! The cheapest matching of low walls to high walls, and the starting labels that prove it.

use pathfinding::prelude::{Matrix, kuhn_munkres_min};

/// The matching runs on whole numbers: the largest gap is scaled to this.
const SCALE: f64 = (1_u64 << 48) as f64;

/// For each low wall, its high wall. `gaps[i][j]` is the distance between two walls; low walls
/// have even numbers.
pub(super) fn cheapest(gaps: &[Vec<f64>]) -> Vec<(usize, usize)> {
    let largest = gaps.iter().flatten().fold(f64::MIN_POSITIVE, |a, &b| a.max(b));
    let pairs = gaps.len() / 2;
    let costs = Matrix::from_fn(pairs, pairs, |(low, high)| {
        (gaps[2 * low][2 * high + 1] / largest * SCALE) as i64
    });
    kuhn_munkres_min(&costs)
        .1
        .into_iter()
        .enumerate()
        .map(|(low, high)| (2 * low, 2 * high + 1))
        .collect()
}

/// Labels for the walls that differ by no more than any gap, by just the gap across each matched
/// pair, and send nothing backwards through a door. With `orientation` -1 they are negated.
///
/// Of all such labels these are the greatest with the first wall at zero, shifted to start at zero.
/// That choice does not depend on which cheapest matching was found.
pub(super) fn duals(gaps: &[Vec<f64>], matching: &[(usize, usize)], orientation: i32) -> Vec<f64> {
    let count = gaps.len();
    let mut limits = gaps.to_vec();
    let neighbours = (0..count)
        .step_by(2)
        .flat_map(|low| [(low, low + 1, 0.0), (low, (low + count - 1) % count, 0.0)]);
    for (low, high, least_rise) in
        neighbours.chain(matching.iter().map(|&(low, high)| (low, high, gaps[low][high])))
    {
        let (from, to) = if orientation > 0 { (high, low) } else { (low, high) };
        limits[from][to] = -least_rise;
    }
    // Bellman-Ford with a fixed number of rounds, as rounding may leave a cycle a hair below zero.
    let mut labels = vec![f64::INFINITY; count];
    labels[0] = 0.0;
    for _ in 0..count {
        for (from, row) in limits.iter().enumerate() {
            for (to, limit) in row.iter().enumerate().skip(1) {
                labels[to] = labels[to].min(labels[from] + limit);
            }
        }
    }
    let least = labels.iter().copied().fold(0.0, f64::min);
    labels.into_iter().map(|label| label - least).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_duals_add_up_to_the_cheapest_matching() {
        let gaps =
            [[0., 3., 4., 1.], [3., 0., 2., 4.], [4., 2., 0., 3.], [1., 4., 3., 0.]].map(Vec::from);
        let matching = cheapest(&gaps);
        assert_eq!(matching, [(0, 3), (2, 1)]);
        for orientation in [1, -1] {
            let k = duals(&gaps, &matching, orientation);
            assert_eq!(k[1] + k[3] - k[0] - k[2], 3.0 * f64::from(orientation));
        }
    }
}
