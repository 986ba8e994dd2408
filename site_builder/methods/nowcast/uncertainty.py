"""How far a count may end from its point nowcast, judging by earlier errors and other regions."""

from dataclasses import dataclass

import numpy as np
from scipy.special import stdtrit

from site_builder.methods.nowcast import weighted
from site_builder.methods.nowcast.reporting_delay import Evidence, PointNowcast
from site_builder.model.series import Floats

# The outcomes stand at these quantiles, closer together in the tails.
_EDGES = (1 - np.cos(np.linspace(0, np.pi, 82))) / 2
OUTCOME_LEVELS = (_EDGES[1:] + _EDGES[:-1]) / 2
HEAVY_TAILS = stdtrit(3, OUTCOME_LEVELS)
# With this many errors, their own shape and the heavy tails count alike.
ERRORS_FOR_A_SHAPE = 30
# Below this count, chance outweighs a reporter's habits.
SMALL_COUNT = 60
# A region's own errors count against this many of the usual size.
USUAL_ERRORS = 6
# The point nowcast was fitted to the precedents, so new errors are larger than theirs.
WIDENING = 1.4
# With fewer, a fall cannot be told from a turn of the epidemic.
LEAST_REGIONS = 5
# The chance that a report is a fragment, where every precedent rose, and what it may lack in logs.
FRAGMENT_CHANCE = 0.05
SHORTFALLS = np.arange(1, 161) / 40
SHORTFALL_CHANCES = np.exp(-SHORTFALLS) / np.exp(-SHORTFALLS).sum()
DEGREES_OF_FREEDOM = 4


@dataclass(frozen=True, eq=False)
class Outcomes:
    """A row for each region: values of log(1 + count), and their relative chances."""

    logs: Floats
    chances: Floats

    def quantiles(self, levels: Floats) -> Floats:
        return weighted.row_quantiles(self.logs, self.chances, levels)


def outcomes_around(guess: Floats, final: Floats, weights: Floats) -> Outcomes:
    """Column 0 of each argument is the date to nowcast, and the others are its precedents."""
    errors = np.log1p(final) - np.log1p(guess)
    scale = scales(errors, guess, weights)
    logs = np.log1p(guess[:, :1]) + scale[:, :1] * _shape(errors / scale, weights)
    return Outcomes(logs, np.broadcast_to(np.diff(_EDGES), logs.shape))


def scales(errors: Floats, size: Floats, weights: Floats) -> Floats:
    """The mean absolute error to expect of each count, by its size and its region."""
    by_size = np.sqrt(1 + SMALL_COUNT / (size + 1))
    relative = np.abs(errors) / by_size
    told = weights.sum(axis=1, keepdims=True)
    own, usual = weighted.mean(relative, weights, axis=1), weighted.mean(relative, weights)
    blend = (told * own + USUAL_ERRORS * usual) / (told + USUAL_ERRORS)
    return np.asarray(by_size * blend + weighted.TINY)


def _shape(errors: Floats, weights: Floats) -> Floats:
    """Quantiles of the scaled errors, which are skewed where reports are now and then far short."""
    count = weighted.effective_size(weights)
    own = count / (count + ERRORS_FOR_A_SHAPE)
    shape = own * weighted.quantiles(errors, weights, OUTCOME_LEVELS) + (1 - own) * HEAVY_TAILS
    middle = shape[len(shape) // 2]
    return np.asarray(middle + WIDENING * (shape - middle))


def cross_checked(outcomes: Outcomes, evidence: Evidence, point: PointNowcast) -> Outcomes:
    """A report far below what its last week and the other regions suggest is likely to be short."""
    if np.isfinite(evidence.seen[:, 0]).sum() < LEAST_REGIONS:
        return outcomes
    # Where little has been seen, the guess already rests on the week before.
    seen = 1 - np.maximum(point.missing, 0)
    rose = weighted.mean((evidence.final > evidence.seen).astype(float), evidence.weights)
    logs = np.hstack([outcomes.logs, np.log1p(point.guess[:, :1]) + SHORTFALLS])
    chances = np.hstack([outcomes.chances, FRAGMENT_CHANCE * rose * seen * SHORTFALL_CHANCES])
    return Outcomes(logs, chances * np.nan_to_num(_fit(logs, evidence, point)) ** seen)


def _fit(logs: Floats, evidence: Evidence, point: PointNowcast) -> Floats:
    """A t density around the region's own level, moved by the change that the regions share."""
    level = np.log1p(point.expected)
    changes = np.log1p(np.hstack([point.guess[:, :1], evidence.final[:, 1:]])) - level
    telling = point.expected / (point.expected + SMALL_COUNT)
    shared = weighted.row_medians(changes.T, np.where(np.isfinite(changes), telling, 0).T).T
    scale = scales(changes - shared, point.expected, evidence.long_weights)
    surprise = (logs - (level + shared)[:, :1]) / scale[:, :1]
    return np.asarray((1 + surprise**2 / DEGREES_OF_FREEDOM) ** (-(DEGREES_OF_FREEDOM + 1) / 2))
