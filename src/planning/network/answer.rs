//! The question: from stations to a checked network with its figures.

use rustc_hash::FxHashSet;

use super::cost::Costs;
use super::design::{Design, Designer, MEAN_STRETCH, MOST_STRETCH, shortfall};
use super::growth::{Trip, mean_stretch};
use super::isolation::Reach;
use super::widths::Widths;
use super::{Network, NetworkOptions, Obstruction, SharedStretch, Unreachable, load};
use crate::geometry::Point;
use crate::lanes::shape::Shape;
use crate::scene::Walls;
use crate::text::some_of;
use crate::verify::Floor;
use crate::{
    Choice, Edge, Error, Graph, Options, Remark, RemarkKind, Result, Scene, Station, estimate,
    limits, progress,
};

/// A network with no turning radius should have at most so many nodes for each station.
const NODES_PER_STATION: usize = 25;

/// Stations are at least this share of the radius apart.
const LEAST_SEPARATION: f64 = 0.01;

impl Scene {
    /// A network that joins as many of the stations as robots of that radius can drive between. It has passed
    /// [`verify_graph`](Self::verify_graph). The [module](crate::network) has an example.
    ///
    /// The scene's doors count as walls: see [`Plan::without_doors`](crate::Plan::without_doors).
    ///
    /// # Errors
    ///
    /// [`Error::Input`] if there are fewer than two stations or more than 500, if two have one name or one place, or
    /// if one is not in free space; and [`Error::Unverified`] if the network fails its check.
    pub fn network(
        &self,
        stations: &[Station],
        radius: f64,
        options: &NetworkOptions,
    ) -> Result<Network> {
        self.check_radius(radius)?;
        let &NetworkOptions { margin, turn_radius, min_edge, .. } = options;
        let shape =
            Options { margin, turn_radius, min_edge, ..Options::default() }.shape(radius)?;
        self.check_stations(stations, radius, &options.pairs)?;
        if !self.doors.is_empty() {
            return Self::new(&self.redrawn())?.network(stations, radius, options);
        }
        progress::step("finding where a robot fits", 0, 0);
        let (walls, widths) = (Walls::new(self), Widths::new(self, shape));
        let Reach { floor, stations, unreachable } = Reach::new(self, &walls, &widths, stations);
        let seconds = estimate::network(
            floor.as_ref().map_or(0, |it| it.0.thin.corner_count()),
            stations.len(),
        );
        progress::announce(|| format!("a network of {} stations", stations.len()), seconds);
        let places = Vec::from_iter(stations.iter().map(|it| self.frame.to_local(it.at)));
        let distances = floor
            .as_ref()
            .map_or(Vec::new(), |(erosions, piece)| erosions.thin.distances(*piece, &places));
        let costs = Costs::new(
            &walls,
            widths,
            &distances,
            stations.iter().map(|it| it.is_charger).collect(),
        );
        let designer = Designer {
            scene: self,
            floor: Floor::new(self),
            stations: &stations,
            keep: options.keep,
        };
        let Design { graph: local, tight_turns, short_edges, routes, trips, .. } =
            designer.best(&costs, floor.as_ref().map(|it| &it.0))?;

        let mut graph = local.mapped(|p| self.frame.to_file(p));
        graph.nodes.iter_mut().zip(&stations).for_each(|(node, station)| node.at = station.at);
        let mut remarks =
            Vec::from_iter(unreachable.iter().map(|it| remark_on_unreachable(it, radius)));
        remarks.extend(remark_on_routes(&trips, &stations, radius));
        remarks.extend(self.remarks_on_shape(
            &local,
            stations.len(),
            shape,
            [&tight_turns, &short_edges],
        ));
        progress::step("counting the lanes between busy stations", 0, 0);
        let number = |name: &String| stations.iter().position(|it| it.name == *name);
        let asked = Vec::from_iter(
            options.pairs.iter().filter_map(|[a, b]| Some([number(a)?, number(b)?])),
        );
        let chosen =
            if options.pairs.is_empty() { load::busiest(&local, &routes, radius) } else { asked };
        Ok(Network {
            radius,
            shared: shared_stretches(&local, &graph),
            unreachable,
            mean_stretch: mean_stretch(&trips),
            max_stretch: trips.iter().map(Trip::stretch).fold(1.0, f64::max),
            pairs: load::counted(self, &walls, &graph, &chosen, radius)?,
            notes: remarks.iter().map(|remark| remark.text.clone()).collect(),
            remarks,
            graph,
        })
    }

    fn check_stations(
        &self,
        stations: &[Station],
        radius: f64,
        named_pairs: &[[String; 2]],
    ) -> Result<()> {
        let refuse = |text: String| Err(Error::input(format!("{}: {text}", self.name())));
        if !(2..=limits::STATIONS).contains(&stations.len()) {
            return refuse(format!(
                "a network joins from 2 to {} stations, and there are {}; give {} or {} for each",
                limits::STATIONS,
                stations.len(),
                Choice::Station,
                Choice::Charger
            ));
        }
        for (index, station) in stations.iter().enumerate() {
            let (name, at) = (&station.name, self.frame.to_local(station.at));
            let is_twin =
                |it: &&Station| self.frame.to_local(it.at).distance(at) < LEAST_SEPARATION * radius;
            if name.trim().is_empty() {
                return refuse(format!("the station at {} has no name", station.at));
            } else if stations[..index].iter().any(|it| it.name == *name) {
                return refuse(format!(
                    "two stations are called \"{name}\"; give each a name of its own"
                ));
            } else if let Some(twin) = stations[..index].iter().find(is_twin) {
                return refuse(format!(
                    "the stations \"{}\" and \"{name}\" are at one place",
                    twin.name
                ));
            } else if !station.may_be_stray {
                self.placed(station.at)
                    .map_err(|error| error.within(format!("the station \"{name}\"")))?;
            }
        }
        let names = || stations.iter().map(|it| format!("\"{}\"", it.name));
        match named_pairs
            .as_flattened()
            .iter()
            .find(|&name| stations.iter().all(|it| it.name != *name))
        {
            Some(name) => refuse(format!(
                "there is no station \"{name}\"; the stations are {}",
                some_of(names())
            )),
            None if named_pairs.iter().any(|[a, b]| a == b) => {
                refuse("a pair needs two different stations".into())
            }
            None => Ok(()),
        }
    }

