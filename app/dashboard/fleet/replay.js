/** A past run's trace, fed to a `FleetState` up to any time. */

import { request } from "../api/client.js";
import { runPath } from "./commands.js";
import { FleetState } from "./state.js";

export class Replay {
  state = new FleetState();
  time = 0;
  #events;
  #opening;
  #next = 0;

  static async load(run) {
    const text = await (await request("GET", runPath(run, "/trace"))).text();
    const events = text.split("\n").flatMap((line) => (line ? [JSON.parse(line)] : []));
    if (events[0]?.event !== "start") throw new Error("This run has no trace to replay.");
    return new Replay(run, events);
  }

  /** An interrupted run's trace just ends, so the stored record closes every replay. */
  constructor(run, events) {
    this.end = events.at(-1).t;
    this.#events = [...events, { event: "run", t: this.end, run }];
    this.#opening = this.#events.findIndex(({ event }) => event === "run");
    this.seek(0);
  }

  seek(time) {
    if (time < this.time) [this.state, this.#next] = [new FleetState(), 0];
    this.time = time;
    while (this.#next <= this.#opening || this.#events[this.#next]?.t <= time) {
      const event = this.#events[this.#next++];
      this.state.apply(event, event.t);
    }
  }
}
