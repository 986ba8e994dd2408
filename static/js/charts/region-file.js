// A series' data file as values by day, and the counts that follow from it.

import { daysOf, lastDays, parseDay, valuesIn } from "./days.js";
import { loadJson } from "../files.js";
import { localised } from "./format.js";
import { readInterventions } from "./interventions.js";

export const YEAR = 365;
const RECENT_DAYS = 84;
const byDay = (entries) => new Map(entries.map((each) => [parseDay(each.date), each]));

/** It begins with the last year. `has(view)` says whether that is enough, and `fetch()` adds the rest. */
export async function loadRegion(path) {
  const about = await loadJson(path.replace(/\.json$/, ".recent.json"));
  const read = (loaded) => [loaded, parseDay(loaded.start), byDay(loaded.adjustments)];
  let [file, start, adjustments] = read(about);
  const adopt = (loaded) => ([file, start, adjustments] = read(loaded));
  const extent = {
    from: parseDay(about.series_start),
    to: start + Math.max(about.cases.length - 1, 0),
  };
  const series = (name) => (day) => file[name][day - start] ?? null;
  const weeklyFrom = parseDay(about.weekly_from) ?? Infinity;
  // A file that an earlier release made, and that the site has kept, holds nothing back.
  const [nowcast, heldBack] = [about.nowcast, about.held_back ?? []].map(byDay);
  return {
    extent,
    // The week that ends on the view's first day begins before it.
    has: (view) => file !== about || start <= Math.max(view.from - 6, extent.from),
    fetch: () => loadJson(path).then(adopt),
    population: about.population,
    simulated: about.simulated,
    signal: readSignal(about),
    credit: localised(about.labels.credit),
    values: series("cases"),
    /** What a report will become, as {median, lower, upper}. */
    expected: (day) => nowcast.get(day),
    /** The number of days that the report of a day stands for. */
    covers: (day) => (day >= weeklyFrom ? 7 : 1),
    trend: { series: series("r"), lower: series("lower"), upper: series("upper") },
    daily: {
      series: series("daily_r"),
      lower: series("daily_lower"),
      upper: series("daily_upper"),
    },
    growing: series("p_growing"),
    borrowed: series("borrowed"),
    sources: about.sources,
    secondSource: parseDay(about.second_source),
    incompleteFrom: parseDay(about.incomplete_from) ?? Infinity,
    adjustment: (day) => adjustments.get(day),
    heldBack: (day) => heldBack.get(day),
    adjustments: () => [...adjustments],
    interventions: readInterventions(about.interventions),
  };
}

const readSignal = ({ signal, is_rate, per_head, labels }) => ({
  kind: signal,
  isRate: is_rate,
  perHead: per_head,
  name: localised(labels.signal),
  perDay: localised(labels.per_day),
  perWeek: localised(labels.per_week),
});

/** The last twelve weeks, the last year or everything: the first in which the series has a value. */
export const latestWith = (series, extent) =>
  [RECENT_DAYS, YEAR]
    .map((days) => lastDays(days, extent))
    .find((view) => valuesIn(view, series).length) ?? extent;

/** The day whose report includes `day`: the day itself, or the end of its week. Null if none does. */
export const reportFor = ({ values, covers }, day) =>
  daysOf({ from: day, to: day + 6 }).find(
    (end) => values(end) !== null && end - covers(end) < day,
  ) ?? null;

/** Tells the zeros that only wait for a later report, which the trend spreads over their days. */
export function placeholders({ values, adjustments }) {
  const waiting = new Set(
    adjustments()
      .filter(([, { kind }]) => kind === "spread")
      .flatMap(([day, { days }]) => daysOf({ from: day - days + 1, to: day - 1 })),
  );
  return (day) => values(day) === 0 && waiting.has(day);
}

/**
 * The seven days that end on each day: a rate's mean, or a count's sum, per 100,000 if it may be.
 * An incomplete report would feign a fall, so it counts only as its nowcast.
 */
export function weeklyLevel({ values, expected, covers, population, signal, incompleteFrom }) {
  const final = (day) => expected(day)?.median ?? (day < incompleteFrom ? values(day) : null);
  return (day) => {
    if (final(day) === null) return null;
    const reports = covers(day) === 7 ? [final(day)] : valuesIn({ from: day - 6, to: day }, final);
    const total = reports.reduce((sum, value) => sum + value);
    if (signal.isRate) return total / reports.length;
    // A report covers the days since the one before, so a week with silent days is whole only if
    // the day before it had a report.
    const isWhole = covers(day) === 7 || reports.length === 7 || values(day - 7) !== null;
    if (!isWhole || total < 0) return null;
    if (!signal.perHead) return total;
    return population ? (total / population) * 100_000 : null;
  };
}
