/** What the page can ask of the fleet. The effects come back through the event stream. */

import { call } from "../api/client.js";
import { isUnderWay } from "./vocabulary.js";

// A fault replaces one of its kind, so a very short one ends it.
const AT_ONCE_SECONDS = 0.001;

export const runPath = (run, part = "") => `/runs/${encodeURIComponent(run.id)}${part}`;

/** A task is `{demo}`, `{instance}` or `{targets}`. */
export const startRun = (task, policy) => call("POST", "/runs", { ...task, policy });

/** An action is `pause`, `resume` or `stop`. */
export const steerRun = (run, action) => call("POST", runPath(run, `/${action}`));

/** An action is `connect` or `disconnect`. */
export const steerFleet = (action) => call("POST", `/fleet/${action}`);

/** Give a cube a fault for `seconds`, or for good if undefined; or end that fault if it has it. */
export const toggleFault = (cube, fault, seconds) =>
  call("POST", "/sim/faults", {
    cube: cube.id,
    fault,
    seconds: cube.fault === fault ? AT_ONCE_SECONDS : seconds,
  });

/**
 * Send the cubes to targets: within the run under way, or as a new one, which is on `instance`
 * if one is given. Return false if there was nothing to do.
 */
export async function sendTargets(targets, policy, instance) {
  const { run } = await call("GET", "/fleet");
  if (isUnderWay(run)) {
    try {
      await call("PUT", runPath(run, "/targets"), { targets });
      return true;
    } catch (error) {
      const endedMeanwhile = error.problem?.status === 409;
      if (!endedMeanwhile) throw error;
    }
  }
  if (targets.length === 0) return false;
  await startRun(instance ? { instance: { ...instance, targets } } : { targets }, policy);
  return true;
}
