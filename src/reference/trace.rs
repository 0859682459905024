//! Follows a level set of the exact map through the triangles, as straight pieces and arcs.

use std::f64::consts::TAU;

use super::Field;
use super::window::Piece;
use crate::geometry::{Point, Segment, polyline, tolerance};
use crate::map::LevelSets;
use crate::scene::{CornerId, HalfEdge, Role};

/// Of pieces that are equally low at a point, the tracer takes the one that is lowest further on.
/// It looks this many probes ahead, in turn, until one is: curves that touch part only slowly.
const FORESIGHT: [f64; 5] = [8.0, 64.0, 512.0, 4096.0, 65536.0];

/// The points at one distance from a generator, run through with the generator on the right.
#[derive(Clone, Copy, PartialEq)]
enum Curve {
    Line { through: Point, normal: Point },
    Circle { centre: Point, radius: f64 },
}

impl Curve {
    fn nearest(self, p: Point) -> Point {
        match self {
            Self::Line { through, normal } => p - normal * (p - through).dot(normal),
            Self::Circle { centre, radius } => centre + (p - centre).unit() * radius,
        }
    }

    fn heading(self, p: Point) -> Point {
        match self {
            Self::Line { normal, .. } => normal.right(),
            Self::Circle { centre, .. } => (p - centre).unit().right(),
        }
    }

    /// The length of the curve from `p` on to `q`. Up to `slack` behind counts as behind.
    fn run(self, p: Point, q: Point, slack: f64) -> f64 {
        match self {
            Self::Line { normal, .. } => (q - p).dot(normal.right()),
            Self::Circle { centre, radius } => {
                let length = (q - centre).angle_to(p - centre) * radius;
                if length < -slack { length + TAU * radius } else { length }
            }
        }
    }

    /// Where the curve crosses the line through `point` in the direction of its unit normal `out`.
    fn passes(self, point: Point, out: Point) -> Option<Point> {
        match self {
            Self::Line { through, normal } => {
                let rate = normal.right().dot(out);
                (rate > 0.0).then(|| through + normal.right() * ((point - through).dot(out) / rate))
            }
            Self::Circle { centre, radius } => {
                let height = (point - centre).dot(out);
                let square = (radius - height) * (radius + height);
                (square > 0.0).then(|| centre + out * height + out.left() * square.sqrt())
            }
        }
    }

    /// Where the curve passes to the right of another, into the lower ground.
    fn enters(self, other: Self) -> Option<Point> {
        match (self, other) {
            (_, Self::Line { through, normal }) => self.passes(through, -normal),
            (Self::Line { through, normal }, Self::Circle { .. }) => other.passes(through, normal),
            (Self::Circle { centre, radius }, Self::Circle { centre: far, radius: far_radius }) => {
                let gap = centre.distance(far);
                let out = (far - centre) / gap;
                let height = (gap + (radius - far_radius) * (radius + far_radius) / gap) / 2.0;
                self.passes(centre + out * height, out)
            }
        }
    }
}

/// Where the tracer is.
#[derive(Clone, Copy)]
struct Pen<'a> {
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
    fn value_at(&self, p: Point) -> Option<f64> {
        self.sample(p).map(|sample| sample.value)
    }

    fn crossings(&self, level: f64, entry: Role, radius: f64) -> Vec<Vec<Point>> {
        let mut starts: Vec<Pen<'_>> = Vec::new();
        for pen in self.hall.door_edges(entry).flat_map(|edge| self.starts_on(edge, level)) {
            if starts.iter().all(|other| other.at.distance(pen.at) > self.probe()) {
                starts.push(pen);
            }
        }
        let traced = starts.into_iter().filter_map(|pen| self.follow(pen));
        let through =
            traced.filter(|(_, exit)| self.hall.role(*exit).is_some_and(|role| role != entry));
        through.map(|(stretches, _)| flattened(&stretches, radius)).collect()
    }
}

