"""The model that learned from past waves of respiratory diseases in many regions."""

import functools
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date
from itertools import compress

import numpy as np

from site_builder.methods.forecast.distribution import steady_growth, within_reach
from site_builder.methods.forecast.history import (
    missed_share,
)
from site_builder.methods.forecast.learned_inputs import (
    LARGEST_NOWCAST_SD,
    PADDING,
    RECENT_WEEKS,
    WeeklyTable,
    inputs_of,
    weekly_table,
)
from site_builder.methods.forecast.parameters import season_left_out, stored_fit
from site_builder.methods.forecast.registry import LEARNED, MAX_WEEKS
from site_builder.model.day_arrays import bridged
from site_builder.model.disease import Disease
from site_builder.model.results import QUANTILE_LEVELS
from site_builder.model.series import WEEK, Floats, Series

# Every pair of regions is compared, so this bounds the time and the memory.
MOST_PEERS = 500
# A region that lags by up to this many days still has the others as its peers.
LONGEST_LAG = 4 * WEEK
# No input counts for more than this many of its standard deviations.
FARTHEST = 6
# The mean absolute errors of the logarithm, by week ahead: as they usually are, and at most.
USUAL_ERRORS = np.array([0.33, 0.47, 0.6, 0.7], np.float32)
WIDEST_SPREADS = 2 * USUAL_ERRORS


@dataclass(frozen=True, eq=False)
class Network:
    """A linear model plus one layer of rectified units. Its outputs are the weeks ahead."""

    linear: Floats
    offset: Floats
    to_units: Floats
    unit_offsets: Floats
    from_units: Floats

    def __call__(self, inputs: Floats) -> Floats:
        units = (inputs @ self.to_units + self.unit_offsets).clip(0)
        return np.asarray(inputs @ self.linear + self.offset + units @ self.from_units)


@dataclass(frozen=True, eq=False)
class LearnedParameters:
    """A quantile of the change is `change` + the spread × its entry in `deviates`."""

    inputs: list[str]
    means: Floats
    sds: Floats
    change: Network
    log_spread: Network
    deviates: Floats


def spread_from(logs: Floats) -> Floats:
    """It levels off: where several inputs are extreme at once, their effects would multiply."""
    return np.asarray(np.exp(-np.logaddexp(-4 * logs, -4 * np.log(WIDEST_SPREADS)) / 4))


def standardised(inputs: Floats, means: Floats, sds: Floats) -> Floats:
    return np.asarray(((inputs - means) / sds).clip(-FARTHEST, FARTHEST))


@functools.cache
def parameters_for(left_out: int | None) -> LearnedParameters:
    stored = stored_fit(LEARNED, left_out)
    means, sds, deviates = (np.array(stored[name]) for name in ("means", "sds", "deviates"))
    change, log_spread = (
        Network(**{part: np.array(values) for part, values in stored[name].items()})
        for name in ("change", "log_spread")
    )
    return LearnedParameters(stored["inputs"], means, sds, change, log_spread, deviates)


def learned_quantiles(series: Sequence[Series], disease: Disease | None) -> dict[Series, Floats]:
    """The next MAX_WEEKS of the screened series that end in plain reports, each among its peers."""
    found: dict[Series, Floats] = {}
    for first in range(0, len(series), MOST_PEERS):
        group = [one for one in series[first : first + MOST_PEERS] if one.counts.size]
        for last in {one.end for one in group}:
            found |= _ending_on(last, group, disease)
    return found


def _ending_on(
    last: date, series: Sequence[Series], disease: Disease | None
) -> dict[Series, Floats]:
    peers = [one for one in series if 0 <= (one.end - last).days <= LONGEST_LAG]
    table = weekly_table(peers, last)
    if not (regular := table.is_regular()).any():
        return {}
    found = zip(compress(peers, regular), _quantiles(table.rows(regular), disease), strict=True)
    return {one: quantiles for one, quantiles in found if one.end == last}


def _quantiles(table: WeeklyTable, disease: Disease | None) -> Floats:
    fitted, columns = parameters_for(season_left_out(table.last)), inputs_of(table, disease)
    inputs = np.column_stack([columns[name] for name in fitted.inputs])
    inputs = standardised(inputs, fitted.means, fitted.sds)
    steady = steady_growth(table.totals + PADDING, np.arange(1.0, MAX_WEEKS + 1))
    steady = replace(steady, undamped=steady.undamped + table.holidays[:, 2 : 2 + MAX_WEEKS])
    beyond_its_experience = (table.log_sd[:, None] - LARGEST_NOWCAST_SD).clip(0)
    spread = np.hypot(spread_from(fitted.log_spread(inputs)), beyond_its_experience)
    centre, spread = steady.applied(steady.level + fitted.change(inputs), spread)
    logs = centre[..., None] + spread[..., None] * _deviates(table, fitted.deviates)
    peak = np.nanmax(table.totals[:, -RECENT_WEEKS:], axis=1)
    return within_reach(np.exp(logs) - PADDING, peak, steady)


def _deviates(table: WeeklyTable, usual: Floats) -> Floats:
    """A publisher who has lately missed weeks may miss the next: those quantiles become zero."""
    missed = missed_share(table.reported, bridged(table.totals))[:, None]
    levels = (QUANTILE_LEVELS - missed) / (1 - missed)
    by_week = [np.interp(levels, QUANTILE_LEVELS, week) for week in usual]
    return np.where(levels > 0, by_week, -np.inf).swapaxes(0, 1)
