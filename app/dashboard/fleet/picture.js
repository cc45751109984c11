/** Drawing the cubes of a `FleetState`, and everything that moves with them. */

import { circle, line, square } from "../board/pen.js";
import { troubleOf } from "./vocabulary.js";

const NAMED_FROM_PIXELS = 36;

export function drawFleet(pen, { mat, cubes, swaps }, { trails }) {
  for (const cube of cubes) {
    for (const node of cube.held) {
      pen.fill(pen.hue(cube.index), square(...mat.terrain.centre(node), 0.94), 0.18);
    }
    if (trails) {
      const points = cube.trail.map((position) => mat.toWorld(position));
      pen.stroke(pen.hue(cube.index), 0.07, line(points), { alpha: 0.5 });
    }
  }
  for (const cube of cubes) drawAim(pen, cube, mat.terrain);
  for (const cube of cubes) drawBody(pen, cube, mat.body);
  for (const cube of cubes) drawLabels(pen, cube, mat.body);
  for (const swap of swaps) drawSwap(pen, swap, cubes);
}

/** Draw a demo's cubes on its starts, before there are any. */
export function drawStarts(pen, terrain, starts) {
  starts.forEach((start, index) => {
    drawBody(pen, { index, at: terrain.centre(start), angle: 0, linked: true }, 0.47);
  });
}

function drawAim(pen, cube, terrain) {
  if (cube.target === null || cube.state === "arrived") return;
  const [hue, target] = [pen.hue(cube.index), terrain.centre(cube.target)];
  pen.stroke(hue, 0.03, line([target, cube.at]), { dash: [0.1, 0.1], alpha: 0.8 });
  pen.fill(hue, circle(...target, 0.09));
}

function drawBody(pen, cube, side) {
  const { context, palette } = pen;
  // A faint body is where the cube was last seen.
  const unseen = !cube.linked || cube.state === "lifted";
  const arrow = [
    [-0.12, -0.22],
    [0.18, 0],
    [-0.12, 0.22],
  ].map((point) => point.map((value) => value * side));
  context.save();
  context.translate(...cube.at);
  context.rotate((cube.angle * Math.PI) / 180);
  pen.fill(pen.hue(cube.index), square(0, 0, side), unseen ? 0.35 : 1);
  pen.stroke(palette.floor, side * 0.13, line(arrow));
  context.restore();
}

function drawLabels(pen, cube, side) {
  const { text, card, bad } = pen.palette;
  const [x, y] = cube.at;
  const offset = side / 2 + pen.atLeast(0.15, 8);
  if (pen.camera.scale >= NAMED_FROM_PIXELS) pen.label(cube.id, x, y + offset, 0.17, text);
  const trouble = troubleOf(cube);
  if (trouble) {
    pen.stroke(bad, 0.05, circle(x, y, side * 0.85));
    pen.label(trouble, x, y - offset - 0.08, 0.2, card, bad);
  }
}

/** Rings spread from the cubes, and a named band joins them. `age` runs from 0 to 1. */
function drawSwap(pen, { age, ...swap }, cubes) {
  const points = swap.cubes
    .flatMap((id) => cubes.filter((cube) => cube.id === id))
    .map(({ at }) => at);
  if (points.length === 0) return;
  const { target, card } = pen.palette;
  const alpha = 1 - age;
  for (const point of points)
    pen.stroke(target, 0.08, circle(...point, 0.38 + 0.3 * age), { alpha });
  pen.stroke(target, 0.08, line([...points, points[0]]), { alpha });
  const middle = (axis) => points.reduce((sum, point) => sum + point[axis], 0) / points.length;
  if (age < 0.7) pen.label(swap.kind, middle(0), middle(1), 0.2, card, pen.palette.text);
}
