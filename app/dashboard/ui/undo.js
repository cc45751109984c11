/** Undo and redo, by buttons and by keys, for anything that can be written as text. */

import { element, setEnabled } from "./dom.js";

const MOST_STEPS = 200;
// A large map is megabytes of text, so fewer of its steps are kept.
const MOST_CHARACTERS = 32_000_000;
const TYPED_IN = "input:is([type=text], [type=number], [type=password])";

export class Undo {
  #past = [];
  #future = [];
  #allowed = true;
  #subject;
  #buttons;

  /** `subject.read()` returns the present as text, and `subject.write(text)` brings one back. */
  constructor(root, subject) {
    this.#subject = subject;
    const button = (text, keys, from, to) =>
      element(
        "button",
        { class: "small", "aria-keyshortcuts": keys, click: () => this.#move(from, to) },
        text,
      );
    this.#buttons = [
      button("Undo", "Control+Z", this.#past, this.#future),
      button("Redo", "Control+Shift+Z Control+Y", this.#future, this.#past),
    ];
    root.append(...this.#buttons);
    addEventListener("keydown", (event) => root.offsetParent && this.#onKey(event));
    this.#render();
  }

  /** Call this before each change. */
  remember() {
    const present = this.#subject.read();
    this.#past.push(present);
    this.#past.splice(0, this.#past.length - stepsKept(present));
    this.#future.length = 0;
    this.#render();
  }

  clear() {
    this.#past.length = this.#future.length = 0;
    this.#render();
  }

  allow(allowed) {
    this.#allowed = allowed;
    this.#render();
  }

  #move(from, to) {
    to.push(this.#subject.read());
    this.#subject.write(from.pop());
    this.#render();
  }

  #onKey(event) {
    const key = event.key?.toLowerCase();
    if (!(event.ctrlKey || event.metaKey) || !["z", "y"].includes(key)) return;
    if (event.target.matches(TYPED_IN)) return;
    event.preventDefault();
    this.#buttons[key === "y" || event.shiftKey ? 1 : 0].click();
  }

  #render() {
    const [undo, redo] = this.#buttons;
    setEnabled([
      [undo, this.#allowed && this.#past.length > 0],
      [redo, this.#allowed && this.#future.length > 0],
    ]);
  }
}

const stepsKept = (text) => Math.min(MOST_STEPS, Math.ceil(MOST_CHARACTERS / text.length));
