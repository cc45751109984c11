/** Ready formations of at most eight cubes, and where they fit on a map. */

const PATTERNS = {
  Line: "########",
  Ring: ".##./#..#/#..#/.##.",
  Cross: "#..#/.##./.##./#..#",
  Heart: ".#.#./#.#.#/.#.#./..#..",
  Smile: ".#..#./....../#....#/.####.",
  Corner: "##/#.",
  "Letter T": "#####/..#../..#../..#..",
  "Letter S": ".##/#../.#./..#/##.",
  "Letter W": "#...#/#.#.#/.#.#.",
  "Letter A": ".#./#.#/###/#.#",
  "Letter P": "##./#.#/##./#../#..",
  "Letter L": "#../#../#../#../###",
};

export const SHAPES = Object.entries(PATTERNS).map(([name, pattern]) => {
  const rows = pattern.split("/");
  const cells = rows.flatMap((row, y) =>
    [...row].flatMap((mark, x) => (mark === "#" ? [[x, y]] : [])),
  );
  return { name, cells, width: rows[0].length, height: rows.length };
});

/** Return a shape's cells, as near the middle as walls allow, or null if it fits nowhere. */
export function placeShape({ cells, width, height }, grid) {
  const [spareX, spareY] = [grid.width - width, grid.height - height];
  let [best, least] = [null, Infinity];
  for (let top = 0; top <= spareY; top++) {
    for (let left = 0; left <= spareX; left++) {
      const offCentre = Math.hypot(left - spareX / 2, top - spareY / 2);
      if (offCentre >= least) continue;
      const placed = cells.map(([x, y]) => [left + x, top + y]);
      if (!placed.some((cell) => grid.isWall(cell))) [best, least] = [placed, offCentre];
    }
  }
  return best;
}

export function shapeIcon({ cells, width, height }) {
  const make = (tag, attributes) => {
    const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
    for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
    return made;
  };
  const side = Math.max(width, height, 5);
  const viewBox = [(width - side) / 2, (height - side) / 2, side, side].join(" ");
  const icon = make("svg", { viewBox, "aria-hidden": true });
  for (const [x, y] of cells)
    icon.append(make("rect", { x, y, width: 0.92, height: 0.92, rx: 0.2 }));
  return icon;
}
