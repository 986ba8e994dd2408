"""How precise a series' R usually is, by a measure that stands still for a month."""

from collections.abc import Sequence
from datetime import date

import numpy as np

from site_builder.analysis.weekly import rolling_weeks
from site_builder.methods.rt.run import MethodChoices, RSeries, run_method
from site_builder.model.series import DAY, WEEKLY, Series

# Later releases hardly change the reports that are this old.
SETTLED_DAYS = 4 * WEEKLY
PRECISION_DAYS = 52 * WEEKLY


def settled_by(today: date) -> date:
    return today.replace(day=1) - SETTLED_DAYS * DAY


def usual_widths(series: Sequence[Series], settled: date, options: MethodChoices) -> list[float]:
    """Of the interval for log R, in the year up to `settled`. Infinite where that has no R.

    The year is estimated by itself, since newer reports would move the result a little each night.
    """
    years = {
        at: year.since(year.end - (PRECISION_DAYS - 1) * DAY)
        for at, one in enumerate(series)
        if one.start <= settled <= one.end and len((year := one.until(settled)).counts)
    }
    curves = dict(zip(years, run_method("trend", list(years.values()), options), strict=True))
    return [_width(years[at], curves[at]) if at in years else np.inf for at in range(len(series))]


def _width(year: Series, curve: RSeries) -> float:
    """Each day counts by its weekly value: what matters is the time when the disease is about."""
    with np.errstate(divide="ignore", invalid="ignore"):
        widths = np.log(curve.upper / curve.lower)
    weights = rolling_weeks(year, curve.adjustments)
    given = np.isfinite(widths) & (weights > 0)
    return float(np.average(widths[given], weights=weights[given])) if given.any() else np.inf
