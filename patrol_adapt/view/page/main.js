// Joins the parts of the page. `patrol` holds the newest of each part that the server has sent.

import { createChart } from "./chart.js";
import { $, setText } from "./dom.js";
import { liveFeed, replayFeed, request } from "./feed.js";
import { createMap } from "./map.js";
import { createOrders, createSound } from "./orders.js";
import { showPanels } from "./panels.js";
import { createSearch } from "./search.js";
import { createSteering } from "./steer.js";
import { clockTime, count, duration, isUnheard, listing } from "./words.js";

const CHECK = 250; // ms between checks that the data still comes

const patrol = { ...(await request("setup")), targetList: [] };
const steering = patrol.canSteer ? createSteering(patrol) : null;
const [orders, sound] = [createOrders(patrol), createSound()];
const map = createMap(patrol, steering, orders);
const feed = patrol.span ? replayFeed(take, patrol.span, patrol.history[0]?.[0]) : liveFeed(take);
const chart = createChart(patrol, feed.seek);
const search = createSearch(patrol, map, steering, draw);
let isDue = false;
$("sound").style.visibility = patrol.span ? "hidden" : "";

function take(parts) {
  Object.assign(patrol, parts);
  showState();
  if (!isDue) requestAnimationFrame(draw);
  isDue = true;
}

function draw() {
  isDue = false;
  orders.show();
  if (!patrol.site) return;
  patrol.targetList = targetList();
  setText($("site-name"), patrol.site.name);
  setText($("time"), clockTime(patrol.now, { timeZoneName: "short" }));
  $("time").dataset.stamp = patrol.now;
  map.show();
  chart.show();
  showPanels(patrol, steering, map);
  search.show();
  steering?.follow();
}

// Each target with its figures. The worst attack's target has the monitor's figure for it.
function targetList() {
  const { site, risk, targets, visits, now } = patrol;
  const exposures = new Map(risk ? targets?.exposures : []);
  const lost = new Map(risk ? targets?.lost : []);
  if (risk?.isCurrent) exposures.set(risk.target, Math.max(risk.peak, exposures.get(risk.target) ?? 0));
  return site.targets.map((target, number) => {
    const wait = visits[number] ? Math.max(0, now - visits[number][0]) : undefined;
    return {
      ...target,
      exposure: exposures.get(target.name),
      lost: lost.get(target.name),
      wait,
      isOverdue: target.cost > 0 && wait > target.attackTime,
      waitText: wait === undefined ? "?" : (visits[number][1] ? "" : "≥ ") + duration(wait),
    };
  });
}

// The kind of state, its title and its explanation. It is green only on fresh word that all is well.
function state() {
  const { monitor, site, risk, alarms = [], span } = patrol;
  if (patrol.silence && feed.refusal()) return ["stale", "The server refuses this address.", "Its token was renewed, so ask for the new address."];
  if (patrol.isGap) return ["stale", "The risk at this time is unknown.", "The recording has a gap."];
  if (patrol.silence) {
    return ["stale", `No data for ${duration(patrol.silence)}.`, "The view's server is out of reach, so nothing below is current."];
  }
  if (monitor && !monitor.alive && (site || monitor.silence !== null)) {
    const title = monitor.silence === null ? "No monitor is heard." : `The monitor has been silent for ${duration(monitor.silence)}.`;
    return ["stale", title, "The risk is unknown, and alarms may be missing."];
  }
  if (!site) return ["waiting", "Waiting for the patrol.", span ? "" : "No site has been heard in this namespace."];
  const [incident] = patrol.incidents?.open ?? [];
  if (incident) return ["error", "Incident:", incident.words];
  if (alarms.length) {
    const [{ level, title, text }] = alarms;
    return [level, `${title}:`, text + (alarms.length > 1 ? ` (and ${count(alarms.length - 1, "more alarm")})` : "")];
  }
  if (patrol.isClockStopped) return ["warn", "The clock stands still.", "A simulator may be paused or frozen."];
  const unheard = patrol.robots.filter(({ heard }) => isUnheard(heard, patrol.now)).map(({ name }) => name);
  if (unheard.length) return ["waiting", `Nothing is heard from ${listing(unheard)}.`, ""];
  if (patrol.rest) {
    const { words, until } = patrol.rest;
    return [until ? "waiting" : "warn", `The robots are ${words}.`, until ? `The shift begins at ${clockTime(until)}.` : "Nothing is protected."];
  }
  if (!risk?.isCurrent) return ["waiting", "Working out the risk", ""];
  return risk.peak < site.highestCost || !risk.peak ? ["ok", "No alarms", ""] : ["warn", `An attack on ${risk.target} may go unseen`, ""];
}

function showState() {
  const silence = feed.silence();
  const isNews = !silence !== !patrol.silence;
  patrol.silence = silence;
  const [kind, title, text] = state();
  if (document.body.dataset.state !== kind) document.body.dataset.state = kind;
  document.body.classList.toggle("cut-off", silence > 0);
  setText($("state-title"), title);
  setText($("state-text"), text);
  setText($("mode"), patrol.span ? "Recording" : silence ? "Last heard" : patrol.isClockStopped ? "Stopped at" : steering ? "Live" : "Live, watching only");
  // A hidden tab's timers may stop, so its title never says that all is well.
  document.title = `${kind === "stale" || kind === "error" ? "✕ " : ""}${patrol.site?.name ?? "Patrol"}`;
  const errors = (patrol.alarms ?? []).filter(({ level }) => level === "error").map((alarm) => alarm.title);
  sound.follow([...errors, ...(patrol.incidents?.open ?? []).map(({ words }) => words), ...(kind === "stale" ? [kind] : [])]);
  if (isNews) draw();
}

setInterval(showState, CHECK);
new ResizeObserver(() => draw()).observe($("map"));
