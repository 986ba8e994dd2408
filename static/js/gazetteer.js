// Finds places and towns by name. Each is scored by its size, in powers of ten of its people, plus
// how well the name fits. So a large town comes before a small one, and before a country's code.
import { loadJson } from "./files.js";
import { fold } from "./names.js";

const MOST = 8;
const PLACE_FITS = { name: 3.5, word: 2.2, code: 1, start: 0.5, wordStart: 0, inside: -2 };
const TOWN_FITS = { name: 3, start: 0, otherName: 2, otherStart: -1.5 };
// What follows the name, as in "Portland, ME", is a whole word of a place around it, or its start.
const AROUND = { word: 4, start: 3, unknown: -20 };
// Of two towns of about one size, that with figures for its own region comes first.
const LOCAL = 0.3;
// A part of a country without recent data yields to its town, which leads to where there are some.
const ENDED = -2.5;
let places;

async function loadPlaces() {
  const listed = await loadJson(`${document.documentElement.lang}/places.json`);
  const prepared = (place) => {
    const [terms, code] = [fold(place.terms), fold(place.code)];
    const words = ` ${terms} `.replace(` ${code} `, " ");
    const names = [place.name, ...place.other_names].map(fold);
    return { ...place, names, words, codes: [code, code.split(" ").at(-1)] };
  };
  places ??= new Map(listed.map((place) => [place.code, prepared(place)]));
}

/** Those of the one piece of the index in which the name would stand. */
async function loadTowns(name) {
  const pieces = await loadJson("search/index.json");
  let start = name;
  while (!Object.hasOwn(pieces, start)) start = start.slice(0, -1);
  return loadJson(`search/${pieces[start]}.json`);
}

/** The place, and those around it from the smallest to the largest. */
const outwards = (place) => (place ? [place, ...outwards(places.get(place.parent))] : []);

function placeFit({ names, words, codes }, name) {
  if (names.includes(name)) return PLACE_FITS.name;
  if (name.length > 2 && words.includes(` ${name} `)) return PLACE_FITS.word;
  if (codes.includes(name)) return PLACE_FITS.code;
  if (names.some((each) => each.startsWith(name))) return PLACE_FITS.start;
  if (name.split(" ").every((word) => words.includes(` ${word}`))) return PLACE_FITS.wordStart;
  return name.length > 3 && words.includes(name) ? PLACE_FITS.inside : -Infinity;
}

function townFit(known, name, isOther) {
  if (known === name) return isOther ? TOWN_FITS.otherName : TOWN_FITS.name;
  if (!known.startsWith(name) || (isOther && name.length < 4)) return -Infinity;
  return isOther ? TOWN_FITS.otherStart : TOWN_FITS.start;
}

function aroundFit(around, { rest, isSure }) {
  if (!rest) return 0;
  const words = around.map((place) => `${place.words}${place.codes.join(" ")} `).join("");
  const allOf = (end) => rest.split(" ").every((word) => words.includes(` ${word}${end}`));
  // Without a comma, the rest is more likely a part of another's name.
  if (allOf(" ")) return isSure ? AROUND.word : 0;
  if (allOf("")) return isSure ? AROUND.start : -AROUND.start;
  // We know the states of few countries, so "Sydney, NSW" must still find Sydney.
  return isSure ? AROUND.unknown : -Infinity;
}

/** The ways to part the text into a name and the rest. A comma leaves no doubt. */
function readings(typed) {
  const [first, ...others] = typed.split(",").map(fold);
  const whole = { name: fold(typed), rest: "", isSure: false };
  if (first && others.some(Boolean)) {
    return [whole, { name: first, rest: others.join(" ").trim(), isSure: true }];
  }
  const words = whole.name.split(" ");
  const parted = (_, at) => ({
    name: words.slice(0, at + 1).join(" "),
    rest: words.slice(at + 1).join(" "),
    isSure: false,
  });
  return [whole, ...words.slice(1, 5).map(parted)];
}

function placeMatches(reading) {
  return [...places.values()].flatMap((place) => {
    const fit = placeFit(place, reading.name);
    if (fit < (reading.rest ? PLACE_FITS.word : PLACE_FITS.inside)) return [];
    const around = outwards(place).slice(1);
    const ended = place.parent && !place.living ? ENDED : 0;
    const score = place.size + fit + ended + aroundFit(around, reading);
    return { name: place.name, place, around, score, fit };
  });
}

async function townMatches(reading) {
  return (await loadTowns(reading.name)).flatMap(([town, code, size, usual]) => {
    const fit = townFit(fold(town), reading.name, Boolean(usual));
    if (fit < (reading.rest ? TOWN_FITS.otherName : TOWN_FITS.otherStart)) return [];
    const all = outwards(places.get(code));
    const place = all.find(({ living }) => living) ?? all.at(-1);
    const score = size + fit + aroundFit(all, reading) + (place?.parent ? LOCAL : 0);
    const shown = usual?.startsWith(town) ? usual : town;
    const name = usual && usual !== shown ? `${town} (${usual})` : shown;
    return place ? { name, town: shown, usual, place, around: outwards(place), score, fit } : [];
  });
}

/** For a town too small to be known, as in "Smallville, Kansas", its state is the next best. */
const stateMatches = ({ rest, isSure }) =>
  placeMatches({ name: rest, rest: "", isSure })
    .filter(({ place }) => place.names.includes(rest) || place.codes.includes(rest))
    .map((match) => ({ ...match, score: match.place.parent ? -1 : -2 }));

/** The best first, as {name, place, around, town?}. `place` has the page to open. */
export async function find(typed) {
  if (!fold(typed)) return [];
  const ways = readings(typed);
  await Promise.all([loadPlaces(), ...ways.map(({ name }) => loadTowns(name))]);
  const towns = (await Promise.all(ways.map(townMatches))).flat();
  const states = ways.filter(({ isSure }) => isSure).flatMap(stateMatches);
  let matches = [...ways.flatMap(placeMatches), ...towns, ...states];
  // Guesses are for when nothing better is found: names in any language that begin so, and
  // places that do not lie where the text says.
  if (matches.some(({ fit }) => fit >= TOWN_FITS.otherName)) matches = matches.filter(({ fit }) => fit >= 0);
  if (matches.some(({ score }) => score > 0)) matches = matches.filter(({ score }) => score > 0);
  const best = new Map();
  for (const match of matches.sort((a, b) => b.score - a.score)) {
    // A town has many names, and one that is a place of its own needs no second line.
    const names = [match.usual, match.town].filter(Boolean).map(fold);
    const isItsPlace = names.some((name) => match.place.names.includes(name));
    const key = `${match.place.code} ${isItsPlace ? "" : (names[0] ?? "")}`;
    if (match.score > -Infinity && !best.has(key)) best.set(key, match);
  }
  return [...best.values()].slice(0, MOST);
}
