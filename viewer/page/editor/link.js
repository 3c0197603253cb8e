/** The editor's server: what it says of the files and the run, and the commands that change them. */

/**
 * @typedef {(string | number)[]} Route The keys and indices that lead to a value in a file.
 * @typedef {{nodes?: Route[], things?: Route[]}} Selection
 *
 * @typedef {object} Field One line of a form, as `missions/editing/palette.py` describes it.
 * @property {string} name
 * @property {string} [takes]
 * @property {string | null} [default] Null if it must be given.
 * @property {string} [meaning]
 * @property {string[]} [choices]
 * @property {string} [sample]
 * @property {string[]} [types]
 *
 * @typedef {{name: string, group: string, summary: string, details: string, fields: Field[], many: boolean,
 *   branches: Record<string, boolean>, body: string, outputs: string[], facts: Record<string, string>,
 *   aliases: string[], lacks: string[], own: boolean}} Term
 * @typedef {{terms: Term[], beside: Field[], lists: string[], mission: Field[], behaviour: Field[], worlds: string[],
 *   noises: string[], pieces: string[], things: Record<string, Field[]>}} Offers
 *
 * @typedef {object} Written A node as it is written, or a hole that waits for one.
 * @property {Route} route
 * @property {number} parent
 * @property {string} name
 * @property {string} form
 * @property {string} role
 * @property {boolean} needed
 * @property {[string, string][]} arguments
 * @property {[string, string][]} beside
 * @property {[number, number] | null} lines
 * @property {number} repeats The line of the anchor that it is an alias of, or 0.
 *
 * @typedef {{name: string, called: string, rows: Written[], values: Record<string, string>, lists: Record<string, string[]>,
 *   ownWorld: boolean, parameters: {name: string, default?: string, description?: string}[]}} Sheet
 * @typedef {{route: Route, at?: number[], heading?: number | null, size?: number[] | null, radius?: number | null,
 *   points?: number[][], holes?: number[][][]}} Placing In SI, and in the world's own frame.
 * @typedef {Placing & {list: string, form: string, line?: number, values: Record<string, string>}} Thing
 * @typedef {{editable: boolean, remark: string, file: string | null, text: string | null, things: Thing[],
 *   values: Record<string, string>}} WrittenWorld
 * @typedef {{revision: number, file: string, text: string, fault: string, missing: boolean, sheets: Sheet[],
 *   world: WrittenWorld, moved: [Route, Route][], conditions: Record<string, any>, undo: string, redo: string,
 *   rescues: {number: number, message: string, difference: string}[]}} Files
 *
 * @typedef {{message: string, severity: string, file?: string, line?: number, node?: Route, sheet?: string,
 *   field?: string | null, thing?: Route}} Problem
 * @typedef {{name: string, type: string, sure: boolean, shared: boolean, fields: [string, string][]}} Key
 * @typedef {{revision: number, problems: Problem[], scopes: Key[][], nodes: [Route, number][],
 *   standIns: Record<string, string>}} Check
 * @typedef {{revision: number, state: string, packed: string | null, problems: Problem[]}} RunNews
 * @typedef {{number: number, state: string, stale?: boolean, wanted: number, noise: string, world: string, runs?: number,
 *   successes?: number, collisions?: number, interval?: number[], warnings?: string[],
 *   failures?: {status: string, node: string, reason: string, count: number, seeds: string[]}[]}} TrialNews
 * @typedef {{version: number, refusal?: string, selection?: Selection | null, text?: string}} Answer
 */

/** The editor is taken to have gone after this many requests in a row have failed. */
const LAST_ATTEMPT = 3;

/** What the page knows a route by. @param {Route | undefined} route */
export function pathOf(route) {
  return JSON.stringify(route);
}

