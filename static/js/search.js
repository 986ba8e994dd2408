// The search field, and the sentence with which a place's page answers for the town looked for.
import { attachCombobox } from "./combobox.js";
import { fileUrl } from "./files.js";

// Not in the address, where anyone could make the page say that anything lies there.
const KEY = "town";

function open({ town, place }) {
  try {
    sessionStorage.setItem(KEY, JSON.stringify({ town, code: place.code }));
  } catch {
    // Storage is blocked: the page does not name the town.
  }
  location.assign(fileUrl(place.url));
}

export function nameTown(note) {
  try {
    const { town, code } = JSON.parse(sessionStorage.getItem(KEY));
    if (!town || code !== note.dataset.code) return;
    note.textContent = note.dataset.town.replace("{town}", () => town);
    note.hidden = false;
  } catch {
    // Nothing was looked for, or storage is blocked.
  }
}

export function attachSearch(input) {
  const { ended, credit } = input.dataset;
  attachCombobox(input, {
    search: async (query) => (await import("./gazetteer.js")).find(query),
    label: ({ name }) => name,
    hint: ({ place, around }) =>
      [around.slice(0, 2).map(({ name }) => name).join(", "), !place.living && ended]
        .filter(Boolean)
        .join(" · "),
    footer: (found) => (found.some(({ town }) => town) ? credit : ""),
    onPick: open,
  });
  document.addEventListener("keydown", (event) => {
    if (event.key.toLowerCase() !== "k" || !(event.ctrlKey || event.metaKey)) return;
    event.preventDefault();
    input.focus();
  });
}
