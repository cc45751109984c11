/** What both views draw first: an instance's map or graph, and its targets. */

import { GraphTerrain } from "./graph-terrain.js";
import { GridTerrain } from "./grid-terrain.js";
import { square } from "./pen.js";

const OUTLINED_FROM_PIXELS = 7;

export const terrainOf = ({ map, graph }, options) =>
  map ? new GridTerrain(map) : new GraphTerrain(graph, options);

/** Return `nodes` without `node` if it is among them, and otherwise with it. */
export function toggled(terrain, nodes, node) {
  const others = nodes.filter((other) => terrain.key(other) !== terrain.key(node));
  return others.length < nodes.length ? others : [...nodes, node];
}

export function drawTargets(pen, terrain, targets) {
  const { context, camera, palette } = pen;
  const side = pen.atLeast(0.84, 1.5);
  for (const target of targets) {
    const [x, y] = terrain.centre(target);
    if (!camera.sees(x, y)) continue;
    if (camera.scale >= OUTLINED_FROM_PIXELS) {
      pen.fill(palette.target, square(x, y, 0.8), 0.12);
      pen.stroke(palette.target, 0.05, square(x, y, 0.8));
    } else {
      context.fillStyle = palette.target;
      context.fillRect(x - side / 2, y - side / 2, side, side);
    }
  }
}
