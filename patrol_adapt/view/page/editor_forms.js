// The editor's side: the estimate, the chosen thing, the robot and the list of valuables.

import { $, element, setText } from "./dom.js";
import { attackWords, corridorKey, corridorName, figure, listing } from "./words.js";

const UNITS = { visit_every: 60, yaw: Math.PI / 180 }; // of the server, in one of the field's

export function createForms(editor) {
  const point = () => editor.draft.points.find(({ name }) => name === editor.chosen.point);
  const corridor = () => editor.draft.corridors.find(({ ends }) => corridorKey(ends) === editor.chosen.corridor);
  const robotFields = [...$("robot").querySelectorAll("[data-key]")];
  const read = (input, unit = 1) => (input.type === "checkbox" ? input.checked : input.type !== "number" ? input.value : input.value === "" ? null : input.value * unit);
  let shown; // the point whose values the fields hold

  // What is being typed stays.
  function fill(input, value, unit = 1) {
    if (input.type === "checkbox") input.checked = Boolean(value);
    else if (!input.dataset.typing) input.value = typeof value === "number" ? Number((value / unit).toPrecision(10)) : value ?? "";
  }

  function onEntry(input, send) {
    input.oninput = () => { input.dataset.typing = "yes"; };
    input.onblur = () => delete input.dataset.typing;
    input.onchange = () => {
      delete input.dataset.typing;
      if (input.reportValidity()) send();
    };
  }

  for (const input of $("point-fields").querySelectorAll("input")) {
    onEntry(input, () => {
      const [own, value] = [shown, read(input, UNITS[input.id])];
      // The name is read when the change is sent, since an earlier one may rename the point.
      editor.change({ action: "describe", get name() { return own.name; }, values: { [input.id]: value } }, () => {
        if (input.id !== "name") return;
        if (editor.chosen.point === own.name) editor.chosen = { point: value.trim() };
        own.name = value.trim();
      });
    });
  }
  for (const input of robotFields) {
    onEntry(input, () => editor.change({ action: "set_robot", values: { [input.dataset.key]: read(input, input.dataset.unit) } }));
  }
  $("robots").onchange = () => editor.refreshEstimate();
  $("straighten").onclick = () => editor.change({ action: "bend", ends: corridor().ends, via: [] });
  $("remove").onclick = () => {
    if (point()) editor.change({ action: "remove", name: point().name });
    else if (corridor()) editor.change({ action: "cut", ends: corridor().ends });
    else if ("area" in editor.chosen) editor.change({ action: "let_in", area: editor.chosen.area });
    editor.choose({});
  };

  function showChosen() {
    const [own, way, area] = [point(), corridor(), editor.draft.keepOut[editor.chosen.area]];
    [$("chosen").hidden, $("point-fields").hidden, $("straighten").hidden] = [!(own || way || area), !own, !way];
    setText($("remove"), way ? "Cut" : "Remove");
    setText($("chosen-title"), own ? (own.isWaypoint ? "Waypoint" : "Valuable") : way ? `Corridor ${corridorName(way.ends)}` : "Area to keep out of");
    setText($("chosen-note"), own?.attackTime && own.seenFrom.length ? `Seen from ${listing(own.seenFrom)}.` : way ? `It takes ${Math.ceil(way.time)} s.`
      : area ? "Routes keep clear of it. Nav2 needs a keepout zone of its own to do the same." : "");
    if (!own) return;
    if (shown?.name !== own.name) shown = { name: own.name };
    const values = { ...own, attack_time: own.attackTime, visit_every: own.visitEvery };
    for (const input of $("point-fields").querySelectorAll("input")) fill(input, values[input.id], UNITS[input.id]);
    for (const label of $("point-fields").querySelectorAll("[data-for]")) label.hidden = !(label.dataset.for === "target" ? own.attackTime : own.isWaypoint);
  }

  function showEstimate() {
    const { estimate, isEstimateOld, draft } = editor;
    const isKnown = estimate && !estimate.error;
    $("risk").classList.toggle("behind", isEstimateOld);
    setText($("risk-note"), isEstimateOld ? "planning…" : isKnown ? "by a quick plan" : "");
    setText($("exposure"), isKnown ? figure(estimate.exposure) : "–");
    setText($("attack"), isKnown ? attackWords(estimate.exposure, estimate.target, estimate.caught) : "");
    const problems = [...draft.problems];
    if (estimate?.error && !problems.length && !isEstimateOld) problems.push(`No estimate: ${estimate.error}`);
    if (estimate?.exposure && !estimate.caught && !problems.length) problems.push("The robots cannot be everywhere in time. Try one more, or let them see farther.");
    if (estimate?.neverVisited?.length) problems.push(`Never visited: ${listing(estimate.neverVisited)}. Say how often they must be, if that matters.`);
    if (estimate?.unmetVisits?.length) problems.push(`Not visited as often as demanded: ${listing(estimate.unmetVisits)}.`);
    $("problems").replaceChildren(...problems.map((text) => element("li", "", text)));
    const exposures = new Map(estimate?.exposures);
    const valuables = draft.points.filter((each) => each.attackTime).sort((one, other) => (exposures.get(other.name) ?? 0) - (exposures.get(one.name) ?? 0));
    $("valuables").replaceChildren(...valuables.map(({ name, cost }) => {
      const share = `${exposures.has(name) ? figure(exposures.get(name)) : "?"} of ${figure(cost)}`;
      const button = element("button", "", element("span", "", name), element("span", "note", share));
      button.onclick = () => editor.choose({ point: name });
      return element("li", "", button);
    }));
  }

  return {
    show() {
      showChosen();
      showEstimate();
      for (const input of robotFields) fill(input, editor.draft.robot[input.dataset.key], input.dataset.unit);
    },
  };
}
