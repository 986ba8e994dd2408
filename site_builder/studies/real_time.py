"""What a method would have said on each day, from the reports known by then."""

from collections.abc import Sequence

import numpy as np

from site_builder.methods.rt.registry import METHODS
from site_builder.methods.rt.run import MethodChoices, RSeries
from site_builder.model.series import Floats, Integers
from site_builder.studies.bands import backdating, curves_of, shown

# A figure whose last count is older than this no longer passes for the newest.
STALE_AFTER = 14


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
