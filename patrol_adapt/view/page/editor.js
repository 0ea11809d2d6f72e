// The editor: sends each change to the server, and shows the draft that comes back.

import { $, setText, toast } from "./dom.js";
import { createEditorMap } from "./editor_map.js";
import { createForms } from "./editor_forms.js";

const HINTS = {
  select: "Click something to change it. Drag a point to move it, or a selected corridor to bend it.",
  valuable: "Click where a valuable is. The robot gets a waypoint from which it sees it.",
  waypoint: "Click where the robot should be able to go.",
  dock: "Click where the robot stands before it docks.",
  parking: "Click where the robot may wait.",
  join: "Click two waypoints to join them.",
  keep_out: "Click the corners of the area, and then the first corner again.",
};

// `chosen` is {point: name}, {corridor: key} or {area: number}.
const editor = { draft: null, picture: null, estimate: null, isEstimateOld: false, tool: "select", chosen: {}, change, choose, refreshEstimate };
const [map, forms] = [createEditorMap(editor), createForms(editor)];
let [queue, waiting, estimates] = [Promise.resolve(), 0, 0];

async function request(path, body) {
  const options = body && { method: "POST", body: JSON.stringify(body) };
  const response = await fetch(path, options).catch(() => { throw new Error("the editor cannot be reached; is `patrol edit` still running?"); });
  if (response.ok) return response.json();
  throw new Error(response.status === 400 ? (await response.json()).error : await response.text());
}

const tell = (text) => toast(text.replace(/^./, (letter) => letter.toUpperCase()));

// Changes go one at a time, each for the draft that the one before gave.
function change(body, then = () => {}) {
  document.body.classList.toggle("busy", ++waiting);
  queue = queue.then(async () => {
    const before = editor.draft;
    try {
      editor.draft = await request("change", { ...body, version: before.version });
      $("toast").hidden = true;
      if (editor.draft.version !== before.version && editor.draft.notes.length) tell(editor.draft.notes.join(" "));
      then(editor.draft, before);
    } catch (error) {
      tell(error.message);
      editor.draft = await request("draft").catch(() => before);
    }
    if (editor.draft.version !== before.version) refreshEstimate();
    document.body.classList.toggle("busy", --waiting);
    show();
  });
}

async function refreshEstimate() {
  const number = ++estimates;
  editor.isEstimateOld = true;
  forms.show();
  const estimate = await request("estimate", { robots: $("robots").value }).catch((error) => ({ error: error.message }));
  if (number !== estimates) return;
  Object.assign(editor, { estimate, isEstimateOld: false });
  show();
}

function choose(chosen) {
  editor.chosen = chosen;
  show();
}

function useTool(tool) {
  editor.tool = $("map").dataset.tool = tool;
  for (const button of $("tools").children) button.setAttribute("aria-pressed", button.dataset.tool === tool);
  setText($("hint"), HINTS[tool]);
  map.abandon();
}

function show() {
  const { file, isSaved, canUndo, canRedo } = editor.draft;
  setText($("file"), file);
  setText($("saved"), isSaved ? "Saved" : "Not saved yet");
  [$("undo").disabled, $("redo").disabled] = [!canUndo, !canRedo];
  map.show();
  forms.show();
}

function tellAnswer({ answer: { accepted, reason } }) {
  if (accepted) tell(`The patrol has taken the new site. ${reason}`);
  else tell(`Saved, but ${accepted === null ? "the patrol may not have taken it" : "the patrol goes on as before"}: ${reason}`);
}

for (const action of ["undo", "redo", "save"]) $(action).onclick = () => change({ action });
$("send").onclick = () => change({ action: "send" }, tellAnswer);
$("save-as").onclick = () => {
  const name = prompt("Name of the new file, in the same folder", editor.draft.file.replace(/(\.\w+)?$/, "-2$&"));
  if (name) change({ action: "save", name });
};
for (const button of $("tools").children) button.onclick = () => useTool(button.dataset.tool);
document.onkeydown = (event) => {
  const [key, isCommand] = [event.key.toLowerCase(), event.ctrlKey || event.metaKey];
  if (isCommand && key === "s") {
    document.activeElement.blur(); // a field that is being typed in is sent first
    $("save").click();
  } else if (event.target.matches("input")) return;
  else if (isCommand && (key === "z" || key === "y")) $(key === "y" || event.shiftKey ? "redo" : "undo").click();
  else if (key === "delete" || key === "backspace") $("remove").click();
  else if (key === "escape") useTool("select");
  else return;
  event.preventDefault();
};

const setup = await request("setup");
[editor.picture, $("send").hidden] = [setup.map, !setup.canSend];
editor.draft = await request("draft");
useTool(editor.draft.points.some((point) => point.attackTime) ? "select" : "valuable");
new ResizeObserver(show).observe($("map"));
refreshEstimate();
