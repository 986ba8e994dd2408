"""The model that learned from past waves of respiratory diseases in many regions."""

import functools
import json
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from itertools import compress

import numpy as np

from site_builder.methods.forecast.distribution import steady_growth, within_reach
from site_builder.methods.forecast.history import last_weeks_sd, weekly_totals
from site_builder.methods.forecast.mix import USUAL_ROUGHNESS, discounted_mean, missed_share
from site_builder.methods.forecast.parameters import fitted_file, season_left_out
from site_builder.methods.forecast.registry import LEARNED, MAX_WEEKS
from site_builder.model.day_arrays import bridged, placed
from site_builder.model.disease import Disease, moments
from site_builder.model.results import QUANTILE_LEVELS
from site_builder.model.series import DAY, WEEK, Flags, Floats, Series

YEAR, YEARS_COMPARED = 52, 3
WEEKS_COMPARED = YEARS_COMPARED * YEAR + 4
# A week was missed if it is under this share of the weeks before it, less one.
MISSED_BELOW = 0.07
# A week may be a backlog if it is this many times the weeks before it, and this many more.
BACKLOG_FACTOR, BACKLOG_EXCESS = 5, 30
RECENT_WEEKS = 4


@dataclass(frozen=True, eq=False)
class WeeklyTable:
    """The WEEKS_COMPARED totals up to `last`, a row for each region, and NaN without a report.

    `log_sd` is the uncertainty of the last week, if it is a nowcast.
    """

    last: date
    totals: Floats
    log_sd: Floats

    def rows(self, chosen: Flags) -> "WeeklyTable":
        return WeeklyTable(self.last, self.totals[chosen], self.log_sd[chosen])

    def missed(self) -> Flags:
        return np.isnan(without_missed(self.totals)) & ~np.isnan(self.totals)

    def is_regular(self) -> Flags:
        """The rows that end as those did from which the model learned: in plain reports."""
        recent = without_missed(self.totals[:, -2 * RECENT_WEEKS :])[:, -RECENT_WEEKS:]
        before = np.nan_to_num(recent[:, :-1]).max(axis=1)
        plain = recent[:, -1] <= BACKLOG_FACTOR * before + BACKLOG_EXCESS
        enough = np.isfinite(recent[:, -3:-1]).any(axis=1) & (np.nansum(recent, axis=1) > 0)
        return np.asarray(plain & enough)


def weekly_table(series: Sequence[Series], last: date) -> WeeklyTable:
    first, days = last - (WEEKS_COMPARED * WEEK - 1) * DAY, WEEKS_COMPARED * WEEK
    counts = np.array([placed(one.counts, one.start, first, days) for one in series])
    totals = weekly_totals(counts)
    # A first week that is only partly there would read as steep growth.
    begins = np.array([(one.start - first).days for one in series])
    totals[np.arange(0, days, WEEK) < begins[:, None]] = np.nan
    # A correction or a silence at the end leaves the last week's total in doubt.
    totals[np.isnan(counts[:, -1]) | (counts[:, -WEEK:] < 0).any(axis=1), -1] = np.nan
    return WeeklyTable(last, totals, np.array([last_weeks_sd(one.until(last)) for one in series]))


def without_missed(totals: Floats) -> Floats:
    """NaN in place of a zero or a token count that follows far larger weeks."""
    earlier = np.pad(np.nan_to_num(totals), ((0, 0), (3, 0)))
    usual = np.median([earlier[:, lag : lag - 3] for lag in range(3)], axis=0)
    return np.where(totals < MISSED_BELOW * usual - 1, np.nan, totals)


