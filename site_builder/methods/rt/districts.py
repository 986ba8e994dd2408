"""Small areas that borrow strength from each other: the ITWW model (Biecek et al. 2021).

R_c ~ Gamma(shape a, scale s) and I_c ~ Poisson(R_c Φ̃_c), where Φ̃_c mixes a district's own
infectiousness with a share p of the others'. So a count is negative binomial with shape a and mean
μ = m Φ̃, where m = a s is the country's R. Newton's method fits many days at once, over
(log m, log a, log p): m and a are orthogonal, s and a are not.

The values are the paper's plug-in estimates. Its intervals take the fitted a, s and p for true,
which makes them far too narrow at a = ∞ and with large counts. Ours allow for the fit's error.
"""

from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy.ndimage import binary_opening
from scipy.special import digamma, gammaincinv, gammaln, stdtrit

from site_builder.methods.rt.core import (
    Z_95,
    Estimate,
    MethodParameters,
    Panel,
    Reasons,
    infectiousness,
    reasons_where,
    window_sum,
    without_negatives,
)
from site_builder.model.results import Reason
from site_builder.model.series import Flags, Floats, Integers

SMALLEST_SHAPE = 0.02
# The likelihood is flat beyond these limits: a = 10⁶ stands for ∞, and p = 10⁻⁸ for 0.
LOWEST = np.log([1e-6, SMALLEST_SHAPE, 1e-8])
HIGHEST = np.log([1e12, 1e6, 1.0])
FIRST_IMPORT_SHARE = 0.1
LONGEST_STEP = 2.0
MAX_STEPS = 100
MAX_HALVINGS = 12
# A day is done when a step promises less log-likelihood than this.
TOLERANCE = 1e-7

Values = dict[str, Floats]

# Equal districts say nothing of p. That it lies in [0, 1] is worth this variance.
SHARE_VARIANCE = 1 / 12
# Even steps of a gamma distribution's sd over its mean, which is 1/√shape.
SPREADS = np.linspace(0, 1.01 / np.sqrt(SMALLEST_SHAPE), 8192)

# With fewer, three fitted parameters leave too little to judge the fit's own error by.
MIN_REGIONS = 5
# In the whole country and one window.
MIN_CASES = 10
# After a shorter silence, the next report is taken to hold the missing cases.
LONG_SILENCE = 7
# Days are fitted in blocks that stay in the processor's cache.
BLOCK_CELLS = 30_000
EXTRAS = ("shape", "rate", "import_share", "prior_shape", "own_weight", "borrowed")


@dataclass(frozen=True, eq=False)
class Days:
    """Arrays of days × districts. A district that is not `known` has no cases and no weight.

    `own` is its infectiousness Λ, and `others` the mean Λ of the other districts.
    """

    cases: Floats
    own: Floats
    others: Floats
    known: Flags

    def take(self, days: Integers) -> "Days":
        """`days` are in order, and none comes twice."""
        if len(days) == len(self.cases):
            return self
        return Days(self.cases[days], self.own[days], self.others[days], self.known[days])

    def exposure(self, import_share: Floats) -> Floats:
        """Φ̃ = (1 − p) Λ + p · others. It is kept above zero, so that its logarithm exists."""
        mixed = (1 - import_share) * self.own + import_share * self.others
        return np.asarray(np.maximum(mixed, 1e-100))


@dataclass(frozen=True, eq=False)
class Fit:
    """The country's R, the prior's shape a and the import share p, each a column of days."""

    mean: Floats
    shape: Floats
    import_share: Floats


def fit(days: Days) -> Fit:
    """Every day needs some cases and some infectiousness."""
    point = _first_guess(days)
    height = _log_likelihood(days, point)
    active = np.arange(len(point))
    for _ in range(MAX_STEPS):
        step, promise = _newton_step(days.take(active), point[active])
        worthwhile = promise > TOLERANCE
        active = _climb(days, point, height, active[worthwhile], step[worthwhile])
        if not active.size:
            break
    return Fit(*_parameters(point))


