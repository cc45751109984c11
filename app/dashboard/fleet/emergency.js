/** The emergency stop. It is never disabled: it is worth trying even when the stream is down. */

import { request } from "../api/client.js";
import { byId, setToned } from "../ui/dom.js";

const PATIENCE_MS = 3000;
const SHOWN_MS = { warn: 4000, bad: 20_000 };

export function armEmergencyStop() {
  let fading;
  const tell = (text, tone) => {
    const outcome = byId("emergency-outcome");
    setToned(outcome, text, tone);
    clearTimeout(fading);
    fading = setTimeout(() => setToned(outcome, ""), SHOWN_MS[tone]);
  };
  const warn = () => tell("The stop is not confirmed. Press the button on any cube.", "bad");
  const stop = async () => {
    // A late stop is better than none, so a slow request is reported and left to go on.
    const overdue = setTimeout(warn, PATIENCE_MS);
    try {
      await request("POST", "/fleet/stop", undefined, { keepalive: true, priority: "high" });
      tell("Emergency stop sent to every cube.", "warn");
    } catch {
      warn();
    }
    clearTimeout(overdue);
  };
  byId("emergency").hidden = false;
  byId("emergency").addEventListener("click", stop);
  addEventListener("keydown", (event) => event.key === "Escape" && !event.repeat && stop(), true);
}
