// The site over its map. It is laid out in pixels, so signs and names keep their size in a zoom.

import { createCamera } from "./camera.js";
import { $, setAttributes, setText, shape, toast } from "./dom.js";
import { distanceToPath, drawLabels } from "./labels.js";
import { drawCharger, drawPicture, nearest } from "./marks.js";
import { createRobots } from "./robots.js";
import { corridorKey, corridorName, exposureColour, exposureScale, figure } from "./words.js";

const RADII = [3.5, 17]; // px of a target's disc, in a crowded site and in a roomy one
const ROOMY = 12; // px of radius from which a disc holds its figure, and a label the wait
const REACH = 14; // px within which a pointer is on a corridor
const SOON = 3600; // s within which a coming change is marked
const SIGNS = { closed: "M-5.5 0H5.5", coming: "M0-5V0H4" };

export function createMap(patrol, steering, orders) {
  const [area, svg] = [$("map"), $("site-layer")];
  const camera = createCamera(area, { onMove, onPoint, onClick });
  const robots = createRobots(patrol, camera);
  let laidOut = [], corridors = [], targets = new Map(), halo, opening, radius, pointed, found = {};
  $("legend").style.setProperty("--scale", exposureScale);

  function onMove() {
    if (laidOut.length) requestAnimationFrame(show);
    laidOut = [];
  }

  function show() {
    const soon = patrol.pending.filter(({ at }) => at < patrol.now + SOON);
    const subject = [patrol.site, patrol.map, patrol.pending, soon.length, area.clientWidth, area.clientHeight];
    if (subject.some((each, number) => each !== laidOut[number])) layOut(soon);
    laidOut = subject;
    patrol.targetList.forEach(showTarget);
    showAttack(patrol.risk?.peak > 0 && patrol.risk);
    for (const { drawn, key } of corridors) drawn.classList.toggle("chosen", key === (steering?.chosenCorridor() || found.corridor));
    robots.show();
  }

  function layOut(pending) {
    const { site, map } = patrol;
    const metres = new Map(site.waypoints.map(({ name, x, y }) => [name, [x, y]]));
    const paths = site.corridors.map(({ ends, via }) => [metres.get(ends[0]), ...via, metres.get(ends[1])]);
    const points = [...metres.values(), ...paths.flat(), ...site.targets.map(({ x, y }) => [x, y])];
    const room = Math.min(area.clientWidth, area.clientHeight);
    camera.frame([...points, ...surroundings(points, map)], map ? 0.04 * room : 16 + 0.06 * room);
    const places = patrol.targetList.map(({ x, y }) => camera.toScreen([x, y]));
    radius = Math.min(Math.max(0.3 * usualGap(places), RADII[0]), RADII[1], room / 26);
    area.classList.toggle("crowded", radius < ROOMY / 2);
    svg.style.setProperty("--stroke", Math.max(1.5, radius / 4.5));
    const coming = new Set(pending.flatMap(({ edges }) => edges.map(({ ends }) => corridorKey(ends))));
    corridors = site.corridors.map((corridor, number) => {
      const pixels = paths[number].map(camera.toScreen);
      const key = corridorKey(corridor.ends);
      const kind = corridor.closed ? "closed" : coming.has(key) ? "coming" : "";
      const line = shape("polyline", { class: `corridor ${kind}`, points: pixels.join(" "), "data-key": key });
      return { corridor, key, kind, pixels, drawn: line, title: corridorName(corridor.ends) };
    });
    targets = new Map(patrol.targetList.map((target, number) => [target.name, drawTarget(target, places[number], metres)]));
    const plain = site.waypoints.filter((each) => !each.isTarget);
    const labels = drawLabels([...site.targets, ...plain], corridors.map((each) => each.pixels), camera, radius, radius >= ROOMY);
    for (const { name, waitText } of labels) if (waitText) targets.get(name).waitText = waitText;
    [halo, opening] = [shape("circle", { class: "halo" }), shape("polyline", { class: "opening" })];
    svg.replaceChildren(
      ...(map ? [drawPicture(svg, camera, map)] : []), opening, ...corridors.map((each) => each.drawn), ...labels.map((each) => each.drawn), halo,
      ...[...targets.values()].map((each) => each.views), ...plain.map(drawWaypoint),
      ...[...targets.values()].map((each) => each.drawn),
      ...site.waypoints.filter((each) => each.charger)
        .map(({ x, y, isTarget }) => drawCharger(camera.toScreen([x, y]).map((pixels) => pixels - (isTarget ? radius : 0)))),
      ...corridors.filter((each) => each.kind).map(drawSign),
      ...(targets.has(found.target) ? [shape("circle", { class: "found", r: 1.3 * radius + 12, transform: `translate(${targets.get(found.target).place})` })] : []),
    );
    setText($("legend-top"), figure(site.highestCost));
  }

  function drawWaypoint({ x, y }) {
    return shape("circle", { class: "waypoint", r: Math.max(2, radius / 3.5), transform: `translate(${camera.toScreen([x, y])})` });
  }

  function drawSign({ kind, pixels }) {
    const half = (pixels.length - 1) / 2;
    const middle = [0, 1].map((axis) => (pixels[Math.floor(half)][axis] + pixels[Math.ceil(half)][axis]) / 2);
    const transform = `translate(${middle}) scale(${radius < ROOMY ? 0.8 : 1.1})`;
    return shape("g", { class: `sign ${kind}`, transform }, shape("circle", { r: 10 }), shape("path", { d: SIGNS[kind] }));
  }

  function drawTarget({ name, seenFrom }, place, metres) {
    const views = shape("path", { class: "views", d: seenFrom.map((from) => `M${camera.toScreen(metres.get(from))}L${place}`).join("") });
    const ring = { r: 1.18 * radius + 0.5, "stroke-width": 0.22 * radius + 0.5 };
    const disc = shape("circle", { r: radius });
    const wait = shape("circle", { ...ring, pathLength: 40 });
    const text = shape("text", { class: "figure" });
    const drawn = shape("g", { transform: `translate(${place})` }, shape("circle", { class: "track", ...ring }), disc, wait, text);
    return { name, place, drawn, views, disc, wait, text, title: name };
  }

  function showTarget({ name, exposure, wait, attackTime, isOverdue, waitText }) {
    const target = targets.get(name);
    const share = exposure / patrol.site.highestCost || 0;
    const isKnown = exposure !== undefined;
    setAttributes(target.disc, { class: name === patrol.risk?.target ? "disc worst" : "disc", fill: isKnown ? exposureColour(share) : "#c3cad4" });
    target.views.classList.toggle("worst", name === patrol.risk?.target);
    const filled = Math.min(40, Math.ceil((40 * (wait ?? 0)) / attackTime));
    setAttributes(target.wait, { class: isOverdue ? "wait overdue" : "wait", "stroke-dasharray": `${filled} 40` });
    if (radius >= ROOMY) {
      setAttributes(target.text, { fill: share > 0.6 ? "#fff" : "#17202c" });
      setText(target.text, !isKnown ? "?" : exposure > 999 ? "" : `${Math.ceil(exposure)}`);
    }
    if (target.waitText) setText(target.waitText, waitText);
    target.title = `${name}: exposure ${isKnown ? figure(exposure) : "unknown"}, last visit ${waitText}`;
  }

  function showAttack(risk) {
    const [cx, cy] = (risk && targets.get(risk.target)?.place) || [];
    setAttributes(halo, cx === undefined ? { r: 0 } : { cx, cy, r: 1.3 * radius + 8 });
    const key = risk && corridorKey(risk.move);
    setAttributes(opening, { points: corridors.find((each) => each.key === key)?.pixels.join(" ") ?? "" });
  }

  // A target wins within its own ring, and else the nearest corridor within reach.
  function find(point) {
    return nearest([...targets.values()], ({ place }) => distanceToPath(point, [place, place]), 1.3 * radius + 1)
      ?? nearest(corridors, ({ pixels }) => distanceToPath(point, pixels), REACH);
  }

  function onPoint(point) {
    pointed?.drawn.classList.remove("pointed");
    pointed?.views?.classList.remove("pointed");
    pointed = point && find(point);
    pointed?.views?.classList.add("pointed");
    area.title = pointed?.title ?? "";
    area.classList.toggle("pointing", Boolean(pointed && steering));
    if (steering) pointed?.drawn.classList.add("pointed");
  }

  function onClick(point) {
    const hit = find(point);
    if (orders.takesClick(hit?.name ? { place: hit.name } : { position: camera.toMetres(point) })) return;
    if (hit && !steering) toast(hit.title);
    else if (hit?.corridor) steering.corridor(hit.corridor, hit.corridor.open ? "close" : "open");
    else if (hit) steering.cost(hit.name);
  }

  // A crowded site is zoomed until its names show.
  function bringUp(thing, pixels) {
    found = thing;
    camera.goTo(pixels, radius < ROOMY ? (1.3 * ROOMY) / radius : 1);
    area.scrollIntoView({ block: "nearest" });
  }

  return {
    show,
    findTarget: (name) => bringUp({ target: name }, targets.get(name).place),
    findCorridor: (key) => bringUp({ corridor: key }, corridors.find((each) => each.key === key).pixels[0]),
  };
}

// The map's corners, pulled in so that a large map does not make the site small.
function surroundings(points, map) {
  if (!map) return [];
  const [xs, ys] = [0, 1].map((axis) => points.map((point) => point[axis]).sort((a, b) => a - b));
  const slack = 0.2 * Math.max(xs.at(-1) - xs[0], ys.at(-1) - ys[0]);
  const within = (value, sorted) => Math.min(Math.max(value, sorted[0] - slack), sorted.at(-1) + slack);
  return [[0, 0], [map.width, 0], [0, map.height], [map.width, map.height]]
    .map(([u, v]) => [within(map.x + u, xs), within(map.y + v, ys)]);
}

// The distance to the nearest neighbour that three in four places have at least.
function usualGap(places) {
  const sample = places.filter((_, number) => number % Math.ceil(places.length / 200) === 0);
  const gaps = sample.map(([x, y]) => Math.min(...places.map(([u, v]) => Math.hypot(x - u, y - v) || Infinity)));
  return gaps.sort((a, b) => a - b)[Math.floor(gaps.length / 4)];
}
