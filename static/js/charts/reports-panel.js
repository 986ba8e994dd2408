// A series' reports as bars: above them what is still expected, and a cross where none came.

import { countAxis, greatest } from "./axes.js";
import { daysOf, holds, lengthOf, stretches } from "./days.js";
import * as format from "./format.js";
import { apart, bars, baseline, rule, shade, symbols, UP, whiskers } from "./marks.js";
import { placeholders, reportFor } from "./region-file.js";

const DIAMOND = "m0 -3.5l3.5 3.5l-3.5 3.5l-3.5 -3.5z";
const CROSS = "m-3 -3l6 6m0 -6l-6 6";
const CROSS_SPACING = 10;

/** The reports that reach into the view. Beside daily ones, a week's count is drawn as its daily mean. */
function reportsIn(region, view) {
  const { values, expected, covers, signal } = region;
  const isPlaceholder = placeholders(region);
  const ends = daysOf({ from: view.from, to: view.to + 6 }).filter(
    (day) => values(day) !== null && !isPlaceholder(day) && day - covers(day) < view.to,
  );
  const weekly = covers(ends[0] ?? view.to) === 7;
  const reports = ends.map((to) => {
    const days = weekly || signal.isRate ? 1 : covers(to);
    const { median, lower, upper } = expected(to) ?? {};
    const final = expected(to) && { value: median / days, lower: lower / days, upper: upper / days };
    return { from: to - covers(to) + 1, to, value: values(to) / days, final };
  });
  return { reports, weekly };
}

/** The periods of the reports that came, but are too implausible to show. */
const heldBackIn = ({ heldBack, covers }, view) =>
  daysOf({ from: view.from, to: view.to + 6 })
    .filter((day) => heldBack(day) && day - covers(day) < view.to)
    .map((to) => ({ from: to - covers(to) + 1, to }));

/** The middle of each day or week without a report. Weekly reports may shift and miss nothing. */
function missingIn({ covers }, reports, view) {
  const reported = new Set(reports.flatMap(daysOf));
  return stretches(view, (day) => !reported.has(day)).flatMap((gap) => {
    const step = covers(gap.to + 7);
    const count = Math.floor(lengthOf(gap) / step);
    return Array.from({ length: count }, (_, i) => gap.from - 0.5 + ((i + 0.5) * lengthOf(gap)) / count);
  });
}

/** The height to make room for: no backlog, no count that dwarfs all but one other, no far bound. */
function ceiling(reports, { adjustment, signal }) {
  const heights = reports
    .filter(({ to }) => !["backlog", "outlier"].includes(adjustment(to)?.kind))
    .map(({ value, final }) => Math.max(value, final?.value ?? 0))
    .filter((height) => height > 0)
    .sort((a, b) => b - a);
  const limit = heights.length >= 14 && !signal.isRate ? Math.max(4 * heights[2], 20) : Infinity;
  const tallest = greatest([0, ...heights.filter((height) => height <= limit)]);
  const bound = greatest(reports.map(({ final }) => final?.upper ?? 0));
  return Math.max(tallest, Math.min(bound, 2 * tallest));
}

export function reportsPanel(region, view, words) {
  const { signal } = region;
  const { reports, weekly } = reportsIn(region, view);
  const held = heldBackIn(region, view);
  const missing = missingIn(region, [...reports, ...held], view);
  const most = ceiling(reports, region);
  const finest = signal.isRate ? 0 : 1;
  const positive = reports.filter(({ value }) => value > 0);
  const cutOff = positive.filter(({ value }) => value > Math.max(most, finest) * 1.06);
  const holidays = reports.filter(({ to }) => region.adjustment(to)?.kind === "holiday");
  const adjusted = reports.filter(
    (each) => region.adjustment(each.to) && !cutOff.includes(each) && !holidays.includes(each),
  );
  const finals = reports.filter(({ final }) => final).map((each) => ({ ...each, ...each.final }));
  const isPale = ({ to, final }) => to >= region.incompleteFrom && !final;

  function marks(frame) {
    const middle = ({ from, to }) => frame.x((from + to) / 2);
    const overBar = (report) => [
      middle(report),
      Math.max(frame.y(Math.max(report.value, 0)) - 6, frame.top + 4),
    ];
    // Over years, the weekly batches of some countries would bury the bars in marks.
    const marked = adjusted.filter(
      ({ to }) => frame.dayWidth >= 3 || region.adjustment(to).kind !== "spread",
    );
    const crosses = apart(missing.map(frame.x), CROSS_SPACING).map((x) => [x, frame.bottom - 6]);
    const firm = positive.filter((report) => !isPale(report));
    const arrows = cutOff.map((report) => [middle(report), frame.top]);
    return [
      shade(frame, holidays, "chart-holiday"),
      bars(frame, finals, "chart-expected"),
      bars(frame, firm, ""),
      bars(frame, positive.filter(isPale), "chart-incomplete"),
      baseline(frame, reports),
      whiskers(frame, finals),
      symbols(crosses, CROSS, "chart-missing"),
      symbols(held.map((each) => [middle(each), frame.bottom - 7]), CROSS, "chart-held-back"),
      symbols(marked.map(overBar), DIAMOND, "chart-adjusted"),
      symbols(arrows, UP, "chart-cut-off"),
      holds(view, region.secondSource) &&
        rule(frame, frame.x(region.secondSource - 0.5), region.sources.join(" → "), "chart-source"),
    ];
  }

  const quantity = weekly ? signal.perWeek : signal.perDay;
  return {
    title: signal.kind === "cases" ? format.fill(words.byReport, { quantity }) : quantity,
    weight: 1.35,
    axis: (height) => countAxis(most, height, finest),
    curves: [],
    behind: marks,
    empty: !reports.length && words.noReports,
    legend: {
      expected: finals.length > 0,
      incomplete: reports.some(isPale),
      missing: missing.length > 0,
      holiday: holidays.length > 0,
      heldBack: held.length > 0,
      adjusted: adjusted.length > 0,
      cutOff: cutOff.length > 0,
    },
  };
}

/** The read-out's rows and notes for the report that includes the day. */
export function reportsReadout(region, day, words) {
  const { signal } = region;
  const end = reportFor(region, day);
  const style = "chart-key-bars";
  const name = signal.isRate ? signal.perWeek : signal.name;
  const [held] = heldBackIn(region, { from: day, to: day });
  if (held) {
    const note = words.heldBackFor[region.heldBack(held.to).reason];
    return { rows: [{ label: name, style, value: "–", detail: words.heldBack }], notes: [note] };
  }
  if (end === null || placeholders(region)(end))
    return { rows: [{ label: name, style, value: "–", detail: words.noReport }], notes: [] };
  const written = signal.isRate ? format.measure : format.count;
  const date = format.dayAndMonth(end);
  const label = region.covers(end) === 7 ? format.fill(words.inWeek, { name, date }) : name;
  const [final, adjustment] = [region.expected(end), region.adjustment(end)];
  const source = region.secondSource !== null && region.sources[end >= region.secondSource ? 1 : 0];
  const rows = [
    { label, style, value: written(region.values(end)) },
    final && {
      label: words.expected,
      style: `${style} chart-key-expected`,
      value: written(final.median),
      detail: `${written(final.lower)}–${written(final.upper)}`,
    },
  ];
  const notes = [
    end >= region.incompleteFrom && !final && words.incomplete,
    adjustment && format.fill(words[adjustment.kind], { days: format.count(adjustment.days) }),
    source && format.fill(words.source, { name: source }),
  ];
  return { rows: rows.filter(Boolean), notes: notes.filter(Boolean) };
}
