/** Recent solves, listed side by side for the instance on the board. */

import { byId, element } from "../ui/dom.js";
import { count, duration, plural } from "../ui/words.js";

const MOST_KEPT = 16;

export class Solves {
  #kept = [];
  #onChoose;

  constructor(onChoose) {
    this.#onChoose = onChoose;
  }

  /** A solve has its `instance` as JSON text, a `title`, a `detail` and the plan's `summary`. */
  add(solve) {
    const button = element("button", { click: () => this.#onChoose(solve) }, ...contents(solve));
    this.#kept.unshift({ solve, button, item: element("li", {}, button) });
    this.#kept.splice(MOST_KEPT);
  }

  list(instance) {
    const matching = this.#kept.filter(({ solve }) => solve.instance === instance);
    byId("solves").replaceChildren(...matching.map(({ item }) => item));
    byId("solves-empty").hidden = matching.length > 0;
  }

  mark(shown) {
    for (const { solve, button } of this.#kept) button.ariaPressed = solve === shown;
  }
}

/** Return a badge's text and tone. Only a plan that was opened from a file has `valid`. */
export function verdictOf(summary) {
  if (!summary) return ["Not solved"];
  if (summary.valid === false) return [plural(summary.violation_count, "violation"), "bad"];
  if (summary.valid) return ["Valid", "good"];
  return summary.optimal ? ["Proved optimal", "good"] : ["Not proved optimal", "warn"];
}

export const figuresOf = (summary) => ({
  makespan: count(summary.makespan),
  bound: count(summary.lower_bound),
  costs: count(summary.sum_of_costs),
  maxMoves: count(summary.max_moves),
  moves: count(summary.sum_of_moves),
  time: duration(summary.seconds),
});

function contents({ title, detail, summary }) {
  const hint = (text) => element("span", { class: "hint" }, text);
  const number = (name, value) => element("span", {}, hint(name), value ?? "–");
  const [verdict, tone] = verdictOf(summary);
  const badge = element("span", { class: "badge", "data-tone": tone }, verdict);
  badge.hidden = tone === "warn";
  const { makespan, costs, moves, time } = figuresOf(summary);
  return [
    element("span", { class: "heading" }, element("span", {}, title, " ", hint(detail)), badge),
    element(
      "span",
      { class: "numbers" },
      number("Makespan", makespan),
      number("Costs", costs),
      number("Moves", moves),
      number("Time", time),
    ),
  ];
}
