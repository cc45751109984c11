/** What the fleet is doing, in words for an onlooker: a headline, and a line below it. */

import { isUnderWay, troubleOf } from "../fleet/vocabulary.js";
import { capitalised, plural, seconds } from "../ui/words.js";

const ALL_STILL = "Nothing moves until a person starts it again.";
const ANY_TARGET = "Any robot may take any target, so they trade targets to make way.";

/** `state` is a `FleetState`. `swapped` says that targets were traded a moment ago. */
export function captionOf(state, { stale, locked, swapped }) {
  const { run } = state;
  if (stale) return { headline: "No connection", line: "This picture is not live.", tone: "bad" };
  if (locked) return { headline: "Stopped", line: `${reasonOf(run)}. ${ALL_STILL}`, tone: "bad" };
  if (run?.state === "paused") return { headline: "Paused", line: "Every robot keeps its place." };
  if (isUnderWay(run)) return { ...headlineOf(state), line: newsOf(state, swapped) };
  if (run?.state !== "finished") return { headline: "Ready", line: "The robots wait for a task." };
  if (run.show) return { headline: "The end", line: `That was ${plural(run.step, "formation")}.` };
  const line = `${plural(run.sum_of_moves, "move")} in ${seconds(run.makespan_seconds)}.`;
  return { headline: "Every target is filled", line };
}

const reasonOf = (run) => capitalised((run?.state === "failed" && run.reason) || "emergency stop");

/** A word that is being spelt comes with the place of its present `letter`. */
function headlineOf({ run, targets, cubes, mat }) {
  if (run.show?.text) return { headline: run.show.text, letter: run.show.letter };
  if (run.show) return { headline: run.show.label ?? "The show begins" };
  if (run.state === "gathering") return { headline: "Taking their places" };
  const wanted = new Set(targets.map((node) => mat.terrain.key(node)));
  const fills = ({ state, target }) =>
    state === "arrived" && target && wanted.has(mat.terrain.key(target));
  const filled = [...cubes.values()].filter(fills).length;
  return { headline: `${filled} of ${plural(targets.length, "target")} filled` };
}

function newsOf({ run, cubes }, swapped) {
  if (run.show?.change.length) return run.show.change.map(({ message }) => `${message}.`).join(" ");
  const troubled = [...cubes.values()].filter(
    (cube) => cube.in_service !== false && troubleOf(cube),
  );
  if (troubled.length > 1) return `${troubled.length} robots are in trouble. The rest keep clear.`;
  if (troubled.length)
    return `Robot ${troubled[0].id} is ${troubleOf(troubled[0])}. The rest keep clear.`;
  if (swapped) return "Robots have just traded targets, instead of going round each other.";
  if (!run.policy.startsWith("tswap"))
    return "The robots follow a fixed plan, and wait their turn.";
  return run.show?.text ? `${run.show.line}.` : ANY_TARGET;
}
