//! The shortest paths of a disc: those of a point on the floor less a strip along its walls.

use rayon::prelude::*;

use super::cost::Costs;
use super::widths::Widths;
use crate::Scene;
use crate::geometry::{Point, Polyline, Segment, polyline, tolerance};
use crate::reference::path;
use crate::scene::{Component, Walls};

/// A path takes a detour for more clearance `c` if that is longer by at most this share,
const DETOUR_SHARE: f64 = 0.15;
/// and this many times `c`. A half turn round a wall's end gains `π c` at most.
const DETOUR_CLEARANCES: f64 = 3.0;

/// The places that keep some clearance. Points that go in and come out are in the floor's local frame.
pub(super) struct Eroded {
    scene: Scene,
    boundary: Walls,
    clearance: f64,
}

impl Eroded {
    /// `None` if no place has that clearance.
    fn new(floor: &Component, clearance: f64) -> Option<Self> {
        let scene = Scene::new(
            &floor.eroded_plan(tolerance::EROSION * clearance, tolerance::EROSION_CHORD),
        )
        .ok()?;
        Some(Self { boundary: Walls::new(&scene), scene, clearance })
    }

    pub(super) fn corner_count(&self) -> usize {
        self.scene.corner_count()
    }

    /// The number of the connected piece that holds a point.
    pub(super) fn piece(&self, p: Point) -> Option<usize> {
        let p = self.scene.frame.to_local(p);
        self.scene.components.iter().position(|piece| !path::locate(piece, p).is_empty())
    }

    /// The nearest place within `reach` of a point, and its piece.
    fn nearest(&self, p: Point, reach: f64) -> Option<(usize, Point)> {
        self.piece(p).map(|piece| (piece, p)).or_else(|| {
            let foot = self
                .scene
                .frame
                .to_file(self.boundary.nearest(self.scene.frame.to_local(p), reach)?);
            Some((self.piece(foot)?, foot))
        })
    }

    fn path(&self, piece: usize, [from, to]: [Point; 2]) -> Option<Polyline> {
        let frame = self.scene.frame;
        let bends =
            path::between(&self.scene.components[piece], frame.to_local(from), frame.to_local(to))?;
        let bends = frame.line_to_file(bends.get(1..bends.len() - 1).unwrap_or_default());
        Some([&[from], &bends[..], &[to]].concat())
    }

    /// The lengths of the shortest paths between all points of one piece.
    pub(super) fn distances(&self, piece: usize, points: &[Point]) -> Vec<Vec<f64>> {
        let length = |ends @ [a, b]: [Point; 2]| {
            self.path(piece, ends).map_or(a.distance(b), |path| polyline::length(&path))
        };
        let to_earlier = |(i, &start): (usize, &Point)| {
            crate::cancel::check();
            Vec::from_par_iter(points[..i].par_iter().map(|&end| length([start, end])))
        };
        let lower = Vec::from_par_iter(points.par_iter().enumerate().map(to_earlier));
        let between = |i: usize, j: usize| if i == j { 0.0 } else { lower[i.max(j)][i.min(j)] };
        (0..points.len()).map(|i| (0..points.len()).map(|j| between(i, j)).collect()).collect()
    }

    /// A line with each stretch replaced by one that keeps this clearance, where the detour is short.
    fn detoured(
        &self,
        line: &[Point],
        &Costs { walls, widths, neatness, .. }: &Costs<'_>,
    ) -> Polyline {
        let (points, least) = (polyline::subdivided(line, widths.shape.radius), widths.least());
        let place = |&p: &Point| {
            let nearest = self.nearest(p, self.clearance);
            nearest.filter(|&(_, q)| walls.clearance(Segment::new(p, q), least) >= least)
        };
        let (places, marks) = (Vec::from_iter(points.iter().map(place)), polyline::marks(&points));
        let eagerness =
            if self.clearance > widths.one_needs { neatness.min(1.0).sqrt() } else { 1.0 };
        // The longest stretch from a point that has a short detour, by halving.
        let detour = |first: usize| {
            let (piece, start) = places[first]?;
            let mut limit = points.len() - 1;
            loop {
                let ends = (first + 1..=limit).rev().filter_map(|it| Some((it, places[it]?)));
                let (last, (_, end)) = { ends }.find(|it| it.1.0 == piece)?;
                let length = marks[last] - marks[first];
                let most = length
                    + eagerness * (DETOUR_SHARE * length + DETOUR_CLEARANCES * self.clearance);
                match self.path(piece, [start, end]).filter(|it| polyline::length(it) <= most) {
                    Some(path) => break Some((last, path)),
                    None => limit = first.midpoint(last),
                }
            }
        };
        let (mut detoured, mut next) = (Vec::new(), 0);
        while next < points.len() {
            detoured.push(points[next]);
            if let Some((last, path)) = detour(next) {
                detoured.extend(path.into_iter().chain([points[last]]));
                next = last;
            }
            next += 1;
        }
        detoured.dedup();
        detoured
    }
}

/// One floor, eroded by the radius and by each greater clearance that roads should keep.
pub(super) struct Erosions {
    pub(super) thin: Eroded,
    wider: Vec<Eroded>,
}

impl Erosions {
    /// `None` if there is no room for the disc anywhere.
    pub(super) fn new(floor: &Component, widths: &Widths) -> Option<Self> {
        let mut clearances = vec![widths.shape.radius, widths.one_needs, widths.two_need];
        clearances.extend((widths.shape.margin > 0.0).then_some(widths.two_want));
        clearances.dedup();
        let all = Vec::from_par_iter(clearances.into_par_iter().map(|it| Eroded::new(floor, it)));
        let mut all = all.into_iter().map_while(|it| it);
        Some(Self { thin: all.next()?, wider: all.collect() })
    }

    /// A short path between two points, with room for two lanes wherever that costs little.
    pub(super) fn course(&self, ends: [Point; 2], costs: &Costs<'_>) -> Option<Polyline> {
        let thin = self.thin.path(self.thin.piece(ends[0])?, ends)?;
        Some(self.wider.iter().fold(thin, |line, floor| floor.detoured(&line, costs)))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Plan;
    use crate::lanes::shape::Shape;
    use crate::testing::{assert_near, line, rect};

    #[test]
    fn a_course_passes_a_pillar_on_the_side_where_two_lanes_fit() {
        let plan = Plan::default()
            .with_domain(rect(0.0, 0.0, 30.0, 9.0))
            .with_obstacle(rect(14.0, 1.5, 16.0, 3.0));
        let scene = Scene::new(&plan).unwrap();
        let widths = Widths::new(
            &scene,
            Shape { radius: 0.5, margin: 0.0, turn_radius: 0.0, min_edge: 0.0 },
        );
        let erosions = Erosions::new(&scene.components[0], &widths).unwrap();
        let ends = line(&[[2.0, 1.0], [28.0, 1.0]]);
        assert_near(erosions.thin.distances(0, &ends)[0][1], 26.0, 1e-9);
        let course = erosions
            .course([ends[0], ends[1]], &Costs::new(&Walls::new(&scene), widths, &[], Vec::new()))
            .unwrap();
        assert_near(course.iter().map(|p| p.y).fold(0.0, f64::max), 4.0, 1e-3);
    }
}
