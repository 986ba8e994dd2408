"""R = 1 / Σ w(τ) exp(−gτ) and its inverse, read from a table because a profile may be long."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from site_builder.model.series import Floats

FASTEST_GROWTH = 2.0
RATES = np.linspace(-FASTEST_GROWTH, FASTEST_GROWTH, 2001)


@dataclass(frozen=True, eq=False)
class Renewal:
    table: Floats

    def log_r(self, growth: Floats) -> Floats:
        return np.asarray(np.interp(growth, RATES, self.table))

    def growth(self, log_r: Floats) -> Floats:
        return np.asarray(np.interp(log_r, self.table, RATES))


def renewal_of(generation_interval: Floats) -> Renewal:
    return _tabulated(tuple(generation_interval / generation_interval.sum()))


@lru_cache(maxsize=8)
def _tabulated(weights: tuple[float, ...]) -> Renewal:
    lags = np.flatnonzero(weights) + 1
    terms = np.log(np.take(weights, lags - 1)) - RATES[:, None] * lags
    return Renewal(-np.logaddexp.reduce(terms, axis=1))
