"""Time flowlanes beside its peers, in one run. `scripts/bench` sets up and calls this.

Usage: run.py FLOWLANES FOLDER [STREET.map]

Writes figures.md and time-against-error.svg into the folder.
"""

import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import matplotlib.pyplot as plt
import peers
import scenes

# Each figure is the least of up to this many runs, within about this many seconds.
RUNS, PATIENCE = 7, 15.0

SIDES = ["--source", "left", "--sink", "right"]


@dataclass
class Timing:
    seconds: float
    capacity: float
    bytes: int = 0


Run = Callable[[], Timing]


def least(*runs: Run) -> list[Timing]:
    """The best of each. They take turns, so that a slow spell of the machine slows them all."""
    rounds = [[run() for run in runs]]
    while len(rounds) < RUNS and sum(timing.seconds for turn in rounds for timing in turn) < PATIENCE:
        rounds.append([run() for run in runs])
    return [min(timings, key=lambda timing: timing.seconds) for timings in zip(*rounds, strict=True)]


def peer(solve: Callable[[], float]) -> Run:
    def run() -> Timing:
        start = time.perf_counter()
        capacity = solve()
        return Timing(time.perf_counter() - start, capacity)

    return run


def process(*command: str | Path) -> Run:
    """A whole process, from start to exit."""

    def run() -> Timing:
        with tempfile.TemporaryFile() as output:
            start = time.perf_counter()
            child = subprocess.Popen([*command, "--json"], stdout=output, stderr=subprocess.DEVNULL)
            _, status, usage = os.wait4(child.pid, 0)
            seconds = time.perf_counter() - start
            child.returncode = os.waitstatus_to_exitcode(status)
            if child.returncode:
                raise RuntimeError(f"{command} failed")
            output.seek(0)
            return Timing(seconds, json.load(output).get("capacity", 0.0), 1024 * usage.ru_maxrss)

    return run


def table(head: list[str], rows: list[list[str]]) -> str:
    return "".join(f"| {' | '.join(row)} |\n" for row in [head, ["---"] * len(head), *rows]) + "\n"


def targets(binary: str, scratch: Path, fields: dict[int, Path], streets: Path) -> str:
    ours = partial(process, binary)
    cut = ours("cut", fields[10_000])
    draw = partial(ours, "map", fields[100], "-o", scratch / "map.npz", "--engine")
    lanes = partial(ours, "lanes", streets, *SIDES, "-r", "2")
    shapely = peer(partial(peers.by_shapely, fields[10_000]))
    marching = peer(partial(peers.by_fast_marching, fields[100], 1024))
    faster = [
        ("`cut`, 10,000 obstacles, against shapely", least(cut, shapely), 5),
        ("`map --engine cpu`, 100 obstacles, against scikit-fmm", least(draw("cpu"), marching), 3),
        ("`map --engine gl`, against `gl-paper`", least(draw("gl"), draw("gl-paper")), 30),
    ]
    large_cut, small_cut = least(ours("cut", fields[102_400]), cut)
    plain, best, street_cut = least(lanes("--shorten", "none"), lanes(), ours("cut", streets, *SIDES))
    slower = [
        ("`cut`, 102,400 obstacles, against 10,000", large_cut, small_cut, 15),
        (f"`lanes --shorten none` on {streets.name}, against `cut`", plain, street_cut, 10),
        (f"`lanes --shorten best` on {streets.name}, against `cut`", best, street_cut, 40),
    ]
    rows = [
        [
            work,
            f"{a.seconds:.3f} s",
            f"{b.seconds:.3f} s",
            f"{b.seconds / a.seconds:.1f} times faster",
            f"at least {goal}",
        ]
        for work, (a, b), goal in faster
    ] + [
        [
            work,
            f"{a.seconds:.3f} s",
            f"{b.seconds:.3f} s",
            f"{a.seconds / b.seconds:.1f} times as long",
            f"at most {goal}",
        ]
        for work, a, b, goal in slower
    ]
    memory = [f"{large_cut.bytes / 1e6:.0f} MB", "", f"{large_cut.bytes / (6 * 102_400):.0f} bytes a vertex"]
    rows.append(["`cut`, 102,400 obstacles, peak memory", *memory, "at most 1,000"])
    return table(["Work", "Ours", "Beside", "Ratio", "Target"], rows)


