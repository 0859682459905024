// Turns the mouse, a pen or fingers into panning, zooming and changes to the drawing.

import { STATIONS } from "./drawing.js";
import { box, corners, moved, placed } from "./shapes.js";
import { byId } from "./view.js";

/** A pointer that has moved fewer pixels than this has only clicked. */
const CLICK = 4;

/**
 * Returns the function that cancels a drag, and tells whether there was one.
 */
export function watchPointer(view, drawing, bounds) {
  const plan = byId("plan");
  const pixels = new Map();
  let drag = null;

  function cancel() {
    const cancelled = drag;
    if (drag?.hasChanged) drawing.undo();
    drag = null;
    return cancelled !== null;
  }

  plan.addEventListener("pointerdown", event => {
    plan.setPointerCapture(event.pointerId);
    pixels.set(event.pointerId, pixelOf(event));
    // A second finger turns a drag into a pinch.
    cancel();
    // A field that is being typed in belongs to the shape that is selected now.
    document.activeElement.blur();
    drag = pixels.size === 1 && event.button === 0 ? startDrag(event, view, drawing, bounds) : null;
  });

  plan.addEventListener("pointermove", event => {
    const [now, before] = [pixelOf(event), pixels.get(event.pointerId)];
    byId("position").textContent = view.toPlan(now).join(", ");
    if (!before) return;
    pixels.set(event.pointerId, now);
    if (drag) return continueDrag(drag, now, view, drawing);
    const [other] = [...pixels].filter(([id]) => id !== event.pointerId).map(([, pixel]) => pixel);
    if (other) view.zoom(Math.max(distance(now, other), 1) / Math.max(distance(before, other), 1), other);
    else view.pan([now[0] - before[0], now[1] - before[1]]);
  });

  for (const type of ["pointerup", "pointercancel"]) {
    plan.addEventListener(type, event => {
      pixels.delete(event.pointerId);
      if (type === "pointercancel") cancel();
      // Stations come many at a time, so their tool stays.
      if (drag?.hasChanged && !STATIONS.includes(drawing.tool)) drawing.useTool("move");
      drag = null;
    });
  }

  plan.addEventListener("wheel", event => {
    event.preventDefault();
    const pixelsPerStep = event.deltaMode === WheelEvent.DOM_DELTA_PIXEL ? 1 : 30;
    view.zoom(Math.exp(-event.deltaY * pixelsPerStep / 500), pixelOf(event));
  }, { passive: false });

  return () => {
    if (drag) pixels.clear();
    return cancel();
  };
}

/** What a press begins: a new box, a resize or a move. With none of them, it pans. */
function startDrag(event, view, drawing, bounds) {
  const pixel = pixelOf(event);
  const from = view.toPlan(pixel);
  if (STATIONS.includes(drawing.tool)) {
    drawing.remember();
    drawing.add(drawing.tool, { at: from });
    return { pixel, hasChanged: true, shapeAt: at => ({ at }) };
  }
  if (drawing.tool !== "move") return { pixel, role: drawing.tool, shapeAt: to => box(from, to) };
  const corner = event.target.closest("[data-corner]")?.dataset.corner;
  if (corner) {
    const opposite = corners(drawing.items[drawing.selected].shape)[(Number(corner) + 2) % 4];
    return { pixel, shapeAt: to => box(opposite, to) };
  }
  // The selected shape goes before any that covers it.
  const below = document.elementsFromPoint(event.clientX, event.clientY).map(it => it.closest("[data-index]"));
  const indices = below.filter(Boolean).map(it => Number(it.dataset.index));
  const index = indices.includes(drawing.selected) ? drawing.selected : indices[0] ?? null;
  drawing.select(index);
  if (index === null) return null;
  const shape = placed(drawing.items[index].shape, bounds);
  return { pixel, shapeAt: to => moved(shape, from, to) };
}

function continueDrag(drag, pixel, view, drawing) {
  if (!drag.hasChanged && distance(pixel, drag.pixel) < CLICK) return;
  const [shape, isFirst] = [drag.shapeAt(view.toPlan(pixel)), !drag.hasChanged];
  drag.hasChanged = true;
  if (isFirst) drawing.remember();
  if (isFirst && drag.role) drawing.add(drag.role, shape);
  else drawing.edit({ shape });
}

function pixelOf({ clientX, clientY }) {
  const { left, top } = byId("plan").getBoundingClientRect();
  return [clientX - left, clientY - top];
}

function distance(a, b) {
  return Math.hypot(a[0] - b[0], a[1] - b[1]);
}
