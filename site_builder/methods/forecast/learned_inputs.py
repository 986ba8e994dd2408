"""What the learned model is told of each region: its own past, its peers' and the season."""

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from datetime import date

import numpy as np

from site_builder.methods.forecast.history import (
    USUAL_ROUGHNESS,
    believed_days,
    discounted_mean,
    last_days,
    last_weeks_sd,
    weekly_totals,
    with_set_aside,
)
from site_builder.methods.forecast.registry import MAX_WEEKS
from site_builder.methods.screening import reporting_ahead
from site_builder.model.day_arrays import bridged
from site_builder.model.disease import Disease, moments
from site_builder.model.series import WEEK, Flags, Floats, Series

YEAR, YEARS_COMPARED = 52, 3
WEEKS_COMPARED = YEARS_COMPARED * YEAR + 4
RECENT_WEEKS = 4
# The sd of the logarithm of a last week that was not reported, and had to be guessed.
GUESSED_SD = 0.35
# Added to each count before the logarithm, so that small counts say little.
PADDING = 2
# The variance of a weekly change that even large counts have.
LEAST_VARIANCE = 0.03
# Regions are taken to move alike, with the weight of this many weeks, until their past says more.
PRIOR_LIKENESS, PRIOR_WEEKS = 0.5, 8
# The usual change of the logarithm over four weeks.
USUAL_SWING = 0.55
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
YEARS_TURN = ("year_cos", "year_sin", "half_year_cos", "half_year_sin")
PEERS_COURSE = ("peers_change_1", "peers_over_month")
PEERS_YEARS = ("peers_usual_change_2", "peers_usual_change_5")
OWN_YEARS = ("over_usual", "usual_change_2", "usual_change_5")
GATED = {
    "smooth": ["change_1", "change_2", "change_3", "over_month", *PEERS_COURSE],
    "persistence": ["change_1", "change_2", "over_month"],
    "nowcast_sd": ["change_1", "over_month"],
    "peers_likeness": ["over_month", *PEERS_COURSE],
    "seasonal": [*YEARS_TURN, *OWN_YEARS, *PEERS_YEARS],
    "recurrence": ["year_cos", "year_sin", "usual_next_week", *OWN_YEARS],
    "swing": [
        *("change_1", "over_month", "over_quarter", "over_year", "seasonal"),
        *(*YEARS_TURN, *PEERS_COURSE, *PEERS_YEARS),
        *(f"seasonal*{name}" for name in YEARS_TURN),
    ],
}

Inputs = dict[str, Floats]


@dataclass(frozen=True, eq=False)
class WeeklyTable:
    """The WEEKS_COMPARED weeks up to `last`, with a row for each region.

    `totals` are NaN where screening believes no report, and `reported` also has those set aside.
    `log_sd` is the uncertainty of the last week. `holidays` has, in logs, their effect on the last
    two weeks and on each week ahead, and then the sd of the latter.
    """

    last: date
    totals: Floats
    reported: Floats
    log_sd: Floats
    is_rate: Flags
    holidays: Floats

    def rows(self, chosen: Flags) -> "WeeklyTable":
        return WeeklyTable(self.last, *(getattr(self, f.name)[chosen] for f in fields(self)[1:]))

    def is_regular(self) -> Flags:
        """The rows that end as those did from which the model learned: in plain reports."""
        recent = self.totals[:, -RECENT_WEEKS:]
        enough = np.isfinite(recent[:, -3:-1]).any(axis=1) & (np.nansum(recent, axis=1) > 0)
        return np.asarray(np.isfinite(recent[:, -1]) & enough)


def weekly_table(screened: Sequence[Series], last: date) -> WeeklyTable:
    cut, days = [one.until(last) for one in screened], WEEKS_COMPARED * WEEK
    believed, reported = (
        np.array([last_days(of(one), one, last, days) for one in screened])
        for of in (believed_days, with_set_aside)
    )
    table = WeeklyTable(
        last,
        believed.reshape(len(cut), -1, WEEK).sum(axis=2).round(6),
        weekly_totals(reported),
        np.array([*map(last_weeks_sd, cut)]),
        np.array([one.signal.is_rate for one in cut]),
        np.array([*map(_holiday_effects, cut)]),
    )
    return _with_last_week_guessed(table)


