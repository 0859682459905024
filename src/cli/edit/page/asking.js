// Asks the server about the drawing as it changes. To hang up on a question cancels its work.

import { draftOf, lackOf } from "./flags.js";

/** The milliseconds without a change after which the slower questions are asked. */
const PAUSE = 400;

/** The milliseconds for which a quick question may hold up the next, so that lanes follow a drag. */
const PATIENCE = 600;

/** The answer, or null if the question was withdrawn by `signal`. */
export async function ask(question, draft, signal) {
  try {
    return await (await fetch(question, { method: "POST", body: JSON.stringify(draft), signal })).json();
  } catch {
    return signal?.aborted ? null : { error: "flowlanes does not answer; it may have been stopped. The scene can still be saved." };
  }
}

const wait = milliseconds => new Promise(done => setTimeout(done, milliseconds));

export class Asker {
  #plan; #drawing; #panel;
  /** What withdraws the questions about the latest drawing. */
  #latest = new AbortController();
  /** The quick question that is under way, and what withdraws it. */
  #quick = null;
  /** The user has agreed to wait for the lanes of this radius and above. */
  #agreed = Infinity;

  constructor(plan, drawing, panel) {
    [this.#plan, this.#drawing, this.#panel] = [plan, drawing, panel];
  }

  get draft() {
    return { ...draftOf(this.#plan, this.#drawing), may_be_many: this.#drawing.numbers.radius >= this.#agreed };
  }

  agree() {
    this.#agreed = this.#drawing.numbers.radius;
    this.changed();
  }

  async changed() {
    this.#latest.abort();
    const { signal } = this.#latest = new AbortController();
    const [draft, prompt, panel] = [this.draft, lackOf(this.#drawing), this.#panel];
    panel.setProgress("stale");
    if (prompt || draft.job !== "lanes") {
      this.#quick?.stop.abort();
      if (!prompt) await wait(PAUSE);
      const answer = prompt ? { prompt } : await ask("answer", draft, signal);
      if (!signal.aborted) panel.showAnswer(answer, "done");
      return;
    }
    const answer = await this.#askQuickly(draft, signal);
    if (signal.aborted || !answer.lanes) return;
    await wait(PAUSE);
    const count = answer.lanes.count + 1;
    if (answer.advice.length > 0) {
      ask("radius", { ...draft, count }, signal).then(found => signal.aborted || panel.showRadius(found, count));
    }
    if (answer.lanes.count === 0) return;
    const shortest = await ask("answer", draft, signal);
    if (!signal.aborted) panel.showAnswer(shortest, "done");
  }

  /** Taut lanes. They are shown even if the drawing has changed meanwhile, unless they take too long. */
  async #askQuickly(draft, signal) {
    if (this.#quick) {
      await Promise.race([this.#quick.answer, this.#quick.patience]);
      if (signal.aborted) return null;
      this.#quick.stop.abort();
    }
    const stop = new AbortController();
    const asked = ask("answer", { ...draft, quick: true }, stop.signal);
    this.#quick = { stop, answer: asked, patience: wait(PATIENCE) };
    const answer = await asked;
    if (answer && !stop.signal.aborted && (answer.lanes || !signal.aborted)) {
      this.#panel.showAnswer(answer, signal.aborted ? "stale" : answer.lanes?.count > 0 ? "rough" : "done");
    }
    return answer;
  }
}
