// Holds the drawing, asks the server about it, and shows the answers. Text from the plan reaches the
// document only as text nodes.

import { watchPointer } from "./pointer.js";
import { text } from "./shapes.js";
import { View, byId } from "./view.js";

const ROLES = ["source", "sink", "obstacle"];
const KEYS = { v: "move", Escape: "move", s: "source", k: "sink", o: "obstacle" };
const SCENE_FILE = "edited.geojson";

/** The milliseconds without a change after which the slower questions are asked. */
const PAUSE = 400;

/** The milliseconds for which a question holds up the next. A radius typed too small can take minutes. */
const PATIENCE = 5000;

const plan = await (await fetch("plan")).json();
const view = new View(plan);
const firstItems = ROLES.flatMap(role => plan[role].items.map(item => ({ ...item, role })));

/** The drawing outlives a reload of the tab. Its address is new for each run of the server. */
const saved = JSON.parse(sessionStorage.getItem(location.pathname));
const numbers = saved?.numbers ?? { radius: plan.radius, margin: plan.margin };

/** Counts the changes, so that an answer can tell whether it is still the latest. */
let [version, shownVersion] = [0, 0];
let fault = "";

const drawing = {
  tool: "move",
  items: saved?.items ?? firstItems,
  selected: null,
  history: [],

  useTool(tool) {
    this.tool = byId("plan").dataset.tool = tool;
    for (const button of document.querySelectorAll("button[data-tool]")) {
      button.setAttribute("aria-pressed", button.dataset.tool === tool);
    }
  },
  select(index) {
    this.selected = index;
    showItems();
  },
  remember() {
    this.history.push(this.items);
  },
  add(role, shape) {
    this.replace([...this.items, { role, shape }], this.items.length);
  },
  reshape(shape) {
    this.replace(this.items.map((item, i) => i === this.selected ? { ...item, shape } : item), this.selected);
  },
  remove(index) {
    if (index === null) return;
    this.remember();
    this.replace(this.items.filter((_, i) => i !== index), null);
  },
  undo() {
    if (this.history.length > 0) this.replace(this.history.pop(), null);
  },
  replace(items, selected) {
    this.items = items;
    this.select(selected);
    changed();
  },
};

// Asking the server.

const ofRole = (items, role) => items.filter(item => item.role === role);

/** A role's doors, or none if they are still the file's own. */
function doors(role) {
  const items = ofRole(drawing.items, role);
  const isOwn = plan[role].isOwn && JSON.stringify(items) === JSON.stringify(ofRole(firstItems, role));
  return isOwn ? null : items.map(({ shape, name, streams }) => ({ text: text(shape), name, streams }));
}

async function ask(question, more = {}) {
  const obstacles = ofRole(drawing.items, "obstacle").map(item => text(item.shape));
  const body = JSON.stringify({ sources: doors("source"), sinks: doors("sink"), obstacles, ...numbers, ...more });
  try {
    return await (await fetch(question, { method: "POST", body })).json();
  } catch {
    return { error: "flowlanes does not answer; it may have been stopped" };
  }
}

/** The work, made to run once at a time. Calls that come meanwhile lead to one more run. */
function oneAtATime(work) {
  let [isRunning, isDue] = [false, false];
  return async () => {
    isDue = true;
    if (isRunning) return;
    isRunning = true;
    try {
      while (isDue) {
        isDue = false;
        await Promise.race([work(), new Promise(done => setTimeout(done, PATIENCE))]);
      }
    } finally {
      isRunning = false;
    }
  };
}

/** The version that the slower questions are about, and the lanes that a radius is sought for. */
let sought = {};

const findLanes = oneAtATime(async () => {
  const asked = version;
  const missing = ["source", "sink"].find(role => ofRole(drawing.items, role).length === 0);
  const prompt = missing && `Choose ${sentence(missing)}, and drag out a box on the plan.`;
  const answer = missing ? { prompt } : await ask("lanes", { quick: true });
  if (asked < shownVersion) return;
  shownVersion = asked;
  showAnswer(answer);
  byId("largest").textContent = "Finding the radius…";
  byId("use-radius").hidden = true;
  document.body.classList.toggle("rough", answer.lanes?.count > 0);
  if (asked !== version) return;
  document.body.classList.remove("stale");
  // Work cannot be called back, so the slower questions wait for a pause in the changes.
  setTimeout(() => {
    sought = { count: answer.advice?.length > 0 && answer.lanes.count + 1, version: asked };
    findRadius();
    findShortest();
  }, PAUSE);
});

const findShortest = oneAtATime(async () => {
  const asked = sought.version;
  if (asked !== version || !document.body.classList.contains("rough")) return;
  const answer = await ask("lanes");
  if (asked !== version) return;
  showAnswer(answer);
  document.body.classList.remove("rough");
});

const findRadius = oneAtATime(async () => {
  const { count, version: asked } = sought;
  if (!count || asked !== version) return;
  const { radius, notes, error } = await ask("radius", { count });
  if (asked !== version) return;
  const found = [`${count} ${count === 1 ? "lane fits" : "lanes fit"} at a radius of up to ${radius}`, ...notes ?? []];
  byId("largest").textContent = sentences(error ? [error] : found);
  Object.assign(byId("use-radius"), { hidden: !radius, onclick: () => setNumber("radius", radius) });
});

function changed() {
  version += 1;
  document.body.classList.add("stale");
  findLanes();
  sessionStorage.setItem(location.pathname, JSON.stringify({ items: drawing.items, numbers }));
}

