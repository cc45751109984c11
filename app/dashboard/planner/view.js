/** The Planner view: an instance, solving it or opening a plan for it, and playing the result. */

import { call, readJson, request } from "../api/client.js";
import { byId, saveFile, setEnabled, setFigures, setText, setToned } from "../ui/dom.js";
import { Shelf } from "../ui/shelf.js";
import { Transport } from "../ui/transport.js";
import { Undo } from "../ui/undo.js";
import { capitalised, count } from "../ui/words.js";
import { Draft } from "./draft.js";
import { PlannerScene } from "./scene.js";
import { SolverForm } from "./solver-form.js";
import { figuresOf, Solves, verdictOf } from "./solves.js";
import { Sources } from "./sources.js";
import { Tracks } from "./tracks.js";
import { errorMarks, listViolations, violationMarks } from "./violations.js";

const STEPS_A_SECOND = 4;
const EDIT_PAUSE_MS = 200;

export class PlannerView {
  #draft = null;
  #shown = null;
  #asking = null;
  #listing = null;
  #floors = null;
  #sources;
  #scene = new PlannerScene({
    beforeStroke: () => {
      this.#undo.remember();
      this.#sources.forgetFiles();
    },
    onEdit: () => this.#showDraft(),
  });
  #undo = new Undo(byId("map-undo"), {
    read: () => `[${JSON.stringify(this.#draft.name)},${this.#draft.json}]`,
    write: (text) => {
      const draft = new Draft(...JSON.parse(text));
      if (draft.name !== this.#draft.name) this.#floors?.close();
      this.#sources.disown();
      this.#showDraft(draft);
    },
  });
  #solves = new Solves((solve) => this.#showSolve(solve));
  #transport = new Transport(byId("playback"), {
    rate: STEPS_A_SECOND,
    scrubStep: 1,
    describe: (time, end) => `Step ${count(Math.floor(time))} of ${count(end)}`,
    onSeek: (time) => this.#shown && this.#scene.showTracks(this.#shown.tracks, time),
  });

  /** `sendToFleet(instance)` is absent when the server only plans; it then keeps no floors. */
  constructor({ sendToFleet, ...catalogue }) {
    const actions = {
      cancel: () => this.#asking.abort(),
      "download-plan": () => this.#downloadPlan(),
      "download-instance": () => saveFile(`${this.#stem()}.json`, new Blob([this.#draft.json])),
      send: () => sendToFleet(JSON.parse(this.#draft.json)),
    };
    for (const [id, action] of Object.entries(actions)) {
      byId(id).addEventListener("click", () => this.#attempt(action));
    }
    byId("send").hidden = byId("floors-card").hidden = !sendToFleet;
    new SolverForm((choice) => this.#ask((signal) => this.#solve(choice, signal)));
    this.#sources = new Sources(this, catalogue);
    if (!sendToFleet) return;
    this.#floors = new Shelf(byId("floors"), "floor", {
      read: () => this.#draft.json,
      open: (name, instance) => {
        this.#sources.disown();
        this.open(name, instance);
      },
    });
  }

  open(name, instance, tool = "look") {
    if (this.#draft) this.#undo.remember();
    this.#floors?.close();
    this.#showDraft(new Draft(name, instance));
    this.#scene.useTool(tool);
    this.#remark(instance.remarks);
  }

  /** Show why files were refused, on their own map if the server could read that much. */
  refuse(name, error) {
    const hasMap = error.problem?.map ?? error.problem?.graph;
    if (hasMap) this.open(name, error.problem);
    this.#showError(error, hasMap ? error.problem.cell : null);
  }

  /** Have the server judge a plan's file against the instance on the board, and play it. */
  openPlan(file) {
    this.#ask(async (signal) => {
      const { form, query } = this.#sources.upload(this.#draft.json);
      form.append("plan", file);
      query.append("echo", true);
      if (byId("check-following").checked) query.append("following", false);
      const { instance, ...plan } = await call("POST", `/check?${query}`, form, { signal });
      signal.throwIfAborted();
      // A plan may be for the first agents only, or bring its own starts and targets.
      const judged = new Draft(this.#draft.name, instance);
      if (judged.json !== this.#draft.json) {
        this.#undo.remember();
        this.#showDraft(judged);
      }
      this.#keep({ title: file.name, detail: query.has("following") ? "no following" : "" }, plan);
    });
  }

  async #solve(choice, signal) {
    const blob = await request("POST", choice.path, this.#draft.json, { signal });
    const plan = await readJson(blob);
    signal.throwIfAborted();
    this.#keep({ ...choice, blob }, plan);
  }

  /** One question to the server at a time. Cancel, or a change of the draft, calls it off. */
  async #ask(question) {
    if (this.#asking) return;
    this.#asking = new AbortController();
    this.#render();
    await this.#attempt(() => question(this.#asking.signal));
    this.#asking = null;
    this.#render();
  }

  #keep(origin, { paths, ...summary }) {
    const { terrain, json: instance } = this.#draft;
    const solve = { ...origin, instance, summary, tracks: new Tracks(terrain, paths) };
    clearTimeout(this.#listing);
    this.#solves.add(solve);
    this.#solves.list(instance);
    this.#showSolve(solve);
  }

  #showDraft(draft = this.#draft) {
    this.#asking?.abort();
    this.#draft = draft;
    this.#scene.showDraft(draft);
    this.#showSolve(null);
    setText(byId("instance-name"), draft.name);
    setText(byId("instance-size"), draft.description);
    // Writing a large map as JSON for every cell of a stroke would make the pen lag.
    this.#solves.list(null);
    clearTimeout(this.#listing);
    this.#listing = setTimeout(() => this.#solves.list(draft.json), EDIT_PAUSE_MS);
  }

  /** A plan that breaks a rule waits at the first place where it does. */
  #showSolve(solve) {
    this.#shown = solve;
    const { violations = [], remarks } = solve?.summary ?? {};
    this.#transport.load(solve?.tracks.end ?? 0);
    this.#scene.mark(violationMarks(violations));
    listViolations(solve?.summary, (violation) => this.#goTo(violation));
    if (violations.length) this.#goTo(violations[0]);
    this.#remark(remarks);
    this.#render();
  }

  #goTo({ time, cell }) {
    this.#transport.stopAt(time ?? this.#shown.tracks.end);
    this.#scene.reveal(cell);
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
    this.#remark();
    this.#scene.mark(violationMarks(this.#shown?.summary.violations));
    try {
      await action();
    } catch (error) {
      if (error.name !== "AbortError") this.#showError(error, error.problem?.cell);
    }
  }

  #remark(remarks = []) {
    setToned(byId("planner-message"), remarks.map(capitalised).join("\n"), "warn");
  }

  #showError(error, cell) {
    setToned(byId("planner-message"), error.message, "bad");
    byId("planner-message").scrollIntoView({ block: "nearest" });
    this.#scene.mark(errorMarks(cell));
    this.#scene.reveal(cell);
  }

  #render() {
    const summary = this.#shown?.summary;
    setToned(byId("plan-state"), ...(this.#asking ? ["Solving…", "busy"] : verdictOf(summary)));
    setFigures(byId("plan-figures"), summary ? figuresOf(summary) : {});
    this.#solves.mark(this.#shown);
    setEnabled([
      [byId("solve"), !this.#asking],
      [byId("cancel"), Boolean(this.#asking)],
    ]);
    byId("plan-file").disabled = Boolean(this.#asking);
    byId("playback").disabled = !summary;
    byId("download-plan").disabled = !this.#shown?.blob;
  }
}
