/**
 * The emergency stop, and the lock that it leaves on drawing. The stop is never disabled: it is
 * worth trying even when the stream is down.
 */

import { request } from "../api/client.js";
import { byId, setToned } from "../ui/dom.js";
import { endedByAlarm } from "./vocabulary.js";

const PATIENCE_MS = 3000;
const SHOWN_MS = { warn: 4000, bad: 20_000 };

/** Name the stop that a fleet is under, whoever gave it, or return "" if there is none. */
const stopOf = ({ emergency_stop, run }) =>
  [emergency_stop, endedByAlarm(run) && run.id].filter(Boolean).join();

export class EmergencyStop {
  #presses = 0;
  #pressed = false;
  #acknowledged = "";
  #fading = null;
  #onChange;

  constructor(onChange) {
    this.#onChange = onChange;
    byId("emergency").hidden = false;
    byId("emergency").addEventListener("click", () => this.press());
    addEventListener(
      "keydown",
      (event) => event.key === "Escape" && !event.repeat && this.press(),
      true,
    );
  }

  async press() {
    this.#presses++;
    this.#pressed = true;
    this.#onChange();
    const warn = () => this.#tell("The stop is not confirmed. Stop the robots by hand.", "bad");
    // A late stop is better than none, so a slow request is reported and left to go on.
    const overdue = setTimeout(warn, PATIENCE_MS);
    try {
      await request("POST", "/fleet/stop", undefined, { keepalive: true, priority: "high" });
      this.#tell("Emergency stop sent to every robot.", "warn");
    } catch {
      warn();
    }
    clearTimeout(overdue);
  }

  /** Tell whether a snapshot, or a `FleetState`, is under a stop that nobody here has unlocked. */
  locks(fleet) {
    return this.#pressed || !["", this.#acknowledged].includes(stopOf(fleet));
  }

  unlock(fleet) {
    this.#pressed = false;
    this.#acknowledged = stopOf(fleet);
    this.#onChange();
  }

  /** Await a request to move. A stop pressed meanwhile may have overtaken it, and is sent again. */
  async guard(answer) {
    const presses = this.#presses;
    try {
      return await answer;
    } finally {
      if (this.#presses !== presses) this.press();
    }
  }

  #tell(text, tone) {
    const outcome = byId("emergency-outcome");
    setToned(outcome, text, tone);
    clearTimeout(this.#fading);
    this.#fading = setTimeout(() => setToned(outcome, ""), SHOWN_MS[tone]);
  }
}
