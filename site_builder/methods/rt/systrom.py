"""Systrom's Bayesian filter, as the JRC report (2020) uses it.

A day's prior is smooth, however large the counts, because R has just taken a Gaussian step. So a
coarse grid carries the filter, and a fine one around each posterior gives its mode and interval.
"""

import numpy as np

from site_builder.methods.rt.core import (
    Estimate,
    MethodParameters,
    Panel,
    daily_reasons,
    infectiousness,
    masked,
    quotient,
    shifted,
    too_few,
    without_negatives,
)
from site_builder.model.results import Reason
from site_builder.model.series import Flags, Floats, Integers

GENERATION_TIME = 7
STEP_SD = 0.25
HIGHEST_R, SPACING = 12, 0.1
GRID = np.linspace(0, HIGHEST_R, round(HIGHEST_R / SPACING) + 1)
FINE_POINTS = 61
# The fine grid reaches to where the log posterior has fallen by this much.
LOG_DEPTH = 9
SMOOTHING_DAYS, SMOOTHING_SD = 7, 2
# Lifts the chance of a step across the whole grid, exp(−1152), into the range of a float.
LOG_LIFT = 600
ROWS_AT_ONCE = 32


def estimate(panel: Panel, settings: MethodParameters) -> Estimate:
    """The mode and the 95% highest-density interval."""
    today = smoothed(without_negatives(panel.counts))
    yesterday = shifted(today, 1)
    few = too_few(SMOOTHING_DAYS * yesterday, settings.min_cases)
    reasons = daily_reasons(SMOOTHING_DAYS + 1, today + yesterday, few)
    given = reasons == Reason.NONE
    found = np.full((3, *today.shape), np.nan)
    for first in range(0, len(today), ROWS_AT_ONCE):
        rows = slice(first, first + ROWS_AT_ONCE)
        priors = _log_priors(today[rows], yesterday[rows], given[rows])
        for row, prior in enumerate(priors, start=first):
            days = given[row]
            found[:, row, days] = _summary(prior[days], today[row, days], yesterday[row, days])
    mode, lower, upper = found
    return masked(mode, lower, upper, reasons)


def smoothed(counts: Floats) -> Floats:
    """A Gaussian mean of the seven days that end on each day."""
    weights = np.exp(-(((np.arange(SMOOTHING_DAYS) - SMOOTHING_DAYS // 2) / SMOOTHING_SD) ** 2) / 2)
    weights /= weights.sum()
    return np.asarray(weights[0] * counts + infectiousness(counts, weights[1:]))


def _log_likelihood(r: Floats, today: Floats, yesterday: Floats) -> Floats:
    """Of a Poisson count with mean yesterday × exp((R − 1)/7), up to a constant."""
    growth = (r - 1) / GENERATION_TIME
    return today[:, None] * growth - yesterday[:, None] * np.expm1(growth)


def _transition() -> Floats:
    """From a row's R to a column's, with the trapezoid rule's weights. No mass leaves the grid."""
    widths = np.r_[0.5, np.ones(len(GRID) - 2), 0.5]
    log_kernel = -(((GRID[:, None] - GRID) / STEP_SD) ** 2) / 2
    return np.asarray(
        np.exp(log_kernel + LOG_LIFT) * (widths / (np.exp(log_kernel) @ widths))[:, None]
    )


def _log_priors(today: Floats, yesterday: Floats, given: Flags) -> Floats:
    """Rows × days × GRID, each up to a constant. A day without an estimate teaches nothing."""
    today, yesterday = np.where(given, today, 0), np.where(given, yesterday, 0)
    transition = _transition()
    priors = np.zeros((*today.shape, len(GRID)))
    started = np.logical_or.accumulate(given, axis=1)
    for day in range(today.shape[1] - 1):
        posterior = priors[:, day] + _log_likelihood(GRID, today[:, day], yesterday[:, day])
        posterior -= posterior.max(axis=1, keepdims=True)
        density = np.exp(posterior, out=np.zeros_like(posterior), where=posterior > -700)
        priors[:, day + 1] = np.log(density @ transition) * started[:, day, None]
    return priors


def _summary(prior: Floats, today: Floats, yesterday: Floats) -> Floats:
    """The mode and the bounds of each day's posterior."""
    low, high = _extent(prior + _log_likelihood(GRID, today, yesterday))
    r = np.linspace(low, high, FINE_POINTS, axis=1)
    posterior = _interpolated(prior, r / SPACING) + _log_likelihood(r, today, yesterday)
    posterior -= posterior.max(axis=1, keepdims=True)
    mode = _peak(posterior)
    lower, upper = _densest(posterior)
    places = np.array([mode, np.minimum(lower, mode), np.maximum(upper, mode)])
    return np.asarray(low + (high - low) * places / (FINE_POINTS - 1))


def _extent(posterior: Floats) -> tuple[Floats, Floats]:
    first, last = _ends(posterior >= posterior.max(axis=1, keepdims=True) - LOG_DEPTH)
    return GRID[np.maximum(first - 1, 0)], GRID[np.minimum(last + 1, len(GRID) - 1)]


def _ends(inside: Flags) -> tuple[Integers, Integers]:
    return inside.argmax(axis=1), inside.shape[1] - 1 - inside[:, ::-1].argmax(axis=1)


def _parabola(values: Floats, near: Floats | Integers) -> tuple[Integers, Floats, Floats, Floats]:
    """The inner point nearest each place, and the value, slope and curvature there."""
    centre = np.clip(np.rint(near).astype(np.int64), 1, values.shape[1] - 2)
    cells = centre + values.shape[1] * np.arange(len(values))[:, None]
    left, middle, right = (values.take(cells + step) for step in (-1, 0, 1))
    return centre, middle, (right - left) / 2, left - 2 * middle + right


def _interpolated(values: Floats, places: Floats) -> Floats:
    centre, value, slope, curvature = _parabola(values, places)
    offset = places - centre
    return np.asarray(value + offset * (slope + offset * curvature / 2))


def _peak(posterior: Floats) -> Floats:
    centre, _, slope, curvature = _parabola(posterior, posterior.argmax(axis=1)[:, None])
    offset = slope / np.maximum(-curvature, 1e-12)
    return np.asarray(centre + np.clip(offset, -1, 1), dtype=float)[:, 0]


def _densest(posterior: Floats) -> tuple[Floats, Floats]:
    """The places between which the densest 95% of the mass lies."""
    density = np.exp(np.maximum(posterior, -700))
    mass = density * np.r_[0.5, np.ones(FINE_POINTS - 2), 0.5]
    order = np.argsort(-posterior, axis=1)
    held = np.take_along_axis(mass, order, 1).cumsum(axis=1)
    days = np.arange(len(posterior))
    level = posterior[days, order[days, (held < 0.95 * held[:, -1:]).sum(axis=1)]]

    def overhang(inner: Integers, step: int) -> Floats:
        outer = np.clip(inner + step, 0, FINE_POINTS - 1)
        inside = posterior[days, inner]
        return quotient(inside - level, inside - posterior[days, outer])

    first, last = _ends(posterior >= level[:, None])
    return first - overhang(first, -1), last + overhang(last, 1)
