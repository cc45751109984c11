/** Each cube's state, battery and link, with buttons for its faults and its service. */

import { hueVariable } from "../board/palette.js";
import { byId, element, setEnabled, setText, setToned } from "../ui/dom.js";
import { capitalised } from "../ui/words.js";
import { setService } from "./commands.js";
import { conditionOf, FAULTS } from "./vocabulary.js";

const LOW_BATTERY = 20;
const SERVICE = {
  "take-out": { in_service: false },
  "mark-removed": { in_service: false, removed: true },
  "put-back": { in_service: true, removed: false },
};

export class CubeTable {
  #rows = [];
  #chosen = null;
  #hands;

  /** `hands` has `onFault(cube)` and `onChange()`. */
  constructor(hands) {
    this.#hands = hands;
    for (const [id, service] of Object.entries(SERVICE)) {
      byId(id).addEventListener("click", () => this.#serve(service));
    }
  }

  /** Rows are kept and rewritten, so that the focus and a click survive a change. */
  show(cubes, { responds, fault }) {
    this.#chosen = (responds && cubes.find(({ id }) => id === this.#chosen?.id)) || null;
    const hands = { onFault: this.#hands.onFault, onName: (cube) => this.#choose(cube) };
    while (this.#rows.length > cubes.length) this.#rows.pop().element.remove();
    while (this.#rows.length < cubes.length) this.#rows.push(new Row(this.#rows.length, hands));
    for (const [index, cube] of cubes.entries()) {
      this.#rows[index].show(cube, responds && fault, cube === this.#chosen);
    }
    byId("cubes-table").hidden = cubes.length === 0;
    byId("cubes-empty").hidden = cubes.length > 0;
    byId("service-hint").hidden = !responds || cubes.length === 0 || Boolean(this.#chosen);
    byId("service").hidden = !this.#chosen;
    if (this.#chosen) showService(this.#chosen);
  }

  async #serve(service) {
    const tell = (words) => setText(byId("service-refusal"), capitalised(words));
    tell("");
    await setService(this.#chosen, service).catch((error) => tell(error.message));
  }

  #choose(cube) {
    setText(byId("service-refusal"), "");
    this.#chosen = cube.id === this.#chosen?.id ? null : cube;
    this.#hands.onChange();
  }
}

function showService({ id, in_service, removed }) {
  let words = `${id} is in service.`;
  if (!in_service) words = `${id} is out of service. The others go round where it was last seen.`;
  if (removed) words = `${id} is removed. The others may drive where it stood.`;
  setText(byId("service-state"), words);
  // Only one that is out of service can be called removed, since that gives its room away.
  setEnabled([
    [byId("take-out"), in_service],
    [byId("put-back"), !in_service],
    [byId("mark-removed"), !in_service && !removed],
  ]);
}

class Row {
  #cube = null;
  #name;
  #state = element("span", { class: "badge" });
  #battery = element("td");
  #link = element("td");
  #button;

  constructor(index, { onFault, onName }) {
    this.#name = element("button", {
      class: "cube-name",
      "aria-controls": "service",
      click: () => onName(this.#cube),
    });
    this.#name.style.setProperty("--hue", hueVariable(index));
    this.#button = element("button", { class: "small", click: () => onFault(this.#cube) });
    const name = element("th", { scope: "row" }, this.#name);
    const [state, action] = [this.#state, this.#button].map((part) => element("td", {}, part));
    this.element = element("tr", {}, name, state, this.#battery, this.#link, action);
    byId("cubes").append(this.element);
  }

  show(cube, fault, chosen) {
    this.#cube = cube;
    setText(this.#name, cube.id);
    this.#name.ariaExpanded = chosen;
    setToned(this.#state, ...conditionOf(cube));
    if (cube.battery === null) setToned(this.#battery, "–");
    else setToned(this.#battery, `${cube.battery}%`, cube.battery <= LOW_BATTERY ? "bad" : "");
    setToned(this.#link, ...(cube.linked ? ["up"] : ["down", "bad"]));
    this.#button.hidden = !fault;
    if (!fault) return;
    const verb = cube.fault === fault ? "Undo" : (FAULTS[fault].verb ?? FAULTS[fault].tool);
    setText(this.#button, verb);
    this.#button.ariaLabel = `${verb} ${cube.id}`;
  }
}
