"""A place's growth rate by week, from its signals and its neighbours.

Two accounts compete. *Alone*, the signals follow the place's own epidemic. *Together*, they are the
neighbours' mean plus a departure from it, and each of the two is smoothed by itself. The weeks so
far decide between them, and between calmer and wilder versions of each.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from site_builder.methods.rt.joint import smoother
from site_builder.methods.rt.joint.neighbours import Reference
from site_builder.methods.rt.joint.parameters import Dynamics, JointParameters
from site_builder.methods.rt.joint.smoother import UNOBSERVED, Filtered, Observations
from site_builder.methods.rt.joint.weeks import Weeks, remembered
from site_builder.model.series import WEEK, Floats, Integers

# A version's factors on the amplitude, the time scale, the drift and the noise; and its prior.
WHOLE_VERSIONS = np.array(
    [
        [0.45, 1.5, 0.3, 0.6, 0.25],
        [1, 1, 1, 1, 0.45],
        [2.2, 0.9, 1.5, 1, 0.15],
        [0.8, 1.2, 2, 4, 0.15],
    ]
)
DEPARTURE_VERSIONS = np.array(
    [
        [0.15, 3, 0.4, 2, 0.2],
        [0.5, 1, 0.5, 0.7, 0.3],
        [1.2, 1, 1, 1, 0.35],
        [2, 1, 2, 4, 0.15],
    ]
)
PRIOR_TOGETHER = 0.5
# Without a neighbour's report, their change fades by this factor, and has this sd.
UNSEEN_KEPT, UNSEEN_SD = 0.8, 0.15
# A signal's say is that in the last few weeks: each keeps this share of the one before.
INFLUENCE_KEPT = 0.6

ALONE = slice(len(WHOLE_VERSIONS))
DEPARTURE = slice(ALONE.stop, ALONE.stop + len(DEPARTURE_VERSIONS))
NEIGHBOURS, EITHER = slice(DEPARTURE.stop, None), slice(DEPARTURE.stop)


@dataclass(frozen=True, eq=False)
class Inputs:
    """The weeks of all series with their `noise`, their `reference`, and their `delays` in days."""

    weeks: Weeks
    noise: Floats
    reference: Reference
    delays: Integers


@dataclass(frozen=True, eq=False)
class Growth:
    """By week and place. Row 0 is the middle of the week of infections that ends on `first_ends`.

    `then` has the growth per week, its slope and its variance as known in each week, and `now` in
    the light of all weeks. The `weights` (week, signal, place) leave the neighbours' share to 1.
    """

    first_ends: Integers
    then: Floats
    now: Floats
    weights: Floats


def growth_of(
    columns: Integers, inputs: Inputs, parameters: JointParameters, hindsight: bool = True
) -> Growth:
    """`columns` (signal, place) names each place's series, the main one first.

    Without `hindsight`, which takes half the time, `now` is `then`.
    """
    first_ends, seen, has_neighbours = _observations(columns, inputs, parameters)
    found = smoother.filtered(seen, _models(parameters))
    priors = np.concatenate(
        [WHOLE_VERSIONS[:, -1], DEPARTURE_VERSIONS[:, -1], WHOLE_VERSIONS[:, -1]]
    )
    prior = priors[:, None] * np.ones(columns.shape[1])
    prior[DEPARTURE] *= PRIOR_TOGETHER * has_neighbours
    prior[ALONE] *= 1 - PRIOR_TOGETHER * has_neighbours
    own, theirs = (
        smoother.model_weights(found.evidence[:, each], prior[each], parameters.switching)
        for each in (EITHER, NEIGHBOURS)
    )
    now = then = _combined((found.growth, found.slope, found.variance), own[0], theirs[0])
    if hindsight:
        now = _combined(smoother.smoothed(found), own[1], theirs[1])
    return Growth(first_ends, then, now, _weights(found, own[1], theirs[1]))


def _models(parameters: JointParameters) -> list[Dynamics]:
    def versions(of: Dynamics, factors: Floats) -> list[Dynamics]:
        return [
            replace(
                of,
                amplitude=a * of.amplitude,
                weeks=w * of.weeks,
                drift=d * of.drift,
                noise=n * of.noise,
            )
            for a, w, d, n, _ in factors
        ]

    whole = versions(parameters.whole, WHOLE_VERSIONS)
    return [*whole, *versions(parameters.departure, DEPARTURE_VERSIONS), *whole]


def _observations(
    columns: Integers, inputs: Inputs, parameters: JointParameters
) -> tuple[Integers, Observations, Floats]:
    """The main signals' first weeks, what each model observes, and which places have neighbours."""
    weeks, reference = inputs.weeks, inputs.reference
    # In time of infection, a signal lies whole weeks `later` than the main one, and a bit `ahead`.
    ends = (weeks.first_ends - inputs.delays)[columns]
    later = np.rint((ends - ends[0]) / WEEK).astype(int)
    ahead = (ends - ends[0]) / WEEK - later
    # One more week at each end, between which the outermost days lie.
    first = int(np.isfinite(weeks.log[:, columns.ravel()]).any(axis=1).argmax()) + later.min() - 1
    rows = np.arange(first, len(weeks.log) + later.max() + 2)[:, None, None] - later
    inside, rows = (rows >= 0) & (rows < len(weeks.log)), rows.clip(0, len(weeks.log) - 1)

    def aligned(values: Floats) -> Floats:
        return np.where(inside, values[rows, columns], np.nan)

    log, changes = aligned(weeks.log), aligned(reference.changes)
    rough, known = aligned(inputs.noise - weeks.chance), aligned(weeks.chance + weeks.doubt)
    mean_log, unseen = _chained(changes), np.isnan(changes)
    # A signal that no neighbour has is set against the main one's reference, which counts once.
    unshared = unseen.all(axis=0) | (unseen & ~unseen[:, :1])
    theirs = aligned(reference.own)
    theirs = np.nan_to_num(np.where(unshared, theirs[:, :1], theirs), nan=UNSEEN_SD**2)
    their_log = np.where(unshared | (unseen & np.isnan(log)), np.nan, mean_log)
    common = np.full(log.shape, parameters.common_noise**2)
    # What is observed, the part of its variance that a model scales, and the rest.
    accounts = (
        (ALONE, log, rough, known),
        (DEPARTURE, log - mean_log, rough, known - aligned(weeks.shared) * ~unseen + theirs),
        (NEIGHBOURS, their_log, common, theirs + np.nan_to_num(aligned(reference.shared))),
    )
    factors = np.array([each.noise for each in _models(parameters)])[:, None]
    values, variance = np.empty((2, *log.shape[:2], len(factors), log.shape[2]))
    for models, value, scaled, rest in accounts:
        values[:, :, models] = np.nan_to_num(value)[:, :, None]
        variance[:, :, models] = factors[models] * np.nan_to_num(scaled)[:, :, None]
        variance[:, :, models] += np.where(np.isnan(value), UNOBSERVED, rest)[:, :, None]
    seen = Observations(values, variance, ahead, inside & weeks.restarts[rows, columns])
    return ends[0] + WEEK * first, seen, np.where(unseen[:, 0].all(axis=0), 0.0, 1.0)


