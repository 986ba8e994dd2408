// Sorts a table by a click on a heading, and filters its rows by name.
import { fold } from "./names.js";

const collator = new Intl.Collator(document.documentElement.lang, { numeric: true });

function compare(column, direction) {
  return (a, b) => {
    const [x, y] = [a.cells[column], b.cells[column]];
    if (column === 0) return direction * collator.compare(x.textContent.trim(), y.textContent.trim());
    const [p, q] = [x.dataset.value, y.dataset.value];
    // Rows without a number stay at the end in either direction.
    return p && q ? direction * (Number(p) - Number(q)) : Number(!p) - Number(!q);
  };
}

export function mount(holder) {
  const { tHead, tBodies: [body] } = holder.querySelector("table");
  const headings = [...tHead.rows[0].cells];
  let order;
  const sort = () => order && body.append(...[...body.rows].sort(order));

  headings.forEach((heading, column) => {
    const button = Object.assign(document.createElement("button"), { type: "button", className: "sort" });
    button.append(...heading.childNodes);
    heading.append(button);
    button.addEventListener("click", () => {
      const ascending = heading.ariaSort ? heading.ariaSort === "descending" : column === 0;
      headings.forEach((other) => other.removeAttribute("aria-sort"));
      heading.setAttribute("aria-sort", ascending ? "ascending" : "descending");
      order = compare(column, ascending ? 1 : -1);
      sort();
    });
  });

  const field = holder.querySelector("[data-filter]");
  function filter() {
    const query = fold(field?.value ?? "");
    // A past week has no levels, so those that are hidden must not match.
    const words = holder.closest(".past") ? ".badge" : ".badge, .level";
    const said = (row) => [...row.querySelectorAll(words)].map((word) => word.textContent).join(" ");
    for (const row of body.rows) row.hidden = query && !fold(`${row.dataset.terms} ${said(row)}`).includes(query);
    const empty = [...body.rows].every((row) => row.hidden);
    holder.querySelector("[data-empty]").textContent = empty ? document.body.dataset.noMatch : "";
  }

  field?.addEventListener("input", filter);
  holder.addEventListener("rowschanged", () => {
    sort();
    filter();
  });
}
