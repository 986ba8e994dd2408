// What can be compared: an entry for each disease in each place, with its signals, the lead first.

import { loadJson } from "../files.js";

export async function loadEntries() {
  const index = await loadJson(`${document.documentElement.lang}/regions.json`);
  return index.places.flatMap(({ slug, diseases, ...place }) =>
    Object.entries(diseases).map(([disease, [url, ...signals]]) => ({
      ...place,
      key: `${disease}/${slug}`,
      terms: `${place.terms} ${index.diseases[disease]}`,
      disease,
      diseaseName: index.diseases[disease],
      url: url.replace("*", slug),
      signals: signals.map((number) => {
        const { key, title, plain } = index.signals[number];
        return { key, title, plain, path: `data/${disease}/${slug}${plain ? "" : `.${key}`}.json` };
      }),
    })),
  );
}

/** It names the signal, so that a shared address shows the same when another one leads. */
export const keyOf = ({ entry, signal }) =>
  entry.signals.length > 1 ? `${entry.key}/${signal.key}` : entry.key;

/** The {entry, signal} of a key. Without a signal it is the lead, or the `plain` file if asked. */
export function choiceOf(entries, key, plain) {
  const [disease, slug, wanted] = key.split("/");
  const entry = entries.find((each) => each.key === `${disease}/${slug}`);
  const found = entry?.signals.find((each) => (wanted ? each.key === wanted : plain && each.plain));
  return entry && { entry, signal: found ?? entry.signals[0] };
}
