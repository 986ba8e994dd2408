// The site's data files, each fetched once and only when it is needed.

const loaded = new Map();

export const fileUrl = (path) => (document.documentElement.dataset.root ?? "") + path;

async function fetchJson(path) {
  const response = await fetch(fileUrl(path));
  if (!response.ok) throw new Error(`${path}: HTTP ${response.status}`);
  if (!path.endsWith(".zlib")) return response.json();
  return new Response(response.body.pipeThrough(new DecompressionStream("deflate"))).json();
}

export function loadJson(path) {
  if (!loaded.has(path)) {
    const content = fetchJson(path);
    loaded.set(path, content);
    // A failure is forgotten, so that the next try asks again.
    content.catch(() => loaded.delete(path));
  }
  return loaded.get(path);
}
