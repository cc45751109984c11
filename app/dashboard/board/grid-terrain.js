/** A grid map. Its nodes are cells, `[x, y]`. */

import { count } from "../ui/words.js";
import { clamp } from "./camera.js";
import { pixel } from "./palette.js";

const FREE_CHARACTERS = ".GSgs";
const RULED_FROM_PIXELS = 9;

export class GridTerrain {
  #walls;
  #bitmap = null;
  #bitmapColours = "";

  constructor(rows) {
    this.width = rows[0].length;
    this.height = rows.length;
    this.#walls = new Uint8Array(this.width * this.height);
    rows.forEach((row, y) => {
      for (let x = 0; x < this.width; x++) {
        this.#walls[y * this.width + x] = FREE_CHARACTERS.includes(row[x]) ? 0 : 1;
      }
    });
  }

  get description() {
    return `${count(this.width)} × ${count(this.height)} cells`;
  }

  /** Return a value that is equal for equal nodes, to key maps and sets. */
  key([x, y]) {
    return y * this.width + x;
  }

  centre([x, y]) {
    return [x + 0.5, y + 0.5];
  }

  /** Tell whether a node has a place in the picture, as a cell just off the map has. */
  canShow(node) {
    return Array.isArray(node);
  }

  nodeAt(x, y) {
    const inside = x >= 0 && y >= 0 && x < this.width && y < this.height;
    return inside ? [Math.floor(x), Math.floor(y)] : null;
  }

  firstNode() {
    return [0, 0];
  }

  nodeBeside([x, y], right, down) {
    return [clamp(x + right, 0, this.width - 1), clamp(y + down, 0, this.height - 1)];
  }

  isWall(cell) {
    return this.#walls[this.key(cell)] === 1;
  }

  setWall(cell, wall) {
    this.#walls[this.key(cell)] = wall ? 1 : 0;
    this.#bitmapColours = "";
  }

  toJSON() {
    const codes = this.#walls.map((wall) => (wall ? "@" : ".").charCodeAt(0));
    const text = new TextDecoder().decode(codes);
    const row = (_, y) => text.slice(y * this.width, (y + 1) * this.width);
    return { map: Array.from({ length: this.height }, row) };
  }

  draw(pen) {
    const { context, camera, palette } = pen;
    const ruled = camera.scale >= RULED_FROM_PIXELS;
    // Walls recede when cells are tiny, or they would drown the agents.
    const wall = ruled ? palette.wall : palette["faint-wall"];
    context.imageSmoothingEnabled = camera.scale * pen.ratio < 2;
    context.drawImage(this.#paintBitmap(palette.floor, wall), 0, 0);
    pen.stroke(palette.grid, 0, (path) => {
      path.rect(0, 0, this.width, this.height);
      if (ruled) this.#rule(path, camera);
    });
  }

  #rule(path, camera) {
    const [right, bottom] = camera.toWorld(camera.width, camera.height);
    for (let x = Math.max(1, Math.ceil(camera.left)); x < Math.min(right, this.width); x++) {
      path.moveTo(x, 0);
      path.lineTo(x, this.height);
    }
    for (let y = Math.max(1, Math.ceil(camera.top)); y < Math.min(bottom, this.height); y++) {
      path.moveTo(0, y);
      path.lineTo(this.width, y);
    }
  }

  /** The map at one pixel a cell, kept until a wall or a colour changes. */
  #paintBitmap(floor, wall) {
    if (this.#bitmapColours !== floor + wall) {
      const image = new ImageData(this.width, this.height);
      const pixels = new Uint32Array(image.data.buffer);
      const colours = [pixel(floor), pixel(wall)];
      for (let index = 0; index < pixels.length; index++) {
        pixels[index] = colours[this.#walls[index]];
      }
      this.#bitmap = new OffscreenCanvas(this.width, this.height);
      this.#bitmap.getContext("2d").putImageData(image, 0, 0);
      this.#bitmapColours = floor + wall;
    }
    return this.#bitmap;
  }
}
