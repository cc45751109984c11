/** The fleet's board, and the tools that act on it. */

import { Board } from "../board/board.js";
import { drawTargets } from "../board/terrain.js";
import { byId, choose, chosenIn } from "../ui/dom.js";
import { drawFleet, drawStarts } from "./picture.js";
import { FAULTS } from "./vocabulary.js";

// A moving cube is hard to hit, so a click this near, in cells, counts.
const REACH = 0.75;

export class FleetScene {
  #board = new Board(byId("mat"), "The mat", this);
  #tools = byId("mat-tool");
  #simulated = null;
  #subject = null;
  #hands;

  /** `hands` has `onCell(node)`, `onCube(cube)` and `onTool()`. */
  constructor(hands) {
    this.#hands = hands;
    this.#tools.addEventListener("change", hands.onTool);
    byId("trails").addEventListener("change", this.#board.refresh);
  }

  /** The fault that a click on a cube gives, if such a tool is chosen. */
  get fault() {
    const tool = chosenIn(this.#tools);
    return tool in FAULTS ? tool : null;
  }

  /** Real cubes have no fault tools, and move for a click only once the user has chosen Draw. */
  offerTools(simulated) {
    if (simulated === this.#simulated) return;
    this.#simulated = simulated;
    for (const tool of document.querySelectorAll("[data-simulated]")) tool.hidden = !simulated;
    choose(this.#tools, simulated ? "draw" : "look");
  }

  /**
   * A subject has a `terrain`, `targets`, and whether it `responds` to clicks. It has either a
   * `picture` of the fleet, or a demo's `starts`.
   */
  show(subject) {
    const before = this.#subject;
    this.#subject = subject;
    this.#board.tool = subject.responds && chosenIn(this.#tools) !== "look" ? "pick" : "look";
    if (subject.terrain !== before?.terrain) this.#board.show(subject.terrain);
    else if (subject.targets !== before.targets) this.#board.refreshAll();
    else this.#board.refresh();
  }

  onTouch({ node, point }) {
    if (this.#board.tool === "look") return;
    if (this.fault) {
      const cube = this.#cubeNear(point, REACH);
      if (cube) this.#hands.onCube(cube);
    } else if (node !== null && !this.#subject.terrain.isWall(node)) this.#hands.onCell(node);
  }

  describe(node) {
    const { terrain, targets } = this.#subject;
    const cube = this.#cubeNear(terrain.centre(node), 0.5);
    const isTarget = targets.some((target) => terrain.key(target) === terrain.key(node));
    return [isTarget && "target", cube && `cube ${cube.id}`].filter(Boolean);
  }

  drawStill(pen) {
    drawTargets(pen, this.#subject.terrain, this.#subject.targets);
  }

  drawMoving(pen) {
    const { terrain, starts, picture } = this.#subject;
    if (picture) drawFleet(pen, picture, { trails: byId("trails").checked });
    else drawStarts(pen, terrain, starts);
  }

  #cubeNear([x, y], reach) {
    if (!this.#subject.picture) return undefined;
    const distance = ({ at }) => Math.hypot(at[0] - x, at[1] - y);
    const near = this.#subject.picture.cubes.filter((cube) => distance(cube) <= reach);
    return near.sort((a, b) => distance(a) - distance(b))[0];
  }
}
