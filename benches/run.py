"""Time flowlanes beside its peers, and write the tables to reports/bench. `scripts/bench` calls this."""

import argparse
import json
import math
import os
import shutil
import statistics
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property, partial
from pathlib import Path

import jobs
import matplotlib.pyplot as plt
import peers
import scenes
from timing import Run, Timing, least, peer, process

ROOT = Path(__file__).resolve().parent.parent
FOLDER, PAGE, PLOT = ROOT / "reports/bench", ROOT / "docs/performance.md", "time-against-error.svg"

SIDES = ["--source", "left", "--sink", "right"]
WILLOW_DOORS = ["--source=-1,-1,60,15.03", "--sink=-1,45.03,60,62"]

Rows = Iterator[list[str]]


@dataclass
class Bench:
    binary: Path
    scratch: Path
    maps: list[Path]

    def ours(self, command: str, *arguments: str | Path) -> Run:
        return process(self.binary, command, *arguments)

    def map(self, engine: str, *arguments: str | Path) -> Run:
        run = self.ours("map", *arguments, "-o", self.scratch / "map.npz", "--engine", engine)
        if engine == "gl":
            # Mesa keeps compiled shaders on disk, so only a machine's first run pays for them.
            self.ours("map", *arguments, "-o", self.scratch / "map.npz", "--engine=gl", "--resolution=128")()
        return run

    def field(self, obstacles: int) -> Path:
        path = self.scratch / f"{obstacles}.geojson"
        return path if path.exists() else scenes.field(path, math.isqrt(obstacles))

    def given(self, pattern: str) -> Path | None:
        found = next((path for path in self.maps if path.match(pattern)), None)
        if found is None:
            print(f"no map named {pattern} was given", file=sys.stderr)
        return found

    def shapely(self, path: Path) -> tuple[float, Run]:
        """The script at the least reach that gives the right answer, and that reach."""
        exact = self.ours("cut", path)().capacity
        reach = next(reach for reach in peers.REACHES if math.isclose(peers.by_shapely(path, reach), exact))
        return reach, peer(partial(peers.by_shapely, path, reach))

    @cached_property
    def unit(self) -> Timing:
        """The time of the script on 10,000 obstacles, by which ordinary jobs are measured."""
        return least(self.shapely(self.field(10_000))[1])[0]


def row(work: str, ours: Timing, beside: Timing | None, target: str) -> list[str]:
    compared = ["", ""]
    if beside is not None:
        ratio = ours.seconds / beside.seconds
        words = f"{1 / ratio:.1f} times faster" if ratio < 1 else f"{ratio:.1f} times as long"
        compared = [f"{beside.seconds:.3f} s", words]
    return [work, f"{ours.seconds:.3f} s", f"{ours.bytes / 1e6:,.0f} MB", *compared, target]


def against(work: str, ours: Run, beside: Run, target: str) -> list[str]:
    first, second = least(ours, beside)
    return row(work, first, second, target)


def versus_peers(bench: Bench) -> Rows:
    small, large = bench.field(100), bench.field(10_000)
    reach, shapely = bench.shapely(large)
    cut = against("`cut`, 10,000 obstacles, against shapely", bench.ours("cut", large), shapely, "at least 5")
    yield [*cut[:3], f"{cut[3]} at a reach of {reach:g}", *cut[4:]]
    marching = peer(partial(peers.by_fast_marching, small, 1024))
    yield against("`map`, 100 obstacles, against scikit-fmm", bench.map("cpu", small), marching, "at least 3")


def gl(bench: Bench) -> Rows:
    cases: list[tuple[str, list[str | Path], str]] = [("100 obstacles", [bench.field(100)], "")]
    if willow := bench.given("willow*.yaml"):
        cases.append(("the Willow ROS map", [willow, *WILLOW_DOORS], "at most 20"))
    triangles = scenes.triangles(bench.scratch / "triangles.geojson")
    cases.append(("`--kind path` among 1,600 small triangles", [triangles, "--kind=path"], "at most 50"))
    for name, arguments, target in cases:
        work = f"`map --engine gl`, {name}, against `cpu`"
        yield against(work, bench.map("gl", *arguments), bench.map("cpu", *arguments), target)


