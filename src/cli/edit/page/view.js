// Draws the plan, and keeps track of which part of it is seen.
//
// There are three frames: the plan's own coordinates; the world, in true lengths from the plan's
// corner with y down, since SVG has too few digits for map coordinates; and the screen, in pixels.

import { corners, placed } from "./shapes.js";

/** How far out and in the view may be zoomed, as multiples of the zoom that fits the plan. */
const [LEAST_ZOOM, MOST_ZOOM] = [0.2, 2000];

/** With more gates than this, their numbers of lanes would hide the plan. */
const MOST_LABELS = 60;

export const byId = id => document.getElementById(id);

function element(tag, attributes, ...children) {
  const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  made.append(...children);
  return made;
}

export class View {
  #plan; #origin; #unit; #size; #zoom = 1; #shift = [0, 0]; #isFitted = true;
  #marks = { shapes: [], answer: [] };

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
  zoom(factor, about = [byId("stage").clientWidth / 2, byId("stage").clientHeight / 2]) {
    const [fitting, before] = [this.#fittingZoom(), this.#zoom];
    this.#zoom = Math.min(Math.max(before * factor, fitting * LEAST_ZOOM), fitting * MOST_ZOOM);
    this.pan(about.map((at, axis) => (at - this.#shift[axis]) * (1 - this.#zoom / before)));
  }

  /** The point of the plan at a pixel, with no more digits than a pixel tells. */
  toPlan(pixel) {
    return pixel.map((at, axis) => {
      const pixelsPerUnit = this.#zoom * this.#unit[axis];
      const decimals = Math.max(0, Math.ceil(Math.log10(Math.abs(pixelsPerUnit))));
      return Number(((at - this.#shift[axis]) / pixelsPerUnit + this.#origin[axis]).toFixed(decimals));
    });
  }

  /** Draws doors and trial obstacles, each with its `shape`, `label`, `classes` and `isSelected`. */
  drawShapes(items) {
    this.#marks.shapes = [];
    byId("shapes").replaceChildren(...items.map(({ shape, label, classes, isSelected }, index) => {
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
  drawAnswer({ lanes: found, widening } = {}) {
    const { lanes = [], bottleneck = [], radius, blocked_at: blockage } = found ?? {};
    const path = (name, lines) => element("path", { class: name, d: this.#path(lines.map(line => line.points)) });
    const bands = lanes.map(lane => path("band", [lane]));
    byId("lanes").setAttribute("stroke-width", 2 * (radius ?? 0));
    byId("lanes").replaceChildren(...bands, ...lanes.map(lane => path("lane", [lane])));
    byId("gates").replaceChildren(
      path("widen", widening ? [widening] : []),
      path("next", widening?.next_bottleneck ?? []),
      path("gate", bottleneck),
    );
    const open = bottleneck.filter(gate => gate.lanes > 0);
    this.#marks.answer = (open.length > MOST_LABELS ? [] : open).map(gate => {
      const [a, b] = gate.points.slice(0, 2).map(point => this.#toWorld(point));
      return [[(a[0] + b[0]) / 2, (a[1] + b[1]) / 2], () => element("text", { y: 4 }, gate.lanes)];
    });
    if (blockage) {
      this.#marks.answer.push([this.#toWorld(blockage), () => element("circle", { class: "blockage", r: 12 })]);
    }
    this.#drawMarks();
  }

  /** Marks keep their size on the screen, so they are placed anew whenever the view moves. */
  #drawMarks() {
    byId("marks").replaceChildren(...[...this.#marks.answer, ...this.#marks.shapes].map(([at, make]) => {
      const pixel = at.map((value, axis) => value * this.#zoom + this.#shift[axis]);
      return element("g", { transform: `translate(${pixel})` }, make());
    }));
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

/** A corner to drag. It answers to a finger that misses it a little. */
function handle(corner) {
  const circles = [["reach", 11], ["handle", 5]].map(([name, r]) => element("circle", { class: name, r }));
  return element("g", { "data-corner": corner }, ...circles);
}
