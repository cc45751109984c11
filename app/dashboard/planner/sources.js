/** Where an instance comes from: an example, the user's files, or an empty grid. */

import { call } from "../api/client.js";
import { byId, element, optionsFor } from "../ui/dom.js";

const isMap = (file) => /\.map$/i.test(file.name);
const isScenario = (file) => /\.scen$/i.test(file.name);
const isImage = (file) => /\.(pgm|png|bmp|jpe?g)$/i.test(file.name);
const isYaml = (file) => /\.ya?ml$/i.test(file.name);

export class Sources {
  #view;
  #files = [];
  #filesAreShown = false;
  #reading = null;

  /** The view has `open(name, instance, tool)`, `refuse(name, error)` and `openPlan(file)`. */
  constructor(view, { examples, demos, limits }) {
    this.#view = view;
    this.#offerExamples(examples, demos);
    this.#acceptFiles();
    byId("width").max = byId("height").max = limits.max_side;
    byId("new-grid").addEventListener("submit", (event) => {
      event.preventDefault();
      const row = ".".repeat(byId("width").valueAsNumber);
      this.disown();
      view.open("Drawing", { map: Array(byId("height").valueAsNumber).fill(row) }, "wall");
    });
  }

  /** What is on the board now is neither an example nor the user's files. */
  disown() {
    this.#reading?.abort();
    this.#files = [];
    this.forgetFiles();
    byId("example").value = "";
    this.#showFields();
  }

  /** The board no longer shows just what the files say. */
  forgetFiles() {
    this.#filesAreShown = false;
  }

  /** The board's instance for a request: its own files, which may name agents, or else `json`. */
  upload(json) {
    if (this.#filesAreShown) return { form: formOf(this.#files), query: this.#query() };
    return { form: formOf([new File([json], "instance.json")]), query: new URLSearchParams() };
  }

  #offerExamples(examples, demos) {
    const select = byId("example");
    select.append(
      element("option", { value: "", hidden: "" }, "Your own"),
      element("optgroup", { label: "Examples" }, ...optionsFor(examples)),
      element("optgroup", { label: "The fleet's demos" }, ...optionsFor(demos)),
    );
    const open = (chosen) => {
      const { name, instance } = [...examples, ...demos].find(({ name }) => name === chosen);
      this.disown();
      select.value = name;
      this.#view.open(name, instance);
    };
    select.addEventListener("change", () => open(select.value));
    open("warehouse");
  }

  #acceptFiles() {
    const zone = byId("planner-view");
    for (const input of [byId("files"), byId("plan-file")]) {
      input.addEventListener("change", () => {
        this.#take([...input.files], input);
        input.value = "";
      });
    }
    for (const id of ["agents", "cell-size"])
      byId(id).addEventListener("change", () => this.#read());
    // The whole page takes a drop: the browser would leave it to show the file.
    addEventListener("dragover", (event) => {
      event.preventDefault();
      zone.classList.add("dragging");
    });
    addEventListener("dragleave", () => zone.classList.remove("dragging"));
    addEventListener("drop", (event) => {
      event.preventDefault();
      zone.classList.remove("dragging");
      this.#take([...event.dataTransfer.files], event.target);
    });
  }

  /** A map and its scenario may come one at a time, in either order. */
  #take(files, place) {
    if (files.length === 0) return;
    const [first] = files;
    if (place === byId("plan-file")) return this.#view.openPlan(first);
    location.hash = "#planner";
    const waitingScenario = this.#files.length === 1 && this.#files.find(isScenario);
    const partner = isScenario(first) ? this.#files.find(isMap) : isMap(first) && waitingScenario;
    this.#files = files.length === 1 && partner ? [first, partner] : files;
    byId("agents").value = byId("cell-size").value = "";
    this.#read();
  }

  async #read() {
    const files = this.#files;
    const name = (files.find((file) => !isMap(file) && !isImage(file)) ?? files[0]).name;
    this.disown();
    this.#files = files;
    this.#showFields();
    this.#reading = new AbortController();
    const { signal } = this.#reading;
    try {
      const instance = await call("POST", `/instance?${this.#query()}`, formOf(files), { signal });
      this.#view.open(name, instance);
      this.#filesAreShown = true;
    } catch (error) {
      if (!signal.aborted) this.#view.refuse(name, error);
    }
  }

  #showFields() {
    byId("agents-field").hidden = this.#files.every(isMap);
    byId("cell-size-field").hidden = !this.#files.some(isImage);
  }

  #query() {
    const fields = { agents: byId("agents").value, cell_size: byId("cell-size").value };
    return new URLSearchParams(Object.entries(fields).filter(([, value]) => value !== ""));
  }
}

/** The server tells a map from a scenario by content. Only a ROS map has an image. */
function formOf(files) {
  const image = files.length > 1 && files.find(isImage);
  const texts = files.filter((file) => file !== image);
  if (texts.length > 2) {
    throw new Error(`That is ${files.length} files. Give a map and a scenario, or one instance.`);
  }
  const form = new FormData();
  if (image) {
    form.append("image", image);
    texts.sort((one, other) => isYaml(other) - isYaml(one));
  }
  const fields = files.length > 1 ? ["map", "scenario"] : ["instance"];
  for (const [index, file] of texts.entries()) form.append(fields[index], file);
  return form;
}
