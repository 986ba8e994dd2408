"""Estimates on a simulation's own days, in hindsight and in real time, beside its truth."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from site_builder.methods.rt.registry import METHODS
from site_builder.methods.rt.run import MethodChoices, RSeries, run_method
from site_builder.model.series import Flags, Floats, Integers
from site_builder.studies.simulation import FIRST_MONDAY, as_series

# A figure whose last count is older than this no longer passes for the newest.
STALE_AFTER = 14


@dataclass(frozen=True, eq=False)
class Band:
    """An estimate and its 95% interval. NaN is no estimate, or no interval."""

    r: Floats
    lower: Floats
    upper: Floats

    def covers(self, truth: Floats) -> Flags:
        return (self.lower <= truth) & (truth <= self.upper)


def curves_of(method: str, counts: Sequence[Floats], options: MethodChoices) -> list[RSeries]:
    return run_method(method, [as_series(str(n), row) for n, row in enumerate(counts)], options)


def shown(curve: RSeries) -> Floats:
    """Rows r, lower and upper, without a closing stretch that the method marks as unfinished."""
    return curve.finished(np.array([curve.r, curve.lower, curve.upper]))


def backdating(curve: RSeries) -> int:
    return (FIRST_MONDAY - curve.start).days


def by_infection_day(curve: RSeries) -> Floats:
    """What `shown` gives, moved to the days for which the method means it."""
    days = backdating(curve)
    return np.concatenate([shown(curve), np.full((3, days), np.nan)], axis=1)[:, days:]


def newest(method: str, counts: Sequence[Floats], days: Sequence[Integers]) -> list[Floats]:
    """For each series, rows r, lower, upper and day of infection, with a column for each day."""
    cuts = [_cuts(method, row, asked) for row, asked in zip(counts, days, strict=True)]
    # Series of like length go together, because a batch is padded to its longest.
    vintages = sorted({(cut, row) for row, ends in enumerate(cuts) for cut in ends.tolist()})
    found = curves_of(method, [counts[row][: cut + 1] for cut, row in vintages], MethodChoices())
    figures = [np.empty((4, len(asked))) for asked in days]
    for (cut, row), curve in zip(vintages, found, strict=True):
        columns = cuts[row] == cut
        figures[row][:, columns] = _last_figures(curve, days[row][columns])
    return figures


def _cuts(method: str, counts: Floats, days: Integers) -> Integers:
    """For each day, the end of the longest series that gives the same figure as was known then.

    A method that only looks back keeps its values until a negative count changes the past.
    """
    if METHODS[method].revises:
        return days
    ends = np.r_[np.flatnonzero(counts < 0), len(counts)] - 1
    return np.asarray(ends[np.searchsorted(ends, days)])


def _last_figures(curve: RSeries, days: Integers) -> Floats:
    values = shown(curve)
    given = np.where(np.isfinite(values[0]), np.arange(values.shape[1]), -STALE_AFTER - 1)
    last = np.maximum.accumulate(given)[days]
    figures = np.concatenate([values.take(last, axis=1, mode="clip"), [last - backdating(curve)]])
    return np.where(days - last <= STALE_AFTER, figures, np.nan)
