//! Lines in degrees are cut where they cross the antimeridian (RFC 7946, section 3.1.9). A map would
//! otherwise draw them the long way round the globe.

use crate::Point;

/// The parts of a line whose longitudes are from -180 to 180.
pub(super) fn cut(line: &[Point]) -> Vec<Vec<Point>> {
    let (mut parts, mut part) = (Vec::new(), Vec::<Point>::new());
    for &to in line {
        if let Some(&from) = part.last().filter(|from| (to.x - from.x).abs() > 180.0) {
            let edge = 180_f64.copysign(from.x);
            let (before, after) = ((edge - from.x).abs(), (to.x + edge).abs());
            let y = if before > 0.0 { from.lerp(to, before / (before + after)).y } else { from.y };
            part.push(Point::new(edge, y));
            parts.push(std::mem::replace(&mut part, vec![Point::new(-edge, y)]));
        }
        part.push(to);
    }
    if parts.is_empty() {
        return vec![part];
    }
    parts.push(part);
    parts.iter_mut().for_each(Vec::dedup);
    parts.retain(|part| part.len() > 1);
    parts
}

/// The lines with those made one again that were cut.
pub(super) fn rejoined(parts: Vec<Vec<Point>>) -> Vec<Vec<Point>> {
    let mut lines: Vec<Vec<Point>> = Vec::new();
    for part in parts {
        match lines.last_mut() {
            Some(line) if continues(line, &part) => line.extend(&part[1..]),
            _ => lines.push(part),
        }
    }
    lines
}

fn continues(line: &[Point], part: &[Point]) -> bool {
    let ends = line.last().zip(part.first());
    ends.is_some_and(|(end, &start)| end.x.abs() == 180.0 && start == Point::new(-end.x, end.y))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_line_is_cut_where_it_crosses_and_joined_again() {
        let [west, leaves, enters, east] =
            [[179.0, 0.0], [180.0, 1.0], [-180.0, 1.0], [-177.0, 4.0]].map(Point::from);
        assert_eq!(cut(&[west, east]), [[west, leaves], [enters, east]]);
        assert_eq!(rejoined(cut(&[west, east])), [[west, leaves, east]]);
        assert_eq!(cut(&[leaves, east]), [[enters, east]]);
    }
}
