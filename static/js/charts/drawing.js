// Lays a scene's panels out on one time axis, and draws them pixel for pixel.
//
// A panel is {title, weight, axis(height), curves, behind?(frame), above?(frame), empty?, named?}.
// A curve is {label, style, series, lower?, upper?, stepTo?, dotted?}. `empty` says why there is nothing to
// see, and a `named` panel writes its curves' labels beside them where there is room.

import { greatest } from "./axes.js";
import { clamp, lengthOf } from "./days.js";
import { svg } from "./dom.js";
import { during, FLAG_ROW, interventionFlags } from "./interventions.js";
import { band, beyond, dots, endLabels, line } from "./marks.js";
import { hasRoomForWeekends, timeAxis, weekends } from "./time-axis.js";

const TITLE_ROW = 24;
const TITLE_LINE = 16;
const TITLE_LETTER_WIDTH = 8.3;
const PANEL_GAP = 14;
const DATE_ROWS = 38;
const LETTER_WIDTH = 6.8;
const LONGEST_NAME = 22;
const WIDE = 640;

/** A title's lines, since SVG breaks none by itself. */
function wrapped(title, width) {
  const lines = [];
  for (const word of title.split(" ")) {
    const longer = `${lines.at(-1)} ${word}`;
    if (lines.length && longer.length * TITLE_LETTER_WIDTH <= width) lines.splice(-1, 1, longer);
    else lines.push(word);
  }
  return lines;
}

function stack(panels, width, height, flagRow) {
  const titleRow = ({ title }) => TITLE_ROW + (wrapped(title, width).length - 1) * TITLE_LINE;
  const titles = panels.reduce((sum, panel) => sum + titleRow(panel) + PANEL_GAP, -PANEL_GAP);
  const unit =
    (height - DATE_ROWS - titles - flagRow) / panels.reduce((sum, { weight }) => sum + weight, 0);
  let next = 0;
  return panels.map((panel, index) => {
    const titleY = next + 13;
    const top = next + titleRow(panel) + (index ? 0 : flagRow);
    const bottom = top + Math.round(unit * panel.weight);
    const axis = panel.axis(bottom - top);
    next = bottom + PANEL_GAP;
    return {
      panel,
      axis,
      titleY,
      top,
      bottom,
      y: (value) => bottom - axis.place(value) * (bottom - top),
    };
  });
}

function horizontal(rows, view, width) {
  const tickLetters = rows.flatMap(({ axis }) => axis.ticks.map((tick) => axis.label(tick).length));
  const names = rows.flatMap(({ panel }) => (panel.named && width >= WIDE ? panel.curves : []));
  const nameLetters = Math.min(
    greatest([0, ...names.map(({ label }) => label.length)]),
    LONGEST_NAME,
  );
  const left = Math.round(greatest([3, ...tickLetters]) * LETTER_WIDTH + 14);
  const right = Math.round(width - (nameLetters ? nameLetters * LETTER_WIDTH + 20 : 2));
  const dayWidth = (right - left) / lengthOf(view);
  const x = (day) => left + (day - view.from + 0.5) * dayWidth;
  const dayAt = (pixel) =>
    clamp(view.from + Math.floor((pixel - left) / dayWidth), view.from, view.to);
  return { view, width, left, right, dayWidth, x, dayAt, hasNames: nameLetters > 0 };
}

function grid({ axis, y, left, right }) {
  return axis.ticks.map((tick) => {
    const level = Math.round(y(tick)) + 0.5;
    const style = tick === axis.reference ? "chart-reference" : "chart-grid";
    return [
      svg("path", { class: style, d: `M${left} ${level}H${right}` }),
      svg("text", { class: "chart-value", x: left - 7, y: level + 4 }, axis.label(tick)),
    ];
  });
}

/** A nested svg cuts off what leaves the panel, and keeps the outer coordinates. */
function clipped({ left, right, top, bottom }, ...marks) {
  const [width, height] = [right - left, bottom - top];
  return svg(
    "svg",
    { x: left, y: top, width, height, viewBox: `${left} ${top} ${width} ${height}` },
    marks,
  );
}

function drawPanel(frame) {
  const { panel, left, right, top, bottom } = frame;
  const joined = panel.curves.filter(({ dotted }) => !dotted);
  const loose = panel.curves.filter(({ dotted }) => dotted).map((curve) => dots(frame, curve));
  const bands = joined.map(
    ({ lower, upper, style }) => lower && upper && band(frame, lower, upper, style),
  );
  const lines = joined.map(({ series, style, stepTo }) => line(frame, series, style, stepTo));
  return [
    wrapped(panel.title, frame.width).map((words, row) =>
      svg("text", { class: "chart-title", x: 0, y: frame.titleY + row * TITLE_LINE }, words),
    ),
    frame.hasWeekends && clipped(frame, weekends(frame)),
    grid(frame),
    // The first curve matters most, so it lies on top.
    clipped(
      frame,
      panel.behind?.(frame),
      loose,
      bands.reverse(),
      lines.reverse(),
      panel.curves.map((curve) => beyond(frame, curve)),
      panel.above?.(frame),
    ),
    frame.hasNames && panel.named && endLabels(frame, panel.curves, LONGEST_NAME),
    panel.empty &&
      svg(
        "text",
        { class: "chart-empty", x: (left + right) / 2, y: top + (bottom - top) * 0.3 },
        panel.empty,
      ),
  ];
}

/** The picture, and the layout that turns a pointer's place into a day. */
export function draw(scene, view, width, height, words) {
  const rows = stack(
    scene.panels(view),
    width,
    height,
    during(scene.interventions, view).length ? FLAG_ROW : 0,
  );
  const days = horizontal(rows, view, width);
  const across = { ...days, hasWeekends: scene.isDaily(view) && hasRoomForWeekends(days) };
  const frames = rows.map((row) => ({ ...across, ...row }));
  const layout = { ...across, frames, top: rows[0].top, bottom: rows.at(-1).bottom };
  const picture = svg(
    "svg",
    {
      class: across.dayWidth < 1.5 ? "chart-dense" : "",
      viewBox: `0 0 ${width} ${height}`,
      "aria-hidden": "true",
    },
    frames.map(drawPanel),
    scene.simulated &&
      svg(
        "text",
        { class: "chart-simulated", x: across.left + 6, y: rows[0].bottom - 12 },
        words.simulated,
      ),
    interventionFlags(frames[0], scene.interventions),
    svg("path", {
      class: "chart-tick",
      d: `M${across.left} ${layout.bottom + 0.5}H${across.right}`,
    }),
    timeAxis(across, layout.bottom),
  );
  return { picture, layout };
}

/** The line through one day, with a dot on each curve. */
export function cursor({ frames, x, top, bottom }, day) {
  const dots = frames.flatMap((frame) =>
    frame.panel.curves.map(({ series, style }) => {
      const cy = series(day) === null ? NaN : frame.y(series(day));
      return (
        frame.top <= cy &&
        cy <= frame.bottom &&
        svg("circle", { class: `chart-dot ${style}`, cx: x(day), cy, r: 4 })
      );
    }),
  );
  return svg(
    "g",
    {},
    svg("path", { class: "chart-cursor", d: `M${x(day)} ${top}V${bottom}` }),
    dots.reverse(),
  );
}