def _chained(changes: Floats) -> Floats:
    """The neighbours' log level, from changes among those who reported in both weeks."""
    filled, last = changes.copy(), np.zeros(changes.shape[2])
    for week in filled:
        last = np.where(np.isnan(week[0]), UNSEEN_KEPT * last, week[0])
        np.copyto(week, last, where=np.isnan(week))
    return np.asarray(filled.cumsum(axis=0))


def _combined(by_model: Sequence[Floats], own: Floats, theirs: Floats) -> Floats:
    moments = np.array(by_model)
    moments[:, :, DEPARTURE] += _mixed(moments[:, :, NEIGHBOURS], theirs)[:, :, None]
    return _mixed(moments[:, :, EITHER], own)


def _mixed(moments: Floats, weights: Floats) -> Floats:
    """The mean, slope and variance of a mixture of models."""
    mixed = (moments * weights).sum(axis=2)
    mixed[2] += ((moments[0] - mixed[0, :, None]) ** 2 * weights).sum(axis=1)
    return np.asarray(mixed)


def _weights(found: Filtered, own: Floats, theirs: Floats) -> Floats:
    """The neighbours' weeks enter once as they are, and are taken off once in the departure."""
    influence = remembered(np.maximum(found.influence, 0), INFLUENCE_KEPT)
    signals = (influence[:, :, EITHER] * own[:, None]).sum(axis=2)
    whole = (influence[:, :, NEIGHBOURS].sum(axis=1) * theirs).sum(axis=1, keepdims=True)
    left = np.maximum(whole - influence[:, :, DEPARTURE].sum(axis=1), 0)
    borrowed = (left * own[:, DEPARTURE]).sum(axis=1)
    total = signals.sum(axis=1) + borrowed + np.finfo(float).tiny
    return np.asarray(signals / total[:, None])
