/** Play, pause, step, scrub and speed, for a plan or a replayed run. */

import { element, setText } from "./dom.js";

const SPEEDS = [0.25, 0.5, 1, 2, 4, 16];

export class Transport {
  time = 0;
  #end = 0;
  #frame = null;
  #options;
  #play;
  #slider;
  #clock;
  #speed;

  /** `rate` is time units a second. `describe(time, end)` words the clock. */
  constructor(root, options) {
    this.#options = options;
    const stepper = (label, text, direction) =>
      element("button", { "aria-label": label, click: () => this.#step(direction) }, text);
    this.#play = element("button", { class: "primary play", click: () => this.#toggle() }, "Play");
    this.#slider = element("input", {
      type: "range",
      step: options.scrubStep,
      "aria-label": "Time",
      input: () => this.stopAt(this.#slider.valueAsNumber),
    });
    this.#clock = element("span", { class: "clock" });
    this.#speed = element(
      "select",
      { "aria-label": "Speed" },
      ...SPEEDS.map((speed) => new Option(`${speed}×`, speed, speed === 1, speed === 1)),
    );
    root.append(
      this.#play,
      stepper("Step back", "‹", -1),
      stepper("Step forward", "›", 1),
      this.#slider,
      this.#clock,
      this.#speed,
    );
  }

  /** Rewind for something new, and play it unless the user has asked for less motion. */
  load(end) {
    this.#end = end;
    this.#slider.max = Math.ceil(end / this.#options.scrubStep) * this.#options.scrubStep;
    this.stopAt(0);
    if (end > 0 && !matchMedia("(prefers-reduced-motion: reduce)").matches) this.#start();
  }

  pause() {
    cancelAnimationFrame(this.#frame);
    this.#frame = null;
    setText(this.#play, "Play");
  }

  #toggle() {
    if (this.#frame === null) this.#start();
    else this.pause();
  }

  #start() {
    if (this.time >= this.#end) this.#seek(0);
    setText(this.#play, "Pause");
    let before;
    const advance = (now) => {
      const elapsed = (now - (before ?? now)) / 1000;
      before = now;
      this.#seek(this.time + elapsed * this.#options.rate * Number(this.#speed.value));
      if (this.time < this.#end) this.#frame = requestAnimationFrame(advance);
      else this.pause();
    };
    this.#frame = requestAnimationFrame(advance);
  }

  #step(direction) {
    this.stopAt(direction > 0 ? Math.floor(this.time) + 1 : Math.ceil(this.time) - 1);
  }

  stopAt(time) {
    this.pause();
    this.#seek(time);
  }

  #seek(time) {
    this.time = Math.min(Math.max(time, 0), this.#end);
    const words = this.#options.describe(this.time, this.#end);
    this.#slider.value = this.time;
    this.#slider.setAttribute("aria-valuetext", words);
    setText(this.#clock, words);
    this.#options.onSeek(this.time);
  }
}
