"""Ordinary jobs: a few small zones at random places of a real map, with or without shaping."""

import json
import random
import subprocess
from pathlib import Path

# Each map's name, and the radius of what moves on it.
RADII = {
    "depot.yaml": 0.35,
    "willow*.yaml": 0.2,
    "Berlin_1_256.map": 1.5,
    "warehouse-10-20-10-2-2.map": 0.5,
    "room-64-64-8.map": 0.4,
    "BUW.wkt": 0.25,
    "Geometrie_verwinkelt_v1.wkt": 0.25,
}
# The flags of a map's five jobs, in radii.
SHAPES: list[dict[str, float]] = [{}, {}, {"margin": 0.5}, {"margin": 0.3, "min-edge": 1}, {"turn-radius": 3}]

Point = tuple[float, float]


def ask(binary: Path, *arguments: str | Path) -> str:
    return subprocess.run([binary, *arguments, "--json"], capture_output=True, check=True, text=True).stdout


def joined_pairs(binary: Path, plan: Path, scratch: Path, tries: int) -> list[tuple[Point, Point]]:
    """Of so many random pairs of points, those that a path joins. Nearly all are in the largest piece."""
    bounds, dice = json.loads(ask(binary, "show", plan))["bounds"], random.Random(plan.name)
    (x0, y0), (x1, y1) = bounds["min"], bounds["max"]
    points = [(dice.uniform(x0, x1), dice.uniform(y0, y1)) for _ in range(2 * tries)]
    pairs = list(zip(points[::2], points[1::2], strict=True))
    lengths = json.loads(ask(binary, "path", plan, "--queries", write_pairs(scratch, pairs)))["lengths"]
    return [pair for pair, length in zip(pairs, lengths, strict=True) if length is not None]


def write_pairs(scratch: Path, pairs: list[tuple[Point, Point]]) -> Path:
    path = scratch / "pairs.csv"
    rows = ["from_x,from_y,to_x,to_y", *(",".join(map(repr, (*a, *b))) for a, b in pairs)]
    path.write_text("\n".join(rows) + "\n", encoding="utf-8")
    return path


def on_map(binary: Path, plan: Path, radius: float, scratch: Path) -> list[list[str]]:
    """The flags of each job. It has 2 to 12 zones of 3 to 6 radii across, a third of them discs."""
    free = (point for pair in joined_pairs(binary, plan, scratch, 4000) for point in pair)
    dice, jobs = random.Random(plan.name), []
    for shape in SHAPES:
        flags, count = [f"--radius={radius}"], dice.randint(2, 12)
        centres: list[Point] = []
        while len(centres) < count:
            x, y = next(free)
            if all(max(abs(x - u), abs(y - v)) > 6 * radius for u, v in centres):
                w, h = (dice.uniform(1.5, 3) * radius for _ in range(2))
                zone = (x, y, w) if dice.random() < 1 / 3 else (x - w, y - h, x + w, y + h)
                role = ("source", "sink")[len(centres) % 2]
                flags.append(f"--{role}=" + ",".join(f"{value:.2f}" for value in zone))
                centres.append((x, y))
        jobs.append(flags + [f"--{flag}={radii * radius:g}" for flag, radii in shape.items()])
    return jobs
