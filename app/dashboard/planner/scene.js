/** The planner's board: a draft, its agents at the playback's time, and marks on what is wrong. */

import { Board } from "../board/board.js";
import { circle, square } from "../board/pen.js";
import { drawTargets } from "../board/terrain.js";
import { byId, choose, chosenIn, setText } from "../ui/dom.js";
import { Crowd, MOST_PATHS } from "./crowd.js";
import { Tracks } from "./tracks.js";

const MARKED_CELL_PIXELS = 12;
const TOO_MANY_PATHS = `Paths need ${MOST_PATHS} agents or fewer in sight: zoom in.`;

export class PlannerScene {
  #board = new Board(byId("map"), "The map", this);
  #tools = byId("map-tool");
  #crowd = new Crowd();
  #draft = null;
  #standing = null;
  #playing = null;
  #marks = [];
  #stroke = { adding: true, begun: false };
  #hands;

  /** `hands.beforeStroke()` comes before a stroke's first change, and `hands.onEdit()` after each. */
  constructor(hands) {
    this.#hands = hands;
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
    this.#draft = draft;
    this.#standing = this.#playing = null;
    this.#marks = [];
    byId("wall-tool").hidden = !draft.terrain.setWall;
    if (byId("wall-tool").hidden && chosenIn(this.#tools) === "wall") this.useTool("look");
    this.#board.show(draft.terrain);
  }

  showTracks(tracks, time) {
    this.#playing = tracks;
    tracks.seek(time);
    this.#board.refresh();
  }

  mark(marks) {
    this.#marks = marks.filter(({ node }) => this.#draft.terrain.canShow(node));
    this.#board.refresh();
  }

  reveal(node) {
    if (this.#draft.terrain.canShow(node)) this.#board.reveal(node, MARKED_CELL_PIXELS);
  }

  /** A stroke adds or removes, whichever changes its first cell. */
  onTouch({ node, dragged }) {
    const kind = chosenIn(this.#tools);
    if (kind === "look") return;
    if (!dragged) {
      this.#stroke = { adding: node === null || !this.#draft.has(kind, node), begun: false };
    }
    if (node === null || this.#draft.has(kind, node) === this.#stroke.adding) return;
    if (!this.#stroke.begun) this.#hands.beforeStroke();
    this.#stroke.begun = true;
    this.#draft.set(kind, node, this.#stroke.adding);
    this.#hands.onEdit();
  }

  describe(node) {
    return ["start", "target"].filter((kind) => this.#draft.has(kind, node));
  }

  drawStill(pen) {
    drawTargets(pen, this.#draft.terrain, this.#draft.targets.values());
  }

  drawMoving(pen) {
    const { terrain, starts } = this.#draft;
    this.#standing ??= new Tracks(
      terrain,
      Array.from(starts.values(), (start) => [start]),
    );
    const tracks = this.#playing ?? this.#standing;
    const paths = Boolean(this.#playing) && byId("paths").checked;
    const inSight = this.#crowd.draw(pen, tracks, { paths });
    setText(byId("paths-note"), paths && inSight > MOST_PATHS ? TOO_MANY_PATHS : "");
    for (const { node, words, time } of this.#marks) {
      const due = time === null || time === Math.round(tracks.time);
      drawMark(pen, ...terrain.centre(node), due && words);
    }
  }
}

function drawMark(pen, x, y, words) {
  const { bad, card } = pen.palette;
  const radius = words ? pen.atLeast(0.8, 18) : pen.atLeast(0.55, 7);
  pen.fill(bad, square(x, y, 1), words ? 0.45 : 0.2);
  pen.stroke(bad, pen.atLeast(0.06, 3), circle(x, y, radius));
  if (!words) return;
  const below = !pen.camera.sees(x, y - radius - pen.atLeast(0, 30), 0);
  const labelY = y + (below ? 1 : -1) * (radius + pen.atLeast(0, 16));
  pen.label(words, x, labelY, pen.atLeast(0, 14), card, bad);
}
