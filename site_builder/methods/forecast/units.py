"""Rates are forecast as if they were counts, in a unit that their own values give."""

from dataclasses import replace

import numpy as np

from site_builder.methods.rt.rates import rounding_step
from site_builder.model.series import CASES, WEEK, Series

# The highest value of a rate becomes a count between these two.
COARSEST, FINEST = 20, 1e4


def as_counts(series: Series) -> tuple[Series, float]:
    """The counts, and what one in a week's total adds to the weekly value of the series.

    That value is the sum of the days for counts, and their mean for a rate.
    """
    values = series.counts[series.counts > 0]
    if not series.signal.is_rate or not values.size:
        return series, 1.0
    unit = np.clip(rounding_step(values), values.max() / FINEST, values.max() / COARSEST)
    counts = (series.counts / unit).round(6)
    return replace(series, counts=counts, signal=CASES), float(unit) * series.cadence / WEEK
