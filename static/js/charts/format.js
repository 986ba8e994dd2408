// Dates and numbers in the page's language.

import { firstOfMonth, parseDay, toDate } from "./days.js";

const { lang: language, dataset: { locale } } = document.documentElement;
/** @type {Intl.DateTimeFormatOptions} */
const SHORT_DATE = { day: "numeric", month: "short", year: "numeric" };

function dates(options) {
  const format = new Intl.DateTimeFormat(locale, { timeZone: "UTC", ...options });
  return (day) => format.format(toDate(day));
}

function numbers(options) {
  const format = new Intl.NumberFormat(locale, options);
  return (value) => format.format(value).replace("-", "−");
}

export const date = dates(SHORT_DATE);
export const longDate = dates({ day: "numeric", month: "long", year: "numeric" });
export const weekdayDate = dates({ weekday: "short", ...SHORT_DATE });
export const dayAndMonth = dates({ day: "numeric", month: "short" });
export const month = dates({ month: "short" });
export const year = dates({ year: "numeric" });
export const fieldDate = dates({ dateStyle: "medium" });

const DATE_ORDER = new Intl.DateTimeFormat(locale)
  .formatToParts(0)
  .map(({ type }) => type)
  .filter((type) => type !== "literal");

function monthNumber(word) {
  if (/^\d+$/.test(word)) return word;
  const names = dates({ month: "long" });
  const fits = (number) => names(firstOfMonth(1970, number - 1)).toLowerCase().startsWith(word);
  const found = Array.from({ length: 12 }, (_, i) => i + 1).filter(fits);
  return found.length === 1 ? `${found[0]}` : "";
}

/** The day of a date as people write it in this language, or year first. Null for anything else. */
export function readDate(text) {
  const words = text.toLowerCase().match(/\d+|\p{L}+/gu) ?? [];
  if (words.length !== 3) return null;
  const order = /^\d{4}$/.test(words[0]) ? ["year", "month", "day"] : DATE_ORDER;
  const part = (name) => words[order.indexOf(name)];
  const year = part("year").length === 2 ? `20${part("year")}` : part("year");
  const rest = [monthNumber(part("month")), part("day")].map((each) => each.padStart(2, "0"));
  return parseDay([year, ...rest].join("-"));
}

const spans = new Intl.DateTimeFormat(locale, { timeZone: "UTC", ...SHORT_DATE });
export const period = ({ from, to }) => spans.formatRange(toDate(from), toDate(to));

export const count = numbers({ maximumFractionDigits: 0 });
export const ratio = numbers({ minimumFractionDigits: 2, maximumFractionDigits: 2 });
export const tick = numbers({ maximumSignificantDigits: 3 });
export const shortTick = numbers({ maximumSignificantDigits: 3, notation: "compact", useGrouping: true });
export const percent = numbers({ style: "percent" });
const tenths = numbers({ minimumFractionDigits: 1, maximumFractionDigits: 1 });
const twoDigits = numbers({ maximumSignificantDigits: 2 });

/** A small rate keeps its digits, so that a few cases never read as none. */
export const rate = (value) => (value < 1 ? twoDigits(value) : tenths(value));

/** A rate as published, which may be of any size. */
export const measure = (value) => (Math.abs(value) < 100 ? tick(value) : count(value));

/** An estimate is never certain, so its probability is never rounded to 0% or 100%. */
export function probability(share) {
  if (share > 0.99) return `> ${percent(0.99)}`;
  return share < 0.01 ? `< ${percent(0.01)}` : percent(share);
}

export const interval = (lower, upper) =>
  lower === null || upper === null ? "" : `${ratio(lower)}–${ratio(upper)}`;

/** Text by language code: in the page's language, else in English, else in any. */
export const localised = (texts) => texts[language] || texts.en || Object.values(texts)[0] || "";

/** Puts values in place of a message's {names}. */
export const fill = (message, values) => message.replace(/\{(\w+)\}/g, (_, name) => values[name]);
