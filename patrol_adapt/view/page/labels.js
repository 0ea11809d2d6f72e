// The waypoints' names on the map, each put where it covers least.

import { shape } from "./dom.js";

const LINE = 14; // px
const LONGEST_NAME = 24; // letters
const CROWDED = 6; // px of radius below which only a few names are shown
const SIDES = [[0, 1], [0, -1], [1, 0], [-1, 0], [0.8, 0.8], [-0.8, 0.8], [0.8, -0.8], [-0.8, -0.8]];
const ruler = document.createElement("canvas").getContext("2d");

// Dear targets choose first. A name that finds no room is left out until the user zooms in.
export function drawLabels(waypoints, paths, camera, radius, isRoomy) {
  const reach = 1.3 * radius + 2;
  const around = ([x, y], width, height) => [x - width / 2, y - height / 2, x + width / 2, y + height / 2];
  const taken = waypoints.filter((each) => each.attackTime).map(({ x, y }) => around(camera.toScreen([x, y]), 1.7 * reach, 1.7 * reach));
  const isFree = ([left, top, right, bottom]) => left >= 0 && top >= 0 && right <= camera.width && bottom <= camera.height
    && !taken.some((other) => left < other[2] && other[0] < right && top < other[3] && other[1] < bottom);
  ruler.font = `500 12px ${getComputedStyle(document.body).fontFamily}`;
  const named = waypoints.filter((each) => each.attackTime || isRoomy).sort((one, other) => other.cost - one.cost);
  return named.flatMap(({ name, x, y, attackTime }) => {
    const text = name.length > LONGEST_NAME ? `${name.slice(0, LONGEST_NAME - 1)}…` : name;
    const hasWait = attackTime && isRoomy;
    const [width, height] = [6 + Math.max(ruler.measureText(text).width, hasWait ? 44 : 0), LINE * (hasWait ? 2 : 1) + 2];
    const [[cx, cy], gap] = [camera.toScreen([x, y]), attackTime ? reach : 7];
    const free = SIDES.map(([across, down]) => [cx + across * gap + (Math.sign(across) * width) / 2, cy + down * gap + (Math.sign(down) * height) / 2])
      .filter((middle) => isFree(around(middle, width, height)));
    const clear = free.find((middle) => paths.every((path) => distanceToPath(middle, path) > height / 2 + 2));
    const middle = clear ?? (radius < CROWDED ? null : free[0]);
    if (!middle) return [];
    const spacing = radius < CROWDED ? 50 : 2;
    taken.push(around(middle, width + spacing, height + spacing));
    const waitText = hasWait && shape("text", { class: "minor", y: LINE + 12 });
    const drawn = shape("g", { class: "label", transform: `translate(${middle[0]},${middle[1] - height / 2})` },
      shape("rect", { x: -width / 2, width, height, rx: 4 }), shape("text", { class: attackTime ? "" : "minor", y: 12 }, text), waitText || "");
    return [{ name, drawn, waitText }];
  });
}

export function distanceToPath([x, y], path) {
  return Math.min(...path.slice(1).map(([x1, y1], number) => {
    const [x0, y0] = path[number];
    const along = ((x - x0) * (x1 - x0) + (y - y0) * (y1 - y0)) / ((x1 - x0) ** 2 + (y1 - y0) ** 2) || 0;
    const share = Math.min(Math.max(along, 0), 1);
    return Math.hypot(x - x0 - share * (x1 - x0), y - y0 - share * (y1 - y0));
  }));
}
