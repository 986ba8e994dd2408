"""Groups of places, each as a table and a map with the same content, now and in each past week."""

import bisect
import statistics
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property
from typing import NamedTuple

import numpy as np

from site_builder.analysis.estimates import per_100_000
from site_builder.analysis.headline import TrendCategory, has_incidence
from site_builder.analysis.history import WeeklyHistory, history_of, week_ends
from site_builder.analysis.job_cache import fingerprint_of
from site_builder.analysis.jobs import Job, JobPool
from site_builder.analysis.signals import SignalSummary
from site_builder.analysis.summaries import DiseaseSummary
from site_builder.config.features import FEATURES
from site_builder.config.language import Language
from site_builder.ingest.sources.outlines import country_outlines
from site_builder.model.dataset import Outline, PlaceMap, SourceStatus
from site_builder.model.place import Link, Place, PlaceKind
from site_builder.model.series import DAY, WEEKLY, Floats, SignalKind
from site_builder.model.source import terms_of
from site_builder.model.text import Localised
from site_builder.site.pages.addresses import Addresses, map_file
from site_builder.site.pages.encoding import FileJob, Files, json_bytes, json_numbers, significant
from site_builder.site.pages.rows import RANKS, Row, row_with_spark
from site_builder.site.pages.site import Site
from site_builder.site.pictures.maps import (
    MapShapes,
    area_shapes,
    subdivision_shapes,
    world_shapes,
)

# Weekly counts per 100,000 at which a map's colour may change, and how many of them it takes.
_ROUND_VALUES = [
    float(f"{digits}e{power}") for power in range(-3, 6) for digits in (1, 1.5, 2, 3, 4, 5, 7)
]
_STEPS = 6
# There are hundreds of areas, so their maps go back two years only.
_AREA_WEEKS = 104
# A part of the world gets a map of its own if so many of the places lie in it.
_FEWEST_FOR_A_MAP = 5


@dataclass(frozen=True, eq=False)
class AreaMap:
    """Without `names` it shows the world. `slug` is the country's, if it shows one."""

    names: Localised | None
    shapes: MapShapes
    slug: str | None = None


@dataclass(frozen=True, eq=False)
class PlaceGroup:
    """If all of its places' data have ended, the rows are those of their `last_week`.

    Only the signal that is `counted` gives an incidence, so that none is held against another's.
    """

    disease: str
    kind: str
    within: Place | None
    parents: Mapping[str, Localised]
    rows: dict[str, Row]
    weeks: list[date]
    last_week: date | None
    counted: SignalKind | None
    sources: list[SourceStatus]
    incidence_steps: list[float]
    maps: list[AreaMap]
    map_credit: Link | None
    fingerprint: str | None = None

    @property
    def file(self) -> str:
        return map_file(self.disease, self.kind, self.within.code if self.within else None)

    @property
    def shapes(self) -> MapShapes | None:
        """Those of the whole group. Any further map looks closer at a part of it."""
        return self.maps[0].shapes if self.maps else None

    @property
    def standing_in(self) -> list[str]:
        """Among countries, the parts that report where their country as a whole does not."""
        return [code for code, row in self.rows.items() if row.place.kind != self.kind]

    def incidence_class(self, row: Row) -> str:
        if row.incidence is None:
            return "no-incidence"
        return f"incidence-{bisect.bisect_right(self.incidence_steps, row.incidence)}"

    @property
    def newest_position(self) -> int:
        """The slider's last stop shows the rows as they are, after any past week."""
        return len(self.weeks) - bool(self.last_week)

    def without_outline(self) -> list[Row]:
        """The districts of a state whose outline is not divided."""
        if self.kind != "district" or self.shapes is None:
            return []
        drawn = self.shapes.codes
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
    within: Place | None,
    parents: Mapping[str, Localised],
    maps: list[AreaMap],
    map_credit: Link | None,
    addresses: Addresses,
) -> PlaceGroup:
    """They all lie `within` one place, if any, and `parents` name the places just above them."""
    weeks, counted, kind = _weeks(summaries), _counted(summaries), summaries[0].place.kind
    ended = bool(within and weeks) and not any(each.lead.is_living for each in summaries)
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
        within,
        parents,
        rows,
        weeks,
        last_week,
        counted,
        sources,
        incidence_steps(*_incidences(summaries, counted)),
        maps,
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
    terms = terms_of(_sources(summaries, counted))
    steps = incidence_steps(*_incidences(summaries, counted))
    about = {"levels": steps, "licence": terms.text}
    return {path: json_bytes({**header, **about, "regions": regions})}


def incidence_steps(past: Floats, newest: Floats) -> list[float]:
    """Round values that part the incidences evenly, in which the newest week counts as half.

    So the newest map has several colours at any time of year, and all weeks share one scale.
    """
    known = [values[values > 0] for values in (past, newest)]
    values = np.concatenate(known)
    if not values.size:
        return []
    # The many quiet weeks would otherwise take the colours that a wave needs.
    parts = np.sqrt(known[0]), np.ones(len(known[1]))
    weights = np.concatenate([each / (each.sum() or 1) for each in parts])
    shares = np.arange(1, _STEPS + 1) / (_STEPS + 1)
    even = np.quantile(values, shares, weights=weights, method="inverted_cdf")
    nearest = np.abs(np.log(even[:, None] / _ROUND_VALUES[:-_STEPS])).argmin(axis=1)
    # Each lies above the one before.
    rising = np.maximum.accumulate(nearest - np.arange(_STEPS)) + np.arange(_STEPS)
    return [_ROUND_VALUES[each] for each in rising]


