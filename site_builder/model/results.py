"""Nowcasts, estimates and forecasts on the calendar: what plots and pages show."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date
from enum import IntEnum

import numpy as np

from site_builder.model.series import (
    CASES,
    DAY,
    WEEKLY,
    Adjustment,
    Flags,
    Floats,
    HeldBack,
    Integers,
    Series,
    Signal,
    SignalKind,
)


@dataclass(frozen=True, eq=False)
class Nowcast:
    """An entry for each recent report, oldest first. The bounds are those of a 95% interval."""

    region: str
    dates: tuple[date, ...]
    reported: Floats
    median: Floats
    lower: Floats
    upper: Floats
    log_sd: Floats

    def completed(self, series: Series) -> Series:
        """The series with these medians for its newest counts. It ends where the nowcast does."""
        cut = series.until(self.dates[-1])
        days = [(day - cut.start).days for day in self.dates]
        counts, log_sd = cut.counts.copy(), np.zeros(len(cut.counts))
        counts[days], log_sd[days] = self.median, self.log_sd
        # The tests are as incomplete as the positives among them.
        grown = counts / np.where(cut.counts > 0, cut.counts, np.nan)
        tests = None if cut.tests is None else cut.tests * np.where(counts == cut.counts, 1, grown)
        whole = replace(cut, incomplete_days=0, revisions=None)
        return replace(whole, counts=counts, tests=tests, log_sd=log_sd)


QUANTILE_LEVELS: Floats = np.array([0.01, 0.025, *np.arange(1, 20) / 20, 0.975, 0.99])
MEDIAN_AND_95 = np.searchsorted(QUANTILE_LEVELS, [0.5, 0.025, 0.975])


class Reason(IntEnum):
    """Why there is no number."""

    NONE = 0
    TOO_FEW_CASES = 1
    TOO_SHORT = 2
    NO_REPORT = 3
    NEEDS_DAILY = 4
    NEEDS_REGIONS = 5
    FAILED = 6
    FEW_RELEASES = 7
    NEEDS_COUNTS = 8
    RATE_TOO_SMALL = 9
    NO_IMPORTED = 10
    BROKEN = 11


def unconfirmed_backlogs(adjustments: Sequence[Adjustment], last: date) -> list[Adjustment]:
    """Those in the week up to `last`, which may yet turn out to begin an outbreak."""
    return [
        each for each in adjustments if each.kind == "backlog" and (last - each.day).days < WEEKLY
    ]


@dataclass(frozen=True, eq=False)
class Timeline:
    """A region's page on one calendar from `start`. Cases are by report, R is by infection.

    All arrays have one length, and NaN is a gap. `covers` is the number of days that each count
    stands for. `daily_*` is Fraser's R̂. `borrowed` marks a district's days on which its R comes
    mostly from the other districts. `second_source` is the first day after the first one closed.
    """

    start: date
    cases: Floats
    covers: Integers
    r: Floats
    lower: Floats
    upper: Floats
    p_growing: Floats
    daily_r: Floats
    daily_lower: Floats
    daily_upper: Floats
    borrowed: Flags
    source_names: tuple[str, ...]
    second_source: date | None = None
    incomplete_from: date | None = None
    adjustments: tuple[Adjustment, ...] = ()
    signal: Signal = CASES
    nowcast: Nowcast | None = None
    # The publishers, and any terms that must travel with a figure.
    credit: str = ""
    # These days are gaps in `cases`.
    held_back: tuple[HeldBack, ...] = ()

    @property
    def end(self) -> date:
        return self.start + (len(self.cases) - 1) * DAY


@dataclass(frozen=True, eq=False)
class Forecast:
    """Row h holds the QUANTILE_LEVELS of the week that ends 7(h + 1) days after the reference."""

    region: str
    reference_date: date
    quantiles: Floats
    model: str
    target: SignalKind = "cases"

    def weeks(self) -> list[tuple[date, float, float, float]]:
        """Each week's last day, its median and the bounds of its 95% interval."""
        return [
            (self.reference_date + 7 * week * DAY, median, lower, upper)
            for week, (median, lower, upper) in enumerate(self.quantiles[:, MEDIAN_AND_95], start=1)
        ]


def hub_target(kind: SignalKind) -> str:
    return f"wk inc {kind.removesuffix('s')}"


def hubverse_columns(forecasts: Sequence[Forecast]) -> dict[str, np.ndarray]:
    """A row for each forecast, horizon and quantile."""
    sizes = [each.quantiles.size for each in forecasts]
    levels = len(QUANTILE_LEVELS)
    position = np.concatenate([np.arange(size) for size in [0, *sizes]])
    horizon = position // levels + 1

    def repeated(values: Sequence[object], dtype: str = "object") -> np.ndarray:
        return np.repeat(np.array(values, dtype=dtype), sizes or 0)

    reference = repeated([each.reference_date for each in forecasts], "datetime64[D]")
    return {
        "reference_date": reference,
        "target": repeated([hub_target(each.target) for each in forecasts]),
        "horizon": horizon,
        "target_end_date": reference + 7 * horizon,
        "location": repeated([each.region for each in forecasts]),
        "output_type": repeated(["quantile"] * len(forecasts)),
        "output_type_id": QUANTILE_LEVELS[position % levels],
        "value": np.concatenate([[], *(each.quantiles.ravel() for each in forecasts)]),
    }
