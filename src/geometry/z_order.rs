//! The Z-order curve, along which points that are near each other mostly follow each other.

use super::{Point, Rect};

/// For each point, its place on the curve through their bounding square. The highest bit in which
/// two places differ tells the first halving of the square that parts the two points.
pub(crate) fn z_order(points: impl Iterator<Item = Point> + Clone) -> impl Iterator<Item = u64> {
    let bounds = Rect::around(points.clone());
    let scale = f64::from(u32::MAX) / bounds.size().x.max(bounds.size().y);
    points.map(move |p| {
        let cell = (p - bounds.min) * scale;
        spread(cell.x as u32) | spread(cell.y as u32) << 1
    })
}

/// Moves bit `i` to bit `2i`.
fn spread(bits: u32) -> u64 {
    [16, 8, 4, 2, 1].into_iter().fold(u64::from(bits), |bits, shift| {
        (bits | bits << shift) & (u64::MAX / ((1 << shift) + 1))
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_corners_of_a_square_make_a_z() {
        let corners = [[2.0, 2.0], [5.0, 2.0], [2.0, 5.0], [5.0, 5.0]].map(Point::from);
        let third = u64::MAX / 3;
        assert!(z_order(corners.into_iter()).eq([0, third, 2 * third, u64::MAX]));
    }
}
