// Where frames come from: the stream of a running patrol, or the slider of a recorded one.
// Each gives `take` the parts that changed, and says in `silence()` for how long it has failed.

import { $, setText } from "./dom.js";

const STALE = 2000; // ms; the server sends eight frames a second
const RETRY = 5000; // ms
const DRIFT = 0.001; // by which two computers' clocks may differ in pace
const STEP = 100; // ms between the frames of a replay

export async function request(path, body, signal) {
  const options = body && {
    method: "POST",
    headers: { "Content-Type": "application/json" },
    body: JSON.stringify(body),
    signal,
  };
  const response = await fetch(path, options);
  if (response.ok) return response.json();
  const refusal = response.status === 400 ? (await response.json()).error : await response.text();
  throw Object.assign(new Error(refusal), { isRefusal: response.status < 500 });
}

export function liveFeed(take) {
  let source, opened, quickest, heard, isRefused = false;
  let made = performance.now(); // when the server made the newest frame, on this browser's clock

  function open() {
    source?.close();
    source = new EventSource("events");
    opened = heard = performance.now();
    quickest = Infinity;
    // A stream does not tell why it failed.
    source.onerror = () => fetch("setup").then(({ status }) => status === 403, () => false).then((answer) => { isRefused = answer; });
    source.onmessage = (event) => {
      isRefused = false;
      const parts = JSON.parse(event.data);
      const now = performance.now();
      // A frame that waited in a slow network is old, however lately it came.
      quickest = Math.min(quickest + DRIFT * (now - heard), now - 1000 * parts.beat);
      [heard, made] = [now, 1000 * parts.beat + quickest];
      take(parts);
    };
  }

  function silence() {
    const now = performance.now();
    if (now - made > STALE && now - opened > RETRY) open();
    return now - made > STALE ? (now - made) / 1000 : 0;
  }

  // The browser's clock may have stood still while a phone slept.
  document.addEventListener("visibilitychange", () => {
    if (document.hidden) return;
    made = Math.min(made, performance.now() - STALE);
    open();
    take({});
  });
  open();
  return { silence, refusal: () => isRefused };
}

// It opens at `first`, the time of the first figures, if there are any.
export function replayFeed(take, span, first = span.start) {
  const slider = Object.assign($("slider"), { min: span.start, max: span.end });
  let time = (slider.value = first);
  let shown, failed, isPlaying;

  function play(wanted) {
    isPlaying = wanted;
    setText($("play"), isPlaying ? "Pause" : "Play");
  }

  function seek(wanted) {
    slider.value = time = Math.min(Math.max(wanted, span.start), span.end);
  }

  async function step(last) {
    const now = performance.now();
    if (isPlaying) seek(time + ($("speed").value * Math.min(now - last, STALE)) / 1000);
    if (time >= span.end) play(false);
    const wanted = time;
    try {
      if (wanted !== shown) {
        const parts = await request(`frame?time=${wanted}${shown === undefined ? "" : `&has=${shown}`}`);
        [shown, failed] = [wanted, undefined];
        take({ ...parts, now: wanted, isJump: !isPlaying });
      }
    } catch {
      failed ??= now;
    }
    setTimeout(step, failed ? STALE : STEP, now);
  }

  $("player").hidden = false;
  slider.oninput = () => seek(Number(slider.value));
  $("play").onclick = () => {
    if (time >= span.end) seek(first);
    play(!isPlaying);
  };
  step(performance.now());
  return { seek, refusal: () => false, silence: () => (failed ? (performance.now() - failed) / 1000 : 0) };
}
