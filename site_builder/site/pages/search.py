"""The indexes of places for the search and for the comparison."""

from typing import get_args

from site_builder.analysis.jobs import JobPool
from site_builder.analysis.summaries import DiseaseSummary, PlaceSummary
from site_builder.analysis.words import signal_title
from site_builder.config.features import FEATURES
from site_builder.config.language import Language
from site_builder.model.place import Place, PlaceKind
from site_builder.site.pages import addresses
from site_builder.site.pages.encoding import FileJob, Files, json_bytes
from site_builder.site.pages.site import Site
from site_builder.site.pages.towns import size_of, town_files


def submit_towns(site: Site, pool: JobPool) -> FileJob:
    places = {code: each.place for code, each in sorted(site.analysis.places.items())}
    return pool.submit_files(town_files, places, site.dataset.maps)


def search_files(site: Site, language: Language) -> Files:
    return {
        f"{language.code}/regions.json": _regions_index(site, language),
        f"{language.code}/places.json": _places_index(site, language),
    }


def _places_index(site: Site, language: Language) -> bytes:
    """For the search: a place's page for all diseases, or the only page that it has.

    `parent` leads on from a place that is not `living`, for the towns that lie in it.
    """
    entries = []
    for each in _largest_first(site):
        first = next(iter(each.diseases.values()))
        own = addresses.has_place_page(each.place)
        page = addresses.place_page(each.slug) if own else site.addresses.region(first)
        url = addresses.page_file(language.code, page)
        above = (one.code for one in site.dataset.ancestors_of(each.place))
        entries.append(
            {
                **_findable(site, each.place, language),
                "url": url,
                "code": each.place.code,
                "other_names": _other_names(each.place, language),
                "parent": next((code for code in above if code in site.analysis.places), None),
                "size": size_of(each.place.population),
                "living": each.is_living,
            }
        )
    return json_bytes(entries)


def _regions_index(site: Site, language: Language) -> bytes:
    """For the comparison: each place's diseases, as a page and the numbers of their signals.

    It is part of that page's first load, so what many places share stands only once,
    and a page has `*` for its slug. An area has no chart, and so is not compared.
    """
    numbers: dict[tuple[str, str, bool], int] = {}

    def choices(summary: DiseaseSummary) -> list[str | int]:
        found = ((s.key, signal_title(s, language), s is summary.primary) for s in summary.signals)
        page = addresses.page_file(language.code, site.addresses.region(summary))
        pattern = page.replace(f"/region/{summary.slug}/", "/region/*/")
        return [pattern, *(numbers.setdefault(each, len(numbers)) for each in found)]

    places = [
        {
            "slug": each.slug,
            **_findable(site, each.place, language),
            "diseases": {key: choices(summary) for key, summary in each.diseases.items()},
        }
        for each in _largest_first(site)
        if each.place.kind != "area"
    ]
    diseases = {key: language.pick(each.name) for key, each in site.config.diseases.items()}
    signals = [{"key": key, "title": title, "plain": plain} for key, title, plain in numbers]
    return json_bytes({"diseases": diseases, "signals": signals, "places": places})


def _largest_first(site: Site) -> list[PlaceSummary]:
    kinds = get_args(PlaceKind)
    return sorted(site.analysis.places.values(), key=lambda each: kinds.index(each.place.kind))


def _other_names(place: Place, language: Language) -> list[str]:
    others = [] if place.kind == "own" else FEATURES.other_names.get(place.code, [])
    names = dict.fromkeys([*place.names.values(), *others])
    return [name for name in names if name != language.pick(place.names)]


def _findable(site: Site, place: Place, language: Language) -> dict[str, object]:
    parent = site.dataset.places.get(place.parent or "")
    names = language.pick(place.names), *_other_names(place, language)
    return {
        "name": language.pick(place.names),
        "context": language.pick(parent.names) if parent else "",
        "terms": " ".join([*names, place.code]),
        **({"simulated": True} if site.simulated else {}),
    }
