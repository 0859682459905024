//! Follows a level set of the exact map through the triangles, as straight pieces and arcs.
//!
//! Within one piece of the map a level set is a line or a circle. The tracer runs along that curve
//! to where it leaves the piece or another piece becomes as low, and then looks a little way ahead
//! to see which piece is lowest there.

use rayon::prelude::*;

use super::Field;
use super::curve::Curve;
use super::window::Piece;
use crate::Result;
use crate::geometry::{Point, Polyline, Segment, polyline, tolerance};
use crate::map::{LevelSets, check_lost};
use crate::scene::{CornerId, HalfEdge, Role};

/// Of pieces that are equally low at a point, the tracer takes the one that is lowest further on.
/// It looks this many probes ahead, in turn, until one is: curves that touch part only slowly.
const FORESIGHT: [f64; 5] = [8.0, 64.0, 512.0, 4096.0, 65536.0];

/// Where the tracer is.
#[derive(Clone, Copy)]
struct Tracer<'a> {
    piece: &'a Piece,
    at: Point,
    /// The level, on the sheet of the piece's triangle.
    level: f64,
}

/// A stretch of a level set along one curve.
struct Stretch {
    curve: Curve,
    from: Point,
    to: Point,
    length: f64,
}

impl LevelSets for Field<'_> {
    fn values_at(&self, points: &[Point]) -> Result<Vec<Option<f64>>> {
        Ok(points.iter().map(|&p| self.sample(p).map(|sample| sample.value)).collect())
    }

    fn flow_lines(&self, levels: &[f64], entry: Role, radius: f64) -> Result<Vec<Vec<Polyline>>> {
        levels.par_iter().map(|&level| self.flow_lines_at(level, entry, radius)).collect()
    }
}

