"""Run a table of scenes with known answers through the command line.

Usage: cases.py FLOWLANES TABLE.json [GROUP...]

Each row has a `file` and a `capacity`, and may have `args`, `group`, a relative `tolerance` for the
capacity, a `radius`, `lanes`, `max_count` and `total_length`. Commands run in the table's folder. The
lanes that come back are then put through `verify`.
"""

import json
import math
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

CAPACITY_ERROR = 1e-6  # Of the scene's diagonal.
LONLAT_ERROR = 2e-3  # Of the capacity, since projections differ.
LENGTH_EXCESS = 0.01
RADIUS_SHARE = 0.15  # Of the capacity, for a row that has no radius.
# Remarks on lanes that are right.
HARMLESS = ("close-ends", "closed-door", "unused-door", "below-bottleneck", "speck", "hollow-wall")


def ask(folder: Path, command: list[str]) -> Any:
    done = subprocess.run([*command, "--json"], cwd=folder, capture_output=True, text=True, check=False)
    if done.returncode not in (0, 1):
        raise RuntimeError(done.stderr.strip())
    return json.loads(done.stdout)


def expected_counts(row: dict[str, Any], lanes: Any) -> tuple[int, int]:
    """`count` and `max_count`. Where a row gives none, only a closed door excuses a bottleneck that is not full."""
    if "lanes" in row:
        return row["lanes"], row.get("max_count", row["lanes"])
    most = row.get("max_count", lanes["max_count"])
    is_closed = any(remark["kind"] == "closed-door" for remark in lanes["remarks"])
    return lanes["bound"] if is_closed else most, most


def faults(binary: str, folder: Path, row: dict[str, Any]) -> list[str]:
    scene = [row["file"], *row.get("args", [])]
    radius = ["-r", str(row.get("radius", RADIUS_SHARE * row["capacity"]))]
    bounds = ask(folder, [binary, "show", *scene])["bounds"]
    allowed = CAPACITY_ERROR * math.dist(bounds["min"], bounds["max"])
    if "tolerance" in row:
        allowed = row["tolerance"] * row["capacity"]
    elif "--lonlat" in scene:
        allowed = LONLAT_ERROR * row["capacity"]
    found = []
    for route in ([], ["--graph"]):
        capacity = ask(folder, [binary, "cut", *scene, *route])["capacity"]
        if abs(capacity - row["capacity"]) > allowed:
            found.append(f"cut {route} gives {capacity}, not {row['capacity']}")
    with tempfile.TemporaryDirectory() as scratch:
        file = f"{scratch}/lanes.geojson"
        lanes = ask(folder, [binary, "lanes", *scene, *radius, "-o", file])
        verdict = ask(folder, [binary, "verify", *scene, *radius, "--lanes", file])
    found += [str(fault) for fault in verdict["faults"]]
    found += [remark["text"] for remark in lanes["remarks"] if remark["kind"] not in HARMLESS]
    count, most = expected_counts(row, lanes)
    if (lanes["count"], lanes["max_count"], lanes["proved"]) != (count, most, True):
        found.append(
            f"{lanes['count']} lanes of at most {lanes['bound']} and {lanes['max_count']}, not {count}"
        )
    if lanes["total_length"] > (1 + LENGTH_EXCESS) * row.get("total_length", math.inf):
        found.append(f"a length of {lanes['total_length']}, against {row['total_length']}")
    return found


def main(binary: str, table: str, *groups: str) -> int:
    binary = str(Path(shutil.which(binary) or binary).resolve())
    rows = json.loads(Path(table).read_text(encoding="utf-8"))
    rows = [row for row in rows if not groups or row.get("group") in groups]
    failed = 0
    for row in rows:
        start = time.perf_counter()
        try:
            found = faults(binary, Path(table).parent, row)
        except RuntimeError as error:
            found = [str(error)]
        verdict = "FAIL" if found else "ok"
        name = row.get("name", row["file"])
        print(f"{verdict:4} {time.perf_counter() - start:6.2f} s  {name}", *found, sep="\n  ")
        failed += bool(found)
    print(f"{len(rows) - failed} of {len(rows)} cases pass")
    return 1 if failed or not rows else 0


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
