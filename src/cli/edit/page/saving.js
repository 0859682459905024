// Saves files. The scene's is made here, so that it can be saved when the server has gone.

import { DOORS, STATIONS, labelOf, ofRoles } from "./drawing.js";
import { closed, placed } from "./shapes.js";

/** The floor with the drawing, as GeoJSON. A side becomes a line along that side of `bounds`, and a disc a polygon. */
export function sceneFile(plan, { items, numbers }, bounds) {
  const scene = JSON.parse(plan.geojson);
  const shut = ofRoles(items, ...DOORS).filter(item => item.isClosed).map(item => labelOf(item, items));
  Object.assign(scene.flowlanes.plan, numbers, { density: numbers.density || null, closed: shut });
  for (const item of ["obstacle", ...DOORS, ...STATIONS].flatMap(role => ofRoles(items, role))) {
    const { role, occupants, streams } = item;
    const properties = { role };
    // A line that stands for a side would otherwise be called by its number.
    if (role !== "obstacle") properties.name = item.name ?? (item.shape.side ? labelOf(item, items) : null);
    if (occupants != null) properties.occupants = occupants;
    if (streams?.length > 0) properties.stream = streams;
    scene.features.push({ type: "Feature", properties, geometry: geometry(placed(item.shape, bounds), plan.disc) });
  }
  const { features, ...members } = scene;
  return `${JSON.stringify(members).slice(0, -1)},"features":[\n${features.map(it => JSON.stringify(it)).join(",\n")}\n]}\n`;
}

function geometry({ at, lines, centre, radius, shells, holes }, disc) {
  if (at) return { type: "Point", coordinates: at };
  if (lines) return { type: "MultiLineString", coordinates: lines };
  if (centre) [shells, holes] = [[disc.map(([x, y]) => [centre[0] + radius * x, centre[1] + radius * y])], []];
  const polygons = shells.map(shell => [shell, ...holes.filter(hole => shells.length === 1 || holds(shell, hole[0]))].map(closed));
  return polygons.length === 1 ? { type: "Polygon", coordinates: polygons[0] } : { type: "MultiPolygon", coordinates: polygons };
}

/** Whether a ray from the point to the right crosses the ring an odd number of times. */
function holds(ring, [x, y]) {
  const crosses = ([ax, ay], i) => {
    const [bx, by] = ring[(i + 1) % ring.length];
    return (ay > y) !== (by > y) && x < ax + (y - ay) * (bx - ax) / (by - ay);
  };
  return ring.filter(crosses).length % 2 === 1;
}

export function save(name, content) {
  const href = URL.createObjectURL(new Blob([content]));
  Object.assign(document.createElement("a"), { href, download: name }).click();
  URL.revokeObjectURL(href);
}
