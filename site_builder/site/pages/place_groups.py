"""Groups of places, each as a table and a map with the same content, now and in each past week."""

import statistics
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property
from typing import NamedTuple

import numpy as np

from site_builder.analysis.estimates import per_100_000
from site_builder.analysis.headline import TrendCategory, has_incidence
from site_builder.analysis.history import WeeklyHistory, filled_up, history_of, week_ends
from site_builder.analysis.job_cache import fingerprint_of
from site_builder.analysis.jobs import Job, JobPool
from site_builder.analysis.signals import SignalSummary
from site_builder.analysis.summaries import DiseaseSummary
from site_builder.config.language import Language
from site_builder.ingest.sources.outlines import country_outlines
from site_builder.model.dataset import PlaceMap, SourceStatus
from site_builder.model.place import Link, Place, PlaceKind
from site_builder.model.series import DAY, Floats, SignalKind
from site_builder.model.text import Localised
from site_builder.site.pages.addresses import Addresses, map_file
from site_builder.site.pages.encoding import FileJob, Files, json_bytes, json_numbers, significant
from site_builder.site.pages.rows import INCIDENCE_STEPS, RANKS, Row, row_with_spark
from site_builder.site.pages.site import Site
from site_builder.site.pictures.maps import (
    MapShapes,
    europe_shapes,
    subdivision_shapes,
    world_shapes,
)


@dataclass(frozen=True, eq=False)
class PlaceGroup:
    """If all of its places' data have ended, the rows are those of their `last_week`.

    Only the signal that is `counted` gives an incidence, so that none is held against another's.
    """

    disease: str
    kind: str
    country: Place | None
    parents: Mapping[str, Localised]
    rows: dict[str, Row]
    weeks: list[date]
    last_week: date | None
    counted: SignalKind | None
    sources: list[SourceStatus]
    shapes: MapShapes | None
    map_credit: Link | None
    fingerprint: str | None = None

    @property
    def file(self) -> str:
        return map_file(self.disease, self.kind, self.country.code if self.country else None)

    @property
    def newest_position(self) -> int:
        """The slider's last stop shows the rows as they are, after any past week."""
        return len(self.weeks) - bool(self.last_week)

    def without_outline(self) -> list[Row]:
        """The districts of a state whose outline is not divided."""
        if self.kind != "district" or self.shapes is None:
            return []
        drawn = self.shapes.paths.keys() | self.shapes.dots.keys()
        divided = {row.place.parent for code, row in self.rows.items() if code in drawn}
        lacking = [row for row in self.rows.values() if row.place.parent not in divided]
        return [row for row in lacking if row.place.parent == lacking[0].place.parent]

    def sorted_rows(self, language: Language) -> list[Row]:
        """Countries that still report come first, and among them those with an estimate."""

        def order(row: Row) -> tuple[int, str]:
            lacking = row.rank if row.interval is None and self.kind == "country" else 0
            return lacking, language.sort_key(row.place.names)

        return sorted(self.rows.values(), key=order)


def group_of(
    summaries: Sequence[DiseaseSummary],
    country: Place | None,
    parents: Mapping[str, Localised],
    shapes: MapShapes | None,
    map_credit: Link | None,
    addresses: Addresses,
) -> PlaceGroup:
    """`country` is the one that they all lie in, and `parents` name the places just above them."""
    weeks, counted, kind = _weeks(summaries), _counted(summaries), summaries[0].place.kind
    ended = bool(country and weeks) and not any(each.lead.is_living for each in summaries)
    rows = {each.place.code: _row(each, counted, addresses) for each in summaries}
    if ended:
        rows = {
            each.place.code: _in_last_week(each, rows[each.place.code], counted, weeks)
            for each in summaries
        }
    last_week, sources = weeks[-1] if ended else None, _sources(summaries, counted)
    group = PlaceGroup(
        summaries[0].disease,
        kind,
        country,
        parents,
        rows,
        weeks,
        last_week,
        counted,
        sources,
        shapes,
        map_credit,
    )
    return replace(group, fingerprint=fingerprint_of(group))