def _incidences(
    summaries: Sequence[DiseaseSummary], counted: SignalKind | None
) -> tuple[Floats, Floats]:
    """Of all weeks, and of each place's newest."""
    past, newest = [np.empty(0)], []
    for each in summaries:
        if each.place.population and (counting := _counting(each, counted)):
            weekly = (one.weekly[::-WEEKLY] for one in counting.shown)
            past += [counts * 1e5 / each.place.population for counts in weekly]
            newest.append(counting.headline.incidence)
    return np.concatenate(past), np.array(newest, dtype=float)


def _weeks(summaries: Sequence[DiseaseSummary]) -> list[date]:
    weeks = week_ends(signal for each in summaries for signal in (each.lead, each.primary))
    return weeks[-_AREA_WEEKS:] if summaries[0].place.kind == "area" else weeks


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
        for s in (e.lead, *e.weights, e.level_signal, e.primary, _counting(e, counted))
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
    """What the place's answer was, and the weekly counts."""
    counting, first = _counting(summary, counted), weeks[0] if weeks else date.max
    history = summary.history(first, len(weeks))
    if counting is None:
        return history, np.full(len(weeks), np.nan)
    own = history if counting is summary.lead else history_of(counting, first, len(weeks))
    return history, own.values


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
    """States and districts are `within` their country, and areas within their state."""

    disease: str
    kind: PlaceKind
    within: str | None = None


PlaceGroups = Mapping[GroupKey, PlaceGroup]


class GroupJobs:
    """The groups come by disease, and then from the largest kind of place to the smallest."""

    def __init__(self, site: Site, pool: JobPool) -> None:
        self._site, self._pool = site, pool
        self._members = _members(site)
        divided = dict.fromkeys((key.within or "", key.kind) for key in self._members)
        self._shapes = {
            each: pool.submit(subdivision_shapes, site.dataset.maps[each].outlines)
            for each in divided
            if each in site.dataset.maps
        }
        lists = [own for key, own in self._members.items() if key.kind == "country"]
        parts = {each.place.code for own in lists for each in own if each.place.kind == "state"}
        self._parts = {code: one for code, one in site.dataset.outlines.items() if code in parts}
        self._world = pool.submit(_world_maps, self._parts) if lists else None

    def world_maps(self) -> list[AreaMap]:
        """With the parts that stand in for their country in any disease, drawn on top of it."""
        places = self._site.analysis.places.keys()
        return [
            one
            for one in (self._world.result() if self._world else [])
            if not one.names or len(one.shapes.codes & places) >= _FEWEST_FOR_A_MAP
        ]

    def submit_files(self) -> Iterator[FileJob]:
        for key in self._groups:
            if self._maps(key) or key.kind == "state":
                own, simulated = self._members[key], self._site.simulated
                yield self._pool.submit_files(weeks_file, own, map_file(*key), simulated)

    def result(self) -> PlaceGroups:
        return {key: job.result() for key, job in self._groups.items()}

    @cached_property
    def _groups(self) -> dict[GroupKey, Job[PlaceGroup]]:
        places, maps = self._site.dataset.places, self._site.dataset.maps
        return {
            key: self._pool.submit(
                group_of,
                own,
                places.get(key.within or ""),
                {code: places[code].names for each in own if (code := each.place.parent)},
                self._maps(key),
                maps.get((key.within or "", key.kind), PlaceMap()).credit,
                self._site.addresses,
            )
            for key, own in self._members.items()
        }

    def _maps(self, key: GroupKey) -> list[AreaMap]:
        if key.kind == "country":
            unused = self._parts.keys() - {each.place.code for each in self._members[key]}
            return [replace(one, shapes=one.shapes.without(unused)) for one in self.world_maps()]
        job = self._shapes.get((key.within or "", key.kind))
        return [AreaMap(None, job.result())] if job else []


def _members(site: Site) -> dict[GroupKey, list[DiseaseSummary]]:
    found: dict[GroupKey, list[DiseaseSummary]] = {}
    for disease in site.analysis.summaries:
        for kind in ("country", "state", "district", "area", "own"):
            for each in site.summaries(disease, kind):
                key = GroupKey(disease, kind, _within(site, each.place))
                found.setdefault(key, []).append(each)
        if len(countries := found.get(GroupKey(disease, "country"), [])) > 1:
            countries += _standing_in(site, disease)
    return {key: own for key, own in found.items() if len(own) > 1}


def _within(site: Site, place: Place) -> str | None:
    if place.kind in ("state", "district") and (above := site.dataset.ancestors_of(place)):
        return above[-1].code
    is_mapped = (place.parent, place.kind) in site.dataset.maps
    return place.parent if place.kind == "area" or is_mapped else None


def _standing_in(site: Site, disease: str) -> list[DiseaseSummary]:
    whole = {each.place.code for each in site.summaries(disease, "country") if each.lead.is_living}
    states = site.summaries(disease, "state")
    return [each for each in states if each.lead.is_living and each.place.parent not in whole]


def _world_maps(parts: Mapping[str, Outline]) -> list[AreaMap]:
    outlines = {**country_outlines(), **parts}
    closer = (AreaMap(one.names, area_shapes(outlines, one)) for one in FEATURES.areas.values())
    return [AreaMap(None, world_shapes(outlines)), *closer]
