//! Graphs in a picture: networks, and anyone's graph with its faults.

use maud::html;
use rustc_hash::FxHashSet;

use super::{INK, Pen, Picture};
use crate::network::Network;
use crate::{Edge, Graph, GraphFault, GraphFaultKind, NodeName, Point};

/// The length of an arrowhead, and the least distance between two on one chain of edges, in pixels.
const ARROWHEAD: f64 = 6.0;
const ARROW_SPACING: f64 = 28.0;

const TWO_WAY: Pen = Pen::new("#e66100", 3.0, "none");
const PLAIN: Pen = Pen::new("#7d8aa0", 1.2, "none");

impl Picture<'_> {
    /// Adds a network: its edges, its stations, those that it leaves out, and its busiest pairs' bottlenecks.
    #[must_use]
    pub fn with_network(self, network: &Network) -> Self {
        let gates = network.pairs.iter().flat_map(|pair| &pair.bottleneck).map(|gate| &gate.points);
        let gates = Vec::from_iter(gates.map(|it| self.scene.frame.line_to_local(it)));
        let too_narrow =
            network.unreachable.iter().flat_map(|it| &it.gate).map(|gate| &gate.points);
        let picture = self
            .with_lines(
                "bottleneck of a busy pair",
                &gates,
                Pen::new(Pen::CUT.colour, 1.2, "4 3"),
                false,
            )
            .with_edges(&network.graph, [Pen::LANE, TWO_WAY])
            .with_gates("too narrow", too_narrow)
            .with_stations(&network.graph);
        let left_out = network.unreachable.iter().map(|it| (it.at, it.name.clone()));
        if network.unreachable.is_empty() {
            picture
        } else {
            picture.with_rings("unreachable", left_out)
        }
    }

    /// Adds any program's graph, and its faults, each kind in a colour and a dash of its own.
    #[must_use]
    pub fn with_judged_graph(self, graph: &Graph, faults: &[GraphFault]) -> Self {
        let first = self.layers.len();
        let mut picture = self.with_edges(graph, [PLAIN, Pen { width: 2.2, ..PLAIN }]);
        for group in faults.chunk_by(|a, b| a.kind == b.kind) {
            picture = picture.with_graph_faults(graph, group);
        }
        let (corner, size) = (
            picture.view.place(picture.view.extent.min),
            picture.view.extent.size() * picture.view.scale,
        );
        // A graph may reach far beyond the floor.
        for layer in &mut picture.layers[first..] {
            let frame =
                format!("{:.0} {:.0} {:.0} {:.0}", corner.x, corner.y - size.y, size.x, size.y);
            layer.marks = html! {
                svg x=(corner.x.round()) y=((corner.y - size.y).round()) width=(size.x.round()) height=(size.y.round()) viewBox=(frame) { (layer.marks) }
            };
        }
        picture.with_stations(graph)
    }

    fn with_graph_faults(self, graph: &Graph, faults: &[GraphFault]) -> Self {
        let pen = match faults[0].kind {
            GraphFaultKind::TooCloseToWall => Pen::new("#d50000", 2.6, "none"),
            GraphFaultKind::Unreachable => Pen::new("#7b1fa2", 2.6, "7 3"),
            GraphFaultKind::DeadEnd => Pen::new("#00838f", 2.6, "9 3 2 3"),
            GraphFaultKind::Disconnected => Pen::new("#6d4c41", 2.6, "14 4"),
            GraphFaultKind::CrossingWithoutNode => Pen::new("#0b57d0", 2.6, "2 2"),
            GraphFaultKind::TooCloseToEdge => Pen::new("#e69500", 2.6, "5 2"),
            GraphFaultKind::TurnsTooTightly => Pen::new("#2e7d32", 2.6, "5 2 1 2"),
        };
        let nodes: FxHashSet<&NodeName> = faults.iter().flat_map(|it| &it.nodes).collect();
        let edges = faults.iter().flat_map(|it| it.edge.iter().chain(&it.other_edge));
        let edges: FxHashSet<[&NodeName; 2]> = edges.map(|ends| ends.each_ref()).collect();
        let faulty = graph.edges.iter().filter(|edge| {
            let ends = edge.ends().map(|end| &graph.nodes[end].id);
            let is_second = edge.from > edge.to && edges.contains(&[ends[1], ends[0]]);
            (edges.contains(&ends) && !is_second) || ends.iter().any(|end| nodes.contains(end))
        });
        let data =
            String::from_iter(faulty.map(|&edge| self.view.path(&self.ends_of(graph, edge))));
        let places =
            faults.iter().map(|fault| self.view.place(self.scene.frame.to_local(fault.at)));
        let marks = html! {
            (pen.stroke(&data))
            @for at in places { circle cx=(at.x.round()) cy=(at.y.round()) r="7" fill="none" stroke=(pen.colour) stroke-width="2" {} }
        };
        self.with_layer(&format!("{} ({})", faults[0].kind, faults.len()), pen, marks)
    }

    fn ends_of(&self, graph: &Graph, edge: Edge) -> [Point; 2] {
        edge.ends().map(|end| self.scene.frame.to_local(graph.nodes[end].at))
    }

    /// Adds the one-way edges with arrowheads, the two-way edges, and the nodes that are no part of an arc.
    fn with_edges(self, graph: &Graph, [one_way, two_way]: [Pen; 2]) -> Self {
        let all = FxHashSet::from_iter(graph.edges.iter().copied());
        let (shared, single): (Vec<Edge>, Vec<Edge>) =
            graph.edges.iter().partition(|it| all.contains(&it.reversed()));
        let lines = |edges: &[Edge]| {
            Vec::from_iter(edges.iter().map(|&it| self.ends_of(graph, it).to_vec()))
        };
        let (single, shared, pixel) = (lines(&single), lines(&shared), 1.0 / self.view.scale);
        let head = |line: &Vec<Point>| {
            let shaft = (line[0] - line[1]).unit() * (ARROWHEAD * pixel);
            let tip = line[0].lerp(line[1], 0.5) - shaft / 2.0;
            self.view.path(&[tip + shaft.rotated(0.45), tip, tip + shaft.rotated(-0.45)])
        };
        let is_longer =
            |pixels: f64| move |line: &&Vec<Point>| line[0].distance(line[1]) > pixels * pixel;
        let heads = String::from_iter(single.iter().filter(is_longer(ARROW_SPACING)).map(head));
        let ends = single.iter().chain(&shared).filter(is_longer(ARROWHEAD)).flatten();
        let dots = String::from_iter(ends.map(|&p| self.view.path(&[p]) + "h.01"));
        self.with_lines("one way", &single, one_way, false)
            .with_lines("two ways", &shared, two_way, false)
            .with_marks(html! { (one_way.stroke(&heads)) g stroke-linecap="round" { (Pen::new(INK, 3.5, "none").stroke(&dots)) } })
    }

    /// Adds a disc for each station and a square for each charger, with their names.
    fn with_stations(self, graph: &Graph) -> Self {
        let shown = graph
            .nodes
            .iter()
            .filter(|it| self.view.extent.contains(self.scene.frame.to_local(it.at)));
        let named = shown.filter_map(|node| Some((node, node.name.as_ref()?)));
        let named =
            Vec::from_iter(named.map(|(node, name)| {
                (self.view.place(self.scene.frame.to_local(node.at)), node, name)
            }));
        let labels = self.labels(named.iter().map(|it| (it.0, it.2.clone())));
        let marks = html! {
            @for (at, node, _) in &named {
                rect x=(at.x.round() - 5.0) y=(at.y.round() - 5.0) width="10" height="10" rx=(if node.is_charger { 0 } else { 5 })
                    fill=(if node.is_charger { "#ffd600" } else { "white" }) stroke=(INK) stroke-width="2" {}
            }
            (labels)
        };
        self.with_marks(marks)
    }
}
