/** The address's fragment names the view, so Back and bookmarks work. */

import { byId } from "../ui/dom.js";
import { capitalised } from "../ui/words.js";

/** The first of `views` is the default. */
export function startNavigation(views) {
  const show = () => {
    const current = views.find((view) => location.hash === `#${view}`) ?? views[0];
    for (const view of views) {
      byId(`${view}-view`).hidden = view !== current;
      byId(`${view}-link`).hidden = false;
      byId(`${view}-link`).ariaCurrent = view === current ? "page" : null;
    }
    document.title = `${capitalised(current)} · TSWAP Fleet`;
  };
  addEventListener("hashchange", show);
  show();
}
