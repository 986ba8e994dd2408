// The visible period, and what chooses it: presets, two dates, a timeline and the address.

import { readAddress, writeAddress } from "../address.js";
import { dateField } from "./date-field.js";
import { fitted, lastDays, lengthOf, parseDay, toIso } from "./days.js";
import { press } from "./dom.js";
import * as format from "./format.js";

const FEWEST_DAYS = 7;

export class Period {
  /** All days with data, and the visible ones. */
  extent;
  view;
  showFrom;
  showTo;
  #usual;
  #chosen = { from: parseDay(readAddress("from")), to: parseDay(readAddress("to")) };

  constructor(chart) {
    const { element } = chart;
    this.onChange = () => chart.redraw();
    this.presets = [...element.querySelectorAll(".chart-presets button")];
    this.timeline = element.querySelector(".chart-timeline");
    this.handles = [...this.timeline.querySelectorAll("input")];
    [this.showFrom, this.showTo] = ["from", "to"].map((end) =>
      dateField(chart.find(`[name=${end}]`), chart, (day) => this.#typed(end, day)),
    );
    for (const button of this.presets)
      button.addEventListener("click", () => this.choose(this.#preset(button)));
    this.#followHandles();
    this.#followWindow(this.timeline.querySelector(".chart-timeline-window"));
  }

  /** New data keeps the visitor's period if it has days in it, and else shows the `usual` one. */
  offer(extent, usual) {
    this.extent = extent;
    this.#usual = usual;
    this.#update();
  }

  choose({ from, to }) {
    this.#chosen = fitted({ from, to: Math.max(to, from + FEWEST_DAYS - 1) }, this.extent);
    writeAddress({ from: toIso(this.#chosen.from), to: toIso(this.#chosen.to) });
    this.#update();
  }

  #wanted() {
    const { extent } = this;
    if (this.#chosen.from === null && this.#chosen.to === null) return this.#usual;
    const from = Math.max(this.#chosen.from ?? extent.from, extent.from);
    const to = Math.min(this.#chosen.to ?? extent.to, extent.to);
    return from > to ? this.#usual : { from, to: Math.max(to, from + FEWEST_DAYS - 1) };
  }

  #update() {
    const { extent } = this;
    const view = (this.view = fitted(this.#wanted(), extent));
    const isShown = ({ from, to }) => from === view.from && to === view.to;
    press(this.presets, this.presets.findLast((button) => isShown(this.#preset(button)))?.value);
    this.showFrom(view.from, extent);
    this.showTo(view.to, extent);
    [view.from, view.to].forEach((day, index) => {
      Object.assign(this.handles[index], { min: extent.from, max: extent.to, value: day });
      this.handles[index].setAttribute("aria-valuetext", format.longDate(day));
      this.timeline.style.setProperty(
        index ? "--to" : "--from",
        (day - extent.from) / (extent.to - extent.from || 1),
      );
    });
    this.onChange();
  }

  #preset(button) {
    return button.value === "all" ? this.extent : lastDays(Number(button.value), this.extent);
  }

  /** A date typed beyond the other end takes that end along. */
  #typed(end, day) {
    const [from, to] = end === "from" ? [day, this.view.to] : [this.view.from, day];
    const span = lengthOf(this.view) - 1;
    if (from <= to) this.choose({ from, to });
    else if (end === "from") this.choose({ from, to: Math.min(from + span, this.extent.to) });
    else this.choose({ from: Math.max(to - span, this.extent.from), to });
  }

  #followHandles() {
    const [first, last] = this.handles;
    first.addEventListener("input", () => {
      this.choose({
        ...this.view,
        from: Math.min(first.valueAsNumber, this.view.to - FEWEST_DAYS + 1),
      });
    });
    last.addEventListener("input", () => this.choose({ ...this.view, to: last.valueAsNumber }));
  }

  /** Dragging the stretch between the handles moves the period and keeps its length. */
  #followWindow(stretch) {
    let grabbed;
    stretch.addEventListener("pointerdown", (event) => {
      grabbed = { x: event.clientX, ...this.view };
      stretch.setPointerCapture(event.pointerId);
    });
    stretch.addEventListener("pointermove", (event) => {
      if (!stretch.hasPointerCapture(event.pointerId)) return;
      const shift = Math.round(
        ((event.clientX - grabbed.x) / stretch.parentElement.clientWidth) * lengthOf(this.extent),
      );
      this.choose({ from: grabbed.from + shift, to: grabbed.to + shift });
    });
  }
}
