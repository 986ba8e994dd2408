"""Small areas that borrow strength from each other: the ITWW model (Biecek et al. 2021).

R_c ~ Gamma(shape a, scale s) and I_c ~ Poisson(R_c Φ̃_c), where Φ̃_c mixes a district's own
infectiousness with a share p of the others'. docs/districts.md explains the safeguards.
"""

import numpy as np
from scipy.ndimage import binary_opening

from site_builder.methods.rt.core import (
    Estimate,
    MethodParameters,
    Panel,
    Reasons,
    infectiousness,
    reasons_where,
    window_sum,
)
from site_builder.methods.rt.daily import without_negatives
from site_builder.methods.rt.districts_fit import Days, fit
from site_builder.methods.rt.districts_posterior import summarise
from site_builder.model.results import Reason

# With fewer, three fitted parameters leave too little to judge the fit's own error by.
MIN_REGIONS = 5
# In the whole country and one window.
MIN_CASES = 10
# After a shorter silence, the next report is taken to hold the missing cases.
LONG_SILENCE = 7
# Days are fitted in blocks that stay in the processor's cache.
BLOCK_CELLS = 30_000
EXTRAS = ("shape", "rate", "import_share", "prior_shape", "own_weight", "borrowed")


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
