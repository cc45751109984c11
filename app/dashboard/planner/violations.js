/** The rules that an opened plan breaks: as a list, and as marks on the map. */

import { byId, element, setText } from "../ui/dom.js";
import { capitalised, count, placeName, plural } from "../ui/words.js";

/** List a solve's violations, if it has any. A click on one goes to `onChoose`. */
export function listViolations(summary, onChoose) {
  const { violations = [], violation_count: total = 0 } = summary ?? {};
  const item = (violation) =>
    element(
      "li",
      {},
      element("button", { click: () => onChoose(violation) }, capitalised(violation.message)),
    );
  const shown = total > violations.length ? `, ${count(violations.length)} listed` : "";
  byId("violations-card").hidden = total === 0;
  setText(byId("violations-title"), plural(total, "violation") + shown);
  byId("violations").replaceChildren(...violations.map(item));
}

/** A mark rings a `node`. It has its `words` beside it at its `time`, or always if it has none. */
export const violationMarks = (violations = []) =>
  violations.map(({ cell, rule, time }) => ({ node: cell, words: rule, time: time ?? null }));

export const errorMarks = (cell) =>
  cell ? [{ node: cell, words: placeName(cell), time: null }] : [];
