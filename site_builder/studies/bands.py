"""Estimates on a simulation's own days, so that they can be held against its truth."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from site_builder.methods.rt.run import MethodChoices, RSeries, run_method
from site_builder.model.series import Flags, Floats
from site_builder.studies.simulation.reporting import FIRST_MONDAY, as_series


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
