"""Compare `flowlanes path` with published shortest path lengths.

Usage: published_lengths.py FLOWLANES MESH SCENARIO
       published_lengths.py FLOWLANES PLAN QUERIES.csv

MESH and SCENARIO are a `.mesh` (version 3) and its `.scen` from the Iron Harvest set at
benchmarks.pathfinding.ai. The second form takes any plan, and queries with the columns from_x, from_y,
to_x, to_y and published_length.
"""

import csv
import json
import subprocess
import sys
import tempfile
from pathlib import Path

MOST_ERROR = 1e-9  # Of the length, or absolute below 1. The lengths are published with 13 decimals.
COLUMNS = ["from_x", "from_y", "to_x", "to_y", "published_length"]


def mesh_as_wkt(mesh: str) -> str:
    """The traversable faces. After the header come the vertices, then for each face: whether it is
    traversable, its number of vertices, those vertices counted from 1, and as many neighbours."""
    words = iter(mesh.split()[2:])
    vertex_count, face_count = int(next(words)), int(next(words))
    vertices = [f"{next(words)} {next(words)}" for _ in range(vertex_count)]
    faces = []
    for _ in range(face_count):
        is_traversable, size = next(words) == "1", int(next(words))
        numbers = [int(next(words)) for _ in range(2 * size)]
        if is_traversable:
            faces.append("((" + ", ".join(vertices[number - 1] for number in numbers[:size]) + "))")
    return f"MULTIPOLYGON ({', '.join(faces)})"


def converted(mesh: Path, scenario: Path, folder: Path) -> tuple[Path, Path]:
    plan, queries = folder / "mesh.wkt", folder / "queries.csv"
    plan.write_text(mesh_as_wkt(mesh.read_text(encoding="utf-8")), encoding="utf-8")
    rows = [
        line.split()[-5:] for line in scenario.read_text(encoding="utf-8").splitlines()[1:] if line.strip()
    ]
    queries.write_text("".join(",".join(row) + "\n" for row in [COLUMNS, *rows]), encoding="utf-8")
    return plan, queries


def errors(binary: str, plan: Path, queries: Path) -> list[float]:
    command = [binary, "path", str(plan), "--queries", str(queries), "--json"]
    lengths = json.loads(subprocess.run(command, stdout=subprocess.PIPE, check=True).stdout)["lengths"]
    with queries.open(encoding="utf-8") as file:
        published = [float(row["published_length"]) for row in csv.DictReader(file)]
    return [
        float("inf") if ours is None else abs(ours - theirs) / max(theirs, 1.0)
        for ours, theirs in zip(lengths, published, strict=True)
    ]


def main(binary: str, plan: str, queries: str) -> int:
    with tempfile.TemporaryDirectory() as scratch:
        files = (Path(plan), Path(queries))
        found = errors(binary, *(converted(*files, Path(scratch)) if plan.endswith(".mesh") else files))
    wrong = sum(error > MOST_ERROR for error in found)
    print(
        f"{len(found) - wrong} of {len(found)} lengths agree; the largest error is {max(found, default=0):.1e}"
    )
    return 1 if wrong or not found else 0


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]) if len(sys.argv) == 4 else __doc__)
