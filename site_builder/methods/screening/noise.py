"""What is usual around a report, and what a series of rates shows of its own precision."""

import numpy as np

from site_builder.model.series import DAILY, WEEK, Flags, Floats, Series

# Mostly the past, so that new reports hardly change how old ones are read.
SAME_WEEKDAYS = range(-5 * WEEK, 2 * WEEK + 1, WEEK)

# The step of values that show no rounding, as a share of their median.
UNROUNDED = 1e-6
# A publisher may have rounded a few values otherwise.
ON_STEP_SHARE, STEP_TOLERANCE = 0.9, 1e-3
SAMPLED_VALUES, SAMPLED_GAPS, FINEST_DIVISION = 60, 12, 12
# Differences that remove a curved trend, and from daily values the weekday pattern too.
WEEKLY_DIFFERENCES = np.array([1.0, -3, 3, -1])
DAILY_DIFFERENCES = np.convolve([1.0, -2, 1], [1, 0, 0, 0, 0, 0, 0, -1])
FEWEST_DIFFERENCES = 8


def around(values: Floats, offsets: range, beyond: float = np.nan) -> Floats:
    """Row k holds the values at each place + offsets[k]. It is a view, not to be written to."""
    reach = max(abs(offsets[0]), abs(offsets[-1]))
    padded = np.full(len(values) + 2 * reach, beyond)
    padded[reach : reach + len(values)] = values
    size = padded.itemsize
    shape, first = (len(offsets), len(values)), (reach + offsets.start) * size
    return np.ndarray(shape, float, padded, first, (offsets.step * size, size))


def local_quantile(
    values: Floats, offsets: range, level: float = 0.5, at: Flags | slice = slice(None)
) -> Floats:
    """The quantile of the known values at the offsets; several times faster than nanquantile."""
    near = around(values, offsets)[:, at]
    rank = np.maximum((near == near).sum(axis=0) - 1, 0) * level
    ordered = near.T.copy()
    ordered.sort()
    rows = np.arange(0, ordered.size, len(offsets))
    below, above = rows + rank.astype(int), rows + np.ceil(rank).astype(int)
    return np.asarray((ordered.take(below) + ordered.take(above)) / 2)


def median_of_three(values: Floats, first: int) -> Floats:
    """The median of the known values at the offsets first, first + 1 and first + 2."""
    a, b, c = around(values, range(first, first + 3))
    middle = np.maximum(np.minimum(a, b), np.minimum(np.maximum(a, b), c))
    of_fewer = (np.fmin(np.fmin(a, b), c) + np.fmax(np.fmax(a, b), c)) / 2
    return np.asarray(np.where(np.isnan(middle), of_fewer, middle))


def highest(values: Floats, offsets: range) -> Floats:
    return np.asarray(np.fmax.reduce(around(values, offsets)))


def weekday_factors(daily: Floats, unit: float = 1) -> Floats:
    """What each day's weekday usually holds, as a multiple of the week's daily mean."""
    ratios = (daily + unit) / (around(daily, range(-3, 4)).sum(axis=0) / WEEK + unit)
    factors = local_quantile(ratios, SAME_WEEKDAYS)
    return np.where(np.isnan(factors), 1, factors)


def rounding_step(values: Floats) -> float:
    """The largest number of which nearly all values are multiples."""
    positive = np.sort(values[values > 0])
    if not positive.size:
        return 1.0
    finest = float(UNROUNDED * positive[len(positive) // 2])
    levels = np.r_[values[values == 0][:1], positive]
    gaps = np.diff(levels)
    distinct = levels[1:][gaps > finest]
    candidates = _sampled(np.sort(gaps[gaps > finest]), SAMPLED_GAPS)[:, None] / np.arange(
        1, FINEST_DIVISION + 1
    )
    multiples = _sampled(np.r_[positive[0], distinct], SAMPLED_VALUES) / candidates[..., None]
    fits = (np.abs(multiples - np.rint(multiples)) < STEP_TOLERANCE).mean(axis=-1)
    return float(candidates[fits >= ON_STEP_SHARE].max(initial=finest))


def rounding_step_of(series: Series) -> float:
    """Nowcasts are not rounded as the published values are."""
    values = series.counts
    return rounding_step(values if series.log_sd is None else values[~(series.log_sd > 0)])


def case_size(values: Floats, cadence: int) -> float:
    """What one case adds to a value, to judge by the noise: c in Var y = c y + φ² y².

    `values` has an entry for each day or week. The variance of 2√y is c + φ² y, so c is where the
    line through the lower and the upper half of the values meets y = 0.
    """
    kernel = DAILY_DIFFERENCES if cadence == DAILY else WEEKLY_DIFFERENCES
    if len(values) < len(kernel):
        return 0.0
    squares = np.convolve(2 * np.sqrt(values), kernel, "valid") ** 2 / (kernel @ kernel)
    levels = np.convolve(values, kernel**2, "valid") / (kernel @ kernel)
    seen = levels > 0
    if seen.sum() < FEWEST_DIFFERENCES:
        return 0.0
    low = levels[seen] <= np.median(levels[seen]) * (1 + UNROUNDED)
    if low.all():
        return 0.0
    (y_low, at_low), (y_high, at_high) = (
        (levels[seen][half].mean(), _capped_mean(squares[seen][half])) for half in (low, ~low)
    )
    return float(np.clip(at_low - y_low * (at_high - at_low) / (y_high - y_low), 0, at_low))


def _sampled(ordered: Floats, most: int) -> Floats:
    return ordered[:: len(ordered) // most + 1]


def _capped_mean(squares: Floats) -> float:
    """One wild value must not set the noise of all."""
    return float(np.minimum(squares, np.quantile(squares, 0.95)).mean())