impl Field<'_> {
    fn probe(&self) -> f64 {
        tolerance::PROBE * self.hall.bounds.diagonal()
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
    fn starts_on(&self, edge: CornerId, level: f64) -> Vec<Pen<'_>> {
        let (door, triangle) = (self.hall.edge(edge), self.mesh.leaving(edge).triangle());
        let mut starts = Vec::new();
        for piece in self.pieces(triangle) {
            let lowest = self.value(piece, self.generator(piece).nearest(door));
            let highest = self.value(piece, door.a).max(self.value(piece, door.b));
            let period = self.drop.abs();
            let first = if period == 0.0 {
                level
            } else {
                level + ((lowest - self.margin - level) / period).ceil() * period
            };
            let levels = std::iter::successors(Some(first), |level| {
                (period > 0.0).then_some(level + period)
            });
            for level in levels.take_while(|&level| level <= highest + self.margin) {
                let at = self
                    .curve(piece, level)
                    .and_then(|curve| curve.passes(door.a, door.vector().unit().left()));
                let is_start = |&at: &Point| {
                    door.distance(at) <= self.margin
                        && self.covers(piece, at)
                        && self
                            .best_piece(triangle, at)
                            .is_some_and(|best| self.value(best, at) >= level - self.margin)
                };
                let start = |at: Point| {
                    let heading = self.generator(piece).ray(at).unit().right();
                    Some(Pen { piece: self.leading_piece(triangle, at, heading)?, at, level })
                };
                starts.extend(at.filter(is_start).and_then(start));
            }
        }
        starts
    }

    /// Follows the level set to the boundary. Returns its stretches and the edge that it ends on.
    fn follow<'a>(&'a self, mut pen: Pen<'a>) -> Option<(Vec<Stretch>, CornerId)> {
        let mut stretches: Vec<Stretch> = Vec::new();
        let mut stalls = 0;
        // A level set passes each piece a few times at most.
        for _ in 0..16 * self.mesh.triangle_count() + 4096 {
            let curve = self.curve(pen.piece, pen.level)?;
            let (length, to) = self.next_change(curve, pen);
            stalls = if length > 2.0 * self.probe() { 0 } else { stalls + 1 };
            match stretches.last_mut() {
                Some(last) if same_shape(last.curve, curve, self.margin) => {
                    (last.to, last.length) = (to, last.length + length)
                }
                _ => stretches.push(Stretch { curve, from: pen.at, to, length }),
            }
            let heading = curve.heading(to);
            pen = match self.look(
                Pen { at: to + heading * (self.probe() * f64::from(stalls.max(1))), ..pen },
                heading,
            ) {
                Ok(pen) => pen?,
                Err(edge) => return Some((stretches, edge)),
            };
        }
        None
    }

    /// How far on, and where, the level set may leave the curve: at the end of the piece or the
    /// triangle, or where another piece becomes as low.
    fn next_change(&self, curve: Curve, pen: Pen<'_>) -> (f64, Point) {
        let exit = self.exit(curve, pen);
        let may_meet = |piece: &&Piece| {
            piece.generator != pen.piece.generator
                && self.value(piece, pen.at) - pen.level <= exit.0 + self.margin
        };
        let others = self.pieces(pen.piece.triangle as usize).iter().filter(may_meet);
        let meetings = others.flat_map(|piece| {
            let (through, out) = piece.sides(self.generator(piece))[0];
            let crossing = self.curve(piece, pen.level).and_then(|other| curve.enters(other));
            let joining = curve
                .passes(through, -out)
                .filter(|&at| self.value(piece, at) <= pen.level + self.margin);
            [crossing, joining].into_iter().flatten().filter(|&at| self.covers(piece, at))
        });
        let ahead = meetings
            .map(|at| (curve.run(pen.at, at, self.margin), at))
            .filter(|(run, _)| *run >= -self.margin);
        ahead.fold(exit, |first, other| if other.0 < first.0 { other } else { first })
    }

    /// How far on, and where, the curve leaves its piece or its triangle.
    fn exit(&self, curve: Curve, pen: Pen<'_>) -> (f64, Point) {
        let sides =
            HalfEdge::of_triangle(pen.piece.triangle as usize).map(|edge| self.mesh.segment(edge));
        let sides = sides.into_iter().map(|side| (side.a, side.vector().unit().right()));
        let limits = sides.chain([pen.piece.sides(self.generator(pen.piece))[1]]);
        let exit = |(point, out): (Point, Point)| {
            if (pen.at - point).dot(out) >= 0.0 && curve.heading(pen.at).dot(out) > 0.0 {
                return Some((0.0, pen.at));
            }
            curve.passes(point, out).map(|at| (curve.run(pen.at, at, self.margin).max(0.0), at))
        };
        limits.filter_map(exit).min_by(|a, b| a.0.total_cmp(&b.0)).unwrap_or((0.0, pen.at))
    }

    /// Finds the triangle and the piece at a point just ahead, or the boundary edge in the way.
    fn look<'a>(&'a self, mut pen: Pen<'a>, heading: Point) -> Result<Option<Pen<'a>>, CornerId> {
        let mut triangle = pen.piece.triangle as usize;
        for _ in 0..self.mesh.triangle_count() {
            let beyond = |edge: HalfEdge| {
                let side: Segment = self.mesh.segment(edge);
                (crate::geometry::orientation(side.a, side.b, pen.at) < 0.0)
                    .then(|| (side.distance(pen.at), edge))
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
            pen.level -=
                self.drop * f64::from(self.hall.turn(here, shared) + self.hall.turn(shared, there));
            triangle = next;
        }
        let landed =
            |piece| Some(Pen { piece, at: self.curve(piece, pen.level)?.nearest(pen.at), ..pen });
        Ok(self.leading_piece(triangle, pen.at, heading).and_then(landed))
    }

    /// The piece that is lowest at a point and, of those that tie, stays lowest along the heading.
    fn leading_piece(&self, triangle: usize, p: Point, heading: Point) -> Option<&Piece> {
        let best = self.best_piece(triangle, p)?;
        let ties = |piece: &&Piece| {
            self.value(piece, p) <= self.value(best, p) + self.margin && self.covers(piece, p)
        };
        let mut leaders: Vec<&Piece> = self.pieces(triangle).iter().filter(ties).collect();
        for further in FORESIGHT.map(|probes| p + heading * (probes * self.probe())) {
            if leaders.len() > 1 {
                let lowest = leaders
                    .iter()
                    .map(|piece| self.value(piece, further))
                    .fold(f64::INFINITY, f64::min);
                leaders.retain(|piece| self.value(piece, further) <= lowest + self.margin);
            }
        }
        leaders.first().copied().or(Some(best))
    }
}

fn same_shape(a: Curve, b: Curve, margin: f64) -> bool {
    match (a, b) {
        (
            Curve::Circle { centre, radius },
            Curve::Circle { centre: other, radius: other_radius },
        ) => centre == other && (radius - other_radius).abs() <= margin,
        _ => a == b,
    }
}

/// The stretches as a polyline that is accurate enough for an agent of that radius.
fn flattened(stretches: &[Stretch], agent: f64) -> Vec<Point> {
    let mut points = vec![stretches[0].from];
    for &Stretch { curve, from, to, length } in stretches {
        if let Curve::Circle { centre, radius } = curve {
            polyline::push_arc(
                &mut points,
                centre,
                from,
                -length / radius,
                tolerance::SAGITTA * agent,
            );
            points.pop();
        }
        points.push(to);
    }
    polyline::simplified(&points, tolerance::SIMPLIFY * agent)
}
