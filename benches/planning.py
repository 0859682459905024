"""Time `network` against `lanes`, and `egress` against `cut`.

Usage: planning.py FLOWLANES depot.yaml hotel.building.yaml Gallery.dxf
"""

import sys
from pathlib import Path

from timing import least, process
from traffic import table

DEPOT_DOORS = ["--source", "0,0,2,15", "--sink", "28,0,31,15"]
DEPOT = "2,2.5 2,7.5 2,13 9,13.5 9,1.2 15,8 20,1.3 20,13 25.2,4.3 28.5,7 28.5,12 28.5,1.5"
HOTEL = "19.5,-29.5 9.6,-37.3 19.5,-15.8 19.5,-9.6 23.8,-35.5 8.6,-23.3 29.2,-27.6 26.4,-27.8 12.9,-11.4 23.5,-27.4 14.6,-39 4,-36"


def stations(places: str) -> list[str]:
    return [word for number, at in enumerate(places.split()) for word in ("--station", f"s{number}", at)]


def main(binary: Path, depot: str, hotel: str, gallery: str) -> None:
    lanes = process(binary, "lanes", depot, "-r", "0.35", *DEPOT_DOORS)
    jobs = [
        ("`network`, 12 stations on the depot", "`lanes` on the depot", 10, lanes),
        ("`network`, 12 stations in the hotel", "`lanes` on the depot", 10, lanes),
        ("`egress` on the gallery, with its what-ifs", "its `cut`", 50, process(binary, "cut", gallery)),
    ]
    runs = [
        process(binary, "network", depot, "-r", "0.35", *stations(DEPOT)),
        process(binary, "network", hotel, "-r", "0.35", *stations(HOTEL)),
        process(binary, "egress", gallery, "--density", "1"),
    ]
    rows = []
    for (title, beside, target, base), run in zip(jobs, runs, strict=True):
        own, other = (timing.seconds for timing in least(run, base))
        rows.append(
            [title, f"{own:.2f} s", f"{beside}, {other:.3f} s", f"{own / other:.1f}", f"at most {target}"]
        )
    print(table(["Work", "Time", "Beside", "Ratio", "Target"], rows))


if __name__ == "__main__":
    if len(sys.argv) != 5:
        sys.exit(__doc__)
    main(Path(sys.argv[1]), *sys.argv[2:])
