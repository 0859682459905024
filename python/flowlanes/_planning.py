"""The answers on networks, graphs and egress. Their attributes are the keys of the command's JSON."""

from collections.abc import Sequence
from typing import Any

from ._answers import Gate, Line, Point, Remark, Verdict, geometry
from ._base import Answer, Record


class Node(Record):
    """A node of a graph. Only a station has a name."""

    id: int
    at: Point
    name: str | None = None
    charger: bool = False


class Edge(Record):
    """A directed edge between the nodes with two numbers. The JSON's `from` is `from_`."""

    to: int

    @property
    def from_(self) -> int:
        return int(self._fields["from"])


class SharedStretch(Line):
    """A chain of two-way edges, on which robots must take turns."""

    length: float
    nodes: list[int]


class Unreachable(Record):
    """A station that is left out, and why."""

    _parts = {"gate": Gate}
    name: str
    at: Point
    reason: str
    gate: Gate | None = None


class PairLanes(Record):
    """The lanes between two stations: those of the network one way, and those that the floor could hold."""

    _parts = {"bottleneck": Gate}
    stations: list[str]
    network_lanes: int
    floor_lanes: int
    bottleneck: list[Gate]


class Network(Answer):
    """A directed graph on which every station reaches every other. Its geometry is its edges."""

    _parts = {
        "nodes": Node,
        "edges": Edge,
        "shared": SharedStretch,
        "unreachable": Unreachable,
        "pairs": PairLanes,
        "remarks": Remark,
    }
    _endings = (".nav2.geojson", ".rmf.yaml", ".lif.json", ".geojson", ".svg", ".png")
    _is_restored_from_json = True
    radius: float
    nodes: list[Node]
    edges: list[Edge]
    shared: list[SharedStretch]
    unreachable: list[Unreachable]
    mean_stretch: float
    max_stretch: float
    pairs: list[PairLanes]
    remarks: list[Remark]

    @property
    def __geo_interface__(self) -> dict[str, Any]:
        return geometry(
            "MultiLineString", [[self.nodes[it.from_].at, self.nodes[it.to].at] for it in self.edges]
        )


class GraphFault(Record):
    """One thing that is wrong with a graph. Nodes are given by the file's own names for them."""

    kind: str
    at: Point
    size: float
    edge: list[int | str] | None = None
    other_edge: list[int | str] | None = None
    nodes: Sequence[int | str] = ()
    stations: Sequence[str] = ()


class GraphVerdict(Verdict):
    """The verdict on a graph. If the scene has doors, it also has the graph's lanes beside the floor's."""

    _parts = {"faults": GraphFault, "bottleneck": Gate}
    faults: list[GraphFault]  # type: ignore[assignment]
    components: int
    graph_lanes: int | None = None
    floor_lanes: int | None = None
    bottleneck: list[Gate] | None = None


class EgressGate(Line):
    """A gate that decides the time."""

    width: float
    effective_width: float
    persons_per_second: float


class Room(Record):
    """A source, with its occupants."""

    name: str
    occupants: float
    area: float
    longest_walk: float | None
    farthest: Point | None


class Exit(Record):
    """A sink, with its share of the occupants and what closing it would do."""

    name: str
    persons: float
    share: float
    persons_per_second: float
    seconds_if_closed: float | None
    no_way_out_if_closed: list[str]


class GateWidening(Line):
    """The time if one gate of the bottleneck were wider `by` so much."""

    gate: int
    by: float
    seconds: float


class Egress(Answer):
    """A lower bound on the time in which the queues clear; read `caveat`. Its geometry is the deciding gates."""

    _parts = {
        "bottleneck": EgressGate,
        "rooms": Room,
        "exits": Exit,
        "widenings": GateWidening,
        "remarks": Remark,
    }
    _endings = (".html", ".json", ".csv", ".svg", ".png")
    specific_flow: float
    boundary_layer: float
    persons: float
    persons_per_second: float
    seconds: float | None
    seconds_for_others: float | None
    deciding_rooms: list[str]
    bottleneck: list[EgressGate]
    no_way_out: list[str]
    rooms: list[Room]
    exits: list[Exit]
    widenings: list[GateWidening]
    remarks: list[Remark]
    caveat: str

    @property
    def __geo_interface__(self) -> dict[str, Any]:
        return geometry("MultiLineString", [gate.points for gate in self.bottleneck])
