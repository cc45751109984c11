/**
 * A pannable, zoomable picture of a terrain, in two layers. The still layer is drawn again only
 * when the map or the camera changes, so a frame of playback costs only what moves.
 */

import { element, oncePerFrame, setText } from "../ui/dom.js";
import { placeName } from "../ui/words.js";
import { Camera } from "./camera.js";
import { listenToKeys, listenToPointers, ZOOM_STEP } from "./gestures.js";
import { readPalette } from "./palette.js";
import { Pen, square } from "./pen.js";

const KEY_HELP = "Arrow keys choose a cell, Enter uses the tool, plus and minus zoom.";

export class Board {
  camera = new Camera();
  terrain = null;
  #scene;
  #surface;
  #place = element("p", { class: "place hint" });
  #spoken = element("p", { class: "unseen", role: "status" });
  #still;
  #moving;
  #stillIsStale = true;
  #palette = readPalette();
  #cursor = null;

  /** Draw the moving layer again before the next frame. */
  refresh = oncePerFrame(() => this.#draw());

  /**
   * The scene has `drawStill(pen)`, `drawMoving(pen)`, `describe(node)`, which lists what is at a
   * node, and `onTouch({node, point, dragged})`. What `root` holds already is the legend.
   */
  constructor(root, name, scene) {
    this.#scene = scene;
    const layers = [element("canvas"), element("canvas")];
    [this.#still, this.#moving] = layers.map((canvas) => new Pen(canvas, this.camera));
    this.#surface = element(
      "div",
      {
        class: "surface",
        tabindex: 0,
        role: "application",
        "aria-label": `${name}. ${KEY_HELP}`,
        blur: this.refresh,
      },
      ...layers,
    );
    // Nothing lies over the picture, where it would hide cells.
    const legend = element("div", { class: "row key" }, ...root.children, this.#place);
    root.append(
      this.#surface,
      this.#spoken,
      element("div", { class: "margin" }, legend, this.#zoomButtons()),
    );
    listenToPointers(this.#surface, this);
    listenToKeys(this.#surface, this);
    new ResizeObserver(([{ contentRect }]) => {
      if (!contentRect.width || !contentRect.height) return;
      this.moveCamera((camera) => camera.resize(contentRect.width, contentRect.height));
    }).observe(this.#surface);
    addEventListener("themechange", () => {
      this.#palette = readPalette();
      this.refreshAll();
    });
  }

  /** `look` only pans, `pick` also takes clicks, and `paint` takes drags instead of panning. */
  get tool() {
    return this.#surface.dataset.tool;
  }

  set tool(kind) {
    this.#surface.dataset.tool = kind;
  }

  /** `bounds` has the `left`, `top`, `width` and `height` to keep in sight. */
  show(terrain, bounds = terrain) {
    const resized = Boolean(terrain) && !this.camera.isBoundBy(bounds);
    this.terrain = terrain;
    if (resized || !terrain?.canShow(this.#cursor)) this.#cursor = null;
    if (resized) this.moveCamera((camera) => camera.fit(bounds));
    this.refreshAll();
  }

  refreshAll() {
    this.#stillIsStale = true;
    this.refresh();
  }

  moveCamera(move) {
    move(this.camera);
    this.#surface.toggleAttribute("data-zoomed", !this.camera.fitted);
    this.refreshAll();
  }

  /** Bring a node into the picture, at no less than `pixels` a cell. */
  reveal(node, pixels = 0) {
    const centre = this.terrain.centre(node);
    if (this.camera.scale >= pixels && this.camera.sees(...centre, -0.4)) return;
    this.moveCamera((camera) => {
      if (camera.scale < pixels) camera.zoom(pixels / camera.scale);
      camera.centreOn(...centre);
      camera.pan(0, 0);
    });
  }

  hover(screenPoint) {
    const node = screenPoint && this.terrain?.nodeAt(...this.camera.toWorld(...screenPoint));
    setText(this.#place, this.#describe(node ?? null));
  }

  touch(screenPoint, { dragged = false } = {}) {
    if (!this.terrain) return;
    const point = this.camera.toWorld(...screenPoint);
    this.#scene.onTouch({ node: this.terrain.nodeAt(...point), point, dragged });
    this.hover(screenPoint);
  }

  moveCursor(right, down) {
    if (!this.terrain) return;
    const { terrain } = this;
    const from = this.#cursor;
    this.#cursor = from === null ? terrain.firstNode() : terrain.nodeBeside(from, right, down);
    if (this.#cursor === null) return;
    this.reveal(this.#cursor);
    this.#announceCursor();
  }

  touchCursor() {
    const node = this.#cursor;
    if (node === null) return this.moveCursor(0, 0);
    this.#scene.onTouch({ node, point: this.terrain.centre(node), dragged: false });
    this.#announceCursor();
  }

  #announceCursor() {
    for (const node of [this.#place, this.#spoken]) setText(node, this.#describe(this.#cursor));
    this.refresh();
  }

  #describe(node) {
    if (node === null) return "";
    const things = this.terrain.isWall(node) ? ["wall"] : this.#scene.describe(node);
    return [placeName(node), ...things].join(" · ");
  }

  #zoomButtons() {
    const button = (label, text, move) =>
      element(
        "button",
        { class: "small", "aria-label": label, click: () => this.moveCamera(move) },
        text,
      );
    return element(
      "div",
      { class: "zoom" },
      button("Zoom in", "+", (camera) => camera.zoom(ZOOM_STEP)),
      button("Zoom out", "−", (camera) => camera.zoom(1 / ZOOM_STEP)),
      button("Fit the map", "Fit", (camera) => camera.fit()),
    );
  }

  #draw() {
    if (this.#stillIsStale) {
      this.#stillIsStale = false;
      this.#still.begin(this.#palette);
      if (this.terrain) {
        this.terrain.draw(this.#still);
        this.#scene.drawStill(this.#still);
      }
    }
    const pen = this.#moving;
    pen.begin(this.#palette);
    if (!this.terrain) return;
    this.#scene.drawMoving(pen);
    if (this.#cursor !== null && document.activeElement === this.#surface) {
      const outline = square(...this.terrain.centre(this.#cursor), pen.atLeast(1, 10));
      pen.stroke(this.#palette.text, pen.atLeast(0.05, 2), outline);
    }
  }
}
