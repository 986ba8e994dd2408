"""Methods that compare a sum of counts with a sum some days before. None has an interval."""

import numpy as np

from site_builder.methods.rt.core import (
    Estimate,
    MethodParameters,
    Panel,
    daily_reasons,
    masked,
    quotient,
    shifted,
    too_few,
    window_sum,
    without_negatives,
)
from site_builder.model.series import Floats

JRC_GENERATION_TIME = 7


def rki_4(panel: Panel, settings: MethodParameters) -> Estimate:
    return _ratio(panel, settings, days=4, apart=4)


def rki_7(panel: Panel, settings: MethodParameters) -> Estimate:
    return _ratio(panel, settings, days=7, apart=4)


def week_ratio(panel: Panel, settings: MethodParameters) -> Estimate:
    return _ratio(panel, settings, days=7, apart=7)


def cislaghi(panel: Panel, settings: MethodParameters) -> Estimate:
    return _ratio(panel, settings, days=5, apart=settings.window)


def jrc(panel: Panel, settings: MethodParameters) -> Estimate:
    """R = 1 + 7g with g = log W(t)/W(t − 1). A fall too steep for that formula gives 0."""
    ratio = _ratio(panel, settings, days=7, apart=1)
    with np.errstate(divide="ignore"):
        r = np.maximum(1 + JRC_GENERATION_TIME * np.log(ratio.r), 0)
    return masked(r, None, None, ratio.reasons)


def _ratio(panel: Panel, settings: MethodParameters, days: int, apart: int) -> Estimate:
    now = window_sum(without_negatives(panel.counts), days)
    before = shifted(now, apart)
    reasons = daily_reasons(days + apart, now + before, too_few(before, settings.min_cases))
    return masked(quotient(now, before), None, None, reasons)


def bandt(panel: Panel, settings: MethodParameters) -> Estimate:
    """Bandt (2020): a week's sum of the daily rates r(t) = I(t)/W(t − 3)."""
    counts = without_negatives(panel.counts)
    return _weekly_rate(counts, shifted(window_sum(counts, 7), 3), settings, days_needed=16)


def bandt_smooth(panel: Panel, settings: MethodParameters) -> Estimate:
    """r(t) = the mean of I(t) and I(t − 1) over the mean of W(t − 2), W(t − 3) and W(t − 4)."""
    counts = without_negatives(panel.counts)
    potential = shifted(window_sum(window_sum(counts, 7), 3), 2) / 3
    return _weekly_rate(window_sum(counts, 2) / 2, potential, settings, days_needed=17)


def _weekly_rate(
    cases: Floats, potential: Floats, settings: MethodParameters, days_needed: int
) -> Estimate:
    r = window_sum(quotient(cases, potential), 7)
    few = window_sum(too_few(potential, settings.min_cases).astype(float), 7) > 0
    return masked(r, None, None, daily_reasons(days_needed, r, few))
