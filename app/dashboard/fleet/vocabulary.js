/** The fleet's states and faults, in the page's words and tones. */

export const RUN_TONES = {
  gathering: "busy",
  running: "busy",
  paused: "warn",
  finished: "good",
  stopped: "warn",
  failed: "bad",
};

export const CUBE_TONES = {
  moving: "busy",
  arrived: "good",
  stuck: "warn",
  lifted: "warn",
  displaced: "warn",
  lost: "bad",
  dead: "bad",
};

export const FAULTS = {
  slow: { verb: "Slow", state: "slowed" },
  hold: { verb: "Pin", state: "pinned" },
  lift: { verb: "Lift", state: "lifted" },
  "drop-link": { verb: "Cut", state: "cut off" },
  "power-off": { verb: "Off", state: "powered off" },
};

export const isUnderWay = (run) => ["gathering", "running", "paused"].includes(run?.state);

export const runName = (run) => run.demo ?? "Custom run";

/** Return the word for whatever is wrong with a cube, if anything is. */
export function troubleOf(cube) {
  if (cube.fault) return FAULTS[cube.fault].state;
  return ["warn", "bad"].includes(CUBE_TONES[cube.state]) ? cube.state : null;
}
