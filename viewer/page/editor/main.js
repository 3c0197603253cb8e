/** Builds the editor's panels, joins them, and draws them whenever something changes. */

import { button, byId, make, setText, watcher } from "../dom.js";
import { followTheme } from "../surface.js";
import { followDividers } from "./dividers.js";
import { TreeDrops } from "./dragging.js";
import { FormPanel } from "./form-panel.js";
import { nodeForm, sheetForm, thingForm } from "./forms.js";
import { Link } from "./link.js";
import { PalettePanel } from "./palette.js";
import { bindTo } from "./shortcuts.js";
import { Stage } from "./stage.js";
import { StatusBar } from "./status.js";
import { TextPanel } from "./text-panel.js";
import { TreeActions } from "./tree-actions.js";
import { TreeView } from "./tree-view.js";
import { TrialPanel } from "./trial-panel.js";
import { WorldEditor } from "./world-editor.js";

const TABS = { form: "Edit", run: "Run", text: "Text", trial: "Trial", problems: "Problems" };
/** A frame later than this many seconds, as in a hidden tab, moves the replay on by no more. */
const LONGEST_PAUSE = 0.25;

class Editor {
  constructor() {
    this.asked = false;
    this.lastFrame = 0;
    /** Whether the form is about the world, and not the tree. */
    this.inWorld = false;
    this.tab = "form";
    /** The revision whose run is to be shown at the cause of its failure, when it comes. */
    this.causeWanted = -1;
    this.nextProblem = 0;
    this.reformed = watcher();
    this.relisted = watcher();
    this.offered = watcher();
    const changed = () => this.#ask();
    const link = new Link();
    this.link = link;
    this.stage = new Stage(link, changed);
    this.tree = new TreeView(link, this.stage);
    this.#bindKeys();
    this.actions = new TreeActions(
      this.tree,
      (aim) => this.offers.offer(aim),
      () => this.#enterForm(),
    );
    this.world = new WorldEditor(link, this.stage, () => this.offers.offer("furnish"));
    this.offers = new PalettePanel(this.actions, new TreeDrops(this.tree), this.world);
    this.form = new FormPanel(() => this.#leaveForm());
    this.text = new TextPanel(link, changed);
    this.trial = new TrialPanel(link, (conditions) => this.#openSeed(conditions));
    this.status = new StatusBar(link, this.stage);
    this.#join();
    this.#addTabs();
    followTheme(() => this.#ask());
    followDividers();
    link.listen();
  }

  #join() {
    const { link, tree, world, stage } = this;
    link.selection = () =>
      this.inWorld ? { things: world.selected.map(({ route }) => route) } : { nodes: tree.routes };
    link.addEventListener("busy", () => this.#ask());
    link.addEventListener("news", () => {
      tree.update();
      stage.hear();
      if (link.offers && link.document && this.offered()) this.#open(link.offers, link.document);
      this.#ask();
    });
    link.addEventListener("selection", (event) => {
      const { nodes, things } = /** @type {CustomEvent<import("./link.js").Selection>} */ (event).detail;
      if (things) world.select(things);
      else if (nodes?.length) tree.selectRoutes(nodes);
    });
    const turnTo = (/** @type {boolean} */ inWorld) => () => {
      this.inWorld = inWorld;
      if (!inWorld && (world.chosen.length || world.tool))
        Object.assign(world, { chosen: [], tool: "", corners: [], version: world.version + 1 });
      if (this.tab === "problems" || this.tab === "trial")
        this.#showTab(document.activeElement?.closest(".pane") ? this.tab : "form");
      this.#ask();
    };
    tree.addEventListener("select", turnTo(false));
    world.addEventListener("select", turnTo(true));
    world.addEventListener("enter", () => {
      this.inWorld = true;
      this.#enterForm();
    });
    for (const type of ["focus", "blur"]) world.host.addEventListener(type, () => this.#ask());
    byId("trial-now").addEventListener("click", () => this.#startTrial());
    byId("verdict").addEventListener("click", () =>
      stage.shown?.state === "none" ? this.#visitNextProblem() : this.#visitCause(true),
    );
  }

  /** @param {import("./link.js").Offers} offers @param {import("./link.js").Files} files */
  #open(offers, files) {
    this.trial.offer(offers, files.conditions);
    if (this.tree.rows[0]?.form === "hole") this.tree.select([0]);
    if (document.activeElement === document.body) this.tree.graph.viewport.focus();
  }

  #addTabs() {
    for (const [tab, label] of Object.entries(TABS)) {
      byId("tabs").append(
        Object.assign(
          button("", () => this.#showTab(tab), label),
          { id: `${tab}-button`, role: "tab" },
        ),
      );
    }
    this.#showTab("form");
  }

  /** @param {string} shown */
  #showTab(shown) {
    this.tab = shown;
    for (const tab of Object.keys(TABS)) {
      byId(`${tab}-tab`).hidden = tab !== shown;
      byId(`${tab}-button`).ariaSelected = String(tab === shown);
    }
    this.#ask();
  }

  #bindKeys() {
    const { link, tree, stage } = this;
    const help = /** @type {HTMLDialogElement} */ (byId("editor-help"));
    byId("show-help").addEventListener("click", () => help.showModal());
    help.addEventListener("click", () => help.close());
    const visit = (/** @type {string} */ tab) => () => {
      this.#showTab(tab);
      const first = byId(`${tab}-tab`).querySelector("textarea, :is(input, button):not([hidden], [hidden] *)");
      /** @type {HTMLElement} */ (tab === "text" ? byId("text-area") : (first ?? byId(`${tab}-tab`))).focus();
    };
    const toMission = () => {
      tree.select([]);
      this.#enterForm();
    };
    const toWorld = () => {
      this.world.host.focus();
      this.world.select(this.world.selected.map(({ route }) => route));
    };
    const toTree = () => {
      tree.graph.viewport.focus();
      tree.select(tree.nodes.length || !tree.rows.length ? tree.nodes : [0]);
    };
    const failure = (/** @type {1 | -1} */ direction) => () =>
      stage.cursor?.stepAmong(stage.cursor.run.failures, direction);
    const later = (/** @type {() => unknown} */ action) => () => (link.pending ? link.inTurn(action) : action());
    bindTo("Anywhere", document.body, [
      ["Go to the tree, the world, the mission's keys", { 1: later(toTree), 2: later(toWorld), 3: later(toMission) }],
      [
        "Go to Run, Text, Trial, Problems",
        { 4: visit("run"), 5: visit("text"), 6: visit("trial"), 7: visit("problems") },
      ],
      ["Leave a field", { Escape: () => this.#leaveForm() }],
      ["Undo, redo", { "Ctrl+z": () => link.ask("undo"), "Ctrl+Shift+z": () => link.ask("redo") }],
      // Everything is saved already, and the browser would offer to save the page.
      ["", { "Ctrl+y": () => link.ask("redo"), "Ctrl+s": () => {} }],
      ["Go to the next problem", { p: () => this.#visitNextProblem() }],
      ["Run a trial", { t: () => this.#startTrial() }],
      ["Play or pause the replay", { " ": () => stage.cursor?.toggle() }],
      ["Previous or next transition", { ",": () => stage.cursor?.step(-1), ".": () => stage.cursor?.step(1) }],
      ["Previous or next failure", { "Shift+f": failure(-1), f: failure(1) }],
      ["Go to the cause of the ending", { e: () => this.#visitCause(true) }],
      ["In a field: step a number; suggest", { ArrowUp: null, ArrowDown: null, "Alt+ArrowDown": null }],
      ["These keys", { "?": () => help.showModal() }],
    ]);
  }

  #enterForm() {
    this.#showTab("form");
    this.#showForm();
    this.form.enter();
  }

  #leaveForm() {
    (this.inWorld ? this.world.host : this.tree.graph.viewport).focus();
  }

  #startTrial() {
    this.#showTab("trial");
    this.trial.start();
  }

  /** @param {any} conditions */
  async #openSeed(conditions) {
    this.stage.wantsWholeWorld = true;
    if (await this.link.ask("set_conditions", () => conditions)) this.causeWanted = this.link.document?.revision ?? -1;
    this.#ask();
  }

  /** @param {boolean} explains Whether to turn to the tab that says why. */
  #visitCause(explains) {
    const { cursor } = this.stage;
    const [cause, tab] = [cursor?.run.transitions[cursor.run.ending?.cause ?? -1], this.tab];
    cursor?.seek(Infinity);
    if (cause) this.tree.selectRan(cause.node);
    this.#showTab(explains ? "run" : tab);
  }

  #visitNextProblem() {
    const { problems } = this.link;
    if (problems.length) this.#visit(problems[this.nextProblem++ % problems.length]);
  }

  /** @param {import("./link.js").Problem} problem */
  #visit({ node, thing, sheet }) {
    if (node) this.tree.selectRoutes([node]);
    else if (thing)
      this.world.select(
        this.world.things
          .filter(({ route }) => route.every((step, at) => step === thing[at]))
          .map(({ route }) => route),
      );
    else if (sheet !== undefined) {
      this.tree.open(sheet);
      this.tree.select([]);
    }
    this.#showTab(node || thing || sheet !== undefined ? "form" : this.link.document?.fault ? "text" : "problems");
    this.#leaveForm();
  }

  #showForm() {
    const { link, tree, world } = this;
    const { row, sheet } = tree;
    const chosen = this.inWorld ? world.chosen : tree.chosen;
    if (
      !link.offers ||
      !this.reformed(
        link.document,
        link.check,
        link.run,
        link.offers,
        chosen,
        this.inWorld,
        sheet,
        this.answered,
        tree.showsConditions,
      )
    )
      return;
    if (!sheet) this.form.show({ subject: "", parts: [{ id: "fault", kind: "error", text: link.document?.fault }] });
    else this.form.show(this.inWorld ? thingForm(world) : row ? nodeForm(tree, row) : sheetForm(tree, sheet));
  }

  /** Changes with each command, so that a field whose change was refused goes back to the file's value. */
  get answered() {
    return this.link.queue;
  }

  /** Those of the selection, or the one at which the YAML is broken. @returns {[number, number] | null | undefined} */
  #markedLines() {
    const { link, world, tree } = this;
    if (!link.document?.fault && !this.inWorld) return tree.row?.lines;
    const lines = (link.document?.fault ? link.problems.slice(0, 1) : world.selected).flatMap(({ line }) => line ?? []);
    return lines.length ? [lines[0], lines[lines.length - 1]] : null;
  }

  #listProblems() {
    const { check, run, problems } = this.link;
    if (!this.relisted(check, run)) return;
    const items = problems.map((problem) => {
      const place = problem.line ? [make("b", "", `${problem.file}:${problem.line} `)] : [];
      return button(
        `note ${problem.severity}`,
        () => this.#visit(problem),
        make("span", "", ...place, problem.message),
      );
    });
    const standIns = Object.entries(check?.standIns ?? {}).map(([name, why]) =>
      make("p", "note remark", `${name} ${why}, so here a stand-in succeeds in its place.`),
    );
    byId("problems-tab").replaceChildren(
      ...(items.length ? items : [make("p", "aside", "The checker finds nothing wrong.")]),
      ...standIns,
    );
    setText(byId("problems-button"), problems.length ? `Problems (${problems.length})` : "Problems");
    byId("problems-button").className = problems.some(({ severity }) => severity === "error")
      ? "error"
      : problems.length
        ? "warning"
        : "";
  }

  #ask() {
    document.body.ariaBusy = "true";
    if (this.asked) return;
    this.asked = true;
    requestAnimationFrame((now) => this.#frame(now / 1000));
  }

  /** @param {number} now */
  #frame(now) {
    const { link, stage, tree, world } = this;
    this.asked = false;
    stage.render(this.lastFrame ? Math.min(LONGEST_PAUSE, now - this.lastFrame) : 0);
    this.lastFrame = stage.cursor?.playing ? now : 0;
    for (const panel of [tree, world, this.actions, this.offers, this.trial, this.status]) panel.render();
    if (stage.current && stage.shown?.revision === this.causeWanted) {
      this.causeWanted = -1;
      this.#visitCause(false);
    }
    if (!link.pending) this.#showForm();
    this.text.render(this.inWorld, this.#markedLines());
    this.#listProblems();
    // The revision whose run is on the screen, for the benchmark.
    if (stage.current) document.body.dataset.revision = String(stage.shown?.revision);
    document.body.ariaBusy = String(!link.lost && (this.asked || link.pending > 0 || !stage.current || !link.offers));
  }
}

new Editor();
