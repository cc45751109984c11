/** The style sheet's colours, resolved for the canvas. */

import { element } from "../ui/dom.js";

const HUES = 8;
const NAMES = ["floor", "grid", "wall", "faint-wall", "target", "text", "card", "accent", "bad"];

export const hueVariable = (index) => `var(--hue-${index % HUES})`;

/** Return each colour as `rgb(...)` by its name, and the agents' colours as `hues`. */
export function readPalette() {
  const probe = document.body.appendChild(element("span", { hidden: "" }));
  const resolve = (variable) => {
    probe.style.color = variable;
    return getComputedStyle(probe).color;
  };
  const palette = Object.fromEntries(NAMES.map((name) => [name, resolve(`var(--${name})`)]));
  palette.hues = Array.from({ length: HUES }, (_, index) => resolve(hueVariable(index)));
  probe.remove();
  return palette;
}

/** Return an `rgb(...)` colour as one opaque pixel of an `ImageData`. */
export function pixel(colour) {
  const [red, green, blue] = colour.match(/[\d.]+/g).map(Number);
  return new Uint32Array(Uint8Array.of(red, green, blue, 255).buffer)[0];
}
