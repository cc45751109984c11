/** Building a show: a list of steps, each a shape, a text or cells drawn on the mat. */

import { toggled } from "../board/terrain.js";
import { isUnderWay } from "../fleet/vocabulary.js";
import { currentView } from "../shell/navigation.js";
import { byId } from "../ui/dom.js";
import { shapeButton } from "../ui/pattern.js";
import { Shelf } from "../ui/shelf.js";
import { Undo } from "../ui/undo.js";
import { StepList } from "./step-list.js";

const FIRST_SHOW = "open-day";
const HOLD_SECONDS = 2;

export class ShowEditor {
  #show = { steps: [], loop: true };
  #sketching = null;
  #terrain = null;
  #played = null;
  #hands;
  #list;
  #undo = new Undo(byId("show-undo"), {
    read: () => this.#text,
    write: (text) => this.#replace(JSON.parse(text), this.#sketching),
  });
  #shelf = new Shelf(byId("shows"), "show", {
    read: () => this.#text,
    open: (_, { steps, loop }) => this.#edit({ steps, loop }, null),
  });

  /** `hands.needMat()` brings up a mat to draw on, and `hands.onChange()` redraws it. */
  constructor(shapes, hands) {
    this.#hands = hands;
    this.#list = new StepList(shapes, {
      onHold: (index, hold) => this.#change(index, { hold }),
      onMove: (index, to) => this.#move(index, to),
      onRemove: (index) => this.#edit({ steps: this.#show.steps.toSpliced(index, 1) }, null),
      onSketch: (index) => this.#sketchOn(index === this.#sketching ? null : index),
    });
    byId("step-shapes").append(
      ...shapes.map((shape) =>
        shapeButton(shape, `Add ${shape.title}`, () => this.#add({ shape: shape.name })),
      ),
    );
    byId("add-text").addEventListener("submit", (event) => {
      event.preventDefault();
      this.#add({ text: byId("step-text").value.trim().toUpperCase() });
      event.target.reset();
    });
    byId("add-sketch").addEventListener("click", () => {
      this.#add({ targets: [] });
      this.#sketchOn(this.#show.steps.length - 1);
    });
    byId("end-sketch").addEventListener("click", () => {
      this.#list.focus(this.#sketching);
      this.#sketchOn(null);
    });
    byId("loop").addEventListener("change", ({ target }) => this.#edit({ loop: target.checked }));
    byId("new-show").addEventListener("click", () => {
      this.#edit({ steps: [] }, null);
      this.#shelf.close();
    });
    this.#shelf.open(FIRST_SHOW).then(() => this.#undo.clear());
  }

  /** The cells of the step that is being drawn on the mat, or null. */
  get sketch() {
    return (currentView() === "show" && this.#show.steps[this.#sketching]?.targets) || null;
  }

  toggle(node) {
    this.#change(this.#sketching, { targets: toggled(this.#terrain, this.sketch, node) });
  }

  /** Hand the show to `start`: by its name if it is saved, so that the run bears that name. */
  async play(start) {
    if (this.#show.steps.length === 0) throw new Error("Add a step to the show first.");
    this.#sketchOn(null);
    const text = this.#text;
    const { id } = await start(this.#shelf.savedAs ?? this.#show);
    this.#played = { id, text };
  }

  /** Mark the step that the fleet is at, if it plays the show that is on the page. */
  show({ run, mat }) {
    this.#terrain = mat?.terrain;
    const playing = isUnderWay(run) && run.show;
    const isOurs =
      playing &&
      ((run.id === this.#played?.id && this.#text === this.#played.text) ||
        (playing.name && playing.name === this.#shelf.savedAs));
    this.#list.mark(isOurs ? playing.index : null);
    byId("sketching").hidden = !(this.sketch && mat);
  }

  get #text() {
    return JSON.stringify(this.#show);
  }

  #add(step) {
    this.#edit({ steps: [...this.#show.steps, { ...step, hold: HOLD_SECONDS }] }, null);
    this.#list.reveal(this.#show.steps.length - 1);
  }

  #change(index, fields) {
    const { steps } = this.#show;
    this.#edit({ steps: steps.with(index, { ...steps[index], ...fields }) });
  }

  #move(index, to) {
    const { steps } = this.#show;
    this.#edit({ steps: steps.with(index, steps[to]).with(to, steps[index]) }, null);
  }

  #sketchOn(index) {
    this.#replace(this.#show, index);
    if (index !== null) this.#hands.needMat();
  }

  #edit(fields, sketching = this.#sketching) {
    this.#undo.remember();
    this.#replace({ ...this.#show, ...fields }, sketching);
  }

  #replace(show, sketching) {
    this.#show = show;
    this.#sketching = show.steps[sketching]?.targets ? sketching : null;
    byId("loop").checked = show.loop;
    this.#list.show(show.steps, this.#sketching);
    this.#hands.onChange();
  }
}
