// The list of regions that the methods chart and the explorer load their files by.

import { readAddress, writeAddress } from "../address.js";

/** Calls `use` with what `load(slug)` yields, now and whenever another region is chosen. */
export function followRegion(chart, load, use) {
  const select = chart.find("[name=region]");
  const slugs = [...select.options].map(({ value }) => value);
  let shown = slugs.includes(readAddress("region")) ? readAddress("region") : slugs[0];

  function open(slug, then) {
    select.value = slug;
    const adopt = (data) => {
      use(data, slug);
      shown = slug;
      then?.();
    };
    // After a failure the list must again name the region whose curves are on show.
    return chart.load(load(slug), adopt, () => (select.value = shown));
  }

  select.addEventListener("change", () =>
    open(select.value, () => writeAddress({ region: shown })),
  );
  return open(shown);
}
