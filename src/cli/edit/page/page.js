// Joins the controls to the drawing, and the drawing to the server and the panel.

import { Asker, ask } from "./asking.js";
import { Drawing, STATIONS } from "./drawing.js";
import { Panel, SCENE_FILE, all, placeHint } from "./panel.js";
import { watchPointer } from "./pointer.js";
import { save, sceneFile } from "./saving.js";
import { box, moved, parsedNumber, parsedShape, placed } from "./shapes.js";
import { View, byId } from "./view.js";

const KEYS = { v: "move", s: "source", k: "sink", t: "station", c: "charger", o: "obstacle" };
const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] };

/** The side of a box that is added by a button, in pixels. */
const NEW_BOX = 50;

/** The largest graph that a question can carry, with room for JSON's escapes. */
const MOST_GRAPH_BYTES = 5e6;

const plan = await (await fetch("plan")).json();
const view = new View(plan);

/** Whether a slider is being moved. All that it does until it is let go is one step to undo. */
let isSliding = false;

const drawing = new Drawing(plan, isNewQuestion => {
  if (isNewQuestion) asker.changed();
  panel.showDrawing();
  panel.showNumbers(isSliding);
});
const panel = new Panel(plan, view, drawing);
const asker = new Asker(plan, drawing, panel);
const cancelDrag = watchPointer(view, drawing, plan.bounds);

function setNumber(name, value) {
  if (!isSliding) drawing.remember();
  drawing.change({ numbers: { ...drawing.numbers, [name]: value } });
}

/** Calls `take` with what `parse` makes of a field, once that is complete: on the way to 0.05 lies no radius of 0. */
function onTyped(field, parse, take, hint) {
  field.oninput = () => field.setCustomValidity("");
  field.onchange = () => {
    const value = parse(field.value.trim());
    field.setCustomValidity(value === undefined ? hint() : "");
    if (!field.reportValidity()) return;
    delete field.dataset.shown;
    take(value);
  };
}

function editSelected(parts) {
  drawing.remember();
  drawing.edit(parts);
}

function addInMiddle(role) {
  const [x, y] = view.middle;
  const [a, b] = [-NEW_BOX / 2, NEW_BOX / 2].map(by => view.toPlan([x + by, y + by]));
  drawing.remember();
  drawing.add(role, STATIONS.includes(role) ? { at: view.toPlan([x, y]) } : box(a, b));
  byId("item-place").select();
  byId("item-place").focus();
}

function nudge([dx, dy], isFar) {
  const step = view.step * (isFar ? 10 : 1);
  const shape = placed(drawing.items[drawing.selected].shape, plan.bounds);
  editSelected({ shape: moved(shape, [0, 0], [dx * step, dy * step]) });
}

async function download(ending) {
  const stem = plan.name.replace(/(\.edited)?\.[^.]*$/, "");
  if (ending === SCENE_FILE) {
    const isCurrent = document.body.className !== "stale";
    return save(`${stem}.${ending}`, sceneFile(plan, drawing, (isCurrent && panel.answer.bounds) || plan.bounds));
  }
  const [draft, state] = [asker.draft, drawing.state];
  byId("saving").textContent = "Making the file…";
  const { data, remarks = [], error } = await ask("file", { ...draft, ending });
  const isCurrent = state === drawing.state && draft.job === drawing.job;
  byId("saving").textContent = error ?? (isCurrent && remarks.length > 0 ? "See the remarks on this file above." : "");
  if (error) return;
  if (isCurrent) panel.addRemarks(remarks);
  save(`${stem}.${draft.job}.${ending}`, Uint8Array.from(atob(data), c => c.charCodeAt(0)));
}

for (const name of Object.keys(plan.numbers)) {
  onTyped(byId(name), parsedNumber, value => setNumber(name, value), () => "Give a number, such as 0.35.");
  const slider = byId(`${name}-slider`);
  slider?.addEventListener("input", () => {
    if (!isSliding) drawing.remember();
    isSliding = true;
    setNumber(name, Number(slider.value));
  });
  for (const type of ["change", "blur"]) slider?.addEventListener(type, () => isSliding = false);
}

const selected = () => drawing.items[drawing.selected];
const asName = name => name.includes("=") || (!name && selected().shape.at) ? undefined : name || null;
onTyped(byId("item-name"), asName, name => editSelected({ name }), () => "Give a name with no = in it.");
onTyped(byId("item-place"), typed => parsedShape(typed, selected()), shape => editSelected({ shape }), () => placeHint(selected()));
onTyped(byId("item-occupants"), typed => typed ? parsedNumber(typed) : null, occupants => editSelected({ occupants }), () => "Give a number.");
byId("item-closed").onchange = ({ target }) => editSelected({ isClosed: target.checked });

byId("graph").onchange = async ({ target: { files: [file] } }) => {
  if (!file) return;
  if (file.size > MOST_GRAPH_BYTES) return panel.showMessage("That graph is over 5 MB; audit it with flowlanes verify --graph.", true);
  const graph = [file.name, await file.text()];
  drawing.remember();
  drawing.change({ graph });
};

for (const button of all("button[data-tool]")) button.onclick = () => drawing.useTool(button.dataset.tool);
for (const button of all("button[data-job]")) button.onclick = () => drawing.useJob(button.dataset.job);
for (const button of all("button[data-add]")) button.onclick = () => addInMiddle(button.dataset.add);
for (const button of byId("files").children) button.onclick = () => download(button.dataset.ending);
byId("agree").onclick = () => asker.agree();
byId("use-radius").onclick = () => setNumber("radius", panel.largestRadius);
byId("delete").onclick = () => drawing.remove(drawing.selected);
byId("undo").onclick = () => drawing.undo();
byId("zoom-in").onclick = () => view.zoom(1.5);
byId("zoom-out").onclick = () => view.zoom(1 / 1.5);
byId("fit").onclick = () => view.fit();
byId("copy").onclick = () => navigator.clipboard.writeText(byId("command").textContent);

addEventListener("keydown", event => {
  const { key, target, ctrlKey, metaKey, shiftKey } = event;
  if (key === "Escape") {
    if (target.type === "text") target.blur();
    return cancelDrag() || drawing.useTool("move");
  }
  // A text field keeps its own keys, but for Undo once nothing new is typed there.
  const isTyping = target.type === "text";
  if (ctrlKey || metaKey) {
    if (key !== "z" || (isTyping && String(JSON.parse(target.dataset.shown)[1]) !== target.value)) return;
    event.preventDefault();
    drawing.undo();
  } else if (isTyping) {
    return;
  } else if (key === "Delete" || key === "Backspace") {
    drawing.remove(drawing.selected);
  } else if (Object.hasOwn(ARROWS, key) && selected() && target.type !== "range") {
    event.preventDefault();
    nudge(ARROWS[key], shiftKey);
  } else if (Object.hasOwn(KEYS, key) && !document.querySelector(`button[data-tool=${KEYS[key]}]`).hidden) {
    drawing.useTool(KEYS[key]);
  }
});

document.title = `${plan.name} – flowlanes`;
byId("name").textContent = plan.name;
drawing.change({});
