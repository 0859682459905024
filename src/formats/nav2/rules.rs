//! What Nav2's route server does with a graph, at its stock parameters. Points are in the local frame.
//!
//! - Its costmap scorer draws each edge in cells, by Bresenham's algorithm. It rejects the edge if the centre
//!   of such a cell is within the padded radius of the centre of an occupied cell.
//! - Its corner smoothing replaces a turn by the angle `φ` with an arc of radius `R`, if both edges are longer
//!   than the arc's tangents, `R tan(φ / 2)`.

use crate::Choice::{Margin, TurnRadius};
use crate::geometry::{Point, Segment, polyline, tolerance};
use crate::scene::{Costmap, Walls};
use crate::{Edge, Graph, Remark, RemarkKind, Scene};

/// Nav2 pads the footprint by so many metres.
const PADDING: f64 = 0.01;

/// `R`, in metres.
const SMOOTHING_RADIUS: f64 = 1.0;

/// The grid that is assumed for a plan that is not a ROS map.
const USUAL_COSTMAP: Costmap = Costmap { origin: Point::new(0.0, 0.0), yaw: 0.0, side: 0.05 };

/// The centre of a cell of an edge is at most √5 / 2 cells from that edge.
const CELL_ERROR: f64 = 1.119;

/// The clearance beyond the radius with which an edge is sure to pass the scorer.
pub(crate) fn scorer_margin(scene: &Scene) -> f64 {
    // An occupied cell's centre is half a cell behind a wall of a map. It may be half a diagonal in
    // front of a wall that is not drawn in cells.
    match scene.fleet.costmap {
        Some(costmap) => PADDING + (CELL_ERROR - 0.5) * costmap.side,
        None => PADDING + (CELL_ERROR + std::f64::consts::FRAC_1_SQRT_2) * USUAL_COSTMAP.side,
    }
}

/// The route server, for robots of one radius on one floor.
pub(super) struct RouteServer<'a> {
    scene: &'a Scene,
    walls: Walls,
    costmap: Costmap,
    radius: f64,
}

/// An arc that comes nearer to a wall than its two edges do.
struct CutCorner {
    arrival: Edge,
    tangent: f64,
    clearance: f64,
}

impl<'a> RouteServer<'a> {
    pub(super) fn new(scene: &'a Scene, radius: f64) -> Self {
        let costmap = scene.fleet.costmap.unwrap_or(USUAL_COSTMAP);
        let costmap = Costmap { origin: scene.frame.to_local(costmap.origin), ..costmap };
        Self { scene, walls: Walls::new(scene), costmap, radius }
    }

    /// The column and the row of a point's cell.
    fn cell(&self, p: Point) -> Point {
        let p = (p - self.costmap.origin).rotated(-self.costmap.yaw) / self.costmap.side;
        Point::new(p.x.floor(), p.y.floor())
    }

    fn centre(&self, cell: Point) -> Point {
        let Costmap { origin, yaw, side } = self.costmap;
        origin + ((cell + Point::new(0.5, 0.5)) * side).rotated(yaw)
    }

    /// A place at which the scorer rejects an edge.
    fn rejection(&self, edge: Segment) -> Option<Point> {
        let reach = self.radius + scorer_margin(self.scene);
        self.walls.near(edge, reach).next()?;
        let (first, last) = (self.cell(edge.a), self.cell(edge.b));
        let steps = (last.x - first.x).abs().max((last.y - first.y).abs()).max(1.0);
        let cells = (0..=steps as u64).map(|step| first.lerp(last, step as f64 / steps));
        let mut centres = cells.map(|it| self.centre(Point::new(it.x.round(), it.y.round())));
        centres.find(|&centre| self.is_inscribed(centre))
    }

    fn is_inscribed(&self, centre: Point) -> bool {
        let (reach, side) = (self.radius + PADDING, self.costmap.side);
        self.walls.near(Segment::new(centre, centre), reach + side).any(|(wall, _)| {
            let inset = (side / 4.0 / wall.length()).min(0.5);
            let foot = wall.at(wall.project(centre).clamp(inset, 1.0 - inset));
            let occupied = self.cell(foot + wall.vector().unit().right() * (tolerance::FIT * side));
            self.centre(occupied).distance(centre) <= reach
        })
    }

    /// The turns whose arcs come nearer to a wall than `clearance`, and than their own edges.
    fn cut_corners(&self, graph: &Graph, clearance: f64) -> Vec<CutCorner> {
        let mut leaving = vec![Vec::new(); graph.nodes.len()];
        graph.edges.iter().for_each(|&edge| leaving[edge.from].push(edge));
        let turns =
            graph.edges.iter().flat_map(|&it| leaving[it.to].iter().map(move |&next| [it, next]));
        let cut = |turn: [Edge; 2]| {
            let [before, after] = turn.map(|edge| graph.segment(edge));
            let tangent = polyline::tangent_length([before.a, before.b, after.b], SMOOTHING_RADIUS);
            let least = |lines: &mut dyn Iterator<Item = Segment>| {
                lines.fold(clearance, |least, line| self.walls.clearance(line, least))
            };
            let arc = (tangent < before.length().min(after.length())).then(|| {
                polyline::fillet(
                    [before.a, before.b, after.b],
                    SMOOTHING_RADIUS,
                    tolerance::FINE_TURN,
                )
            })?;
            let own = least(&mut polyline::segments(&arc));
            let allowed =
                least(&mut [before, after].into_iter()) - tolerance::SIMPLIFY * self.radius;
            (own < allowed).then_some(CutCorner { arrival: turn[0], tangent, clearance: own })
        };
        turns.filter_map(cut).collect()
    }

