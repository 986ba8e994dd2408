"""Forecasts of weekly deaths, from their own trend and from the cases that precede them."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from itertools import compress

import numpy as np
from scipy.special import gammainc, softmax

from site_builder.methods.forecast import itww
from site_builder.methods.forecast.distribution import ceiling
from site_builder.methods.forecast.history import (
    DAYS_READ,
    LONGEST_SILENCE,
    RecentCounts,
    days_up_to,
    history_of,
    weekly_totals,
)
from site_builder.methods.forecast.learned import learned_quantiles
from site_builder.methods.forecast.mix import (
    GrowthEvidence,
    Tuning,
    evidence_of,
    predictives,
    tuning_for,
)
from site_builder.methods.forecast.parameters import by_fit
from site_builder.methods.forecast.registry import DEFAULT_MODEL, ITWW, LEARNED, MIX
from site_builder.methods.forecast.run import ByModel, as_forecast, check_request, finished
from site_builder.methods.rt.run import MethodChoices
from site_builder.methods.screening import screen
from site_builder.model.results import Forecast, Reason
from site_builder.model.series import DAY, WEEK, Floats, Series, Signal

# Days from the report of a case to the report of its death: gamma laws with these means.
MEAN_DELAYS = (7, 14, 21, 28)
DELAY_SHAPE = 2
# How much of a week's say is left one week later: in the choice of a delay, and in the ratio.
DELAY_DISCOUNT, RATIO_DISCOUNT = 0.85, 0.5
DELAY_EVIDENCE = 3
# Screening needs some weeks before those that the forecast reads.
CASE_DAYS_READ = DAYS_READ + 8 * WEEK
# The cases lead only if they cover most of the delay, and are not a handful.
FEWEST_CASE_DAYS, FEWEST_CASES = 6 * WEEK, 20

# A region's cases, if any are known, and its deaths.
Pair = tuple[Series | None, Series]


def forecast_deaths(
    cases: Series | None,
    deaths: Series,
    options: MethodChoices,
    weeks: int = 4,
    model: str = DEFAULT_MODEL,
    districts: Sequence[Series] = (),
    parents: itww.Parents | None = None,
) -> Forecast | Reason:
    """A forecast from the last date of `deaths`. Later cases are not read.

    `itww` simulates the region's `districts`, or without them the region as one area.
    """
    check_request(weeks, model)
    if model != ITWW:
        return forecast_pairs([(cases, deaths)], weeks, model)[0]
    paths = itww_deaths(districts or ([cases] if cases else []), deaths, options, weeks, parents)
    return _of_deaths(deaths, paths if isinstance(paths, Reason) else {ITWW: paths}, model)


def forecast_pairs(pairs: Sequence[Pair], weeks: int, model: str) -> list[Forecast | Reason]:
    """The same for many regions, each on its own, by any model but `itww`."""
    pairs = list(zip((cases for cases, _ in pairs), screen([own for _, own in pairs]), strict=True))
    forecasts = []
    for (_, deaths), found in zip(pairs, death_quantiles(pairs, weeks), strict=True):
        if model == LEARNED and (learned := learned_quantiles([deaths], None)):
            found = {LEARNED: learned[deaths][:weeks]}
        forecasts.append(_of_deaths(deaths, found, model))
    return forecasts


def _of_deaths(deaths: Series, found: ByModel, model: str) -> Forecast | Reason:
    return as_forecast(replace(deaths, signal=Signal("deaths")), found, model)


def death_quantiles(pairs: Sequence[Pair], weeks: int) -> list[ByModel]:
    """All models but `itww` and `learned`. Only the mix reads the cases."""
    return by_fit(pairs, [deaths.end for _, deaths in pairs], partial(_batch, weeks=weeks))


def _batch(pairs: Sequence[Pair], left_out: int | None, weeks: int) -> list[ByModel]:
    reasons, history = history_of([deaths for _, deaths in pairs]).usable()
    if all(reasons):
        return list(reasons)
    usable = list(compress(pairs, np.logical_not(reasons)))
    evidence = death_evidence(usable, history, weeks, tuning_for("cases", left_out))
    rows = iter(finished(history, predictives(evidence, tuning_for("deaths", left_out)), weeks))
    return [reason or next(rows) for reason in reasons]


def death_evidence(
    pairs: Sequence[Pair], deaths: RecentCounts, weeks: int, for_cases: Tuning
) -> GrowthEvidence:
    from_cases = _led_by_cases(pairs, deaths, weeks, for_cases)
    return replace(evidence_of(deaths, weeks), from_cases=from_cases)


def itww_deaths(
    areas: Sequence[Series],
    deaths: Series,
    options: MethodChoices,
    weeks: int,
    parents: itww.Parents | None,
) -> Floats | Reason:
    """Poisson deaths along each simulated path of the cases."""
    (reason,), history = history_of([deaths]).usable()
    if reason:
        return reason
    last = deaths.end - int(history.silent_days[0]) * DAY
    known = [one.until(last) for one in areas]
    if len(known) == 1:
        posterior = itww.lone_posterior(known[0], options.generation_interval)
    else:
        _, posterior = itww.posterior_of(known, options)
    if isinstance(posterior, Reason):
        return posterior
    gap = (last - posterior.day).days
    if gap > LONGEST_SILENCE:
        return Reason.NO_REPORT
    leads = history.leads(weeks)[0].astype(int)
    simulated = itww.simulate(
        posterior, options.generation_interval, leads[-1] + math.ceil(gap / WEEK), parents
    ).daily
    included = [one for one in known if one.region in posterior.regions]
    past = np.nansum(
        [days_up_to(one, posterior.day, DAYS_READ - gap).counts for one in included], 0
    )
    cases = np.c_[np.tile(past, (len(simulated), 1)), simulated[:, : gap + leads[-1] * WEEK]]
    expected = expected_deaths(cases, history.daily)[:, leads - 1]
    highest = ceiling(history.recent_peak[0], weeks)
    draws = np.random.default_rng(itww.SEED).poisson(np.minimum(expected, highest))
    return itww.quantiles_of(np.minimum(draws, highest))


def _led_by_cases(
    pairs: Sequence[Pair], deaths: RecentCounts, weeks: int, tuning: Tuning
) -> Floats:
    """log(1 + deaths) as the cases predict it, and NaN where they cannot."""
    led = np.full((len(pairs), weeks), np.nan)
    cases = {
        row: days_up_to(known, last, min((last - known.start).days + 1, CASE_DAYS_READ))
        for row, (known, own) in enumerate(pairs)
        if known and known.start <= (last := own.end - int(deaths.silent_days[row]) * DAY)
    }
    if not cases:
        return led
    reasons, history = history_of(list(cases.values())).usable()
    rows = list(compress(cases, np.logical_not(reasons)))
    if rows:
        leads = deaths.leads(weeks)[rows].astype(int)
        expected = expected_deaths(_continued(history, leads.max(), tuning), deaths.daily[rows])
        enough = weekly_totals(history.daily[:, -FEWEST_CASE_DAYS:]).sum(axis=1) >= FEWEST_CASES
        chosen = np.log1p(np.take_along_axis(expected, leads - 1, axis=1))
        led[rows] = np.where(enough[:, None], chosen, np.nan)
    return led


def _continued(cases: RecentCounts, weeks: int, tuning: Tuning) -> Floats:
    """The daily cases of the weeks read, and then of `weeks` more along the forecast's centre."""
    evidence = evidence_of(cases, weeks)
    centres = predictives(evidence, tuning)[MIX].centre.clip(0)
    rows = []
    for row, silent in enumerate(cases.silent_days):
        middles = WEEK * np.r_[0, evidence.leads[row]] - WEEK // 2
        logs = np.r_[evidence.predictors.level[row], centres[row]]
        ahead = np.expm1(np.interp(np.arange(silent + weeks * WEEK) + 1, middles, logs)) / WEEK
        rows.append(np.r_[cases.daily[row, silent:], ahead])
    return np.array(rows)


