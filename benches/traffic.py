"""Compare timetables with an ORCA crowd, or time them against lanes.

Usage: traffic.py report FLOWLANES FOLDER    writes README.md and its pictures into the folder
       traffic.py time FLOWLANES DEPOT.yaml  times four streams on Nav2's depot map
"""

import json
import resource
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path
from statistics import mean
from typing import Any

FIXTURES = Path(__file__).resolve().parent.parent / "fixtures" / "traffic"
SEEDS = 3
RUNS = 3


@dataclass
class Case:
    title: str
    file: str
    flags: str

    @property
    def picture(self) -> str:
        return Path(self.file).with_suffix(".png").name


CASES = [
    Case("Two-way corridor, four lanes", "corridor.wkt", "--stream east left right --two-way"),
    Case("Crossroads, four lanes", "crossroads.wkt", "--stream east left right --stream north bottom top"),
    Case("Two-way passage, one lane", "passage.wkt", "--stream east left right --two-way"),
    Case("Three streams among racks", "racks.geojson", ""),
]

# Each is a name, a source and a sink.
DEPOT_STREAMS = {
    "two pairs of doors, both ways": [
        ("east", "-1,-1,2.02,16", "28.52,-1,31,16"),
        ("west", "28.52,-1,31,16", "-1,-1,2.02,16"),
        ("north", "4,-1,12,1.02", "4,14.02,12,16"),
        ("south", "4,14.02,12,16", "4,-1,12,1.02"),
    ],
    "eight zones": [
        ("a", "1,1,3,4", "26,12,29,14"),
        ("b", "1,11,3,14", "28,1,29.5,4"),
        ("c", "9,0.5,13,1.5", "9,13.5,13,14.5"),
        ("d", "27,7,29,10", "1,6,3,9"),
    ],
}

INTRODUCTION = f"""# Timetables beside an ORCA crowd

Made by `python3 benches/traffic.py report target/release/flowlanes reports/traffic`, from the scenes
in `fixtures/traffic`, at radius 0.5 and speed 1.

The crowd has the same streams. Each disc follows its shortest path and avoids the others by ORCA.
Its time horizon, its bearing to the right and the rate at which discs are let in are searched in turn
for each scene, and the setting with the best mean least share is shown. Its figures are the mean and the
range over {SEEDS} seeds, counted for 120 s once the floor has filled. A share is a stream's flow over its
flow alone on lanes. An overlap is a pair of discs nearer than `1.998 r`: the crowd's are counted at
each step, and a timetable is proved to have none at any time.
The lowest inflow that is tried is 10%, so a crowd that jams even then might do better with less.
"""


def run(binary: str, *words: str | Path) -> Any:
    done = subprocess.run([binary, *words, "-r", "0.5", "--json"], capture_output=True, check=True)
    return json.loads(done.stdout)


def table(head: list[str], rows: list[list[str]]) -> str:
    return "".join(f"| {' | '.join(row)} |\n" for row in [head, ["---"] * len(head), *rows])


def spread(runs: list[dict[str, float]], key: str, style: str) -> str:
    values = [run[key] for run in runs]
    return f"{mean(values):{style}} ({min(values):{style}} to {max(values):{style}})"


def result_rows(case: Case, answer: Any) -> list[list[str]]:
    runs = answer["crowd"]["runs"]
    deepest = max(run["deepest_overlap"] for run in runs) / answer["radius"]
    ours = [f"{answer['least_share']:.1%}", f"{answer['flow_per_second']:.2f}", "0", ""]
    theirs = [spread(runs, "least_share", ".1%"), spread(runs, "flow_per_second", ".2f")]
    return [
        [case.title, "timetable", *ours],
        ["", "crowd", *theirs, spread(runs, "overlaps", ".0f"), f"{deepest:.2f} r"],
    ]


def setting_row(case: Case, answer: Any) -> list[str]:
    setting = answer["crowd"]["setting"]
    inflow = "whenever there is room" if setting["inflow"] is None else f"{setting['inflow']:.0%} of alone"
    tried = str(answer["crowd"]["settings_tried"])
    return [case.title, tried, f"{setting['horizon']:g} r", f"{setting['keep_right']:g} rad", inflow]


def verdict(answers: list[Any]) -> str:
    shares = [(it["least_share"], [run["least_share"] for run in it["crowd"]["runs"]]) for it in answers]
    ahead = sum(ours > max(theirs) for ours, theirs in shares)
    behind = sum(ours < min(theirs) for ours, theirs in shares)
    runs = [run for answer in answers for run in answer["crowd"]["runs"]]
    return (
        f"Of the {len(answers)} scenes, the timetable's least share is above the crowd's on every seed in "
        f"{ahead}, below it on every seed in {behind}, and within its range in "
        f"{len(answers) - ahead - behind}. Discs overlap in {sum(run['overlaps'] > 0 for run in runs)} of "
        f"the crowd's {len(runs)} runs.\n"
    )


def report(binary: str, folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    answers = []
    for case in CASES:
        flags = [*case.flags.split(), "--crowd", str(SEEDS), "-o", str(folder / case.picture)]
        answers.append(run(binary, "traffic", FIXTURES / case.file, *flags))
    pairs = list(zip(CASES, answers, strict=True))
    parts = [
        INTRODUCTION,
        table(
            ["Scene", "Method", "Least share", "Discs per second", "Overlaps", "Deepest"],
            [row for pair in pairs for row in result_rows(*pair)],
        ),
        verdict(answers),
        "## The crowd's best settings\n",
        table(
            ["Scene", "Settings tried", "Horizon", "Bearing", "Inflow"],
            [setting_row(*pair) for pair in pairs],
        ),
        "## The timetables at time zero\n",
        *(f"![{case.title}]({case.picture})\n" for case in CASES),
    ]
    (folder / "README.md").write_text("\n".join(parts), encoding="utf-8")


def processor_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def least_seconds(binary: str, *words: str) -> float:
    """Processor time, which other work on the machine disturbs less than it does the clock."""
    timings = []
    for _ in range(RUNS):
        start = processor_seconds()
        run(binary, *words)
        timings.append(processor_seconds() - start)
    return min(timings)


def benchmark(binary: str, depot: str) -> None:
    rows = []
    for title, streams in DEPOT_STREAMS.items():
        flags = [word for stream in streams for word in ("--stream", *stream)]
        traffic = least_seconds(binary, "traffic", depot, *flags)
        lanes = mean(
            least_seconds(binary, "lanes", depot, "--source", source, "--sink", sink)
            for _, source, sink in streams
        )
        rows.append([title, f"{traffic:.2f} s", f"{lanes:.2f} s", f"{traffic / lanes:.1f}", "at most 30"])
    print(table(["Four streams", "`traffic`", "`lanes`, mean of the four", "Ratio", "Target"], rows))


if __name__ == "__main__":
    match sys.argv[1:]:
        case ["report", binary, folder]:
            report(binary, Path(folder))
        case ["time", binary, depot]:
            benchmark(binary, depot)
        case _:
            sys.exit(__doc__)