impl Field<'_> {
    fn flow_lines_at(&self, level: f64, entry: Role, radius: f64) -> Result<Vec<Polyline>> {
        crate::cancel::check();
        let mut starts: Vec<Tracer<'_>> = Vec::new();
        for tracer in self.component.door_edges(entry).flat_map(|edge| self.starts_on(edge, level))
        {
            if starts.iter().all(|other| other.at.distance(tracer.at) > self.probe()) {
                starts.push(tracer);
            }
        }
        let mut lines = Vec::new();
        for tracer in starts {
            match self.follow(tracer) {
                Ok((stretches, exit)) => {
                    let is_through = self.component.role(exit).is_some_and(|role| role != entry);
                    lines.extend(is_through.then(|| flattened(&stretches, radius)));
                }
                Err(at) => check_lost(self.component, at, radius)?,
            }
        }
        Ok(lines)
    }

    fn probe(&self) -> f64 {
        tolerance::PROBE * self.component.bounds.diagonal()
    }

    fn curve(&self, piece: &Piece, level: f64) -> Option<Curve> {
        let (generator, radius) = (self.generator(piece), level - piece.base);
        (radius > 0.0).then(|| match generator.normal {
            Some(normal) => Curve::Line { through: generator.origin + normal * radius, normal },
            None => Curve::Circle { centre: generator.origin, radius },
        })
    }

    fn covers(&self, piece: &Piece, p: Point) -> bool {
        piece.outside(self.generator(piece), p) <= self.margin
    }

    /// The places where the level set comes in through a door edge.
    fn starts_on(&self, edge: CornerId, level: f64) -> Vec<Tracer<'_>> {
        let (door, triangle) = (self.component.edge(edge), self.mesh.leaving(edge).triangle());
        let mut starts = Vec::new();
        // A branch cut across the door puts its parts on different sheets.
        let mut offsets: Vec<f64> =
            self.fold.parts(door).map(|part| self.offset_to(triangle, part.at(0.5))).collect();
        offsets.sort_by(f64::total_cmp);
        offsets.dedup();
        for piece in self.pieces(triangle) {
            for &offset in &offsets {
                let level = level + offset;
                let at = self
                    .curve(piece, level)
                    .and_then(|curve| curve.passes(door.a, door.vector().unit().left()));
                let is_start = |&at: &Point| {
                    door.distance(at) <= self.margin
                        && self.offset_to(triangle, at) == offset
                        && self.covers(piece, at)
                        && self
                            .best_piece(triangle, at)
                            .is_some_and(|best| self.value(best, at) >= level - self.margin)
                };
                let start = |at: Point| {
                    let heading = self.generator(piece).ray(at).unit().right();
                    Some(Tracer { piece: self.leading_piece(triangle, at, heading)?, at, level })
                };
                starts.extend(at.filter(is_start).and_then(start));
            }
        }
        starts
    }

    /// Follows the level set to the boundary. Returns its stretches and the edge that it ends on,
    /// or the point at which it is lost.
    fn follow<'a>(
        &'a self,
        mut tracer: Tracer<'a>,
    ) -> std::result::Result<(Vec<Stretch>, CornerId), Point> {
        let mut stretches: Vec<Stretch> = Vec::new();
        let mut stalls = 0;
        // A level set passes each piece a few times at most.
        for _ in 0..16 * self.mesh.triangle_count() + 4096 {
            let curve = self.curve(tracer.piece, tracer.level).ok_or(tracer.at)?;
            let (length, to) = self.next_change(curve, tracer);
            stalls = if length > 2.0 * self.probe() { 0 } else { stalls + 1 };
            match stretches.last_mut() {
                Some(last) if last.curve.is_same(curve, self.margin) => {
                    (last.to, last.length) = (to, last.length + length)
                }
                _ => stretches.push(Stretch { curve, from: tracer.at, to, length }),
            }
            let heading = curve.heading(to);
            tracer = match self.look(
                Tracer { at: to + heading * (self.probe() * f64::from(stalls.max(1))), ..tracer },
                heading,
            ) {
                Ok(tracer) => tracer.ok_or(to)?,
                Err(edge) => return Ok((stretches, edge)),
            };
        }
        Err(tracer.at)
    }

    /// How far on, and where, the level set may leave the curve: at the end of the piece or the
    /// triangle, or where another piece becomes as low.
    fn next_change(&self, curve: Curve, tracer: Tracer<'_>) -> (f64, Point) {
        let exit = self.exit(curve, tracer);
        let may_meet = |piece: &&Piece| {
            piece.generator != tracer.piece.generator
                && self.value(piece, tracer.at) - tracer.level <= exit.0 + self.margin
        };
        let others = self.pieces(tracer.piece.triangle as usize).iter().filter(may_meet);
        let meetings = others.flat_map(|piece| {
            let (through, out) = piece.sides(self.generator(piece))[0];
            let crossing = self.curve(piece, tracer.level).and_then(|other| curve.enters(other));
            let joining = curve
                .passes(through, -out)
                .filter(|&at| self.value(piece, at) <= tracer.level + self.margin);
            [crossing, joining].into_iter().flatten().filter(|&at| self.covers(piece, at))
        });
        let ahead = meetings
            .map(|at| (curve.run(tracer.at, at, self.margin), at))
            .filter(|(run, _)| *run >= -self.margin);
        ahead.fold(exit, |first, other| if other.0 < first.0 { other } else { first })
    }

    /// How far on, and where, the curve leaves its piece or its triangle.
    fn exit(&self, curve: Curve, tracer: Tracer<'_>) -> (f64, Point) {
        let sides = HalfEdge::of_triangle(tracer.piece.triangle as usize)
            .map(|edge| self.mesh.segment(edge));
        let sides = sides.into_iter().map(|side| (side.a, side.vector().unit().right()));
        let limits = sides.chain([tracer.piece.sides(self.generator(tracer.piece))[1]]);
        let exit = |(point, out): (Point, Point)| {
            if (tracer.at - point).dot(out) >= 0.0 && curve.heading(tracer.at).dot(out) > 0.0 {
                return Some((0.0, tracer.at));
            }
            curve.passes(point, out).map(|at| (curve.run(tracer.at, at, self.margin).max(0.0), at))
        };
        limits.filter_map(exit).min_by(|a, b| a.0.total_cmp(&b.0)).unwrap_or((0.0, tracer.at))
    }

    /// Finds the triangle and the piece at a point just ahead, or the boundary edge in the way.
    fn look<'a>(
        &'a self,
        mut tracer: Tracer<'a>,
        heading: Point,
    ) -> Result<Option<Tracer<'a>>, CornerId> {
        let mut triangle = tracer.piece.triangle as usize;
        for _ in 0..self.mesh.triangle_count() {
            let beyond = |edge: HalfEdge| {
                let side: Segment = self.mesh.segment(edge);
                (crate::geometry::orientation(side.a, side.b, tracer.at) < 0.0)
                    .then(|| (side.distance(tracer.at), edge))
            };
            let nearest = HalfEdge::of_triangle(triangle)
                .into_iter()
                .filter_map(beyond)
                .min_by(|a, b| a.0.total_cmp(&b.0));
            let Some((_, edge)) = nearest else { break };
            let next = self.mesh.twin(edge).ok_or(self.mesh.origin(edge))?.triangle();
            let [here, there, shared] = [
                self.mesh.triangle(triangle)[0],
                self.mesh.triangle(next)[0],
                self.mesh.segment(edge).a,
            ];
            tracer.level -=
                self.fold.periods.along(here, shared) + self.fold.periods.along(shared, there);
            triangle = next;
        }
        let landed = |piece| {
            Some(Tracer {
                piece,
                at: self.curve(piece, tracer.level)?.nearest(tracer.at),
                ..tracer
            })
        };
        Ok(self.leading_piece(triangle, tracer.at, heading).and_then(landed))
    }

    /// The piece that is lowest at a point and, of those that tie, stays lowest along the heading.
    fn leading_piece(&self, triangle: usize, p: Point, heading: Point) -> Option<&Piece> {
        let best = self.best_piece(triangle, p)?;
        let highest = self.value(best, p) + self.margin;
        let ties = |piece: &&Piece| self.value(piece, p) <= highest && self.covers(piece, p);
        let mut leaders: Vec<&Piece> = self.pieces(triangle).iter().filter(ties).collect();
        self.keep_lowest_along(&mut leaders, p, heading);
        // At a saddle's own level two curves touch, in opposite directions. To go straight on is to
        // follow a level just below; to turn back would lead to the same point again.
        let turns_back =
            |piece: &&Piece| self.generator(piece).ray(p).unit().right().dot(heading) < -0.5;
        if !leaders.iter().all(turns_back) {
            leaders.retain(|piece| !turns_back(piece));
        }
        // Pieces whose ray the level set arrives along still tie, and part on their own curves.
        if let [first, _, ..] = leaders[..] {
            let onward = self.generator(first).ray(p).unit().right();
            self.keep_lowest_along(&mut leaders, p, onward);
        }
        leaders.first().copied().or(Some(best))
    }

    fn keep_lowest_along(&self, pieces: &mut Vec<&Piece>, p: Point, heading: Point) {
        for further in FORESIGHT.map(|probes| p + heading * (probes * self.probe())) {
            if pieces.len() > 1 {
                let values = pieces.iter().map(|piece| self.value(piece, further));
                let lowest = values.fold(f64::INFINITY, f64::min);
                pieces.retain(|piece| self.value(piece, further) <= lowest + self.margin);
            }
        }
    }
}

