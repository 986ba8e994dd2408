// Up to six regions in one chart, by R or by weekly incidence.

import { attachCombobox } from "../combobox.js";
import { findRegions } from "../names.js";
import { readAddress, readList, writeAddress } from "../address.js";
import { Chart } from "./chart.js";
import { choiceOf, keyOf, loadEntries } from "./compare-index.js";
import { compareScene } from "./compare-scene.js";
import { html, press, swatch } from "./dom.js";
import { fileUrl } from "../files.js";
import { fill } from "./format.js";
import { loadRegion } from "./region-file.js";

const MOST_REGIONS = 6;
const SUGGESTIONS = 8;

/** Names that tell the entries apart: with the disease if they differ in it, or else the context. */
function labelOf(entry, entries) {
  const twins = entries.filter(
    ({ name, disease }) => name === entry.name && disease === entry.disease,
  );
  const details = [
    twins.length > 1 && entry.context,
    entries.some(({ disease }) => disease !== entry.disease) && entry.diseaseName,
  ];
  return [entry.name, ...details].filter(Boolean).join(", ");
}

class Comparison {
  /** The regions on the chart, and the {entry, signal} asked for, which differ while files load. */
  members = [];
  wanted = [];
  measure = readAddress("show") === "incidence" ? "incidence" : "r";

  constructor(chart, index) {
    this.chart = chart;
    this.search = chart.find("[name=add]");
    this.buttons = [...chart.element.querySelectorAll(".chart-measures button")];
    for (const button of this.buttons)
      button.addEventListener("click", () => this.setMeasure(button.value));
    attachCombobox(this.search, {
      search: (query) =>
        findRegions(
          index.filter((entry) => !this.wanted.some((each) => each.entry === entry)),
          query,
          SUGGESTIONS,
        ),
      label: (entry) => entry.name,
      hint: (entry) => [entry.context, entry.diseaseName].filter(Boolean).join(" · "),
      onPick: (entry) => this.add(entry),
    });
  }

  setMeasure(measure) {
    this.measure = measure;
    writeAddress({ show: measure });
    this.draw();
  }

  add(entry) {
    const choice = { entry, signal: entry.signals[0] };
    if (this.wanted.length < MOST_REGIONS) this.change([...this.wanted, choice]);
    else this.chart.say(this.chart.words.full);
  }

  async remove(entry) {
    const position = this.members.findIndex((member) => member.entry === entry);
    await this.change(this.wanted.filter((other) => other.entry !== entry));
    // The button that had the focus is gone.
    const buttons = this.chart.element.querySelectorAll(".chart-chips button");
    (buttons[position] ?? buttons[position - 1] ?? this.search).focus();
  }

  async setSignal(entry, signal) {
    await this.change(this.wanted.map((each) => (each.entry === entry ? { entry, signal } : each)));
    const position = this.members.findIndex((member) => member.entry === entry);
    this.chart.find(".chart-chips").children[position]?.querySelector("select").focus();
  }

  async change(choices) {
    await this.load(choices);
    writeAddress({ regions: this.wanted.map(keyOf).join(",") });
  }

  load(choices) {
    this.wanted = choices;
    return this.chart.load(
      Promise.all(choices.map(({ signal }) => loadRegion(signal.path))),
      (regions) => this.adopt(choices, regions),
      () => {
        this.wanted = this.members;
        this.showChips();
      },
    );
  }

  /** A region keeps its colour while others come and go. */
  adopt(choices, regions) {
    const entries = choices.map(({ entry }) => entry);
    const kept = entries.map(
      (entry) => this.members.find((member) => member.entry === entry)?.style,
    );
    const free = Array.from({ length: MOST_REGIONS }, (_, i) => `chart-series-${i}`).filter(
      (style) => !kept.includes(style),
    );
    this.members = choices.map(({ entry, signal }, i) => ({
      entry,
      signal,
      region: regions[i],
      label: labelOf(entry, entries),
      style: kept[i] ?? free.shift(),
    }));
    this.showChips();
    this.draw();
  }

  showChips() {
    const chips = this.members.map((member) => this.chip(member));
    this.chart.find(".chart-chips").replaceChildren(...chips);
    const diseases = new Set(this.members.map(({ entry }) => entry.diseaseName));
    this.chart.element.dataset.subject = [...diseases].join(", ");
    for (const link of document.querySelectorAll("[data-compared] a")) {
      const isShown = this.members.some(({ entry }) => entry.disease === link.getAttribute("data-disease"));
      link.ariaCurrent = isShown ? "true" : null;
    }
  }

  /** A list if the place has several signals, and else its one's name if the others' differ. */
  signalOf({ entry, signal, region, label }) {
    if (entry.signals.length === 1) {
      const differs = this.members.some((each) => each.region.signal.kind !== region.signal.kind);
      return differs && html("small", { class: "muted" }, region.signal.name);
    }
    const name = fill(this.chart.words.signalFor, { name: label });
    const options = entry.signals.map(({ key, title }) => html("option", { value: key }, title));
    const list = html("select", { "aria-label": name }, options);
    list.value = signal.key;
    list.addEventListener("change", () => this.setSignal(entry, entry.signals[list.selectedIndex]));
    return list;
  }

  chip(member) {
    const { entry, label, style } = member;
    const button = html(
      "button",
      { type: "button", "aria-label": fill(this.chart.words.remove, { name: label }) },
      "×",
    );
    button.addEventListener("click", () => this.remove(entry));
    return html(
      "li",
      { class: "chip" },
      swatch(style),
      html("a", { href: fileUrl(entry.url) }, label),
      this.signalOf(member),
      button,
    );
  }

  draw() {
    const { chart, members, measure } = this;
    press(this.buttons, measure);
    const unknown = members.filter(
      ({ region }) => measure === "incidence" && region.signal.perHead && !region.population,
    );
    chart.say(
      unknown.map(({ label }) => fill(chart.words.noPopulation, { name: label })).join(" "),
    );
    const scene = compareScene(members, measure, chart.period.extent, chart.words);
    chart.element.style.setProperty("--panels", scene.panelCount);
    chart.show(scene);
  }
}

export async function mount(element) {
  const chart = new Chart(element);
  let index;
  await chart.load(loadEntries(), (loaded) => (index = loaded));
  if (!index) return;
  const isKnown = (key) => choiceOf(index, key);
  const shared = readList("regions", isKnown, null);
  // An address with a period and no signal is from the time when a place had only one.
  const plain = shared && readAddress("from");
  const choices = (shared ?? JSON.parse(element.dataset.regions).filter(isKnown))
    .map((key) => choiceOf(index, key, plain))
    .filter(({ entry }, i, all) => all.findIndex((each) => each.entry === entry) === i)
    .slice(0, MOST_REGIONS);
  if (shared) writeAddress({ regions: choices.map(keyOf).join(",") });
  await new Comparison(chart, index).load(choices);
}
