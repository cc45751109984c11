/** Pan and zoom. One world unit is one cell; `scale` is CSS pixels a unit. */

const MARGIN = 12;
const LARGEST_CELL = 240;

export class Camera {
  width = 1;
  height = 1;
  scale = 1;
  left = 0;
  top = 0;
  fitted = true;
  #bounds = { left: 0, top: 0, width: 1, height: 1 };

  resize(width, height) {
    Object.assign(this, { width, height });
    if (this.fitted) this.fit();
  }

  isBoundBy({ left = 0, top = 0, width, height }) {
    return Object.entries({ left, top, width, height }).every(
      ([name, value]) => this.#bounds[name] === value,
    );
  }

  fit({ left = 0, top = 0, width, height } = this.#bounds) {
    this.#bounds = { left, top, width, height };
    this.scale = this.#fittingScale();
    this.centreOn(left + width / 2, top + height / 2);
    this.fitted = true;
  }

  centreOn(x, y) {
    this.left = x - this.width / 2 / this.scale;
    this.top = y - this.height / 2 / this.scale;
  }

  toWorld(screenX, screenY) {
    return [this.left + screenX / this.scale, this.top + screenY / this.scale];
  }

  /** Tell whether a point lies within `margin` units of the picture. */
  sees(x, y, margin = 1) {
    return (
      x >= this.left - margin &&
      y >= this.top - margin &&
      x <= this.left + this.width / this.scale + margin &&
      y <= this.top + this.height / this.scale + margin
    );
  }

  /** The middle of the picture stays on the map, so the map cannot be lost. */
  pan(screenX, screenY) {
    const [x, y] = this.toWorld(this.width / 2 - screenX, this.height / 2 - screenY);
    const { left, top, width, height } = this.#bounds;
    this.centreOn(clamp(x, left, left + width), clamp(y, top, top + height));
    this.fitted = false;
  }

  /** Zoom about a point of the screen. Zooming all the way out fits the map. */
  zoom(factor, screenX = this.width / 2, screenY = this.height / 2) {
    if (this.scale * factor <= this.#fittingScale() * 1.001) return this.fit();
    const [x, y] = this.toWorld(screenX, screenY);
    this.scale = Math.min(this.scale * factor, LARGEST_CELL);
    this.left = x - screenX / this.scale;
    this.top = y - screenY / this.scale;
    this.pan(0, 0);
  }

  #fittingScale() {
    const across = Math.max(1, this.width - 2 * MARGIN) / this.#bounds.width;
    const down = Math.max(1, this.height - 2 * MARGIN) / this.#bounds.height;
    return Math.min(across, down, LARGEST_CELL);
  }
}

export const clamp = (value, low, high) => Math.min(Math.max(value, low), high);
