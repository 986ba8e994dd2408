"""The page that people bookmark: every disease in one country, state, district or area."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from site_builder.analysis.summaries import DiseaseSummary
from site_builder.ingest.sources.outlines import country_outlines
from site_builder.model.place import Place
from site_builder.model.series import Floats
from site_builder.site.pages import addresses, downloads, sharing
from site_builder.site.pages.answers import Answer, Standing, answer_of, standing_of
from site_builder.site.pages.encoding import Files
from site_builder.site.pages.render import page_files, renderers_of
from site_builder.site.pages.rows import PlaceAtAGlance, PlaceRows
from site_builder.site.pages.site import Frame, Page, Site
from site_builder.site.pages.sketches import figures_of

NEAREST = 3
# Farther from a country's middle than this, another's epidemic says little of its own.
NEAR_KM, EARTH_RADIUS_KM = 1000, 6371


@dataclass(frozen=True, eq=False)
class PlaceState:
    """`standings` has every disease of the site, the one that is going round most first.

    `summaries` are those that the page draws, or whose files stand beside it.
    """

    place: Place
    slug: str
    standings: Sequence[Standing]
    summaries: Mapping[str, DiseaseSummary]


def place_pages(site: Site, rows: PlaceRows) -> Iterator[tuple[PlaceState, Page]]:
    answers = {
        code: {key: found for key, one in each.diseases.items() if (found := answer_of(one))}
        for code, each in site.places.items()
    }
    parts: dict[str | None, list[PlaceAtAGlance]] = {}
    for each in rows.values():
        parts.setdefault(each.place.parent, []).append(each)
    current = [code for code in rows if any(row.is_current for row in rows[code].rows.values())]
    for code, own in rows.items():
        above = [rows[a.code] for a in site.dataset.ancestors_of(own.place) if a.code in rows]
        below = parts.get(code, [])
        state = _state(site, own, answers, above, below)
        is_stranded = not any(each.answers or each.in_parts for each in state.standings)
        near = nearest_countries(own.place.parent or code, current) if is_stranded else []
        is_divided = any(each.is_living or not addresses.is_local(each.place) for each in below)
        context = {
            "own": own,
            "ancestors": [(each.slug, each.place.names) for each in reversed(above)],
            "around": above[:1] if own.is_living else [],
            "parts": below if is_divided else [],
            "is_stranded": is_stranded,
            "nearby": [rows[each] for each in near],
        }
        yield state, Page(addresses.place_page(own.slug), "place.html", context)


def _state(
    site: Site,
    own: PlaceAtAGlance,
    answers: Mapping[str, Mapping[str, Answer]],
    above: Sequence[PlaceAtAGlance],
    below: Sequence[PlaceAtAGlance],
) -> PlaceState:
    def given(places: Sequence[PlaceAtAGlance], disease: str) -> list[Answer]:
        found = (answers[each.place.code].get(disease) for each in places)
        return [each for each in found if each]

    code = own.place.code
    summaries, living = site.places[code].diseases, answers[code]
    # One's own answers come first, each place's in the order of its rows.
    keys = [*(key for each in (own, *above) for key, row in each.rows.items() if row.is_living)]
    standings = [
        standing_of(key, summaries.get(key), living.get(key), given(below, key), given(above, key))
        for key in dict.fromkeys([*keys, *site.analysis.summaries])
    ]
    has_all_files = not addresses.has_region_pages(own.place)
    needed = {key: summaries[key] for key in own.rows if key in living or has_all_files}
    return PlaceState(own.place, own.slug, standings, needed)


def place_files(frame: Frame, here: PlaceState, page: Page) -> Files:
    """The page, and beside it what passes it on. An area's data have no other page to come with."""
    figures = {
        key: figures_of(each, frame.config.diseases[key].seasonal)
        for key, each in here.summaries.items()
        if each.lead.is_living
    }
    context = {**page.context, "here": here, "figures": figures}
    files = page_files(frame, replace(page, context=context))
    if not addresses.has_region_pages(here.place):
        for summary in here.summaries.values():
            files |= downloads.table_files(summary, frame.simulated)
    if not addresses.is_local(here.place):
        for renderer in renderers_of(frame):
            files |= sharing.shared_files(renderer, here.place, here.slug, here.standings, figures)
    return files


def nearest_countries(code: str, candidates: Iterable[str]) -> list[str]:
    """By the distance from its middle to their borders. None for a country without an outline."""
    borders = _borders()
    if code not in borders:
        return []
    middle = borders[code].mean(axis=0)
    middle /= np.linalg.norm(middle)
    cosines = {each: (borders[each] @ middle).max() for each in candidates if each in borders}
    near = [each for each in cosines if cosines[each] >= math.cos(NEAR_KM / EARTH_RADIUS_KM)]
    return sorted(near, key=lambda each: -cosines[each])[:NEAREST]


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
