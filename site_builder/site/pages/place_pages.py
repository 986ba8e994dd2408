"""The page that people bookmark: every disease in one country or state."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from site_builder.analysis.job_cache import Fingerprinted
from site_builder.analysis.summaries import PlaceSummary
from site_builder.ingest.sources.outlines import country_outlines
from site_builder.model.place import Place
from site_builder.model.series import Floats
from site_builder.site.pages import addresses, sharing
from site_builder.site.pages.encoding import Files
from site_builder.site.pages.render import page_files, renderers_of
from site_builder.site.pages.rows import Row, row_of
from site_builder.site.pages.sharing import feed_file, preview_picture
from site_builder.site.pages.site import Frame, Page, Site

NEAREST = 3


def nearest_countries(code: str, candidates: Iterable[str]) -> list[str]:
    """By the distance from its middle to their borders. None for a country without an outline."""
    borders = _borders()
    if code not in borders:
        return []
    middle = borders[code].mean(axis=0)
    closeness = {each: (borders[each] @ middle).max() for each in candidates if each in borders}
    return sorted(closeness, key=lambda each: -closeness[each])[:NEAREST]


@cache
def _borders() -> dict[str, Floats]:
    """Each country's longest ring, as points on the unit sphere."""
    return {
        code: _on_sphere(max(rings, key=len)) for code, rings in country_outlines().items() if rings
    }


def _on_sphere(ring: Floats) -> Floats:
    longitude, latitude = np.radians(ring).T
    width = np.cos(latitude)
    return np.column_stack([width * np.cos(longitude), width * np.sin(longitude), np.sin(latitude)])


@dataclass(frozen=True, eq=False)
class PlaceAtAGlance(Fingerprinted):
    """`rows` are by disease, the one that is going round most first."""

    place: Place
    slug: str
    rows: Mapping[str, Row]

    @property
    def is_living(self) -> bool:
        return any(row.is_living for row in self.rows.values())


PlaceRows = Mapping[str, PlaceAtAGlance]


def place_rows(site: Site) -> PlaceRows:
    """By the place's code."""
    found = {}
    for code, each in site.places.items():
        rows = [row_of(summary, site.addresses) for summary in each.diseases.values()]
        rows.sort(key=lambda row: row.activity, reverse=True)
        found[code] = PlaceAtAGlance(each.place, each.slug, {row.disease: row for row in rows})
    return found


def place_pages(site: Site, rows: PlaceRows) -> Iterator[tuple[PlaceSummary, Page]]:
    living = [code for code, each in rows.items() if each.is_living]
    for code, own in rows.items():
        by_activity = {key: site.places[code].diseases[key] for key in own.rows}
        summary, parent = (
            PlaceSummary(own.place, own.slug, by_activity),
            rows.get(own.place.parent or ""),
        )
        parts = [each for each in rows.values() if each.place.parent == code]
        stranded = not any(each and each.is_living for each in (own, parent, *parts))
        near = nearest_countries(summary.place.parent or code, living) if stranded else []
        context = {
            "here": summary,
            "own": own,
            "parent": parent,
            "subdivisions": parts,
            "nearby": [rows[each] for each in near],
        }
        yield summary, Page(addresses.place_page(summary.slug), "place.html", context)


def place_files(frame: Frame, summary: PlaceSummary, page: Page) -> Files:
    """The page, and beside it what passes it on: feed, badge, charts and the link's picture."""
    files = page_files(frame, replace(page, context={**page.context, "badges": sharing}))
    diseases = list(summary.diseases.values())
    for renderer in renderers_of(frame):
        own = {
            "feed.xml": feed_file(renderer, diseases, summary),
            "badge.svg": renderer.file("badge.svg", here=summary, badges=sharing),
            "preview.png": preview_picture(frame, summary, renderer.language),
            **{
                f"{each.disease}.svg": renderer.file("embed.svg", summary=each) for each in diseases
            },
        }
        code = renderer.language.code
        files |= {addresses.place_file(summary.slug, code, name): own[name] for name in own}
    return files
