"""Wallinga & Lipsitch (2007): R from a growth rate. Wallinga & Teunis (2004): the case R."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.special import softmax, stdtrit

from site_builder.methods.rt.core import (
    NEGLIGIBLE_WEIGHT,
    Z_95,
    Estimate,
    MethodParameters,
    Panel,
    daily_reasons,
    infectiousness,
    known_infectiousness,
    masked,
    quotient,
    too_few,
    window_sum,
    without_negatives,
)
from site_builder.model.results import Reason
from site_builder.model.series import Floats

# A line and the scatter around it take three days.
SHORTEST_WINDOW = 3
# A growth rate known no better than this, per day, comes from a batch or two and says nothing.
WIDEST_MARGIN = 2
NEWTON_STEPS, TOLERANCE = 60, 1e-10


def lipsitch(panel: Panel, settings: MethodParameters) -> Estimate:
    """From a quasi-Poisson regression over the window."""
    counts, window = without_negatives(panel.counts), settings.window
    cases = window_sum(counts, window)
    # With all cases on one day there is no slope to fit.
    one_day = window_sum((counts > 0).astype(float), window) < 2
    days_needed = window if window >= SHORTEST_WINDOW else np.inf
    reasons = daily_reasons(days_needed, cases, too_few(cases, settings.min_cases) | one_day)
    growth, margin = np.zeros((2, *counts.shape))
    for row, given in enumerate(reasons == Reason.NONE):
        if given.any():
            windows = sliding_window_view(counts[row], window)[given[window - 1 :]]
            growth[row, given], margin[row, given] = fit_growth(windows)
    r, lower, upper = (
        r_of_growth(growth + side * margin, settings.generation_interval) for side in (0, -1, 1)
    )
    reasons[(margin > WIDEST_MARGIN) | np.isinf(upper)] = Reason.TOO_FEW_CASES
    return masked(r, lower, upper, reasons)


def r_of_growth(growth: Floats, generation_interval: Floats) -> Floats:
    """R = 1/Σ w(τ) exp(−gτ)."""
    with np.errstate(over="ignore", divide="ignore"):
        factor = np.exp(np.minimum(-growth, 700))
        return np.asarray(1 / np.polyval(np.r_[generation_interval[::-1], 0], factor))


def fit_growth(windows: Floats) -> tuple[Floats, Floats]:
    """The slope of each row's log mean, and half the width of its 95% interval."""
    days = np.arange(windows.shape[1]) - (windows.shape[1] - 1) / 2
    totals = windows.sum(axis=1)
    # The likelihood peaks where the fitted counts have the same mean day as the observed ones.
    observed, growth = windows @ days / totals, np.zeros(len(windows))
    for _ in range(NEWTON_STEPS):
        shares = softmax(growth[:, None] * days, axis=1)
        mean_day = shares @ days
        spread = (shares * (days - mean_day[:, None]) ** 2).sum(axis=1)
        if np.abs(observed - mean_day).max() < TOLERANCE:
            break
        growth += quotient(observed - mean_day, spread)
    fitted, freedom = totals[:, None] * shares, len(days) - 2
    with np.errstate(over="ignore"):
        pearson = quotient((windows - fitted) ** 2, fitted).sum(axis=1)
        # Counts scatter at least as Poisson's do, however neatly a few of them line up.
        dispersion = np.maximum(pearson / freedom, 1)
        return growth, stdtrit(freedom, 0.975) * np.sqrt(dispersion / (totals * spread))


def teunis(panel: Panel, settings: MethodParameters) -> Estimate:
    """The extra `unfinished` is 1 where some of those infections lie after the last report."""
    local, generation_interval, window = (
        without_negatives(panel.counts),
        settings.generation_interval,
        settings.window,
    )
    counts = panel.with_imported(local)
    pressure = known_infectiousness(counts, generation_interval)
    reported = ~np.isnan(counts)
    after_end = ~np.logical_or.accumulate(reported[:, ::-1], axis=1)[:, ::-1]
    unknown = np.isnan(counts + pressure) & ~after_end
    lost = _ahead(unknown.astype(float), generation_interval) > NEGLIGIBLE_WEIGHT
    cases = window_sum(np.where(lost, np.nan, counts), window)
    reasons = daily_reasons(window, cases, too_few(cases, settings.min_cases))
    offspring, variance = _offspring(np.nan_to_num([local, counts, pressure]), settings)
    r, margin = quotient(offspring, cases), Z_95 * quotient(np.sqrt(variance), cases)
    unfinished = (
        _ahead((~after_end).astype(float), generation_interval)
        < generation_interval.sum() - NEGLIGIBLE_WEIGHT
    )
    lower = np.maximum(r - margin, 0)
    return masked(r, lower, r + margin, reasons, unfinished=unfinished.astype(float))


def _ahead(values: Floats, generation_interval: Floats) -> Floats:
    """Σ w(τ) values(t + τ), with zeros after the last day."""
    return infectiousness(values[:, ::-1], generation_interval)[:, ::-1]


def _offspring(observed: Floats, settings: MethodParameters) -> tuple[Floats, Floats]:
    """The mean and variance of the number of cases whose infector is in each day's window.

    `observed` stacks the local cases, all cases and Λ. Each local case of day s has its infector
    there with the chance p = Σ w(s − t) I(t)/Λ(s), summed over the window's days t, independently
    of the others. EpiEstim samples this sum of binomials.
    """
    days = observed.shape[-1]
    window, generation_interval = min(settings.window, days), settings.generation_interval[:days]
    mean, variance = np.zeros((2, *observed.shape[1:]))
    local, counts, pressure = np.pad(observed, ((0, 0), (0, 0), (window, len(generation_interval))))

    def later(values: Floats, by: int) -> Floats:
        return values[:, window + by : window + by + days]

    for ahead in range(2 - window, len(generation_interval) + 1):
        lags = range(max(ahead, 1), min(ahead + window - 1, len(generation_interval)) + 1)
        from_window = np.asarray(
            sum(generation_interval[lag - 1] * later(counts, ahead - lag) for lag in lags)
        )
        chance = np.minimum(quotient(from_window, later(pressure, ahead)), 1)
        expected = later(local, ahead) * chance
        mean += expected
        variance += expected * (1 - chance)
    return mean, variance
