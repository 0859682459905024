// All that the user has drawn and chosen, with its history. The browser keeps it for the next visit to the same plan.
//
// A state is `{items, numbers, graph}`, and is never changed in place. An item has a `role` and a `shape`, and may have
// a `name`, `streams`, `occupants` and `isClosed`.

export const DOORS = ["source", "sink"];
export const STATIONS = ["station", "charger"];

export const ofRoles = (items, ...roles) => items.filter(item => roles.includes(item.role));
export const isSame = (a, b) => JSON.stringify(a) === JSON.stringify(b);

/** What the library calls an item in its messages. */
export function labelOf(item, items) {
  const peers = ofRoles(items, item.role);
  const detail = item.shape.side ?? (peers.length > 1 ? peers.indexOf(item) + 1 : "");
  return item.name ?? `${item.role} ${detail}`.trim();
}

export class Drawing {
  tool = "move";
  job = "lanes";
  selected = null;
  history = [];
  /** Whether the browser refused to keep the latest state. */
  isUnkept = false;
  #key; #listener;

  /** `listener` is called after each change, and is told whether the question has changed too. */
  constructor(plan, listener) {
    const shapes = [...DOORS, "obstacle"].flatMap(role => plan[role].items.map(item => ({ ...item, role })));
    const isClosed = item => DOORS.includes(item.role) && plan.closed.includes(labelOf(item, shapes));
    const items = [...shapes.map(item => isClosed(item) ? { ...item, isClosed: true } : item), ...plan.stations];
    this.first = this.state = { items, numbers: plan.numbers, graph: null };
    [this.#key, this.#listener] = [`flowlanes 1 ${plan.fingerprint}`, listener];
    if (plan.stations.length > 0 && ofRoles(items, ...DOORS).length === 0) this.job = "network";
    this.#restore(plan);
  }

  get items() { return this.state.items; }
  get numbers() { return this.state.numbers; }

  /** Takes up the kept drawing. What the file or the flags now give anew goes before it, and Undo brings it back. */
  #restore(plan) {
    let kept = null;
    try {
      kept = JSON.parse(localStorage.getItem(this.#key));
    } catch {
      this.isUnkept = true;
    }
    if (!kept) return;
    const isNew = ([name, value]) => plan.given[name] != null && value !== kept.first.numbers[name];
    const numbers = { ...kept.state.numbers, ...Object.fromEntries(Object.entries(plan.numbers).filter(isNew)) };
    const hasNewItems = this.first.items.length > 0 && !isSame(this.first.items, kept.first.items);
    this.state = { ...kept.state, numbers, items: hasNewItems ? this.first.items : kept.state.items };
    this.job = kept.job;
    if (!isSame(this.state, kept.state)) this.history.push(kept.state);
    else if (!isSame(this.state, this.first)) this.history.push(this.first);
  }

  #keep() {
    try {
      localStorage.setItem(this.#key, JSON.stringify({ first: this.first, state: this.state, job: this.job }));
      this.isUnkept = false;
    } catch {
      this.isUnkept = true;
    }
  }

  useTool(tool) {
    this.tool = tool;
    this.#listener(false);
  }

  useJob(job) {
    [this.job, this.tool] = [job, "move"];
    this.change({}, null);
  }

  select(index) {
    this.selected = index;
    this.#listener(false);
  }

  /** Makes the present state the one that Undo returns to. */
  remember() {
    this.history.push(this.state);
  }

  undo() {
    if (this.history.length > 0) this.change(this.history.pop(), null);
  }

  change(parts, selected = this.selected) {
    [this.state, this.selected] = [{ ...this.state, ...parts }, selected];
    this.#keep();
    this.#listener(true);
  }

  add(role, shape) {
    const item = STATIONS.includes(role) ? { role, shape, name: this.#freeName(role) } : { role, shape };
    this.change({ items: [...this.items, item] }, this.items.length);
  }

  /** Changes the selected item. */
  edit(parts) {
    this.change({ items: this.items.map((item, i) => i === this.selected ? { ...item, ...parts } : item) });
  }

  remove(index) {
    if (index === null) return;
    this.remember();
    this.change({ items: this.items.filter((_, i) => i !== index) }, null);
  }

  #freeName(role) {
    for (let number = 1; ; number += 1) {
      if (this.items.every(item => item.name !== `${role} ${number}`)) return `${role} ${number}`;
    }
  }
}
