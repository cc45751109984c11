/** Where an instance comes from: an example, the user's files, or an empty grid. */

import { call } from "../api/client.js";
import { byId, element, optionsFor } from "../ui/dom.js";

const isMap = (file) => /\.map$/i.test(file.name);
const isScenario = (file) => /\.scen$/i.test(file.name);

export class Sources {
  #view;
  #files = [];
  #reading = null;

  /** The view has `open(name, instance)`, `refuse(name, error)` and `startDrawing()`. */
  constructor(view, { examples, demos, limits }) {
    this.#view = view;
    this.#offerExamples(examples, demos);
    this.#acceptFiles();
    byId("width").max = byId("height").max = limits.max_side;
    byId("new-grid").addEventListener("submit", (event) => {
      event.preventDefault();
      const row = ".".repeat(byId("width").valueAsNumber);
      byId("example").value = "";
      this.#openPlain("Drawing", { map: Array(byId("height").valueAsNumber).fill(row) });
      view.startDrawing();
    });
  }

  #offerExamples(examples, demos) {
    const select = byId("example");
    select.append(
      element("option", { value: "", hidden: "" }, "Your own"),
      element("optgroup", { label: "Examples" }, ...optionsFor(examples)),
      element("optgroup", { label: "The fleet's demos" }, ...optionsFor(demos)),
    );
    const all = [...examples, ...demos];
    const open = () => {
      const { name, instance } = all[select.selectedIndex - 1];
      this.#openPlain(name, instance);
    };
    select.addEventListener("change", open);
    select.selectedIndex =
      1 +
      Math.max(
        0,
        all.findIndex(({ name }) => name === "warehouse"),
      );
    open();
  }

  #openPlain(name, instance) {
    this.#reading?.abort();
    this.#files = [];
    byId("agents-field").hidden = true;
    this.#view.open(name, instance);
  }

  #acceptFiles() {
    const [input, zone] = [byId("files"), byId("planner-view")];
    input.addEventListener("change", () => {
      this.#take([...input.files]);
      input.value = "";
    });
    byId("agents").addEventListener("change", () => this.#read());
    // The whole page takes a drop: the browser would leave it to show the file.
    addEventListener("dragover", (event) => {
      event.preventDefault();
      zone.classList.add("dragging");
    });
    addEventListener("dragleave", () => zone.classList.remove("dragging"));
    addEventListener("drop", (event) => {
      event.preventDefault();
      zone.classList.remove("dragging");
      this.#take([...event.dataTransfer.files]);
    });
  }

  /** A map and its scenario may come one at a time, in either order. */
  #take(files) {
    if (files.length === 0) return;
    location.hash = "#planner";
    const [first] = files;
    const waitingScenario = this.#files.length === 1 && this.#files.find(isScenario);
    const partner = isScenario(first) ? this.#files.find(isMap) : isMap(first) && waitingScenario;
    this.#files = files.length === 1 && partner ? [first, partner] : files;
    byId("agents").value = "";
    this.#read();
  }

  async #read() {
    const files = this.#files;
    const name = (files.find((file) => !isMap(file)) ?? files[0]).name;
    this.#reading?.abort();
    this.#reading = new AbortController();
    const { signal } = this.#reading;
    byId("example").value = "";
    byId("agents-field").hidden = files.every(isMap);
    try {
      const agents = byId("agents").value;
      const path = agents ? `/instance?${new URLSearchParams({ agents })}` : "/instance";
      this.#view.open(name, await call("POST", path, formOf(files), { signal }));
    } catch (error) {
      if (!signal.aborted) this.#view.refuse(name, error);
    }
  }
}

function formOf(files) {
  if (files.length > 2) {
    throw new Error(`That is ${files.length} files. Give a map and a scenario, or one instance.`);
  }
  const fields = files.length === 2 ? ["map", "scenario"] : ["instance"];
  const form = new FormData();
  for (const [index, field] of fields.entries()) form.append(field, files[index]);
  return form;
}
