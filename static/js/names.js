// How a typed name is compared with those of places.

const PLAIN_LETTERS = { ß: "ss", æ: "a", œ: "o", ø: "o", ł: "l", đ: "d", ð: "d", ı: "i", þ: "th" };

/** Lower case without accents or punctuation; "ü", "ue" and "u" come out the same. As in towns.py. */
export function fold(text) {
  return text
    .toLowerCase()
    .normalize("NFKD")
    .replace(/\p{M}|['’‘ʻ.]/gu, "")
    .replace(/[ßæœøłđðıþ]/g, (letter) => PLAIN_LETTERS[letter])
    .replaceAll("ae", "a")
    .replaceAll("oe", "o")
    .replaceAll("ue", "u")
    .replace(/[^\p{L}\p{N}]+/gu, " ")
    .trim()
    .replace(/\b(saint|sankt) /g, "st ");
}

function rank(region, query) {
  const name = fold(region.name);
  const terms = ` ${fold(region.terms)} `;
  if (name === query) return 0;
  if (terms.includes(` ${query} `)) return name.startsWith(query) ? 1 : 2;
  if (name.startsWith(query)) return 3;
  if (query.split(" ").every((word) => terms.includes(` ${word}`))) return 4;
  return query.length > 3 && terms.includes(query) ? 5 : Infinity;
}

/** The best matches first; among equals, the order of the index. */
export function findRegions(regions, typed, limit = 8) {
  const query = fold(typed);
  if (!query) return [];
  return regions
    .map((region) => ({ region, rank: rank(region, query) }))
    .filter((match) => match.rank < Infinity)
    .sort((a, b) => a.rank - b.rank)
    .slice(0, limit)
    .map((match) => match.region);
}
