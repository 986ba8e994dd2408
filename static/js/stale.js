// A site whose nightly job has stopped cannot say so itself, so the browser checks its age.
const STALE_AFTER_MS = 3 * 24 * 3600 * 1000;
const { dataset } = document.documentElement;

export async function warnIfStale(notice) {
  const status = await fetch(`${dataset.root}status.json`).then((response) => response.json()).catch(() => null);
  const built = Date.parse(status?.built);
  if (!(Date.now() - built >= STALE_AFTER_MS)) return;
  const day = new Intl.DateTimeFormat(dataset.locale, { dateStyle: "long", timeZone: "UTC" });
  notice.textContent = notice.dataset.stale.replace("{date}", day.format(built));
  notice.hidden = false;
}
