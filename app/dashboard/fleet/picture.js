/** Drawing a `FleetState`'s picture: the cubes, and everything that moves with them. */

import { circle, line, square } from "../board/pen.js";
import { troubleOf } from "./vocabulary.js";

const NAMED_FROM_PIXELS = 36;
const SWAP_NAMED_UNTIL_AGE = 0.7;

/** Every line comes before any word, and each word has a backing, so that none is struck through. */
export function drawFleet(pen, { mat, cubes, swaps }, { trails, names }) {
  for (const cube of cubes) {
    // Filled targets light up, so that a formation reads from afar.
    const tint = cube.state === "arrived" ? 0.45 : 0.18;
    for (const node of cube.parks ? [] : cube.held) {
      pen.fill(pen.hue(cube.index), square(...mat.terrain.centre(node), 0.94), tint);
    }
    if (trails) {
      const points = cube.trail.map((position) => mat.toWorld(position));
      pen.stroke(pen.hue(cube.index), 0.07, line(points), { alpha: 0.5 });
    }
  }
  for (const cube of cubes) drawAim(pen, cube, mat.terrain);
  for (const swap of swaps) drawSwap(pen, swap);
  for (const cube of cubes) drawBody(pen, cube, mat);
  for (const swap of swaps) nameSwap(pen, swap);
  for (const cube of cubes) drawLabels(pen, cube, mat.body, names);
}

/** Draw a demo's cubes on its starts, before there are any. */
export function drawStarts(pen, terrain, starts) {
  starts.forEach((start, index) => {
    drawBody(pen, { index, at: terrain.centre(start), heading: 0, linked: true }, { body: 0.47 });
  });
}

function drawAim(pen, cube, terrain) {
  if (!terrain.canShow(cube.target) || cube.state === "arrived" || cube.parks) return;
  const [hue, target] = [pen.hue(cube.index), terrain.centre(cube.target)];
  pen.stroke(hue, 0.03, line([target, cube.at]), { dash: [0.1, 0.1], alpha: 0.8 });
  pen.fill(hue, circle(...target, 0.09));
}

function drawBody(pen, cube, { body: side, metric }) {
  const { context, palette } = pen;
  // A faint body is where the cube was last seen, or a spare that is out of a show's picture.
  const faint = cube.parks || !cube.linked || cube.state === "lifted";
  const arrow = [
    [-0.12, -0.22],
    [0.18, 0],
    [-0.12, 0.22],
  ].map((point) => point.map((value) => value * side));
  context.save();
  context.translate(...cube.at);
  context.rotate(cube.heading);
  pen.fill(
    cube.in_service === false ? palette.wall : pen.hue(cube.index),
    metric ? circle(0, 0, side / 2) : square(0, 0, side),
    faint ? 0.35 : 1,
  );
  pen.stroke(palette.floor, side * 0.13, line(arrow));
  context.restore();
  if (troubleOf(cube)) pen.stroke(palette.bad, 0.05, circle(...cube.at, side * 0.85));
}

function drawLabels(pen, cube, side, names) {
  const { text, card, bad } = pen.palette;
  const [x, y] = cube.at;
  const offset = side / 2 + pen.atLeast(0.15, 8);
  const trouble = troubleOf(cube);
  if (trouble) pen.label(trouble, x, y - offset - 0.08, 0.2, card, bad);
  if (trouble || (names && pen.camera.scale >= NAMED_FROM_PIXELS)) {
    pen.label(cube.id, x, y + offset, 0.16, text, card);
  }
}

/** Rings spread from the cubes, and a band joins them. `age` runs from 0 to 1. */
function drawSwap(pen, { points, age }) {
  const stroke = (trace) => pen.stroke(pen.palette.target, 0.08, trace, { alpha: 1 - age });
  for (const point of points) stroke(circle(...point, 0.38 + 0.3 * age));
  stroke(line([...points, points[0]]));
}

function nameSwap(pen, { kind, points, age }) {
  if (age >= SWAP_NAMED_UNTIL_AGE) return;
  const middle = (axis) => points.reduce((sum, point) => sum + point[axis], 0) / points.length;
  pen.label(kind, middle(0), middle(1), 0.2, pen.palette.card, pen.palette.text);
}