    /// Puts a node before each corner whose arc would cost clearance, so near that it is not smoothed.
    pub(super) fn keep_corners(&self, graph: &mut Graph) {
        let mut corners = self.cut_corners(graph, self.radius + scorer_margin(self.scene));
        // The shortest tangent at a corner decides, and no edge is split twice in one pass.
        corners.sort_by(|a, b| a.tangent.total_cmp(&b.tangent));
        for CutCorner { arrival, tangent, .. } in &corners {
            if graph.edges.contains(arrival) {
                let line = graph.segment(*arrival);
                graph.split(*arrival, [line.at(1.0 - 0.9 * tangent / line.length())]);
            }
        }
        if !corners.is_empty() {
            self.keep_corners(graph);
        }
    }

    /// What will go wrong with a graph, and what cures it. Their places are in the file's coordinates.
    pub(super) fn remarks(&self, graph: &Graph) -> impl Iterator<Item = Remark> {
        [self.remark_on_scorer(graph), self.remark_on_smoothing(graph), self.remark_on_yaw()]
            .into_iter()
            .flatten()
    }

    fn remark_on_scorer(&self, graph: &Graph) -> Option<Remark> {
        let rejected =
            graph.edges.iter().filter_map(|&it| Some((it, self.rejection(graph.segment(it))?)));
        let rejected = Vec::from_iter(rejected);
        let at = self.scene.frame.to_file(rejected.first()?.1);
        let margin = (1000.0 * scorer_margin(self.scene)).ceil() / 1000.0;
        let mut lanes =
            Vec::from_iter(rejected.iter().filter_map(|it| graph.nodes[it.0.from].lane));
        lanes.dedup();
        let (what, cure) = match graph.nodes.last().and_then(|node| node.lane) {
            Some(last) => (
                format!("{} of the {} lane(s)", lanes.len(), last + 1),
                format!(
                    "ask for {Margin} of {margin}, with doors that are zones inside the floor; where a gap has no \
                         room for that, add it to the radius"
                ),
            ),
            None => (
                format!("{} of the {} edges", rejected.len(), graph.edges.len()),
                format!(
                    "there is no room for the {margin} m beyond the radius that is sure to pass: move the \
                         station, or widen the gap"
                ),
            ),
        };
        let text = format!(
            "Nav2's costmap scorer will reject {what}, as at {at}: on cells of {} m they touch a cell of inscribed cost; {cure}",
            self.costmap.side
        );
        Some(Remark::new(RemarkKind::Nav2Rejects, at, text))
    }

    fn remark_on_smoothing(&self, graph: &Graph) -> Option<Remark> {
        let corners = self.cut_corners(graph, tolerance::CLEARANCE * self.radius);
        let worst = corners.iter().min_by(|a, b| a.clearance.total_cmp(&b.clearance))?;
        let at = self.scene.frame.to_file(graph.nodes[worst.arrival.to].at);
        let text = format!(
            "Nav2's corner smoothing will bring the robot too near a wall at {} corner(s), by {:.3} m at {at}; ask for \
             {TurnRadius} of {SMOOTHING_RADIUS}, or set smooth_corners to false",
            corners.len(),
            self.radius - worst.clearance
        );
        Some(Remark::new(RemarkKind::Nav2CutsCorners, at, text))
    }

    fn remark_on_yaw(&self) -> Option<Remark> {
        let Costmap { origin, yaw, .. } = self.scene.fleet.costmap.filter(|it| it.yaw != 0.0)?;
        let text = format!(
            "the map has a yaw of {yaw}, which this graph obeys and Nav2 ignores, so there the two will not line up; set \
             the yaw to 0, and make the graph again"
        );
        Some(Remark::new(RemarkKind::Nav2IgnoresYaw, origin, text))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Plan;
    use crate::testing::{assert_near, line, rect};

    fn floor() -> Scene {
        let mut plan = Plan::default().with_domain(rect(0.0, 0.0, 8.0, 8.0));
        plan.fleet.costmap = Some(USUAL_COSTMAP);
        Scene::new(&plan.with_obstacle(rect(0.0, 2.0, 6.0, 8.0))).unwrap()
    }

    #[test]
    fn the_scorer_counts_from_centre_to_centre() {
        let scene = floor();
        let along = |y: f64| Segment::new(Point::new(1.0, y), Point::new(5.0, y));
        // Row 6 is 0.35 from the row of the wall, and row 7 is 0.4.
        let server = RouteServer::new(&scene, 0.345);
        assert!(
            server.rejection(along(0.349)).is_some() && server.rejection(along(0.351)).is_none()
        );
    }

    #[test]
    fn a_right_angle_is_cut_until_a_node_stands_before_it() {
        let (scene, lane) = (floor(), line(&[[1.0, 1.5], [6.5, 1.5], [6.5, 7.0]]));
        let (server, mut graph) = (RouteServer::new(&scene, 0.5), Graph::of_lanes(&[lane]));
        let clearance = server.cut_corners(&graph, 0.5)[0].clearance;
        assert_near(clearance, 1.0 - 0.5 * 2.0_f64.sqrt(), 1e-4);
        server.keep_corners(&mut graph);
        assert!(graph.nodes.len() == 4 && server.remark_on_smoothing(&graph).is_none());
    }
}
