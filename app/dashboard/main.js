/** Start the page: sign in, build the views, and stay connected. */

import { call } from "./api/client.js";
import { followEvents } from "./api/events.js";
import { armEmergencyStop } from "./fleet/emergency.js";
import { FleetView } from "./fleet/view.js";
import { PlannerView } from "./planner/view.js";
import { startNavigation } from "./shell/navigation.js";
import { aMoment, reachService, signOut } from "./shell/session.js";
import { startTheme } from "./shell/theme.js";
import { byId, setToned } from "./ui/dom.js";

startTheme();
byId("sign-out").addEventListener("click", signOut);

const { service, demos, examples } = await firstContact();
byId("banner").hidden = true;
if (service.planning_only) {
  setToned(byId("mode"), "Planning only");
  new PlannerView({ examples, demos, limits: service.limits });
  startNavigation(["planner"]);
} else {
  armEmergencyStop();
  const fleet = new FleetView(demos);
  const sendToFleet = async (instance) => {
    await fleet.startInstance(instance);
    location.hash = "#fleet";
  };
  new PlannerView({ examples, demos, limits: service.limits, sendToFleet });
  startNavigation(["fleet", "planner"]);
  await stayConnected(fleet);
}

async function firstContact() {
  for (;;) {
    const service = await reachService();
    try {
      const [demos, examples] = await Promise.all([
        call("GET", "/demos"),
        call("GET", "/examples"),
      ]);
      return { service, demos, examples };
    } catch {
      byId("banner").hidden = false;
      await aMoment();
    }
  }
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
