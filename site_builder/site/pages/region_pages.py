"""The page of one disease in one place."""

from collections.abc import Mapping

from site_builder.analysis.summaries import DiseaseSummary
from site_builder.site.pages.place_groups import GroupKey, PlaceGroups
from site_builder.site.pages.site import Page, Site
from site_builder.site.pictures.lines import LineChart

Charts = Mapping[str, Mapping[str, LineChart]]
DISTRICT_CHARTS = ("districts", "outbreak", "outbreak-weekly")


def region_page(site: Site, summary: DiseaseSummary, groups: PlaceGroups, charts: Charts) -> Page:
    """It gets only what it shows, so that it is made again only when that changes."""
    addresses, disease, code = site.addresses, summary.disease, summary.place.code
    context = {
        "disease": disease,
        "summary": summary,
        "ancestors": _ancestors(site, summary),
        "siblings": {
            key: addresses.region(each) for key, each in site.analysis.places[code].diseases.items()
        },
        "ilmenau_names": ilmenau_names(site, summary),
        "is_compared": disease == site.first_disease and code in site.analysis.comparisons,
        "onward": _onward(site, summary),
        "states": groups.get(GroupKey(disease, "state", code)),
        "areas": groups.get(GroupKey(disease, "area", code))
        or groups.get(GroupKey(disease, "own", code)),
        **_districts(site, summary, groups),
    }
    path = addresses.region(summary)
    twins = [addresses.regular(summary), *_overview_for(site, summary, groups)]
    own = {
        language: {name: each for name, each in named.items() if name in DISTRICT_CHARTS}
        for language, named in (charts.items() if context["pooling"] else ())
    }
    return Page(path, "region.html", context, tuple(each for each in twins if each != path), own)


def ilmenau_names(site: Site, summary: DiseaseSummary) -> dict[str, str]:
    """The names of its files on the Ilmenau site, by source."""
    sources = (key for each in summary.plain_signals for key in each.sources)
    names = ((key, site.dataset.ilmenau_names.get((key, summary.place.code))) for key in sources)
    return {key: name for key, name in names if name}


def _overview_for(site: Site, summary: DiseaseSummary, groups: PlaceGroups) -> list[str]:
    """With no group of places to show, a disease's overview is its one place's page."""
    if any(key.disease == summary.disease for key in groups):
        return []
    stands_in = summary is site.widest_summary(summary.disease)
    return [site.addresses.overview(summary.disease)] if stands_in else []


def _onward(site: Site, summary: DiseaseSummary) -> dict[str, object] | None:
    """For a page that says nothing of today, the place's own page, if that has an answer."""
    if summary.lead.is_living:
        return None
    around = (summary.place, *site.dataset.ancestors_of(summary.place))
    pages = [site.places[each.code] for each in around if each.code in site.places]
    if not any(each.is_living for each in pages):
        return None
    return {"slug": pages[0].slug, "place": pages[0].place}


def _ancestors(site: Site, summary: DiseaseSummary) -> list[tuple[str, object]]:
    above = reversed(site.dataset.ancestors_of(summary.place))
    found = (site.summary(summary.disease, each.code) for each in above)
    return [(site.addresses.region(each), each.place.names) for each in found if each]


def _districts(site: Site, summary: DiseaseSummary, groups: PlaceGroups) -> dict[str, object]:
    place, found = summary.place, site.analysis.districts
    country = place.parent if place.kind == "state" else place.code
    group = groups.get(GroupKey(summary.disease, "district", country))
    own = [row for row in group.rows.values() if row.place.parent == place.code] if group else []
    pooling = (
        found if found and (found.disease, found.country) == (summary.disease, place.code) else None
    )
    outbreak = pooling and pooling.outbreak and group and group.rows.get(pooling.outbreak.district)
    return {
        "has_districts": group is not None,
        "districts": own,
        "districts_end": group and group.last_week,
        "pooling": pooling,
        "outbreak_row": outbreak,
    }