# Added to each count before the logarithm, so that small counts say little.
PADDING = 2
# The variance of a weekly change that even large counts have.
LEAST_VARIANCE = 0.03
# Regions are taken to move alike, with the weight of this many weeks, until their past says more.
PRIOR_LIKENESS, PRIOR_WEEKS = 0.5, 8
# Days of the year: the depth of the northern winter, and the weeks around New Year.
MIDWINTER, HOLIDAY_WEEKS = 20, np.arange(-35, 22, 7)
DAYS_A_YEAR = 365.25
# A serial interval, in days, between those of the diseases from which the model learned.
USUAL_INTERVAL = 5.5
# The model has seen no nowcast less certain than this.
LARGEST_NOWCAST_SD = 0.5
# The roughness at which a series counts as half smooth.
HALF_SMOOTH = 0.25
# The inputs that are also given multiplied by another.
GATED = {
    "smooth": [
        *(f"change_{lag}" for lag in (1, 2, 3)),
        "over_month",
        "peers_change_1",
        "peers_over_month",
    ],
    "seasonal": [
        *("year_cos", "year_sin", "half_year_cos", "half_year_sin", "over_usual"),
        *("usual_change_2", "usual_change_5", "peers_usual_change_2", "peers_usual_change_5"),
    ],
    "peers_likeness": ["over_month", "peers_change_1", "peers_over_month"],
}

Inputs = dict[str, Floats]


def inputs_of(table: WeeklyTable, disease: Disease | None, told: Flags | bool = True) -> Inputs:
    """Columns by name, for regular rows. `told` says of which others each row knows."""
    logs = bridged(np.log(without_missed(table.totals) + PADDING))
    own = _course(logs) | _earlier_years(logs)
    likeness = _likeness(logs)
    weights = told * likeness / (LEAST_VARIANCE + np.exp(-np.nanmean(logs[:, -4:], axis=1)))
    np.fill_diagonal(weights, 0)
    peers = {f"peers_{name}": _mean_of(weights, values) for name, values in own.items()}
    plain = {
        **{name: np.nan_to_num(values) for name, values in (own | peers).items()},
        **_noise(logs, table.log_sd),
        **_company(weights, likeness, own["change_1"], table.log_sd),
        **_calendar(table.last, _northernness(logs, table.last, weights)),
        **{name: np.full(len(logs), value) for name, value in _traits(disease).items()},
    }
    return plain | _products(plain)


def _products(plain: Inputs) -> Inputs:
    """A smooth series keeps its momentum, a seasonal disease its calendar, and like peers lead."""
    roughness = np.exp((plain["roughness"] + plain["recent_roughness"]) / 2)
    gates = plain | {"smooth": 1 / (1 + (roughness / HALF_SMOOTH) ** 2)}
    products = {
        f"{gate}*{name}": gates[gate] * plain[name] for gate in GATED for name in GATED[gate]
    }
    return products | {"smooth": gates["smooth"]}


def _traits(disease: Disease | None) -> dict[str, float]:
    """Zero where the disease is not known."""
    if disease is None:
        return {"seasonal": 0, "unseasonal": 0, "slowness": 0}
    interval, _ = moments(disease.generation_interval)
    slowness = np.clip(np.log(interval / USUAL_INTERVAL), -0.5, 0.5)
    return {"seasonal": disease.seasonal, "unseasonal": not disease.seasonal, "slowness": slowness}


