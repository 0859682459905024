//! The audit of anyone's graph.

use crate::geometry::Segment;
use crate::lanes::Counter;
use crate::verify::{Floor, audit, separate_lanes};
use crate::{Error, Gate, Graph, GraphFault, Options, Result, Role, Scene, limits};

/// An edge is at a door if it comes within so many radii of it. It must keep one from a door in a wall.
const DOOR_RADII: f64 = 2.0;

/// What is wrong with a graph.
#[derive(Clone, Debug, PartialEq, serde::Serialize)]
#[non_exhaustive]
pub struct GraphVerdict {
    /// Whether there is no fault.
    pub ok: bool,
    /// The number of strongly connected components. With one, every node reaches every other.
    pub components: usize,
    /// The faults, sorted by kind.
    pub faults: Vec<GraphFault>,
}

/// The lanes that a graph gives between the doors, and those that the floor could hold.
#[derive(Clone, Debug, PartialEq, serde::Serialize)]
#[non_exhaustive]
pub struct GraphComparison {
    /// The most routes from the sources to the sinks that share no node.
    pub graph_lanes: usize,
    /// The most collision-free lanes that were found to fit.
    pub floor_lanes: usize,
    /// The gates that bound those.
    pub bottleneck: Vec<Gate>,
}

impl Scene {
    /// Judges a graph for robots of that radius: its clearance, what can reach what, and edges that cross or
    /// crowd each other. The scene's doors count as walls: see [`Plan::without_doors`](crate::Plan::without_doors).
    ///
    /// ```
    /// use flowlanes::{Edge, Graph, GraphFaultKind, Plan, Point, Scene};
    ///
    /// let scene = Scene::new(&Plan::from_wkt("POLYGON ((0 0, 9 0, 9 4, 0 4))")?)?;
    /// let mut graph = Graph::default();
    /// let [from, to] = [1.0, 8.0].map(|x| graph.add_node(Point::new(x, 2.0)));
    /// graph.edges.push(Edge { from, to });
    /// assert_eq!(scene.verify_graph(&graph, 0.5)?.components, 2);
    /// graph.edges.push(Edge { from: to, to: from });
    /// assert!(scene.verify_graph(&graph, 0.5)?.ok);
    /// assert_eq!(scene.verify_graph(&graph, 1.5)?.faults[0].kind, GraphFaultKind::TooCloseToWall);
    /// # Ok::<(), flowlanes::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Error::Input`] if the radius is not positive, the graph has no node, a node is not finite, or an
    /// edge ends at no node.
    pub fn verify_graph(&self, graph: &Graph, radius: f64) -> Result<GraphVerdict> {
        self.verify_graph_with(graph, radius, 0.0, &Options::default())
    }

    /// As [`verify_graph`](Self::verify_graph), with the options' turning radius, and with edges that may lack
    /// `tolerance` of their clearance.
    ///
    /// # Errors
    ///
    /// As for `verify_graph`, and for a tolerance that is not from zero to below the radius.
    pub fn verify_graph_with(
        &self,
        graph: &Graph,
        radius: f64,
        tolerance: f64,
        options: &Options,
    ) -> Result<GraphVerdict> {
        self.check_radius(radius)?;
        if !(0.0..radius).contains(&tolerance) {
            return Err(Error::input(format!(
                "the tolerance must be from 0 to below the radius, not {tolerance}"
            )));
        }
        let radii = [radius, options.shape(radius)?.turn_radius];
        let (mut faults, components) =
            audit(&Floor::new(self), &self.placed_graph(graph)?, radii, tolerance);
        faults.iter_mut().for_each(|fault| fault.at = self.frame.to_file(fault.at));
        Ok(GraphVerdict { ok: faults.is_empty(), components, faults })
    }

    /// How many lanes a graph gives from the sources to the sinks, and how many the floor could hold. A route
    /// starts and ends at an edge that comes within a lane's width of a door.
    ///
    /// # Errors
    ///
    /// As for [`verify_graph`](Self::verify_graph) and [`lanes`](Self::lanes).
    pub fn compare_graph(&self, graph: &Graph, radius: f64) -> Result<GraphComparison> {
        self.check_radius(radius)?;
        let (graph, counter) = (self.placed_graph(graph)?, Counter::new(self));
        let bottleneck = counter
            .bottleneck(Some(2.0 * radius))?
            .1
            .iter()
            .map(|gate| self.gate(gate, radius))
            .collect();
        let doors = [Role::Source, Role::Sink].map(|role| {
            let edges =
                self.components.iter().flat_map(|it| it.door_edges(role).map(|edge| it.edge(edge)));
            Vec::from_iter(edges)
        });
        let is_at = |edge: Segment, doors: &Vec<Segment>| {
            doors.iter().any(|&door| edge.bridge(door).length() <= DOOR_RADII * radius)
        };
        let graph_lanes = separate_lanes(&graph, |edge| {
            doors.each_ref().map(|it| is_at(graph.segment(edge), it))
        });
        Ok(GraphComparison { graph_lanes, floor_lanes: counter.most(radius)?.0, bottleneck })
    }

    /// A graph in the local frame. Fails unless it makes sense.
    fn placed_graph(&self, graph: &Graph) -> Result<Graph> {
        let limit = limits::COORDINATE;
        if graph.nodes.is_empty() {
            return Err(Error::input("the graph has no node"));
        }
        if let Some(node) =
            graph.nodes.iter().find(|it| !(it.at.x.abs() <= limit && it.at.y.abs() <= limit))
        {
            return Err(Error::input(format!(
                "node {} has a coordinate beyond the limit of {limit:e}",
                node.id
            )));
        }
        if let Some(end) =
            graph.edges.iter().flat_map(|edge| edge.ends()).find(|&it| it >= graph.nodes.len())
        {
            return Err(Error::input(format!("an edge ends at node {end}, which does not exist")));
        }
        Ok(graph.mapped(|p| self.frame.to_local(p)))
    }
}
