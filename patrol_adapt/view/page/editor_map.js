// The draft over its map, and what clicking and dragging do to it.

import { createCamera } from "./camera.js";
import { $, shape } from "./dom.js";
import { distanceToPath, drawLabels } from "./labels.js";
import { drawCharger, drawPicture, nearest } from "./marks.js";
import { corridorKey, exposureColour } from "./words.js";

const RADIUS = 9; // px of a valuable's disc
const REACH = 11; // px within which a pointer is on something

export function createEditorMap(editor) {
  const [area, svg] = [$("map"), $("site-layer")];
  const camera = createCamera(area, { onMove: () => requestAnimationFrame(show), onPoint() {}, onClick, onGrab });
  let [outline, joining, dragged, home] = [[], null, null, null];
  const at = (point) => camera.toScreen(point.name === dragged?.name ? dragged.to : [point.x, point.y]);
  const gapTo = (pixels) => (place) => Math.hypot(place[0] - pixels[0], place[1] - pixels[1]);

  function corridors() {
    const points = new Map(editor.draft.points.map((point) => [point.name, point]));
    return editor.draft.corridors.map((corridor) => {
      const key = corridorKey(corridor.ends);
      const [start, end] = corridor.ends.map((name) => at(points.get(name)));
      return { ...corridor, key, pixels: [start, ...(dragged?.key === key ? dragged.via : corridor.via).map(camera.toScreen), end] };
    });
  }

  function show() {
    const { draft, estimate, picture, chosen } = editor;
    if (!draft) return;
    camera.frame(home ??= [...picture.explored, ...draft.points.map(({ x, y }) => [x, y])], 16);
    const [ways, places] = [corridors(), new Map(draft.points.map((point) => [point.name, at(point)]))];
    const [exposures, routes] = [new Map(estimate?.exposures), new Map(estimate?.routes?.map(([ends, share]) => [corridorKey(ends), share]))];
    const targets = draft.points.filter((point) => point.attackTime);
    const highest = Math.max(...targets.map(({ cost }) => cost));
    const circle = (className, [cx, cy], r, more) => shape("circle", { class: className, cx, cy, r, ...more });
    const line = (className, pixels, more) => shape("polyline", { class: className, points: pixels.join(" "), ...more });
    const named = draft.points.filter((each) => each.attackTime || each.charger || each.parking || each.name === chosen.point);
    const weakest = estimate?.exposure > 0 && places.get(estimate.target);
    svg.replaceChildren(
      drawPicture(svg, camera, picture),
      ...draft.keepOut.map((corners, number) => shape("polygon", { class: number === chosen.area ? "area chosen" : "area", points: corners.map(camera.toScreen).join(" ") })),
      ...ways.filter(({ key }) => routes.has(key)).map(({ key, pixels }) => line("route", pixels, { "stroke-width": 4 + 8 * routes.get(key) })),
      ...ways.map(({ key, pixels, closed }) => line(`corridor ${closed ? "closed" : ""} ${key === chosen.corridor ? "chosen" : ""}`, pixels, { "data-key": key })),
      ...targets.map(({ name, seenFrom }) => shape("path", {
        class: name === chosen.point ? "views pointed" : "views", d: seenFrom.map((from) => `M${places.get(from)}L${places.get(name)}`).join(""),
      })),
      ...drawLabels(named, ways.map(({ pixels }) => pixels), camera, RADIUS, false).map(({ drawn }) => drawn),
      ...(weakest ? [circle("halo", weakest, 2.2 * RADIUS)] : []),
      ...draft.points.map(({ name, attackTime }) => (attackTime
        ? circle("disc", places.get(name), RADIUS, { "data-name": name, fill: exposures.has(name) ? exposureColour(exposures.get(name) / highest || 0) : "#c3cad4" })
        : circle("waypoint", places.get(name), 4, { "data-name": name }))),
      ...draft.points.filter((each) => each.charger).map(({ name }) => drawCharger(places.get(name))),
      ...draft.points.filter((each) => each.parking).map(({ name }) => shape("text", { class: "parking", transform: `translate(${places.get(name)})`, y: -7 }, "P")),
      ...[joining ?? chosen.point].filter((name) => places.has(name)).map((name) => circle("ring", places.get(name), RADIUS + 4)),
      line("area", outline.map(camera.toScreen)),
      ...[...outline.map(camera.toScreen), ...(ways.find(({ key }) => key === chosen.corridor)?.pixels.slice(1, -1) ?? [])].map((place) => circle("corner", place, 5)),
    );
  }

  const pointAt = (pixels, points = editor.draft.points) => nearest(points, (point) => gapTo(pixels)(at(point)), REACH);
  const corridorAt = (pixels) => nearest(corridors(), (each) => distanceToPath(pixels, each.pixels), REACH);

  function onClick(pixels) {
    const { tool } = editor;
    if (tool === "select") select(pixels);
    else if (tool === "join") join(pointAt(pixels, editor.draft.points.filter((each) => each.isWaypoint))?.name);
    else if (tool === "keep_out") addCorner(pixels);
    else if (pointAt(pixels)?.attackTime && tool === "valuable") select(pixels);
    else {
      editor.change({ action: "add", kind: tool, at: camera.toMetres(pixels) }, (draft, before) => {
        const old = new Set(before.points.map(({ name }) => name));
        editor.chosen = { point: draft.points.find(({ name }) => name.startsWith(tool) && !old.has(name))?.name };
      });
    }
  }

  function select(pixels) {
    const [point, corridor] = [pointAt(pixels), corridorAt(pixels)];
    const number = [...svg.querySelectorAll("polygon")].findLastIndex((each) => each.isPointInFill(new DOMPoint(...pixels)));
    editor.choose(point ? { point: point.name } : corridor ? { corridor: corridor.key } : number < 0 ? {} : { area: number });
  }

  function join(name) {
    if (joining && name && name !== joining) editor.change({ action: "join", ends: [joining, name] });
    joining = joining ? null : name;
    show();
  }

  function addCorner(pixels) {
    if (outline.length > 2 && gapTo(pixels)(camera.toScreen(outline[0])) <= REACH) {
      editor.change({ action: "keep_out", corners: outline.splice(0) });
    } else outline.push(camera.toMetres(pixels));
    show();
  }

  // What a drag from here does, if it does not move the map.
  function onGrab(pixels) {
    if (["join", "keep_out"].includes(editor.tool)) return null;
    const [point, corridor] = [pointAt(pixels), corridorAt(pixels)];
    if (point) return drag((to) => ({ name: point.name, to }), ({ name, to }) => ({ action: "move", name, at: to }));
    if (!corridor || corridor.key !== editor.chosen.corridor) return null;
    const { key, ends, via, pixels: path } = corridor;
    const corner = nearest([...via.keys()], (number) => gapTo(pixels)(path[number + 1]), REACH);
    const leg = nearest([...path.keys()].slice(0, -1), (number) => distanceToPath(pixels, path.slice(number, number + 2)), Infinity);
    const bent = (to) => ({ key, via: [...via.slice(0, corner ?? leg), to, ...via.slice(corner === undefined ? leg : corner + 1)] });
    return drag(bent, (last) => ({ action: "bend", ends, via: last.via }));
  }

  const drag = (previewOf, changeOf) => ({
    move(pixels) {
      dragged = previewOf(camera.toMetres(pixels));
      show();
    },
    end(isDropped) {
      if (dragged && isDropped) editor.change(changeOf(dragged));
      dragged = null;
      if (!isDropped) show();
    },
  });

  function abandon() {
    [outline, joining] = [[], null];
    show();
  }

  return { show, abandon };
}