def _parameters(point: Floats) -> tuple[Floats, Floats, Floats]:
    values = np.exp(point)
    return values[:, 0:1], values[:, 1:2], values[:, 2:3]


def _first_guess(days: Days) -> Floats:
    """The pooled R, and a by the method of moments."""
    share = np.full((len(days.cases), 1), FIRST_IMPORT_SHARE)
    mean = days.cases.sum(axis=1) / days.own.sum(axis=1)
    expected = mean[:, None] * days.exposure(share)
    excess = ((days.cases - expected) ** 2 - expected).sum(axis=1) / (expected**2).sum(axis=1)
    guess = np.column_stack([mean, 1 / np.clip(excess, 0.01, 2), share])
    return np.asarray(np.clip(np.log(guess), LOWEST, HIGHEST))


def _log_likelihood(days: Days, point: Floats) -> Floats:
    """Without the terms that no parameter enters."""
    mean, a, share = _parameters(point)
    odds = mean * days.exposure(share) / a
    terms = gammaln(days.cases + a) - gammaln(a) - a * np.log1p(odds)
    return np.asarray((terms - days.cases * np.log1p(1 / odds)).sum(axis=1))


def _derivatives(days: Days, point: Floats) -> tuple[Floats, Floats]:
    """The gradient and the Hessian of the log-likelihood."""
    mean, a, share = _parameters(point)
    cases, exposure = days.cases, days.exposure(share)
    expected = mean * exposure
    weight = expected / (a + expected)
    by_mean = (cases - expected) * (1 - weight)
    by_mean_twice = -(a + cases) * weight * (1 - weight)
    by_mean_and_shape = by_mean * weight
    by_shape = a * (digamma(cases + a) - digamma(a) - np.log1p(expected / a)) - by_mean
    curvature = a**2 * (_trigamma(cases + a) - _trigamma(a))
    by_shape_twice = by_shape + curvature + a * weight + by_mean * (1 - weight)
    # p acts through μ alone: this is d log μ / d log p.
    lever = share * (days.others - days.own) / exposure

    def total(*terms: Floats) -> Floats:
        return np.column_stack([term.sum(axis=1) for term in terms])

    upper_triangle = total(
        by_mean_twice,
        by_mean_and_shape,
        by_mean_twice * lever,
        by_shape_twice,
        by_mean_and_shape * lever,
        (by_mean_twice * lever + by_mean * (1 - lever)) * lever,
    )
    hessian = upper_triangle[:, [[0, 1, 2], [1, 3, 4], [2, 4, 5]]]
    return total(by_mean, by_shape, by_mean * lever), hessian


def _trigamma(x: Floats) -> Floats:
    """ψ′ to four digits, which is enough to steer by; SciPy's would take most of the fit's time."""
    y = 1 / (x + 2)
    return 1 / x**2 + 1 / (x + 1) ** 2 + y * (1 + y * (1 / 2 + y * (1 / 6 - y * y / 30)))


def _newton_step(days: Days, point: Floats) -> tuple[Floats, Floats]:
    """An uphill step, and the gain that it promises. A parameter that presses on a limit rests."""
    gradient, hessian = _derivatives(days, point)
    free = np.where(gradient > 0, point < HIGHEST, point > LOWEST)
    gradient = gradient * free
    values, vectors = np.linalg.eigh(hessian * free[:, :, None] * free[:, None, :])
    slopes = np.einsum("dij,di->dj", vectors, gradient)
    # Absolute curvatures lead uphill even where the surface is not concave.
    lengths = np.clip(slopes / np.maximum(np.abs(values), 1e-9), -LONGEST_STEP, LONGEST_STEP)
    return np.einsum("dij,dj->di", vectors, lengths), (slopes * lengths).sum(axis=1)