def _with_last_week_guessed(table: WeeklyTable) -> WeeklyTable:
    """One missed week has moved as the other regions did. One that was set aside for being high
    is not guessed, since it may yet turn out to begin an outbreak."""
    totals, (before, last) = table.totals.copy(), table.totals[:, -2:].T
    missed = np.isnan(last) & np.isfinite(before) & ~(table.reported[:, -1] > before)
    ratios = (last + PADDING) / (before + PADDING)
    totals[missed, -1] = before[missed] * np.nanmedian(np.r_[ratios, 1])
    return replace(table, totals=totals, log_sd=np.where(missed, GUESSED_SD, table.log_sd))


def _holiday_effects(screened: Series) -> Floats:
    past, stop = np.zeros(2 * WEEK), len(screened.counts)
    if screened.screening and (dip := screened.screening.dip) is not None:
        past = np.r_[past, dip[0, :stop]][-2 * WEEK :]
    factors, log_sd = reporting_ahead(screened, MAX_WEEKS)
    return np.concatenate([past.reshape(2, WEEK).mean(axis=1), np.log(factors), log_sd])


def inputs_of(table: WeeklyTable, disease: Disease | None, told: Flags | bool = True) -> Inputs:
    """Columns by name, for regular rows. `told` says of which others each row knows."""
    logs = bridged(np.log(table.totals + PADDING))
    own = _course(logs) | _earlier_years(logs)
    likeness = _likeness(logs)
    weights = told * likeness / (LEAST_VARIANCE + np.exp(-np.nanmean(logs[:, -4:], axis=1)))
    np.fill_diagonal(weights, 0)
    peers = {f"peers_{name}": _mean_of(weights, values) for name, values in own.items()}
    plain = {
        **{name: np.nan_to_num(values) for name, values in (own | peers).items()},
        **_noise(logs, table.log_sd),
        **_habits(logs),
        "is_rate": table.is_rate.astype(float),
        **{f"holidays_{column}": values for column, values in enumerate(table.holidays.T)},
        **_company(weights, likeness, own["change_1"], table.log_sd),
        **_calendar(table.last, _northernness(logs, table.last, weights)),
        **{name: np.full(len(logs), value) for name, value in _traits(disease).items()},
    }
    return _with_products(plain)


def _with_products(plain: Inputs) -> Inputs:
    """A smooth series keeps its momentum, a seasonal disease its calendar, and like peers lead.
    A signal with a background of other causes follows all of them with a smaller swing."""
    roughness = np.exp((plain["roughness"] + plain["recent_roughness"]) / 2)
    found = plain | {"smooth": 1 / (1 + (roughness / HALF_SMOOTH) ** 2)}
    for gate, names in GATED.items():
        found |= {f"{gate}*{name}": found[gate] * found[name] for name in names}
    return found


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


def _habits(logs: Floats) -> Inputs:
    """How far the series swings, whether its changes last, and whether its years are alike."""
    smoothed = (logs[:, 2:] + logs[:, 1:-1] + logs[:, :-2]) / 3
    monthly = smoothed[:, 4:] - smoothed[:, :-4]
    swings = np.abs(monthly[:, -2 * YEAR :]).clip(max=3)
    weeks = np.isfinite(swings).sum(axis=1)
    swing = (np.nansum(swings, axis=1) + PRIOR_WEEKS * USUAL_SWING) / (weeks + PRIOR_WEEKS)
    weekly = np.diff(logs[:, -2 * YEAR - 1 :]).clip(-1, 1)
    years = np.pad(monthly, ((0, 0), (YEAR, 0)), constant_values=np.nan)[:, -3 * YEAR :]
    years = years.reshape(-1, 3, YEAR)
    lowest, highest = (of(logs[:, -2 * YEAR :], axis=1) for of in (np.nanmin, np.nanmax))
    return {
        "swing": np.log(swing / USUAL_SWING + 0.1).clip(-1.5, 0.7),
        "recent_swing": np.log(discounted_mean(swings, 0.9, USUAL_SWING) + 0.05),
        "persistence": _correlation(weekly[:, 1:], weekly[:, :-1]),
        "recurrence": _correlation(years[:, 2], _mean_of_known(years[:, :2])),
        "under_record": logs[:, -1] - np.nanmax(logs, axis=1),
        "place_in_range": (logs[:, -1] - lowest + 0.25) / (highest - lowest + 0.5),
    }


def _correlation(first: Floats, second: Floats) -> Floats:
    """Of two rows of changes, drawn to 0 where they are few or small."""
    first, second = (np.where(np.isnan(first + second), 0, each) for each in (first, second))
    sizes = np.linalg.norm(first, axis=1) * np.linalg.norm(second, axis=1)
    return np.asarray((first * second).sum(axis=1) / (sizes + 0.5))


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