def expected_deaths(cases: Floats, deaths: Floats) -> Floats:
    """The mean deaths in each week by which the daily `cases` outlast the daily `deaths`.

    Both begin on one day and have the same rows. The delays under which the fatality ratio has
    been steadiest count most.
    """
    observed = weekly_totals(deaths)
    due = np.array([_due(cases, mean) for mean in MEAN_DELAYS])
    past, future = due[..., : observed.shape[-1]], due[..., observed.shape[-1] :]
    ratio = (_discounted_sum(observed, RATIO_DISCOUNT) + 0.5) / (
        _discounted_sum(np.where(np.isnan(observed), np.nan, past), RATIO_DISCOUNT) + 0.5
    )
    drift = np.diff(np.log1p(observed) - np.log1p(ratio[..., None] * past)).clip(-1, 1)
    weights = softmax(
        -DELAY_EVIDENCE * np.log(_discounted_sum(drift**2, DELAY_DISCOUNT) + 1e-3), axis=0
    )
    return np.asarray((weights[..., None] * ratio[..., None] * future).sum(axis=0))


def _due(cases: Floats, mean_delay: float) -> Floats:
    """Each week's deaths if every case died."""
    days = np.arange(cases.shape[-1])
    elapsed = (np.arange(0, len(days) + 1, WEEK) - days[:, None]).clip(0)
    share_by_week = np.diff(gammainc(DELAY_SHAPE, elapsed * DELAY_SHAPE / mean_delay))
    return np.asarray((np.nan_to_num(cases) @ share_by_week).clip(0))


def _discounted_sum(values: Floats, discount: float) -> Floats:
    return np.asarray(np.nan_to_num(values) @ discount ** np.arange(values.shape[-1])[::-1])
