/** Drawing agents: as shapes when few are in sight, and straight into pixels when many are. */

import { pixel } from "../board/palette.js";
import { circle } from "../board/pen.js";

const RADIUS = 0.31;
const MOST_SHAPES = 1000;
export const MOST_PATHS = 300;
const NUMBERED_FROM_PIXELS = 34;

export class Crowd {
  #image = null;

  /** Return how many agents are in sight, counting no further than matters. */
  draw(pen, tracks, { paths }) {
    const visible = visibleAgents(pen.camera, tracks);
    if (visible.length > MOST_SHAPES) this.#stamp(pen, tracks);
    else this.#drawShapes(pen, tracks, visible, paths);
    return visible.length;
  }

  #drawShapes(pen, tracks, visible, paths) {
    if (paths && visible.length <= MOST_PATHS) {
      for (const agent of visible) {
        pen.stroke(pen.hue(agent), 0.1, (path) => tracks.traceAhead(agent, path), { alpha: 0.45 });
      }
    }
    const numbered = pen.camera.scale >= NUMBERED_FROM_PIXELS;
    for (const agent of visible) {
      const [x, y] = [tracks.x[agent], tracks.y[agent]];
      pen.fill(pen.hue(agent), circle(x, y, pen.atLeast(RADIUS, 2)));
      if (numbered) pen.label(String(agent), x, y, agent < 100 ? 0.3 : 0.2, pen.palette.card);
    }
  }

  #stamp({ context, camera, palette, ratio }, tracks) {
    const { width, height } = context.canvas;
    if (this.#image?.width !== width || this.#image.height !== height) {
      this.#image = new ImageData(width, height);
    }
    const pixels = new Uint32Array(this.#image.data.buffer).fill(0);
    const colours = Uint32Array.from(palette.hues, pixel);
    const scale = camera.scale * ratio;
    const size = Math.round(Math.max(2.4 * RADIUS * scale, 2.6 * ratio));
    const disc = discOffsets(size, width);
    for (let agent = 0; agent < tracks.count; agent++) {
      const left = Math.round((tracks.x[agent] - camera.left) * scale - size / 2);
      const top = Math.round((tracks.y[agent] - camera.top) * scale - size / 2);
      if (!(left >= 0 && top >= 0 && left + size <= width && top + size <= height)) continue;
      const corner = top * width + left;
      const colour = colours[agent % colours.length];
      for (let dot = 0; dot < disc.length; dot++) pixels[corner + disc[dot]] = colour;
    }
    context.putImageData(this.#image, 0, 0);
  }
}

/** List the agents in sight, giving up once there are too many to draw as shapes. */
function visibleAgents(camera, tracks) {
  const visible = [];
  for (let agent = 0; agent < tracks.count && visible.length <= MOST_SHAPES; agent++) {
    if (camera.sees(tracks.x[agent], tracks.y[agent])) visible.push(agent);
  }
  return visible;
}

/** Return the pixels of a disc, as offsets from the corner of its square. */
function discOffsets(size, stride) {
  const offsets = [];
  for (let y = 0; y < size; y++) {
    for (let x = 0; x < size; x++) {
      const fromCentre = Math.hypot(x + 0.5 - size / 2, y + 0.5 - size / 2);
      if (fromCentre <= size / 2) offsets.push(y * stride + x);
    }
  }
  return Int32Array.from(offsets);
}
