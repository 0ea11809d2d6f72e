// What the operator's map and the editor's draw alike.

import { setAttributes, shape } from "./dom.js";

// The picture's element is kept, so that the browser does not load it again.
export function drawPicture(svg, camera, { x, y, width, height, cell, version }) {
  const transform = `translate(${camera.toScreen([x, y])}) scale(${camera.scale})`;
  const picture = svg.querySelector("image") ?? shape("image", { preserveAspectRatio: "none" });
  setAttributes(picture, { href: `map.png?${version}`, y: -height, width, height, transform });
  picture.classList.toggle("enlarged", cell * camera.scale > 1.5);
  return picture;
}

export const drawCharger = (pixels) => shape("path", { class: "charger", d: "M3-11-7 2h6l-2 9L7-2H1Z", transform: `translate(${pixels})` });

export const nearest = (things, distance, most) => things
  .map((thing) => [distance(thing), thing]).filter(([gap]) => gap <= most)
  .sort((one, other) => one[0] - other[0])[0]?.[1];
