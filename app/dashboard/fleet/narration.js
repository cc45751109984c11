/** Events as lines of the log. */

import { capitalised, plural, together } from "../ui/words.js";
import { faultState, RUN_TONES } from "./vocabulary.js";

const NOTICE_TONES = { warning: "warn", error: "bad" };

const NARRATORS = {
  start: ({ demo, policy, cubes, kind = "cubes" }) => ({
    text: `Started ${demo ?? "a custom run"} with ${policy} and ${plural(cubes.length, kind.slice(0, -1))}`,
  }),
  swap: ({ kind, cubes }) => ({
    text: `${together(cubes)} ${kind === "swap" ? "swapped" : "rotated"} targets`,
  }),
  targets: ({ nodes }) => ({ text: `New formation of ${plural(nodes.length, "target")}` }),
  contact: ({ cubes }) => ({ text: `${together(cubes)} touched`, tone: "bad" }),
  notice: ({ message, level }) => ({ text: capitalised(message), tone: NOTICE_TONES[level] }),
  fault: ({ cube, fault, active }) => ({
    text: `${cube} is ${active ? "" : "no longer "}${faultState(fault)}`,
    tone: active ? "warn" : "",
  }),
  run: ({ run }, before) =>
    (run.id !== before.run?.id || run.state !== before.run.state) && {
      text: capitalised(run.state) + (run.reason ? `: ${run.reason}` : ""),
      tone: RUN_TONES[run.state],
    },
};

/** Return `{text, tone}` for an event worth a line, given the state before it. */
export const narrate = (event, before) => NARRATORS[event.event]?.(event, before);