def gl_paper(bench: Bench) -> Rows:
    [tuned], [paper] = (least(bench.map(engine, bench.field(100))) for engine in ("gl", "gl-paper"))
    yield row("`map --engine gl`, 100 obstacles, against `gl-paper`", tuned, paper, "at least 30")


def growth(bench: Bench) -> Rows:
    small, large = (bench.ours("cut", bench.field(count)) for count in (10_000, 102_400))
    yield against("`cut`, 102,400 obstacles, against 10,000", large, small, "at most 15")


def million(bench: Bench) -> Rows:
    small, large = (bench.ours("cut", bench.field(count)) for count in (102_400, 1_000_000))
    yield against("`cut`, a million obstacles, against 102,400", large, small, "at most 12; 1,500 MB")


def lanes(bench: Bench) -> Rows:
    field = bench.field(10_000)
    many = bench.ours("lanes", field, "--radius=0.0983", "--shorten=none")
    work = "`lanes --shorten none`, a thousand lanes through 10,000 obstacles, against `cut`"
    yield against(work, many, bench.ours("cut", field), "at most 15; 400 MB")
    streets = bench.given("*_1024.map") or scenes.city(bench.scratch / "city.map")
    for shorten, target in (("none", "at most 10"), ("best", "at most 40")):
        ours = bench.ours("lanes", streets, *SIDES, "--radius=2", "--shorten", shorten)
        work = f"`lanes --shorten {shorten}` on {streets.name}, against `cut`"
        yield against(work, ours, bench.ours("cut", streets, *SIDES), target)


def zones(bench: Bench) -> Rows:
    if depot := bench.given("depot.yaml"):
        doors = scenes.depot_zones()
        many, two = bench.ours("cut", depot, *doors), bench.ours("cut", depot, doors[0], doors[-1])
        yield against("`cut`, 12 zones on the depot ROS map, against two", many, two, "at most 20")
    field = bench.field(10_000)
    many, plain = bench.ours("cut", field, *scenes.field_zones(100, 50)), bench.ours("cut", field)
    yield against("`cut`, 50 zones among 10,000 obstacles, against two sides", many, plain, "at most 100")


def ordinary(bench: Bench) -> Rows:
    timings = [
        bench.ours("lanes", plan, *flags)()
        for name, radius in jobs.RADII.items()
        if (plan := bench.given(name))
        for flags in jobs.on_map(bench.binary, plan, radius, bench.scratch)
    ]
    if timings:
        seconds, sizes = [it.seconds for it in timings], [it.bytes for it in timings]
        median = Timing(statistics.median(seconds), 0.0, int(statistics.median(sizes)))
        yield row("`lanes`, ordinary jobs: the median, against the unit", median, bench.unit, "at most 2")
        worst = Timing(max(seconds), 0.0, max(sizes))
        yield row("`lanes`, ordinary jobs: the slowest, against the unit", worst, bench.unit, "at most 10")
    hall = scenes.hall_with_chairs(bench.scratch / "chairs.geojson")
    [timing] = least(bench.ours("lanes", hall, "--source=1,5,2,7", "--sink=38,5,39,7", "--radius=0.25"))
    yield row("`lanes` past 40 round chairs, against the unit", timing, bench.unit, "at most 2")


