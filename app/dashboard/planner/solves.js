/** Recent solves, listed side by side for the instance on the board. */

import { byId, element } from "../ui/dom.js";
import { count, duration } from "../ui/words.js";

const MOST_KEPT = 16;

export class Solves {
  #kept = [];
  #onChoose;

  constructor(onChoose) {
    this.#onChoose = onChoose;
  }

  /** A solve has its `instance` as JSON text, the form's choice, and the plan's `summary`. */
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

function contents({ title, detail, summary }) {
  const hint = (text) => element("span", { class: "hint" }, text);
  const number = (name, value) => element("span", {}, hint(name), value);
  const proof = element("span", { class: "badge", "data-tone": "good" }, "optimal");
  proof.hidden = !summary.optimal;
  return [
    element("span", { class: "heading" }, element("span", {}, title, " ", hint(detail)), proof),
    element(
      "span",
      { class: "numbers" },
      number("Makespan", count(summary.makespan)),
      number("Costs", count(summary.sum_of_costs)),
      number("Moves", count(summary.sum_of_moves)),
      number("Time", duration(summary.seconds)),
    ),
  ];
}
