/** Drawing targets for the cubes to follow, cell by cell or as a ready shape. */

import { GridTerrain } from "../board/grid-terrain.js";
import { byId, element, setText } from "../ui/dom.js";
import { placeShape, SHAPES, shapeIcon } from "./shapes.js";

// The stream may confirm new targets a little after the request's answer does.
const CONFIRMED_WITHIN_MS = 400;

export class Formation {
  /** Targets that are drawn here and not yet confirmed by the server. */
  wanted = null;
  #sending = false;
  #subject = null;
  #hands;
  #buttons;

  /** `hands.send(targets)` resolves to whether the cubes follow. `hands.onChange()` redraws. */
  constructor(hands) {
    this.#hands = hands;
    this.#buttons = SHAPES.map((shape) => {
      const click = () => this.#want(this.#place(shape));
      return element(
        "button",
        { "aria-label": shape.name, title: shape.name, click },
        shapeIcon(shape),
      );
    });
    byId("shapes").append(...this.#buttons);
    byId("clear-targets").addEventListener("click", () => this.#want([]));
  }

  /** The subject is the scene's, with the number of `cubes`. */
  show(subject) {
    const before = this.#subject;
    this.#subject = subject;
    if (["terrain", "cubes", "responds"].every((key) => subject[key] === before?.[key])) return;
    const fits = SHAPES.map((shape) => this.#place(shape) !== null);
    for (const [index, button] of this.#buttons.entries()) {
      button.disabled = !(subject.responds && fits[index]);
    }
    byId("clear-targets").disabled = !subject.responds;
    const shapes = fits.every(Boolean)
      ? "Or pick a shape."
      : "Pale shapes need more room or cubes.";
    setText(byId("formation-hint"), `With Draw, click cells and the cubes follow. ${shapes}`);
  }

  /** With no cube to spare, the oldest target moves to the new cell. */
  toggle(node) {
    const { terrain, cubes } = this.#subject;
    const targets = this.wanted ?? this.#subject.targets;
    const others = targets.filter((target) => terrain.key(target) !== terrain.key(node));
    this.#want(others.length < targets.length ? others : [...targets, node].slice(-cubes));
  }

  /** Drop a drawing that was never sent. */
  forget() {
    if (!this.#sending) this.wanted = null;
  }

  #place(shape) {
    const { terrain, cubes } = this.#subject;
    const possible = terrain instanceof GridTerrain && shape.cells.length <= cubes;
    return possible ? placeShape(shape, terrain) : null;
  }

  /** One request at a time, so that quick clicks arrive in order; only the newest waits. */
  async #want(targets) {
    this.wanted = targets;
    this.#hands.onChange();
    if (this.#sending) return;
    this.#sending = true;
    let sent;
    let followed;
    while (sent !== this.wanted) {
      sent = this.wanted;
      followed = await this.#hands.send(sent);
    }
    this.#sending = false;
    // A mat cleared between runs stays clear, to be drawn on.
    if (!followed && sent.length === 0) return;
    setTimeout(() => {
      if (this.wanted === sent) this.forget();
      this.#hands.onChange();
    }, CONFIRMED_WITHIN_MS);
  }
}
