// The figures and the lists beside the map.

import { $, button, element, setText, syncList } from "./dom.js";
import { isFound } from "./search.js";
import { attackWords, clockTime, corridorName, duration, exposureColour, figure, isUnheard, pendingText } from "./words.js";

const MODES = { waiting: "waiting", joining: "joining the patrol", returning: "turning back" };
const VISIBLE = 0.02; // of the highest cost; a smaller rise would hardly change a disc's colour
let listedSite;

export function showPanels(patrol, steering, map) {
  showRisk(patrol);
  showAlarms(patrol);
  showPending(patrol, steering);
  showRobots(patrol, steering);
  showTargets(patrol, steering, map);
  if (listedSite !== patrol.site) showCorridors((listedSite = patrol.site), steering);
}

function setShare(target, name, share) {
  target.style.setProperty(name, `${Math.min(100, 100 * share || 0).toFixed(1)}%`);
}

function showRisk({ site, risk: known, silence }) {
  const risk = silence ? null : known;
  $("risk").classList.toggle("behind", Boolean(risk && !risk.isCurrent));
  setText($("risk-note"), risk && !risk.isCurrent ? "from before the last change" : "");
  setText($("exposure"), risk ? figure(risk.peak) : "?");
  const settling = risk && risk.peak - risk.settled > 0.15 ? `, and ${figure(risk.settled)} once settled` : "";
  setText($("exposure-bound"), risk?.isBound && risk.peak > 0 ? "at most" : "");
  setText($("exposure-of"), risk ? `of ${figure(site.highestCost)}${settling}` : "unknown");
  setShare($("gauge-now"), "width", risk?.peak / site.highestCost);
  setShare($("gauge-settled"), "width", risk?.settled / site.highestCost);
  setText($("attack"), risk ? attackText(risk) : "");
}

function attackText({ peak, isBound, target, caught, robot, move }) {
  const start = move.length && move[0] !== move[1] && caught ? `, begun as ${robot} leaves ${move[0]} for ${move[1]}` : "";
  return attackWords(peak, target, caught, { start, isBound });
}

function showAlarms({ alarms, span }) {
  const damage = (span?.warnings ?? []).map((text) => ({ level: "warn", title: "The recording", text }));
  const all = [...alarms, ...damage];
  $("alarms-card").hidden = !all.length;
  syncList($("alarms"), all, JSON.stringify, ({ level, title, text }) =>
    element("li", level, element("strong", "", title), element("span", "", text)));
}

function showPending({ pending, now }, steering) {
  $("pending-card").hidden = !pending.length;
  syncList($("pending"), pending, JSON.stringify, (update) => {
    const words = element("span", "rest", pendingText(update), element("small", "", ` at ${clockTime(update.at)}${update.source ? `; ${update.source}` : ""}`));
    const row = element("li", "row", element("span"), words);
    if (steering) row.append(button("Call off", () => steering.withdraw(update)));
    return row;
  }, (row, { at }) => {
    setText(row.firstChild, `in ${duration(at - now)}`);
  });
}

function showRobots({ robots, now, isGap }, steering) {
  syncList($("robots"), robots, (robot) => robot.name, ({ name }) => {
    const battery = element("span", "battery", element("i"), element("span"));
    const row = element("li", "row", element("span", "", name), element("span", "rest"), battery);
    if (steering) row.append(button("", () => steering.pause(name, !row.isPaused)));
    return row;
  }, (row, robot) => {
    const [, doing, battery, pause] = row.children;
    const isSilent = isUnheard(robot.heard, now);
    setText(doing, !isSilent ? robotText(robot) : isGap ? "not recorded" : `silent for ${duration(now - robot.heard)}`);
    doing.classList.toggle("warn", isSilent || (Boolean(robot.leftOut) && !robot.isOrdered));
    battery.classList.toggle("old", isSilent);
    battery.hidden = !robot.battery;
    if (robot.battery) {
      const { share, isCharging } = robot.battery;
      setShare(battery.firstChild, "--share", share);
      setText(battery.lastChild, `${share === null ? "?" : Math.floor(100 * share)}%${isSilent ? " when last heard" : isCharging ? " ↑" : ""}`);
    }
    row.isPaused = robot.mode === "paused";
    if (pause) setText(pause, row.isPaused ? "Resume" : "Pause");
  });
}

function robotText({ mode, detail, to, leftOut, isOrdered }) {
  if (isOrdered && detail) return detail;
  if (leftOut && leftOut !== mode && leftOut !== "not counted on") return leftOut;
  if (mode === "patrolling") return (to ? `to ${to}` : "patrolling") + (leftOut ? `, ${leftOut}` : "");
  return [MODES[mode] ?? mode, detail].filter(Boolean).join(": ");
}

function showCorridors(site, steering) {
  const closed = site.corridors.filter((each) => each.closed);
  $("corridors-card").hidden = !closed.length;
  syncList($("closed"), closed, JSON.stringify, (corridor) => {
    const rest = element("span", "rest", corridor.open ? "one way only" : "");
    const row = element("li", "row", element("span", "", corridorName(corridor.ends)), rest);
    if (steering) row.append(button("Open", () => steering.corridor(corridor, "open")));
    return row;
  });
}

function showTargets({ site, risk, targets, targetList }, steering, map) {
  const settled = Math.max(0, ...(targets?.exposures ?? []).map(([, exposure]) => exposure));
  const isHigher = risk && targets && risk.peak > settled + 0.15;
  const note = isHigher ? `Exposures are those of the settled plan. For now, any may be up to ${figure(risk.peak)}.` : "";
  setText($("map-note"), note);
  $("map").classList.toggle("unsettled", Boolean(isHigher) && risk.peak - settled > VISIBLE * site.highestCost);
  const worstFirst = targetList.filter(({ name }) => isFound(name)).sort((one, other) => (other.exposure ?? 0) - (one.exposure ?? 0));
  syncList($("targets"), worstFirst, (target) => target.name, ({ name }) => {
    const cells = [element("span", "", name), element("span", "bar"), element("span")];
    const row = Object.assign(element("button", "target", ...cells), { onclick: () => map.findTarget(name) });
    const cost = steering ? [Object.assign(button("Cost", () => steering.cost(name)), { className: "cost" })] : [];
    return element("li", "", row, ...cost, element("small", "why error"));
  }, ({ firstChild: row, lastChild: why }, target) => {
    const [name, bar, wait] = row.children;
    const text = target.exposure === undefined ? "?" : figure(target.exposure);
    if (row.shown !== `${text}/${site.highestCost}`) {
      row.shown = `${text}/${site.highestCost}`;
      setText(bar, text);
      setShare(bar, "--share", target.exposure / site.highestCost);
      bar.style.setProperty("--colour", exposureColour(target.exposure / site.highestCost || 0));
    }
    name.classList.toggle("error", Boolean(target.lost));
    setText(why, target.lost ? `Unguarded, since ${target.lost}.` : "");
    setText(wait, target.waitText);
    wait.classList.toggle("warn", target.isOverdue);
  });
}