/// The inner vertices of a polyline along the arc that goes clockwise from `from` by `sweep` radians.
///
/// They lie `sagitta` outside the arc, and the chords no further inside it. That takes three tenths
/// fewer than vertices on the arc, and comes nearer to its length.
fn arc_vertices(
    centre: Point,
    from: Point,
    sweep: f64,
    sagitta: f64,
) -> impl Iterator<Item = Point> {
    let share = (sagitta / from.distance(centre)).min(0.25);
    // The angles from the innermost point of a chord to the arc, and between two vertices.
    let (to_arc, step) = ((1.0 - share).acos(), 2.0 * ((1.0 - share) / (1.0 + share)).acos());
    let count = ((sweep - 2.0 * to_arc) / step).ceil().max(0.0);
    let scale = sweep / (2.0 * to_arc + count * step);
    let first = (from - centre).rotated(-scale * (to_arc + step / 2.0)) * (1.0 + share);
    let turn = Point::from_angle(scale * step);
    std::iter::successors(Some(first), move |&spoke| Some(spoke * turn.x + spoke.right() * turn.y))
        .take(count as usize)
        .map(move |spoke| centre + spoke)
}

/// The stretches as a polyline that is accurate enough for an agent of that radius.
fn flattened(stretches: &[Stretch], agent: f64) -> Vec<Point> {
    let mut points = vec![stretches[0].from];
    for &Stretch { curve, from, to, length } in stretches {
        if let Curve::Circle { centre, radius } = curve {
            points.extend(arc_vertices(centre, from, length / radius, tolerance::SAGITTA * agent));
        }
        points.push(to);
    }
    let mut points = polyline::simplified(&points, tolerance::SIMPLIFY * agent);
    points.shrink_to_fit();
    points
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::map::Mapper;
    use crate::map::labels::{Start, solve};
    use crate::reference::Reference;
    use crate::testing::{component, rect, room};

    #[test]
    fn a_level_set_that_touches_itself_at_a_saddle_is_followed_to_the_sink() {
        // Both blocks have the label 2, and the arcs round their corners touch at (11, 5) at level 3.
        let blocks = [rect(4.0, 2.0, 10.0, 5.0), rect(12.0, 2.0, 18.0, 5.0)];
        let component = component(
            &blocks.into_iter().fold(room(22.0, 9.0), |it, block| it.with_obstacle(block)),
        );
        let mut engine = Reference::new(&component);
        let mut labels = solve(&component, &mut engine, None, Start::Bottom).unwrap().labels;
        let sets = engine.level_sets(&mut labels).unwrap();
        let offsets = (5..17).flat_map(|power| [1.0, -1.0].map(|sign| sign * 0.1_f64.powi(power)));
        let levels: Vec<f64> = offsets.chain([0.0]).map(|offset| 3.0 + offset).collect();
        for (lines, level) in
            sets.flow_lines(&levels, Role::Source, 0.5).unwrap().iter().zip(levels)
        {
            assert_eq!(lines.len(), 1, "at {level}");
        }
    }

    #[test]
    fn an_arc_is_followed_to_within_the_sagitta_on_either_side() {
        let (centre, from, sagitta) = (Point::new(1.0, 1.0), Point::new(3.0, 1.0), 1e-3);
        for sweep in [0.01, 0.07, 1.0, 6.0] {
            let to = centre + (from - centre).rotated(-sweep);
            let line: Vec<Point> = [from]
                .into_iter()
                .chain(arc_vertices(centre, from, sweep, sagitta))
                .chain([to])
                .collect();
            assert!(line.iter().all(|p| p.distance(centre) < 2.0 + 1.000_001 * sagitta));
            assert!(polyline::distance(&line, centre) > 2.0 - 1.000_001 * sagitta);
            // A chord spans 4 sqrt(sagitta / radius) radians.
            assert!(line.len() as f64 <= 2.5 + sweep / (4.0 * (sagitta / 2.0).sqrt()));
        }
    }
}
