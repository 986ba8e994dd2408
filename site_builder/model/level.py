"""How much is going round, against a series' own past."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from enum import StrEnum
from typing import Literal

import numpy as np

from site_builder.model.series import WEEK, Dates, Floats, Series


class Level(StrEnum):
    VERY_LOW = "very-low"
    LOW = "low"
    MODERATE = "moderate"
    HIGH = "high"
    VERY_HIGH = "very-high"


# Why a series has no level.
NoLevel = Literal["short-history", "too-few-cases", "changed-testing", "broken"]
# Why something cannot be said of a season. A `rate` has no total.
NoSeason = (
    NoLevel
    | Literal["no-yearly-wave", "not-begun", "not-over", "no-decline-yet", "not-reported", "rate"]
)


@dataclass(frozen=True)
class LevelScale:
    """The weekly values at which `low`, `moderate`, `high` and `very-high` begin.

    They come from so many reported `weeks` of the earlier seasons that begin on `season_starts`.
    With `of_positivity` they are per cent of tests.
    """

    thresholds: tuple[float, float, float, float]
    season_starts: tuple[date, ...] = ()
    weeks: int = 0
    of_positivity: bool = False

    @property
    def seasons(self) -> int:
        return len(self.season_starts)

    @property
    def months(self) -> int:
        """How long the reported weeks are together."""
        return round(self.weeks * 12 / 52)

    def level_of(self, weekly_value: float) -> Level:
        return list(Level)[sum(weekly_value >= each for each in self.thresholds)]


@dataclass(frozen=True, eq=False)
class Season:
    """The weeks that end in the year from `start`, the first of a month. NaN is no report.

    A seasonal disease's level leaves out a season that the pandemic `disrupted`.
    """

    start: date
    week_ends: Dates
    values: Floats
    disrupted: bool = False


@dataclass(frozen=True)
class SeasonSoFar:
    """The season from `first_day` up to the week that ends on `week_end`, and had that `value`.

    A series' first season begins with its reports.

    Weeks are named by their last day. `start` and `end` are the first and the last above the
    epidemic `threshold`, and `peak` is the `highest`, once a decline has followed it. For each
    field that is None, `reasons` says why under the field's name.
    """

    first_day: date
    week_end: date
    value: float
    highest: float
    reasons: Mapping[str, NoSeason]
    threshold: float | None = None
    start: date | None = None
    end: date | None = None
    peak: date | None = None
    total: float | None = None
    total_year_before: float | None = None
    value_year_before: float | None = None


@dataclass(frozen=True, eq=False)
class Activity:
    """`graded` has the weeks that the `scale` and the season's threshold measure: screened totals,
    a rate's means, or the positivity."""

    graded: Series
    scale: LevelScale | NoLevel
    season: SeasonSoFar | None

    def level_on(self, day: date) -> Level | None:
        """Of the last week that was believed, if it ends within two weeks before `day`."""
        if not isinstance(self.scale, LevelScale):
            return None
        stop = max((day - self.graded.start).days + 1, 0)
        weeks = self.graded.counts[max(stop - 2 * WEEK - 1, 0) : stop]
        known = weeks[~np.isnan(weeks)]
        return self.scale.level_of(float(known[-1])) if known.size else None
