"""Cori et al. (2013), as EpiEstim computes it: a gamma posterior for R over a sliding window."""

import numpy as np
from scipy.special import gammaincinv

from site_builder.methods.rt.core import (
    Estimate,
    MethodParameters,
    Panel,
    Reasons,
    masked,
    window_sum,
)
from site_builder.methods.rt.daily import daily_reasons, known_infectiousness, without_negatives
from site_builder.model.disease import moments
from site_builder.model.results import Reason
from site_builder.model.series import Floats

PRIOR_SHAPE, PRIOR_RATE = 1.0, 0.2
# The estimate, then the bounds of its interval.
LEVELS = np.array([0.5, 0.025, 0.975])


def estimate(panel: Panel, settings: MethodParameters) -> Estimate:
    """The median and 95% interval of Gamma(1 + ΣI, rate 0.2 + ΣΛ)."""
    counts = without_negatives(panel.counts)
    shape, rate, reasons = posterior(counts, panel.with_imported(counts), settings)
    given = reasons == Reason.NONE
    quantiles = np.full((len(LEVELS), *shape.shape), np.nan)
    quantiles[:, given] = gamma_quantiles(shape[given]) / rate[given]
    median, lower, upper = quantiles
    return masked(median, lower, upper, reasons)


def posterior(
    local: Floats, infectors: Floats, settings: MethodParameters
) -> tuple[Floats, Floats, Reasons]:
    """Each day's shape and rate, and the reasons against using them."""
    cases = window_sum(local, settings.window)
    pressure = window_sum(
        known_infectiousness(infectors, settings.generation_interval), settings.window
    )
    # As in EpiEstim, no window holds the first day or ends before one mean serial interval.
    days_needed = max(settings.window + 1, round(moments(settings.generation_interval)[0], 6))
    # With less than one case to infect the others, the posterior would only echo the prior.
    seen = cases if infectors is local else window_sum(infectors, settings.window)
    few = (seen < settings.min_cases) | (pressure < min(settings.min_cases, 1))
    reasons = daily_reasons(days_needed, cases + pressure, few)
    return PRIOR_SHAPE + cases, PRIOR_RATE + pressure, reasons


def gamma_quantiles(shapes: Floats) -> Floats:
    """LEVELS × shapes, for rate 1. Counts repeat, so each shape is worked out only once."""
    distinct, places = np.unique(shapes, return_inverse=True)
    return np.asarray(gammaincinv(distinct, LEVELS[:, None])[:, places])
