/** Light or dark: the system's choice until the user makes one. Boards hear `themechange`. */

import { byId } from "../ui/dom.js";

const KEY = "tswap-theme";

export function startTheme() {
  const system = matchMedia("(prefers-color-scheme: dark)");
  const button = byId("theme");
  let chosen = remembered((storage) => storage.getItem(KEY));
  const current = () => chosen ?? (system.matches ? "dark" : "light");
  const other = () => (current() === "dark" ? "light" : "dark");
  const apply = () => {
    document.documentElement.dataset.theme = current();
    button.setAttribute("aria-label", `Use the ${other()} theme`);
    dispatchEvent(new Event("themechange"));
  };
  button.addEventListener("click", () => {
    chosen = other();
    remembered((storage) => storage.setItem(KEY, chosen));
    apply();
  });
  system.addEventListener("change", apply);
  apply();
}

/** A browser may forbid storage; the choice then lasts as long as the page. */
function remembered(use) {
  try {
    return use(localStorage);
  } catch {
    return null;
  }
}
