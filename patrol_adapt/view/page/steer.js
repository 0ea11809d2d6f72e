// The dialog in which a change is previewed and confirmed.

import { $, setText, toast } from "./dom.js";
import { request } from "./feed.js";
import { clockTime, corridorKey, corridorName, count, figure, isTimeOfDay, listing, pendingText } from "./words.js";

const TYPING = 350; // ms of quiet before a new preview
const UNSEEN_RISE = 0.15; // of the exposure; rounding makes that much
const DAY = 86400; // s

export function createSteering(patrol) {
  const dialog = $("change");
  let subject, due, previewed, basis, timer;
  let isSending = false;
  let round = new AbortController(); // ending it drops its answers, and stops its trial

  function open(title, verb, command, cost) {
    subject = { title, command };
    setText($("change-title"), `${title}?`);
    setText($("confirm"), verb);
    $("cost-field").hidden = cost === undefined;
    $("update-fields").hidden = !["close", "open", "cost"].includes(command.action);
    $("until-field").hidden = command.action !== "close";
    $("at-field").hidden = !isTimeOfDay(patrol.now);
    [$("cost").value, $("note").value, $("when-now").checked] = [cost ?? "", "", true];
    [due, $("closed-for").value] = [undefined, ""];
    setText($("refusal"), "");
    dialog.showModal();
    if (cost !== undefined) $("cost").select();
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

  const endTime = () => ($("until-field").hidden || !$("closed-for").value ? undefined : Math.max(due ?? 0, patrol.now) + 60 * $("closed-for").valueAsNumber);

  function command() {
    const [at, cost] = [due, $("cost-field").hidden ? undefined : $("cost").valueAsNumber];
    if (Number.isNaN(at)) throw new Error("give a time");
    if (Number.isNaN(cost)) throw new Error("give a cost");
    return { ...subject.command, at, cost, site: patrol.site.version };
  }

  // What a preview rests on. When that changes, it is made again.
  function currentBasis() {
    const { site, robots, pending, silence } = patrol;
    const missing = robots.filter((robot) => robot.leftOut).map((robot) => robot.name);
    return JSON.stringify([site.version, missing, pending, !silence]);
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
    const rows = { now: [kept?.before, kept?.before], kept: [kept?.peak, kept?.lasting], trial: [trial?.peak, trial?.lasting] };
    for (const [name, values] of Object.entries(rows)) {
      values.forEach((value, n) => setText($(`row-${name}`).cells[n + 1], value !== undefined ? figure(value) : failure || kept?.failure ? "?" : "…"));
    }
    const [level, verdict] = kept ? judge(kept, trial) : failure ? ["error", `This cannot be sent: ${failure}.`] : ["", "Working out what this would do…"];
    $("verdict").className = level;
    setText($("verdict"), verdict);
    setText($("caveats"), kept ? caveats(kept, failure).filter(Boolean).join(" ") : "");
  }

  // It goes by the present plan until there is a trial plan.
  function judge(kept, trial) {
    if (kept.failure) return ["warn", `What this would do is unknown, since ${kept.failure}.`];
    const isHarmless = ({ peak, lost }) => peak <= kept.before + UNSEEN_RISE && !lost.length;
    const gain = trial?.lasting < kept.before - UNSEEN_RISE ? ` A trial plan lowers it to ${figure(trial.lasting)}.` : "";
    const rise = ({ peak }) => `the exposure goes from ${figure(kept.before)} to ${figure(peak)}`;
    if (isHarmless(kept)) return ["", `This does not raise the exposure.${gain}`];
    if (!trial) return ["warn", `Until the planner answers, ${rise(kept)}.`];
    if (trial.lost.length) return ["error", `Even a trial plan leaves ${listing(trial.lost)} unguarded, and ${rise(trial)}.`];
    if (isHarmless(trial)) return ["", `Once the planner has answered, this does not raise the exposure.${gain}`];
    return ["warn", `With a new plan, ${rise(trial)}, and settles at ${figure(trial.lasting)}.`];
  }

  function caveats({ before, earlier }, failure) {
    const [at, { risk }] = [previewed?.at, patrol];
    const day = at - patrol.now > DAY / 2 && isTimeOfDay(at) ? `${new Date(at * 1000).toDateString()}, ` : "";
    return [
      !risk && "The monitor has no figure now, so the robots may be doing worse than their plan.",
      risk?.peak > before + UNSEEN_RISE && `Something else has raised the exposure to ${figure(risk.peak)} for now, and this comes on top.`,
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
      answer = await request("steer", { ...previewed, until: endTime(), note: $("note").value });
    } catch (error) {
      answer = { accepted: error.isRefusal ? false : null, reason: error.message };
    }
    isSending = false;
    $("confirm").disabled = !previewed;
    const outcome = answer.accepted === null ? "It is not known whether this was done" : "Refused";
    if (answer.accepted || !dialog.open) toast(answer.accepted ? `Accepted: ${title}${answer.reason ? `, ${answer.reason}` : ""}` : `${title}. ${outcome}: ${answer.reason}`);
    if (answer.accepted) dialog.close();
    else setText($("refusal"), `${outcome}: ${answer.reason}`);
  }

  dialog.oninput = ({ target }) => {
    if (target.id === "minutes") $("when-in").checked = true;
    if (target.id === "at") $("when-at").checked = true;
    // The time is fixed as it is typed, so that "at 23:57" is not tomorrow's by the time it is confirmed.
    if ($("when").contains(target)) due = dueTime();
    if (!["note", "closed-for"].includes(target.id)) previewSoon(TYPING);
  };
  dialog.onkeydown = ({ key, target }) => {
    if (key === "Enter" && target.matches("input")) $("confirm").click();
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
