/** The buttons that start and steer a run, and the message that answers them. */

import { byId, setEnabled, setToned } from "../ui/dom.js";
import { capitalised } from "../ui/words.js";
import { endedByAlarm, isUnderWay, RUN_TONES } from "./vocabulary.js";

export class RunControls {
  error = "";
  #waitingFor = null;
  #onChange;

  /** `actions` has a function for each button's id. */
  constructor(actions, onChange) {
    this.#onChange = onChange;
    for (const [id, action] of Object.entries(actions)) {
      byId(id).addEventListener("click", () => this.attempt(action));
    }
  }

  /** Resolve to what `action` does, or to nothing once its failure is on the page. */
  async attempt(action) {
    this.error = "";
    try {
      return await action();
    } catch (error) {
      this.error = error.message;
    } finally {
      this.#onChange();
    }
  }

  /** Say `words`, and start nothing else, until a slow request has its answer. */
  async waitFor(words, answer) {
    this.#waitingFor = words;
    this.#onChange();
    try {
      return await answer;
    } finally {
      this.#waitingFor = null;
    }
  }

  /** The buttons follow the live `fleet`; the message may be about a replayed run. */
  show(fleet, { live, shownRun }) {
    const { run, connected } = fleet;
    const free = live && !this.#waitingFor;
    const underWay = isUnderWay(run);
    setEnabled([
      [byId("start"), free && !underWay],
      [byId("play-show"), free && !underWay],
      [byId("pause"), live && underWay && run.state !== "paused"],
      [byId("resume"), live && run?.state === "paused"],
      [byId("stop"), live && underWay],
    ]);
    setEnabled([
      [byId("connect"), free && !connected],
      [byId("disconnect"), live && connected],
    ]);
    byId("open-floor").disabled = !free || underWay;
    byId("demo").disabled = byId("policy").disabled = underWay;
    const message = byId("fleet-message");
    if (this.#waitingFor) setToned(message, this.#waitingFor, "busy");
    else if (this.error) setToned(message, this.error, "bad");
    else if (endedByAlarm(shownRun))
      setToned(message, capitalised(shownRun.reason), RUN_TONES[shownRun.state]);
    else setToned(message, "");
  }
}
