"""The ITWW forecast: each small area's renewal equation, run forward from its posterior R."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date

import numpy as np
from scipy.special import gammaincinv

from site_builder.methods.forecast.distribution import ceiling, within_possible
from site_builder.methods.forecast.history import days_up_to, history_of, weekly_totals
from site_builder.methods.forecast.registry import ITWW
from site_builder.methods.rt.core import infectiousness
from site_builder.methods.rt.run import POOLED_REGION, MethodChoices, run_method
from site_builder.model.results import QUANTILE_LEVELS, Forecast, Reason
from site_builder.model.series import DAY, WEEK, Floats, Integers, Series

DRAWS = 400
# Fewer draws for very many areas, to bound the memory.
MOST_CELLS, FEWEST_DRAWS = 400_000, 100
SEED = 2021
FEWEST_CASES = 10

# The place in which each area lies, such as a district's state. An area may have none.
Parents = Mapping[str, str]


@dataclass(frozen=True, eq=False)
class Posterior:
    """What is known of the areas on `day`: a gamma law for each R, and their last days' cases."""

    day: date
    regions: list[str]
    shape: Floats
    rate: Floats
    import_share: float
    recent: Floats


@dataclass(frozen=True, eq=False)
class Paths:
    """Simulated cases: `weekly` by draw, area and week; `daily` by draw and day for all areas."""

    weekly: Floats
    daily: Floats


@dataclass(frozen=True, eq=False)
class AreaForecasts:
    """`parents` holds the sum of the areas that lie in each."""

    areas: list[Forecast | Reason]
    parents: dict[str, Forecast]
    country: Forecast | Reason


def forecast_areas(
    series: Sequence[Series], options: MethodChoices, weeks: int = 4, parents: Parents | None = None
) -> AreaForecasts:
    """Forecasts from the latest date of any area. The sums leave out an area that has a Reason."""
    reasons, posterior = posterior_of(series, options)
    if isinstance(posterior, Reason):
        return AreaForecasts([reason or posterior for reason in reasons], {}, posterior)
    weekly = simulate(posterior, options.generation_interval, weeks, parents).weekly
    included = [one for one, reason in zip(series, reasons, strict=True) if not reason]

    def forecast(region: str, rows: Sequence[int]) -> Forecast:
        people = [included[row].population or 0 for row in rows]
        together = replace(included[0], population=sum(people) if all(people) else None)
        quantiles = within_possible(quantiles_of(weekly[:, rows].sum(axis=1)), together)
        return Forecast(region, posterior.day, quantiles, ITWW, together.signal.kind)

    within: dict[str, list[int]] = {}
    for row, region in enumerate(posterior.regions):
        if parents and region in parents:
            within.setdefault(parents[region], []).append(row)
    areas = (forecast(region, [row]) for row, region in enumerate(posterior.regions))
    return AreaForecasts(
        [reason or next(areas) for reason in reasons],
        {parent: forecast(parent, rows) for parent, rows in within.items()},
        forecast(POOLED_REGION, list(range(len(included)))),
    )


def quantiles_of(draws: Floats) -> Floats:
    return np.asarray(np.quantile(draws, QUANTILE_LEVELS, axis=0).T.round())


def posterior_of(
    series: Sequence[Series], options: MethodChoices
) -> tuple[list[Reason], Posterior | Reason]:
    """Why each area is left out, if so, and the posterior of the others on the last day."""
    if not any(one.counts.size for one in series):
        return [Reason.NO_REPORT] * len(series), Reason.NO_REPORT
    day = max(one.end for one in series if one.counts.size)
    days = _infectious_days(options.generation_interval)
    recent = [days_up_to(one, day, days + (options.window or WEEK)) for one in series]
    curves = run_method("districts", recent, options)[: len(series)]
    reasons = [Reason(curve.reasons[-1]) for curve in curves]
    rows = [row for row, reason in enumerate(reasons) if not reason]
    if not rows:
        return reasons, max(reasons, key=reasons.count)
    shape, rate, share = (
        np.array([curves[row].extras[name][-1] for row in rows])
        for name in ("shape", "rate", "import_share")
    )
    counts = _without_weekdays(np.array([recent[row].counts[-days:] for row in rows]))
    regions = [series[row].region for row in rows]
    return reasons, Posterior(day, regions, shape, rate, float(share[0]), counts)


