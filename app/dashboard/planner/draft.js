/** The instance on the planner's board, which the user may edit. */

import { terrainOf } from "../board/terrain.js";
import { plural } from "../ui/words.js";

export class Draft {
  #json = null;

  constructor(name, instance) {
    this.name = name;
    this.terrain = terrainOf(instance);
    const byKey = (nodes = []) => new Map(nodes.map((node) => [this.terrain.key(node), node]));
    this.starts = byKey(instance.starts);
    this.targets = byKey(instance.targets);
  }

  get description() {
    const { terrain, starts, targets } = this;
    const parts = [plural(starts.size, "agent"), plural(targets.size, "target")];
    return [terrain.description, ...parts].join(" · ");
  }

  /** The instance as JSON text. Equal text means the same instance. */
  get json() {
    this.#json ??= JSON.stringify({
      ...this.terrain.toJSON(),
      starts: [...this.starts.values()],
      targets: [...this.targets.values()],
    });
    return this.#json;
  }

  /** A `kind` is `wall`, `start` or `target`. */
  has(kind, node) {
    if (kind === "wall") return this.terrain.isWall(node);
    return this.#nodes(kind).has(this.terrain.key(node));
  }

  /** Put a thing on a node or take it off. A wall never shares its cell. */
  set(kind, node, present) {
    if (this.has(kind, node) === present) return;
    if (present) {
      const displaced = kind === "wall" ? ["start", "target"] : ["wall"];
      for (const other of displaced) this.set(other, node, false);
    }
    if (kind === "wall") this.terrain.setWall(node, present);
    else if (present) this.#nodes(kind).set(this.terrain.key(node), node);
    else this.#nodes(kind).delete(this.terrain.key(node));
    this.#json = null;
  }

  #nodes(kind) {
    return kind === "start" ? this.starts : this.targets;
  }
}
