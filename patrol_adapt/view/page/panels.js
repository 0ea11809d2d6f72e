// The figures and the lists beside the map.

import { $, button, element, setAttributes, setText, syncList } from "./dom.js";
import { clockTime, corridorKey, corridorName, duration, exposureColour, figure, pendingText } from "./words.js";

const MODES = { waiting: "waiting", joining: "joining the patrol", returning: "turning back" };
const VISIBLE = 0.02; // of the highest cost; a smaller rise would hardly change a disc's colour
let listedSite;

export function showPanels(patrol, steering) {
  showRisk(patrol);
  showAlarms(patrol);
  showPending(patrol, steering);
  showRobots(patrol, steering);
  showTargets(patrol, steering);
  if (listedSite !== patrol.site) showCorridors((listedSite = patrol.site), steering);
}

function setShare(target, name, share) {
  target.style.setProperty(name, `${Math.min(100, 100 * share || 0).toFixed(1)}%`);
}

function showRisk({ site, risk: known, silence }) {
  const risk = silence ? null : known;
  $("risk").classList.toggle("behind", Boolean(risk && !risk.isCurrent));
  setText($("risk-note"), risk && !risk.isCurrent ? "from before the last change" : "");
  setText($("protection"), risk ? figure(risk.protection) : "?");
  const settling = risk && risk.settled - risk.protection > 0.15 ? `, and ${figure(risk.settled)} once settled` : "";
  setText($("protection-bound"), risk?.isBound && risk.peak > 0 && risk.protection > 0 ? "at least" : "");
  setText($("protection-of"), risk ? `of ${figure(site.highestCost)}${settling}` : "unknown");
  setShare($("gauge-now"), "width", risk?.protection / site.highestCost);
  setShare($("gauge-settled"), "width", risk?.settled / site.highestCost);
  setText($("attack"), risk ? attackText(risk) : "");
}

function attackText({ peak, isBound, target, robot, move }) {
  if (peak === 0) return "Every attack is caught.";
  const start = move.length ? `, begun as ${robot} leaves ${move[0]} for ${move[1]}` : "";
  return `The worst attack is on ${target}${start}. It can expect to steal ${isBound ? "at most " : ""}${figure(peak)}.`;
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
    const words = element("span", "rest", pendingText(update));
    words.title = update.source;
    const row = element("li", "row", element("span"), words);
    if (steering) row.append(button("Call off", () => steering.withdraw(update)));
    return row;
  }, (row, { at }) => {
    setText(row.firstChild, `in ${duration(at - now)}`);
    setAttributes(row.firstChild, { title: clockTime(at) });
  });
}

function showRobots({ robots }, steering) {
  syncList($("robots"), robots, (robot) => robot.name, ({ name }) => {
    const battery = element("span", "battery", element("i"), element("span"));
    const row = element("li", "row", element("span", "", name), element("span", "rest"), battery);
    if (steering) row.append(button("", () => steering.pause(name, !row.isPaused)));
    return row;
  }, (row, robot) => {
    const [, doing, battery, pause] = row.children;
    setText(doing, robotText(robot));
    doing.classList.toggle("warn", Boolean(robot.leftOut) && !robot.isOrdered);
    battery.hidden = !robot.battery;
    if (robot.battery) {
      const { share, state } = robot.battery;
      setShare(battery.firstChild, "--share", share);
      setText(battery.lastChild, `${share === null ? "?" : Math.floor(100 * share)}%${state ? ` ${state}` : ""}`);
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
  $("corridors-card").hidden = !closed.length && !steering;
  syncList($("closed"), closed, JSON.stringify, (corridor) => {
    const rest = element("span", "rest", corridor.open ? "one way only" : "");
    const row = element("li", "row", element("span", "", corridorName(corridor.ends)), rest);
    if (steering) row.append(button("Open", () => steering.corridor(corridor, "open")));
    return row;
  });
  if (!steering) return;
  const open = site.corridors.filter((each) => each.open);
  const choice = Object.assign($("corridor-choice"), { hidden: false });
  const options = open.map(({ ends }) => new Option(corridorName(ends), corridorKey(ends)));
  choice.replaceChildren(new Option("Close one: choose here, or on the map"), ...options);
  choice.onchange = () => {
    steering.corridor(open[choice.selectedIndex - 1], "close");
    choice.selectedIndex = 0;
  };
}

function showTargets({ site, risk, targets, targetList }, steering) {
  const settled = Math.max(0, ...(targets?.exposures ?? []).map(([, exposure]) => exposure));
  const isHigher = risk && targets && risk.peak > settled + 0.15;
  const note = isHigher ? `Exposures are those of the settled plan. For now, any may be up to ${figure(risk.peak)}.` : "";
  for (const id of ["targets-note", "map-note"]) setText($(id), note);
  $("map").classList.toggle("unsettled", Boolean(isHigher) && risk.peak - settled > VISIBLE * site.highestCost);
  const worstFirst = [...targetList].sort((one, other) => (other.exposure ?? 0) - (one.exposure ?? 0));
  syncList($("targets"), worstFirst, (target) => target.name, ({ name }) => {
    const cells = [element("span", "", name), element("span", "bar"), element("span")];
    const row = Object.assign(element("button", "target", ...cells), { disabled: !steering });
    row.onclick = () => steering.cost(name);
    return element("li", "", row);
  }, ({ firstChild: row }, target) => {
    const [name, bar, wait] = row.children;
    const text = target.exposure === undefined ? "?" : figure(target.exposure);
    if (row.shown !== `${text}/${site.highestCost}`) {
      row.shown = `${text}/${site.highestCost}`;
      setText(bar, text);
      setShare(bar, "--share", target.exposure / site.highestCost);
      bar.style.setProperty("--colour", exposureColour(target.exposure / site.highestCost || 0));
    }
    name.classList.toggle("error", Boolean(target.lost));
    setAttributes(row, { title: `${target.name}: cost ${figure(target.cost)}${target.lost ? `; unguarded, since ${target.lost}` : ""}` });
    setText(wait, target.waitText);
    wait.classList.toggle("warn", target.isOverdue);
  });
}
