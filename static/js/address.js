// The chosen view, kept in the query string so that it can be shared.

// Safari refuses a page that rewrites its address many times a second.
const PAUSE_MILLISECONDS = 120;
let pending = {};
let anchor, timer;

export const readAddress = (name) => new URLSearchParams(location.search).get(name);

/** The distinct known entries of a comma-separated list, or `usual` if it is absent or garbage. */
export function readList(name, isKnown, usual) {
  const text = readAddress(name);
  const known = [...new Set(text?.split(","))].filter(isKnown);
  return known.length || text === "" ? known : usual;
}

/** An address with one of these parameters but no anchor is of a time before maps had one. */
export function scrollIfShared(element, names) {
  const isReturn = performance.getEntriesByType("navigation").some((each) => each.toJSON().type !== "navigate");
  if (!location.hash && !isReturn && names.some((name) => readAddress(name) !== null)) element.scrollIntoView();
}

/**
 * Sets the given parameters, drops those that are null, and leaves the others alone. The address
 * then opens at the map or the chart that was changed last.
 */
export function writeAddress(changes, changed = document.querySelector("#chart")) {
  anchor = changed?.id;
  Object.assign(pending, changes);
  clearTimeout(timer);
  timer = setTimeout(flush, PAUSE_MILLISECONDS);
}

function flush() {
  const url = new URL(location.href);
  for (const [name, value] of Object.entries(pending)) {
    if (value === null) url.searchParams.delete(name);
    else url.searchParams.set(name, value);
  }
  pending = {};
  if (anchor) url.hash = anchor;
  url.search = url.search.replace(/%2C|%2F/g, decodeURIComponent);
  history.replaceState(history.state, "", url);
}
