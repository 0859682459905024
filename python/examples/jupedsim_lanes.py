"""From a JuPedSim walkable area to a plot of its lanes and its bottleneck.

Usage: jupedsim_lanes.py GEOMETRY.wkt PLOT.png [RADIUS]

The file is as JuPedSim's DXF converter writes it: a collection of the walkable area, the exits and the
areas where agents start. Those are the shapely geometries that a simulation is given.
"""

import sys
from pathlib import Path

import shapely
from matplotlib.figure import Figure
from shapely.plotting import plot_line, plot_polygon

import flowlanes


def main(geometry: str, plot: str, radius: str = "0.3") -> None:
    walkable, exits, starts = list(shapely.from_wkt(Path(geometry).read_text()).geoms)[:3]
    scene = flowlanes.Scene(walkable, sources=list(starts.geoms), sinks=list(exits.geoms))
    lanes = scene.lanes(float(radius))

    figure = Figure(figsize=(10, 5), layout="constrained")
    axes = figure.subplots()
    for area, colour in [(walkable, "grey"), (starts, "tab:green"), (exits, "tab:orange")]:
        for polygon in area.geoms:
            plot_polygon(polygon, axes, add_points=False, color=colour)
    for lane in lanes:
        plot_line(shapely.LineString(lane.points), axes, add_points=False, color="tab:blue", linewidth=1)
    for gate in lanes.bottleneck:
        plot_line(shapely.LineString(gate.points), axes, add_points=False, color="tab:red", linewidth=3)
    title = f"{lanes.count} lanes of radius {lanes.radius}; the bottleneck holds {lanes.max_count}"
    axes.set(title=title, aspect="equal")
    figure.savefig(plot)
    print(title)


if __name__ == "__main__":
    main(*sys.argv[1:])
