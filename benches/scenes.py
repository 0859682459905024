"""The scenes that the benchmarks run on, most as GeoJSON. Flow goes from left to right."""

import json
import math
import random
from pathlib import Path

Ring = list[tuple[float, float]]

CELL = 4.0


def write(path: Path, domain: Ring, obstacles: list[Ring], source: Ring, sink: Ring) -> Path:
    def feature(role: str, kind: str, coordinates: object) -> str:
        geometry = {"type": kind, "coordinates": coordinates}
        return json.dumps({"type": "Feature", "properties": {"role": role}, "geometry": geometry})

    features = [feature("domain", "Polygon", [[*domain, domain[0]]])]
    features += [feature("obstacle", "Polygon", [[*ring, ring[0]]]) for ring in obstacles]
    features += [feature("source", "LineString", source), feature("sink", "LineString", sink)]
    text = '{"type": "FeatureCollection", "features": [\n' + ",\n".join(features) + "\n]}\n"
    path.write_text(text, encoding="utf-8")
    return path


def room(path: Path, side: float, obstacles: list[Ring]) -> Path:
    a, b, c, d = (0.0, 0.0), (side, 0.0), (side, side), (0.0, side)
    return write(path, [a, b, c, d], obstacles, [a, d], [b, c])


def polygon(x: float, y: float, radius: float, corners: int, phase: float = 0.0) -> Ring:
    angles = (phase + math.tau * corner / corners for corner in range(corners))
    return [(round(x + radius * math.cos(a), 6), round(y + radius * math.sin(a), 6)) for a in angles]


def hexagon(dice: random.Random, column: int, row: int) -> Ring:
    x, y = (CELL * (cell + 0.5) + dice.uniform(-0.6, 0.6) for cell in (column, row))
    return polygon(x, y, dice.uniform(0.6, 1.3), 6, dice.uniform(0, math.tau))


def field(path: Path, cells: int) -> Path:
    """One jittered hexagon of radius 0.6 to 1.3 in each 4 x 4 cell of a square."""
    dice = random.Random(cells)
    hexagons = [hexagon(dice, column, row) for row in range(cells) for column in range(cells)]
    return room(path, CELL * cells, hexagons)


def zone(number: int, x: float, y: float, side: float) -> str:
    """The flag for a square zone. Sources and sinks take turns."""
    return f"--{('source', 'sink')[number % 2]}={x:g},{y:g},{x + side:g},{y + side:g}"


def field_zones(cells: int, count: int) -> list[str]:
    """Zones of 6 x 6 at random places of a field, no two of which touch."""
    places = [(CELL * x, CELL * y) for x in range(2, cells - 2, 3) for y in range(2, cells - 2, 3)]
    chosen = random.Random(count).sample(places, count)
    return [zone(number, x, y, 6.0) for number, (x, y) in enumerate(chosen)]


def depot_zones() -> list[str]:
    """Twelve zones of 1.5 x 1.5 all over Nav2's depot map."""
    places = [(2.02 + 8 * column, 1.52 + 5.3 * row) for column in range(4) for row in range(3)]
    return [zone(number, x, y, 1.5) for number, (x, y) in enumerate(places)]


DEPOT_STREAMS = [
    *("--stream", "a", "2,2,3.5,3.5", "26,12,27.5,13.5"),
    *("--stream", "b", "2,12,3.5,13.5", "26,1.5,27.5,3"),
    *("--stream", "c", "10,1.5,11.5,3", "10,12,11.5,13.5"),
]


def hall_with_chairs(path: Path) -> Path:
    """A hall of 40 x 12 with a row of round chairs, of 228 corners each, along either wall."""
    a, b, c, d = (0.0, 0.0), (40.0, 0.0), (40.0, 12.0), (0.0, 12.0)
    chairs = [polygon(5.0 + 1.5 * column, y, 0.25, 228) for column in range(20) for y in (0.8, 11.2)]
    return write(path, [a, b, c, d], chairs, [a, d], [b, c])


