/** What the fleet's events add up to. The live stream and a replayed trace both feed one. */

import { Mat } from "./mat.js";
import { narrate } from "./narration.js";

const LOG_LINES = 200;
const TRAIL_POINTS = 400;
const TRAIL_SPACING_IN_BODIES = 1 / 6;
const SWAP_SECONDS = 1.4;

export class FleetState {
  kind = "cubes";
  simulated = true;
  connected = false;
  emergency_stop = null;
  problems = [];
  mat = null;
  cubes = new Map();
  targets = [];
  run = null;
  log = [];
  #layout = null;
  #parking = new Set();
  #swaps = [];
  #runHeardAt = 0;
  #now = 0;

  /** The run's clock, carried on from its last report. */
  get elapsed() {
    const since = this.run.state === "running" ? this.#now - this.#runHeardAt : 0;
    return this.run.elapsed_seconds + since;
  }

  /**
   * Copy out what the board draws. It draws a frame later, and by then this state may have another
   * mat or an earlier time.
   */
  picture(now) {
    const { mat } = this;
    const cubes = [...this.cubes.values()]
      .filter((cube) => cube.x !== null && !cube.removed)
      .map((cube) => ({
        ...cube,
        parks: this.#parking.has(String(cube.target)),
        at: mat.toWorld([cube.x, cube.y]),
        heading: mat.toHeading(cube.angle),
      }));
    // One that moves may be a wild report, which should not shrink the picture for good.
    for (const cube of cubes) if (cube.state !== "moving" && !cube.fault) mat.include(cube.at);
    const swaps = this.#swaps.map(({ kind, ids, at }) => ({
      kind,
      points: ids.flatMap((id) => cubes.filter((cube) => cube.id === id)).map(({ at }) => at),
      age: (now - at) / SWAP_SECONDS,
    }));
    return { mat, cubes, swaps: swaps.filter(({ points, age }) => points.length && age < 1) };
  }

  /** `now` is in seconds, on the clock that the picture is drawn by. */
  apply(event, now) {
    this.#now = now;
    const line = narrate(event, this);
    if (line) this.log = [{ t: event.t, ...line }, ...this.log.slice(0, LOG_LINES - 1)];
    switch (event.event) {
      case "snapshot":
        this.connected = event.connected;
        this.problems = [event.problem, event.history_error].filter(Boolean);
        this.#setUp(event);
        return this.#setRun(event.run);
      case "start":
        this.cubes.clear();
        this.#setUp(event);
        return this.#setTargets(event.instance.targets);
      case "pose":
        return this.#move(event);
      case "cube":
        return this.#update(event);
      case "swap":
        return this.#swap(event);
      case "targets":
        return this.#setTargets(event.nodes);
      case "run":
        return this.#setRun(event.run);
    }
  }

  #setUp({ kind = "cubes", simulated, layout, cubes, emergency_stop = null }) {
    const before = this.cubes;
    Object.assign(this, { kind, simulated, emergency_stop });
    if (JSON.stringify(layout) !== JSON.stringify(this.#layout)) {
      this.mat = layout && new Mat(layout);
      this.#layout = layout;
    }
    this.#swaps = [];
    this.cubes = new Map(
      cubes.map((cube, index) => [
        cube.id,
        { ...cube, index, trail: before.get(cube.id)?.trail ?? [] },
      ]),
    );
  }

  #setRun(run) {
    this.run = run;
    this.#runHeardAt = this.#now;
    this.#setTargets(run?.targets ?? [], run?.show?.parking);
  }

  /** A show's parking cells are no part of its picture. The last run's may be of another map. */
  #setTargets(nodes, parking = []) {
    this.#parking = new Set(parking.map(String));
    this.targets = nodes.filter(
      (node) => !this.#parking.has(String(node)) && this.mat?.terrain.canShow(node),
    );
  }

  #update({ event, t, cube: id, ...fields }) {
    Object.assign(this.cubes.get(id) ?? {}, fields);
  }

  #move({ cube: id, x, y, angle }) {
    const cube = this.cubes.get(id);
    if (!cube) return;
    Object.assign(cube, { x, y, angle });
    const last = cube.trail.at(-1);
    const spacing = TRAIL_SPACING_IN_BODIES * this.#layout?.body;
    if (last && Math.hypot(x - last[0], y - last[1]) < spacing) return;
    if (cube.trail.push([x, y]) > TRAIL_POINTS) cube.trail.shift();
  }

  #swap({ kind, cubes }) {
    const recent = this.#swaps.filter(({ at }) => this.#now - at < SWAP_SECONDS);
    this.#swaps = [...recent, { kind, ids: cubes, at: this.#now }];
  }
}