def weeks_file(summaries: Sequence[DiseaseSummary], path: str, simulated: bool) -> Files:
    weeks, counted = _weeks(summaries), _counted(summaries)
    regions = {each.place.code: _weeks_entry(each, counted, weeks) for each in summaries}
    header = {
        "simulated": simulated,
        "ends": weeks,
        "verdicts": list(TrendCategory),
        "signal": counted,
    }
    terms = {each.licence for each in _sources(summaries, counted) if each.share_alike}
    about = {"levels": INCIDENCE_STEPS, "licence": " and ".join(sorted(terms))}
    return {path: json_bytes({**header, **about, "regions": regions})}


def _weeks(summaries: Sequence[DiseaseSummary]) -> list[date]:
    return week_ends(signal for each in summaries for signal in (each.lead, each.primary))


def _counted(summaries: Sequence[DiseaseSummary]) -> SignalKind | None:
    signals = [each.primary.signal for each in summaries]
    usual = statistics.mode(each.kind for each in signals)
    return usual if any(each.kind == usual and has_incidence(each) for each in signals) else None


def _counting(summary: DiseaseSummary, counted: SignalKind | None) -> SignalSummary | None:
    signals = (summary.primary, *summary.signals)
    return next((s for s in signals if s.signal.kind == counted and has_incidence(s.signal)), None)


def _sources(summaries: Sequence[DiseaseSummary], counted: SignalKind | None) -> list[SourceStatus]:
    shown = (
        s
        for e in summaries
        for s in (e.lead, e.level_signal, e.primary, _counting(e, counted))
        if s
    )
    return list({key: own for each in shown for key, own in each.sources.items()}.values())


def _row(summary: DiseaseSummary, counted: SignalKind | None, addresses: Addresses) -> Row:
    row = row_with_spark(summary, addresses)
    if counting := _counting(summary, counted):
        headline = counting.headline
        return replace(row, incidence=headline.incidence, weekly_count=headline.weekly_value)
    return row


def _history(
    summary: DiseaseSummary, counted: SignalKind | None, weeks: list[date]
) -> tuple[WeeklyHistory, Floats]:
    """What the lead said, or before its time the primary signal; and the weekly counts."""
    counting, first = _counting(summary, counted), weeks[0] if weeks else date.max
    wanted = {each for each in (summary.lead, summary.primary, counting) if each}
    found = {each: history_of(each, first, len(weeks)) for each in wanted}
    counts = found[counting].values if counting else np.full(len(weeks), np.nan)
    return filled_up(found[summary.lead], found[summary.primary]), counts


def _in_last_week(
    summary: DiseaseSummary, row: Row, counted: SignalKind | None, weeks: list[date]
) -> Row:
    history, counts = _history(summary, counted, weeks)
    r, lower, upper, count = (
        float(each[-1]) for each in (history.r, history.lower, history.upper, counts)
    )
    return replace(
        row,
        verdict=history.verdicts[-1],
        day=weeks[-1] if np.isnan(r) else weeks[-1] - int(history.age[-1]) * DAY,
        interval=None if np.isnan(r) else (r, lower, upper),
        borrowed=bool(history.borrowed[-1] == 1),
        incidence=per_100_000(count, row.place.population),
        weekly_count=None if np.isnan(count) else count,
    )


def _weeks_entry(
    summary: DiseaseSummary, counted: SignalKind | None, weeks: list[date]
) -> dict[str, object]:
    history, counts = _history(summary, counted, weeks)
    incidences = counts * 1e5 / (summary.place.population or np.nan)
    return {
        "verdict": "".join(str(RANKS[verdict]) for verdict in history.verdicts),
        "age": history.age.tolist(),
        **{name: json_numbers(getattr(history, name), 2) for name in ("r", "lower", "upper")},
        "incidence": json_numbers(significant(incidences, 4), 4),
        "borrowed": json_numbers(history.borrowed, 0),
    }


class GroupKey(NamedTuple):
    disease: str
    kind: PlaceKind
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
        maps = self._site.dataset.maps
        return {
            key: self._pool.submit(
                group_of,
                own,
                places.get(key.country or ""),
                {code: places[code].names for each in own if (code := each.place.parent)},
                shapes[key[1:]],
                maps.get((key.country or "", key.kind), PlaceMap()).credit,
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

    def _submit_shapes(self, kind: PlaceKind, country: str | None) -> Job[MapShapes | None] | None:
        if found := self._site.dataset.maps.get((country or "", kind)):
            return self._pool.submit(subdivision_shapes, found.outlines)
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
