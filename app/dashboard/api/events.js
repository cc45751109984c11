/** The fleet's event stream, watched for silence. */

import { address } from "./client.js";

// The server sends a heartbeat every second.
const SILENCE_MS = 3500;
// A browser allows six connections to a server, and the emergency stop must find one free.
const HIDDEN_MS = 10_000;

/** Pass each event on. Resolve when the stream breaks, falls silent, or goes long unseen. */
export function followEvents(onEvent) {
  return new Promise((resolve) => {
    const source = new EventSource(address("/events"));
    let watchdog = setTimeout(end, SILENCE_MS);
    let lastSeen = performance.now();
    function end() {
      clearTimeout(watchdog);
      source.close();
      resolve();
    }
    source.onerror = end;
    source.onmessage = ({ data }) => {
      clearTimeout(watchdog);
      watchdog = setTimeout(end, SILENCE_MS);
      onEvent(JSON.parse(data));
      if (!document.hidden) lastSeen = performance.now();
      else if (performance.now() - lastSeen > HIDDEN_MS) end();
    };
  });
}
