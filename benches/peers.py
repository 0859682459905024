"""What people use in place of an exact solver, each as a short script.

All take a square field of convex obstacles that do not overlap, and return its capacity. Their time
includes reading the file, but not Python's start-up or the imports.
"""

import json
from pathlib import Path
from typing import Any

import maxflow
import numpy as np
import shapely
import skfmm
from PIL import Image, ImageDraw
from scipy.sparse import coo_matrix
from scipy.sparse.csgraph import dijkstra

# The reaches to try. The less it is, the quicker is the search, until it misses a gate of the cut.
REACHES = (2.5, 3.0, 3.5, 4.0, 5.0, 6.0, 8.0)

# Obstacles cost nothing to cross, which to a fast marching method is a very high speed.
OBSTACLE_SPEED = 1e6


def read(path: Path) -> tuple[float, Any]:
    """The field's side, and the rings of its obstacles."""
    features = json.loads(path.read_text(encoding="utf-8"))["features"]
    rings = [f["geometry"]["coordinates"][0] for f in features if f["properties"]["role"] == "obstacle"]
    return features[0]["geometry"]["coordinates"][0][2][0], np.array(rings)


def solid_pixels(side: float, rings: Any, pixels: int) -> Any:
    """Drawn four times as fine and then sampled, since the drawing rounds outwards."""
    fine = 4 * pixels
    image = Image.new("1", (fine, fine))
    draw = ImageDraw.Draw(image)
    for ring in rings * (fine / side):
        draw.polygon(ring.ravel().tolist(), fill=1)
    return np.array(image.resize((pixels, pixels), Image.Resampling.NEAREST))


def by_shapely(path: Path, reach: float) -> float:
    """Distances between obstacles within reach of each other, then Dijkstra. The value only."""
    side, rings = read(path)
    walls = shapely.linestrings([[(0, 0), (side, 0)], [(0, side), (side, side)]])
    sites = np.concatenate([walls, shapely.polygons(rings)])
    pairs = shapely.STRtree(sites).query(sites, predicate="dwithin", distance=reach)
    first, second = pairs[:, pairs[0] < pairs[1]]
    gates = shapely.distance(sites[first], sites[second])
    graph = coo_matrix((gates, (first, second)), shape=(len(sites), len(sites)))
    return float(dijkstra(graph, directed=False, indices=0)[1])


def by_fast_marching(path: Path, pixels: int) -> float:
    """The whole map on a grid, from the bottom wall."""
    side, rings = read(path)
    speed = np.pad(np.where(solid_pixels(side, rings, pixels), OBSTACLE_SPEED, 1.0), ((1, 0), (0, 0)), "edge")
    start = np.ones_like(speed)
    start[0] = -1
    step = side / pixels
    return float(skfmm.travel_time(start, speed, dx=step, order=1)[-1].min() + step / 2)


def by_graph_cut(path: Path, pixels: int) -> float:
    """Max flow on a grid of eight neighbours, with the Cauchy-Crofton weights."""
    side, rings = read(path)
    free = 1.0 - solid_pixels(side, rings, pixels)
    graph = maxflow.Graph[float]()
    nodes = graph.add_grid_nodes(free.shape)
    for down, right in [(0, 1), (1, 0), (1, 1), (1, -1)]:
        structure = np.zeros((3, 3))
        structure[1 + down, 1 + right] = 1
        weight = np.pi / 8 * side / pixels / np.hypot(down, right)
        share_free = (free + np.roll(free, (-down, -right), (0, 1))) / 2
        graph.add_grid_edges(nodes, weight * share_free, structure, symmetric=True)
    graph.add_grid_tedges(nodes[:, 0], np.inf, 0)
    graph.add_grid_tedges(nodes[:, -1], 0, np.inf)
    return float(graph.maxflow())


def largest_piece(path: Path) -> list[list[list[float]]]:
    """The rings of the largest polygon in a WKT file, the outer one first."""
    piece = max(shapely.get_parts(shapely.from_wkt(path.read_text(encoding="utf-8"))), key=shapely.area)
    return [shapely.get_coordinates(ring).tolist() for ring in shapely.get_rings(piece)]
