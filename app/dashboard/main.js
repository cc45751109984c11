/** Start the page: sign in, build the views, and stay connected. */

import { call } from "./api/client.js";
import { followEvents } from "./api/events.js";
import { FleetView } from "./fleet/view.js";
import { PlannerView } from "./planner/view.js";
import { startNavigation } from "./shell/navigation.js";
import { aMoment, reachService, signOut } from "./shell/session.js";
import { startTheme } from "./shell/theme.js";
import { byId, setToned } from "./ui/dom.js";

startTheme();
byId("sign-out").addEventListener("click", signOut);

const { service, demos, examples, shapes } = await firstContact();
const catalogue = { examples, demos, limits: service.limits };
byId("banner").hidden = true;
if (service.planning_only) {
  setToned(byId("mode"), "Planning only");
  new PlannerView(catalogue);
  startNavigation(["planner"]);
} else {
  const fleet = new FleetView({ demos, shapes });
  const sendToFleet = async (instance) => {
    await fleet.start({ instance });
    location.hash = "#fleet";
  };
  new PlannerView({ ...catalogue, sendToFleet });
  startNavigation(["fleet", "show", "present", "planner"]);
  await stayConnected(fleet);
}

async function firstContact() {
  for (;;) {
    const service = await reachService();
    try {
      const [demos, examples, shapes] = await Promise.all([
        call("GET", "/demos"),
        call("GET", "/examples"),
        service.planning_only || call("GET", "/shapes"),
        ...Array.from(document.querySelectorAll("[data-markup]"), loadMarkup),
      ]);
      return { service, demos, examples, shapes };
    } catch {
      byId("banner").hidden = false;
      await aMoment();
    }
  }
}

/** Each view's markup lies beside its code. */
async function loadMarkup(view) {
  const response = await fetch(view.dataset.markup);
  if (!response.ok) throw new Error(response.statusText);
  view.innerHTML = await response.text();
}

async function stayConnected(fleet) {
  for (;;) {
    await followEvents((event) => {
      if (event.event === "snapshot") byId("banner").hidden = true;
      fleet.receive(event);
    });
    byId("banner").hidden = false;
    fleet.loseConnection();
    do await aMoment();
    while (document.hidden);
    const { version, planning_only } = await reachService();
    if (version !== service.version || planning_only) return location.reload();
  }
}
