// Finds a target or a corridor by its name, and shows it on the map.

import { $, button, element, syncList } from "./dom.js";
import { corridorKey, corridorName } from "./words.js";

const MOST_CORRIDORS = 8;

// No keyboard has the dash that joins a corridor's ends.
const typed = (text) => text.toLowerCase().replace(/\s*[–-]\s*|\s+/g, " ");

export const isFound = (name) => typed(name).includes(typed($("search").value.trim()));

export function createSearch(patrol, map, steering, redraw) {
  $("search").oninput = redraw;
  $("search").addEventListener("keydown", ({ key }) => key === "Enter" && $("found").querySelector("button")?.click());

  return {
    show() {
      const isSearching = $("search").value.trim();
      const found = isSearching ? patrol.site.corridors.filter(({ ends }) => isFound(corridorName(ends))).slice(0, MOST_CORRIDORS) : [];
      syncList($("found-corridors"), found, JSON.stringify, (corridor) => {
        const show = Object.assign(button(corridorName(corridor.ends), () => map.findCorridor(corridorKey(corridor.ends))), { className: "plain rest" });
        const action = corridor.open ? "Close" : "Open";
        return element("li", "row", show, ...(steering ? [button(action, () => steering.corridor(corridor, action.toLowerCase()))] : []));
      });
    },
  };
}
