// A region's chart: R above, the reports that it comes from below.

import { readAddress, writeAddress } from "../address.js";
import { loadJson } from "../files.js";
import { Chart } from "./chart.js";
import { daysOf, fitted, parseDay, seriesOf } from "./days.js";
import * as format from "./format.js";
import { shade } from "./marks.js";
import { ratioPanel } from "./ratio-panel.js";
import { ratioRow } from "./readout.js";
import { latestWith, loadRegion } from "./region-file.js";
import { reportsPanel, reportsReadout } from "./reports-panel.js";

const DAILY_STYLE = "chart-daily chart-dotted";
// Twelve weeks, most of them before the chosen one.
const DAYS_BEFORE_WEEK = 62;
const DAYS_AFTER_WEEK = 21;

/** The trend in two curves, its own stretches and the borrowed ones, which meet without a gap. */
function trendCurves({ trend, borrowed }, label) {
  const only = (applies) => (series) => (day) => (applies(day) ? series(day) : null);
  const isBorrowed = (day) => borrowed(day) && trend.series(day) !== null;
  const part = (keep, style) => ({
    label,
    style,
    series: keep(trend.series),
    lower: keep(trend.lower),
    upper: keep(trend.upper),
  });
  return [
    part(
      only((day) => !isBorrowed(day)),
      "chart-trend",
    ),
    part(
      only((day) => [day - 1, day, day + 1].some(isBorrowed)),
      "chart-trend chart-borrowed",
    ),
  ];
}

/** The daily estimate, paler where it rests on incomplete counts: its last days, as many as those. */
function dailyCurves({ daily, extent, incompleteFrom }, label) {
  const last = daysOf(extent).findLast((day) => daily.series(day) !== null);
  const lastFirm = last - Math.max(extent.to - incompleteFrom + 1, 0);
  const part = (applies, style) => {
    const keep = (series) => (day) => (applies(day) ? series(day) : null);
    return {
      label,
      style,
      noisy: true,
      dotted: true,
      series: keep(daily.series),
      lower: keep(daily.lower),
      upper: keep(daily.upper),
    };
  };
  return [
    part((day) => day <= lastFirm, DAILY_STYLE),
    part((day) => day > lastFirm, `${DAILY_STYLE} chart-incomplete`),
  ];
}

/** The place's R from all its signals. The chart is whole without it, so a failure is no fault. */
async function loadJoint(path) {
  const file = path && (await loadJson(path).catch(console.warn));
  if (!file) return null;
  const [series, lower, upper] = ["r", "lower", "upper"].map((name) => seriesOf(parseDay(file.start), file[name]));
  return { series, lower, upper, credit: format.localised(file.credit), style: "chart-joint" };
}

/** The week that a map has sent along, if the series has it, and what to say about it. */
function chosenWeek({ extent }, words) {
  if (readAddress("week") === null) return { note: "" };
  const to = parseDay(readAddress("week"));
  if (to === null) return { note: words.badWeek };
  const date = format.longDate(to);
  if (to < extent.from || to - 6 > extent.to) return { note: format.fill(words.noWeek, { date }) };
  const view = fitted({ from: to - DAYS_BEFORE_WEEK, to: to + DAYS_AFTER_WEEK }, extent);
  return { week: { from: to - 6, to }, view, note: format.fill(words.week, { date }) };
}

function sceneOf(region, joint, { week, view: weekView }, { daily: withDaily, joint: withJoint }, words) {
  const together = joint && withJoint ? [{ ...joint, label: words.joint }] : [];
  const curves = [
    ...trendCurves(region, words.trend),
    ...together,
    ...(withDaily ? dailyCurves(region, words.daily) : []),
  ];

  function readout(day) {
    const reports = reportsReadout(region, day, words);
    const hasTrend = region.trend.series(day) !== null;
    const rows = [
      ratioRow({ ...region.trend, label: words.trend, style: "chart-trend" }, day, words),
      region.growing(day) !== null && {
        label: words.growing,
        value: format.probability(region.growing(day)),
      },
      ...together.filter(({ series }) => series(day) !== null).map((curve) => ratioRow(curve, day, words)),
      withDaily &&
        region.daily.series(day) !== null &&
        ratioRow({ ...region.daily, label: words.daily, style: DAILY_STYLE }, day, words),
      ...reports.rows,
    ];
    const notes = [hasTrend && region.borrowed(day) && words.borrowed, ...reports.notes];
    return { rows: rows.filter(Boolean), notes: notes.filter(Boolean) };
  }

  const occurs = (view, test) => daysOf(view).some(test);
  return {
    extent: region.extent,
    usualView: weekView ?? latestWith(region.trend.series, region.extent),
    has: region.has,
    fetch: region.fetch,
    credit: format.fill(words.source, { name: region.credit }) + together.map(({ label, credit }) => ` · ${label}: ${credit}`).join(""),
    simulated: region.simulated,
    interventions: region.interventions,
    panels: (view) =>
      [ratioPanel(curves, view, words), reportsPanel(region, view, words)].map((panel) => ({
        ...panel,
        above: (frame) => week && shade(frame, [week], "chart-selection"),
      })),
    readout,
    isDaily: (view) => region.covers(view.from + 6) === 1,
    legend: (view) => ({
      ...reportsPanel(region, view, words).legend,
      week: week && week.from <= view.to && week.to >= view.from,
      joint: joint && occurs(view, (day) => joint.series(day) !== null),
      daily: occurs(view, (day) => region.daily.series(day) !== null),
      borrowed: occurs(view, (day) => region.borrowed(day) && region.trend.series(day) !== null),
    }),
  };
}

/** The links that choose one of the place's signals, if it has several. The first one leads. */
function followSignals(element, open) {
  const links = [...element.parentElement.querySelectorAll("[data-signals] a")];
  const choose = (link, isClick = false) =>
    open((link ?? element).dataset.path, () => {
      for (const each of links) each.ariaCurrent = each === link ? "true" : null;
      if (isClick) writeAddress({ series: link === links[0] ? null : link.dataset.series });
    });
  for (const link of links)
    link.addEventListener("click", (event) => {
      // With these keys it opens in another tab or window.
      if (event.ctrlKey || event.metaKey || event.shiftKey) return;
      event.preventDefault();
      choose(link, true);
    });
  return choose(links.find(({ dataset }) => dataset.series === readAddress("series")) ?? links[0]);
}

export function mount(element) {
  const chart = new Chart(element);
  const switches = [...element.querySelectorAll(".chart-legend input")];
  const loadingJoint = loadJoint(element.dataset.joint);
  let region, joint, chosen;

  function show() {
    const shown = Object.fromEntries(switches.map(({ name, checked }) => [name, checked]));
    chart.show(sceneOf(region, joint, chosen, shown, chart.words));
  }

  for (const box of switches) {
    box.checked = readAddress(box.name) !== "0";
    box.addEventListener("change", () => {
      writeAddress({ [box.name]: box.checked ? null : "0" });
      show();
    });
  }
  return followSignals(element, (path, then) =>
    chart.load(Promise.all([loadRegion(path), loadingJoint]), (loaded) => {
      [region, joint] = loaded;
      chosen = chosenWeek(region, chart.words);
      chart.plot.ariaLabel = format.fill(chart.words.chartOf, { name: region.signal.name });
      chart.say(chosen.note);
      show();
      then();
    }),
  );
}
