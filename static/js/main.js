// Starts what this page holds, and loads nothing else.
import { offerLastPlace, rememberPlace } from "./last-place.js";
import { warnIfStale } from "./stale.js";
import { attachSearch, nameTown } from "./search.js";
import { attachThemeSwitch } from "./theme.js";

function each(selector, start) {
  document.querySelectorAll(selector).forEach(start);
}

// The chosen view and the anchor survive a change of language, and the site's root remembers it.
function attachLanguageSwitch(link) {
  const update = () => Object.assign(link, { search: location.search, hash: location.hash });
  for (const type of ["pointerdown", "focus", "click"]) link.addEventListener(type, update);
  link.addEventListener("click", () => {
    try {
      const { pathname } = new URL(document.documentElement.dataset.root, location.href);
      localStorage.setItem(`language:${pathname}`, link.hreflang);
    } catch {
      // Storage is blocked: the root goes by the browser's language.
    }
  });
}

// A site that does not know its own address learns it here.
function completeSnippet(field) {
  const folder = field.dataset.snippet;
  if (folder) field.value = field.value.replaceAll(folder, new URL(".", location.href).href);
  field.addEventListener("focus", () => field.select());
}

function mountChart(chart) {
  import(`./charts/${chart.dataset.chart}.js`).then(
    ({ mount }) => mount(chart),
    () => (chart.dataset.state = "failed"),
  );
}

function start() {
  each("[data-stale]", warnIfStale);
  each("[data-theme-switch]", attachThemeSwitch);
  each("[data-search]", attachSearch);
  each("[data-week-note]", (note) => (note.hidden = !new URLSearchParams(location.search).has("week")));
  each("[data-town]", nameTown);
  each("a[data-language]", attachLanguageSwitch);
  each("[data-table]", async (table) => (await import("./table.js")).mount(table));
  each("[data-board]", async (board) => (await import("./board.js")).mount(board));
  each("[data-atlas]", async (atlas) => (await import("./atlas.js")).mount(atlas));
  each("[data-place]", rememberPlace);
  each("[data-last-place]", offerLastPlace);
  each("[data-snippet]", completeSnippet);
  each("[data-chart]", mountChart);
}

if (document.readyState === "loading") document.addEventListener("DOMContentLoaded", start);
else start();
