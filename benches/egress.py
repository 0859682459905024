"""Put the least times of `egress` beside JuPedSim's simulated times.

Usage: egress.py FLOWLANES FOLDER    writes README.md and its pictures into the folder

It needs jupedsim and shapely from PyPI.
"""

import json
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path
from statistics import mean
from typing import Any

import jupedsim as jps
import shapely
from shapely.geometry import shape
from traffic import table

FIXTURES = Path(__file__).resolve().parent.parent / "fixtures" / "egress"
PLANS = {
    "hall": "A hall with two exits",
    "series": "Two rooms in series",
    "office": "Six rooms on a corridor",
}
SEEDS = 3
STEP, LONGEST = 0.02, 900.0

# An exit in a wall gets a porch this deep, and an agent has left in its outer half.
PORCH = 1.2

INTRODUCTION = f"""# Egress beside JuPedSim

Made by `python3 benches/egress.py target/release/flowlanes reports/egress`, from the plans in
`fixtures/egress`, with JuPedSim {jps.__version__}.

`egress` has its defaults: 1.3 persons a second for each metre of effective width, and boundary layers of
0.15 m. JuPedSim has its collision-free speed model with its defaults, and a step of {STEP} s. Its agents start
at random places in their rooms, with no delay, and each exit has a porch {PORCH} m deep. They take the nearest
exit, or are divided among the exits in the shares that `egress` gives. Its time is that at which the last agent
leaves: the mean and the range over {SEEDS} seeds.
"""


@dataclass
class Plan:
    floor: Any
    rooms: list[tuple[Any, int]]
    exits: list[Any]


def read(path: Path) -> Plan:
    features = [(shape(it["geometry"]), it["properties"]) for it in json.loads(path.read_text())["features"]]
    domain, solid = (
        shapely.union_all([area for area, it in features if it["role"] == role])
        for role in ("domain", "obstacle")
    )
    doors = [line for line, it in features if it["role"] == "sink"]
    porches = [door.buffer(PORCH, cap_style="flat") - domain for door in doors]
    exits = [
        porch - door.buffer(PORCH / 2, cap_style="square") for porch, door in zip(porches, doors, strict=True)
    ]
    rooms = [(area, it["occupants"]) for area, it in features if it["role"] == "source"]
    return Plan(shapely.union_all([domain - solid, *porches]), rooms, exits)


def chosen_exits(plan: Plan, places: list[Any], shares: list[float] | None) -> list[int]:
    """The nearest exit for each place. With shares, those who lose least by it take the first of two."""
    router = jps.RoutingEngine(plan.floor)
    ways = [
        [
            shapely.LineString(router.compute_waypoints(place, it.centroid.coords[0])).length
            for it in plan.exits
        ]
        for place in places
    ]
    if shares is None or len(plan.exits) == 1:
        return [way.index(min(way)) for way in ways]
    order = sorted(range(len(places)), key=lambda agent: ways[agent][0] - ways[agent][1])
    first = set(order[: round(shares[0] * len(places))])
    return [int(agent not in first) for agent in range(len(places))]


def simulated(plan: Plan, shares: list[float] | None, seed: int) -> float:
    simulation = jps.Simulation(model=jps.CollisionFreeSpeedModel(), geometry=plan.floor, dt=STEP)
    stages = [simulation.add_exit_stage(it) for it in plan.exits]
    journeys = [simulation.add_journey(jps.JourneyDescription([stage])) for stage in stages]
    places = [
        place
        for room, count in plan.rooms
        for place in jps.distribute_by_number(
            polygon=room, number_of_agents=count, distance_to_agents=0.45, distance_to_polygon=0.25, seed=seed
        )
    ]
    for place, choice in zip(places, chosen_exits(plan, places, shares), strict=True):
        simulation.add_agent(
            jps.CollisionFreeSpeedModelAgentParameters(
                journey_id=journeys[choice], stage_id=stages[choice], position=place
            )
        )
    while simulation.agent_count() and simulation.elapsed_time() < LONGEST:
        simulation.iterate()
    return float("inf") if simulation.agent_count() else float(simulation.elapsed_time())


def spread(times: list[float]) -> str:
    done = [it for it in times if it < LONGEST]
    jams = f"; {len(times) - len(done)} jammed for {LONGEST:.0f} s" if len(done) < len(times) else ""
    return (f"{mean(done):.0f} s ({min(done):.0f} to {max(done):.0f})" if done else "none") + jams


def report(binary: str, folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    rows, ratios = [], []
    for name, title in PLANS.items():
        file = FIXTURES / f"{name}.geojson"
        words = [binary, "egress", str(file), "--json", "-o", str(folder / f"{name}.png")]
        answer, plan = json.loads(subprocess.run(words, capture_output=True, check=True).stdout), read(file)
        choices = [None, [it["share"] for it in answer["exits"]]]
        times = [[simulated(plan, shares, seed) for seed in range(1, SEEDS + 1)] for shares in choices]
        ratios += [it / answer["seconds"] for it in times[0] + times[1] if it < LONGEST]
        rows.append([title, f"{answer['persons']:.0f}", f"{answer['seconds']:.0f} s", *map(spread, times)])
    below = sum(ratio < 1 for ratio in ratios)
    verdict = (
        f"JuPedSim's times are {min(ratios):.2f} to {max(ratios):.2f} times those of `egress`, and {below} of the "
        f"{len(ratios)} runs that ended are below it. The time of `egress` is a lower bound within the hydraulic model "
        "alone: a simulation whose agents pass a door faster than that model allows can end sooner.\n"
    )
    head = ["Plan", "Persons", "`egress`", "JuPedSim, nearest exit", "JuPedSim, the shares of `egress`"]
    pictures = [f"![{title}]({name}.png)\n" for name, title in PLANS.items()]
    (folder / "README.md").write_text(
        "\n".join([INTRODUCTION, table(head, rows), verdict, *pictures]), encoding="utf-8"
    )


if __name__ == "__main__":
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    report(sys.argv[1], Path(sys.argv[2]))
