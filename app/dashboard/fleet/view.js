/**
 * The Fleet, Show and Present views, which share one mat. It shows the live fleet, a demo's
 * preview, a replay, or the sketch of a show's step.
 */

import { call } from "../api/client.js";
import { terrainOf } from "../board/terrain.js";
import { currentView } from "../shell/navigation.js";
import { ShowEditor } from "../show/editor.js";
import { Presentation } from "../show/presentation.js";
import { byId, oncePerFrame, optionsFor, setText } from "../ui/dom.js";
import { Transport } from "../ui/transport.js";
import { seconds } from "../ui/words.js";
import { sendTargets, startRun, steerFleet, steerRun, toggleFault } from "./commands.js";
import { CubeTable } from "./cube-table.js";
import { EmergencyStop } from "./emergency.js";
import { Formation } from "./formation.js";
import { History } from "./history.js";
import { showFleet, showLog, showRun, showStamp } from "./readouts.js";
import { Replay } from "./replay.js";
import { RunControls } from "./run-controls.js";
import { FleetScene } from "./scene.js";
import { FleetState } from "./state.js";
import { isUnderWay } from "./vocabulary.js";

const liveClock = () => performance.now() / 1000;

export class FleetView {
  #live = new FleetState();
  #link = "opening";
  #demos;
  #demoChosen = false;
  #replay = null;
  #formation;
  #editor;
  #update = oncePerFrame(() => this.#render());
  #emergency = new EmergencyStop(this.#update);
  #presentation = new Presentation(() => this.#emergency.press());
  #controls = new RunControls(
    {
      start: () => this.#startAndWait({ demo: this.#demo.name, policy: byId("policy").value }),
      "play-show": () => this.#editor.play((show) => this.#startAndWait({ show })),
      pause: () => steerRun(this.#live.run, "pause"),
      resume: () => steerRun(this.#live.run, "resume"),
      stop: () => steerRun(this.#live.run, "stop"),
      connect: () => this.#connect(),
      disconnect: () => steerFleet("disconnect"),
      "open-floor": () => steerFleet("disconnect").then(() => this.#connect()),
      "leave-replay": () => this.#leaveReplay(),
      unlock: () => this.#unlock(),
    },
    this.#update,
  );
  #cubes = new CubeTable({
    onFault: (cube) => this.#disturb(cube),
    onChange: this.#update,
  });
  #scene = new FleetScene({
    onCell: (node) => (this.#editor.sketch ? this.#editor : this.#formation).toggle(node),
    onCube: (cube) => this.#disturb(cube),
    onTool: () => this.#render(),
  });
  #history = new History({
    replay: (run) => this.#startReplay(run),
    attempt: (action) => this.#controls.attempt(action),
    isLive: () => this.#link === "live",
  });
  #transport = new Transport(byId("replay"), {
    rate: 1,
    scrubStep: 0.1,
    describe: (time, end) => `${time.toFixed(1)} of ${seconds(end)}`,
    onSeek: (time) => {
      this.#replay.seek(time);
      this.#update();
    },
  });

  constructor({ demos, shapes }) {
    this.#demos = demos.map((demo) => ({
      ...demo,
      terrain: terrainOf(demo.instance, { yUp: demo.kind === "vehicles" }),
    }));
    this.#formation = new Formation(shapes, {
      send: (targets) => this.#controls.attempt(() => this.#sendTargets(targets)),
      fit: (shape) => this.#controls.attempt(() => this.#fit(shape)),
      onChange: this.#update,
    });
    this.#editor = new ShowEditor(shapes, {
      needMat: () => this.#controls.attempt(() => this.#live.connected || this.#connect()),
      onChange: this.#update,
    });
    byId("demo").append(...optionsFor(demos));
    this.#chooseDemo("eight-open");
    byId("demo").addEventListener("change", () => {
      this.#leaveReplay();
      this.#demoChosen = true;
      this.#formation.forget();
    });
    addEventListener("viewchange", () => {
      if (currentView() === "show") this.#leaveReplay();
      this.#render();
    });
  }

  /** Start a run under the chosen policy. */
  start(task) {
    return this.#emergency.guard(startRun({ ...task, policy: byId("policy").value }));
  }

  receive(event) {
    const { run: before, connected } = this.#live;
    this.#live.apply(event, liveClock());
    const { run } = this.#live;
    const returned = event.event === "snapshot" && this.#link !== "live";
    if (returned) [this.#link, this.#controls.error] = ["live", ""];
    if (this.#live.connected && !connected) this.#demoChosen = false;
    if (run && run.id !== before?.id) this.#follow(run);
    if (returned || (run?.state !== before?.state && !isUnderWay(run))) this.#history.refresh();
    this.#update();
  }

  loseConnection() {
    this.#link = "lost";
    this.#render();
  }

  /** A new run takes over the view and the menus, whichever tab started it. */
  #follow(run) {
    this.#leaveReplay();
    this.#demoChosen = false;
    this.#controls.error = "";
    this.#formation.forget();
    if (isUnderWay(run)) this.#emergency.unlock(this.#live);
    byId("policy").value = run.policy;
    this.#chooseDemo(run.demo);
  }

  #chooseDemo(name) {
    for (const option of byId("demo").options) if (option.value === name) option.selected = true;
  }

  get #demo() {
    return this.#demos[byId("demo").selectedIndex];
  }

  /** The chosen demo is on show until there is a mat, and again when the user picks another. */
  get #preview() {
    const { mat, run } = this.#live;
    if (this.#replay || currentView() !== "fleet") return null;
    return !mat || (this.#demoChosen && !isUnderWay(run)) ? this.#demo : null;
  }

  #startAndWait(task) {
    return this.#controls.waitFor("Starting…", this.#emergency.guard(startRun(task)));
  }

  #connect() {
    return this.#controls.waitFor("Connecting…", steerFleet("connect"));
  }

  #unlock() {
    this.#emergency.unlock(this.#live);
    byId("mat").querySelector(".surface").focus({ preventScroll: true });
  }

  #sendTargets(targets) {
    const instance = this.#preview?.instance;
    return sendTargets(targets, {
      start: () => this.start(instance ? { instance: { ...instance, targets } } : { targets }),
      isLocked: (fleet) => this.#emergency.locks(fleet),
    });
  }

  /** The server fits a shape to the cubes and the floor that it has, so any preview gives way. */
  async #fit({ name, title }) {
    if (!this.#live.connected) this.receive(await this.#connect());
    this.#demoChosen = false;
    const { targets } = (await call("GET", "/shapes")).find((shape) => shape.name === name);
    if (!targets) throw new Error(`${title} fits nowhere on this floor.`);
    this.#render();
    return targets;
  }

  async #startReplay(run) {
    this.#replay = await Replay.load(run);
    this.#transport.load(this.#replay.end);
    this.#render();
    byId("replay").querySelector("button").focus();
  }

  #leaveReplay() {
    this.#transport.pause();
    this.#replay = null;
    this.#update();
  }

  #disturb(cube) {
    const length = Number(byId("fault-seconds").value) || undefined;
    this.#controls.attempt(() => toggleFault(cube, this.#scene.fault, length));
  }

  #render() {
    const [fleet, replay, live] = [this.#live, this.#replay, this.#link === "live"];
    const locked = this.#emergency.locks(fleet);
    const hindrance = this.#hindrance(locked);
    const responds = live && !replay;
    const drawable = !hindrance && currentView() === "fleet";
    const subject = { ...this.#subject(), responds, drawable };
    const state = subject.state ?? fleet;
    const stale = this.#link === "lost" && !replay;
    if (live) this.#scene.offerTools(fleet);
    this.#scene.show(subject);
    this.#formation.show(subject, hindrance);
    this.#editor.show(fleet);
    this.#presentation.show(subject, { stale, locked: locked && !replay });
    this.#cubes.show([...state.cubes.values()], { responds, fault: this.#scene.fault });
    this.#controls.show(fleet, { live, shownRun: subject.state?.run });
    if (this.#link !== "opening") showFleet(fleet, this.#controls.error);
    showRun(subject.state, this.#preview?.name ?? "Mat");
    showStamp({ replay, stale, sketch: subject.sketch, preview: this.#preview });
    showLog(state.log);
    setText(byId("demo-description"), this.#demo.description);
    byId("no-mat").hidden = Boolean(subject.terrain);
    byId("locked").hidden = !(locked && responds);
    byId("replay").hidden = byId("leave-replay").hidden = !replay;
    byId("mat-tools").hidden = Boolean(replay || subject.sketch);
    if (!replay && subject.picture?.swaps.length) this.#update();
  }

  /** Say why no formation can be drawn, or return "" if one can. */
  #hindrance(locked) {
    const { run } = this.#live;
    if (this.#replay) return "Go back to live to draw.";
    if (this.#link !== "live") return "Waiting for the server.";
    if (locked) return "Locked since the stop.";
    return run?.show && isUnderWay(run) ? "A show is playing. Stop it to draw." : "";
  }

  #subject() {
    const wanted = this.#replay ? null : this.#formation.wanted;
    if (this.#preview) {
      const { terrain, instance } = this.#preview;
      const { starts, targets } = instance;
      return { terrain, starts, targets: wanted ?? targets, cubes: starts.length };
    }
    const state = this.#replay?.state ?? this.#live;
    if (!state.mat) return { terrain: null, state, targets: [] };
    const picture = state.picture(this.#replay?.time ?? liveClock());
    const { terrain, bounds } = state.mat;
    const { sketch } = this.#editor;
    if (sketch)
      return {
        terrain,
        bounds,
        state,
        sketch,
        targets: sketch.filter((node) => terrain.canShow(node)),
      };
    const cubes = picture.cubes.filter((cube) => cube.in_service !== false).length;
    return { terrain, bounds, state, picture, targets: wanted ?? state.targets, cubes };
  }
}
