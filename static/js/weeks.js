// A map's past weeks, worded as the page words its newest one.
import { clamp, parseDay, toDate } from "./charts/days.js";
import { loadJson } from "./files.js";

const { locale } = document.documentElement.dataset;
const longDate = new Intl.DateTimeFormat(locale, { dateStyle: "long", timeZone: "UTC" });
const shortDate = new Intl.DateTimeFormat(locale, { dateStyle: "medium", timeZone: "UTC" });
const decimals = [0, 1, 2].map(
  (digits) => new Intl.NumberFormat(locale, { minimumFractionDigits: digits, maximumFractionDigits: digits }),
);
const DAY_MS = 24 * 3600 * 1000;
const NONE = "–";

export async function loadWeeks(path, texts) {
  const weeks = await loadJson(path);
  const label = (index) => texts.week.replace("{date}", longDate.format(new Date(weeks.ends[index])));
  return { ...weeks, texts, label };
}

/** The `index` of the week that ends on the day or nearest to it, and a `note` unless it is that day. */
export function nearestWeek({ ends, texts }, wanted) {
  const day = parseDay(wanted);
  if (day === null) return { note: texts.noDate };
  const index = clamp(Math.round((day - parseDay(ends[0])) / 7), 0, ends.length - 1);
  const note = texts.nearest.replace("{date}", longDate.format(toDate(day)));
  return { index, note: ends[index] === wanted ? "" : note };
}

function incidenceText(value) {
  if (value === null) return NONE;
  if (value > 0 && value < 0.01) return `< ${decimals[2].format(0.01)}`;
  return decimals[value === 0 || value >= 100 ? 0 : value >= 1 ? 1 : 2].format(value);
}

export function describeWeek({ regions, verdicts, levels, ends, texts }, code, index) {
  const region = regions[code];
  const rank = Number(region.verdict[index]);
  const [r, lower, upper, incidence] = ["r", "lower", "upper", "incidence"].map((name) => region[name][index] ?? null);
  const day = r === null ? "" : shortDate.format(Date.parse(ends[index]) - region.age[index] * DAY_MS);
  return {
    verdict: verdicts[rank],
    label: texts.verdicts[verdicts[rank]],
    when: region.borrowed[index] ? `${day} · ${texts.borrowed}` : day,
    r: r === null ? NONE : decimals[2].format(r),
    interval: r === null ? "" : `${decimals[2].format(lower)}–${decimals[2].format(upper)}`,
    incidence: incidenceText(incidence),
    step: incidence === null ? "no-incidence" : `incidence-${levels.filter((level) => incidence >= level).length}`,
    values: [r === null || region.borrowed[index] ? null : -rank, r, incidence],
  };
}
