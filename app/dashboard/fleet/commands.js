/** What the page can ask of the fleet. The effects come back through the event stream. */

import { call } from "../api/client.js";
import { isUnderWay } from "./vocabulary.js";

// A fault replaces one of its kind, so a very short one ends it.
const AT_ONCE_SECONDS = 0.001;

export const runPath = (run, part = "") => `/runs/${encodeURIComponent(run.id)}${part}`;

/** A task is `{demo}`, `{instance}`, `{targets}` or `{show}`, and may have a `policy`. */
export const startRun = (task) => call("POST", "/runs", task);

/** An action is `pause`, `resume` or `stop`. */
export const steerRun = (run, action) => call("POST", runPath(run, `/${action}`));

/** An action is `connect` or `disconnect`. */
export const steerFleet = (action) => call("POST", `/fleet/${action}`);

/** `service` has `in_service`, `removed` or both. */
export const setService = (cube, service) =>
  call("PUT", `/fleet/cubes/${encodeURIComponent(cube.id)}`, service);

/** Give a cube a fault for `seconds`, or for good if undefined; or end that fault if it has it. */
export const toggleFault = (cube, fault, seconds) =>
  call("POST", "/sim/faults", {
    cube: cube.id,
    fault,
    seconds: cube.fault === fault ? AT_ONCE_SECONDS : seconds,
  });

/**
 * Send the cubes to targets: within the run under way, or else through `start()`, unless
 * `isLocked(snapshot)`. Return whether they follow.
 */
export async function sendTargets(targets, { start, isLocked }) {
  let fleet = await call("GET", "/fleet");
  if (isUnderWay(fleet.run) && !isLocked(fleet)) {
    try {
      await call("PUT", runPath(fleet.run, "/targets"), { targets });
      return true;
    } catch (error) {
      fleet = await call("GET", "/fleet");
      if (error.problem?.status !== 409 || isUnderWay(fleet.run)) throw error;
      // The run ended meanwhile. If somebody stopped it, this click must not undo that.
      if (fleet.run.state !== "finished") return false;
    }
  }
  if (targets.length === 0 || isLocked(fleet)) return false;
  await start();
  return true;
}