    fn remarks_on_shape(
        &self,
        graph: &Graph,
        stations: usize,
        shape: Shape,
        [tight_turns, short_edges]: [&[Point]; 2],
    ) -> Vec<Remark> {
        let on_places = |kind, places: &[Point], text: String| {
            let places = self.frame.line_to_file(places);
            Some(Remark::new(
                kind,
                *places.first()?,
                format!("{} {text}: at {}", places.len(), some_of(&places)),
            ))
        };
        let is_dense = shape.turn_radius == 0.0 && graph.nodes.len() > NODES_PER_STATION * stations;
        let cause = if shape.turn_radius > 0.0 {
            "since an arc has an edge in each tenth of its radius"
        } else {
            "where no room was found for longer ones"
        };
        let dense = format!(
            "the roads bend so often that there are {} nodes, more than {NODES_PER_STATION} for each station",
            graph.nodes.len()
        );
        let remarks = [
            on_places(
                RemarkKind::NoRoomToTurn,
                tight_turns,
                format!(
                    "turn(s) found no room for a radius of {}, and are tighter",
                    shape.turn_radius
                ),
            ),
            on_places(
                RemarkKind::ShortEdges,
                short_edges,
                format!("edge(s) are shorter than {}, {cause}", shape.min_edge),
            ),
            is_dense.then(|| {
                Remark::new(RemarkKind::ManyNodes, self.frame.to_file(graph.nodes[0].at), dense)
            }),
        ];
        remarks.into_iter().flatten().collect()
    }
}

fn remark_on_routes(trips: &[Trip], stations: &[&Station], radius: f64) -> Option<Remark> {
    let worst = trips.iter().max_by(|a, b| a.excess(radius).total_cmp(&b.excess(radius)))?;
    let [from, to] = worst.ends.map(|end| stations[end]);
    let text = format!(
        "routes are {:.3} times the shortest paths on average, and that from \"{}\" to \"{}\" is {:.2} times; the aim is \
         {MEAN_STRETCH} on average, and at most {} times and {} radii",
        mean_stretch(trips),
        from.name,
        to.name,
        worst.stretch(),
        MOST_STRETCH[0],
        MOST_STRETCH[1]
    );
    (shortfall(trips, radius) > 0.0).then(|| Remark::new(RemarkKind::LongRoutes, from.at, text))
}

fn remark_on_unreachable(station: &Unreachable, radius: f64) -> Remark {
    let (reason, at) = match (&station.gate, station.reason) {
        (Some(gate), Obstruction::NarrowGate) => {
            let (a, b) = (gate.points[0], gate.points[1]);
            (
                format!(
                    "the widest way to it passes the gate from {a} to {b}, which is {:.4} wide, and a robot needs {}",
                    gate.width,
                    2.0 * radius
                ),
                a.lerp(b, 0.5),
            )
        }
        (Some(gate), _) => (
            format!(
                "it is {:.4} from the wall at {}, and a robot needs {radius}",
                gate.width, gate.points[1]
            ),
            station.at,
        ),
        (None, Obstruction::OffFloor) => ("it is not on the floor".into(), station.at),
        (None, _) => ("walls part it from the others".into(), station.at),
    };
    Remark::new(
        RemarkKind::Unreachable,
        at,
        format!("the station \"{}\" cannot be reached, and is left out: {reason}", station.name),
    )
}

/// The longest chains of two-way edges that pass no junction or station. `local` has their lengths.
fn shared_stretches(local: &Graph, graph: &Graph) -> Vec<SharedStretch> {
    let all = FxHashSet::from_iter(graph.edges.iter().copied());
    let mut leaving = vec![Vec::new(); graph.nodes.len()];
    graph.edges.iter().for_each(|edge| leaving[edge.from].push(*edge));
    let is_shared = |edge: &Edge| all.contains(&edge.reversed());
    let is_inner = |node: usize| {
        graph.nodes[node].name.is_none()
            && leaving[node].len() == 2
            && leaving[node].iter().all(is_shared)
    };
    let chain = |&first: &Edge| {
        let next = |last: &Edge| {
            leaving[last.to].iter().copied().find(|it| is_inner(last.to) && it.to != last.from)
        };
        let edges = Vec::from_iter(std::iter::successors(Some(first), next));
        let nodes =
            Vec::from_iter([first.from].into_iter().chain(edges.iter().map(|edge| edge.to)));
        nodes.iter().lt(nodes.iter().rev()).then(|| SharedStretch {
            length: edges.iter().map(|&edge| local.segment(edge).length()).sum(),
            points: nodes.iter().map(|&node| graph.nodes[node].at).collect(),
            nodes,
        })
    };
    graph
        .edges
        .iter()
        .filter(|edge| is_shared(edge) && !is_inner(edge.from))
        .filter_map(chain)
        .collect()
}