def strip(path: Path, rows: int) -> Path:
    """A field of ten cells from door to door, and so many across."""
    x, y, dice = 10 * CELL, rows * CELL, random.Random(rows)
    hexagons = [hexagon(dice, column, row) for row in range(rows) for column in range(10)]
    a, b, c, d = (0.0, 0.0), (x, 0.0), (x, y), (0.0, y)
    return write(path, [a, b, c, d], hexagons, [a, d], [b, c])


def triangles(path: Path) -> Path:
    """One triangle of radius 0.6, turned and moved at random, in each of 40 x 40 cells."""
    dice = random.Random(40)

    def middle(cell: int) -> float:
        return CELL * (cell + 0.5) + dice.uniform(-1.0, 1.0)

    cells = [(column, row) for row in range(40) for column in range(40)]
    shapes = [polygon(middle(x), middle(y), 0.6, 3, dice.uniform(0, math.tau)) for x, y in cells]
    return room(path, CELL * 40, shapes)


def empty_room(path: Path) -> Path:
    """A huge room with nothing in it, whose two walls are saw teeth."""
    bottom = [(float(x), float(x % 2)) for x in range(10_001)]
    top = [(x, 10_000.0 - y) for x, y in reversed(bottom)]
    return write(path, bottom + top, [], [top[-1], bottom[0]], [bottom[-1], top[0]])


def dust(path: Path) -> Path:
    """Ten thousand point-like obstacles."""
    dice = random.Random(1)
    specks = [polygon(dice.uniform(1, 999), dice.uniform(1, 999), 1e-3, 3) for _ in range(10_000)]
    return room(path, 1000.0, specks)


def circle(path: Path) -> Path:
    """A round room of 10,000 corners, a quarter of them on each door."""
    ring = polygon(0.0, 0.0, 1000.0, 10_000, -math.tau / 8)
    return write(path, ring, [], ring[5000:7501], ring[:2501])


def maze(path: Path) -> Path:
    """One corridor that doubles back 5,000 times."""
    side = 15_003.0
    baffles = [
        [(x, y), (x + 1, y), (x + 1, y + side - 2), (x, y + side - 2)]
        for x, y in ((2.0 + 3 * index, 2.0 * (index % 2)) for index in range(5000))
    ]
    return room(path, side, baffles)


def city(path: Path) -> Path:
    """A Moving AI map of 1024 x 1024 cells with slanted blocks, to stand in for a street map."""
    dice, size = random.Random(2), 1024
    rows = [bytearray(b"." * size) for _ in range(size)]
    for _ in range(330):
        x, y, turn = dice.uniform(0, size), dice.uniform(0, size), dice.uniform(0, math.pi)
        long, wide, cos, sin = dice.uniform(8, 30), dice.uniform(6, 18), math.cos(turn), math.sin(turn)
        for row in range(max(0, int(y) - 40), min(size, int(y) + 40)):
            for column in range(max(0, int(x) - 40), min(size, int(x) + 40)):
                dx, dy = column - x, row - y
                if abs(dx * cos + dy * sin) < long and abs(dy * cos - dx * sin) < wide:
                    rows[row][column] = ord("@")
    head = f"type octile\nheight {size}\nwidth {size}\nmap\n"
    path.write_bytes(head.encode() + b"\n".join(rows) + b"\n")
    return path


def warehouse(path: Path) -> Path:
    """A ROS map of 27,000 x 24,000 cells, with 10,800 racks. Its image takes 648 MB."""
    aisle = b"\xfe" * 27_000
    racks = (b"\xfe" * 30 + b"\x00" * 240 + b"\xfe" * 30) * 90
    with open(path.with_suffix(".pgm"), "wb") as image:
        image.write(b"P5 27000 24000 255\n")
        image.writelines(racks if 70 <= row % 200 < 130 else aisle for row in range(24_000))
    keys = "resolution: 0.05\norigin: [0, 0, 0]\nnegate: 0\noccupied_thresh: 0.65\nfree_thresh: 0.196\n"
    path.write_text(f"image: {path.stem}.pgm\n{keys}", encoding="utf-8")
    return path
