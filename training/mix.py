"""Fits the constants of `growth`, `trend` and their `mix` to random past cut-offs."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import asdict, dataclass, replace
from datetime import date
from itertools import compress
from typing import Any

import numpy as np
from scipy.optimize import minimize

from site_builder.methods.forecast.deaths import CASE_DAYS_READ, Pair, death_evidence
from site_builder.methods.forecast.distribution import Predictive, ceiling
from site_builder.methods.forecast.history import WEEKS_READ, history_of
from site_builder.methods.forecast.mix import GrowthEvidence, Tuning, evidence_of, predictives
from site_builder.methods.forecast.registry import MAX_WEEKS, MIX
from site_builder.methods.forecast.scores import interval_score, no_change, weeks_around
from site_builder.model.series import DAY, WEEK, Dates, Floats, Series
from training.inputs import (
    InputFiles,
    Stream,
    german_districts,
    german_states,
    germany_by_publication,
    jhu_countries,
    rki_streams,
    who_streams,
)
from training.learned import clear_of

# What the fit gives to each horizon, and to `growth` as a model of its own beside the mix.
HORIZON_WEIGHTS = np.array([0.4, 0.275, 0.175, 0.15])
MODEL_WEIGHTS = {MIX: 1.0, "growth": 0.25}
STEP, MOST_TRIES = 1e-5, 40
# Every fit begins here and not at another fit, which may have seen the season left out.
FIRST_GUESS = Tuning(
    weekly_roughness=0.5,
    daily_roughness=0.5,
    level_if_rough=(-0.25, -0.25, -0.25),
    level_from_days=0.5,
    slope_if_smooth=(0.75, 0.25, 0),
    slope_if_rough=(0, 0.5, 0.5),
    slope_from_days=0.5,
    steepest_slope=0.5,
    damping=0.5,
    trend_weight=0.5,
    reversion=0,
    first_week=(-0.5, 0, 0.5, 1, 0.5, 0, -1),
    fourth_week=(0, 0, 0.5, 0.5, 0.5, 0, -1),
    cases_weight=(0.5, 0.5),
    cases_narrowing=(1, 1),
)


@dataclass(frozen=True, eq=False)
class Sample:
    """Cut-offs of one kind of series: what was known on those `days`, and what followed."""

    days: Dates
    evidence: GrowthEvidence
    observed: Floats
    highest: Floats
    baseline_scores: Floats

    def weights(self, left_out: int | None) -> Floats:
        kept = clear_of(self.days, left_out)
        return np.outer(kept, HORIZON_WEIGHTS / self.baseline_scores[kept].mean(axis=0))

    def scores(self, predictive: Predictive) -> Floats:
        logs = np.log1p(np.minimum(predictive.quantiles(), self.highest))
        return interval_score(logs, self.observed)

    def loss_and_gradient(self, weights: Floats, tuning: Tuning, nudged: list[Tuning]) -> Floats:
        """The chain rule spares the quantiles, which are dear, for each nudged constant."""
        here, *moved = (predictives(self.evidence, each) for each in (tuning, *nudged))
        total = np.zeros(1 + len(nudged))
        for model, share in MODEL_WEIGHTS.items():
            scores = self.scores(here[model])
            total[0] += share * (weights * scores).sum()
            for part in ("centre", "scale"):
                values = getattr(here[model], part)
                stepped = self.scores(replace(here[model], **{part: values + STEP}))
                slope = share * weights * (stepped - scores) / STEP**2
                total[1:] += [np.vdot(slope, getattr(each[model], part) - values) for each in moved]
        return total


def case_samples(files: InputFiles) -> list[Sample]:
    def weekly(streams: Iterable[Stream]) -> list[Pair]:
        return [(None, replace(one, holidays=None)) for each in streams for one in each.series]

    jhu: list[Pair] = [(None, cases) for cases, _ in jhu_countries(files) if cases]
    districts: list[Pair] = [(None, one) for one in german_districts(files)]
    who = weekly(each for each in who_streams(files) if each.name == "WHO cases")
    plan = [(jhu, 4000, 100), (jhu, 1000, 0), (districts, 800, 0)]
    plan += [(who, 1500, 0), (weekly(rki_streams(files)), 800, 0)]
    return [sample_of(*each) for each in plan]


def death_samples(files: InputFiles) -> list[Sample]:
    germany: list[Pair] = [germany_by_publication(files)]
    plan = [(jhu_countries(files), 2000, 10), (germany, 400, 0), (german_states(files), 1000, 0)]
    plan += [([(None, own) for _, own in pairs], size // 2, n) for pairs, size, n in plan]
    return [sample_of(*each, deaths=True) for each in plan]


def fit_mix(samples: Sequence[Sample], left_out: int | None) -> Tuning:
    """Minimises the interval score of log(1 + count), relative to the baseline's in each sample."""
    fields = asdict(FIRST_GUESS)
    edges = np.cumsum([np.size(value) for value in fields.values()])[:-1]
    weighted = [(each, each.weights(left_out)) for each in samples]
    forecasts = sum(np.count_nonzero(weights[:, 0]) for _, weights in weighted)

    def tuning(vector: Floats) -> Tuning:
        parts = zip(fields, np.split(vector, edges), strict=True)
        values: dict[str, Any] = {k: v.tolist() if len(v) > 1 else v.item() for k, v in parts}
        return Tuning(**values)

    def objective(vector: Floats) -> tuple[float, Floats]:
        here, nudged = tuning(vector), [tuning(row) for row in vector + STEP * np.eye(len(vector))]
        total = np.sum([each.loss_and_gradient(w, here, nudged) for each, w in weighted], axis=0)
        return total[0] / forecasts, total[1:] / forecasts

    first = np.hstack(list(fields.values()))
    limits = {"weekly_roughness": (0.1, 2), "daily_roughness": (0.1, 2), "damping": (0.1, 0.95)}
    limits["steepest_slope"] = (0.1, 2)
    bounds = [limits.get(k, (-2, 2)) for k, v in fields.items() for _ in range(np.size(v))]
    options: Any = {"maxfun": MOST_TRIES}
    best = minimize(objective, first, jac=True, method="L-BFGS-B", bounds=bounds, options=options)
    return tuning(best.x.round(2))


