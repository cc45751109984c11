/** Each cube's state, battery and link, and a button that gives it the chosen fault. */

import { hueVariable } from "../board/palette.js";
import { byId, element, setText, setToned } from "../ui/dom.js";
import { CUBE_TONES, FAULTS } from "./vocabulary.js";

const LOW_BATTERY = 20;

export class CubeTable {
  #rows = [];
  #onCube;

  constructor(onCube) {
    this.#onCube = onCube;
  }

  /** Rows are kept and rewritten, so that the focus and a click survive a change. */
  show(cubes, fault) {
    while (this.#rows.length > cubes.length) this.#rows.pop().element.remove();
    while (this.#rows.length < cubes.length)
      this.#rows.push(new Row(this.#rows.length, this.#onCube));
    for (const [index, cube] of cubes.entries()) this.#rows[index].show(cube, fault);
    byId("cubes-table").hidden = cubes.length === 0;
    byId("cubes-empty").hidden = cubes.length > 0;
  }
}

class Row {
  #cube = null;
  #name = element("th", { scope: "row" });
  #state = element("span", { class: "badge" });
  #battery = element("td");
  #link = element("td");
  #button;

  constructor(index, onCube) {
    this.#button = element("button", { class: "small", click: () => onCube(this.#cube) });
    this.#name.style.setProperty("--hue", hueVariable(index));
    const [state, action] = [this.#state, this.#button].map((part) => element("td", {}, part));
    this.element = element("tr", {}, this.#name, state, this.#battery, this.#link, action);
    byId("cubes").append(this.element);
  }

  show(cube, fault) {
    this.#cube = cube;
    setText(this.#name, cube.id);
    if (cube.fault && cube.state !== "dead")
      setToned(this.#state, FAULTS[cube.fault].state, "warn");
    else setToned(this.#state, cube.state, CUBE_TONES[cube.state]);
    if (cube.battery === null) setToned(this.#battery, "–");
    else setToned(this.#battery, `${cube.battery}%`, cube.battery <= LOW_BATTERY ? "bad" : "");
    setToned(this.#link, ...(cube.linked ? ["up"] : ["down", "bad"]));
    this.#button.hidden = !fault;
    if (!fault) return;
    const verb = cube.fault === fault ? "Undo" : FAULTS[fault].verb;
    setText(this.#button, verb);
    this.#button.ariaLabel = `${verb} ${cube.id}`;
  }
}
