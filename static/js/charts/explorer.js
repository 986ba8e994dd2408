// The explorer of Valka & Schuler (2020): how late a change in transmission shows in the estimate.

import { readAddress, writeAddress } from "../address.js";
import { Chart } from "./chart.js";
import { cori } from "./cori.js";
import { dateField } from "./date-field.js";
import { holds, parseDay, toIso } from "./days.js";
import { html } from "./dom.js";
import { delaySentence, explorerScene } from "./explorer-scene.js";
import { loadJson } from "../files.js";
import { fill } from "./format.js";
import { describe, readInterventions } from "./interventions.js";
import { followRegion } from "./region-select.js";

const DAYS_BEFORE = 21;
const DAYS_AFTER = 48;
const around = (day) => ({ from: day - DAYS_BEFORE, to: day + DAYS_AFTER });

class Explorer {
  /** The day that the visitor picked, which another region may not have. */
  picked = parseDay(readAddress("day"));
  model;
  file;
  extent;
  interventions;

  constructor(chart) {
    this.chart = chart;
    this.slider = chart.find("[name=window]");
    this.list = chart.find("[name=intervention]");
    this.showDay = dateField(chart.find("[name=day]"), chart, (day) => this.jumpTo(day));
    const wanted = Number(readAddress("window"));
    if (Number.isInteger(wanted) && wanted >= this.slider.min && wanted <= this.slider.max)
      this.slider.value = wanted;
    this.slider.addEventListener("input", () => {
      writeAddress({ window: this.slider.value });
      this.draw();
    });
    this.list.addEventListener(
      "change",
      () => this.list.value && this.jumpTo(this.interventions[this.list.value].from),
    );
    chart.onPick = (day) => {
      this.pick(day);
      // A shared address must show this period, not the usual one around the new day.
      chart.period.choose(chart.period.view);
    };
  }

  adopt(model, file) {
    const start = parseDay(file.start);
    const extent = { from: start, to: start + file.cases.length - 1 };
    const interventions = readInterventions(file.interventions).filter(({ from }) =>
      holds(extent, from),
    );
    Object.assign(this, { model, file, extent, interventions });
    const options = interventions.map((one, value) => html("option", { value }, describe(one)));
    this.list.replaceChildren(this.list.options[0], ...options);
    this.list.disabled = !options.length;
    this.list.options[0].text = this.chart.words[options.length ? "noneChosen" : "noneRecorded"];
    this.usualView = around(this.day);
    this.draw();
  }

  /** The picked day, else the first intervention with an estimate after it, else a recent day. */
  get day() {
    const { picked, extent, interventions, file, model } = this;
    if (holds(extent, picked)) return picked;
    const first = interventions.find(
      ({ from }) => file.cases[from - extent.from] >= model.min_cases,
    );
    return first?.from ?? Math.max(extent.to - DAYS_AFTER, extent.from);
  }

  pick(day) {
    this.picked = day;
    writeAddress({ day: toIso(day) });
    this.draw();
  }

  jumpTo(day) {
    this.pick(day);
    const { period } = this.chart;
    period.choose(
      holds(period.view, day) && holds(period.view, day + DAYS_BEFORE) ? period.view : around(day),
    );
  }

  draw() {
    const { chart, model, file, extent, interventions, day, list } = this;
    const window = this.slider.valueAsNumber;
    const shares = model.reached[window];
    const estimate = cori(file.cases, model.profile, window, model.min_cases);
    const length = fill(chart.words.days, { count: window });
    chart.find(".chart-window-length").textContent = length;
    this.slider.setAttribute("aria-valuetext", length);
    this.showDay(day, extent);
    // Of several interventions on one day, the list keeps the one that was chosen.
    if (interventions[list.value]?.from !== day)
      list.selectedIndex = interventions.findIndex(({ from }) => from === day) + 1;
    chart.find(".chart-sentence").textContent = delaySentence(day, shares, window, chart.words);
    const scene = explorerScene(
      { file, extent, estimate, interventions },
      day,
      shares,
      chart.words,
    );
    chart.show({ ...scene, usualView: this.usualView });
  }
}

export function mount(element) {
  const chart = new Chart(element);
  const explorer = new Explorer(chart);
  const load = (slug) =>
    Promise.all([loadJson("data/methods/model.json"), loadJson(`data/methods/${slug}.json`)]);
  return followRegion(chart, load, ([model, file]) => explorer.adopt(model, file));
}
