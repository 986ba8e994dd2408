// The chart as it stands, as a picture that explains itself: with its title, key and sources.

import { toIso } from "./days.js";
import { svg } from "./dom.js";
import * as format from "./format.js";

const MARGIN = 16;
const ROW = 17;
const KEY_WIDTH = 30;
const KEY_GAP = 16;
const FONT = "system-ui, 'Segoe UI', Roboto, Helvetica, Arial, sans-serif";
// A phone's view is narrow, so its PNG gets more pixels to the point.
const LEAST_PIXELS = 1400;
const PAINT = ["fill", "fill-opacity", "stroke", "stroke-opacity", "stroke-width", "stroke-dasharray"];
const SHAPE = [...PAINT, "opacity", "stroke-linecap", "stroke-linejoin", "paint-order"];
const TEXT = [...SHAPE, "font-size", "font-weight", "text-anchor"];

/** A copy that needs no style sheet, so that any program shows it alike. */
function standalone(original) {
  const copy = original.cloneNode(true);
  const [originals, copies] = [original, copy].map((root) => [root, ...root.querySelectorAll("*")]);
  copies.forEach((element, index) => {
    for (const name of ["class", "style", "aria-hidden"]) element.removeAttribute(name);
    if (element.childElementCount) return;
    const style = getComputedStyle(originals[index]);
    for (const name of element.tagName === "text" ? TEXT : SHAPE) {
      element.setAttribute(name, style.getPropertyValue(name).replace(/calc\(|px\)?/g, ""));
    }
  });
  return copy;
}

/** Lays its parts out from the top down. */
class Sheet {
  parts = [];
  y = 0;
  #ruler = document.createElement("canvas").getContext("2d");

  constructor(width) {
    this.width = width;
  }

  #measure(words, size, weight) {
    this.#ruler.font = `${weight} ${size}px ${FONT}`;
    // Another machine's font may be a little wider.
    return this.#ruler.measureText(words).width * 1.04;
  }

  paragraph(text, fill, { size = 12, weight = 400, x = 0 } = {}) {
    const lines = [];
    for (const word of text.trim().split(/\s+/)) {
      const longer = `${lines.at(-1)} ${word}`;
      if (lines.length && x + this.#measure(longer, size, weight) <= this.width) lines.splice(-1, 1, longer);
      else lines.push(word);
    }
    for (const line of lines) {
      this.y += size + 5;
      this.parts.push(svg("text", { x, y: this.y - 4, fill, "font-size": size, "font-weight": weight }, line));
    }
  }

  picture(element, x, y, width, height) {
    for (const [name, value] of Object.entries({ x, y, width, height })) element.setAttribute(name, value);
    this.parts.push(element);
  }

  /** Side by side, as far as they fit. */
  keys(entries, fill) {
    let x = Infinity;
    for (const { key, text } of entries) {
      const indent = key ? KEY_WIDTH : 0;
      const needed = indent + this.#measure(text, 12, 400);
      if (x + needed <= this.width) this.y -= ROW;
      else x = 0;
      if (key) this.picture(standalone(key), x, this.y + 3, 24, 12);
      this.paragraph(text, fill, { x: x + indent });
      x += needed + KEY_GAP;
    }
  }
}

/** The comparison's chips are its key, and a switch that is off draws nothing. */
function keyEntries(chart) {
  const isDrawn = (entry) => !entry.hidden && !entry.querySelector("input:not(:checked)");
  const entries = chart.element.querySelectorAll(".chart-chips li, .chart-legend li:not([data-hint])");
  return [...entries].filter(isDrawn).map((entry) => {
    const named = [...entry.querySelectorAll("a, option:checked")];
    const text = (named.length ? named : [entry]).map(({ textContent }) => textContent.trim());
    return { key: entry.querySelector(".chart-key"), text: text.join(" · ") };
  });
}

function sheetOf(chart) {
  const { plot, period } = chart;
  const colour = (selector) => getComputedStyle(chart.find(selector)).color;
  const [ink, muted] = [colour(".chart-plot"), colour(".chart-credit")];
  const heading = document.querySelector("h1").textContent;
  const region = chart.find("[name=region] option:checked")?.textContent;
  const title = [heading.trim(), chart.element.dataset.subject, region].filter(Boolean).join(" · ");
  const sheet = new Sheet(plot.clientWidth);
  sheet.paragraph(title, ink, { size: 17, weight: 700 });
  sheet.paragraph(format.period(period.view), muted);
  sheet.picture(standalone(plot.firstElementChild), 0, sheet.y + 8, plot.clientWidth, plot.clientHeight);
  sheet.y += plot.clientHeight + 12;
  sheet.keys(keyEntries(chart), ink);
  const measures = [...chart.element.querySelectorAll(".chart-interventions li")];
  if (measures.length) {
    const numbered = ({ children: [number, words] }) => ({ text: `${number.textContent}: ${words.textContent}` });
    sheet.y += 4;
    sheet.keys(measures.map(numbered), colour(".chart-interventions b"));
  }
  sheet.y += 4;
  sheet.paragraph(`${chart.find(".chart-credit").textContent} · ${location.host}${location.pathname}`, muted, { size: 11 });
  return { sheet, title };
}

async function rasterised(file, width, height) {
  const image = Object.assign(new Image(), { src: URL.createObjectURL(file) });
  await image.decode();
  const scale = Math.max(2, Math.ceil(LEAST_PIXELS / width));
  const canvas = Object.assign(document.createElement("canvas"), { width: width * scale, height: height * scale });
  canvas.getContext("2d").drawImage(image, 0, 0, canvas.width, canvas.height);
  URL.revokeObjectURL(image.src);
  return new Promise((resolve) => canvas.toBlob(resolve));
}

/** `type` is "png" or "svg". */
export async function save(chart, type, simulated) {
  const { sheet, title } = sheetOf(chart);
  const [width, height] = [sheet.width, sheet.y].map((side) => side + 2 * MARGIN);
  const surface = getComputedStyle(chart.box).backgroundColor;
  const picture = svg(
    "svg",
    { width, height, viewBox: `0 0 ${width} ${height}`, "font-family": FONT, lang: document.documentElement.lang },
    svg("title", {}, title),
    svg("rect", { width, height, fill: surface }),
    svg("g", { transform: `translate(${MARGIN} ${MARGIN})` }, sheet.parts),
  );
  const file = new Blob([new XMLSerializer().serializeToString(picture)], { type: "image/svg+xml" });
  const { from, to } = chart.period.view;
  const words = title.toLowerCase().match(/[\p{L}\p{N}]+/gu) ?? [];
  const name = [words.join("-").slice(0, 60), toIso(from), toIso(to), simulated && "simulated"];
  const href = URL.createObjectURL(type === "png" ? await rasterised(file, width, height) : file);
  Object.assign(document.createElement("a"), { href, download: `${name.filter(Boolean).join("_")}.${type}` }).click();
  // The download may begin some time after the click.
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
