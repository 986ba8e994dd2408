"""A disease in a place, as a table's row, a map's colour or a card shows it."""

import bisect
from collections.abc import Iterable
from dataclasses import dataclass, replace
from datetime import date

import numpy as np

from site_builder.analysis.headline import TrendCategory
from site_builder.analysis.summaries import DiseaseSummary
from site_builder.methods.levels import weekly_values
from site_builder.model.level import Level
from site_builder.model.place import Place
from site_builder.model.series import Series, SignalKind
from site_builder.site.pages.addresses import Addresses

# Weekly counts per 100,000 at which the map's colour changes.
INCIDENCE_STEPS = (0.1, 1, 10, 50, 200, 1000)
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
    incidence: float | None = None
    weekly_count: float | None = None
    spark: str = ""

    @property
    def incidence_step(self) -> str:
        if self.incidence is None:
            return "no-incidence"
        return f"incidence-{bisect.bisect_right(INCIDENCE_STEPS, self.incidence)}"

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


@dataclass(frozen=True)
class Tally:
    """Of the places with current data, how many say what."""

    places: int
    reporting: int
    estimated: int
    growing: int
    unclear: int
    declining: int
    with_level: int
    high: int
    activity: float


def row_of(summary: DiseaseSummary, addresses: Addresses) -> Row:
    lead = summary.lead
    headline, reading = lead.headline, lead.headline.estimate
    stopped = not lead.is_living and summary.place.kind == "country"
    return Row(
        summary.place,
        summary.slug,
        summary.disease,
        addresses.region(summary),
        lead.signal.kind,
        headline.verdict,
        summary.level_signal.level,
        lead.is_living,
        lead.is_current,
        reading.day if reading else headline.last_case if stopped else headline.last_report,
        (reading.r, reading.lower, reading.upper) if reading else None,
        bool(reading and reading.borrowed),
        summary.credits,
    )


def row_with_spark(summary: DiseaseSummary, addresses: Addresses) -> Row:
    return replace(row_of(summary, addresses), spark=_spark(summary.lead.newest.known))


def tally(rows: Iterable[Row]) -> Tally:
    every = list(rows)
    living = [row for row in every if row.is_living]
    directions = [row.verdict.direction for row in living if row.interval]
    levels = [row.level_rank for row in living if row.level_rank is not None]
    growing, unclear, declining = map(directions.count, (1, 0, -1))
    high = sum(rank >= LEVEL_RANKS[Level.HIGH] for rank in levels)
    activity = sum(levels) / max(len(levels), 1) + sum(directions) / max(len(directions), 1)
    return Tally(
        len(every),
        len(living),
        len(directions),
        growing,
        unclear,
        declining,
        len(levels),
        high,
        activity,
    )


def _spark(series: Series) -> str:
    """The last half year that has values, from zero to its own peak."""
    values = weekly_values(series)[1]
    known = np.flatnonzero(~np.isnan(values))
    recent = values[: known[-1] + 1][-SPARK_WEEKS:] if known.size else values[:0]
    heights = SPARK_HEIGHT * (1 - recent / (np.nanmax(recent, initial=0) or 1))
    steps, pen_down = [], False
    for week, height in enumerate(heights.tolist(), start=SPARK_WEEKS - len(recent)):
        if not np.isnan(height):
            steps.append(f" {week} {height:.0f}" if pen_down else f"M{week} {height:.0f}")
        pen_down = not np.isnan(height)
    return "".join(steps)