def _climb(days: Days, point: Floats, height: Floats, rows: Integers, step: Floats) -> Integers:
    """Moves `point` and `height` in place, halving steps that fail. Returns the rows that rose."""
    waiting = rows
    for _ in range(MAX_HALVINGS):
        trial = np.clip(point[waiting] + step, LOWEST, HIGHEST)
        reached = _log_likelihood(days.take(waiting), trial)
        rose = reached > height[waiting]
        point[waiting[rose]], height[waiting[rose]] = trial[rose], reached[rose]
        waiting, step = waiting[~rose], step[~rose] / 2
        if not waiting.size:
            break
    return np.setdiff1d(rows, waiting)


@dataclass(frozen=True, eq=False)
class _Doubt:
    """What a fit leaves open. An error in p moves log m by −`mean_lever` times as much."""

    cautious_shape: Floats
    share_variance: Floats
    mean_lever: Floats
    mean_variance_given_share: Floats

    def variance(self, by_log_mean: Floats | float, by_share: Floats | float) -> Floats:
        """Of a quantity with these derivatives by log m and p: the delta method."""
        through_share = (by_share - by_log_mean * self.mean_lever) ** 2 * self.share_variance
        return np.asarray(by_log_mean**2 * self.mean_variance_given_share + through_share)


def summarise(days: Days, fitted: Fit) -> tuple[Values, Values]:
    """The districts' values and the country's, by name."""
    exposure = days.exposure(fitted.import_share)
    doubt = _doubt(days, fitted, exposure)
    shared = {"import_share": fitted.import_share, "prior_shape": fitted.shape}
    return shared | _districts(days, fitted, exposure, doubt), shared | _country(
        days, fitted, doubt
    )


def _total(values: Floats) -> Floats:
    return np.asarray(values.sum(axis=1, keepdims=True))


def _doubt(days: Days, fitted: Fit, exposure: Floats) -> _Doubt:
    """From the Fisher information on (log m, p), to which a is orthogonal."""
    expected = fitted.mean * exposure
    shape = np.clip(_largest_telling_shape(expected), SMALLEST_SHAPE, fitted.shape)
    information = expected / (1 + expected / shape)
    lever = (days.others - days.own) / exposure
    mean_lever = _total(information * lever) / _total(information)
    on_share = _total(information * (lever - mean_lever) ** 2) + 1 / SHARE_VARIANCE
    return _Doubt(shape, 1 / on_share, mean_lever, 1 / _total(information))


def _largest_telling_shape(expected: Floats) -> Floats:
    """The largest a that the counts can tell apart from ∞, where all districts share one R.

    There the estimate of 1/a has a standard error of about √(2/Σμ²), so a spread of up to 1.96
    times that goes unnoticed.
    """
    first, second, third = map(_total, (expected, expected**2, expected**2 * expected))
    # Σμ² less what fitting the mean uses up: a district that holds all cases shows no spread.
    evidence = np.maximum(second - 2 * third / first + (second / first) ** 2, 0)
    return np.asarray(np.sqrt(evidence / 2) / Z_95)


def _districts(days: Days, fitted: Fit, exposure: Floats, doubt: _Doubt) -> Values:
    """The mean of Gamma(a + I, 1/s + Φ̃), in a gamma distribution that is wider by the doubt."""

    def posterior(a: Floats) -> tuple[Floats, Floats]:
        rate = a / fitted.mean + exposure
        return (a + days.cases) / rate, rate

    r, plain_rate = posterior(fitted.shape)
    cautious_r, cautious_rate = posterior(doubt.cautious_shape)
    of_log_r = doubt.variance(
        1 - exposure / cautious_rate, (days.own - days.others) / cautious_rate
    )
    variance = cautious_r / cautious_rate + (cautious_r - r) ** 2 + r**2 * of_log_r
    shape = np.maximum(r**2 / variance, SMALLEST_SHAPE)
    rate, own_weight = shape / r, exposure / plain_rate
    lower, upper = _gamma_bounds(shape)
    mostly_imported = fitted.import_share * days.others > exposure / 2
    return {
        "r": r,
        "lower": r * lower,
        "upper": r * upper,
        "shape": shape,
        "rate": rate,
        "own_weight": own_weight,
        "borrowed": ((own_weight < 0.5) | mostly_imported).astype(float),
    }


