/** Drawing targets for the cubes to follow, cell by cell or as a ready shape. */

import { toggled } from "../board/terrain.js";
import { byId, setText } from "../ui/dom.js";
import { shapeButton } from "../ui/pattern.js";
import { Undo } from "../ui/undo.js";

// The stream may confirm new targets a little after the request's answer does.
const CONFIRMED_WITHIN_MS = 400;

export class Formation {
  /** Targets that are drawn here and not yet confirmed by the server. */
  wanted = null;
  #sending = false;
  #subject = null;
  #floor = "";
  #hands;
  #buttons;
  #undo = new Undo(byId("formation-undo"), {
    read: () => JSON.stringify(this.#targets),
    write: (text) => this.#want(JSON.parse(text)),
  });

  /**
   * `hands.send(targets)` resolves to whether the cubes follow, and `hands.fit(shape)` to a shape's
   * targets, if it has any. `hands.onChange()` redraws.
   */
  constructor(shapes, hands) {
    this.#hands = hands;
    this.#buttons = shapes.map((shape) =>
      shapeButton(shape, shape.title, async () => {
        const targets = await hands.fit(shape);
        if (targets) this.#draw(targets);
      }),
    );
    byId("shapes").append(...this.#buttons);
    byId("clear-targets").addEventListener("click", () => this.#draw([]));
  }

  /** The subject is the scene's, with the number of `cubes`. A `hindrance` says why not to draw. */
  show(subject, hindrance) {
    if (subject.terrain !== this.#subject?.terrain) this.#moveTo(JSON.stringify(subject.terrain));
    this.#subject = subject;
    for (const button of [...this.#buttons, byId("clear-targets")])
      button.disabled = Boolean(hindrance);
    this.#undo.allow(!hindrance);
    setText(byId("formation-hint"), hindrance || "Pick a shape, or click cells with Draw.");
  }

  /** With no cube to spare, the oldest target moves to the new cell. */
  toggle(node) {
    const { terrain, cubes } = this.#subject;
    this.#draw(toggled(terrain, this.#targets, node).slice(-cubes));
  }

  /** Drop a drawing that was never sent. */
  forget() {
    if (!this.#sending) this.wanted = null;
  }

  get #targets() {
    return this.wanted ?? this.#subject.targets;
  }

  /** Earlier targets mean nothing on another floor. */
  #moveTo(floor) {
    if (floor !== this.#floor) this.#undo.clear();
    this.#floor = floor;
  }

  #draw(targets) {
    this.#undo.remember();
    this.#want(targets);
  }

  /** One request at a time, so that quick clicks arrive in order; only the newest waits. */
  async #want(targets) {
    this.wanted = targets;
    this.#hands.onChange();
    if (this.#sending) return;
    this.#sending = true;
    let sent;
    let followed;
    do {
      sent = this.wanted;
      followed = await this.#hands.send(sent);
      // Clicks that waited behind a refused one go with it: a stop may be why it was refused.
    } while (sent !== this.wanted && (followed || sent.length === 0));
    this.#sending = false;
    // A mat cleared between runs stays clear, to be drawn on.
    if (!followed && sent.length === 0) return;
    const last = this.wanted;
    setTimeout(() => {
      if (this.wanted === last) this.forget();
      this.#hands.onChange();
    }, CONFIRMED_WITHIN_MS);
  }
}
