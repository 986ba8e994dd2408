"""What the learned model is told of each region: its own past, its peers' and the season."""

from datetime import date

import numpy as np

from site_builder.methods.forecast.learned.weekly_table import (
    WEEKS_COMPARED,
    YEAR,
    YEARS_COMPARED,
    WeeklyTable,
    without_missed,
)
from site_builder.methods.forecast.predictors import USUAL_ROUGHNESS, fading_mean
from site_builder.model.day_arrays import bridged
from site_builder.model.disease import Disease, moments
from site_builder.model.series import Flags, Floats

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
        "roughness": np.log(fading_mean(bends, 0.92, USUAL_ROUGHNESS) + 0.03),
        "recent_roughness": np.log(fading_mean(bends, 0.6, USUAL_ROUGHNESS) + 0.03),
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
