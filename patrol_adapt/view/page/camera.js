// Which part of the site the map shows: dragging, the wheel, two fingers and the buttons.

import { $ } from "./dom.js";

const MOST_ZOOM = 60;
const SLIP = 6; // px that a pointer may move in a click

// `onMove` is called when the picture has to be drawn again, and the others with pixels.
// If `onGrab` returns a drag, with `move` and `end`, that takes the pointer in place of the camera.
export function createCamera(area, { onMove, onPoint, onClick, onGrab }) {
  let [zoom, centre, home, places] = [1, null, null, []];
  const pointers = new Map();
  let [travelled, drag] = [0, null];

  const camera = {
    scale: 1, // px per metre
    width: 0,
    height: 0,
    toScreen([x, y]) {
      const [cx, cy] = centre ?? home;
      return [camera.width / 2 + (x - cx) * camera.scale, camera.height / 2 - (y - cy) * camera.scale];
    },
    toMetres([x, y]) {
      const [cx, cy] = centre ?? home;
      return [cx + (x - camera.width / 2) / camera.scale, cy - (y - camera.height / 2) / camera.scale];
    },
    // Brings a place to the middle.
    goTo(pixels, factor) {
      move(pixels, [camera.width / 2, camera.height / 2], factor);
    },
    // Unzoomed, it shows all these points with a margin in pixels.
    frame(points, margin) {
      const [xs, ys] = [0, 1].map((axis) => points.map((point) => point[axis]).sort((a, b) => a - b));
      const across = (pixels, sorted) => Math.max(pixels - 2 * margin, 1) / Math.max(sorted.at(-1) - sorted[0], 1);
      [camera.width, camera.height] = [area.clientWidth, area.clientHeight];
      places = points;
      home = [(xs[0] + xs.at(-1)) / 2, (ys[0] + ys.at(-1)) / 2];
      camera.scale = zoom * Math.min(across(camera.width, xs), across(camera.height, ys));
    },
  };

  // The place under `from` ends up under `to`.
  function move(from, to, factor) {
    if (!home) return;
    const offset = ([x, y]) => [(x - camera.width / 2) / camera.scale, (camera.height / 2 - y) / camera.scale];
    const held = offset(from).map((metres, axis) => metres + (centre ?? home)[axis]);
    const next = Math.min(Math.max(zoom * factor, 1), MOST_ZOOM);
    [camera.scale, zoom] = [(camera.scale * next) / zoom, next];
    centre = zoom > 1 ? offset(to).map((metres, axis) => held[axis] - metres) : null;
    area.classList.toggle("zoomed", zoom > 1);
    onMove();
  }

  function place(event) {
    const box = area.getBoundingClientRect();
    return [event.clientX - box.left, event.clientY - box.top];
  }

  const distance = (one, other) => Math.hypot(one[0] - other[0], one[1] - other[1]);
  const middle = (one, other) => [(one[0] + other[0]) / 2, (one[1] + other[1]) / 2];

  area.onpointerdown = (event) => {
    if (event.target.closest("button") || event.button) return;
    area.setPointerCapture(event.pointerId);
    pointers.set(event.pointerId, place(event));
    travelled = pointers.size > 1 ? Infinity : 0;
    drag?.end(false);
    drag = travelled ? null : onGrab?.(place(event));
  };
  area.onpointermove = (event) => {
    const [from, to] = [pointers.get(event.pointerId), place(event)];
    if (!from) return onPoint(event.target.closest("button") ? null : to);
    const other = [...pointers.values()].find((each) => each !== from);
    pointers.set(event.pointerId, to);
    travelled += distance(from, to);
    if (other) move(middle(from, other), middle(to, other), distance(to, other) / distance(from, other) || 1);
    else if (travelled > SLIP && drag) drag.move(to);
    else if (travelled > SLIP) move(from, to, 1);
  };
  area.onpointerup = area.onpointercancel = (event) => {
    pointers.delete(event.pointerId);
    drag?.end(event.type === "pointerup");
    drag = null;
  };
  area.onpointerleave = () => onPoint(null);
  area.onclick = (event) => travelled <= SLIP && !event.target.closest("button") && onClick(place(event));
  area.addEventListener("wheel", (event) => {
    event.preventDefault();
    move(place(event), place(event), Math.exp(-event.deltaY / (event.deltaMode ? 12 : 400)));
  }, { passive: false });
  // The middle of a site may be empty, so the buttons zoom on the place nearest to it.
  for (const [id, factor] of [["zoom-in", 1.6], ["zoom-out", 1 / 1.6], ["zoom-fit", 0]]) {
    $(id).onclick = () => {
      const to = [camera.width / 2, camera.height / 2];
      const [nearest = to] = places.map(camera.toScreen).sort((one, other) => distance(one, to) - distance(other, to));
      move(nearest, to, factor);
    };
  }
  return camera;
}
