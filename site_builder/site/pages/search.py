"""The indexes of places for the search and for the comparison."""

from site_builder.analysis.summaries import DiseaseSummary, PlaceSummary
from site_builder.analysis.words import signal_title
from site_builder.config.features import FEATURES
from site_builder.config.language import Language
from site_builder.model.place import Place
from site_builder.site.pages import addresses
from site_builder.site.pages.encoding import Files, json_bytes
from site_builder.site.pages.site import Site

_KINDS = ("world", "country", "state", "district", "area", "own")


def search_files(site: Site, language: Language) -> Files:
    return {
        f"{language.code}/regions.json": _regions_index(site, language),
        f"{language.code}/places.json": _places_index(site, language),
    }


def _places_index(site: Site, language: Language) -> bytes:
    """For the search: a place's page for all diseases, or the only page that it has."""
    entries = []
    for each in _largest_first(site):
        first = next(iter(each.diseases.values()))
        own = addresses.has_place_page(each.place)
        page = addresses.place_page(each.slug) if own else site.addresses.region(first)
        url = addresses.page_file(language.code, page)
        entries.append({**_findable(site, each.place, language), "url": url})
    return json_bytes(entries)


def _regions_index(site: Site, language: Language) -> bytes:
    """For the comparison: each place's diseases, as a page and the numbers of their signals.

    It is part of that page's first load, so what many places share stands only once,
    and a page has `*` for its slug.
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
    ]
    diseases = {key: language.pick(each.name) for key, each in site.config.diseases.items()}
    signals = [{"key": key, "title": title, "plain": plain} for key, title, plain in numbers]
    return json_bytes({"diseases": diseases, "signals": signals, "places": places})


def _largest_first(site: Site) -> list[PlaceSummary]:
    return sorted(site.analysis.places.values(), key=lambda each: _KINDS.index(each.place.kind))


def _findable(site: Site, place: Place, language: Language) -> dict[str, object]:
    parent = site.dataset.places.get(place.parent or "")
    others = "" if place.kind == "own" else FEATURES.other_names.get(place.code, "")
    return {
        "name": language.pick(place.names),
        "context": language.pick(parent.names) if parent else "",
        "terms": " ".join(dict.fromkeys([*place.names.values(), place.code, others])),
        **({"simulated": True} if site.simulated else {}),
    }