def among_zones(bench: Bench) -> Rows:
    if depot := bench.given("depot.yaml"):
        doors = scenes.depot_zones()
        five = [str(depot), *(doors[it] for it in (0, 3, 4, 7, 11)), "--radius=0.35", "--shorten=none"]
        on_gl, on_cpu = bench.ours("lanes", *five, "--engine=gl"), bench.ours("lanes", *five)
        work = "`lanes --engine gl --shorten none`, five zones on the depot, against `cpu`"
        yield against(work, on_gl, on_cpu, "at most 30")
        [timing] = least(bench.ours("radius", depot, *doors, "--count=20"))
        yield row("`radius`, 12 zones on the depot, against the unit", timing, bench.unit, "at most 20")
        [timing] = least(bench.ours("traffic", depot, "--radius=0.35", *scenes.DEPOT_STREAMS))
        yield row("`traffic`, three streams on the depot, against the unit", timing, bench.unit, "at most 20")


def margin(bench: Bench) -> Rows:
    def lanes(*scene: str | Path, radius: float) -> Run:
        return bench.ours("lanes", *scene, f"--radius={radius}", f"--margin={0.3 * radius:g}")

    if streets := bench.given("Berlin_1_256.map"):
        many, few = (lanes(streets, *SIDES, radius=radius) for radius in (0.35, 2.4))
        yield against("`--margin`, ten times the lanes by a smaller radius", many, few, "at most 15")
    many, few = (lanes(scenes.strip(bench.scratch / f"{rows}.geojson", rows), radius=0.3) for rows in (30, 3))
    yield against("`--margin`, ten times the lanes by a wider floor", many, few, "at most 15")


def paths(bench: Bench) -> Rows:
    if plan := bench.given("iron_harvest.wkt"):
        example = ROOT / "examples/suite/polyanya"
        target = Path(os.environ.get("CARGO_TARGET_DIR", ROOT / "target")).resolve() / "polyanya"
        build = ["cargo", "build", "--quiet", "--locked", "--release", "--example=queries"]
        subprocess.run([*build, f"--target-dir={target}"], cwd=example, check=True)
        pairs = jobs.joined_pairs(bench.binary, plan, bench.scratch, 10_000)[:2000]
        task = bench.scratch / "queries.json"
        task.write_text(json.dumps({"rings": peers.largest_piece(plan), "pairs": pairs}), encoding="utf-8")
        ours = bench.ours("path", plan, "--queries", jobs.write_pairs(bench.scratch, pairs))
        theirs = process(target / "release/examples/queries", str(task))
        yield against("`path --queries`, 2,000 on a game's map, against polyanya", ours, theirs, "")


def large_map(bench: Bench) -> Rows:
    [timing] = least(bench.ours("cut", scenes.warehouse(bench.scratch / "warehouse.yaml"), *SIDES))
    yield row("`cut`, a ROS map of 27,000 x 24,000 cells", timing, None, "2,000 MB")


def accuracy(bench: Bench) -> Rows:
    cut, counts = partial(bench.ours, "cut"), (100, 10_000, 102_400)
    # Each way, and the most obstacles that it is given.
    ways: dict[str, tuple[Callable[[Path], Run], int]] = {
        "cpu": (cut, 102_400),
        "graph": (lambda path: cut(path, "--graph"), 102_400),
        "gl": (lambda path: cut(path, "--engine=gl"), 10_000),
        "gl-paper, 256 pixels": (lambda path: cut(path, "--engine=gl-paper", "--resolution=256"), 100),
        "shapely": (lambda path: bench.shapely(path)[1], 102_400),
        "scikit-fmm, 1024 pixels": (lambda path: peer(partial(peers.by_fast_marching, path, 1024)), 102_400),
        "PyMaxflow, 512 pixels": (lambda path: peer(partial(peers.by_graph_cut, path, 512)), 10_000),
    }
    exact = {count: cut(bench.field(count))().capacity for count in counts}
    figure, panels = plt.subplots(1, len(counts), figsize=(10, 3.6), sharey=True, layout="constrained")
    for (name, (way, most)), marker in zip(ways.items(), "os^vDPX", strict=True):
        cells = [name]
        for count, panel in zip(counts, panels, strict=True):
            if count > most:
                cells.append("")
                panel.plot([], [])
                continue
            [timing] = least(way(bench.field(count)))
            error = abs(timing.capacity / exact[count] - 1)
            cells.append(f"{timing.seconds:.3f} s" + ("" if name == "cpu" else f", {error:.0e}"))
            panel.loglog(timing.seconds, max(error, 1e-16), marker, label=name if count == 100 else None)
            panel.set(title=f"{count:,} obstacles", xlabel="seconds", xlim=(1e-3, 1e2))
        yield cells
    panels[0].set_ylabel("relative error of the capacity")
    figure.legend(loc="outside right center")
    figure.savefig(FOLDER / PLOT, metadata={"Date": None})


