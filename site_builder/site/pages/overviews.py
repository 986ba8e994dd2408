"""The front page, each disease's overview, and the lists of places."""

from collections.abc import Iterator

from site_builder.model.place import Place
from site_builder.site.pages.addresses import PLACES, is_local
from site_builder.site.pages.place_groups import AreaMap, PlaceGroup, PlaceGroups
from site_builder.site.pages.rows import PlaceRows, Row, row_with_spark
from site_builder.site.pages.site import LISTS, Page, Site
from site_builder.site.pages.situation import Situation


def overview_pages(
    site: Site, groups: PlaceGroups, rows: PlaceRows, situation: Situation
) -> Iterator[Page]:
    """A disease with one place has no overview but that place's page."""
    for disease in site.analysis.summaries:
        own = [group for key, group in groups.items() if key.disease == disease]
        if own:
            group = _widest(site, own)
            context = {"disease": disease, "group": group, "glance": _glance(site, disease)}
            yield Page(site.addresses.overview(disease), "overview.html", context)
        for kind, name in LISTS.items():
            for group in [each for each in own if each.kind == kind][:1]:
                path, context = f"{site.addresses.folder(disease)}{name}/", {"group": group}
                yield Page(path, f"{name}.html", {"disease": disease, **context})
    if site.places:
        large = [each for each in rows.values() if not is_local(each.place)]
        listed = {"places": large or list(rows.values()), "diseases": list(situation.tallies)}
        yield Page(PLACES, "places.html", {**listed, "standing_in": _standing_in(groups)})


def _widest(site: Site, groups: list[PlaceGroup]) -> PlaceGroup:
    """The largest of the owner's maps comes before all else, if there is one such."""
    mapped = [each for each in groups if each.kind == "own" and each.shapes]
    if len({each.within and each.within.parent for each in mapped}) == 1 < len(mapped):
        return groups[0]
    return min(mapped, key=lambda each: _depth(site, each.within), default=groups[0])


def _depth(site: Site, place: Place | None) -> int:
    return len(site.dataset.ancestors_of(place)) if place else -1


def _standing_in(groups: PlaceGroups) -> dict[str, list[str]]:
    """The parts of countries that are listed among the countries, each with its diseases."""
    found: dict[str, list[str]] = {}
    for group in groups.values():
        for code in group.standing_in:
            found.setdefault(code, []).append(group.disease)
    return found


def front_page(site: Site, groups: PlaceGroups, rows: PlaceRows, world: list[AreaMap]) -> Page:
    maps = [*_own_maps(site, groups), *world, *_country_maps(site, groups)]
    sources = {each.key: each for group in groups.values() for each in group.sources}
    context = {
        "maps": maps,
        "map_credit": next((g.map_credit for g in groups.values() if g.kind == "own"), None),
        "standing_in": _standing_in(groups),
        "places": rows,
        "featured": [own for own in rows.values() if own.slug in {each.slug for each in maps}],
        "sources": [each for each in sources.values() if each.state != "closed"],
    }
    return Page("", "front.html", context)


def _own_maps(site: Site, groups: PlaceGroups) -> Iterator[AreaMap]:
    drawn = {
        each.within and each.within.code: each for each in groups.values() if each.kind == "own"
    }
    for code, group in sorted(drawn.items(), key=lambda each: _depth(site, each[1].within)):
        if group.shapes:
            names = group.within.names if group.within else site.config.title
            yield AreaMap(
                names, group.shapes, site.places[code].slug if code in site.places else None
            )


def _country_maps(site: Site, groups: PlaceGroups) -> Iterator[AreaMap]:
    drawn = {(key.kind, key.within): each.shapes for key, each in groups.items() if each.shapes}
    for (kind, code), shapes in drawn.items():
        if kind == "state" and code in site.places:
            yield AreaMap(site.places[code].place.names, shapes, site.places[code].slug)


def _glance(site: Site, disease: str) -> list[Row]:
    """The world, the countries whose states are followed too, and the owner's whole."""
    parents = {each.place.parent for each in site.summaries(disease, "state")}
    mapped = {
        each.place.code: each.place for each in site.summaries(disease) if each.place.is_mapped
    }
    tops = {code for code, each in mapped.items() if not each.parent}
    parents |= {
        each.parent for each in mapped.values() if each.parent in tops or each.parent not in mapped
    }
    wide = [
        each
        for each in site.summaries(disease)
        if each.place.kind == "world" or each.place.code in parents
    ]
    wide.sort(key=lambda each: each.place.kind != "world")
    return [row_with_spark(each, site.addresses) for each in wide]
