/** A general graph, with the methods of a `GridTerrain`. Its nodes are names. */

import { plural } from "../ui/words.js";
import { circle, line } from "./pen.js";

const BORDER = 0.7;
const NAMED_FROM_PIXELS = 44;

export class GraphTerrain {
  #graph;
  #centres = new Map();
  #origin = [Infinity, Infinity];
  #signs;

  /** Positions are scaled so that a usual edge is one world unit, which is `unit` of theirs. */
  constructor(graph, { yUp = false } = {}) {
    this.#graph = graph;
    this.#signs = [1, yUp ? -1 : 1];
    const positions = positionsOf(graph);
    this.unit = medianLength(lanesOf(graph), positions);
    for (const [x, y] of positions.values()) {
      this.#origin = [Math.min(this.#origin[0], x), Math.min(this.#origin[1], y * this.#signs[1])];
    }
    this.width = this.height = 2 * BORDER;
    for (const [name, position] of positions) {
      const [x, y] = this.fromPosition(position);
      this.#centres.set(name, [x, y]);
      this.width = Math.max(this.width, x + BORDER);
      this.height = Math.max(this.height, y + BORDER);
    }
  }

  get description() {
    return plural(this.#centres.size, "node");
  }

  fromPosition(position) {
    return position.map(
      (value, axis) => (value * this.#signs[axis] - this.#origin[axis]) / this.unit + BORDER,
    );
  }

  key(name) {
    return name;
  }

  centre(name) {
    return this.#centres.get(name);
  }

  canShow(node) {
    return this.#centres.has(node);
  }

  nodeAt(x, y) {
    return this.#cheapest(([atX, atY]) => Math.hypot(atX - x, atY - y), 0.5);
  }

  firstNode() {
    return this.#centres.keys().next().value ?? null;
  }

  /** Return the nearest node in a direction, with a preference for those straight ahead. */
  nodeBeside(name, right, down) {
    const [x, y] = this.centre(name);
    const cost = ([atX, atY]) => {
      const ahead = (atX - x) * right + (atY - y) * down;
      const aside = Math.abs((atX - x) * down - (atY - y) * right);
      return ahead > 1e-6 ? ahead + 2 * aside : Infinity;
    };
    return this.#cheapest(cost, Infinity) ?? name;
  }

  isWall() {
    return false;
  }

  toJSON() {
    return { graph: this.#graph };
  }

  draw(pen) {
    const { camera, palette } = pen;
    const ends = (lane) => lane.map((name) => this.centre(name));
    for (const lane of lanesOf(this.#graph))
      pen.stroke(palette["faint-wall"], 0.09, line(ends(lane)));
    for (const lane of this.#graph.one_way ?? [])
      pen.stroke(palette.wall, 0.045, arrowhead(...ends(lane)));
    for (const [name, [x, y]] of this.#centres) {
      if (!camera.sees(x, y)) continue;
      pen.fill(palette.floor, circle(x, y, 0.26));
      pen.stroke(palette["faint-wall"], 0.04, circle(x, y, 0.26));
      if (camera.scale >= NAMED_FROM_PIXELS)
        pen.label(name, x, y, 0.17, palette.text, palette.floor);
    }
  }

  #cheapest(cost, limit) {
    let [best, least] = [null, limit];
    for (const [name, centre] of this.#centres) {
      const value = cost(centre);
      if (value < least) [best, least] = [name, value];
    }
    return best;
  }
}

const lanesOf = ({ edges = [], one_way = [] }) => [...edges, ...one_way];

/** A chevron half-way along a lane, pointing the way that it may be driven. */
function arrowhead([x, y], [toX, toY]) {
  const heading = Math.atan2(toY - y, toX - x);
  const tip = [(x + toX) / 2 + 0.05 * Math.cos(heading), (y + toY) / 2 + 0.05 * Math.sin(heading)];
  const barb = (turn) => [
    tip[0] - 0.15 * Math.cos(heading + turn),
    tip[1] - 0.15 * Math.sin(heading + turn),
  ];
  return line([barb(-0.75), tip, barb(0.75)]);
}

/** Return the graph's own positions, or places round a circle if any node lacks one. */
function positionsOf(graph) {
  const given = new Map(Object.entries(graph.positions ?? {}));
  const names = [...new Set([...lanesOf(graph).flat(), ...given.keys()])];
  if (given.size === names.length) return given;
  const turn = (2 * Math.PI) / names.length;
  return new Map(names.map((name, i) => [name, [Math.sin(i * turn), -Math.cos(i * turn)]]));
}

function medianLength(edges, positions) {
  const length = (ends) => {
    const [[x, y], [toX, toY]] = ends.map((name) => positions.get(name));
    return Math.hypot(toX - x, toY - y);
  };
  const lengths = Float64Array.from(edges, length).filter((value) => value > 0);
  return lengths.sort()[(lengths.length - 1) >> 1] ?? 1;
}
