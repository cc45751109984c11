/** The run's title, state and figures, and the event log. */

import { byId, element, setFigures, setText, setToned } from "../ui/dom.js";
import { capitalised, count, seconds } from "../ui/words.js";
import { RUN_TONES, runName } from "./vocabulary.js";

let shownLog = null;

/** Show a state's run, or `title` alone when there is none to show. */
export function showRun(state, title) {
  const run = state?.run;
  setText(byId("run-title"), run ? `${runName(run)} · ${run.policy}` : title);
  setToned(byId("run-state"), capitalised(run?.state ?? "ready"), RUN_TONES[run?.state]);
  setFigures(byId("run-figures"), run ? figuresOf(run, state.elapsed) : {});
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
  contacts: count(run.contacts),
});
