"""Put exported graphs to their consumers' rules, with no code of flowlanes.

Usage: check_graphs.py FLOWLANES

Nav2's stock scorer and smoothing are modelled on the map's own pixels. LIF is parsed by vdma-lif, and
Open-RMF's coordinates are compared with pyproj's.
"""

import json
import math
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np
import shapely
import yaml
from PIL import Image
from pyproj import Transformer
from vdma_lif.parser import LIFParser

DEPLOY = Path(__file__).resolve().parent.parent / "fixtures" / "deploy"
RADIUS = 0.35
PADDING, SMOOTHING_RADIUS = 0.01, 1.0

Point = complex


def require(holds: bool, claim: str) -> None:
    print(f"{'ok' if holds else 'FAILED'}: {claim}")
    if not holds:
        sys.exit(1)


def run(binary: str, *words: str | Path) -> Any:
    done = subprocess.run([binary, *words, "-r", str(RADIUS), "--json"], capture_output=True, check=True)
    return json.loads(done.stdout)


class Costmap:
    """The occupied cells of a ROS map whose origin is zero."""

    def __init__(self, path: Path) -> None:
        head = yaml.safe_load(path.read_text())
        shades = np.asarray(Image.open(path.parent / head["image"]).convert("L"))[::-1] / 255
        rows, columns = np.nonzero(1 - shades > head["free_thresh"])
        self.side: float = head["resolution"]
        self.centres = shapely.STRtree(shapely.points(columns, rows))
        corners = np.array([columns, rows, columns + 1, rows + 1]) * self.side
        self.squares = shapely.STRtree(shapely.box(*corners))

    def rejects(self, start: Point, end: Point) -> bool:
        (x0, y0), (x1, y1) = ((int(p.real / self.side), int(p.imag / self.side)) for p in (start, end))
        shares = np.linspace(0, 1, max(abs(x1 - x0), abs(y1 - y0)) + 1)
        cells = shapely.points(np.round(x0 + shares * (x1 - x0)), np.round(y0 + shares * (y1 - y0)))
        return bool(self.centres.query(cells, "dwithin", (RADIUS + PADDING) / self.side).size)

    def clearance(self, points: list[Point]) -> float:
        line = shapely.LineString([(p.real, p.imag) for p in points])
        return float(self.squares.query_nearest(line, return_distance=True)[1][0])


def smoothed(start: Point, corner: Point, end: Point) -> list[Point]:
    """The arc that replaces a corner, or none if its edges are too short."""
    back, onwards = ((p - corner) / abs(p - corner) for p in (start, end))
    half = abs(float(np.angle(onwards / back))) / 2
    if not 1e-6 < half < math.pi / 2 - 1e-6:
        return []
    tangent = SMOOTHING_RADIUS / math.tan(half)
    if tangent >= min(abs(start - corner), abs(end - corner)):
        return []
    centre = corner + (back + onwards) / abs(back + onwards) * SMOOTHING_RADIUS / math.sin(half)
    first, last = (corner + heading * tangent - centre for heading in (back, onwards))
    return [centre + first * (last / first) ** (step / 100) for step in range(101)]


def nav2_faults(costmap: Costmap, path: Path) -> Iterator[str]:
    """The kinds of remark that a route graph deserves."""
    features = json.loads(path.read_text())["features"]
    points = (it for it in features if it["geometry"]["type"] == "Point")
    nodes = {it["properties"]["id"]: complex(*it["geometry"]["coordinates"]) for it in points}
    edges = [(it["startid"], it["endid"]) for it in (f["properties"] for f in features) if "startid" in it]
    if any(costmap.rejects(nodes[a], nodes[b]) for a, b in edges):
        yield "nav2-rejects"
    arcs = (smoothed(nodes[a], nodes[b], nodes[d]) for a, b in edges for c, d in edges if b == c)
    if any(arc and costmap.clearance(arc) < 0.999 * RADIUS for arc in arcs):
        yield "nav2-cuts-corners"


def check_nav2(binary: str, folder: Path) -> None:
    plan, graph = DEPLOY / "stores.yaml", folder / "graph.nav2.geojson"
    costmap, seen = Costmap(plan), set()
    for flags in ["", "--margin 0.1 --min-edge 0.5", "--turn-radius 1 --keep left"]:
        answer = run(
            binary, "network", plan, "--stations", DEPLOY / "stations.geojson", "-o", graph, *flags.split()
        )
        require(not [*nav2_faults(costmap, graph), *answer["remarks"]], f"Nav2 follows the network {flags}")
    doors = ["--source", "1.5,1.5,2.5,12.5", "--sink", "23.5,1.5,24.5,12.5"]
    for flags in ["", "--min-edge 1", "--margin 0.041", "--margin 0.041 --turn-radius 1"]:
        answer = run(binary, "lanes", plan, *doors, "-o", graph, *flags.split())
        said = {it["kind"] for it in answer["remarks"]} & {"nav2-rejects", "nav2-cuts-corners"}
        require(
            said == set(nav2_faults(costmap, graph)), f"the remarks on lanes {flags} are true: {sorted(said)}"
        )
        seen |= said
    require("nav2-rejects" in seen and not said, "the scorer rejects plain lanes, and the advice cures that")


def check_lif(binary: str, folder: Path) -> None:
    plan, file = DEPLOY / "stores.yaml", folder / "graph.lif.json"
    answer = run(binary, "network", plan, "--stations", DEPLOY / "stations.geojson", "-o", file)
    [layout] = LIFParser.from_file(str(file)).layouts
    counts = [len(layout.nodes), len(layout.edges), len(layout.stations)]
    require(counts == [len(answer["nodes"]), len(answer["edges"]), 7], "vdma-lif parses a network")
    answer = run(binary, "lanes", plan, "--source", "0,0,2.5,14", "--sink", "23.5,0,26,14", "-o", file)
    require(len(LIFParser.from_file(str(file)).layouts[0].stations) == 2 * answer["count"], "and lanes")


def check_rmf(binary: str, folder: Path) -> None:
    file = folder / "graph.rmf.yaml"
    answer = run(binary, "network", DEPLOY / "ward.building.yaml", "-o", file)
    graph = yaml.safe_load(file.read_text())
    vertices, lanes = (graph["levels"]["L1"][key] for key in ("vertices", "lanes"))
    project = Transformer.from_crs("EPSG:4326", graph["crs_name"], always_xy=True).transform
    pairs = zip(answer["nodes"], vertices, strict=False)
    require(all(math.dist(project(*a["at"]), b[:2]) < 1e-3 for a, b in pairs), "the graph is in generate_crs")
    require(
        [it[2]["name"] for it in vertices if it[2].get("is_charger")] == ["dock"], "the charger is marked"
    )
    door = shapely.LineString(graph["doors"]["ward door"]["endpoints"])
    passes = [door.intersects(shapely.LineString([vertices[a][:2], vertices[b][:2]])) for a, b, _ in lanes]
    marks = [it[2].get("door_name") == "ward door" for it in lanes]
    require(any(passes) and passes == marks, "just the edges that pass the door name it")
    gaps = [math.dist(a, b) for lane in lanes for a, b in pairwise(vertices[end][:2] for end in lane[:2])]
    require(min(gaps) > 0.1, "no edge is within one waypoint")


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    with tempfile.TemporaryDirectory() as scratch:
        for check in (check_nav2, check_lif, check_rmf):
            check(sys.argv[1], Path(scratch))
