// How times, figures and changes are written, and the colours of exposure.

const YEAR_2001 = 1e9; // s; an earlier stamp is simulated time, which starts at 0
const UNHEARD = 5; // s; a robot reports once a second
const SCALE = [[158, 216, 198], [250, 214, 128], [244, 146, 66], [200, 38, 29], [110, 12, 40]];

export const isTimeOfDay = (stamp) => stamp > YEAR_2001;
export const isUnheard = (heard, now) => now - heard > UNHEARD;
export const figure = (value) => (value >= 1000 || Number.isInteger(value) ? `${value}` : value.toFixed(1));
export const corridorName = (ends) => ends.join(" – ");
export const corridorKey = (ends) => JSON.stringify([...ends].sort());
export const count = (number, noun) => `${number} ${noun}${number === 1 ? "" : "s"}`;
const twoDigits = (number) => String(number).padStart(2, "0");

// As the report writes it. The sign tells simulated time from a time of day.
export function clockTime(stamp, more = {}) {
  if (isTimeOfDay(stamp)) return new Date(stamp * 1000).toLocaleTimeString("en-GB", more);
  const whole = Math.floor(stamp);
  return `+${Math.floor(whole / 3600)}:${twoDigits(Math.floor(whole / 60) % 60)}:${twoDigits(whole % 60)}`;
}

export function duration(seconds) {
  const whole = Math.max(0, Math.round(seconds));
  if (whole < 600) return `${whole} s`;
  return whole < 7200 ? `${Math.round(whole / 60)} min` : `${(whole / 3600).toFixed(1)} h`;
}

export function listing(names, most = 4) {
  const rest = names.length - most;
  return names.slice(0, most).join(", ") + (rest > 0 ? ` and ${rest} more` : "");
}

export function pendingText(update) {
  const edges = update.edges.map(({ action, ends }) => `${action} ${corridorName(ends)}`);
  const costs = update.costs.map(([target, cost]) => `cost of ${target} to ${figure(cost)}`);
  return listing([...edges, ...costs], 3);
}

export function attackWords(exposure, target, caught, { start = "", isBound = false } = {}) {
  if (exposure === 0) return "Every attack is caught.";
  return `The worst attack is on ${target}${start}. It is caught with a chance of ${isBound && caught ? "at least " : ""}${caught}%.`;
}

// `share` is the exposure over the highest cost.
export function exposureColour(share) {
  const place = Math.min(Math.max(share, 0), 1) * (SCALE.length - 1);
  const low = Math.min(Math.floor(place), SCALE.length - 2);
  const mixed = SCALE[low].map((value, n) => Math.round(value + (SCALE[low + 1][n] - value) * (place - low)));
  return `rgb(${mixed})`;
}

export const exposureScale = `linear-gradient(90deg, ${SCALE.map((stop) => `rgb(${stop})`)})`;
