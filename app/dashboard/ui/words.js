/** Numbers and places as people read them. */

export const count = (number) => number?.toLocaleString("en");

export const plural = (number, noun) => `${count(number)} ${noun}${number === 1 ? "" : "s"}`;

export function seconds(value) {
  if (typeof value !== "number") return undefined;
  if (value < 600) return `${value.toFixed(1)} s`;
  const minutes = Math.floor(value / 60);
  return minutes < 60 ? `${minutes} min` : `${Math.floor(minutes / 60)} h ${minutes % 60} min`;
}

export function duration(value) {
  if (!(value < 1)) return seconds(value);
  return `${(value * 1000).toFixed(value < 0.01 ? 1 : 0)} ms`;
}

export const moment = (iso) =>
  new Date(iso).toLocaleString([], {
    month: "short",
    day: "numeric",
    hour: "numeric",
    minute: "2-digit",
  });

export const placeName = (node) => (Array.isArray(node) ? `(${node[0]}, ${node[1]})` : node);

export const together = (words) => new Intl.ListFormat("en-GB").format(words);

export const capitalised = (text) => text.charAt(0).toUpperCase() + text.slice(1);
