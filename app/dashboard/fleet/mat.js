/** A run's layout: its terrain, and the way from mat units to the board's. */

import { terrainOf } from "../board/terrain.js";

export class Mat {
  #origin;
  #unit;

  constructor(layout) {
    this.terrain = terrainOf(layout);
    this.#origin = layout.origin;
    this.#unit = this.terrain.unit ?? layout.pitch;
    this.body = layout.body / this.#unit;
  }

  toWorld(position) {
    if (!this.#origin) return this.terrain.fromPosition(position);
    return position.map((value, axis) => (value - this.#origin[axis]) / this.#unit + 0.5);
  }
}
