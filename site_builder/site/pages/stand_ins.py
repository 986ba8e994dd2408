"""Short pages in place of those whose source cannot be read."""

from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass

from site_builder.analysis.summaries import PlaceSummary, slugs_of
from site_builder.config.features import FEATURES
from site_builder.config.language import SOURCE_LANGUAGE
from site_builder.ingest.sources.gazetteer import Gazetteer, is_place_code
from site_builder.model.place import Place
from site_builder.model.text import Localised
from site_builder.site.archive import PublishedRegion
from site_builder.site.pages import addresses
from site_builder.site.pages.encoding import Files
from site_builder.site.pages.render import Renderer, page_files, renderers_of
from site_builder.site.pages.site import LISTS, Page, Site

STUDY_PAGES = ("sensitivity/", "explorer/", "methods/")


@dataclass(frozen=True)
class LostRegion:
    disease: str
    place: Place
    slug: str
    source: str


def stand_in_files(site: Site, regions: Sequence[PublishedRegion], taken: Collection[str]) -> Files:
    """For each address of these regions that is not `taken`."""
    lost, files = _lost(site, regions), Files()
    for page in [*_wide_pages(site, lost), *(p for each in lost for p in _own_pages(site, each))]:
        names = [addresses.page_file(code, page.path) for code in site.config.languages]
        if not all(name in taken for name in names):
            files |= page_files(site.frame, page)
    for renderer in renderers_of(site.frame):
        files |= dict.fromkeys(_shared_pictures(lost, renderer), stand_in_picture(renderer))
    return {name: content for name, content in files.items() if name not in taken}


def stand_in_picture(renderer: Renderer) -> bytes:
    return renderer.file("stand-in.svg")


def _lost(site: Site, regions: Sequence[PublishedRegion]) -> list[LostRegion]:
    gazetteer, diseases = Gazetteer(site.config.places), site.config.diseases
    slugs = slugs_of({each.code for each in regions})
    return [
        LostRegion(each.disease, _place(each, gazetteer), slugs[each.code], each.source)
        for each in regions
        if each.disease in diseases and each.source in diseases[each.disease].sources
    ]


def _place(region: PublishedRegion, gazetteer: Gazetteer) -> Place:
    if is_place_code(region.code):
        return gazetteer.place(region.code, name=region.name)
    names = {SOURCE_LANGUAGE: region.name}
    return Place(
        region.code, "district" if FEATURES.district_id.fullmatch(region.code) else "own", names
    )


def _own_pages(site: Site, lost: LostRegion) -> Iterator[Page]:
    where, place = site.addresses, lost.place
    paths: dict[str, str | None] = dict.fromkeys(
        [where.region(lost), where.regular(lost)], lost.disease
    )
    if not addresses.has_region_pages(place):
        paths = {}
    if addresses.has_shared_files(place):
        paths[where.spelt_out(lost)] = lost.disease
    if addresses.has_place_page(place):
        paths[addresses.place_page(lost.slug)] = None
    nearest = site.places.get(place.code) or site.places.get(place.parent or "")
    for path, disease in paths.items():
        yield _page(site, path, [lost], disease, place.names, nearest)


def _wide_pages(site: Site, lost: Sequence[LostRegion]) -> Iterator[Page]:
    for disease in dict.fromkeys(each.disease for each in lost):
        own = [each for each in lost if each.disease == disease]
        every: list[addresses.DiseaseInPlace] = [*own, *site.summaries(disease)]
        places = {each.place.code: each.place.kind for each in every}
        kinds, folder = Counter(places.values()), site.addresses.folder(disease)
        paths = [f"{folder}{name}/" for kind, name in LISTS.items() if kinds[kind] > 1]
        # The studies rest on a daily series, which only this country is sure to have.
        if disease == FEATURES.studies.disease and FEATURES.studies.region in places:
            paths += STUDY_PAGES
        for path in (site.addresses.overview(disease), *paths):
            yield _page(site, path, own, disease)


def _page(
    site: Site,
    path: str,
    lost: Sequence[LostRegion],
    disease: str | None,
    names: Localised | None = None,
    nearest: PlaceSummary | None = None,
) -> Page:
    sources = [site.dataset.sources[key] for key in sorted({each.source for each in lost})]
    context = {"lost_disease": disease, "names": names, "lacking": sources, "nearest": nearest}
    return Page(path, "stand-in.html", context)


def _shared_pictures(lost: Sequence[LostRegion], renderer: Renderer) -> Iterator[str]:
    for each in lost:
        for name in ("badge", each.disease) if addresses.has_shared_files(each.place) else ():
            yield addresses.place_file(each.slug, renderer.language.code, f"{name}.svg")
