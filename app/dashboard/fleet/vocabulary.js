/** The fleet's states and faults, in the page's words and tones. */

export const RUN_TONES = {
  gathering: "busy",
  running: "busy",
  paused: "warn",
  finished: "good",
  stopped: "warn",
  failed: "bad",
};

const CUBE_TONES = {
  moving: "busy",
  arrived: "good",
  stuck: "warn",
  lifted: "warn",
  displaced: "warn",
  lost: "bad",
  dead: "bad",
};

/** Those with a `tool` can be given by a click; the `verb` is for the table's narrow button. */
export const FAULTS = {
  slow: { tool: "Slow", state: "slowed" },
  hold: { tool: "Pin", state: "pinned" },
  lift: { tool: "Lift", only: "cubes", state: "lifted" },
  lag: { tool: "Lag", state: "lagging" },
  jam: { tool: "Jam", only: "cubes", state: "jammed" },
  glitch: { tool: "Glitch", only: "cubes", state: "glitching" },
  error: { tool: "Error", only: "vehicles", state: "in error" },
  manual: { tool: "Manual", only: "vehicles", state: "in manual mode" },
  refuse: { tool: "Refuse", only: "vehicles", state: "refusing orders" },
  "drop-link": { tool: "Cut link", verb: "Cut", state: "cut off" },
  "power-off": { tool: "Power off", verb: "Off", state: "powered off" },
  push: { state: "pushed" },
  carry: { state: "carried" },
  "drop-reply": { state: "losing replies" },
  button: { state: "pressed" },
};

const ORDINARY_STOPS = ["stopped on request", "the cubes were disconnected"];

export const faultState = (fault) => FAULTS[fault]?.state ?? fault;

export const isUnderWay = (run) => ["gathering", "running", "paused"].includes(run?.state);

/** Any reason that is not known to be ordinary counts, such as a cube's button. */
export const endedByAlarm = (run) =>
  ["stopped", "failed"].includes(run?.state) && !ORDINARY_STOPS.includes(run.reason);

export const runName = (run) => run.demo ?? (run.show ? (run.show.name ?? "Show") : "Custom run");

/** Return the word for how a cube is, and its tone. */
export function conditionOf(cube) {
  if (cube.removed) return ["removed"];
  if (cube.in_service === false) return ["out of service", "warn"];
  if (cube.fault && cube.state !== "dead") return [faultState(cube.fault), "warn"];
  return [cube.state, CUBE_TONES[cube.state]];
}

/** Return the word for whatever is wrong with a cube, if anything is. */
export function troubleOf(cube) {
  const [word, tone] = conditionOf(cube);
  return ["warn", "bad"].includes(tone) ? word : null;
}
