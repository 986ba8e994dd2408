"""Cori et al. (2013), as EpiEstim computes it: a gamma posterior for R over a sliding window.

Valka & Schuler (2020) mix it over 500 serial intervals. R is then G/B, where G is Gamma(1 + ΣI)
and B is the rate under a random serial interval. They are independent, so the cumulants of log R
are sums, and its quantiles follow without any sampling.
"""

from dataclasses import replace
from functools import cache, lru_cache

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.polynomial import Chebyshev
from scipy.special import gammainc, gammaincinv, ndtr, ndtri, polygamma

from site_builder.methods.rt.core import (
    Estimate,
    MethodParameters,
    Panel,
    Reasons,
    daily_reasons,
    known_infectiousness,
    masked,
    window_sum,
    without_negatives,
)
from site_builder.model.disease import LONGEST_INTERVAL, discretise, moments
from site_builder.model.results import Reason
from site_builder.model.series import Floats

PRIOR_SHAPE, PRIOR_RATE = 1.0, 0.2
# The estimate, then the bounds of its interval.
LEVELS = np.array([0.5, 0.025, 0.975])

DRAWS, SEED = 500, 2020
SD_OF_MEAN, SD_OF_SD, CUT = 0.153, 0.133, 1.96
# Past these the expansion errs, and the mixture's quantiles are searched for instead.
MAX_SKEWNESS, MAX_KURTOSIS = 0.3, 0.8
STRATA, BISECTIONS = 100, 14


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
    """LEVELS × shapes of at least 1, for rate 1. Counts repeat, so each is worked out only once."""
    distinct, places = np.unique(shapes, return_inverse=True)
    logs = np.array([curve(distinct**-0.5) for curve in _log_quantiles()])
    return np.asarray((distinct * np.exp(logs))[:, places])


@cache
def _log_quantiles() -> list[Chebyshev]:
    """log(quantile / shape) is so smooth in 1/√shape that 21 exact values give it to 12 digits."""

    def exact(x: Floats, level: float) -> Floats:
        return np.asarray(np.log(gammaincinv(x**-2, level) * x**2))

    return [Chebyshev.interpolate(exact, 20, (0, 1), (level,)) for level in LEVELS]


def estimate_uncertain(panel: Panel, settings: MethodParameters) -> Estimate:
    profiles = sampled_profiles(
        *(settings.serial_interval or moments(settings.generation_interval))
    )
    local = without_negatives(panel.counts)
    counts, average = (
        panel.with_imported(local),
        replace(settings, generation_interval=profiles.mean(axis=0)),
    )
    shapes, _, reasons = posterior(local, counts, average)
    quantiles = np.full((len(LEVELS), *counts.shape), np.nan)
    for row, given in enumerate(reasons == Reason.NONE):
        rates = _past(counts[row], settings.window, profiles)[given] @ profiles.T
        rates += PRIOR_RATE
        quantiles[:, row, given] = mixture_quantiles(shapes[row, given], rates)
    median, lower, upper = quantiles
    return masked(median, lower, upper, reasons)


@lru_cache(maxsize=8)
def sampled_profiles(mean: float, sd: float) -> Floats:
    """DRAWS × days. The draws form a Latin hypercube, so the seed matters little."""
    rng = np.random.default_rng(SEED)
    means = np.minimum(_cut_normal(mean, SD_OF_MEAN, floor=1), LONGEST_INTERVAL)
    sds = np.minimum(rng.permutation(_cut_normal(sd, SD_OF_SD, floor=0)), 2 * means)
    drawn = [discretise(*pair) for pair in zip(means, sds, strict=True)]
    days = max(map(len, drawn))
    return np.array(
        [
            np.pad(generation_interval, (0, days - len(generation_interval)))
            for generation_interval in drawn
        ]
    )


def mixture_quantiles(shapes: Floats, rates: Floats) -> Floats:
    """cori.LEVELS × days, for the even mixture of Gamma(shape, rate) over each day's rates."""
    log_rates = np.log(rates)
    centre = log_rates.mean(axis=1)
    of_rate = _cumulants(np.subtract(centre[:, None], log_rates, out=log_rates))
    of_gamma = np.array([polygamma(order, shapes) for order in (1, 2, 3)])
    of_both = of_gamma + of_rate
    # The expansion gives only the change from the gamma's exact quantiles, so its errors cancel.
    widening = _cornish_fisher(of_both) - _cornish_fisher(of_gamma)
    plain = gamma_quantiles(shapes)
    quantiles = plain * np.exp(widening - centre)
    variance = of_both[0]
    odd = (np.abs(of_rate[1]) > MAX_SKEWNESS * variance**1.5) | (
        np.abs(of_rate[2]) > MAX_KURTOSIS * variance**2
    )
    quantiles[:, odd] = _searched(shapes[odd], rates[odd], plain[:, odd])
    return np.asarray(quantiles)


def _cut_normal(mean: float, sd: float, floor: float) -> Floats:
    """One value from each of DRAWS equally likely slices, within CUT sd and above `floor`."""
    first, last = ndtr(max(-CUT, (floor - mean) / sd)), ndtr(CUT)
    return np.asarray(mean + sd * ndtri(first + (last - first) * (np.arange(DRAWS) + 0.5) / DRAWS))


def _past(counts: Floats, window: int, profiles: Floats) -> Floats:
    """Days × lags: the window's total of 1, 2, … days before, whose weighted sum is ΣΛ."""
    lags = profiles.shape[1]
    totals = window_sum(np.pad(np.nan_to_num(counts), (lags + window - 1, 0)), window)
    return sliding_window_view(totals[window - 1 : -1], lags)[:, ::-1]


def _cumulants(deviations: Floats) -> Floats:
    """The second, third and fourth cumulant of each row of values with mean 0."""
    squares = deviations**2
    second, third, fourth = (
        np.vecdot(left, right) / deviations.shape[1]
        for left, right in ((deviations, deviations), (squares, deviations), (squares, squares))
    )
    return np.array([second, third, fourth - 3 * second**2])


def _cornish_fisher(cumulants: Floats) -> Floats:
    """How far the quantiles at cori.LEVELS lie from the mean."""
    z = ndtri(LEVELS)[:, None]
    sd = np.sqrt(cumulants[0])
    skewness, kurtosis = cumulants[1] / sd**3, cumulants[2] / sd**4
    shift = (z**2 - 1) * skewness / 6 + (z**3 - 3 * z) * kurtosis / 24
    return np.asarray(sd * (z + shift - (2 * z**3 - 5 * z) * skewness**2 / 36))


def _searched(shapes: Floats, rates: Floats, plain: Floats) -> Floats:
    """Bisection, between the quantiles that the highest and the lowest rate would give."""
    strata = np.sort(rates, axis=1).reshape(len(rates), STRATA, DRAWS // STRATA).mean(axis=2)
    low, high = plain / strata[:, -1], plain / strata[:, 0]
    for _ in range(BISECTIONS):
        middle = np.sqrt(low * high)
        mass = gammainc(shapes[:, None], middle[..., None] * strata).mean(axis=2)
        below = mass < LEVELS[:, None]
        low, high = np.where(below, middle, low), np.where(below, high, middle)
    return np.asarray(np.sqrt(low * high))
