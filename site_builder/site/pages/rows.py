"""A disease in a place, as a table's row, a map's colour or a card shows it."""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from datetime import date

import numpy as np

from site_builder.analysis.headline import TrendCategory
from site_builder.analysis.job_cache import Fingerprinted
from site_builder.analysis.summaries import DiseaseSummary, PlaceSummary
from site_builder.methods.levels import weekly_values
from site_builder.model.level import Level
from site_builder.model.place import Place
from site_builder.model.series import Series, SignalKind
from site_builder.site.pages.addresses import Addresses

SPARK_WEEKS, SPARK_HEIGHT = 26, 20
RANKS = {verdict: rank for rank, verdict in enumerate(TrendCategory)}
LEVEL_RANKS = {level: rank for rank, level in enumerate(Level)}


@dataclass(frozen=True)
class Row:
    """`day` is the date of R, or without R that of the last data. `spark` is SVG path data."""

    place: Place
    slug: str
    disease: str
    page: str
    signal: SignalKind
    verdict: TrendCategory
    level: Level | None
    is_living: bool
    is_current: bool
    day: date | None
    interval: tuple[float, float, float] | None
    borrowed: bool
    credits: tuple[str, ...]
    data_end: date | None
    incidence: float | None = None
    weekly_count: float | None = None
    spark: str = ""

    @property
    def rank(self) -> int:
        return RANKS[self.verdict]

    @property
    def level_rank(self) -> int | None:
        return LEVEL_RANKS[self.level] if self.level else None

    @property
    def activity(self) -> tuple[bool, bool, float]:
        """Larger where more is going on. Without a level it counts as between low and moderate."""
        height = 1.5 if self.level_rank is None else self.level_rank
        return self.is_living, self.is_current, height + self.verdict.direction / 4


@dataclass(frozen=True, eq=False)
class PlaceAtAGlance(Fingerprinted):
    """`rows` are by disease, the one that is going round most first."""

    place: Place
    slug: str
    rows: Mapping[str, Row]
    # The diseases that some of its parts report.
    in_parts: frozenset[str] = frozenset()

    @property
    def is_living(self) -> bool:
        return any(row.is_living for row in self.rows.values())


# By the place's code.
PlaceRows = Mapping[str, PlaceAtAGlance]


@dataclass(frozen=True)
class Tally:
    """Of the places that still report, how many say what. `levels` begin with the lowest."""

    places: int
    reporting: int
    growing: int
    unclear: int
    declining: int
    levels: tuple[int, ...]

    @property
    def estimated(self) -> int:
        return self.growing + self.unclear + self.declining

    @property
    def with_level(self) -> int:
        return sum(self.levels)

    @property
    def high(self) -> int:
        return sum(self.levels[LEVEL_RANKS[Level.HIGH] :])

    @property
    def activity(self) -> float:
        """The mean level, and as for one place the trend as a quarter of a step."""
        height = sum(rank * n for rank, n in enumerate(self.levels)) / max(self.with_level, 1)
        return height + (self.growing - self.declining) / max(self.estimated, 1) / 4


def place_rows(places: Mapping[str, PlaceSummary], addresses: Addresses) -> PlaceRows:
    found, in_parts = {}, defaultdict[str | None, set[str]](set)
    for each in places.values():
        in_parts[each.place.parent] |= {k for k, own in each.diseases.items() if own.lead.is_living}
    for code, each in places.items():
        rows = [row_of(summary, addresses) for summary in each.diseases.values()]
        rows.sort(key=lambda row: row.activity, reverse=True)
        found[code] = PlaceAtAGlance(
            each.place, each.slug, {row.disease: row for row in rows}, frozenset(in_parts[code])
        )
    return found


def row_of(summary: DiseaseSummary, addresses: Addresses) -> Row:
    lead, headline, reading = summary.lead, summary.headline, summary.headline.estimate
    stopped = not lead.is_living and summary.place.kind == "country"
    return Row(
        summary.place,
        summary.slug,
        summary.disease,
        addresses.region(summary),
        lead.signal.kind,
        headline.verdict,
        summary.level,
        lead.is_living,
        lead.is_current,
        reading.day if reading else headline.last_case if stopped else headline.last_report,
        (reading.r, reading.lower, reading.upper) if reading else None,
        bool(reading and reading.borrowed),
        summary.credits,
        headline.week_end or headline.last_report,
    )


def row_with_spark(summary: DiseaseSummary, addresses: Addresses) -> Row:
    return replace(row_of(summary, addresses), spark=spark_of(summary.lead.newest.known))


def tally(rows: Iterable[Row]) -> Tally:
    every = list(rows)
    living = [row for row in every if row.is_living]
    directions = [row.verdict.direction for row in living if row.interval]
    growing, unclear, declining = map(directions.count, (1, 0, -1))
    levels = tuple(map([row.level for row in living].count, Level))
    return Tally(len(every), len(living), growing, unclear, declining, levels)


def spark_of(series: Series) -> str:
    """The last half year that has values, from zero to its own peak."""
    values = weekly_values(series)[1]
    known = np.flatnonzero(~np.isnan(values))
    recent = values[: known[-1] + 1][-SPARK_WEEKS:] if known.size else values[:0]
    heights = SPARK_HEIGHT * (1 - recent / (np.nanmax(recent, initial=0) or 1))
    steps, pen_down = [], False
    for week, height in enumerate(heights.tolist(), start=SPARK_WEEKS - len(recent)):
        if not math.isnan(height):
            steps.append(f" {week} {height:.0f}" if pen_down else f"M{week} {height:.0f}")
        pen_down = not math.isnan(height)
    return "".join(steps)
