/** The Fleet view. It shows one of three things: the live fleet, a demo's preview, or a replay. */

import { terrainOf } from "../board/terrain.js";
import { byId, oncePerFrame, optionsFor, setEnabled, setText, setToned } from "../ui/dom.js";
import { Transport } from "../ui/transport.js";
import { capitalised, seconds } from "../ui/words.js";
import { sendTargets, startRun, steerFleet, steerRun, toggleFault } from "./commands.js";
import { CubeTable } from "./cube-table.js";
import { Formation } from "./formation.js";
import { History } from "./history.js";
import { showLog, showRun } from "./readouts.js";
import { Replay } from "./replay.js";
import { FleetScene } from "./scene.js";
import { FleetState } from "./state.js";
import { isUnderWay, RUN_TONES } from "./vocabulary.js";

const liveClock = () => performance.now() / 1000;
const policy = () => byId("policy").value;

export class FleetView {
  #live = new FleetState();
  #link = "opening";
  #demos;
  #demoChosen = false;
  #replay = null;
  #waitingFor = null;
  #error = "";
  #update = oncePerFrame(() => this.#render());
  #cubes = new CubeTable((cube) => this.#disturb(cube));
  #scene = new FleetScene({
    onCell: (node) => this.#formation.toggle(node),
    onCube: (cube) => this.#disturb(cube),
    onTool: () => this.#render(),
  });
  #formation = new Formation({
    send: (targets) => this.#attempt(() => sendTargets(targets, policy(), this.#preview?.instance)),
    onChange: this.#update,
  });
  #history = new History({
    replay: (run) => this.#startReplay(run),
    attempt: (action) => this.#attempt(action),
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

  constructor(demos) {
    this.#demos = demos.map((demo) => ({ ...demo, terrain: terrainOf(demo.instance) }));
    byId("demo").append(...optionsFor(demos));
    byId("demo").value = "eight-open";
    byId("demo").addEventListener("change", () => {
      this.#leaveReplay();
      this.#demoChosen = true;
      this.#formation.forget();
    });
    const actions = {
      start: () => this.#await("Starting…", startRun({ demo: byId("demo").value }, policy())),
      pause: () => steerRun(this.#live.run, "pause"),
      resume: () => steerRun(this.#live.run, "resume"),
      stop: () => steerRun(this.#live.run, "stop"),
      connect: () => this.#await("Connecting to the cubes…", steerFleet("connect")),
      disconnect: () => steerFleet("disconnect"),
      "leave-replay": () => this.#leaveReplay(),
    };
    for (const [id, action] of Object.entries(actions)) {
      byId(id).addEventListener("click", () => this.#attempt(action));
    }
    this.#render();
  }

  startInstance(instance) {
    return startRun({ instance }, policy());
  }

  receive(event) {
    const { run: before, connected } = this.#live;
    this.#live.apply(event, liveClock());
    const { run } = this.#live;
    const returned = event.event === "snapshot" && this.#link !== "live";
    if (returned) [this.#link, this.#error] = ["live", ""];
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
    this.#error = "";
    this.#formation.forget();
    byId("policy").value = run.policy;
    if (run.demo) byId("demo").value = run.demo;
  }

  get #demo() {
    return this.#demos[byId("demo").selectedIndex];
  }

  /** The chosen demo is on show until there is a mat, and again when the user picks another. */
  get #preview() {
    const { mat, run } = this.#live;
    return !this.#replay && (!mat || (this.#demoChosen && !isUnderWay(run))) ? this.#demo : null;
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
    this.#attempt(() => toggleFault(cube, this.#scene.fault, length));
  }

  async #await(words, answer) {
    this.#waitingFor = words;
    this.#render();
    try {
      await answer;
    } finally {
      this.#waitingFor = null;
    }
  }

  async #attempt(action) {
    this.#error = "";
    try {
      return await action();
    } catch (error) {
      this.#error = error.message;
    } finally {
      this.#update();
    }
  }

  #render() {
    const subject = this.#subject();
    const state = subject.state ?? this.#live;
    if (this.#link === "live") this.#scene.offerTools(this.#live.simulated);
    this.#scene.show(subject);
    this.#formation.show(subject);
    this.#cubes.show([...state.cubes.values()], subject.responds && this.#scene.fault);
    showRun(subject.state, this.#preview?.name ?? "Mat");
    showLog(state.log);
    this.#renderStatus(subject.state?.run);
    this.#renderControls();
    if (!this.#replay && subject.picture?.swaps.length) this.#update();
  }

  #subject() {
    const responds = this.#link === "live" && !this.#replay;
    const wanted = responds ? this.#formation.wanted : null;
    if (this.#preview) {
      const { starts, targets } = this.#preview.instance;
      const { terrain } = this.#preview;
      return { responds, terrain, starts, targets: wanted ?? targets, cubes: starts.length };
    }
    const replay = this.#replay;
    const state = replay?.state ?? this.#live;
    const picture = state.picture(replay?.time ?? liveClock());
    const [{ terrain }, cubes] = [state.mat, state.cubes.size];
    return { responds, terrain, state, picture, targets: wanted ?? state.targets, cubes };
  }

  #renderStatus(run) {
    const { simulated, problems } = this.#live;
    const stale = this.#link === "lost" && !this.#replay;
    if (this.#link !== "opening") {
      setToned(byId("mode"), ...(simulated ? ["Simulated cubes", "busy"] : ["Real cubes", "real"]));
    }
    const stamp = this.#replay ? "Replay" : stale ? "Not live" : this.#preview && "Preview";
    byId("mat-stamp").hidden = !stamp;
    setToned(byId("mat-stamp"), stamp ?? "", stale ? "bad" : "warn");
    byId("fleet-view").classList.toggle("stale", stale);
    setText(byId("demo-description"), this.#demo.description);
    setText(byId("fleet-problem"), problems.filter((words) => words !== this.#error).join("\n"));
    const message = byId("fleet-message");
    if (this.#waitingFor) setToned(message, this.#waitingFor, "busy");
    else if (this.#error) setToned(message, this.#error, "bad");
    else setToned(message, capitalised(run?.reason ?? ""), RUN_TONES[run?.state]);
  }

  #renderControls() {
    const { run, connected } = this.#live;
    const live = this.#link === "live";
    const free = live && !this.#waitingFor;
    const underWay = isUnderWay(run);
    setEnabled([
      [byId("start"), free && !underWay],
      [byId("pause"), live && underWay && run.state !== "paused"],
      [byId("resume"), live && run?.state === "paused"],
      [byId("stop"), live && underWay],
    ]);
    setEnabled([
      [byId("connect"), free && !connected],
      [byId("disconnect"), live && connected],
    ]);
    byId("demo").disabled = byId("policy").disabled = underWay;
    byId("replay").hidden = byId("leave-replay").hidden = !this.#replay;
    byId("mat-tools").hidden = Boolean(this.#replay);
  }
}
