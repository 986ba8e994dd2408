"""Wallinga & Lipsitch (2007): R from the growth rate of a quasi-Poisson regression."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.special import softmax, stdtrit

from site_builder.methods.rt.core import Estimate, MethodParameters, Panel, masked, window_sum
from site_builder.methods.rt.daily import daily_reasons, quotient, too_few, without_negatives
from site_builder.model.results import Reason
from site_builder.model.series import Floats

# A line and the scatter around it take three days.
SHORTEST_WINDOW = 3
# A growth rate known no better than this, per day, comes from a batch or two and says nothing.
WIDEST_MARGIN = 2
NEWTON_STEPS, TOLERANCE = 60, 1e-10


def estimate(panel: Panel, settings: MethodParameters) -> Estimate:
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
