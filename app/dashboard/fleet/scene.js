/** The fleet's board, and the tools that act on it. */

import { Board } from "../board/board.js";
import { drawTargets } from "../board/terrain.js";
import { currentView } from "../shell/navigation.js";
import { byId, choose, chosenIn, element, setText } from "../ui/dom.js";
import { drawFleet, drawStarts } from "./picture.js";
import { FAULTS } from "./vocabulary.js";

// A moving cube is hard to hit, so a click this near, in cells, counts.
const REACH = 0.75;
const LEAST_SCALE_PIXELS = 24;

export class FleetScene {
  #board = new Board(byId("mat"), "The mat", this);
  #tools = byId("mat-tool");
  #toolsAreFor = null;
  #subject = {};
  #hands;

  /** `hands` has `onCell(node)`, `onCube(cube)` and `onTool()`. */
  constructor(hands) {
    this.#hands = hands;
    for (const [value, { tool }] of Object.entries(FAULTS).filter(([, { tool }]) => tool)) {
      const radio = element("input", { type: "radio", name: "mat-tool", value });
      this.#tools.append(element("label", { hidden: "" }, radio, tool));
    }
    this.#tools.addEventListener("change", hands.onTool);
    byId("trails").addEventListener("change", this.#board.refresh);
    addEventListener("viewchange", () => this.#board.moveCamera((camera) => camera.fit()));
  }

  /** The fault that a click on a cube gives, if such a tool is chosen. */
  get fault() {
    const tool = chosenIn(this.#tools);
    return tool in FAULTS ? tool : null;
  }

  /** Real cubes have no fault tools, and move for a click only once the user has chosen Draw. */
  offerTools({ simulated, kind }) {
    if (this.#toolsAreFor === `${simulated} ${kind}`) return;
    this.#toolsAreFor = `${simulated} ${kind}`;
    for (const radio of this.#tools.querySelectorAll("input")) {
      const fault = FAULTS[radio.value];
      if (fault) radio.parentElement.hidden = !simulated || (fault.only ?? kind) !== kind;
    }
    byId("fault-seconds").hidden = !simulated;
    choose(this.#tools, simulated ? "draw" : "look");
  }

  /**
   * A subject has a `terrain` and `targets`, and either a `picture` of the fleet or a demo's
   * `starts`. It says whether it `responds` to clicks, whether it is `drawable`, and whether it is a
   * `sketch`, on which every click draws.
   */
  show(subject) {
    const before = this.#subject;
    this.#subject = subject;
    byId("draw-tool").disabled = !subject.drawable;
    this.#board.tool = this.#tool === "look" ? "look" : "pick";
    if (subject.terrain !== before.terrain || subject.bounds !== before.bounds) {
      this.#board.show(subject.terrain, subject.bounds);
    } else if (subject.targets !== before.targets) this.#board.refreshAll();
    else this.#board.refresh();
  }

  get #tool() {
    const { responds, drawable, sketch } = this.#subject;
    const tool = chosenIn(this.#tools);
    if (sketch) return "draw";
    const barred = !responds || currentView() === "present" || (tool === "draw" && !drawable);
    return barred ? "look" : tool;
  }

  onTouch({ node, point }) {
    if (this.#tool === "draw") {
      if (node !== null && !this.#subject.terrain.isWall(node)) this.#hands.onCell(node);
    } else if (this.#tool !== "look") {
      const cube = this.#cubeNear(point, REACH);
      if (cube) this.#hands.onCube(cube);
    }
  }

  describe(node) {
    const { terrain, targets } = this.#subject;
    const cube = this.#cubeNear(terrain.centre(node), 0.5);
    const isTarget = targets.some((target) => terrain.key(target) === terrain.key(node));
    return [isTarget && "target", cube?.id].filter(Boolean);
  }

  drawStill(pen) {
    const { terrain, targets, state } = this.#subject;
    drawTargets(pen, terrain, targets);
    showScale(state?.mat, pen.camera);
  }

  drawMoving(pen) {
    const { terrain, starts = [], picture } = this.#subject;
    const names = currentView() !== "present";
    if (picture) drawFleet(pen, picture, { trails: byId("trails").checked, names });
    else drawStarts(pen, terrain, starts);
  }

  #cubeNear([x, y], reach) {
    const distance = ({ at }) => Math.hypot(at[0] - x, at[1] - y);
    const near = this.#subject.picture?.cubes.filter((cube) => distance(cube) <= reach) ?? [];
    return near.sort((a, b) => distance(a) - distance(b))[0];
  }
}

/** The legend's bar is a round number of metres long. */
function showScale(mat, camera) {
  const bar = byId("scale");
  bar.hidden = !mat?.metric;
  if (bar.hidden) return;
  const pixels = camera.scale / mat.unit;
  const decade = 10 ** Math.floor(Math.log10(LEAST_SCALE_PIXELS / pixels));
  const metres =
    decade * [1, 2, 5, 10].find((step) => step * decade * pixels >= LEAST_SCALE_PIXELS);
  bar.style.setProperty("--length", `${metres * pixels}px`);
  setText(bar, `${Number(metres.toPrecision(1))} m`);
}
