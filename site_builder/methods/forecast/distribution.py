"""What the models' distributions share: steady growth, their quantiles and their bounds."""

from dataclasses import dataclass

import numpy as np
from scipy.special import stdtrit

from site_builder.model.results import QUANTILE_LEVELS
from site_builder.model.series import Floats, Series

WEEKS_JUDGED, DISCOUNT = 10, 0.6
# The usual change of growth from week to week. It stands in for the weeks before the first.
USUAL_BEND = 0.3
# The variance of a bend that even large counts have.
LEAST_VARIANCE = 0.003
# A level series is judged as if it grew by this much a week.
LEAST_GROWTH = 0.2
# Growth of this many times its bends has an even chance of lasting another week.
EVEN_ODDS = 10
# The share of the shift that is added to a forecast's spread.
DOUBT = 0.25
# Fifty times a week: beyond any epidemic, and it keeps four weeks of it a finite count.
STEEPEST_GROWTH = 4
# Of Student's t.
TAIL_DEGREES = 4
ANSCOMBE = 3 / 8
LARGEST_SCALE = 3.0
# How many times the total to which steady growth leads a quantile may be.
HEADROOM = 5
# The shares of a bound from which quantiles bend towards it: as a rule, and at the latest.
BEND_FROM, BEND_BY = 0.5, 0.9
MEDIAN = len(QUANTILE_LEVELS) // 2

_LEVELS = np.linspace(0.001, 0.999, 999)
_DEVIATES = stdtrit(TAIL_DEGREES, _LEVELS)


@dataclass(frozen=True, eq=False)
class SteadyGrowth:
    """By series and week ahead: the logarithm of the total if the last week's growth goes on
    `undamped`, and the chance that it is `lasting` so long. `level` is the last week's."""

    level: Floats
    undamped: Floats
    lasting: Floats

    def applied(self, centre: Floats, scale: Floats) -> tuple[Floats, Floats]:
        """A forecast of the logarithm, moved towards undamped growth and widened by that."""
        shift = self.lasting * (self.undamped - centre)
        return centre + shift, np.hypot(scale, DOUBT * shift)

    def totals(self) -> Floats:
        """Where the steady part of the growth alone leads."""
        return np.asarray(np.exp(self.level + self.lasting * (self.undamped - self.level)))


def steady_growth(totals: Floats, leads: Floats) -> SteadyGrowth:
    """Weekly `totals` are above zero, or NaN where they are not known."""
    totals = totals[:, -WEEKS_JUDGED:]
    level, changes = np.log(totals[:, -1:]), np.diff(np.log(totals))
    growth = np.nan_to_num(changes[:, -1:]).clip(max=STEEPEST_GROWTH)
    bends = np.sqrt(_mean_square(np.diff(changes), totals))[:, None]
    lasting = 1 / (1 + (EVEN_ODDS * bends / np.hypot(growth, LEAST_GROWTH)) ** 4)
    lasting[np.isnan(changes[:, -1])] = 0
    return SteadyGrowth(level, level + growth * leads, lasting**leads)


def _mean_square(bends: Floats, totals: Floats) -> Floats:
    """Recent bends count most, and those of small counts least: chance alone bends these."""
    known = np.where(np.isnan(totals), np.inf, totals).min(axis=1, keepdims=True)
    inverse = 1 / np.where(np.isnan(totals), known, totals)
    variance = LEAST_VARIANCE + inverse[:, 2:] + 4 * inverse[:, 1:-1] + inverse[:, :-2]
    weights = DISCOUNT ** np.arange(bends.shape[1])[::-1] / variance
    unknown = np.isnan(bends)
    first_unknown = unknown & ~np.c_[unknown[:, 1:], np.zeros(len(bends), bool)]
    weights = np.where(unknown, first_unknown * weights * DISCOUNT, weights)
    return np.asarray(np.average(np.nan_to_num(bends, nan=USUAL_BEND) ** 2, 1, weights))


@dataclass(frozen=True, eq=False)
class Predictive:
    """By series and week: the `centre` of log(1 + count), and the `scale` of its error apart
    from Poisson noise. By series: the chance that a week is `missed`, and reported as zero."""

    centre: Floats
    scale: Floats
    missed: Floats

    def times(self, factors: Floats, log_sd: Floats) -> "Predictive":
        """Multiplied by factors that are known only to within `log_sd`."""
        centre = np.log1p(np.expm1(self.centre.clip(0)) * factors)
        return Predictive(centre, np.hypot(self.scale, log_sd), self.missed)

    def quantiles(self) -> Floats:
        """A count of variance μ + s²μ² has unit variance as (2/s) asinh(s √(x + ⅜)).

        That is the logarithm for large counts and the square root for small ones.
        """
        missed = self.missed[:, None, None]
        levels = (QUANTILE_LEVELS - missed) / (1 - missed)
        scale = np.minimum(self.scale, LARGEST_SCALE)[..., None]
        median = np.expm1(self.centre.clip(0))[..., None]
        stabilised = np.arcsinh(scale * np.sqrt(median + ANSCOMBE))
        stabilised = stabilised + scale / 2 * np.interp(levels, _LEVELS, _DEVIATES)
        counts = (np.sinh(stabilised.clip(0)) / scale) ** 2 - ANSCOMBE
        return np.where(levels > 0, counts.clip(0), 0)


def within_reach(quantiles: Floats, recent_peak: Floats, steady: SteadyGrowth) -> Floats:
    """Whole counts by series, week and level. Only steady growth lifts them over the ceiling."""
    highest = np.maximum(ceiling(recent_peak, quantiles.shape[1]), HEADROOM * steady.totals())
    return np.asarray(np.minimum(quantiles.clip(0), highest[..., None]).round())


def ceiling(recent: Floats, weeks: int) -> Floats:
    """No week exceeds 10, 28, 52, 80 … times the `recent` weekly total plus one."""
    return np.asarray((recent[..., None] + 1) * 10 * np.arange(1, weeks + 1) ** 1.5)


def bounded(quantiles: Floats, bound: Floats | float) -> Floats:
    """The upper tail of each week's distribution, bent so that it levels off under the bound.

    Above a knee k, log(q / k) becomes L tanh(log(q / k) / L), with L = log(bound / k). Unlike
    clipping, that keeps the quantiles apart, and piles no probability on the bound.
    """
    knee = np.clip(quantiles[:, [MEDIAN]], BEND_FROM * bound, BEND_BY * bound)
    room, excess = np.log(bound / knee), np.log(np.maximum(quantiles / knee, 1))
    bent = np.minimum(quantiles, knee) * np.exp(room * np.tanh(excess / room))
    return np.asarray(np.minimum(bent, bound))


def within_possible(quantiles: Floats, series: Series) -> Floats:
    """A share stays under its whole, and a count under the population, unless the reports don't."""
    bound = series.signal.whole if series.signal.is_rate else series.population
    if not bound or (series.counts > bound).any():
        return quantiles
    return bounded(quantiles, bound) if series.signal.is_rate else bounded(quantiles, bound).round()
