// A map with its table: the choice of colours, the read-out, and the slider through the weeks.
import { readAddress, scrollIfShared, writeAddress } from "./address.js";
import { attachChoice } from "./choices.js";
import { describeWeek, loadWeeks, nearestWeek } from "./weeks.js";

function attachReadout(board, rows) {
  const map = board.querySelector(".board-maps");
  const tip = board.querySelector(".map-tip");
  // The titles are for browsers without scripts; here they would cover the read-out.
  map.querySelectorAll("title").forEach((title) => title.remove());
  map.addEventListener("pointerleave", () => (tip.hidden = true));
  map.addEventListener("pointermove", (event) => {
    const row = rows.get(event.target.closest("[data-code]")?.dataset.code);
    tip.hidden = !row || event.pointerType === "touch";
    if (tip.hidden) return;
    const text = (selector) => row.querySelector(selector).textContent.trim();
    const lines = {
      name: text("th a"),
      verdict: `${text(".badge")} · ${text(".when")}`.replace(/ · $/, ""),
      r: text(".interval") && `R ${text(".r")} (${text(".interval")})`,
      level: board.classList.contains("past") ? "" : (row.querySelector(".level")?.textContent ?? ""),
      incidence: row.lastElementChild.dataset.value ? text(".incidence") : "",
    };
    for (const [name, value] of Object.entries(lines)) {
      const slot = tip.querySelector(`[data-slot=${name}]`);
      slot.textContent = value;
      slot.parentElement.hidden = !value;
    }
    const frame = tip.offsetParent.getBoundingClientRect();
    tip.style.left = `${Math.max(0, Math.min(event.clientX - frame.left + 14, frame.width - tip.offsetWidth))}px`;
    tip.style.top = `${event.clientY - frame.top + 18}px`;
  });
}

function fill(row, shapes, week) {
  const [, trend, r] = row.cells;
  const incidence = row.lastElementChild;
  Object.assign(trend.querySelector(".badge"), { className: `badge ${week.verdict}`, textContent: week.label });
  trend.querySelector(".when").textContent = week.when;
  r.querySelector(".r").textContent = week.r;
  r.querySelector(".interval").textContent = week.interval;
  incidence.querySelector(".incidence").textContent = week.incidence;
  [trend, r, incidence].forEach((cell, column) => (cell.dataset.value = week.values[column] ?? ""));
  for (const shape of shapes) shape.setAttribute("class", `${week.verdict} ${week.step}`);
}

/** Returns the function that shows a past week in the maps and the table, or without one the newest. */
function weekPainter(board, rows) {
  const shapes = [...board.querySelectorAll(".map [data-code]")];
  const classes = shapes.map((shape) => shape.getAttribute("class"));
  const newest = [...rows.values()].map((row) => row.cloneNode(true));
  const shapesOf = new Map([...rows.keys()].map((code) => [code, []]));
  for (const shape of shapes) shapesOf.get(shape.dataset.code).push(shape);

  return (weeks, index) => {
    if (weeks) {
      for (const [code, row] of rows) fill(row, shapesOf.get(code), describeWeek(weeks, code, index));
    } else {
      shapes.forEach((shape, at) => shape.setAttribute("class", classes[at]));
      [...rows.values()].forEach((row, at) => row.replaceChildren(...newest[at].cloneNode(true).cells));
    }
    // A place's page opens at the same week.
    const week = weeks ? `?week=${weeks.ends[index]}#chart` : "";
    for (const link of [...shapes, ...board.querySelectorAll("tbody th a")]) {
      link.setAttribute("href", link.getAttribute("href").split("?")[0] + week);
    }
    board.classList.toggle("past", Boolean(weeks));
    board.querySelector("[data-table]").dispatchEvent(new Event("rowschanged"));
  };
}

/** Levels are those of the newest week only. */
function offerLevels(board, isNewest) {
  const button = board.querySelector("button[data-colour=level]");
  if (!button) return;
  if (!isNewest && board.dataset.colour === "level") board.querySelector("button[data-colour=trend]").click();
  const reason = board.querySelector(".only-past");
  Object.assign(button, { disabled: !isNewest, title: isNewest ? "" : reason.textContent });
}

function attachSlider(board, rows) {
  const texts = JSON.parse(board.querySelector("script[type='application/json']").textContent);
  const [slider, output, note] = [".slider input", "output", ".board-note"].map((each) => board.querySelector(each));
  const [earlier, later] = board.querySelectorAll(".slider button");
  const [paint, newestLabel] = [weekPainter(board, rows), output.textContent];
  let shown = slider.max;

  function showEnds() {
    earlier.ariaDisabled = slider.value === slider.min;
    later.ariaDisabled = slider.value === slider.max;
  }

  /** With `wanted` from the address, it first moves the slider there. */
  async function update(wanted = null) {
    const weeks = await loadWeeks(board.dataset.board, texts).catch(() => null);
    if (!weeks) {
      slider.value = shown;
      note.textContent = document.body.dataset.loadFailed;
      return;
    }
    const found = wanted === null ? null : nearestWeek(weeks, wanted);
    if (found) slider.value = found.index ?? slider.max;
    note.textContent = found?.note ?? "";
    shown = slider.value;
    const isNewest = shown === slider.max;
    paint(isNewest ? null : weeks, Number(shown));
    offerLevels(board, isNewest);
    output.textContent = slider.ariaValueText = isNewest ? newestLabel : weeks.label(Number(shown));
    showEnds();
    if (!found) writeAddress({ week: isNewest ? null : weeks.ends[shown] }, board);
  }

  for (const [button, reason] of [[earlier, texts.first], [later, texts.last]]) {
    button.addEventListener("click", () => {
      const before = slider.value;
      slider.valueAsNumber += Number(button.value);
      if (slider.value === before) note.textContent = reason;
      else update();
    });
  }
  slider.value = slider.max;
  slider.addEventListener("input", () => update());
  showEnds();
  if (readAddress("week") !== null) update(readAddress("week"));
}

export function mount(board) {
  const rows = new Map([...board.querySelectorAll("tbody tr")].map((row) => [row.dataset.code, row]));
  attachChoice(board, "colour");
  attachReadout(board, rows);
  attachSlider(board, rows);
  board.classList.add("ready");
  scrollIfShared(board, ["week", "colour"]);
}
