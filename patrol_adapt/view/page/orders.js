// Orders for the whole fleet, calls, incidents, and the sound of an alarm.

import { $, button, element, setText, syncList, toast } from "./dom.js";
import { request } from "./feed.js";
import { clockTime, duration, figure } from "./words.js";

const QUESTIONS = {
  dock: "Send all robots to their docks? Nothing is protected until you resume.",
  park: "Park all robots? Each goes to its nearest parking place or dock, and stays until you resume.",
  pause: "Stop all robots where they are? Nothing is protected until you resume.",
  resume: "Send all robots back on patrol?",
};
const BEEP_PERIOD = 2000; // ms

export function createOrders(patrol) {
  const dialog = $("order");
  let asked, round = 0;

  async function send(path, command) {
    try {
      return await request(path, command);
    } catch (error) {
      return { accepted: error.isRefusal ? false : null, reason: error.message };
    }
  }

  const refusal = ({ accepted, reason }) => `${accepted === null ? "It is not known whether this was done" : "Refused"}: ${reason}`;

  function ask(title, verb, command) {
    asked = command;
    setText($("order-title"), title);
    setText($("order-confirm"), verb);
    $("call-fields").hidden = command.action !== "call";
    $("order-confirm").disabled = false;
    round += 1;
    for (const id of ["order-verdict", "order-refusal"]) setText($(id), "");
    dialog.showModal();
  }

  const call = () => ({ ...asked, stay: $("stay").value || 0, robot: $("call-robot").value });

  async function previewCall() {
    const own = ++round;
    setText($("order-verdict"), "Asking the planner…");
    const answer = await send("steer", { ...call(), preview: true });
    if (own !== round) return;
    const price = `Meanwhile an intruder can expect to steal at most ${figure(Math.ceil(10 * answer.peak_exposure) / 10)}.`;
    setText($("order-verdict"), answer.accepted ? `${answer.robot} can be there within ${duration(answer.arrives_in)}. ${price}` : refusal(answer));
  }

  function goAndLook(where) {
    const names = patrol.robots.map(({ name }) => new Option(name, name));
    $("call-robot").replaceChildren(new Option("the one that is there soonest", ""), ...names);
    ask(`Go and look at ${where.place || "this place"}?`, "Send a robot", { action: "call", ...where });
    previewCall();
  }

  $("call-fields").onchange = previewCall;
  $("order-cancel").onclick = () => dialog.close();
  $("order-confirm").onclick = async () => {
    $("order-confirm").disabled = true;
    const answer = await send("steer", asked.action === "call" ? call() : asked);
    $("order-confirm").disabled = false;
    if (!answer.accepted) return dialog.open ? setText($("order-refusal"), refusal(answer)) : toast(refusal(answer));
    dialog.close();
    toast(answer.robot ? `${answer.robot} will be there within ${duration(answer.arrives_in)}.` : "Accepted.");
  };
  $("fleet-buttons").hidden = !patrol.canSteer;
  for (const each of $("fleet-buttons").querySelectorAll("[data-order]")) {
    each.onclick = () => ask(QUESTIONS[each.dataset.order], each.textContent, { action: "order", order: each.dataset.order });
  }
  $("look").onclick = () => $("look").setAttribute("aria-pressed", !isAiming());
  const isAiming = () => $("look").getAttribute("aria-pressed") === "true";

  function showCalls() {
    const { calls = [], now } = patrol;
    $("calls-card").hidden = !calls.length;
    syncList($("calls"), calls, ({ name }) => name, ({ name, place }) => {
      const row = element("li", "row", element("span", "", place), element("span", "rest"));
      if (patrol.canSteer) row.append(button("Call off", () => ask(`Call off the look at ${place}?`, "Call it off", { action: "cancel_call", name })));
      return row;
    }, (row, { robot, dueAt, cause }) => {
      setText(row.children[1], `${robot}, ${dueAt > now ? `there within ${duration(dueAt - now)}` : `due at ${clockTime(dueAt)}`}${cause ? `; for ${cause}` : ""}`);
    });
  }

  function showIncidents() {
    const { open = [], leftOut = 0 } = patrol.incidents ?? {};
    $("incidents-card").hidden = !open.length;
    setText($("incidents-note"), leftOut ? `${leftOut} older ones are only in the recording.` : "");
    syncList($("incidents"), open, ({ number }) => String(number), ({ number, at, words, times, place, position, hasPicture }) => {
      const actions = element("div", "row");
      if (!patrol.span) actions.append(button("Acknowledge", () => send("acknowledge", { number }).then((answer) => answer.accepted || toast(refusal(answer)))));
      if (patrol.canSteer && (place || position)) actions.append(button("Go and look", () => goAndLook(place ? { place } : { position })));
      const picture = hasPicture && !patrol.span ? [Object.assign(element("img"), { src: `incident?number=${number}`, alt: "The incident's picture" })] : [];
      return element("li", "", element("strong", "", words), element("span", "note", ` ${clockTime(at)}${times > 1 ? `, ${times} times` : ""}`), ...picture, actions);
    });
  }

  return {
    show() {
      showCalls();
      showIncidents();
    },
    // Whether a click on the map was for a call.
    takesClick(where) {
      if (!isAiming()) return false;
      $("look").setAttribute("aria-pressed", false);
      goAndLook(where);
      return true;
    },
  };
}

// A browser plays sound only after a click, so the guard turns it on. A click anywhere hushes it until the next cause.
export function createSound() {
  let context, causes = [], hushed = new Set();
  const isOn = () => $("sound").getAttribute("aria-pressed") === "true";
  const isSounding = () => isOn() && causes.some((cause) => !hushed.has(cause));

  function beep() {
    const [tone, now] = [new OscillatorNode(context, { frequency: 880, type: "square" }), context.currentTime];
    tone.connect(new GainNode(context, { gain: 0.15 })).connect(context.destination);
    tone.start(now);
    tone.stop(now + 0.35);
  }

  $("sound").onclick = () => {
    context ??= new AudioContext();
    $("sound").setAttribute("aria-pressed", !isOn());
    if (isOn()) beep();
  };
  document.addEventListener("click", () => { hushed = new Set(causes); });
  setInterval(() => isSounding() && beep(), BEEP_PERIOD);
  return {
    follow(present) {
      [causes, hushed] = [present, new Set(present.filter((cause) => hushed.has(cause)))];
      $("sound").classList.toggle("sounding", isSounding());
    },
  };
}