async function download(ending) {
  const { data, notes, error } = await ask("file", { ending });
  showMessage(error ?? (fault || notes.join(". ")), Boolean(error || fault));
  if (error) return;
  const href = URL.createObjectURL(new Blob([Uint8Array.from(atob(data), c => c.charCodeAt(0))]));
  const stem = plan.name.replace(/\.[^.]*$/, "");
  make("a", { href, download: `${stem}.${ending === SCENE_FILE ? "" : "lanes."}${ending}` }).click();
  URL.revokeObjectURL(href);
}

// Showing things.

function make(tag, properties, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

const sentence = words => words.charAt(0).toUpperCase() + words.slice(1);
const sentences = lines => lines.map(line => sentence(line) + ".").join(" ");
const short = value => Number(value.toPrecision(6));

function showMessage(words, isFault) {
  Object.assign(byId("message"), { textContent: words, hidden: !words, className: isFault ? "fault" : "" });
}

function showAnswer(answer) {
  const { lanes, error, prompt, advice = [], notes = plan.notes, command = "" } = answer;
  const blockage = lanes?.blocked_at && "No free space joins a source to a sink. The ring marks the thinnest barrier.";
  fault = error ?? "";
  showMessage(error ?? prompt ?? blockage ?? "", Boolean(error));
  view.drawAnswer(answer);
  showItems();
  byId("count").textContent = lanes?.count ?? "–";
  byId("unit").textContent = lanes?.count === 1 ? "lane" : "lanes";
  byId("summary").textContent = !lanes ? "" : `The bottleneck holds at most ${lanes.max_count}. `
    + `Capacity ${short(lanes.capacity)}; total length ${short(lanes.total_length)}.`;
  byId("advice").textContent = sentences(advice);
  byId("more").hidden = advice.length === 0;
  byId("command").textContent = command;
  byId("same").hidden = !command;
  byId("notes").replaceChildren(...notes.map(note => make("li", {}, "Note: " + note)));
  for (const button of byId("files").children) button.disabled = !lanes && button.dataset.ending !== SCENE_FILE;
}

/** What the library calls a door in its messages. */
function labelOf(item) {
  const peers = ofRole(drawing.items, item.role);
  const detail = item.shape.side ?? (peers.length > 1 ? peers.indexOf(item) + 1 : "");
  return item.name ?? `${item.role} ${detail}`.trim();
}

function showItems() {
  const shown = drawing.items.map((item, index) => {
    const [label, isSelected] = [labelOf(item), index === drawing.selected];
    const classes = [item.role, isSelected && "selected", fault.includes(`"${label}"`) && "faulty"];
    return { shape: item.shape, label, isSelected, classes: classes.filter(Boolean).join(" ") };
  });
  view.drawShapes(shown);
  // The rows stay, so that an answer which comes during a click or a key press does not lose it.
  const list = byId("items");
  while (list.children.length > shown.length) list.lastChild.remove();
  while (list.children.length < shown.length) list.append(newRow(list.children.length));
  for (const [index, { shape, label, classes }] of shown.entries()) {
    const row = Object.assign(list.children[index], { className: classes });
    row.querySelector("span").textContent = label;
    row.querySelector("small").textContent = text(shape);
    row.lastChild.ariaLabel = `Delete ${label}`;
  }
  byId("delete").disabled = drawing.selected === null;
  byId("undo").disabled = drawing.history.length === 0;
}

function newRow(index) {
  const name = make("button", { onclick: () => drawing.select(index) }, make("span"), make("small"));
  return make("li", {}, name, make("button", { onclick: () => drawing.remove(index) }, "×"));
}

/** Gives the sliders a range that suits the radius. */
function fitSliders() {
  if (!(numbers.radius > 0)) return;
  const step = Number((10 ** Math.floor(Math.log10(numbers.radius / 20))).toPrecision(1));
  const steps = length => short(Math.ceil(length / step) * step);
  const [radius, margin] = [numbers.radius, numbers.margin];
  Object.assign(byId("radius-slider"), { step, min: steps(radius / 4), max: steps(3 * radius), value: radius });
  Object.assign(byId("margin-slider"), { step, min: 0, max: steps(Math.max(2 * radius, margin)), value: margin });
}

function setNumber(name, value, source) {
  numbers[name] = value;
  if (source !== byId(name)) byId(name).value = value;
  if (source?.type !== "range") fitSliders();
  changed();
}

// Wiring.

for (const name of ["radius", "margin"]) {
  byId(name).value = numbers[name];
  // A typed number counts when it is complete: on the way to 0.05 lies no radius of 0.
  for (const [input, type] of [[byId(name), "change"], [byId(name + "-slider"), "input"]]) {
    input.addEventListener(type, () => setNumber(name, Number(input.value), input));
  }
}
for (const button of document.querySelectorAll("button[data-tool]")) {
  button.onclick = () => drawing.useTool(button.dataset.tool);
}
for (const button of byId("files").children) button.onclick = () => download(button.dataset.ending);
byId("delete").onclick = () => drawing.remove(drawing.selected);
byId("undo").onclick = () => drawing.undo();
byId("zoom-in").onclick = () => view.zoom(1.5);
byId("zoom-out").onclick = () => view.zoom(1 / 1.5);
byId("fit").onclick = () => view.fit();
byId("copy").onclick = () => navigator.clipboard.writeText(byId("command").textContent);

addEventListener("keydown", ({ key, target, ctrlKey, metaKey }) => {
  if (target.type === "number") return;
  if (ctrlKey || metaKey) {
    if (key === "z") drawing.undo();
  } else if (key === "Delete" || key === "Backspace") {
    drawing.remove(drawing.selected);
  } else if (key in KEYS) {
    drawing.useTool(KEYS[key]);
  }
});

document.title = `${plan.name} – flowlanes`;
byId("name").textContent = plan.name;
watchPointer(view, drawing, plan.bounds);
fitSliders();
drawing.useTool("move");
drawing.replace(drawing.items, null);
