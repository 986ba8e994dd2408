"""How much is going round, against a series' own past."""

from dataclasses import dataclass
from datetime import date
from enum import StrEnum
from typing import Literal

from site_builder.model.series import Dates, Floats


class Level(StrEnum):
    VERY_LOW = "very-low"
    LOW = "low"
    MODERATE = "moderate"
    HIGH = "high"
    VERY_HIGH = "very-high"


# Why a series has no level.
NoLevel = Literal["short-history", "too-few-cases", "changed-testing"]


@dataclass(frozen=True)
class LevelScale:
    """The weekly values at which `low`, `moderate`, `high` and `very-high` begin.

    They come from the peaks of earlier `seasons`, or else from the last two years' weeks.
    """

    thresholds: tuple[float, float, float, float]
    seasons: int | None = None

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
