// The robots on the map. They are a layer of their own, so moving them repaints nothing else.

import { $, element, shape, syncList } from "./dom.js";
import { isUnheard } from "./words.js";

const LONGEST_GLIDE = 1500; // ms; a robot reports at least once a second
const STILL = matchMedia("(prefers-reduced-motion)");

// A robot glides to its newest pose in the time since the one before, and never beyond it.
export function createRobots(patrol, camera) {
  const layer = $("robot-layer");
  let isMoving = false;

  function create({ name, pose }) {
    const arrow = shape("svg", { viewBox: "-14 -14 28 28" }, shape("circle", { r: 12 }), shape("path", { d: "M7 0-5 5.5-2.5 0-5-5.5Z" }));
    const marker = element("div", "robot", arrow, element("span", "", name));
    return Object.assign(marker, { from: pose, to: pose, began: 0, glide: 0 });
  }

  function update(marker, { pose, leftOut, heard }) {
    marker.classList.toggle("left-out", Boolean(leftOut) || isUnheard(heard, patrol.now));
    if (String(pose) === String(marker.to)) return;
    const now = performance.now();
    const glide = patrol.isJump || STILL.matches ? 0 : Math.min(now - marker.began, LONGEST_GLIDE);
    Object.assign(marker, { from: poseOf(marker, now), to: pose, began: now, glide });
  }

  function poseOf({ from, to, began, glide }, now) {
    const share = now < began + glide ? (now - began) / glide : 1;
    const turn = Math.atan2(Math.sin(to[2] - from[2]), Math.cos(to[2] - from[2]));
    return [to[0] - from[0], to[1] - from[1], turn].map((change, n) => from[n] + share * change);
  }

  function place() {
    const now = performance.now();
    for (const marker of layer.children) {
      const pose = poseOf(marker, now);
      const [x, y] = camera.toScreen(pose);
      marker.style.transform = `translate(${x.toFixed(1)}px, ${y.toFixed(1)}px)`;
      marker.firstChild.style.transform = `rotate(${(-pose[2]).toFixed(2)}rad)`;
    }
    return [...layer.children].some(({ began, glide }) => now < began + glide);
  }

  function animate() {
    isMoving = place();
    if (isMoving) requestAnimationFrame(animate);
  }

  function show() {
    syncList(layer, patrol.robots.filter((robot) => robot.pose), (robot) => robot.name, create, update);
    if (isMoving) place();
    else animate();
  }

  return { show };
}
