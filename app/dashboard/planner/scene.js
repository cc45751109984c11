/** The planner's board: a draft, its agents at the playback's time, and an error's cell. */

import { Board } from "../board/board.js";
import { circle, square } from "../board/pen.js";
import { drawTargets } from "../board/terrain.js";
import { byId, choose, chosenIn } from "../ui/dom.js";
import { placeName } from "../ui/words.js";
import { Crowd } from "./crowd.js";
import { Tracks } from "./tracks.js";

const ERROR_CELL_PIXELS = 12;

export class PlannerScene {
  #board = new Board(byId("map"), "The map", this);
  #tools = byId("map-tool");
  #crowd = new Crowd();
  #draft = null;
  #tracks = null;
  #errorCell = null;
  #adding = true;
  #onEdit;

  constructor(onEdit) {
    this.#onEdit = onEdit;
    this.#tools.addEventListener("change", () => this.useTool(chosenIn(this.#tools)));
    byId("paths").addEventListener("change", this.#board.refresh);
    this.useTool("look");
  }

  useTool(tool) {
    choose(this.#tools, tool);
    this.#board.tool = tool === "look" ? "look" : "paint";
  }

  /** Show a draft with its agents on their starts. */
  showDraft(draft) {
    if (draft !== this.#draft) this.useTool("look");
    this.#draft = draft;
    this.#tracks = null;
    byId("wall-tool").hidden = !draft.terrain.setWall;
    this.#board.show(draft.terrain);
  }

  showTracks(tracks, time) {
    this.#tracks = tracks;
    tracks.seek(time);
    this.#board.refresh();
  }

  markError(cell) {
    this.#errorCell = this.#draft?.terrain.canShow(cell) ? cell : null;
    if (this.#errorCell !== null) this.#board.reveal(cell, ERROR_CELL_PIXELS);
    this.#board.refresh();
  }

  /** A stroke adds or removes, whichever changes its first cell. */
  onTouch({ node, dragged }) {
    const kind = chosenIn(this.#tools);
    if (kind === "look" || node === null) return;
    if (!dragged) this.#adding = !this.#draft.has(kind, node);
    if (this.#draft.has(kind, node) === this.#adding) return;
    this.#draft.set(kind, node, this.#adding);
    this.#onEdit();
  }

  describe(node) {
    return ["start", "target"].filter((kind) => this.#draft.has(kind, node));
  }

  drawStill(pen) {
    drawTargets(pen, this.#draft.terrain, this.#draft.targets.values());
  }

  drawMoving(pen) {
    const { terrain, starts } = this.#draft;
    this.#tracks ??= new Tracks(
      terrain,
      Array.from(starts.values(), (start) => [start]),
    );
    this.#crowd.draw(pen, this.#tracks, { paths: byId("paths").checked });
    if (this.#errorCell !== null) this.#drawError(pen, ...terrain.centre(this.#errorCell));
  }

  #drawError(pen, x, y) {
    const { bad, card } = pen.palette;
    const radius = pen.atLeast(0.8, 18);
    const below = !pen.camera.sees(x, y - radius - pen.atLeast(0, 30), 0);
    const labelY = y + (below ? 1 : -1) * (radius + pen.atLeast(0, 16));
    pen.fill(bad, square(x, y, 1), 0.6);
    pen.stroke(bad, pen.atLeast(0.06, 3), circle(x, y, radius));
    pen.label(placeName(this.#errorCell), x, labelY, pen.atLeast(0, 14), card, bad);
  }
}
