/** The address's fragment names the view, so Back and bookmarks work. */

import { byId } from "../ui/dom.js";
import { capitalised } from "../ui/words.js";

export const currentView = () => document.body.dataset.view;

/** Each part of the page lists its views in `data-views`. The first of `views` is the default. */
export function startNavigation(views) {
  const show = () => {
    const current = views.find((view) => location.hash === `#${view}`) ?? views[0];
    document.body.dataset.view = current;
    for (const part of document.querySelectorAll("[data-views]")) {
      part.hidden = !part.dataset.views.split(" ").includes(current);
    }
    for (const view of views) {
      byId(`${view}-link`).hidden = false;
      byId(`${view}-link`).ariaCurrent = view === current ? "page" : null;
    }
    document.title = `${capitalised(current)} · TSWAP Fleet`;
    dispatchEvent(new Event("viewchange"));
  };
  addEventListener("hashchange", show);
  show();
}
