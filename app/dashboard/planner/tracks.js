/** A plan's paths in typed arrays, so that placing every agent for a frame allocates nothing. */

const NOWHERE = [Number.NaN, Number.NaN];

export class Tracks {
  #points;
  #offsets;

  /** Someone else's plan may name a node that the graph lacks; that agent is then not drawn. */
  constructor(terrain, paths) {
    this.count = paths.length;
    this.end = paths.reduce((longest, path) => Math.max(longest, path.length - 1), 0);
    this.#offsets = new Uint32Array(this.count + 1);
    paths.forEach((path, agent) => {
      this.#offsets[agent + 1] = this.#offsets[agent] + 2 * Math.max(path.length, 1);
    });
    this.#points = new Float32Array(this.#offsets[this.count]);
    let next = 0;
    for (const path of paths) {
      for (const node of path.length ? path : [null]) {
        const [x, y] = terrain.canShow(node) ? terrain.centre(node) : NOWHERE;
        this.#points[next++] = x;
        this.#points[next++] = y;
      }
    }
    this.x = new Float32Array(this.count);
    this.y = new Float32Array(this.count);
    this.seek(0);
  }

  /** Set `x` and `y` to where the agents are at a time, which may lie between two steps. */
  seek(time) {
    this.time = time;
    const points = this.#points;
    const offsets = this.#offsets;
    const step = Math.floor(time);
    const share = time - step;
    for (let agent = 0; agent < this.count; agent++) {
      const last = offsets[agent + 1] - 2;
      const from = Math.min(offsets[agent] + 2 * step, last);
      const to = Math.min(from + 2, last);
      this.x[agent] = points[from] + (points[to] - points[from]) * share;
      this.y[agent] = points[from + 1] + (points[to + 1] - points[from + 1]) * share;
    }
  }

  /** Outline what is left of an agent's path. */
  traceAhead(agent, path) {
    path.moveTo(this.x[agent], this.y[agent]);
    const next = this.#offsets[agent] + 2 * (Math.floor(this.time) + 1);
    for (let at = next; at < this.#offsets[agent + 1]; at += 2) {
      path.lineTo(this.#points[at], this.#points[at + 1]);
    }
  }
}
