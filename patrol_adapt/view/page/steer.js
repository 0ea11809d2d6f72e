// The dialog in which a change is previewed and confirmed.

import { $, setText, toast } from "./dom.js";
import { request } from "./feed.js";
import { clockTime, corridorKey, corridorName, count, figure, isTimeOfDay, listing, pendingText } from "./words.js";

const TYPING = 350; // ms of quiet before a new preview
const DAY = 86400; // s

export function createSteering(patrol) {
  const dialog = $("change");
  let subject, previewed, basis, timer;
  let isSending = false;
  let round = new AbortController(); // ending it drops its answers, and stops its trial

  function open(title, verb, command, cost) {
    subject = { title, command };
    setText($("change-title"), `${title}?`);
    setText($("confirm"), verb);
    $("cost-field").hidden = cost === undefined;
    $("update-fields").hidden = !["close", "open", "cost"].includes(command.action);
    $("at-field").hidden = !isTimeOfDay(patrol.now);
    [$("cost").value, $("note").value, $("when-now").checked] = [cost ?? "", "", true];
    setText($("refusal"), "");
    dialog.showModal();
    previewSoon(0);
  }

  function dueTime() {
    if ($("when-in").checked) return patrol.now + 60 * $("minutes").valueAsNumber;
    if (!$("when-at").checked) return undefined;
    const day = new Date(patrol.now * 1000);
    day.setHours(...$("at").value.split(":").map((part) => parseInt(part, 10)), 0, 0);
    if (day / 1000 <= patrol.now) day.setDate(day.getDate() + 1);
    return day / 1000;
  }

  function command() {
    const [at, cost] = [dueTime(), $("cost-field").hidden ? undefined : $("cost").valueAsNumber];
    if (Number.isNaN(at)) throw new Error("give a time");
    if (Number.isNaN(cost)) throw new Error("give a cost");
    return { ...subject.command, at, cost, site: patrol.site.version };
  }

  // What a preview rests on. When that changes, it is made again.
  function currentBasis() {
    const { site, risk, robots, pending, silence } = patrol;
    const missing = robots.filter((robot) => robot.leftOut).map((robot) => robot.name);
    return JSON.stringify([site.version, risk?.peak, risk?.settled, missing, pending, !silence]);
  }

  function endRound() {
    clearTimeout(timer);
    round.abort();
  }

  function previewSoon(delay) {
    endRound();
    round = new AbortController();
    [basis, previewed] = [currentBasis(), undefined];
    $("confirm").disabled = true;
    showFigures({});
    timer = setTimeout(preview, delay, round.signal);
  }

  async function preview(signal) {
    const figures = {};
    try {
      const asked = command();
      figures.kept = await request("preview", asked, signal);
      if (signal.aborted) return;
      previewed = asked;
      $("confirm").disabled = isSending;
      showFigures(figures);
      figures.trial = await request("trial", asked, signal);
    } catch (error) {
      figures.failure = error.message;
    }
    if (!signal.aborted) showFigures(figures);
  }

  function showFigures({ kept, trial, failure }) {
    const now = patrol.risk?.isCurrent && !patrol.silence ? patrol.risk : null;
    const blank = failure ? "?" : "…";
    const rows = { now: [now?.protection, now?.settled], kept: [kept?.lowest, kept?.lasting], trial: [trial?.lowest, trial?.lasting] };
    for (const [name, values] of Object.entries(rows)) {
      values.forEach((value, n) => setText($(`row-${name}`).cells[n + 1], value === undefined ? (name === "now" ? "?" : blank) : figure(value)));
    }
    const [level, verdict] = kept ? judge(now, kept, trial) : failure ? ["error", `This cannot be sent: ${failure}.`] : ["", "Working out what this would do…"];
    $("verdict").className = level;
    setText($("verdict"), verdict);
    setText($("caveats"), kept ? caveats(kept, failure).filter(Boolean).join(" ") : "");
  }

  // The headline takes the worst of the figures.
  function judge(now, kept, trial) {
    const lowest = Math.min(kept.lowest, trial?.lowest ?? Infinity);
    const top = figure(kept.highestCost);
    const isFall = !now || kept.highestCost - lowest > now.peak + 0.15;
    const [lost, why] = trial?.lost.length ? [trial.lost, "Even the trial plan leaves"] : [kept.lost, "The present plan would leave"];
    const losses = lost.length ? ` ${why} ${listing(lost)} unguarded.` : "";
    const level = lowest === 0 || lost.length ? "error" : isFall ? "warn" : "";
    const recovery = trial?.lasting > lowest ? ` With a trial plan it settles at ${figure(trial.lasting)}.` : "";
    return [level, `Protection could be as low as ${figure(lowest)} of ${top}.${losses}${recovery}`];
  }

  function caveats({ doubt, earlier, highestCost }, failure) {
    const at = previewed?.at;
    const day = at - patrol.now > DAY / 2 && isTimeOfDay(at) ? `${new Date(at * 1000).toDateString()}, ` : "";
    return [
      doubt && `A figure that cannot be vouched for is given as 0, since ${doubt}.`,
      highestCost !== patrol.site.highestCost && `Protection is counted from the highest cost, which goes from ${figure(patrol.site.highestCost)} to ${figure(highestCost)}.`,
      at && `It is due at ${day}${clockTime(at)}. The figures are for the present robots and plan, with no use made of the notice.`,
      earlier && `They include ${count(earlier, "change")} due before it.`,
      failure && `There is no trial plan: ${failure}.`,
      "The planner makes its own plan and switch, which can do worse than either row.",
    ];
  }

  async function confirm() {
    const { title } = subject;
    $("confirm").disabled = isSending = true;
    setText($("refusal"), "");
    let answer;
    try {
      answer = await request("steer", { ...previewed, at: dueTime(), note: $("note").value });
    } catch (error) {
      answer = { accepted: error.isRefusal ? false : null, reason: error.message };
    }
    isSending = false;
    $("confirm").disabled = !previewed;
    const outcome = answer.accepted === null ? "It is not known whether this was done" : "Refused";
    if (answer.accepted || !dialog.open) toast(answer.accepted ? `Accepted: ${title}` : `${title}. ${outcome}: ${answer.reason}`);
    if (answer.accepted) dialog.close();
    else setText($("refusal"), `${outcome}: ${answer.reason}`);
  }

  dialog.oninput = ({ target }) => {
    if (target.id === "minutes") $("when-in").checked = true;
    if (target.id === "at") $("when-at").checked = true;
    if (target.id !== "note") previewSoon(TYPING);
  };
  dialog.onclose = () => dialog.open || endRound();
  $("cancel").onclick = () => dialog.close();
  $("confirm").onclick = confirm;

  return {
    corridor({ ends }, action) {
      const verb = action === "close" ? "Close" : "Open";
      open(`${verb} ${corridorName(ends)}`, `${verb} the corridor`, { action, ends });
    },
    cost(target) {
      const { cost } = patrol.site.targets.find(({ name }) => name === target);
      open(`Change the cost of ${target}`, "Change the cost", { action: "cost", target }, cost);
    },
    pause(robot, pauses) {
      const verb = pauses ? "Pause" : "Resume";
      open(`${verb} ${robot}`, `${verb} the robot`, { action: verb.toLowerCase(), robot });
    },
    withdraw(update) {
      open(`Call off “${pendingText(update)}”`, "Call it off", { action: "withdraw", name: update.name });
    },
    chosenCorridor: () => dialog.open && subject.command.ends && corridorKey(subject.command.ends),
    follow() {
      if (dialog.open && !isSending && basis !== currentBasis()) previewSoon(TYPING);
    },
  };
}
