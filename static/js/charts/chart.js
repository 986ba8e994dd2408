// The time-series chart that every widget shares. A widget hands it a scene:
//
//   extent, usualView   the days with data, and those to show until the visitor chooses
//   panels(view)        what to draw (see drawing.js)
//   readout(day)        {rows, notes} for one day (see readout.js)
//   interventions       from readInterventions
//   simulated           whether to label the data so
//   credit              the sources, and their terms
//   has(view), fetch(view)  optional: whether the data of those days are loaded, and how to load them
//   isDaily(view)       optional: whether weekends matter, and are shaded
//   legend(view)        optional: by name, whether an entry of the legend applies, or its text

import { holds } from "./days.js";
import { cursor, draw } from "./drawing.js";
import { followKeys, followPointer } from "./gestures.js";
import { interventionNotes, listInterventions } from "./interventions.js";
import { shade } from "./marks.js";
import { Period } from "./period.js";
import { showReadout, spokenReadout } from "./readout.js";

export class Chart {
  /** Called with a day that is clicked, tapped or entered. */
  onPick = null;
  #scene = null;
  #day = null;
  #overlay = null;
  #size = "";
  #requests = 0;

  constructor(element) {
    this.element = element;
    this.words = JSON.parse(this.find(".chart-words").textContent);
    this.plot = this.find(".chart-plot");
    this.box = this.find(".chart-readout");
    this.period = new Period(this);
    followPointer(this.plot, this);
    followKeys(this.plot, this);
    for (const button of element.querySelectorAll(".chart-save button"))
      button.addEventListener("click", () => this.#save(button.value));
    new ResizeObserver(() => {
      // On paper the plot takes its height from the picture, which must then stay as it is.
      if (this.#measure() !== this.#size && !matchMedia("print").matches) this.redraw();
    }).observe(this.plot);
  }

  find(selector) {
    return this.element.querySelector(selector);
  }

  /** The day last pointed at, or else the last visible one. */
  get day() {
    return holds(this.period.view, this.#day) ? this.#day : this.period.view.to;
  }

  /**
   * Hands what `loading` yields to `use`, unless a later call has overtaken it. If it fails, what
   * the page showed before stays, with a note, and `undo` is called.
   */
  async load(loading, use, undo) {
    const request = ++this.#requests;
    this.element.setAttribute("aria-busy", "true");
    try {
      const data = await loading;
      if (request !== this.#requests) return;
      this.say("");
      use(data);
    } catch (error) {
      if (request !== this.#requests) return;
      this.#fail(error);
      undo?.();
    }
    this.element.removeAttribute("aria-busy");
  }

  async #save(type) {
    try {
      const { save } = await import("./save.js");
      this.point(null);
      await save(this, type, this.#scene.simulated);
      this.unsay(this.words.notSaved);
    } catch (error) {
      console.warn(error);
      this.say(this.words.notSaved);
    }
  }

  #fail(error) {
    console.warn(error);
    this.element.dataset.state ??= "failed";
    this.say(this.words.failed);
  }

  /** Until the days in view have come the old picture stays, since an empty one would say "no report". */
  async #fetch(scene, view) {
    const isWanted = () => scene === this.#scene && view === this.period.view;
    try {
      await scene.fetch(view);
    } catch (error) {
      if (!isWanted()) return;
      const before = this.layout?.view;
      if (before && scene.has(before)) this.period.choose(before);
      else this.#clear();
      return this.#fail(error);
    }
    if (!isWanted()) return;
    this.unsay(this.words.failed);
    this.redraw();
    if (this.plot.matches(":focus-visible")) this.point(this.day);
  }

  #clear() {
    this.layout = null;
    this.plot.replaceChildren();
    this.plot.removeAttribute("aria-busy");
  }

  say(note) {
    this.find(".chart-note").textContent = note;
  }

  unsay(note) {
    if (this.find(".chart-note").textContent === note) this.say("");
  }

  show(scene) {
    this.#scene = { interventions: [], isDaily: () => false, has: () => true, ...scene };
    this.find(".chart-credit").textContent = scene.credit;
    this.period.offer(scene.extent, scene.usualView);
  }

  redraw() {
    this.#size = this.#measure();
    if (!this.#scene) return;
    const { view } = this.period;
    const isLoaded = this.#scene.has(view);
    this.plot.setAttribute("aria-busy", !isLoaded);
    if (isLoaded) this.#draw(view);
    else this.#fetch(this.#scene, view);
  }

  #draw(view) {
    this.element.dataset.state = "ready";
    const { clientWidth, clientHeight } = this.plot;
    if (!clientWidth) return;
    const { picture, layout } = draw(this.#scene, view, clientWidth, clientHeight, this.words);
    this.layout = layout;
    this.plot.replaceChildren(picture);
    this.point(null);
    this.#announce(this.day);
    listInterventions(this.find(".chart-interventions"), this.#scene.interventions, view);
    const applying = {
      weekends: layout.hasWeekends,
      beyond: picture.querySelector(".chart-beyond"),
      ...this.#scene.legend?.(view),
    };
    for (const entry of this.element.querySelectorAll("[data-legend]")) {
      const applies = applying[entry.dataset.legend];
      entry.hidden = !applies;
      if (typeof applies === "string") entry.textContent = applies;
    }
  }

  /** Shows one day's values, or none. */
  point(day) {
    this.box.hidden = true;
    this.#day = day ?? this.#day;
    const isDrawn = this.layout && holds(this.layout.view, day);
    this.#cover(isDrawn ? cursor(this.layout, day) : null);
    if (isDrawn) showReadout(this.box, day, this.#announce(day), this.layout);
  }

  /** Shows the period that a drag is about to choose. */
  select(period) {
    this.box.hidden = true;
    this.#cover(shade(this.layout, [period], "chart-selection"));
  }

  #cover(overlay) {
    this.#overlay?.remove();
    this.#overlay = overlay;
    if (overlay) this.plot.firstElementChild.append(overlay);
  }

  /** To a screen reader the plot is a slider over the days, whose value is the read-out. */
  #announce(day) {
    const markers = interventionNotes(this.layout, this.#scene.interventions, day);
    const { rows, notes = [] } = this.#scene.readout(day);
    const content = {
      rows,
      markers,
      notes: this.#scene.simulated ? [...notes, this.words.simulated] : notes,
    };
    const { from, to } = this.period.extent;
    const values = { min: from, max: to, now: day, text: spokenReadout(day, content) };
    for (const [name, value] of Object.entries(values))
      this.plot.setAttribute(`aria-value${name}`, value);
    return content;
  }

  #measure() {
    return `${this.plot.clientWidth} ${this.plot.clientHeight}`;
  }
}
