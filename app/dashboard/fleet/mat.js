/** A run's layout: its terrain, and the way from the robots' positions to the board's. */

import { terrainOf } from "../board/terrain.js";

export class Mat {
  #origin;
  #mirrored;

  constructor(layout) {
    /** Vehicles are round, and measure in metres with y upward. A grid's rows still run down. */
    this.metric = layout.unit === "m";
    this.#mirrored = this.metric && !layout.map;
    this.#origin = layout.origin;
    this.terrain = terrainOf(layout, { yUp: this.#mirrored });
    this.unit = this.terrain.unit ?? layout.pitch;
    this.body = layout.body / this.unit;
    /** What the board keeps in sight. It only grows, so that the picture stays calm. */
    this.bounds = { left: 0, top: 0, width: this.terrain.width, height: this.terrain.height };
  }

  toWorld(position) {
    if (!this.#origin) return this.terrain.fromPosition(position);
    return position.map((value, axis) => (value - this.#origin[axis]) / this.unit + 0.5);
  }

  /** Return a robot's angle in radians, clockwise on the screen. */
  toHeading(degrees) {
    return ((this.#mirrored ? -degrees : degrees) * Math.PI) / 180;
  }

  /** Keep a point in sight that may lie off the map, as a parked spare does. */
  include([x, y]) {
    const { left, top, width, height } = this.bounds;
    if (x >= left && y >= top && x <= left + width && y <= top + height) return;
    const [newLeft, newTop] = [Math.min(left, Math.floor(x)), Math.min(top, Math.floor(y))];
    this.bounds = {
      left: newLeft,
      top: newTop,
      width: Math.max(left + width, Math.ceil(x)) - newLeft,
      height: Math.max(top + height, Math.ceil(y)) - newTop,
    };
  }
}
