/** Documents that are kept on the server under a name: open, save and delete one. */

import { call, request } from "../api/client.js";
import { element, optionsFor, setToned } from "./dom.js";

const LONGEST_NAME = 80;

export class Shelf {
  #noun;
  #hands;
  #entries = [];
  #opened = null;
  #menu;
  #name;
  #delete;
  #message = element("p", { class: "message", role: "status" });

  /**
   * A `noun` is `floor` or `show`. `hands.read()` returns the document on the page as JSON text, and
   * `hands.open(name, document)` replaces it.
   */
  constructor(root, noun, hands) {
    this.#noun = noun;
    this.#hands = hands;
    this.#menu = element("select", {
      "aria-label": `Saved ${noun}s`,
      change: () => this.open(this.#menu.value),
    });
    this.#name = element("input", {
      type: "text",
      required: "",
      maxlength: LONGEST_NAME,
      placeholder: "Name",
      "aria-label": `Name of the ${noun}`,
    });
    const button = (verb, more) =>
      element("button", { "aria-label": `${verb} the ${noun}`, ...more }, verb);
    this.#delete = button("Delete", { click: () => this.#attempt(() => this.#remove()) });
    const submit = (event) => {
      event.preventDefault();
      this.#attempt(() => this.#save(this.#name.value.trim()));
    };
    root.append(
      element("div", { class: "with-button" }, this.#menu, this.#delete),
      element("form", { class: "with-button", submit }, this.#name, button("Save")),
      this.#message,
    );
    // Another tab or machine may have saved something meanwhile.
    for (const type of ["focus", "hashchange"]) addEventListener(type, () => this.#list());
    this.#list();
  }

  /** The name under which the server has just what is on the page, if it has. */
  get savedAs() {
    return this.#opened?.text === this.#hands.read() ? this.#opened.name : null;
  }

  open(name) {
    return this.#attempt(async () => {
      this.#hands.open(name, await call("GET", this.#path(name)));
      this.#hold({ name, text: this.#hands.read() });
    });
  }

  /** Something that is not from the shelf has taken the document's place. */
  close() {
    setToned(this.#message, "");
    this.#hold(null);
  }

  async #save(name) {
    const text = this.#hands.read();
    if (!/[^.]/.test(name)) throw new Error(`Give the ${this.#noun} a name.`);
    await this.#list();
    const isAnother = name !== this.#opened?.name && this.#entry(name);
    if (isAnother && !confirm(`Replace the ${this.#noun} “${name}”?`)) return;
    const saved = await call("PUT", this.#path(name), text);
    this.#hold({ name: saved.name, text });
    return `Saved as “${saved.name}”.`;
  }

  async #remove() {
    const { name } = this.#opened;
    if (!confirm(`Delete the ${this.#noun} “${name}” from the server?`)) return;
    await request("DELETE", this.#path(name));
    this.#hold(null);
    this.#menu.focus();
    return `Deleted “${name}”. It stays on this page until you open another.`;
  }

  /** `action` may resolve to words that confirm it. */
  async #attempt(action) {
    setToned(this.#message, "");
    try {
      const words = await action();
      await this.#list();
      setToned(this.#message, words ?? "", "good");
    } catch (error) {
      setToned(this.#message, error.message, "bad");
      await this.#list();
    }
  }

  #hold(opened) {
    this.#opened = opened;
    this.#name.value = opened?.name ?? "";
    this.#render();
  }

  async #list() {
    // The banner reports a lost server.
    this.#entries = await call("GET", `/${this.#noun}s`).catch(() => this.#entries);
    this.#render();
  }

  #render() {
    const words = this.#entries.length ? `Open a saved ${this.#noun}…` : `No saved ${this.#noun}s`;
    const prompt = element("option", { value: "", hidden: "" }, words);
    const entry = this.#entry(this.#opened?.name);
    this.#menu.replaceChildren(prompt, ...optionsFor(this.#entries));
    this.#menu.value = entry?.name ?? "";
    this.#delete.disabled = !entry || entry.bundled;
  }

  #entry(name) {
    return this.#entries.find((entry) => entry.name === name);
  }

  #path(name) {
    return `/${this.#noun}s/${encodeURIComponent(name)}`;
  }
}