/** It fires "news" when the server says something, "selection" after a command, and "refusal" with a message. */
export class Link extends EventTarget {
  constructor() {
    super();
    this.headers = { "X-Feelway-Token": new URLSearchParams(location.hash.slice(1)).get("token") ?? "" };
    this.version = 0;
    /** @type {Files | null} */
    this.document = null;
    /** @type {Offers | null} */
    this.offers = null;
    /** @type {Check | null} */
    this.check = null;
    /** @type {RunNews | null} */
    this.run = null;
    /** @type {TrialNews | null} */
    this.trial = null;
    /** Why nothing more can be done, if so. */
    this.lost = "";
    /** How many commands wait or are on their way. */
    this.pending = 0;
    /** That of the last edit. */
    this.gesture = "";
    /** What is selected, for an undo to bring back. @type {() => Selection} */
    this.selection = () => ({});
    /** @type {Promise<unknown>} */
    this.queue = Promise.resolve();
    /** @type {Map<string, Term>} */
    this.terms = new Map();
  }

  /** @param {string} type @param {unknown} [detail] */
  #tell(type, detail) {
    this.dispatchEvent(new CustomEvent(type, { detail }));
  }

  /** The checker's and the run's, for as long as they are about the files as they stand or just stood. */
  get problems() {
    const { check, run } = this;
    return [...(check?.problems ?? []), ...(run && run.revision >= (check?.revision ?? 0) ? run.problems : [])];
  }

  async listen() {
    for (let failed = 0; !this.lost; this.#tell("news")) {
      const reply = await fetch(`/news/${this.version}`, { headers: this.headers }).catch(() => null);
      const news = reply?.ok && (await reply.json().catch(() => null));
      failed = news ? 0 : failed + 1;
      if (news) Object.assign(this, news);
      if (news?.offers) this.terms = new Map(this.offers?.terms.map((term) => [term.name, term]));
      if (reply?.status === 403) this.lost = "Open the address that Feelway printed, token and all.";
      if (failed >= LAST_ATTEMPT) this.lost ||= "The editor has been closed. Every change until then is in the file.";
    }
  }

  /**
   * Commands go one at a time, each when the page shows the one before. So a key may be pressed at once after another.
   * @param {string} command
   * @param {() => object | null | undefined} given Its arguments, worked out when its turn comes; none to drop it.
   * @returns {Promise<Answer | null>} Null if it was refused.
   */
  ask(command, given = () => ({})) {
    return this.inTurn(() => this.#send(command, given()));
  }

  /** Do something once the commands so far are done. @template Result @param {() => Result | Promise<Result>} action */
  inTurn(action) {
    this.pending++;
    this.#tell("busy");
    const done = this.queue.then(action).finally(() => {
      this.pending--;
      this.#tell("busy");
    });
    this.queue = done.catch(() => {});
    return done;
  }

  /**
   * @param {string} name One of `missions/editing/commands.py`'s.
   * @param {() => object | null | undefined} given
   * @param {{revision?: number, gesture?: string, selects?: boolean}} options `revision` is that which the user saw.
   */
  edit(name, given, { revision, gesture = "", selects = true } = {}) {
    return this.inTurn(() => {
      const [written, selection] = [given(), this.selection()];
      const edit = { name, arguments: written, revision: revision ?? this.document?.revision, gesture, selection };
      return this.#send("edit", written && edit, gesture, selects);
    });
  }

  /** @param {string} command @param {object | null | undefined} given @returns {Promise<Answer | null>} */
  async #send(command, given, gesture = "", selects = true) {
    if (!given) return null;
    this.gesture = gesture;
    /** @type {Answer} */
    const answer = await fetch(`/${command}`, { method: "POST", headers: this.headers, body: JSON.stringify(given) })
      .then((reply) => reply.json())
      .catch(() => ({ refusal: "the editor does not answer, so that was not done" }));
    this.#tell("refusal", answer.refusal ?? "");
    if (answer.refusal) return null;
    while (this.version < answer.version && !this.lost) {
      await new Promise((heard) => this.addEventListener("news", heard, { once: true }));
    }
    if (answer.selection && selects) this.#tell("selection", answer.selection);
    return answer;
  }
}
