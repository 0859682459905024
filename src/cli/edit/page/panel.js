// Shows the drawing and the answers. Text from the plan reaches the document only as text nodes.

import { DOORS, STATIONS, labelOf } from "./drawing.js";
import { commandOf, draftOf, lackOf } from "./flags.js";
import { text } from "./shapes.js";
import { byId } from "./view.js";

export const SCENE_FILE = "edited.geojson";

/** The roles that each job shows, beside obstacles and closed doors. */
const ROLES = { lanes: DOORS, egress: DOORS, network: STATIONS, audit: [] };

/** The most that each slider reaches, in radii. */
const SLIDERS = { radius: 3, margin: 2, turn_radius: 8, min_edge: 6 };

export const all = selector => [...document.querySelectorAll(selector)];

function make(tag, properties, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

const sentence = words => words.charAt(0).toUpperCase() + words.slice(1).replace(/\.?$/, ".");
const short = value => Number(value.toPrecision(6));
const counted = (count, thing) => [count, count === 1 ? thing : `${thing}s`];

export class Panel {
  #plan; #view; #drawing;
  answer = {};
  /** The remarks on the files that were saved from this answer. */
  #fileRemarks = [];
  /** The radius that gives one more lane. */
  largestRadius = 0;

  constructor(plan, view, drawing) {
    [this.#plan, this.#view, this.#drawing] = [plan, view, drawing];
  }

  /** `stale` while the answer is to an earlier drawing, `rough` while its lanes are only taut, and then `done`. */
  setProgress(progress) {
    document.body.className = progress;
    if (progress !== "stale") return;
    if (!this.answer.prompt) this.showMessage("");
    this.showRadius(null);
    byId("saving").textContent = "";
  }

  showMessage(words, isFault = false, asks = false) {
    Object.assign(byId("message"), { hidden: !words, className: isFault ? "fault" : "" });
    [byId("words").textContent, byId("agree").hidden] = [words, !asks];
  }

  showAnswer(answer, progress) {
    const { lanes, error, prompt, many, advice = [], notes = this.#plan.notes } = answer;
    [this.answer, this.#fileRemarks, document.body.className] = [answer, [], progress];
    const question = many && `That radius means about ${many.toLocaleString("en")} lanes, which may take minutes.`;
    const blockage = lanes?.blocked_at && "No free space joins a source to a sink. The ring marks the thinnest barrier.";
    this.showMessage(error ?? prompt ?? question ?? blockage ?? "", Boolean(error), Boolean(many));
    const [[count, unit], lines] = summaryOf(answer);
    [byId("count").textContent, byId("unit").textContent] = [count, unit];
    byId("summary").replaceChildren(...lines.map(line => make("p", { className: line.startsWith(" ") ? "part" : "" }, line)));
    byId("advice").textContent = advice.map(sentence).join(" ");
    byId("more").hidden = advice.length === 0;
    byId("notes").replaceChildren(...notes.map(note => make("li", {}, "Note: " + note)));
    for (const button of byId("files").children) button.disabled = !answer.bounds && button.dataset.ending !== SCENE_FILE;
    this.#view.drawAnswer(answer);
    this.addRemarks([]);
    this.showDrawing();
  }

  /** Lists the answer's remarks and some more, each with a number that marks its place on the plan. */
  addRemarks(more) {
    const known = [...this.answer.remarks ?? [], ...this.#fileRemarks];
    this.#fileRemarks.push(...more.filter(remark => known.every(it => it.text !== remark.text)));
    const remarks = [...this.answer.remarks ?? [], ...this.#fileRemarks];
    const row = ({ text, at }, index) => {
      const show = make("button", { ariaLabel: `Show remark ${index + 1}`, onclick: () => this.#view.centre(at) }, index + 1);
      return make("li", {}, show, make("span", {}, sentence(text)));
    };
    byId("remarks").replaceChildren(...remarks.map(row));
    byId("remarked").hidden = remarks.length === 0;
    this.#view.drawRemarks(remarks);
  }

  /** The radius for one more lane, or with no answer that it is being sought. */
  showRadius(found, count) {
    const { radius, notes = [], error } = found ?? {};
    const lines = error ? [error] : [`${count} ${count === 1 ? "lane fits" : "lanes fit"} at a radius of up to ${radius}`, ...notes];
    byId("largest").textContent = found ? lines.map(sentence).join(" ") : "Finding the radius…";
    [this.largestRadius, byId("use-radius").hidden] = [radius, !radius];
  }

  showDrawing() {
    const drawing = this.#drawing;
    byId("plan").dataset.tool = drawing.tool;
    for (const key of ["tool", "job"]) {
      for (const button of all(`button[data-${key}]`)) button.ariaPressed = button.dataset[key] === drawing[key];
    }
    for (const part of all("[data-jobs]")) part.hidden = !part.dataset.jobs.includes(drawing.job);
    byId("delete").disabled = drawing.selected === null;
    byId("undo").disabled = drawing.history.length === 0;
    byId("command").textContent = commandOf(this.#plan, draftOf(this.#plan, drawing));
    byId("same").hidden = Boolean(lackOf(drawing));
    if (drawing.isUnkept) byId("saving").textContent = "This browser will not keep the drawing; save the scene before you leave.";
    this.#showItems();
    this.#showSelection();
  }

  #showItems() {
    const { items, selected, job } = this.#drawing;
    const shown = items.map((item, index) => {
      const [label, isSelected] = [labelOf(item, items), index === selected];
      const isFaulty = this.answer.error?.includes(`"${label}"`);
      const classes = [item.role, isSelected && "selected", isFaulty && "faulty", item.isClosed && "closed"];
      const isHidden = !(item.role === "obstacle" || item.isClosed || ROLES[job].includes(item.role));
      const detail = item.isClosed ? " (closed)" : job === "egress" && item.occupants != null ? ` (${item.occupants})` : "";
      return { shape: item.shape, label: label + detail, isSelected, isHidden, classes: classes.filter(Boolean).join(" ") };
    });
    this.#view.drawShapes(shown);
    // The rows stay, so that an answer which comes during a click or a key press does not lose it.
    const list = byId("items");
    while (list.children.length > shown.length) list.lastChild.remove();
    while (list.children.length < shown.length) list.append(this.#newRow(list.children.length));
    for (const [index, { shape, label, classes, isHidden }] of shown.entries()) {
      const row = Object.assign(list.children[index], { className: classes, hidden: isHidden });
      row.querySelector("span").textContent = label;
      row.querySelector("small").textContent = text(shape);
      row.lastChild.ariaLabel = `Delete ${label}`;
    }
  }

  #newRow(index) {
    const name = make("button", { onclick: () => this.#drawing.select(index) }, make("span"), make("small"));
    // By the second click of a double click, the next row has moved under the pointer.
    const remove = ({ detail }) => detail < 2 && this.#drawing.remove(index);
    return make("li", {}, name, make("button", { onclick: remove }, "×"));
  }

  #showSelection() {
    const { items, selected, job } = this.#drawing;
    const item = items[selected];
    byId("selection").hidden = !item;
    if (!item) return;
    const values = { name: item.name ?? "", place: text(item.shape), occupants: item.occupants ?? "" };
    for (const [key, value] of Object.entries(values)) setField(byId(`item-${key}`), `${selected}`, value);
    byId("item-name").placeholder = labelOf(item, items);
    byId("item-closed").checked = Boolean(item.isClosed);
    byId("name-row").hidden = item.role === "obstacle";
    byId("closed-row").hidden = !DOORS.includes(item.role);
    byId("occupants-row").hidden = item.role !== "source" || job !== "egress";
    byId("place-hint").textContent = `${placeHint(item)} The arrow keys move it.`;
  }

  /** Shows the numbers. Unless a slider is being moved, all sliders get a range that suits the radius. */
  showNumbers(isSliding) {
    const { numbers } = this.#drawing;
    for (const [name, value] of Object.entries(numbers)) setField(byId(name), "", value);
    if (isSliding || !(numbers.radius > 0)) return;
    const step = Number((10 ** Math.floor(Math.log10(numbers.radius / 20))).toPrecision(1));
    const steps = length => short(Math.ceil(length / step) * step);
    for (const [name, radii] of Object.entries(SLIDERS)) {
      const [min, max] = [name === "radius" ? steps(numbers.radius / 4) : 0, steps(Math.max(radii * numbers.radius, numbers[name]))];
      Object.assign(byId(`${name}-slider`), { step, min, max, value: numbers[name] });
    }
  }
}

/** Gives a field a value only if that or its owner has changed, so that what is being typed stays. */
function setField(field, owner, value) {
  const shown = JSON.stringify([owner, value]);
  if (field.dataset.shown !== shown) [field.value, field.dataset.shown] = [value, shown];
}

export function placeHint({ role }) {
  if (STATIONS.includes(role)) return "Its place is x,y.";
  return `Its place is a box x0,y0,x1,y1${role === "obstacle" ? " or" : ", a side such as left, or"} a disc x,y,radius.`;
}

/** The headline's number and unit, and the lines below it. */
function summaryOf({ lanes, network, egress, graph, verdict, lines = [] }) {
  const plain = lines.map(line => line.startsWith(" ") || line.endsWith(":") ? line : sentence(line));
  if (lanes) {
    const figures = `The bottleneck holds at most ${lanes.max_count}. Capacity ${short(lanes.capacity)}; `
      + `total length ${short(lanes.total_length)}.`;
    return [counted(lanes.count, "lane"), [figures, ...plain]];
  }
  if (network) return [counted(network.nodes.filter(node => node.name).length, "station"), plain];
  if (egress) return [egress.seconds == null ? ["–", "no time"] : [egress.seconds.toFixed(1), "s at least"], plain];
  if (!verdict) return [["–", ""], []];
  const parts = [[graph.nodes.length, "node"], [graph.edges.length, "directed edge"], [verdict.components, "strongly connected component"]];
  return [counted(verdict.faults.length, "fault"), [sentence(parts.map(part => counted(...part).join(" ")).join(", "))]];
}
