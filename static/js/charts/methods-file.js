// One region's R by every method. It comes in blocks of days, each fetched when it is first in view.

import { parseDay } from "./days.js";
import { loadJson } from "../files.js";
import { localised } from "./format.js";

export async function loadMethods(slug) {
  const folder = `data/methods/${slug}`;
  const index = await loadJson(`${folder}/index.json`);
  const start = parseDay(index.start);
  const blocks = [];
  const blockOf = (day) => Math.floor((day - start) / index.block_days);
  const lacking = ({ from, to }) =>
    Array.from({ length: blockOf(to) - blockOf(from) + 1 }, (_, i) => blockOf(from) + i).filter(
      (number) => !blocks[number],
    );
  const fetchBlock = async (number) => {
    blocks[number] = await loadJson(`${folder}/${number}.json.zlib`);
  };
  const column = (name) => (day) =>
    blocks[blockOf(day)]?.[name]?.[(day - start) % index.block_days] ?? null;
  return {
    extent: { from: start, to: start + index.days - 1 },
    fullestDay: parseDay(index.fullest_day),
    simulated: index.simulated,
    credit: localised(index.credit),
    columns: new Map(index.columns.map((name) => [name, column(name)])),
    has: (view) => !lacking(view).length,
    fetch: (view) => Promise.all(lacking(view).map(fetchBlock)),
  };
}
