/** A show's steps as rows, each with its time and the buttons that move or remove it. */

import { byId, element, setEnabled, setText } from "../ui/dom.js";
import { patternIcon } from "../ui/pattern.js";
import { plural } from "../ui/words.js";

const LONGEST_HOLD = 3600;

export class StepList {
  #rows = [];
  #shapes;
  #hands;

  /** `hands` has `onHold(index, seconds)`, `onMove(index, to)`, `onRemove` and `onSketch`. */
  constructor(shapes, hands) {
    this.#shapes = new Map(shapes.map((shape) => [shape.name, shape]));
    this.#hands = {
      ...hands,
      // Rows stay where they are, so the focus has to follow the step.
      onMove: (index, to) => {
        hands.onMove(index, to);
        this.#rows[to].focusMover(to < index);
      },
      onRemove: (index) => {
        hands.onRemove(index);
        if (index === this.#rows.length) byId("steps-title").focus();
      },
    };
  }

  /** Rows are kept and rewritten, so that the focus and a click survive a change. */
  show(steps, sketching) {
    while (this.#rows.length > steps.length) this.#rows.pop().element.remove();
    while (this.#rows.length < steps.length)
      this.#rows.push(new Row(this.#rows.length, this.#hands));
    for (const [index, step] of steps.entries()) {
      const last = index === steps.length - 1;
      this.#rows[index].show(step, this.#looksOf(step), { last, sketching: index === sketching });
    }
    byId("steps-empty").hidden = steps.length > 0;
  }

  mark(playing) {
    for (const [index, row] of this.#rows.entries()) {
      row.element.ariaCurrent = index === playing ? "step" : null;
    }
  }

  reveal(index) {
    const [list, row] = [byId("steps"), this.#rows[index].element];
    list.scrollTop = row.offsetTop;
  }

  focus(index) {
    this.#rows[index].element.querySelector("button").focus();
  }

  #looksOf({ shape, text, targets }) {
    if (text)
      return [element("b", { class: "pattern", "aria-hidden": true }, text[0]), `“${text}”`];
    if (targets)
      return [patternIcon(targets.filter(Array.isArray)), plural(targets.length, "cell")];
    const { cells = [], title = shape } = this.#shapes.get(shape) ?? {};
    return [patternIcon(cells), title];
  }
}

class Row {
  #icon = element("span");
  #title = element("span", { class: "title" });
  #sketch;
  #hold;
  #up;
  #down;
  #first;

  constructor(index, { onHold, onMove, onRemove, onSketch }) {
    const name = `step ${index + 1}`;
    const button = (text, label, click) =>
      element("button", { class: "small", "aria-label": label, title: label, click }, text);
    this.#first = index === 0;
    this.#sketch = element("button", {
      class: "small title",
      title: "Draw this step",
      click: () => onSketch(index),
    });
    this.#up = button("↑", `Move ${name} up`, () => onMove(index, index - 1));
    this.#down = button("↓", `Move ${name} down`, () => onMove(index, index + 1));
    this.#hold = element("input", {
      type: "number",
      min: 0,
      max: LONGEST_HOLD,
      step: "any",
      required: "",
      "aria-label": `Seconds to hold ${name}`,
      change: () => this.#hold.reportValidity() && onHold(index, this.#hold.valueAsNumber),
    });
    this.element = element(
      "li",
      {},
      this.#icon,
      this.#title,
      this.#sketch,
      element("span", { class: "hint" }, this.#hold, " s"),
      this.#up,
      this.#down,
      button("×", `Remove ${name}`, () => onRemove(index)),
    );
    byId("steps").append(this.element);
  }

  show(step, [icon, title], { last, sketching }) {
    this.#icon.replaceChildren(icon);
    for (const part of [this.#title, this.#sketch]) setText(part, title);
    this.#sketch.hidden = !step.targets;
    this.#title.hidden = !this.#sketch.hidden;
    this.#sketch.ariaPressed = sketching;
    this.#hold.value = step.hold;
    setEnabled([
      [this.#up, !this.#first],
      [this.#down, !last],
    ]);
  }

  focusMover(up) {
    const [wanted, other] = up ? [this.#up, this.#down] : [this.#down, this.#up];
    (wanted.disabled ? other : wanted).focus();
  }
}
