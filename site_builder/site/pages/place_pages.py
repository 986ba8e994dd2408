"""The page that people bookmark: every disease in one country or state."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from site_builder.analysis.job_cache import Fingerprinted
from site_builder.analysis.summaries import PlaceSummary
from site_builder.model.place import Place
from site_builder.site.pages import addresses
from site_builder.site.pages.encoding import Files
from site_builder.site.pages.feeds import feed_file
from site_builder.site.pages.frame import Frame, Page
from site_builder.site.pages.nearby import nearest_countries
from site_builder.site.pages.preview import preview_picture
from site_builder.site.pages.render import page_files, renderers_of
from site_builder.site.pages.rows import Row, row_of
from site_builder.site.pages.site import Site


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
    files = page_files(frame, page)
    diseases = list(summary.diseases.values())
    for renderer in renderers_of(frame):
        own = {
            "feed.xml": feed_file(renderer, diseases, summary),
            "badge.svg": renderer.file("badge.svg", here=summary),
            "preview.png": preview_picture(frame, summary, renderer.language),
            **{
                f"{each.disease}.svg": renderer.file("embed.svg", summary=each) for each in diseases
            },
        }
        code = renderer.language.code
        files |= {addresses.place_file(summary.slug, code, name): own[name] for name in own}
    return files
