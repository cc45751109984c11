/** One canvas layer, drawn on in world units. */

export class Pen {
  ratio = 1;
  palette = null;
  #typeface = getComputedStyle(document.body).fontFamily;

  constructor(canvas, camera) {
    this.context = canvas.getContext("2d");
    this.camera = camera;
  }

  /** Wipe the layer, and follow the camera and the screen's pixel density. */
  begin(palette) {
    const { context, camera } = this;
    this.palette = palette;
    this.ratio = devicePixelRatio;
    const width = Math.max(1, Math.round(camera.width * this.ratio));
    const height = Math.max(1, Math.round(camera.height * this.ratio));
    if (context.canvas.width !== width || context.canvas.height !== height) {
      Object.assign(context.canvas, { width, height });
    }
    context.reset();
    const scale = camera.scale * this.ratio;
    context.setTransform(scale, 0, 0, scale, -camera.left * scale, -camera.top * scale);
    context.lineCap = "round";
    context.lineJoin = "round";
  }

  /** Return a length in world units that is at least `pixels` on the screen. */
  atLeast(units, pixels) {
    return Math.max(units, pixels / this.camera.scale);
  }

  hue(index) {
    return this.palette.hues[index % this.palette.hues.length];
  }

  /** Fill the shape that `trace(context)` outlines. */
  fill(colour, trace, alpha = 1) {
    const { context } = this;
    context.beginPath();
    trace(context);
    context.fillStyle = colour;
    context.globalAlpha = alpha;
    context.fill();
    context.globalAlpha = 1;
  }

  stroke(colour, width, trace, { alpha = 1, dash = [] } = {}) {
    const { context } = this;
    context.beginPath();
    trace(context);
    context.strokeStyle = colour;
    context.lineWidth = this.atLeast(width, 1);
    context.globalAlpha = alpha;
    context.setLineDash(dash);
    context.stroke();
    context.globalAlpha = 1;
  }

  /** Write centred text `size` units high, on a pill if there is a `backing` colour. */
  label(text, x, y, size, colour, backing) {
    const { context, camera } = this;
    const pixels = Math.min(Math.max(size * camera.scale, 10), 28);
    context.save();
    context.translate(x, y);
    context.scale(1 / camera.scale, 1 / camera.scale);
    context.font = `600 ${pixels}px ${this.#typeface}`;
    context.textAlign = "center";
    context.textBaseline = "middle";
    const shown = text.length > 24 ? `${text.slice(0, 23)}…` : text;
    if (backing) {
      const width = context.measureText(shown).width + pixels * 0.8;
      this.fill(backing, (path) =>
        path.roundRect(-width / 2, -pixels * 0.7, width, pixels * 1.35, pixels),
      );
    }
    context.fillStyle = colour;
    context.fillText(shown, 0, 0);
    context.restore();
  }
}

export const circle = (x, y, radius) => (path) => path.arc(x, y, radius, 0, 2 * Math.PI);

export const square = (x, y, side) => (path) =>
  path.roundRect(x - side / 2, y - side / 2, side, side, side * 0.18);

export const line = (points) => (path) => {
  for (const [x, y] of points) path.lineTo(x, y);
};
