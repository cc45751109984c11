/** The Present view: the mat over the whole screen, with a caption for onlookers. */

import { currentView } from "../shell/navigation.js";
import { byId, element, setText } from "../ui/dom.js";
import { captionOf } from "./caption.js";

// A line must stay long enough to be read from across a room.
const SWAP_TOLD_MS = 4000;
// On a wide screen, a floor that is no wider than this leaves room for the caption beside it.
const NARROW_FLOOR = 1.35;

export class Presentation {
  #cameFrom = "fleet";
  #presenting = false;
  #swappedAt = -Infinity;
  #headline = "";
  #wakeLock = null;

  constructor(emergencyStop) {
    // A browser may refuse the full screen or the wake lock; the view works without them.
    byId("present-link").addEventListener("click", () => {
      document.documentElement.requestFullscreen?.().catch(() => {});
    });
    byId("leave-presentation").addEventListener("click", () => {
      location.hash = this.#cameFrom;
    });
    // In the full screen the browser keeps Esc for itself, and only this event tells of it.
    document.addEventListener("fullscreenchange", () => {
      if (!document.fullscreenElement && currentView() === "present") emergencyStop();
    });
    addEventListener("viewchange", () => this.#follow(currentView()));
    document.addEventListener("visibilitychange", () => this.#keepAwake());
  }

  show({ state, terrain, picture }, circumstances) {
    if (!this.#presenting) return;
    if (picture?.swaps.length) this.#swappedAt = performance.now();
    const swapped = performance.now() - this.#swappedAt < SWAP_TOLD_MS;
    const {
      headline,
      letter = null,
      line,
      tone = "",
    } = captionOf(state, { ...circumstances, swapped });
    document.body.classList.toggle(
      "narrow-floor",
      !(terrain?.width > NARROW_FLOOR * terrain?.height),
    );
    byId("caption").dataset.tone = tone;
    setText(byId("caption-line"), line);
    if (this.#headline === `${letter} ${headline}`) return;
    this.#headline = `${letter} ${headline}`;
    byId("headline").replaceChildren(...(letter === null ? [headline] : spelt(headline, letter)));
  }

  #follow(view) {
    const left = this.#presenting && view !== "present";
    this.#presenting = view === "present";
    if (this.#presenting) byId("caption").focus();
    else this.#cameFrom = view;
    if (left) byId("present-link").focus();
    if (left && document.fullscreenElement) document.exitFullscreen();
    this.#keepAwake();
  }

  /** A projector must not go dark in the middle of a show. */
  #keepAwake() {
    this.#wakeLock?.then((lock) => lock?.release());
    const wanted = this.#presenting && !document.hidden;
    this.#wakeLock = wanted ? navigator.wakeLock?.request("screen").catch(() => null) : null;
  }
}

// Of a long text, this many characters on either side of the present one are shown.
const CONTEXT = 14;

const spelt = (text, at) => [
  text.slice(Math.max(0, at - CONTEXT), at),
  element("mark", {}, text.charAt(at)),
  text.slice(at + 1, at + 1 + CONTEXT),
];
