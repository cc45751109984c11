/** The solver and its options. */

import { byId, setText } from "../ui/dom.js";

export class SolverForm {
  #form = byId("solver-form");
  #solver = byId("solver");

  /** `onSolve` gets the request's `path`, and a `title` and `detail` to list its plan under. */
  constructor(onSolve) {
    this.#solver.addEventListener("change", () => this.#showOptions());
    this.#form.addEventListener("submit", (event) => {
      event.preventDefault();
      onSolve(this.#choice());
    });
    this.#showOptions();
  }

  /** The server refuses another solver's options; a disabled field is left out of the form. */
  #showOptions() {
    for (const group of this.#form.querySelectorAll("[data-solver]")) {
      group.hidden = group.dataset.solver !== this.#solver.value;
      for (const field of group.querySelectorAll("[name]")) field.disabled = group.hidden;
    }
    setText(byId("solver-hint"), this.#solver.selectedOptions[0].dataset.hint);
  }

  #choice() {
    const options = [...new FormData(this.#form)].filter(([, value]) => value !== "");
    const words = ([name, value]) =>
      ({
        time_limit: `${value} s limit`,
        suboptimality: `within ${value}×`,
        following: "no following",
        minimize_moves: "few moves",
      })[name] ?? value;
    return {
      path: `/plan/${this.#solver.value}?${new URLSearchParams(options)}`,
      title: this.#solver.selectedOptions[0].text,
      detail: options.map(words).join(", "),
    };
  }
}
