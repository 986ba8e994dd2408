// What a panel can draw. `frame` maps days and values to pixels; `style` is a list of CSS classes.

import { clamp, daysOf, stretches } from "./days.js";
import { svg } from "./dom.js";

const LABEL_HEIGHT = 15;
const ARROW_SPACING = 5;
/** Arrows, each from its tip. */
export const UP = "l4.5 7h-9z";
const DOWN = "l4.5 -7h-9z";

const point = (x, y) => `${x.toFixed(1)} ${y.toFixed(1)}`;
const path = (style, pieces) =>
  pieces.length > 0 && svg("path", { class: style, d: pieces.join("") });

/** Curves run on beyond the view, so that they leave the panel at its edge. */
const widened = ({ from, to }) => ({ from: from - 7, to: to + 7 });

/** A curve that breaks at gaps. `stepTo(day)` is the days since the value before, if none is missing. */
export function line({ view, x, y }, series, style, stepTo = (_day) => 1) {
  let previous = -Infinity;
  const pieces = daysOf(widened(view)).flatMap((day) => {
    if (series(day) === null) return [];
    const joined = day - previous <= stepTo(day);
    const here = point(x(day), y(series(day)));
    previous = day;
    // The empty stroke shows a lone value as a dot.
    return joined ? `L${here}` : `M${here}h0`;
  });
  return path(`chart-line ${style}`, pieces);
}

export function band({ view, x, y }, lower, upper, style) {
  const known = stretches(widened(view), (day) => lower(day) !== null && upper(day) !== null);
  const pieces = known.map((stretch) => {
    const edge = (series) =>
      daysOf(stretch).flatMap((day) =>
        (stretch.from === stretch.to ? [-0.3, 0.3] : [0]).map((side) =>
          point(x(day + side), y(series(day))),
        ),
      );
    return `M${[...edge(upper), ...edge(lower).reverse()].join("L")}z`;
  });
  return path(`chart-band ${style}`, pieces);
}

/** Unsmoothed values, each a dot on its own stroke of the band: joined up, they would be a tangle. */
export function dots(frame, { series, lower, upper, style }) {
  const { view, x, y, dayWidth } = frame;
  const half = dayWidth < 1.5 ? dayWidth / 2 : Math.min(dayWidth * 0.2, 1.25);
  const strokes = daysOf(view)
    .filter((day) => lower(day) !== null && upper(day) !== null)
    .map(
      (day) =>
        `M${(x(day) - half).toFixed(2)} ${y(lower(day)).toFixed(1)}V${y(upper(day)).toFixed(1)}h${(2 * half).toFixed(2)}V${y(lower(day)).toFixed(1)}z`,
    );
  const group = svg(
    "g",
    {},
    path(`chart-band ${style}`, strokes),
    line(frame, series, style, () => 0),
  );
  group.style.setProperty("--dot", `${clamp(1.6 + dayWidth * 0.3, 2, 5)}px`);
  return group;
}

/** A bar over each {from, to, value}. Nothing is under a pixel wide, so narrow bars touch. */
export function bars({ x, y, top }, items, style) {
  const pieces = items.map(({ from, to, value }) => {
    const left = x(from - 0.5);
    const right = Math.max(x(to + 0.5), left + 1);
    const gap = right - left >= 3 ? Math.min((right - left) * 0.1, 2) : 0;
    const height = clamp(y(value), top, y(0)).toFixed(1);
    return `M${(left + gap).toFixed(2)} ${y(0)}V${height}H${(right - gap).toFixed(2)}V${y(0)}z`;
  });
  return path(`chart-bars ${style}`, pieces);
}

/** It runs only under the periods with a report, which tells a zero from a gap. */
export function baseline({ x, bottom }, periods) {
  const days = new Set(periods.flatMap(daysOf));
  const all = { from: periods[0]?.from ?? 0, to: periods.at(-1)?.to ?? 0 };
  const pieces = stretches(all, (day) => days.has(day)).map(
    ({ from, to }) => `M${point(x(from - 0.5), bottom - 1)}H${x(to + 0.5).toFixed(1)}`,
  );
  return path("chart-baseline", pieces);
}

/** An interval through the middle of each {from, to, lower, upper}. */
export function whiskers({ x, y, dayWidth }, items) {
  const pieces = items.map(({ from, to, lower, upper }) => {
    const [middle, cap] = [x((from + to) / 2), Math.min(((to - from + 1) * dayWidth) / 5, 4)];
    const end = (value) => `M${point(middle - cap, y(value))}h${(2 * cap).toFixed(1)}`;
    return `M${point(middle, y(lower))}V${y(upper).toFixed(1)}${end(lower)}${end(upper)}`;
  });
  return path("chart-whisker", pieces);
}

/** Of rising positions, those that keep their distance. */
export function apart(positions, distance) {
  const kept = [];
  for (const each of positions) if (!kept.length || each - kept.at(-1) >= distance) kept.push(each);
  return kept;
}

/** Arrows at the edges for values beyond the axis, since the rest would otherwise seem to be all. */
export function beyond({ view, x, y, top, bottom }, { series, style }) {
  const known = daysOf(view).filter((day) => series(day) !== null);
  const arrows = (isBeyond, tip, shape) => {
    const places = known.filter((day) => isBeyond(y(series(day)))).map(x);
    return apart(places, ARROW_SPACING).map((place) => `M${point(place, tip)}${shape}`);
  };
  return path(`chart-beyond ${style}`, [
    ...arrows((height) => height < top, top, UP),
    ...arrows((height) => height > bottom, bottom, DOWN),
  ]);
}

export const shade = ({ x, top, bottom }, periods, style) =>
  path(
    style,
    periods.map(({ from, to }) => `M${x(from - 0.5)} ${top}V${bottom}H${x(to + 0.5)}V${top}z`),
  );

/** The same small `shape`, a relative path, at each [x, y]. */
export const symbols = (places, shape, style) =>
  path(
    style,
    places.map(([x, y]) => `M${point(x, y)}${shape}`),
  );

/** An upright line with a label on whichever side has more room. */
export function rule({ left, right, top, bottom }, x, label, style) {
  const side = x > (left + right) / 2 ? -1 : 1;
  const anchor = side < 0 ? "end" : "start";
  return svg(
    "g",
    { class: `chart-rule ${style}` },
    svg("path", { d: `M${x} ${top}V${bottom}` }),
    label && svg("text", { x: x + 6 * side, y: top + 13, "text-anchor": anchor }, label),
  );
}

/** Each curve's name beside the panel, level with its last value and clear of the other names. */
export function endLabels({ view, y, right, top, bottom }, curves, mostLetters) {
  const ends = curves
    .map((curve) => ({ ...curve, day: daysOf(view).findLast((day) => curve.series(day) !== null) }))
    .filter(({ day }) => day !== undefined)
    .map((curve) => ({ ...curve, y: y(curve.series(curve.day)) }))
    .sort((a, b) => a.y - b.y);
  let edge = top - 6;
  for (const end of ends) edge = end.y = Math.max(end.y, edge + LABEL_HEIGHT);
  edge = bottom + LABEL_HEIGHT - 4;
  for (const end of [...ends].reverse()) edge = end.y = Math.min(end.y, edge - LABEL_HEIGHT);
  return ends.map(({ label, style, y }) => {
    const text = label.length > mostLetters ? `${label.slice(0, mostLetters - 1).trim()}…` : label;
    return svg("text", { class: `chart-end-label ${style}`, x: right + 8, y: y + 4 }, text);
  });
}
