"""Leaves out the least needed files of a site that its host would refuse for its size."""

import html
import json
import re
from collections.abc import Callable, Collection, Iterable, Mapping
from urllib.parse import unquote

from site_builder.analysis.job_cache import Content
from site_builder.site.pages.downloads import PACKAGE_FILE
from site_builder.site.pages.site import Frame

# The least needed come first. Pages, maps, feeds and the data of the charts always stay.
EXPENDABLE = {
    "tables that compare the methods": r"data/methods/[^/]+\.csv",
    "PNG pictures": r"plots/.+\.png",
    "tables in the Ilmenau site's layout": r"data/estimates/.+",
    "CSV tables of single places": r"data/[^/]+/[^/]+\.csv",
    "SVG pictures of whole histories": r"plots/[^/]+/[^/]+/history\..+",
    "other SVG pictures of single places": r"plots/[^/]+/[^/]+/.+",
    "Parquet tables": r"data/.+\.parquet",
}
# Bytes of each MB. The rest is for the list of files, and the notes in the place of links.
_USABLE = 995_000
_LINK = re.compile(r'<a [^>]*?href="([^"]+)"[^>]*>(.*?)</a>', re.DOTALL)
_PICTURE = re.compile(r'<img [^>]*?src="([^"]+)"[^>]*>')
_FOR_MACHINES = re.compile(
    r'<meta property="og:image"[^>]*>|<script type="application/ld\+json">.*?</script>', re.DOTALL
)

SiteFiles = Iterable[tuple[str, Content]]


class TooLargeError(Exception):
    """The files that must be `left_out`, and a `notice` that tells the owner."""

    def __init__(self, sizes: Mapping[str, int], limit: float) -> None:
        total = sum(sizes.values())
        excess, said = total - limit * _USABLE, []
        self.left_out: set[str] = set()
        for title, pattern in EXPENDABLE.items():
            names = [n for n in sizes if re.fullmatch(pattern, n) and n not in self.left_out]
            gone = 0
            for name in sorted(names, key=lambda name: (-sizes[name], name)):
                if excess > 0:
                    self.left_out.add(name)
                    excess, gone = excess - sizes[name], gone + 1
            said += [f"{gone} of {len(names)} {title}"] if gone else []
        self.notice = (
            f"the site would hold {total / 1e6:,.0f} MB, which is more than size_limit = "
            f"{limit:g}, so it leaves out {', '.join(said) or 'nothing'}"
            + (". It is still too large: follow fewer sources or languages" if excess > 0 else "")
        )


def within_limit(files: SiteFiles, limit: float) -> SiteFiles:
    """The same files. After the last one it raises TooLargeError, if they hold more MB."""
    sizes = {}
    for name, content in files:
        sizes[name] = len(content)
        yield name, content
    if sum(sizes.values()) > limit * _USABLE:
        raise TooLargeError(sizes, limit)


def without(files: SiteFiles, left_out: Collection[str], frame: Frame) -> SiteFiles:
    """A page says so wherever it would have pointed at one of them."""
    notes = {each.code: each.gettext("left out for lack of space") for each in frame.languages}
    base_url = frame.config.base_url or ""

    def is_gone(address: str) -> bool:
        return unquote(html.unescape(address)).removeprefix(base_url).lstrip("./") in left_out

    for name, content in files:
        if name.endswith(".html"):
            note = notes.get(name.partition("/")[0], "")
            yield name, _page_without(bytes(content).decode(), is_gone, html.escape(note)).encode()
        elif name == PACKAGE_FILE:
            package = json.loads(bytes(content))
            package["resources"] = [r for r in package["resources"] if r["path"] not in left_out]
            yield name, json.dumps(package, ensure_ascii=False, separators=(",", ":")).encode()
        elif name not in left_out:
            yield name, content


def _page_without(page: str, is_gone: Callable[[str], bool], note: str) -> str:
    def noted(label: str) -> str:
        return f'<span class="muted small">{label} ({note})</span>'

    page = _PICTURE.sub(lambda tag: noted("SVG") if is_gone(tag[1]) else tag[0], page)
    page = _LINK.sub(lambda tag: noted(tag[2]) if is_gone(tag[1]) else tag[0], page)
    return _FOR_MACHINES.sub(
        lambda tag: "" if any(map(is_gone, tag[0].split('"'))) else tag[0], page
    )
