// A drawing as the flags of a command. The server is sent the very texts that the command line shows.

import { DOORS, STATIONS, isSame, labelOf, ofRoles } from "./drawing.js";
import { text } from "./shapes.js";

/** The numbers that each job takes. */
const NUMBERS = {
  lanes: ["margin", "turn_radius", "min_edge"],
  network: ["margin", "turn_radius", "min_edge"],
  egress: ["density"],
  audit: ["turn_radius"],
};

/** The body of a question to the server. */
export function draftOf(plan, drawing) {
  const { items, numbers, job, first } = drawing;
  const label = item => labelOf(item, items);
  const bare = (all, ...roles) => ofRoles(all, ...roles).map(({ role, name, shape }) => [role, name ?? null, shape]);
  const isAsAtFirst = (...roles) => isSame(bare(items, ...roles), bare(first.items, ...roles));
  const close = ofRoles(items, ...DOORS).filter(item => item.isClosed).map(label);
  // A closed door is a wall to every job.
  const hasDoors = job === "lanes" || job === "egress" || close.length > 0;
  const doors = role => !hasDoors || (plan[role].isOwn && isAsAtFirst(role)) ? [] : ofRoles(items, role).map(doorText);
  const rooms = ofRoles(items, "source").filter(room => room.occupants != null && !room.isClosed);
  const stations = job !== "network" || isAsAtFirst(...STATIONS) ? [] : STATIONS.flatMap(role => ofRoles(items, role));
  return {
    job,
    source: doors("source"),
    sink: doors("sink"),
    close,
    obstacle: ofRoles(items, "obstacle").map(item => text(item.shape)),
    stations: stations.map(({ name, shape, role }) => [name, shape.at, role === "charger"]),
    occupants: job === "egress" ? rooms.map(room => [label(room), room.occupants]) : [],
    graph: job === "audit" ? drawing.state.graph : null,
    ...numbers,
    density: numbers.density || null,
  };
}

function doorText({ name, shape }) {
  return (name && !name.includes("=") ? `${name}=` : "") + text(shape);
}

/** The command that gives the answer to a draft, quoted for a POSIX shell. */
export function commandOf(plan, draft) {
  const { job } = draft;
  return [
    "flowlanes", job === "audit" ? "verify" : job, ...plan.words,
    ...plan.frame && (job === "lanes" || job === "network") ? [`--frame=${plan.frame}`] : [],
    ...["source", "sink", "close", "obstacle"].flatMap(flag => draft[flag].map(value => `--${flag}=${value}`)),
    ...draft.stations.flatMap(([name, at, isCharger]) => [isCharger ? "--charger" : "--station", name, at.join(",")]),
    ...draft.occupants.map(([name, persons]) => `--occupants=${name}=${persons}`),
    ...draft.graph ? [`--graph=${draft.graph[0]}`] : [],
    ...job === "egress" ? [] : ["-r", String(draft.radius)],
    ...NUMBERS[job].filter(name => draft[name]).map(name => `--${name.replace("_", "-")}=${draft[name]}`),
  ].map(quoted).join(" ");
}

function quoted(word) {
  return /^[\w=,./:+-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`;
}

/** What the user must add before the job has an answer, if anything. */
export function lackOf({ items, job, state }) {
  if (job === "audit") return state.graph ? null : "Choose the file of a graph.";
  if (job === "network") {
    return ofRoles(items, ...STATIONS).length > 1 ? null : "Choose Station, and click on the plan for each of two or more.";
  }
  const missing = DOORS.find(role => ofRoles(items, role).length === 0);
  const meaning = job === "egress" ? { source: " round a room", sink: " for an exit" }[missing] : "";
  return missing ? `Choose ${missing === "source" ? "Source" : "Sink"}, and drag out a box on the plan${meaning}.` : null;
}
