/** Mouse, touch and keys on a board. */

const DRAG_FROM_PIXELS = 5;
const PAN_PIXELS = 60;
const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };
export const ZOOM_STEP = 1.5;

export function listenToPointers(surface, board) {
  const pointers = new Map();
  let gesture = null;
  const locate = (event) => {
    const box = surface.getBoundingClientRect();
    return [event.clientX - box.left, event.clientY - box.top];
  };

  surface.addEventListener("pointerdown", (event) => {
    const at = locate(event);
    surface.setPointerCapture(event.pointerId);
    pointers.set(event.pointerId, at);
    if (pointers.size > 1 || event.button !== 0) gesture = "pan";
    else gesture = board.tool === "paint" ? "paint" : "click";
    if (gesture === "paint") board.touch(at);
  });

  surface.addEventListener("pointermove", (event) => {
    const at = locate(event);
    const from = pointers.get(event.pointerId);
    board.hover(at);
    if (!from || (gesture === "click" && distance(from, at) < DRAG_FROM_PIXELS)) return;
    pointers.set(event.pointerId, at);
    if (gesture === "paint") return paintAlong(board, from, at);
    gesture = "pan";
    const other = [...pointers.values()].find((point) => point !== at);
    board.moveCamera((camera) => {
      if (other) camera.zoom(distance(at, other) / (distance(from, other) || 1), ...other);
      else camera.pan(at[0] - from[0], at[1] - from[1]);
    });
  });

  surface.addEventListener("pointerup", (event) => {
    if (pointers.delete(event.pointerId) && gesture === "click") board.touch(locate(event));
  });
  surface.addEventListener("pointercancel", (event) => pointers.delete(event.pointerId));
  surface.addEventListener("pointerleave", () => board.hover(null));

  const zoomByWheel = (event) => {
    event.preventDefault();
    const pixels = event.deltaY * (event.deltaMode === WheelEvent.DOM_DELTA_PIXEL ? 1 : 30);
    board.moveCamera((camera) => camera.zoom(Math.exp(-pixels / 400), ...locate(event)));
  };
  surface.addEventListener("wheel", zoomByWheel, { passive: false });
}

export function listenToKeys(surface, board) {
  surface.addEventListener("keydown", (event) => {
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    const { key } = event;
    const arrow = ARROWS[key];
    if (arrow && event.shiftKey) {
      board.moveCamera((camera) => camera.pan(-arrow[0] * PAN_PIXELS, -arrow[1] * PAN_PIXELS));
    } else if (arrow) board.moveCursor(...arrow);
    else if (key === "Enter" || key === " ") board.touchCursor();
    else if (key === "+" || key === "=") board.moveCamera((camera) => camera.zoom(ZOOM_STEP));
    else if (key === "-") board.moveCamera((camera) => camera.zoom(1 / ZOOM_STEP));
    else if (key === "0") board.moveCamera((camera) => camera.fit());
    else return;
    event.preventDefault();
  });
}

const distance = ([x, y], [toX, toY]) => Math.hypot(toX - x, toY - y);

/** A quick stroke skips cells between its events, so touch every point along it. */
function paintAlong(board, from, to) {
  const steps = Math.ceil((2 * distance(from, to)) / board.camera.scale);
  for (let step = 1; step <= steps; step++) {
    const at = from.map((value, axis) => value + ((to[axis] - value) * step) / steps);
    board.touch(at, { dragged: true });
  }
}
