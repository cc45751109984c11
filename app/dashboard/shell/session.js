/** Reaching the server, and signing in if it asks for a token. */

import { call, request } from "../api/client.js";
import { byId, setText } from "../ui/dom.js";

const RETRY_MS = 1000;
const PATIENCE_MS = 4000;

export const aMoment = () => new Promise((resolve) => setTimeout(resolve, RETRY_MS));

/** Resolve with the server's description of itself, once it answers and lets us in. */
export async function reachService() {
  let token = takeTokenFromAddress();
  const service = await describeService();
  if (!service.signed_in) {
    byId("banner").hidden = true;
    while (!(await signIn(token ?? (await askForToken())))) token = null;
    byId("sign-in").hidden = true;
  }
  byId("sign-out").hidden = !service.token_required;
  return service;
}

export async function signOut() {
  // Whether or not that worked, the fresh page shows where things stand.
  await Promise.allSettled([request("DELETE", "/session")]);
  location.reload();
}

async function describeService() {
  for (;;) {
    try {
      return await call("GET", "/service", undefined, { signal: AbortSignal.timeout(PATIENCE_MS) });
    } catch {
      byId("banner").hidden = false;
      await aMoment();
    }
  }
}

/** The server prints its address with `#token=`. A fragment is never sent, so no log has it. */
function takeTokenFromAddress() {
  const written = location.hash.match(/^#token=(.+)/)?.[1];
  if (written === undefined) return null;
  history.replaceState(null, "", location.pathname);
  return new URLSearchParams(`token=${written.replaceAll("+", "%2B")}`).get("token");
}

function askForToken() {
  const [form, field] = [byId("sign-in"), byId("token")];
  form.hidden = false;
  field.focus();
  return new Promise((resolve) => {
    form.onsubmit = (event) => {
      event.preventDefault();
      resolve(field.value.trim());
      form.reset();
    };
  });
}

async function signIn(token) {
  try {
    await request("POST", "/session", { token });
    setText(byId("sign-in-error"), "");
    return true;
  } catch (error) {
    setText(byId("sign-in-error"), error.message);
    return false;
  }
}
