// The place that was opened last. It stays in the browser.
const { dataset, lang } = document.documentElement;
// Several sites may share a host.
const KEY = `place:${new URL(dataset.root, location.href).pathname}`;

export function rememberPlace(heading) {
  try {
    localStorage.setItem(KEY, JSON.stringify({ slug: heading.dataset.place, names: JSON.parse(heading.dataset.names) }));
  } catch {
    // Storage is blocked: there is no last place.
  }
}

export function offerLastPlace(holder) {
  try {
    const { slug, names } = JSON.parse(localStorage.getItem(KEY));
    const link = holder.querySelector("a");
    link.textContent = `${names[lang] ?? Object.values(names)[0]} →`;
    link.href = `${dataset.root}${lang}/place/${encodeURIComponent(slug)}/index.html`;
    holder.hidden = false;
  } catch {
    // Nothing is stored yet, or storage is blocked.
  }
}
