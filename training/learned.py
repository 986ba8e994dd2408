"""Fits the learned model to past weeks: what was known in each, and what followed."""

import functools
import warnings
from collections.abc import Iterator, Sequence
from dataclasses import fields, replace
from datetime import date

import numpy as np
import pandas as pd
from sklearn.exceptions import ConvergenceWarning
from sklearn.linear_model import Ridge
from sklearn.neural_network import MLPRegressor

from site_builder.config.diseases import disease_named
from site_builder.methods.forecast.history import as_counts, last_days, weekly_totals
from site_builder.methods.forecast.learned import (
    USUAL_ERRORS,
    LearnedParameters,
    Network,
    spread_from,
    standardised,
)
from site_builder.methods.forecast.learned_inputs import (
    LARGEST_NOWCAST_SD,
    PADDING,
    WEEKS_COMPARED,
    WeeklyTable,
    inputs_of,
    weekly_table,
)
from site_builder.methods.forecast.parameters import FIRST_MONTH, FITTED_SEASONS
from site_builder.methods.forecast.registry import MAX_WEEKS
from site_builder.methods.screening import screen
from site_builder.model.disease import Disease
from site_builder.model.results import QUANTILE_LEVELS
from site_builder.model.series import DAY, WEEKLY, Dates, Flags, Floats, Series
from training.inputs import Stream

TARGETS = [f"ahead_{week}" for week in range(1, MAX_WEEKS + 1)]
MOST_REGIONS = 55
# The shares of examples that are disguised as what users bring.
SHORT, ALONE, FEW_PEERS, UNNAMED, NOWCAST, SOUTHERN = 0.35, 0.15, 0.15, 0.15, 0.6, 0.2
NO_CALENDAR = 0.45
# Each member is fitted without every fifth block of weeks, whose errors then teach the spread.
MEMBERS, BLOCK_DAYS = 5, 42
CHANGE_UNITS, SPREAD_UNITS = 32, 24
RIDGE_PENALTY = 300
NETWORK_PENALTIES = {"squared_error": 2, "poisson": 5}
# Weights of 1 / (error + this) turn least squares into nearly least absolute errors.
SMALL_ERROR = 0.24
# An input that is nearly always zero, such as a holiday's, is not scaled up beyond this.
LEAST_SD = 0.1


def examples_of(streams: Sequence[Stream]) -> pd.DataFrame:
    """A row for each region and week: its inputs, its TARGETS and its `day`."""
    rng = np.random.default_rng(0)
    parts = [part for each in streams for part in _weeks(each, rng)]
    return pd.DataFrame({name: np.concatenate([p[name] for p in parts]) for name in parts[0]})


def clear_of(days: Dates, season: int | None) -> Flags:
    """The days whose weeks ahead meet none of those of a forecast that is made in the season."""
    if season is None:
        return np.ones(len(days), bool)
    first, last = (np.datetime64(date(year, FIRST_MONTH, 1)) for year in (season, season + 1))
    earlier = (days < first - MAX_WEEKS * WEEKLY) & (season > FITTED_SEASONS.start)
    return np.asarray(earlier | (days > last + MAX_WEEKS * WEEKLY))


def _weeks(stream: Stream, rng: np.random.Generator) -> Iterator[dict[str, np.ndarray]]:
    """Each week is screened with what was known then, as a forecast's input is."""
    disease, outcomes = disease_named(stream.disease), [*map(_outcomes, stream.series)]
    first, last = min(one.start for one in stream.series), max(one.end for one in stream.series)
    for day in pd.date_range(first + 6 * DAY, last - MAX_WEEKS * WEEKLY * DAY, freq="7D").date:
        copies = int(stream.copies + rng.random())
        if not copies or stream.spoilt[0] <= day <= stream.spoilt[1]:
            continue
        weeks = np.array([_from(day, one) for one in outcomes])
        # A week that was missed is kept, since the model guesses it.
        rows = rng.permutation(np.flatnonzero(np.isfinite(weeks[:, :2]).any(axis=1)))[:MOST_REGIONS]
        known = functools.cache(functools.partial(_known, [stream.series[r] for r in rows], day))
        for _ in range(copies if rows.size else 0):
            screened, units = known(bool(stream.series[0].holidays) and rng.random() > NO_CALENDAR)
            table = _disguised(screened, rng)
            if (regular := table.is_regular()).any():
                ahead = np.log(weeks[rows, 2:] / units[:, None] + PADDING)
                yield _examples(table.rows(regular), ahead[regular], disease, rng)


def _outcomes(series: Series) -> Series:
    """As reported, holidays and all, but without the weeks that screening sets aside."""
    (screened,) = screen([replace(series, holidays=None)])
    aside = np.isnan(screened.counts)
    return replace(series, counts=np.where(aside, np.nan, series.counts))


def _from(day: date, series: Series) -> Floats:
    """The two weeks up to `day`, and the MAX_WEEKS after it."""
    last = day + MAX_WEEKS * WEEKLY * DAY
    return weekly_totals(last_days(series.counts, series, last, (MAX_WEEKS + 2) * WEEKLY))


def _known(series: Sequence[Series], day: date, has_calendar: bool) -> tuple[WeeklyTable, Floats]:
    """The table of that day, and the unit of each of its rows."""
    first = day - (WEEKS_COMPARED * WEEKLY - 1) * DAY
    cut = [one.until(day).since(first) for one in series]
    screened = screen(cut if has_calendar else [replace(one, holidays=None) for one in cut])
    counted = [as_counts(one) for one in screened]
    return weekly_table([one for one, _ in counted], day), np.array([unit for _, unit in counted])


