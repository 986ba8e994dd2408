"""A result as plain columns, which become CSV or a data frame."""

from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING

import numpy as np

from site_builder.analysis import hub
from site_builder.analysis.assumptions import Assumptions, Request
from site_builder.analysis.pipeline import Result
from site_builder.config.hubs import known_hub_target
from site_builder.methods.rt.run import RSeries
from site_builder.model.results import Forecast, Nowcast, hubverse_columns
from site_builder.model.series import DAILY, Series, SeriesKey

if TYPE_CHECKING:
    from site_builder.analysis.summaries import DiseaseSummary

Columns = dict[str, np.ndarray]

DETAILS = {
    "trend": ("p_growing", "growth_rate", "doubling_days"),
    "joint": ("p_growing", "growth_rate", "doubling_days"),
    "districts": ("import_share", "borrowed"),
}
# A nowcast's table has at least so many of the newest reports.
RECENT_DAYS, RECENT_WEEKS = 14, 3
# What the column `group` calls everyone.
TOTAL_NAME = "total"


def report_columns(series: Sequence[Series]) -> Columns:
    """A row for each report, with the optional columns that any series has."""
    beside = [n for n in ("imported", "tests") if any(getattr(s, n) is not None for s in series)]
    return stacked([(one.key, _reports(one, beside)) for one in series])


def nowcast_columns(result: Result) -> Columns:
    rows = [(key, _nowcast(one, result.nowcast_of(key))) for key, one in result.reported.items()]
    return stacked(rows)


def estimate_columns(result: Result, details: Sequence[str] = ()) -> Columns:
    """Where places are summarised, each has one R whatever its signals."""
    curves = {
        each.lead.newest.series.key._replace(signal="cases"): each.r_series
        for each in result.strata
    }
    return stacked([(key, _estimates(e, details)) for key, e in (curves or result.r).items()])


def forecast_columns(result: Result, request: Request, target: str | None = None) -> Columns:
    """The hubverse's columns. Its `target` tells the signals apart."""
    made = {key: each for key, each in result.forecasts.items() if isinstance(each, Forecast)}
    if request.reference_date:
        asked = request.reference_date, request.weeks, known_hub_target(target) if target else None
        made = hub.within_round(made, result.known, *asked)
    columns = hubverse_columns(list(made.values()))
    sizes = [each.quantiles.size for each in made.values()]
    columns |= _key_columns(list(made), sizes, _telling_apart(result.reported, "signal"))
    if target is not None:
        columns["target"] = np.full(len(columns["target"]), target, dtype=object)
    return hub.as_submission(columns, request.reference_date) if request.reference_date else columns


def summary_columns(result: Result) -> Columns:
    """A row for each region, and after it one for each of its groups."""
    summaries = result.strata
    rows = [_summary(each) for each in summaries]
    days = dict.fromkeys(("date", "season_start", "peak", "week_end"), "datetime64[D]")
    types = days | dict.fromkeys(("region", "trend", "level"), "object")
    columns = {
        name: np.array([row[name] for row in rows], dtype=types.get(name, float))
        for name in rows[0]
    }
    keys = [each.lead.newest.series.key for each in summaries]
    # `signal` says what the weekly value is of.
    return columns | _key_columns(keys, [1] * len(keys), _telling_apart(result.reported))


def assumption_columns(assumptions: Mapping[str, Assumptions]) -> Columns:
    every = list(assumptions.values())
    mean, sd = np.array([each.interval for each in every]).T
    bases = [each.disease.basis.get("en") for each in every]
    return {
        "disease": np.array(
            [key if each.named else None for key, each in assumptions.items()], object
        ),
        "serial_interval_mean": mean,
        "serial_interval_sd": sd,
        "own_interval": np.array([each.own_interval for each in every]),
        "dated_by": np.array([each.dated_by for each in every], object),
        "delay": np.array([each.delay for each in every]),
        "holidays": np.array([each.holidays for each in every], object),
        "basis": np.array(bases, object),
    }


def _summary(summary: "DiseaseSummary") -> dict[str, object]:
    headline, estimate, season = summary.headline, summary.headline.estimate, summary.season
    return {
        "region": summary.place.code,
        "date": estimate and estimate.day,
        "trend": str(headline.verdict),
        **{
            name: estimate and getattr(estimate, name)
            for name in ("p_growing", "r", "lower", "upper")
        },
        "level": summary.level and str(summary.level),
        "season_start": season and season.start,
        "peak": season and season.peak,
        "week_end": headline.week_end,
        "weekly_value": headline.weekly_value,
        "incidence": headline.incidence,
    }


def _reports(series: Series, beside: Sequence[str]) -> Columns:
    days = np.flatnonzero(~np.isnan(series.counts))
    rows = {"date": np.datetime64(series.start) + days, "cases": series.counts[days]}
    for name in beside:
        values, lacking = getattr(series, name), 0.0 if name == "imported" else np.nan
        rows[name] = np.full(len(days), lacking) if values is None else values[days]
    return rows


def _nowcast(series: Series, found: Nowcast | None) -> Columns:
    """A recent report without a nowcast is written as it is, with empty bounds."""
    recent = RECENT_DAYS if series.cadence == DAILY else RECENT_WEEKS
    days = np.flatnonzero(~np.isnan(series.counts))[-recent:]
    values = np.full((3, len(series.counts)), np.nan)
    values[0] = series.counts
    if found:
        own = [(day - series.start).days for day in found.dates]
        days, expected = np.union1d(days, own), np.array([found.median, found.lower, found.upper])
        whole = not series.signal.is_rate and not (found.reported % 1).any()
        values[:, own] = expected.round() if whole else expected
    return {
        "date": np.datetime64(series.start) + days,
        "reported": series.counts[days],
        **dict(zip(("cases", "lower", "upper"), values[:, days], strict=True)),
    }


def _estimates(curve: RSeries, details: Sequence[str]) -> Columns:
    days = np.flatnonzero(~np.isnan(curve.r))
    values = {"r": curve.r, "lower": curve.lower, "upper": curve.upper}
    values |= {name: curve.extras.get(name, curve.r) for name in details}
    dates = np.datetime64(curve.start) + days
    return {"date": dates, **{name: column[days] for name, column in values.items()}}


def stacked(parts: Sequence[tuple[SeriesKey, Columns]]) -> Columns:
    """The series' rows one below the other. They have the same columns."""
    keys, sizes = [key for key, _ in parts], [len(next(iter(rows.values()))) for _, rows in parts]
    return {
        "region": _key_columns(keys, sizes, ["place"])["place"],
        **{name: np.concatenate([rows[name] for _, rows in parts]) for name in parts[0][1]},
        **_key_columns(keys, sizes, _telling_apart(keys)),
    }


def _telling_apart(keys: Iterable[SeriesKey], but: str = "") -> list[str]:
    """The parts of the key, besides the place, that need a column."""
    every = list(keys)
    names = (name for name in ("disease", "signal", "group") if name != but)
    return [name for name in names if len({getattr(key, name) for key in every}) > 1]


def _key_columns(keys: Sequence[SeriesKey], sizes: Sequence[int], names: Sequence[str]) -> Columns:
    return {
        name: np.array([getattr(key, name) or TOTAL_NAME for key in keys], object).repeat(
            sizes or 0
        )
        for name in names
    }