def lone_posterior(series: Series, generation_interval: Floats) -> Posterior | Reason:
    """A region as a single area: Gamma(ΣI, ΣΛ) over its last week, and no imports."""
    (reason,), history = history_of([series]).usable()
    if reason:
        return reason
    days = _infectious_days(generation_interval) + WEEK
    recent = _without_weekdays(np.pad(np.nan_to_num(history.daily), ((0, 0), (days, 0)))[:, -days:])
    cases, exposure = (
        values[:, -WEEK:].sum(axis=1)
        for values in (recent, infectiousness(recent, generation_interval))
    )
    if min(cases[0], exposure[0]) < FEWEST_CASES:
        return Reason.TOO_FEW_CASES
    day = series.end - int(history.silent_days[0]) * DAY
    return Posterior(day, [series.region], cases, exposure, 0, recent)


def _infectious_days(generation_interval: Floats) -> int:
    """The profile's length in whole weeks, and at least the two that show growth."""
    return WEEK * max(math.ceil(len(generation_interval) / WEEK), 2)


def _without_weekdays(counts: Floats) -> Floats:
    """Each area's weekly totals, shared among the days along the growth of all areas.

    Raw days would make the forecast depend on the weekday on which it starts.
    """
    totals = np.nan_to_num(weekly_totals(counts))
    before, last = totals[:, -2:].sum(axis=0) + 1
    shares = (last / before) ** (np.arange(WEEK) / WEEK)
    return np.asarray(np.kron(totals, shares / shares.sum()))


def simulate(
    posterior: Posterior, generation_interval: Floats, weeks: int, parents: Parents | None = None
) -> Paths:
    """I_c(t) ~ Poisson(R_c Φ̃_c(t)), with R_c fixed along each path."""
    rng, areas = np.random.default_rng(SEED), len(posterior.regions)
    draws = min(DRAWS, max(MOST_CELLS // areas, FEWEST_DRAWS))
    levels = _shared_levels(posterior.regions, parents or {}, draws, rng)
    r = gammaincinv(posterior.shape, levels) / posterior.rate
    last_week = posterior.recent[:, -WEEK:].sum(axis=1)
    # An outbreak's R of 20, held for weeks, would infect more people than there are.
    highest = ceiling(np.maximum(last_week, last_week.mean()), weeks) / WEEK
    # Day t is kept in slot t modulo the profile's length.
    lags = len(generation_interval)
    past = np.repeat(posterior.recent[:, -lags:].T[:, None], draws, axis=1)
    weekly, daily = np.zeros((weeks, draws, areas)), np.empty((draws, weeks * WEEK))
    for day in range(weeks * WEEK):
        own = np.tensordot(np.roll(generation_interval[::-1], day), past, axes=1)
        others = (own.sum(axis=1, keepdims=True) - own).clip(0) / max(areas - 1, 1)
        exposure = own + posterior.import_share * (others - own)
        cases = past[day % lags] = rng.poisson(np.minimum(r * exposure, highest[:, day // WEEK]))
        weekly[day // WEEK] += cases
        daily[:, day] = cases.sum(axis=1)
    return Paths(np.moveaxis(weekly, 0, -1), daily)


def _shared_levels(
    regions: Sequence[str], parents: Parents, draws: int, rng: np.random.Generator
) -> Floats:
    """The copula: in each draw, the areas of one parent take the same quantile of their R.

    Each parent runs through an even grid of levels in an order of its own, which needs fewer
    draws than independent uniforms.
    """
    keys = [parents.get(region, f"area {row}") for row, region in enumerate(regions)]
    groups: Integers = np.unique(keys, return_inverse=True)[1]
    grid = np.tile((np.arange(draws)[:, None] + 0.5) / draws, groups.max() + 1)
    return rng.permuted(grid, axis=0)[:, groups]