def hard(bench: Bench) -> Rows:
    for draw in (scenes.empty_room, scenes.dust, scenes.circle, scenes.maze):
        path = draw(bench.scratch / "hard.geojson")
        timings = least(bench.ours("cut", path), bench.ours("cut", path, "--graph"), bench.map("cpu", path))
        yield [(draw.__doc__ or "").rstrip("."), *(f"{timing.seconds:.3f} s" for timing in timings)]


TARGETS = ["Work", "Ours", "Peak memory", "Beside", "Ratio", "Target"]
GROUPS: dict[str, tuple[Callable[[Bench], Rows], list[str]]] = {
    "peers": (versus_peers, TARGETS),
    "gl": (gl, TARGETS),
    "gl-paper": (gl_paper, TARGETS),
    "growth": (growth, TARGETS),
    "million": (million, TARGETS),
    "lanes": (lanes, TARGETS),
    "zones": (zones, TARGETS),
    "ordinary": (ordinary, TARGETS),
    "among-zones": (among_zones, TARGETS),
    "margin": (margin, TARGETS),
    "paths": (paths, TARGETS),
    "large-map": (large_map, TARGETS),
    "accuracy": (accuracy, ["Capacity by", "100 obstacles", "10,000 obstacles", "102,400 obstacles"]),
    "hard": (hard, ["Hard scene", "`cut`", "`cut --graph`", "`map`"]),
}


def line(cells: list[str]) -> str:
    return f"| {' | '.join(cells)} |\n"


def update_page(cells: list[str]) -> None:
    """Replaces the row of docs/performance.md that has the same first cell."""
    start, lines = f"| {cells[0]} |", PAGE.read_text(encoding="utf-8").splitlines(keepends=True)
    if not any(old.startswith(start) for old in lines):
        print(f"{PAGE.name} has no row for {cells[0]}", file=sys.stderr)
    PAGE.write_text("".join(line(cells) if old.startswith(start) else old for old in lines), encoding="utf-8")


def main() -> None:
    parser = argparse.ArgumentParser(prog="scripts/bench", description=__doc__)
    parser.add_argument("maps", nargs="*", type=Path, help="the maps that docs/performance.md names")
    parser.add_argument("--binary", type=Path, required=True, help="the command, in place of a release build")
    parser.add_argument("--only", default=",".join(GROUPS), help="groups of rows (default: %(default)s)")
    parser.add_argument("--update", action="store_true", help="also put each row into docs/performance.md")
    arguments = parser.parse_args()
    if unknown := set(arguments.only.split(",")) - set(GROUPS):
        parser.error(f"there is no group {', '.join(sorted(unknown))}; there are {', '.join(GROUPS)}")

    FOLDER.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory() as scratch, open(FOLDER / "figures.md", "w", encoding="utf-8") as file:
        bench, last_head = Bench(arguments.binary.resolve(), Path(scratch), arguments.maps), None
        for name in arguments.only.split(","):
            rows, head = GROUPS[name]
            for cells in rows(bench):
                heading = "" if head is last_head else "\n" + line(head) + line(["---"] * len(head))
                last_head = head
                for out in (sys.stdout, file):
                    print(heading + line(cells), end="", file=out, flush=True)
                if arguments.update:
                    update_page(cells)
            if arguments.update and name == "accuracy":
                shutil.copy(FOLDER / PLOT, PAGE.parent)


if __name__ == "__main__":
    main()
