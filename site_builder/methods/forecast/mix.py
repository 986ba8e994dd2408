"""The models that carry a series' own growth forward: `growth`, `trend` and their `mix`."""

import functools
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from site_builder.methods.forecast.distribution import Predictive, SteadyGrowth
from site_builder.methods.forecast.history import (
    USUAL_ROUGHNESS,
    RecentCounts,
    discounted_mean,
    missed_share,
    weekly_totals,
)
from site_builder.methods.forecast.parameters import stored_fit
from site_builder.methods.forecast.registry import MIX
from site_builder.methods.rt.trend import project
from site_builder.model.series import WEEK, Floats

NEWEST_DAYS = 3
# Cases added to both sides of a ratio of a few days, so that small counts say little.
RATIO_PADDING = 5
# E|X|² / E[X²] for a normal X.
ABSOLUTE_TO_SQUARED = 2 / np.pi
LULL_WEEKS = 12
# The trend's spread where it has too few reports to give one, for the first week.
UNKNOWN_SD = 0.7
# Keeps the logarithm of a noiseless series' roughness finite.
LEAST_ROUGHNESS = 0.05
# An error in the last week also bends the growth, so it counts this many times.
NOWCAST_LEVERAGE = 1.3


@dataclass(frozen=True, eq=False)
class Predictors:
    """One entry a series, on the scale of log(1 + weekly total).

    Roughness is the mean absolute change in growth. That of the reports leaves out what
    Poisson noise explains.
    """

    level: Floats
    # The last three weekly changes, the newest first.
    changes: Floats
    # How much faster the newest days grew on the week before than the whole week did.
    newest_days: Floats
    # The level over its mean of the weeks read.
    height: Floats
    # The last week as reported over the same week as screened.
    set_aside: Floats
    # The same where it is negative, unless a correction or a silence at the end explains that.
    shortfall: Floats
    # From 0 to 1 as the weeks without any count go on.
    lull: Floats
    weekly_roughness: Floats
    daily_roughness: Floats
    report_roughness: Floats
    # The recent share of weeks for which zero or a token count was reported.
    missed_share: Floats


def predictors_of(history: RecentCounts) -> Predictors:
    totals = weekly_totals(history.daily)
    logs = np.log1p(totals)
    level, changes = logs[:, -1], np.nan_to_num(np.diff(logs)[:, :-4:-1])
    daily_logs = np.log1p(history.daily[:, -6 * WEEK :])
    set_aside = np.nan_to_num(np.log1p(history.reported[:, -1]) - level).clip(-1, 1)
    explained = (history.counts[:, -WEEK:] < 0).any(axis=1) | (history.silent_days > 0)
    return Predictors(
        level=level,
        changes=changes,
        newest_days=_newest_days(history.daily, changes[:, 0]),
        height=level - np.nanmean(logs, axis=1),
        set_aside=set_aside,
        shortfall=np.where(explained, 0, set_aside.clip(max=0)),
        lull=np.cumprod(totals[:, ::-1] == 0, axis=1)[:, :LULL_WEEKS].mean(axis=1),
        weekly_roughness=_roughness(np.diff(logs), discount=0.85),
        daily_roughness=_roughness(daily_logs[:, WEEK:] - daily_logs[:, :-WEEK], discount=0.95),
        report_roughness=_excess_roughness(history.reported, discount=0.6),
        missed_share=missed_share(history.reported, totals),
    )


def _newest_days(daily: Floats, weekly_change: Floats) -> Floats:
    newest = daily[:, -NEWEST_DAYS:].sum(axis=1) / np.exp(weekly_change)
    week_before = daily[:, -WEEK - NEWEST_DAYS : -WEEK].sum(axis=1)
    ratio = (newest + RATIO_PADDING) / (week_before + RATIO_PADDING)
    return np.asarray(np.log(ratio).clip(-0.5, 0.5))


def _roughness(growth: Floats, discount: float) -> Floats:
    return discounted_mean(np.abs(np.diff(growth)).clip(max=2), discount, USUAL_ROUGHNESS)


def _excess_roughness(totals: Floats, discount: float) -> Floats:
    poisson = totals / (totals + 1) ** 2
    explained = discounted_mean(poisson[:, 2:] + 4 * poisson[:, 1:-1] + poisson[:, :-2], discount)
    excess = _roughness(np.diff(np.log1p(totals)), discount) ** 2 - ABSOLUTE_TO_SQUARED * explained
    return np.asarray(np.sqrt(excess.clip(0)))


@dataclass(frozen=True)
class Tuning:
    # The roughness at which a series counts as half smooth, by week and by day.
    weekly_roughness: float
    daily_roughness: float
    # Triples weigh the last three weekly changes, the newest first.
    level_if_rough: Sequence[float]
    level_from_days: float
    slope_if_smooth: Sequence[float]
    slope_if_rough: Sequence[float]
    slope_from_days: float
    steepest_slope: float
    damping: float
    # The mix.
    trend_weight: float
    reversion: float
    # The weights of the terms of log(scale).
    first_week: Sequence[float]
    fourth_week: Sequence[float]
    # For deaths with known cases: in the first week and in the fourth.
    cases_weight: Sequence[float] = (0.0, 0.0)
    cases_narrowing: Sequence[float] = (1.0, 1.0)


