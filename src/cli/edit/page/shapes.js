// The shapes of doors, stations and trial obstacles, in the plan's own coordinates. A shape is one of
// {side}, {lines}, {shells, holes}, {centre, radius} and a station's {at}, and is never changed in place.

/** The box with these opposite corners. */
export function box([ax, ay], [bx, by]) {
  const [x0, x1, y0, y1] = [Math.min(ax, bx), Math.max(ax, bx), Math.min(ay, by), Math.max(ay, by)];
  return { shells: [[[x0, y0], [x1, y0], [x1, y1], [x0, y1]]], holes: [] };
}

/** The four corners in order, if the shape is a box. */
export function corners({ shells, holes }) {
  if (shells?.length !== 1 || holes.length > 0) return null;
  const ring = closed(shells[0]);
  const isUpright = ring.slice(1).every(([x, y], i) => x === ring[i][0] || y === ring[i][1]);
  return ring.length === 5 && isUpright ? box(ring[0], ring[2]).shells[0] : null;
}

/** The shape, with a side of the bounding box as the line along it. */
export function placed(shape, [[x0, y0], [x1, y1]]) {
  const lines = {
    left: [[x0, y0], [x0, y1]],
    right: [[x1, y0], [x1, y1]],
    bottom: [[x0, y0], [x1, y0]],
    top: [[x0, y1], [x1, y1]],
  };
  return shape.side ? { lines: [lines[shape.side]] } : shape;
}

/** A placed shape, moved as from one point to another. */
export function moved(shape, from, to) {
  const point = ([x, y]) => [shifted(x, from[0], to[0]), shifted(y, from[1], to[1])];
  const all = lines => lines.map(line => line.map(point));
  if (shape.at) return { at: point(shape.at) };
  if (shape.centre) return { ...shape, centre: point(shape.centre) };
  return shape.lines ? { lines: all(shape.lines) } : { shells: all(shape.shells), holes: all(shape.holes) };
}

/** The shape as it is typed on the command line. */
export function text(shape) {
  if (shape.side) return shape.side;
  if (shape.at) return shape.at.join(",");
  if (shape.centre) return [...shape.centre, shape.radius].join(",");
  const [a, b, more] = shape.lines?.flat() ?? [];
  // A box with no width is read as a line.
  if (b && !more && (a[0] === b[0] || a[1] === b[1])) return [...a, ...b].join(",");
  if (shape.lines) return "MULTILINESTRING " + list(shape.lines.map(points));
  const four = corners(shape);
  if (four) return [...four[0], ...four[2]].join(",");
  // A door's shells and holes are pooled as it is read, so the first shell can carry the holes.
  const polygons = shape.shells.map((shell, i) => [shell, ...(i === 0 ? shape.holes : [])]);
  return "MULTIPOLYGON " + list(polygons.map(rings => list(rings.map(closed).map(points))));
}

/** A typed number, whose decimal mark may be a comma. Undefined if it is none. */
export function parsedNumber(typed) {
  const value = Number(typed.replace(",", "."));
  return /^[-+]?(\d+[.,]?\d*|[.,]\d+)(e[-+]?\d+)?$/i.test(typed) && Number.isFinite(value) ? value : undefined;
}

/** The typed shape of an item, or undefined. Between numbers that have decimal commas stand semicolons. */
export function parsedShape(typed, { role, shape }) {
  if (typed === text(shape)) return shape;
  if (["left", "right", "top", "bottom"].includes(typed)) return shape.at || role === "obstacle" ? undefined : { side: typed };
  const numbers = typed.split(typed.includes(";") ? /\s*;\s*/ : /[\s,]+/).map(parsedNumber);
  if (numbers.includes(undefined)) return undefined;
  const [a, b] = [numbers.slice(0, 2), numbers.slice(2)];
  if (shape.at) return numbers.length === 2 ? { at: a } : undefined;
  if (numbers.length === 3) return b[0] > 0 ? { centre: a, radius: b[0] } : undefined;
  if (numbers.length !== 4) return undefined;
  return a[0] === b[0] || a[1] === b[1] ? { lines: [[a, b]] } : box(a, b);
}

/** `value + to - from`, without the digits that binary rounding would add. */
function shifted(value, from, to) {
  const decimals = 13 - Math.floor(Math.log10(Math.max(...[value, from, to, 1].map(Math.abs))));
  return from === to ? value : Number((value + (to - from)).toFixed(decimals));
}

export function closed(ring) {
  return String(ring[0]) === String(ring.at(-1)) ? ring : [...ring, ring[0]];
}

function points(line) {
  return list(line.map(point => point.join(" ")));
}

function list(items) {
  return `(${items.join(", ")})`;
}
