/** Past runs: replay one, download its trace, or delete it. */

import { address, call, request } from "../api/client.js";
import { byId, element } from "../ui/dom.js";
import { moment, plural, seconds } from "../ui/words.js";
import { runPath } from "./commands.js";
import { isUnderWay, RUN_TONES, runName } from "./vocabulary.js";

const PAGE = 20;
// Nothing in the stream says that another tab has deleted a run.
const RECHECK_MS = 5000;

export class History {
  #limit = PAGE;
  #items = new Map();
  #asked = 0;
  #hands;

  /** `hands` has `replay(run)`, `attempt(action)`, which reports a failure, and `isLive()`. */
  constructor(hands) {
    this.#hands = hands;
    byId("history-more").addEventListener("click", () => {
      this.#limit += PAGE;
      this.refresh();
    });
    setInterval(() => hands.isLive() && this.refresh(), RECHECK_MS);
  }

  async refresh() {
    const asked = ++this.#asked;
    // The banner reports a lost server, and the list is read again when it is back.
    const runs = await call("GET", `/runs?limit=${this.#limit + 1}`).catch(() => null);
    if (!runs || asked !== this.#asked) return;
    byId("history-more").hidden = runs.length <= this.#limit;
    this.#list(runs.slice(0, this.#limit).filter((run) => !isUnderWay(run)));
  }

  /** Items that stay are left in place, so that the focus stays too. */
  #list(runs) {
    const list = byId("history");
    const before = this.#items;
    this.#items = new Map(runs.map((run) => [run.id, before.get(run.id) ?? this.#item(run)]));
    for (const [id, item] of before) if (!this.#items.has(id)) item.remove();
    [...this.#items.values()].forEach((item, index) => {
      if (list.children[index] !== item) list.insertBefore(item, list.children[index] ?? null);
    });
    byId("history-empty").hidden = runs.length > 0;
  }

  #item(run) {
    const { attempt, replay } = this.#hands;
    const small = (verb, more) => ({
      class: "button small",
      "aria-label": `${verb} ${runName(run)}, run ${run.id}`,
      ...more,
    });
    const cubes = plural(run.cubes, run.simulated ? "simulated robot" : "real robot");
    const length = run.show ? plural(run.step, "formation") : seconds(run.makespan_seconds);
    const facts = [run.policy, cubes, length, run.reason].filter(Boolean);
    return element(
      "li",
      {},
      element(
        "div",
        { class: "heading" },
        element("b", {}, runName(run)),
        element("span", { class: "badge", "data-tone": RUN_TONES[run.state] }, run.state),
      ),
      element("p", { class: "hint" }, [moment(run.started_at), ...facts].join(" · ")),
      element(
        "div",
        { class: "row" },
        // A show's trace keeps no poses.
        run.show
          ? ""
          : element(
              "button",
              small("Replay", { click: () => attempt(() => replay(run)) }),
              "Replay",
            ),
        element(
          "a",
          small("Trace of", { href: address(runPath(run, "/trace")), download: "" }),
          "Trace",
        ),
        element(
          "button",
          small("Delete", { click: () => attempt(() => this.#delete(run)) }),
          "Delete",
        ),
      ),
    );
  }

  async #delete(run) {
    if (!confirm(`Delete run ${run.id} (${runName(run)}) and its trace? This cannot be undone.`))
      return;
    await request("DELETE", runPath(run));
    await this.refresh();
    byId("history-title").focus();
  }
}
