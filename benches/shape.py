"""Time each of the flags that shape lanes against `--shorten best`.

Usage: shape.py FLOWLANES DEPOT.yaml BERLIN_1_256.map
"""

import json
import resource
import subprocess
import sys
from pathlib import Path
from typing import Any

RUNS = 3

DEPOT = ["--source=-1,-1,2.02,16", "--sink=28.52,-1,31,16", "-r", "0.35"]
DEPOT_FLAGS = ["--margin 0.1", "--turn-radius 1", "--min-edge 0.3"]
BERLIN = ["--source=left", "--sink=right", "-r", "1"]
BERLIN_FLAGS = ["--margin 0.3", "--turn-radius 3", "--min-edge 1"]


def processor_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def timed(command: list[str]) -> tuple[float, Any]:
    """The least processor time of some runs, and the answer."""
    timings = []
    for _ in range(RUNS):
        start = processor_seconds()
        done = subprocess.run([*command, "--json"], capture_output=True, check=True)
        timings.append(processor_seconds() - start)
    return min(timings), json.loads(done.stdout)


def rows(binary: str, scene: str, doors: list[str], flags: list[str]) -> list[list[str]]:
    results = {
        flag: timed([binary, "lanes", scene, *doors, *flag.split()]) for flag in ["--shorten best", *flags]
    }
    plain, _ = results["--shorten best"]
    return [
        [
            Path(scene).stem,
            f"`{flag}`",
            str(answer["count"]),
            str(sum(len(lane["points"]) for lane in answer["lanes"])),
            f"{answer['total_length']:.1f}",
            f"{seconds:.2f} s",
            f"{seconds / plain:.1f}",
        ]
        for flag, (seconds, answer) in results.items()
    ]


def main(binary: str, depot: str, berlin: str) -> None:
    head = ["Map", "Flag", "Lanes", "Points", "Length", "Time", "Ratio (target: at most 3)"]
    body = rows(binary, depot, DEPOT, DEPOT_FLAGS) + rows(binary, berlin, BERLIN, BERLIN_FLAGS)
    for row in [head, ["---"] * len(head), *body]:
        print(f"| {' | '.join(row)} |")


if __name__ == "__main__":
    match sys.argv[1:]:
        case [binary, depot, berlin]:
            main(binary, depot, berlin)
        case _:
            sys.exit(__doc__)