@functools.cache
def tuning_for(target: Literal["cases", "deaths"], left_out: int | None) -> Tuning:
    stored = stored_fit(MIX, left_out)[target]
    return Tuning(**stored)


@dataclass(frozen=True, eq=False)
class GrowthEvidence:
    """All that the models know of each series. The centres that the `trend` projects, and those
    `from_cases` for deaths, are NaN where there are none."""

    predictors: Predictors
    steady: SteadyGrowth
    log_sd: Floats
    leads: Floats
    trend: Floats
    trend_sd: Floats
    from_cases: Floats


def evidence_of(history: RecentCounts, weeks: int) -> GrowthEvidence:
    projection = project(history.screened, weeks)
    weights = projection.weights[..., None]
    mean = (weights * projection.mean).sum(axis=1)
    variance = (weights * (projection.variance + (projection.mean - mean[:, None]) ** 2)).sum(
        axis=1
    )
    leads = history.leads(weeks)
    sd = np.where(np.isnan(variance), UNKNOWN_SD * np.sqrt(leads), np.sqrt(variance))
    # The trend projects log(total + ½).
    trend = np.log(np.exp(mean.clip(max=100)) + 0.5)
    predictors, steady = predictors_of(history), history.steady_growth(weeks)
    from_cases = np.full(leads.shape, np.nan)
    return GrowthEvidence(predictors, steady, history.log_sd, leads, trend, sd, from_cases)


def predictives(evidence: GrowthEvidence, tuning: Tuning) -> dict[str, Predictive]:
    """The three models differ in their centres, and share one formula for the spread."""
    predictors = evidence.predictors
    growth = _damped_growth(predictors, evidence.leads, tuning)
    trend = np.where(np.isnan(evidence.trend), growth, evidence.trend)
    # Days that screening filled in tend to stay empty, and waves recede.
    mix = (
        growth
        + tuning.trend_weight * (trend - growth).clip(-1, 1)
        + predictors.shortfall[:, None]
        - tuning.reversion * predictors.height[:, None] * evidence.leads.clip(max=4)
    )
    scale = _scale(evidence, np.abs(trend - growth)[:, 0], tuning)
    scale = np.hypot(scale, NOWCAST_LEVERAGE * evidence.log_sd[:, None])
    return {
        MIX: _following_cases(_steadied(mix, scale, evidence), evidence, tuning),
        "trend": _steadied(trend, scale, evidence),
        "growth": _steadied(growth, scale, evidence),
    }


def _steadied(centre: Floats, scale: Floats, evidence: GrowthEvidence) -> Predictive:
    return Predictive(*evidence.steady.applied(centre, scale), evidence.predictors.missed_share)


def _following_cases(own: Predictive, evidence: GrowthEvidence, tuning: Tuning) -> Predictive:
    """Deaths move towards what the cases predict, and become more certain by it."""
    weight, narrowing = (
        np.interp(np.log(evidence.leads), np.log([1, 4]), pair)
        for pair in (tuning.cases_weight, tuning.cases_narrowing)
    )
    pull = (evidence.from_cases - own.centre).clip(-1, 1)
    scale = np.where(np.isnan(pull), own.scale, narrowing * own.scale)
    return Predictive(own.centre + weight * np.nan_to_num(pull), scale, own.missed)


def _damped_growth(predictors: Predictors, leads: Floats, tuning: Tuning) -> Floats:
    """level + slope (1 + φ + φ² + …). A smooth series is taken at its newest word, and a rough
    one is averaged over more weeks."""
    smooth = 1 / (1 + (predictors.weekly_roughness / tuning.weekly_roughness) ** 2)
    days = predictors.newest_days / (1 + (predictors.daily_roughness / tuning.daily_roughness) ** 2)
    level = (
        predictors.level
        + (1 - smooth) * (predictors.changes @ tuning.level_if_rough)
        + tuning.level_from_days * days
    )
    slope = (
        smooth * (predictors.changes @ tuning.slope_if_smooth)
        + (1 - smooth) * (predictors.changes @ tuning.slope_if_rough)
        + tuning.slope_from_days * days
    )
    slope = tuning.steepest_slope * np.tanh(slope / tuning.steepest_slope)
    steps = (1 - tuning.damping**leads) / (1 - tuning.damping)
    return np.asarray(level[:, None] + slope[:, None] * steps)


def _scale(evidence: GrowthEvidence, disagreement: Floats, tuning: Tuning) -> Floats:
    """It grows as a power of the lead, through its values for the first and the fourth week."""
    predictors = evidence.predictors
    terms = np.column_stack(
        [
            np.ones_like(disagreement),
            np.log(predictors.report_roughness + LEAST_ROUGHNESS),
            np.log(evidence.trend_sd[:, 0]),
            np.abs(predictors.set_aside),
            disagreement.clip(max=1),
            np.abs(predictors.changes[:, 0]).clip(max=1),
            predictors.lull,
        ]
    )
    first, fourth = terms @ tuning.first_week, terms @ tuning.fourth_week
    power = ((fourth - first) / np.log(4)).clip(0)
    return np.asarray(np.exp(first)[:, None] * evidence.leads ** power[:, None])
