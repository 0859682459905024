"""The time and the peak memory of a process, or the time of a peer."""

import json
import subprocess
import sys
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

# Each figure is the least of up to this many runs, within about this many seconds.
RUNS, PATIENCE = 7, 5.0

# A child's peak memory starts at its parent's, so a parent that is still small starts it.
LAUNCHER = """
import os, sys, time
start = time.perf_counter()
_, status, usage = os.wait4(os.posix_spawn(sys.argv[1], sys.argv[1:], os.environ), 0)
print(time.perf_counter() - start, usage.ru_maxrss)
sys.exit(os.waitstatus_to_exitcode(status))
"""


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


def process(binary: Path, command: str, *arguments: str | Path) -> Run:
    """A whole process, from start to exit. Only a `cut` is asked for JSON, and has a capacity."""
    words = [str(word) for word in (binary, command, *arguments, *(["--json"] if command == "cut" else []))]

    def run() -> Timing:
        child = subprocess.run([sys.executable, "-S", "-c", LAUNCHER, *words], capture_output=True, text=True)
        if child.returncode:
            raise RuntimeError(f"{' '.join(words)} failed: {child.stderr}")
        *answer, usage = child.stdout.splitlines()
        seconds, kilobytes = usage.split()
        capacity = json.loads(answer[0])["capacity"] if command == "cut" else 0.0
        return Timing(float(seconds), capacity, 1024 * int(kilobytes))

    return run