def accuracy(binary: str, fields: dict[int, Path], plot: Path) -> str:
    ways: dict[str, Callable[[Path], Run]] = {
        "cpu": lambda path: process(binary, "cut", path),
        "graph": lambda path: process(binary, "cut", path, "--graph"),
        "gl": lambda path: process(binary, "cut", path, "--engine", "gl"),
        "gl-paper, 256 pixels": lambda path: process(
            binary, "cut", path, "--engine=gl-paper", "--resolution=256"
        ),
        "shapely": lambda path: peer(partial(peers.by_shapely, path)),
        "scikit-fmm, 1024 pixels": lambda path: peer(partial(peers.by_fast_marching, path, 1024)),
        "PyMaxflow, 512 pixels": lambda path: peer(partial(peers.by_graph_cut, path, 512)),
    }
    exact = {count: ways["cpu"](path)().capacity for count, path in fields.items()}
    figure, panels = plt.subplots(1, len(fields), figsize=(10, 3.6), sharey=True, layout="constrained")
    rows = []
    for (name, way), marker in zip(ways.items(), "os^vDPX", strict=True):
        rows.append([name])
        for (count, path), panel in zip(fields.items(), panels, strict=True):
            if count > {"gl-paper, 256 pixels": 100, "gl": 10_000}.get(name, count):
                rows[-1].append("")
                panel.plot([], [])
                continue
            [timing] = least(way(path))
            error = abs(timing.capacity / exact[count] - 1)
            rows[-1].append(f"{timing.seconds:.3f} s" + ("" if name == "cpu" else f", {error:.0e}"))
            panel.loglog(timing.seconds, max(error, 1e-16), marker, label=name if count == 100 else None)
            panel.set(title=f"{count:,} obstacles", xlabel="seconds", xlim=(1e-3, 1e2))
    panels[0].set_ylabel("relative error of the capacity")
    figure.legend(loc="outside right center")
    figure.savefig(plot, metadata={"Date": None})
    return table(["Capacity by", *(f"{count:,} obstacles" for count in fields)], rows)


def hard_scenes(binary: str, scratch: Path) -> str:
    rows = []
    for draw in (scenes.empty_hall, scenes.dust, scenes.circle, scenes.maze):
        path = draw(scratch / "hard.geojson")
        commands = (["cut"], ["cut", "--graph"], ["map", "-o", str(scratch / "map.npz")])
        timings = least(*(process(binary, *command, path) for command in commands))
        rows.append([(draw.__doc__ or "").rstrip("."), *(f"{timing.seconds:.3f} s" for timing in timings)])
    return table(["Hard scene", "`cut`", "`cut --graph`", "`map`"], rows)


def main(binary: str, folder: str, streets: str = "") -> None:
    Path(folder).mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory() as name:
        scratch, text = Path(name), ""
        fields = {cells**2: scenes.field(scratch / f"{cells}.geojson", cells) for cells in (10, 100, 320)}
        parts: list[Callable[[], str]] = [
            lambda: targets(binary, scratch, fields, Path(streets or scenes.city(scratch / "city.map"))),
            lambda: accuracy(binary, fields, Path(folder, "time-against-error.svg")),
            lambda: hard_scenes(binary, scratch),
        ]
        for part in parts:
            text += (figures := part())
            print(figures, end="", flush=True)
        Path(folder, "figures.md").write_text(text, encoding="utf-8")


if __name__ == "__main__":
    main(*sys.argv[1:])