def _course(logs: Floats) -> Inputs:
    """How the wave has moved, and where it stands."""
    now, changes = logs[:, -1], np.diff(logs[:, -6:])
    season = np.nan_to_num(logs[:, -YEAR // 2 :], nan=-np.inf)
    return {
        **{f"change_{lag}": changes[:, -lag].clip(-2, 2) for lag in range(1, 5)},
        "earlier_change": (logs[:, -5] - logs[:, -9]) / 4,
        "over_month": now - np.nanmean(logs[:, -5:], axis=1),
        "over_quarter": now - np.nanmean(logs[:, -13:], axis=1),
        "over_year": now - np.nanmean(logs[:, -YEAR:], axis=1),
        "over_recent_low": now - np.nanmin(logs[:, -13:], axis=1),
        "over_years_low": now - np.nanmin(logs[:, -YEAR:], axis=1),
        "under_recent_peak": now - np.nanmax(logs[:, -13:], axis=1),
        "under_years_peak": now - np.nanmax(logs[:, -YEAR - 13 :], axis=1),
        "since_peak": np.sqrt(season[:, ::-1].argmax(axis=1)),
    }


def _earlier_years(logs: Floats) -> Inputs:
    """How the same weeks went in earlier years. NaN within the first year."""
    years = -YEAR * np.arange(1, YEARS_COMPARED + 1)

    def around(ahead: int) -> Floats:
        return np.asarray(logs[:, years[:, None] + ahead + np.arange(-2, 1)].mean(axis=2))

    then = around(0)
    return {
        "usual_last_change": _mean_of_known(then - around(-2)),
        "usual_next_week": _mean_of_known(logs[:, years] - logs[:, years - 1]).clip(-1, 1),
        "usual_change_2": _mean_of_known(around(2) - then),
        "usual_change_5": _mean_of_known(around(5) - then),
        "over_usual": _mean_of_known(logs[:, -2:].mean(axis=1, keepdims=True) - then),
    }


def _noise(logs: Floats, log_sd: Floats) -> Inputs:
    bends = np.abs(np.diff(logs[:, -YEAR // 2 :], 2)).clip(max=2)
    weeks = np.isfinite(logs).sum(axis=1)
    return {
        "size": logs[:, -1].clip(max=9),
        "counting_noise": np.exp(-logs[:, -1] / 2),
        "roughness": np.log(discounted_mean(bends, 0.92, USUAL_ROUGHNESS) + 0.03),
        "recent_roughness": np.log(discounted_mean(bends, 0.6, USUAL_ROUGHNESS) + 0.03),
        "nowcast_sd": log_sd.clip(max=LARGEST_NOWCAST_SD),
        "shortness": 1 / np.sqrt(weeks.clip(max=YEAR)),
        "has_earlier_year": (weeks > YEAR + 1).astype(float),
    }


def _company(weights: Floats, likeness: Floats, change: Floats, log_sd: Floats) -> Inputs:
    """How much the peers' means are worth."""
    spread = _mean_of(weights, change**2) - _mean_of(weights, change) ** 2
    return {
        "peers_weight": np.log1p(weights.sum(axis=1)).clip(max=6),
        "peers_likeness": (weights * likeness).sum(axis=1) / (weights.sum(axis=1) + 1),
        "peers_spread": np.sqrt(np.nan_to_num(spread).clip(0)),
        "peers_nowcast_sd": np.nan_to_num(_mean_of(weights, log_sd.clip(max=LARGEST_NOWCAST_SD))),
    }


def _calendar(last: date, north: Floats) -> Inputs:
    """The year turns with the hemisphere. Half-yearly waves are the same in both."""
    angle = _angle(last)
    days = (last.timetuple().tm_yday - HOLIDAY_WEEKS + 182) % 365 - 182
    nearness = (1 - np.abs(days) / 10).clip(0)
    return {
        "seasonality": np.abs(north),
        "year_cos": north * np.cos(angle),
        "year_sin": north * np.sin(angle),
        "unplaced_cos": (1 - np.abs(north)) * np.cos(angle),
        "unplaced_sin": (1 - np.abs(north)) * np.sin(angle),
        "half_year_cos": np.full_like(north, np.cos(2 * angle)),
        "half_year_sin": np.full_like(north, np.sin(2 * angle)),
        **{
            f"new_year_{day:+}": near * (1 + north).clip(max=1)
            for day, near in zip(HOLIDAY_WEEKS, nearness, strict=True)
        },
    }


def _angle(day: date) -> float:
    return 2 * np.pi * (day.timetuple().tm_yday - MIDWINTER) / DAYS_A_YEAR


def _northernness(logs: Floats, last: date, weights: Floats) -> Floats:
    """Near 1 if past waves came in the northern winter, near -1 if in the southern, else 0."""
    winter = np.cos(_angle(last) + 2 * np.pi * 7 / DAYS_A_YEAR * np.arange(1 - WEEKS_COMPARED, 1))
    own = _unit_rows(logs) @ winter / np.sqrt(np.isfinite(logs).sum(axis=1) / 2)
    own[np.isnan(logs[:, -3 * YEAR // 4])] = np.nan
    both = np.column_stack([own, own, _mean_of(weights, own)])
    return np.asarray(np.tanh(4 * np.nan_to_num(_mean_of_known(both))))


def _likeness(logs: Floats) -> Floats:
    """The squared correlation of two regions' changes over three weeks, or 0 if negative."""
    changes = logs[:, -2 * YEAR :] - logs[:, -2 * YEAR - 3 : -3]
    unit, weeks = _unit_rows(changes), np.isfinite(changes).sum(axis=1)
    trust = np.minimum.outer(weeks, weeks) / (np.minimum.outer(weeks, weeks) + PRIOR_WEEKS)
    return np.asarray((trust * (unit @ unit.T) + (1 - trust) * PRIOR_LIKENESS).clip(0) ** 2)


def _unit_rows(values: Floats) -> Floats:
    """Rows of mean 0 and length 1, with 0 for what is unknown."""
    centred = np.nan_to_num(values - _mean_of_known(values)[:, None])
    return np.asarray(centred / (np.linalg.norm(centred, axis=1, keepdims=True) + 1e-6))


def _mean_of(weights: Floats, values: Floats) -> Floats:
    """Each region's mean of its peers' values, drawn to 0 where they have little weight."""
    known = weights @ np.isfinite(values)
    return np.where(known > 0, weights @ np.nan_to_num(values) / (known + 1), np.nan)


def _mean_of_known(values: Floats) -> Floats:
    known = np.isfinite(values).sum(axis=1)
    return np.where(known > 0, np.nansum(values, axis=1) / known.clip(1), np.nan)


# No input counts for more than this many of its standard deviations.
FARTHEST = 6
# The mean absolute errors of the logarithm, by week ahead: as they usually are, and at most.
USUAL_ERRORS = np.array([0.33, 0.47, 0.6, 0.7], np.float32)
WIDEST_SPREADS = 1.5 * USUAL_ERRORS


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
    return np.asarray(1 / np.hypot(np.exp(-logs), 1 / WIDEST_SPREADS))


def standardised(inputs: Floats, means: Floats, sds: Floats) -> Floats:
    return np.asarray(((inputs - means) / sds).clip(-FARTHEST, FARTHEST))


@functools.cache
def parameters_for(left_out: int | None) -> LearnedParameters:
    stored = json.loads(fitted_file(LEARNED, left_out).read_bytes())
    means, sds, deviates = (np.array(stored[name]) for name in ("means", "sds", "deviates"))
    change, log_spread = (
        Network(**{part: np.array(values) for part, values in stored[name].items()})
        for name in ("change", "log_spread")
    )
    return LearnedParameters(stored["inputs"], means, sds, change, log_spread, deviates)


# Every pair of regions is compared, so this bounds the time and the memory.
MOST_PEERS = 500
# A region that lags by up to this many days still has the others as its peers.
LONGEST_LAG = 4 * WEEK


def learned_quantiles(series: Sequence[Series], disease: Disease | None) -> dict[Series, Floats]:
    """The next MAX_WEEKS of the series that end in plain reports, in the light of each other."""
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
    beyond_its_experience = (table.log_sd[:, None] - LARGEST_NOWCAST_SD).clip(0)
    spread = np.hypot(spread_from(fitted.log_spread(inputs)), beyond_its_experience)
    centre, spread = steady.applied(steady.level + fitted.change(inputs), spread)
    logs = centre[..., None] + spread[..., None] * _deviates(table, fitted.deviates)
    peak = np.nanmax(table.totals[:, -RECENT_WEEKS:], axis=1)
    return within_reach(np.exp(logs) - PADDING, peak, steady)


def _deviates(table: WeeklyTable, usual: Floats) -> Floats:
    """A publisher who has lately missed weeks may miss the next: those quantiles become zero."""
    missed = missed_share(table.totals, table.missed())[:, None]
    levels = (QUANTILE_LEVELS - missed) / (1 - missed)
    by_week = [np.interp(levels, QUANTILE_LEVELS, week) for week in usual]
    return np.where(levels > 0, by_week, -np.inf).swapaxes(0, 1)