def _gamma_bounds(shape: Floats) -> tuple[Floats, Floats]:
    """The 95% interval over the mean, to six digits. Exact ones would take half of the time."""
    place = 1 / (np.sqrt(shape) * SPREADS[1])
    left = place.astype(np.intp)
    lower, upper = (
        np.exp(
            logs.take(left, mode="clip") + (place - left) * np.diff(logs).take(left, mode="clip")
        )
        for logs in _log_bounds()
    )
    return lower, upper


@cache
def _log_bounds() -> Floats:
    shapes = SPREADS[1:] ** -2
    return np.pad(np.log(gammaincinv(shapes, [[0.025], [0.975]]) / shapes), ((0, 0), (1, 0)))


def _country(days: Days, fitted: Fit, doubt: _Doubt) -> Values:
    """m = a s, with an interval for its logarithm. Student's t allows for few districts."""
    quantile = stdtrit(days.known.sum(axis=1, keepdims=True) - 1, 0.975)
    factor = np.exp(quantile * np.sqrt(doubt.variance(1, 0)))
    return {"r": fitted.mean, "lower": fitted.mean / factor, "upper": fitted.mean * factor}


def estimate(panel: Panel, settings: MethodParameters, wanted: slice = slice(None)) -> Estimate:
    """A row for each district and a last one for the country, for the `wanted` days.

    The extras are `shape` and `rate` of each district's gamma posterior, the day's
    `import_share` p and `prior_shape` a, a district's `own_weight` in its posterior mean, and
    `borrowed`. The country's row has only p and a.
    """
    days = _observations(panel, settings).take(np.arange(panel.counts.shape[1])[wanted])
    reasons = _reasons(days, max(settings.min_cases, MIN_CASES))
    found = {name: np.full(reasons.shape, np.nan) for name in ("r", "lower", "upper", *EXTRAS)}
    usable = np.flatnonzero(reasons[-1] == Reason.NONE)
    size = max(BLOCK_CELLS // len(panel.counts), 1)
    for first in range(0, len(usable), size):
        columns = usable[first : first + size]
        block = days.take(columns)
        districts, country = summarise(block, fit(block))
        for name, values in districts.items():
            found[name][:-1, columns] = np.where(block.known, values, np.nan).T
        for name, values in country.items():
            found[name][-1, columns] = values[:, 0]
    return Estimate(found.pop("r"), found.pop("lower"), found.pop("upper"), reasons, found)


def _observations(panel: Panel, settings: MethodParameters) -> Days:
    silent = np.isnan(panel.counts)
    daily = without_negatives(np.where(silent, 0, panel.counts))
    daily[binary_opening(silent, np.ones((1, LONG_SILENCE), dtype=bool))] = np.nan
    cases = window_sum(daily, settings.window).T
    pressure = infectiousness(panel.with_imported(daily), settings.generation_interval)
    own = window_sum(pressure, settings.window).T
    known = ~(silent.T | np.isnan(cases + own))
    cases, own = np.where(known, cases, 0), np.where(known, own, 0)
    neighbours = np.maximum(known.sum(axis=1, keepdims=True) - 1, 1)
    others = (own.sum(axis=1, keepdims=True) - own) / neighbours
    return Days(cases, own, others * known, known)


def _reasons(days: Days, min_cases: float) -> Reasons:
    reporting = days.known.sum(axis=1)
    unknown = np.vstack([~days.known.T, reporting == 0])
    too_few = np.minimum(days.cases.sum(axis=1), days.own.sum(axis=1)) < min_cases
    return reasons_where(
        (np.full(unknown.shape, days.known.shape[1] < MIN_REGIONS), Reason.NEEDS_REGIONS),
        (np.cumsum(reporting) == 0, Reason.TOO_SHORT),
        (unknown, Reason.NO_REPORT),
        (reporting < MIN_REGIONS, Reason.NEEDS_REGIONS),
        (too_few, Reason.TOO_FEW_CASES),
        ((days.cases + days.own > 0).sum(axis=1) < MIN_REGIONS, Reason.NEEDS_REGIONS),
    )
