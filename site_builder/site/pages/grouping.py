"""Which groups of places a site has, and the shapes of their maps."""

from collections.abc import Iterator, Mapping
from functools import cached_property
from typing import NamedTuple

from site_builder.analysis.jobs import Job, JobPool
from site_builder.analysis.summaries import DiseaseSummary
from site_builder.ingest.sources.outlines import country_outlines, outlines
from site_builder.site.pages.addresses import map_file
from site_builder.site.pages.encoding import FileJob
from site_builder.site.pages.groups import PlaceGroup, group_of, weeks_file
from site_builder.site.pages.site import Site
from site_builder.site.pictures.maps import (
    MapShapes,
    europe_shapes,
    subdivision_shapes,
    world_shapes,
)


class GroupKey(NamedTuple):
    disease: str
    kind: str
    country: str | None = None


PlaceGroups = Mapping[GroupKey, PlaceGroup]


class GroupJobs:
    """The groups come by disease, and then from the largest kind of place to the smallest."""

    def __init__(self, site: Site, pool: JobPool) -> None:
        self._site, self._pool = site, pool
        self._members = _members(site)
        areas = dict.fromkeys((key.kind, key.country) for key in self._members)
        self._shapes = {area: self._submit_shapes(*area) for area in areas}
        self.europe = pool.submit(_europe)

    @cached_property
    def _groups(self) -> dict[GroupKey, Job[PlaceGroup]]:
        shapes = {area: job.result() if job else None for area, job in self._shapes.items()}
        places, addresses = self._site.dataset.places, self._site.addresses
        return {
            key: self._pool.submit(
                group_of,
                own,
                places.get(key.country or ""),
                {code: places[code].names for each in own if (code := each.place.parent)},
                shapes[key[1:]],
                addresses,
            )
            for key, own in self._members.items()
        }

    def submit_files(self) -> Iterator[FileJob]:
        for key in self._groups:
            if self._shapes[key[1:]]:
                own, simulated = self._members[key], self._site.simulated
                yield self._pool.submit_files(weeks_file, own, map_file(*key), simulated)

    def result(self) -> PlaceGroups:
        return {key: job.result() for key, job in self._groups.items()}

    def _submit_shapes(self, kind: str, country: str | None) -> Job[MapShapes | None] | None:
        dataset = self._site.dataset
        if kind == "state":
            codes = sorted(code for code, each in dataset.places.items() if each.parent == country)
            return self._pool.submit(_states, codes)
        if kind == "district" and dataset.outlines:
            return self._pool.submit(subdivision_shapes, dataset.outlines)
        return self._pool.submit(_world) if kind == "country" else None


def _members(site: Site) -> dict[GroupKey, list[DiseaseSummary]]:
    found: dict[GroupKey, list[DiseaseSummary]] = {}
    for disease in site.analysis.summaries:
        for kind in ("country", "state", "district", "own"):
            for each in site.summaries(disease, kind):
                above = (
                    site.dataset.ancestors_of(each.place) if kind in ("state", "district") else []
                )
                key = GroupKey(disease, kind, above[-1].code if above else None)
                found.setdefault(key, []).append(each)
    return {key: own for key, own in found.items() if len(own) > 1}


def _world() -> MapShapes:
    return world_shapes(country_outlines())


def _europe() -> MapShapes:
    return europe_shapes(country_outlines())


def _states(codes: list[str]) -> MapShapes | None:
    found = outlines(codes)
    return subdivision_shapes(found) if found else None
