// Every method's R for one region, on one time axis.

import { readAddress, readList, writeAddress } from "../address.js";
import { Chart } from "./chart.js";
import { lastDays } from "./days.js";
import { html, swatch } from "./dom.js";
import { fileUrl } from "../files.js";
import { fill } from "./format.js";
import { loadMethods } from "./methods-file.js";
import { ratioPanel } from "./ratio-panel.js";
import { ratioRow } from "./readout.js";
import { followRegion } from "./region-select.js";

// Long enough to hold a wave, short enough to tell the methods apart.
const USUAL_DAYS = 120;

/** A method's curve. Its interval belongs to the common parameters, so the paper's curve has none. */
function curveOf(box, columns, { intervals, paper }, words) {
  const { value: name, dataset } = box;
  const curve = { label: dataset.label, style: dataset.style, noisy: name !== "trend" };
  if (paper.checked && columns.has(`${name}_paper`)) {
    return {
      ...curve,
      label: fill(words.asInPaper, { method: curve.label }),
      series: columns.get(`${name}_paper`),
    };
  }
  const bounds = intervals.checked && {
    lower: columns.get(`${name}_lower`),
    upper: columns.get(`${name}_upper`),
  };
  return {
    ...curve,
    ...bounds,
    style: `${curve.style} chart-faint-band`,
    series: columns.get(name),
  };
}

/** The last months in which the most methods have values. */
const usualView = ({ extent, fullestDay }) =>
  lastDays(USUAL_DAYS, { from: extent.from, to: Math.min(fullestDay + 14, extent.to) });

export function mount(element) {
  const chart = new Chart(element);
  const { words } = chart;
  const boxes = [...element.querySelectorAll("[name=method]")];
  const switches = { intervals: chart.find("[name=intervals]"), paper: chart.find("[name=paper]") };
  const ticked = () => boxes.filter(({ checked }) => checked);
  const beyondKey = chart.find("[data-legend=beyond]");
  let table;

  const curves = () =>
    ticked()
      .filter(({ value }) => table.columns.has(value))
      .map((box) => curveOf(box, table.columns, switches, words));

  function draw() {
    const shown = curves();
    const keys = shown.map(({ label, style }) => html("li", {}, swatch(style), label));
    chart.find(".chart-legend").replaceChildren(...keys, beyondKey);
    chart.show({
      extent: table.extent,
      usualView: usualView(table),
      has: table.has,
      fetch: table.fetch,
      credit: fill(words.source, { name: table.credit }),
      simulated: table.simulated,
      panels: (view) => [
        {
          ...ratioPanel(shown, view, words),
          named: true,
          ...(!ticked().length && { empty: words.noMethods }),
        },
      ],
      readout: (day) => ({ rows: shown.map((curve) => ratioRow(curve, day, words)) }),
    });
  }

  function adopt(loaded, slug) {
    table = loaded;
    for (const box of boxes) box.disabled = !table.columns.has(box.value);
    chart.find(".chart-download").href = fileUrl(`data/methods/${slug}.csv`);
    draw();
  }

  const names = boxes.map(({ value }) => value);
  const chosen = readList(
    "methods",
    (name) => names.includes(name),
    ticked().map(({ value }) => value),
  );
  for (const box of boxes) {
    box.checked = chosen.includes(box.value);
    box.addEventListener("change", () => {
      writeAddress({
        methods: ticked()
          .map(({ value }) => value)
          .join(","),
      });
      draw();
    });
  }
  for (const [name, box] of Object.entries(switches)) {
    const wanted = readAddress(name);
    box.checked = wanted === "1" || (wanted !== "0" && box.defaultChecked);
    box.addEventListener("change", () => {
      writeAddress({ [name]: box.checked === box.defaultChecked ? null : Number(box.checked) });
      draw();
    });
  }
  return followRegion(chart, loadMethods, adopt);
}
