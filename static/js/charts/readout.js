// One day's values: in a box beside the cursor, and as a sentence for screen readers.
//
// The content is {rows: [{label, value, detail?, style?, heading?}], notes: [text], markers: [text]}.

import { clamp } from "./days.js";
import { html, swatch } from "./dom.js";
import * as format from "./format.js";

const GAP = 14;
const NARROW = 560;

/** A curve's row: its R and interval on the day. */
export function ratioRow({ label, style, series, lower = null, upper = null }, day, words) {
  if (series(day) === null) return { label, style, value: "–", spoken: words.noEstimate };
  const detail = lower && upper ? format.interval(lower(day), upper(day)) : "";
  return { label, style, value: format.ratio(series(day)), detail };
}

export function spokenReadout(day, { rows, notes, markers }) {
  const values = rows.map(
    ({ label, value, detail, spoken, heading }) =>
      `${heading ? `${heading}; ` : ""}${label}: ${spoken ?? value}${detail ? ` (${detail})` : ""}`,
  );
  return [format.weekdayDate(day), ...values, ...notes, ...markers].join("; ");
}

export function showReadout(box, day, { rows, notes, markers }, layout) {
  const cells = rows.map(({ label, value, detail, style, heading }) => [
    heading && html("p", { class: "muted" }, heading),
    style ? swatch(style) : html("span", {}),
    html("span", {}, label),
    html("b", {}, value),
    html("span", { class: "muted" }, detail),
  ]);
  box.replaceChildren(
    html("strong", {}, format.weekdayDate(day)),
    html("div", { class: "chart-readout-rows" }, cells),
    ...notes.map((note) => html("p", { class: "muted" }, note)),
    ...markers.map((marker) => html("p", { class: "chart-readout-marker" }, marker)),
  );
  box.hidden = false;
  const narrow = layout.width < NARROW;
  box.classList.toggle("chart-readout-wide", narrow);
  const [left, top] = narrow ? clearOfPlot(box) : besideCursor(box, layout.x(day), layout);
  Object.assign(box.style, { left: `${left}px`, top: `${top}px` });
}

function besideCursor(box, x, { width, top }) {
  const left = x + GAP + box.offsetWidth <= width ? x + GAP : x - GAP - box.offsetWidth;
  return [Math.max(left, 0), top + 8];
}

/** On a phone the box would hide the curves, so it goes above or below them, but stays on screen. */
function clearOfPlot(box) {
  const plot = box.parentElement.getBoundingClientRect();
  const wanted = plot.top >= box.offsetHeight + 4 ? -box.offsetHeight - 4 : plot.height + 4;
  return [0, clamp(wanted, -plot.top, innerHeight - plot.top - box.offsetHeight)];
}
