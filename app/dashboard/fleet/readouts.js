/** What the fleet's views only tell: the run's title and figures, stamps, problems and the log. */

import { byId, element, setFigures, setText, setToned } from "../ui/dom.js";
import { capitalised, count, seconds } from "../ui/words.js";
import { isUnderWay, RUN_TONES, runName } from "./vocabulary.js";

let shownLog = null;

/** Show a state's run, or `title` alone when there is none to show. */
export function showRun(state, title) {
  const run = state?.run;
  const playing = isUnderWay(run) ? run.show : null;
  setText(byId("run-title"), run ? `${runName(run)} · ${playing?.line ?? run.policy}` : title);
  setText(byId("to-change"), playing?.change.map(({ message }) => message).join("\n") ?? "");
  byId("run-figures").classList.toggle("of-show", Boolean(run?.show));
  setToned(byId("run-state"), capitalised(run?.state ?? "ready"), RUN_TONES[run?.state]);
  setFigures(byId("run-figures"), run ? figuresOf(run, state.elapsed) : {});
}

/** `told` is an error that stands elsewhere on the page already. */
export function showFleet({ kind, simulated, problems }, told) {
  setToned(byId("mode"), ...(simulated ? [`Simulated ${kind}`, "busy"] : [`Real ${kind}`, "real"]));
  setText(byId("cubes-title"), capitalised(kind));
  setText(byId("fleet-problem"), problems.filter((words) => words !== told).join("\n"));
}

/** Mark a mat that is not the live one. */
export function showStamp({ replay, stale, sketch, preview }) {
  const stamp =
    (replay && "Replay") || (stale && "Not live") || (sketch && "Sketch") || (preview && "Preview");
  byId("mat-stamp").hidden = !stamp;
  setToned(byId("mat-stamp"), stamp || "", stale ? "bad" : "warn");
  byId("fleet-view").classList.toggle("stale", stale);
}

export function showLog(log) {
  if (log === shownLog) return;
  shownLog = log;
  const item = ({ t, text, tone = "" }) =>
    element(
      "li",
      { "data-tone": tone },
      element("span", { class: "hint" }, seconds(t)),
      element("span", {}, text),
    );
  byId("log").replaceChildren(...log.map(item));
  byId("log-empty").hidden = log.length > 0;
}

const figuresOf = (run, elapsed) => ({
  time: seconds(elapsed),
  makespan: seconds(run.makespan_seconds),
  costs: seconds(run.sum_of_costs_seconds),
  maxMoves: count(run.max_moves),
  moves: count(run.sum_of_moves),
  formations: count(run.step),
  contacts: count(run.contacts),
});