def sample_of(pairs: Sequence[Pair], size: int, fewest: int, deaths: bool = False) -> Sample:
    """`size` random cut-offs after a week of at least `fewest`."""
    cuts = list(_random_cuts(pairs, size, fewest))
    recent = [own.until(day).since(day - (CASE_DAYS_READ - 1) * DAY) for (_, own), day in cuts]
    reasons, history = history_of(recent).usable()
    cuts = list(compress(cuts, np.logical_not(reasons)))
    if deaths:
        known = [(cases, own.until(day)) for (cases, own), day in cuts]
        evidence = death_evidence(known, history, MAX_WEEKS, FIRST_GUESS)
    else:
        evidence = evidence_of(history, MAX_WEEKS)
    observed = np.log1p([_ahead(own, day) for (_, own), day in cuts])
    baseline = interval_score(np.log1p(no_change(history.reported, MAX_WEEKS)), observed)
    days = np.array([day for _, day in cuts], "datetime64[D]")
    highest = ceiling(history.recent_peak, MAX_WEEKS)[..., None]
    return Sample(days, evidence, observed, highest, baseline)


def _ahead(series: Series, day: date) -> Floats:
    return weeks_around(series, [day])[0, WEEKS_READ:]


def _random_cuts(pairs: Sequence[Pair], size: int, fewest: int) -> Iterator[tuple[Pair, date]]:
    """Days with a report, `fewest` in their week, and four known weeks after them."""
    rng, found = np.random.default_rng(size), 0
    while found < size:
        _, series = pair = pairs[int(rng.integers(len(pairs)))]
        index = int(rng.integers(len(series.counts)))
        day, week = series.start + index * DAY, series.counts[index + 1 - WEEK : index + 1]
        if index < 8 * WEEK or np.isnan(week[-1]) or np.nansum(week) < fewest:
            continue
        if np.isfinite(_ahead(series, day)).all():
            found += 1
            yield pair, day
