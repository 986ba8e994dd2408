// A text field with suggestions, after the ARIA combobox pattern.
let count = 0;

function element(tag, properties) {
  return Object.assign(document.createElement(tag), properties);
}

export function attachCombobox(input, { search, label, hint, footer = (_found) => "", onPick }) {
  const id = `suggestions-${++count}`;
  const list = element("ul", { id, className: "suggestions", role: "listbox", hidden: true });
  const status = element("p", { className: "suggestions-status", role: "status" });
  const texts = document.body.dataset;
  let items = [];
  let active = 0;
  let latest = Promise.resolve();

  list.ariaLabel = input.ariaLabel || input.labels[0]?.textContent.trim() || input.placeholder;
  Object.assign(input, { role: "combobox", autocomplete: "off", spellcheck: false });
  input.setAttribute("aria-autocomplete", "list");
  input.setAttribute("aria-controls", id);
  input.parentElement.classList.add("has-suggestions");
  input.after(list, status);

  function show(found, message = "") {
    items = found;
    list.replaceChildren(...items.map(option));
    list.hidden = !items.length;
    list.dataset.footer = footer(items);
    status.textContent = message;
    input.setAttribute("aria-expanded", !list.hidden);
    activate(0);
  }

  function option(item, index) {
    const row = element("li", { id: `${id}-${index}`, role: "option" });
    row.append(element("span", { textContent: label(item) }), element("small", { textContent: hint(item) }));
    row.addEventListener("click", (event) => {
      event.preventDefault();
      pick(item);
    });
    return row;
  }

  function activate(index) {
    active = items.length ? (index + items.length) % items.length : 0;
    [...list.children].forEach((row, at) => row.setAttribute("aria-selected", at === active));
    if (items.length) input.setAttribute("aria-activedescendant", `${id}-${active}`);
    else input.removeAttribute("aria-activedescendant");
  }

  function pick(item) {
    input.value = "";
    show([]);
    onPick(item);
  }

  async function suggest() {
    const query = input.value;
    try {
      const found = query.trim() ? await search(query) : [];
      if (query === input.value) show(found, query.trim() && !found.length ? texts.noMatch : "");
    } catch {
      show([], texts.loadFailed);
    }
  }

  input.addEventListener("input", () => (latest = suggest()));
  input.addEventListener("focus", () => (latest = suggest()));
  input.addEventListener("blur", () => show([]));
  // Keeps the focus in the field, so that the list is still there for the click.
  list.addEventListener("mousedown", (event) => event.preventDefault());
  input.addEventListener("keydown", async (event) => {
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (event.key === "Escape") show([]);
    if (!step && event.key !== "Enter") return;
    event.preventDefault();
    await latest;
    if (step) activate(active + step);
    else if (items.length) pick(items[active]);
  });
  show([]);
}