def _examples(
    table: WeeklyTable, ahead: Floats, disease: Disease, rng: np.random.Generator
) -> dict[str, np.ndarray]:
    inputs = inputs_of(table, None if rng.random() < UNNAMED else disease, _peers(len(ahead), rng))
    hemisphere = np.where(rng.random(len(ahead)) < SOUTHERN, -1, 1)
    inputs |= {name: inputs[name] * hemisphere for name in ("unplaced_cos", "unplaced_sin")}
    changes = ahead - np.log(table.totals[:, -1:] + PADDING)
    columns = inputs | dict(zip(TARGETS, changes.T, strict=True))
    known = np.isfinite(changes).all(axis=1)
    found = {name: values[known].astype(np.float32) for name, values in columns.items()}
    return found | {"day": np.full(known.sum(), np.datetime64(table.last))}


def _peers(regions: int, rng: np.random.Generator) -> Flags:
    """Of which others each region is told: none, about three, or all."""
    shares = [0, 3 / regions, 1]
    share = rng.choice(shares, (regions, 1), p=[ALONE, FEW_PEERS, 1 - ALONE - FEW_PEERS])
    return np.asarray(rng.random((regions, regions)) < share)


def _disguised(table: WeeklyTable, rng: np.random.Generator) -> WeeklyTable:
    """The files hold long histories and final counts. A forecaster often has neither."""
    totals, log_sd = table.totals.copy(), np.zeros(len(table.totals))
    if rng.random() < SHORT:
        totals[:, : -int(np.exp(rng.uniform(np.log(2), np.log(80))))] = np.nan
    if rng.random() < NOWCAST:
        log_sd = (0.06 + 0.3 / np.sqrt(totals[:, -1] + 2)) * rng.lognormal(0, 0.6, len(totals))
        # Part of a nowcast's error is common to all regions, and part reaches a week back.
        deviates = 0.35 * rng.normal() + 0.94 * rng.normal(size=len(totals))
        errors = log_sd.clip(max=LARGEST_NOWCAST_SD) * deviates
        totals[:, -2:] *= np.exp(np.outer(errors, [0.3, 1]))
    return replace(table, totals=totals, log_sd=np.hypot(table.log_sd, log_sd))


def fit_learned(examples: pd.DataFrame, left_out: int | None) -> LearnedParameters:
    # The passes are few on purpose.
    warnings.simplefilter("ignore", ConvergenceWarning)
    examples = examples[clear_of(examples.day.to_numpy("datetime64[D]"), left_out)]
    names = [name for name in examples.columns if name not in (*TARGETS, "day")]
    raw, changes = examples[names].to_numpy(), examples[TARGETS].to_numpy()
    means, sds = raw.mean(axis=0), raw.std(axis=0).clip(LEAST_SD)
    inputs = standardised(raw, means, sds)
    blocks = examples.day.to_numpy("datetime64[D]").astype(int) // BLOCK_DAYS % MEMBERS
    members, errors = [], np.empty_like(changes)
    for block in range(MEMBERS):
        held_out = blocks == block
        members.append(_change_network(inputs[~held_out], changes[~held_out], seed=block))
        errors[held_out] = changes[held_out] - members[-1](inputs[held_out])
    log_spread = _mean([_spread_network(inputs, errors, seed) for seed in range(2)])
    deviates = np.quantile(errors / spread_from(log_spread(inputs)), QUANTILE_LEVELS, axis=0).T
    return LearnedParameters(names, means, sds, _mean(members), log_spread, deviates)


def _change_network(inputs: Floats, changes: Floats, seed: int) -> Network:
    """The units learn what a linear model leaves over. Each week ahead has the same say."""
    weights = np.ones(len(inputs), np.float32)
    for _ in range(3):
        linear = Ridge(RIDGE_PENALTY).fit(inputs, changes, weights)
        rest = (changes - linear.predict(inputs)) / USUAL_ERRORS
        weights = 1 / (np.abs(rest).mean(axis=1) + SMALL_ERROR)
        weights /= weights.mean()
    units = _perceptron(CHANGE_UNITS, "squared_error", seed).fit(inputs, rest, weights)
    (to_units, from_units), (unit_offsets, offset) = units.coefs_, units.intercepts_
    offset = linear.intercept_ + offset * USUAL_ERRORS
    return Network(linear.coef_.T, offset, to_units, unit_offsets, from_units * USUAL_ERRORS)


def _spread_network(inputs: Floats, errors: Floats, seed: int) -> Network:
    """Poisson's loss has a log link, so this is the logarithm of the mean absolute error."""
    units = _perceptron(SPREAD_UNITS, "poisson", seed).fit(inputs, np.abs(errors) / USUAL_ERRORS)
    (to_units, from_units), (unit_offsets, offset) = units.coefs_, units.intercepts_
    none = np.zeros((inputs.shape[1], MAX_WEEKS))
    return Network(none, offset + np.log(USUAL_ERRORS), to_units, unit_offsets, from_units)


def _perceptron(units: int, loss: str, seed: int) -> MLPRegressor:
    return MLPRegressor(
        loss=loss,
        hidden_layer_sizes=(units,),
        alpha=NETWORK_PENALTIES[loss],
        batch_size=512,
        learning_rate_init=0.0025,
        max_iter=10,
        random_state=seed,
    )


def _mean(networks: Sequence[Network]) -> Network:
    """One network with the units of all."""
    linear, offset, to_units, unit_offsets, from_units = (
        [getattr(each, part.name) for each in networks] for part in fields(Network)
    )
    return Network(
        np.mean(linear, axis=0),
        np.mean(offset, axis=0),
        np.hstack(to_units),
        np.hstack(unit_offsets),
        np.vstack(from_units) / len(networks),
    )
