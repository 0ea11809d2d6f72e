// The exposure over time. Grey marks the times for which it is unknown.

import { $, setAttributes, setText, shape } from "./dom.js";
import { clockTime, figure } from "./words.js";

const [LEFT, RIGHT, TOP, BOTTOM] = [34, 8, 10, 18]; // px of margin
const SHORTEST = 60; // s that the chart spans

export function createChart(patrol, seek) {
  const svg = $("chart");
  const cursor = shape("line", { class: "cursor" });
  let drawn, x, timeAt;

  function show() {
    const { history, span, now, site } = patrol;
    const { clientWidth: width, clientHeight: height } = svg;
    const start = span?.start ?? history[0]?.[0] ?? now;
    const last = span?.end ?? now;
    const length = Math.max(last - start, span ? 1 : SHORTEST);
    const top = Math.max(site.highestCost, ...history.flatMap(([, ...figures]) => figures)) || 1;
    x = (time) => LEFT + ((width - LEFT - RIGHT) * (time - start)) / length;
    timeAt = (event) => start + ((event.clientX - svg.getBoundingClientRect().left - LEFT) * length) / (width - LEFT - RIGHT);
    const y = (value) => height - BOTTOM - ((height - TOP - BOTTOM) * value) / top;
    const subject = [width, top, history.length, history.at(-1), Math.floor(last)].join();
    if (subject !== drawn) {
      drawn = subject;
      svg.replaceChildren(...axes(start, length, top, y, height), ...curves([[start, null, null], ...history], last, top, y), cursor);
    }
    if (span) setAttributes(cursor, { x1: x(now), x2: x(now), y1: TOP - 4, y2: y(0) + 4 });
  }

  function axes(start, length, top, y, height) {
    const levels = [0, top / 2, top].flatMap((value) => [
      shape("line", { class: "grid", x1: LEFT, x2: x(start + length), y1: y(value), y2: y(value) }),
      shape("text", { x: LEFT - 6, y: y(value) + 4, "text-anchor": "end" }, value.toLocaleString("en", { notation: "compact" })),
    ]);
    const times = ["start", "middle", "end"].map((anchor, number) => {
      const time = start + (length * number) / 2;
      return shape("text", { x: x(time), y: height - 3, "text-anchor": anchor }, clockTime(time));
    });
    return [...levels, ...times];
  }

  function curves(history, last, top, y) {
    const paths = { unknown: "", peak: "", "peak-edge": "", settled: "" };
    history.forEach(([time, settled, peak], number) => {
      const left = x(time);
      const right = Math.max(left + (number ? 1 : 0), x(history[number + 1]?.[0] ?? last)); // a brief peak still shows
      const pen = (history[number - 1]?.[1] ?? null) === null ? "M" : "L";
      paths[peak === null ? "unknown" : "peak"] += `M${left},${y(0)}V${y(peak ?? top)}H${right}V${y(0)}Z`;
      if (peak === null) return;
      paths["peak-edge"] += `${pen}${left},${y(peak)}H${right}`;
      paths.settled += `${pen}${left},${y(settled)}H${right}`;
    });
    return Object.entries(paths).map(([name, d]) => shape("path", { class: name, d }));
  }

  svg.onpointermove = (event) => {
    const time = timeAt?.(event);
    const point = time <= (patrol.span?.end ?? patrol.now) && patrol.history.findLast(([start]) => start <= time);
    const figures = point && (point[1] === null ? "unknown" : `${figure(point[2])}, and ${figure(point[1])} once settled`);
    setText($("chart-reading"), point ? `${clockTime(time)}: ${figures}` : "");
  };
  svg.onpointerleave = () => setText($("chart-reading"), "");
  svg.onclick = (event) => timeAt && seek?.(timeAt(event));
  return { show };
}
