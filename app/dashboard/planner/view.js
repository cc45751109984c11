/** The Planner view: an instance, solving it, and playing, keeping or sending on the result. */

import { readJson, request } from "../api/client.js";
import { byId, saveFile, setEnabled, setFigures, setText, setToned } from "../ui/dom.js";
import { Transport } from "../ui/transport.js";
import { count, duration } from "../ui/words.js";
import { Draft } from "./draft.js";
import { PlannerScene } from "./scene.js";
import { SolverForm } from "./solver-form.js";
import { Solves } from "./solves.js";
import { Sources } from "./sources.js";
import { Tracks } from "./tracks.js";

const STEPS_A_SECOND = 4;
const EDIT_PAUSE_MS = 200;

export class PlannerView {
  #draft = null;
  #shown = null;
  #solving = null;
  #listing = null;
  #scene = new PlannerScene(() => this.#showDraft());
  #solves = new Solves((solve) => this.#showSolve(solve));
  #transport = new Transport(byId("playback"), {
    rate: STEPS_A_SECOND,
    scrubStep: 1,
    describe: (time, end) => `Step ${count(Math.floor(time))} of ${count(end)}`,
    onSeek: (time) => this.#shown && this.#scene.showTracks(this.#shown.tracks, time),
  });

  /** `sendToFleet(instance)` is absent when the server only plans. */
  constructor({ sendToFleet, ...catalogue }) {
    const actions = {
      cancel: () => this.#solving.abort(),
      "download-plan": () => this.#downloadPlan(),
      "download-instance": () => saveFile(`${this.#stem()}.json`, new Blob([this.#draft.json])),
      send: () => sendToFleet(JSON.parse(this.#draft.json)),
    };
    for (const [id, action] of Object.entries(actions)) {
      byId(id).addEventListener("click", () => this.#attempt(action));
    }
    byId("send").hidden = !sendToFleet;
    new SolverForm((choice) => this.#attempt(() => this.#solve(choice)));
    new Sources(this, catalogue);
  }

  open(name, instance) {
    this.#draft = new Draft(name, instance);
    this.#showDraft();
  }

  /** Show why files were refused, on their own map if the server could read that much. */
  refuse(name, error) {
    const hasMap = error.problem?.map ?? error.problem?.graph;
    if (hasMap) this.open(name, error.problem);
    this.#showError(error, hasMap ? error.problem.cell : null);
  }

  startDrawing() {
    this.#scene.useTool("wall");
  }

  #showDraft() {
    this.#solving?.abort();
    this.#shown = null;
    this.#transport.load(0);
    this.#scene.showDraft(this.#draft);
    this.#showError(null);
    setText(byId("instance-name"), this.#draft.name);
    setText(byId("instance-size"), this.#draft.description);
    // Writing a large map as JSON for every cell of a stroke would make the pen lag.
    this.#solves.list(null);
    clearTimeout(this.#listing);
    this.#listing = setTimeout(() => this.#solves.list(this.#draft.json), EDIT_PAUSE_MS);
    this.#render();
  }

  async #solve(choice) {
    if (this.#solving) return;
    const { terrain, json: instance } = this.#draft;
    this.#solving = new AbortController();
    const { signal } = this.#solving;
    this.#render();
    try {
      const blob = await request("POST", choice.path, instance, { signal });
      const { paths, ...summary } = await readJson(blob);
      signal.throwIfAborted();
      const solve = { ...choice, instance, summary, blob, tracks: new Tracks(terrain, paths) };
      clearTimeout(this.#listing);
      this.#solves.add(solve);
      this.#solves.list(instance);
      this.#showSolve(solve);
    } finally {
      this.#solving = null;
      this.#render();
    }
  }

  #showSolve(solve) {
    this.#shown = solve;
    this.#transport.load(solve.summary.makespan);
    this.#render();
  }

  /** The server writes the other formats, by solving again: the same input gives the same plan. */
  async #downloadPlan() {
    const { value: format, dataset } = byId("format").selectedOptions[0];
    const { path, instance, blob, summary } = this.#shown;
    const name = `${this.#stem()}-${summary.solver}.${dataset.extension}`;
    if (format === "json") return saveFile(name, blob);
    saveFile(name, await request("POST", `${path}&format=${format}`, instance));
  }

  #stem() {
    return this.#draft.name.replace(/\.\w+$/, "");
  }

  async #attempt(action) {
    this.#showError(null);
    try {
      await action();
    } catch (error) {
      if (error.name !== "AbortError") this.#showError(error, error.problem?.cell);
    }
  }

  #showError(error, cell = null) {
    const message = byId("planner-message");
    setToned(message, error?.message ?? "", "bad");
    this.#scene.markError(cell);
    if (error) message.scrollIntoView({ block: "nearest" });
  }

  #render() {
    const summary = this.#shown?.summary;
    setToned(byId("plan-state"), ...verdict(summary, this.#solving));
    setFigures(byId("plan-figures"), summary ? figuresOf(summary) : {});
    this.#solves.mark(this.#shown);
    setEnabled([
      [byId("solve"), !this.#solving],
      [byId("cancel"), Boolean(this.#solving)],
    ]);
    byId("playback").disabled = byId("download-plan").disabled = !summary;
  }
}

function verdict(summary, solving) {
  if (solving) return ["Solving…", "busy"];
  if (!summary) return ["Not solved"];
  return summary.optimal ? ["Proved optimal", "good"] : ["Not proved optimal", "warn"];
}

const figuresOf = (summary) => ({
  makespan: count(summary.makespan),
  bound: count(summary.lower_bound),
  costs: count(summary.sum_of_costs),
  maxMoves: count(summary.max_moves),
  moves: count(summary.sum_of_moves),
  time: duration(summary.seconds),
});
