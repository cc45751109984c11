/** A small picture of some cells. */

import { element } from "./dom.js";

const LEAST_SIDE = 5;

function svgElement(tag, attributes) {
  const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  return made;
}

export function patternIcon(cells) {
  const spans = [0, 1].map((axis) => {
    const values = cells.length ? cells.map((cell) => cell[axis]) : [0];
    return [Math.min(...values), Math.max(...values) + 1];
  });
  const side = Math.max(LEAST_SIDE, ...spans.map(([from, to]) => to - from));
  const viewBox = [...spans.map(([from, to]) => (from + to - side) / 2), side, side].join(" ");
  const icon = svgElement("svg", { class: "pattern", viewBox, "aria-hidden": true });
  for (const [x, y] of cells) {
    icon.append(svgElement("rect", { x, y, width: 0.92, height: 0.92, rx: 0.2 }));
  }
  return icon;
}

/** A button for one of the server's shapes. */
export const shapeButton = (shape, label, click) =>
  element("button", { "aria-label": label, title: label, click }, patternIcon(shape.cells));
