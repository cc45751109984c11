/** Building the page. Text only ever enters it as text nodes, so users' names stay text. */

export const byId = (id) => document.getElementById(id);

/** Make an element. An attribute that is a function becomes a listener. */
export function element(tag, attributes = {}, ...children) {
  const made = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") made.addEventListener(name, value);
    else made.setAttribute(name, value);
  }
  made.append(...children);
  return made;
}

/** Leave equal text alone: a screen reader repeats a live region whenever it is written. */
export function setText(node, text) {
  if (node.textContent !== text) node.textContent = text;
}

/** A `tone` is `busy`, `good`, `warn` or `bad`, and colours a badge or a message. */
export function setToned(node, text, tone = "") {
  setText(node, text);
  node.dataset.tone = tone;
}

export const optionsFor = (named) => named.map(({ name }) => new Option(name, name));

export const chosenIn = (radioGroup) => radioGroup.querySelector(":checked").value;

export function choose(radioGroup, value) {
  radioGroup.querySelector(`[value="${value}"]`).checked = true;
}

/** Fill each `data-figure` of a list with its text, or a dash. */
export function setFigures(list, figures) {
  for (const node of list.querySelectorAll("[data-figure]")) {
    setText(node, figures[node.dataset.figure] ?? "–");
  }
}

let lastFocused = null;

/** Enable and disable buttons, and pass the focus on if its button is disabled. */
export function setEnabled(states) {
  // While all are disabled the focus falls to the body, and is passed on once one is enabled.
  if (document.activeElement !== document.body) lastFocused = document.activeElement;
  for (const [button, enabled] of states) button.disabled = !enabled;
  if (states.some(([button, enabled]) => button === lastFocused && !enabled)) {
    states
      .find(([button, enabled]) => enabled && button.offsetParent)?.[0]
      .focus({ preventScroll: true });
  }
}

export function saveFile(name, blob) {
  const href = URL.createObjectURL(blob);
  element("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

/** Return a function that has `work` done once before the next frame, however often called. */
export function oncePerFrame(work) {
  let waiting = false;
  return () => {
    if (waiting) return;
    waiting = true;
    requestAnimationFrame(() => {
      waiting = false;
      work();
    });
  };
}
