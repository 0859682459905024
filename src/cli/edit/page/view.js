// Draws the plan, and keeps track of which part of it is seen.
//
// There are three frames: the plan's own coordinates; the world, in true lengths from the plan's
// corner with y down, since SVG has too few digits for map coordinates; and the screen, in pixels.

import { corners, placed } from "./shapes.js";

/** How far out and in the view may be zoomed, as multiples of the zoom that fits the plan. */
const [LEAST_ZOOM, MOST_ZOOM] = [0.2, 2000];

/** With more gates than this, their numbers of lanes would hide the plan. */
const MOST_LABELS = 60;

/** Only the edges that are longer than this share of the plan's diagonal get an arrow. */
const LEAST_ARROW = 1 / 60;

export const byId = id => document.getElementById(id);

function element(tag, attributes, ...children) {
  const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  made.append(...children);
  return made;
}

export class View {
  #plan; #origin; #unit; #size; #zoom = 1; #shift = [0, 0]; #isFitted = true;
  #marks = { answer: [], remarks: [], shapes: [] };

  constructor(plan) {
    const [[x0, y0], [x1, y1]] = plan.bounds;
    [this.#plan, this.#origin] = [plan, [x0, y0]];
    const stretch = plan.lonlat ? Math.cos((y0 + y1) * Math.PI / 360) : 1;
    const unit = plan.diagonal / Math.hypot(this.#eastOfOrigin(x1) * stretch, y1 - y0);
    this.#unit = [unit * stretch, -unit];
    this.#size = this.#toWorld([x1, y1]).map(Math.abs);
    byId("floor").setAttribute("d", this.#path(plan.rings, "Z"));
    new ResizeObserver(() => this.#isFitted && this.fit()).observe(byId("stage"));
    this.fit();
  }

  fit() {
    const { width, height } = byId("plan").getBoundingClientRect();
    this.#zoom = this.#fittingZoom();
    this.#shift = [(width - this.#size[0] * this.#zoom) / 2, (height + this.#size[1] * this.#zoom) / 2];
    this.pan([0, 0]);
    this.#isFitted = true;
  }

  pan([dx, dy]) {
    [this.#shift, this.#isFitted] = [[this.#shift[0] + dx, this.#shift[1] + dy], false];
    byId("world").setAttribute("transform", `translate(${this.#shift}) scale(${this.#zoom})`);
    this.#drawMarks();
  }

  /** Zooms about a point of the screen, or else about the middle. */
  zoom(factor, about = this.middle) {
    const [fitting, before] = [this.#fittingZoom(), this.#zoom];
    this.#zoom = Math.min(Math.max(before * factor, fitting * LEAST_ZOOM), fitting * MOST_ZOOM);
    this.pan(about.map((at, axis) => (at - this.#shift[axis]) * (1 - this.#zoom / before)));
  }

  get middle() {
    return [byId("stage").clientWidth / 2, byId("stage").clientHeight / 2];
  }

  /** A round length of the plan's coordinates that is from one to ten pixels. */
  get step() {
    return Number(`1e${Math.ceil(-Math.log10(this.#zoom * Math.abs(this.#unit[1])))}`);
  }

  /** Brings a point of the plan to the middle. */
  centre(point) {
    const pixel = this.#toScreen(this.#toWorld(point));
    this.pan(this.middle.map((at, axis) => at - pixel[axis]));
  }

  /** The point of the plan at a pixel, with no more digits than a pixel tells. */
  toPlan(pixel) {
    return pixel.map((at, axis) => {
      const pixelsPerUnit = this.#zoom * this.#unit[axis];
      const decimals = Math.max(0, Math.ceil(Math.log10(Math.abs(pixelsPerUnit))));
      return Number(((at - this.#shift[axis]) / pixelsPerUnit + this.#origin[axis]).toFixed(decimals));
    });
  }

  /** Draws the items, each with its `shape`, `label`, `classes`, `isSelected` and `isHidden`. */
  drawShapes(items) {
    this.#marks.shapes = [];
    byId("shapes").replaceChildren(...items.flatMap(({ shape, label, classes, isSelected, isHidden }, index) => {
      if (isHidden) return [];
      if (shape.at) {
        this.#marks.shapes.push([this.#toWorld(shape.at), () => station(index, classes, label)]);
        return [];
      }
      const [d, top] = this.#outline(placed(shape, this.#plan.bounds));
      this.#marks.shapes.push([top, () => element("text", { class: classes, y: -8 }, label)]);
      for (const [corner, at] of ((isSelected && corners(shape)) || []).entries()) {
        this.#marks.shapes.push([this.#toWorld(at), () => handle(corner)]);
      }
      const kind = shape.shells || shape.centre ? "outline area" : "outline";
      const paths = ["grip", kind].map(name => element("path", { class: name, d }));
      return element("g", { class: classes, "data-index": index }, ...paths);
    }));
    this.#drawMarks();
  }

  /** Draws the server's answer, or with none takes the last away. */
  drawAnswer({ lanes: found, widening, network, egress, graph = network, verdict }) {
    const { lanes = [], radius, blocked_at: blockage } = found ?? {};
    const tooNarrow = network?.unreachable.flatMap(station => station.gate ?? []);
    const bottleneck = (found ?? egress)?.bottleneck ?? tooNarrow ?? [];
    const path = (name, lines) => element("path", { class: name, d: this.#path(lines.map(line => line.points)) });
    const { oneWay, twoWay, faulty } = edgesOf(graph, verdict);
    byId("lanes").setAttribute("stroke-width", 2 * (radius ?? 0));
    byId("lanes").replaceChildren(
      ...lanes.map(lane => path("band", [lane])),
      ...lanes.map(lane => path("lane", [lane])),
      ...graph ? [path("faulty-edge", faulty), path("edge", oneWay), path("shared", twoWay)] : [],
    );
    byId("gates").replaceChildren(
      path("widen", widening ? [widening] : []),
      path("next", widening?.next_bottleneck ?? []),
      path("gate", bottleneck),
    );
    const ends = line => line.points.slice(0, 2).map(point => this.#toWorld(point));
    const middle = ([a, b]) => [(a[0] + b[0]) / 2, (a[1] + b[1]) / 2];
    const open = bottleneck.filter(gate => gate.lanes > 0);
    const counts = (open.length > MOST_LABELS ? [] : open).map(gate => [middle(ends(gate)), () => element("text", { y: 4 }, gate.lanes)]);
    const isLong = ([a, b]) => Math.hypot(b[0] - a[0], b[1] - a[1]) > LEAST_ARROW * this.#plan.diagonal;
    const arrows = oneWay.map(ends).filter(isLong).map(([a, b]) => {
      const transform = `rotate(${Math.atan2(b[1] - a[1], b[0] - a[0]) * 180 / Math.PI})`;
      return [middle([a, b]), () => element("polygon", { class: "arrow", points: "4,0 -4,3 -4,-3", transform })];
    });
    const rings = blockage ? [[this.#toWorld(blockage), () => element("circle", { class: "blockage", r: 12 })]] : [];
    this.#marks.answer = [...counts, ...arrows, ...rings];
    this.#drawMarks();
  }

  /** Marks the place of each remark with its number. */
  drawRemarks(remarks) {
    const mark = number => element("g", { class: "remark" }, element("circle", { r: 9 }), element("text", { y: 4 }, number));
    this.#marks.remarks = remarks.map(({ at }, index) => [this.#toWorld(at), () => mark(index + 1)]);
    this.#drawMarks();
  }

  /** Marks keep their size on the screen, so they are placed anew whenever the view moves. */
  #drawMarks() {
    const placed = ([at, make]) => element("g", { transform: `translate(${this.#toScreen(at)})` }, make());
    byId("marks").replaceChildren(...Object.values(this.#marks).flat().map(placed));
  }

  #toScreen(at) {
    return at.map((value, axis) => value * this.#zoom + this.#shift[axis]);
  }

  /** A shape's path, and the middle of its top, in the world. */
  #outline({ centre, radius: r, lines, shells, holes }) {
    if (centre) {
      const [x, y] = this.#toWorld(centre);
      return [`M${x - r} ${y}a${r} ${r} 0 0 0 ${2 * r} 0a${r} ${r} 0 0 0 ${-2 * r} 0Z`, [x, y - r]];
    }
    const points = (lines ?? shells).flat().map(point => this.#toWorld(point));
    const extreme = (pick, axis) => points.map(point => point[axis]).reduce((a, b) => pick(a, b));
    const top = [(extreme(Math.min, 0) + extreme(Math.max, 0)) / 2, extreme(Math.min, 1)];
    return [lines ? this.#path(lines) : this.#path([...shells, ...holes], "Z"), top];
  }

  #path(lines, end = "") {
    return lines.map(line => "M" + line.map(point => this.#toWorld(point)).join("L") + end).join("");
  }

  #toWorld([x, y]) {
    return [this.#eastOfOrigin(x) * this.#unit[0], (y - this.#origin[1]) * this.#unit[1]];
  }

  #eastOfOrigin(x) {
    const east = x - this.#origin[0];
    return this.#plan.lonlat && east < -180 ? east + 360 : east;
  }

  #fittingZoom() {
    const { width, height } = byId("plan").getBoundingClientRect();
    return 0.86 * Math.min(Math.max(width, 1) / this.#size[0], Math.max(height, 1) / this.#size[1]);
  }
}

function station(index, classes, label) {
  const dot = classes.includes("charger") ? element("rect", { x: -6, y: -6, width: 12, height: 12 }) : element("circle", { r: 6 });
  const parts = [element("circle", { class: "reach", r: 14 }), dot, element("text", { y: -11 }, label)];
  return element("g", { class: `${classes} spot`, "data-index": index }, ...parts);
}

/** A corner to drag. It answers to a finger that misses it a little. */
function handle(corner) {
  const circles = [["reach", 11], ["handle", 5]].map(([name, r]) => element("circle", { class: name, r }));
  return element("g", { "data-corner": corner }, ...circles);
}

/** A graph's edges as lines: those that go one way, those that go both, and those that a fault names. */
function edgesOf({ nodes = [], edges = [] } = {}, { faults = [] } = {}) {
  const all = new Set(edges.map(({ from, to }) => `${from} ${to}`));
  const isTwoWay = ({ from, to }) => all.has(`${to} ${from}`);
  const line = ({ from, to }) => ({ points: [nodes[from].at, nodes[to].at] });
  const places = new Map(nodes.map(node => [node.id, node.at]));
  const faulty = faults.flatMap(fault => [fault.edge, fault.other_edge].filter(Boolean));
  return {
    oneWay: edges.filter(edge => !isTwoWay(edge)).map(line),
    twoWay: edges.filter(isTwoWay).map(line),
    faulty: faulty.map(ids => ({ points: ids.map(id => places.get(id)) })),
  };
}
