//! The factors `L D Lᵀ` of a sparse, symmetric, positive definite matrix.
//!
//! Unknowns are eliminated in order of least degree (Tinney and Walker, 1967), which also gives the
//! pattern of `L`. Many matrices of that pattern can then be factored, column by column.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ops::Range;

use crate::geometry::tolerance;

/// A matrix, or after [`factor`](Self::factor) its factors. All indices are in order of elimination.
pub(super) struct Cholesky {
    /// For each unknown, when it is eliminated.
    pub(super) order: Vec<usize>,
    /// Where each column starts among the entries. Its diagonal entry comes first.
    starts: Vec<usize>,
    /// The row of each entry.
    rows: Vec<u32>,
    /// For each row, its entries left of the diagonal, as their column and their number.
    left_of: Vec<Vec<(u32, u32)>>,
    pub(super) entries: Vec<f64>,
}

impl Cholesky {
    /// A matrix of zeros, with room for an entry between each unknown and each of its neighbours.
    pub(super) fn new(mut neighbours: Vec<Vec<u32>>) -> Self {
        let sequence = eliminate(&mut neighbours);
        let mut order = vec![0; sequence.len()];
        for (step, &unknown) in sequence.iter().enumerate() {
            order[unknown] = step;
        }
        let (mut starts, mut rows) = (vec![0], Vec::new());
        let mut left_of = vec![Vec::new(); sequence.len()];
        for (column, &unknown) in sequence.iter().enumerate() {
            rows.push(column as u32);
            rows.extend(neighbours[unknown].iter().map(|&other| order[other as usize] as u32));
            rows[starts[column]..].sort_unstable();
            for entry in starts[column] + 1..rows.len() {
                left_of[rows[entry] as usize].push((column as u32, entry as u32));
            }
            starts.push(rows.len());
        }
        Self { order, starts, entries: vec![0.0; rows.len()], rows, left_of }
    }

    /// The number of the entry between two neighbours, or of a diagonal entry.
    pub(super) fn entry(&self, i: usize, j: usize) -> usize {
        let column = self.starts[i.min(j)]..self.starts[i.min(j) + 1];
        column.start + self.rows[column].partition_point(|&row| (row as usize) < i.max(j))
    }

    fn below_diagonal(&self, column: usize) -> Range<usize> {
        self.starts[column] + 1..self.starts[column + 1]
    }

    /// Replaces the matrix `A` by `D` on the diagonal and `L` below it. With sums over `k < j`,
    ///
    /// ```text
    /// D_j = A_jj - Σ L_jk² D_k        L_ij = (A_ij - Σ L_ik L_jk D_k) / D_j
    /// ```
    ///
    /// `D_j` is kept above `LEAST_PIVOT · A_jj`. Near the optimum the entries differ by many orders of magnitude,
    /// and rounding could make it zero or negative.
    pub(super) fn factor(&mut self) {
        let mut updates = vec![0.0; self.order.len()];
        for column in 0..updates.len() {
            for &(earlier, entry) in &self.left_of[column] {
                let (earlier, entry) = (earlier as usize, entry as usize);
                let scale = self.entries[entry] * self.entries[self.starts[earlier]];
                let (rows, entries, end) =
                    (&self.rows[..], &self.entries[..], self.starts[earlier + 1]);
                for (&row, value) in rows[entry..end].iter().zip(&entries[entry..end]) {
                    updates[row as usize] += scale * value;
                }
            }
            let diagonal = self.entries[self.starts[column]];
            let pivot = (diagonal - updates[column]).max(tolerance::LEAST_PIVOT * diagonal);
            self.entries[self.starts[column]] = pivot;
            for entry in self.below_diagonal(column) {
                let update = std::mem::take(&mut updates[self.rows[entry] as usize]);
                self.entries[entry] = (self.entries[entry] - update) / pivot;
            }
        }
    }

    /// Replaces a right-hand side by the solution.
    pub(super) fn solve(&self, x: &mut [f64]) {
        let (rows, entries) = (&self.rows[..], &self.entries[..]);
        for column in 0..x.len() {
            let known = x[column];
            for entry in self.below_diagonal(column) {
                x[rows[entry] as usize] -= entries[entry] * known;
            }
        }
        for column in (0..x.len()).rev() {
            let mut value = x[column] / entries[self.starts[column]];
            for entry in self.below_diagonal(column) {
                value -= entries[entry] * x[rows[entry] as usize];
            }
            x[column] = value;
        }
    }
}

/// The order of elimination. Each unknown is left with the neighbours that it had at its turn.
fn eliminate(neighbours: &mut [Vec<u32>]) -> Vec<usize> {
    for list in neighbours.iter_mut() {
        list.sort_unstable();
        list.dedup();
    }
    let mut pending: BinaryHeap<_> = neighbours
        .iter()
        .enumerate()
        .map(|(unknown, list)| Reverse((list.len(), unknown)))
        .collect();
    let (mut sequence, mut is_done) = (Vec::new(), vec![false; neighbours.len()]);
    // For each unknown, the last list that it was seen in.
    let (mut seen_in, mut lists) = (vec![0_usize; neighbours.len()], 0);
    while let Some(Reverse((degree, unknown))) = pending.pop() {
        if is_done[unknown] || degree != neighbours[unknown].len() {
            continue;
        }
        let clique = std::mem::take(&mut neighbours[unknown]);
        for &member in &clique {
            let list = &mut neighbours[member as usize];
            let before = list.len();
            lists += 1;
            list.retain(|&other| other as usize != unknown);
            list.iter().for_each(|&other| seen_in[other as usize] = lists);
            list.extend(clique.iter().filter(|&&it| it != member && seen_in[it as usize] != lists));
            if list.len() != before {
                pending.push(Reverse((list.len(), member as usize)));
            }
        }
        (neighbours[unknown], is_done[unknown]) = (clique, true);
        sequence.push(unknown);
    }
    sequence
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::assert_near;

    #[test]
    fn a_ring_of_springs_is_solved_although_its_factor_fills_in() {
        // With 3 on the diagonal and -1 between neighbours, this load gives 5, 2, 1, 2.
        let mut matrix = Cholesky::new((0..4).map(|i| vec![(i + 1) % 4, (i + 3) % 4]).collect());
        let (order, mut x) = (matrix.order.clone(), [0.0; 4]);
        for (i, load) in [11.0, 0.0, -1.0, 0.0].into_iter().enumerate() {
            let [diagonal, beside] = [i, (i + 1) % 4].map(|j| matrix.entry(order[i], order[j]));
            (matrix.entries[diagonal], matrix.entries[beside], x[order[i]]) = (3.0, -1.0, load);
        }
        matrix.factor();
        matrix.solve(&mut x);
        for (i, expected) in [5.0, 2.0, 1.0, 2.0].into_iter().enumerate() {
            assert_near(x[order[i]], expected, 1e-12);
        }
    }
}
