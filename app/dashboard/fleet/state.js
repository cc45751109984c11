/** What the fleet's events add up to. The live stream and a replayed trace both feed one. */

import { Mat } from "./mat.js";
import { narrate } from "./narration.js";

const LOG_LINES = 200;
const TRAIL_POINTS = 400;
const TRAIL_SPACING = 4;
const SWAP_SECONDS = 1.4;

export class FleetState {
  simulated = true;
  connected = false;
  problems = [];
  mat = null;
  cubes = new Map();
  targets = [];
  run = null;
  swaps = [];
  log = [];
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
    const cubes = Array.from(this.cubes.values(), (cube) => ({
      ...cube,
      at: cube.x === null ? null : mat.toWorld([cube.x, cube.y]),
    }));
    const swaps = this.swaps.map((swap) => ({ ...swap, age: (now - swap.at) / SWAP_SECONDS }));
    return { mat, cubes: cubes.filter(({ at }) => at), swaps: swaps.filter(({ age }) => age < 1) };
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
        this.#setUp(event);
        for (const cube of this.cubes.values()) cube.trail = [];
        this.targets = event.instance.targets;
        return;
      case "pose":
        return this.#move(event);
      case "cube":
        return this.#update(event);
      case "swap":
        return this.#swap(event);
      case "targets":
        this.targets = event.nodes;
        return;
      case "run":
        return this.#setRun(event.run);
    }
  }

  #setUp({ simulated, layout, cubes }) {
    const before = this.cubes;
    this.simulated = simulated;
    this.mat = layout && new Mat(layout);
    this.swaps = [];
    this.cubes = new Map(
      cubes.map((cube, index) => [
        cube.id,
        { ...cube, index, trail: before.get(cube.id)?.trail ?? [] },
      ]),
    );
  }

  /** The last run's targets may belong to another map than the one that is laid out now. */
  #setRun(run) {
    this.run = run;
    this.#runHeardAt = this.#now;
    this.targets = run?.targets.filter((node) => this.mat?.terrain.canShow(node)) ?? [];
  }

  #update({ cube: id, state, battery, linked, held, target, fault }) {
    Object.assign(this.cubes.get(id) ?? {}, { state, battery, linked, held, target, fault });
  }

  #move({ cube: id, x, y, angle }) {
    const cube = this.cubes.get(id);
    if (!cube) return;
    Object.assign(cube, { x, y, angle });
    const last = cube.trail.at(-1);
    if (last && Math.hypot(x - last[0], y - last[1]) < TRAIL_SPACING) return;
    if (cube.trail.push([x, y]) > TRAIL_POINTS) cube.trail.shift();
  }

  #swap({ kind, cubes }) {
    const recent = this.swaps.filter(({ at }) => this.#now - at < SWAP_SECONDS);
    this.swaps = [...recent, { kind, cubes, at: this.#now }];
  }
}
