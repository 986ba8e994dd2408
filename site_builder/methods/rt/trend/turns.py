"""Weighs the evidence for a sudden change of R, which weekly sums would draw as a slope."""

from dataclasses import dataclass

import numpy as np

from site_builder.methods.rt.trend.turn_models import NOISES, WindowModel, window_models
from site_builder.model.series import Floats, Integers

# As the chance of a turn rises from the first to the second, a window replaces the weekly model.
TAKEOVER = (0.3, 0.55)
# Days that scatter more than this, in logs, hide any turn.
MOST_NOISE = 0.3
# So many windows at a time stay in the processor's cache.
PASS_WINDOWS = 600


@dataclass(frozen=True, eq=False)
class Turns:
    """The windows that may hold a turn, their weights, and the mean and mean square of each day's
    growth over a generation."""

    windows: Integers
    weight: Floats
    mean: Floats
    square: Floats


def turns(log_counts: Floats, generation_interval: Floats) -> Turns:
    """`log_counts` has a row for each window."""
    models, centred = (
        window_models(generation_interval),
        log_counts - log_counts.mean(axis=1, keepdims=True),
    )
    noise = _evidence(models[0], centred @ models[0].basis).argmax(axis=1)
    telling = np.argsort(noise, kind="stable")[: np.count_nonzero(NOISES[noise] <= MOST_NOISE)]
    passes = np.array_split(telling, len(telling) // PASS_WINDOWS + 1)
    found = [_weighed(models, centred[windows], windows) for windows in passes]
    return Turns(*(np.concatenate(each) for each in zip(*found, strict=True)))


def _evidence(model: WindowModel, rotated: Floats) -> Floats:
    """The log-likelihood without a turn, by window and noise."""
    return np.asarray(model.log_scale - rotated**2 @ model.precisions.T / 2)


class _WindowFit:
    """One model in many windows, each with the noise that suits it best."""

    def __init__(self, model: WindowModel, centred: Floats) -> None:
        rotated = centred @ model.basis
        evidence = _evidence(model, rotated)
        self.model, self.noise, self.evidence = model, evidence.argmax(axis=1), evidence.max(axis=1)
        self.pull = rotated * model.precisions[self.noise]
        score = self.pull @ model.marks.T
        self.size = score * model.size_variance[self.noise]
        self.odds = model.prior_odds[self.noise] * np.exp(np.minimum(score * self.size / 2, 600))

    def moments(self, windows: Integers) -> Floats:
        model, noises, odds = self.model, self.noise[windows], self.odds[windows]
        shares, size = odds / (1 + odds.sum(axis=1, keepdims=True)), self.size[windows]
        sizes, squares = shares * size, shares * (size**2 + model.size_variance[noises])
        smooth = self.pull[windows] @ model.with_growth
        shift, spread = np.empty_like(smooth), model.growth_variance[noises]
        for noise in set(noises.tolist()):
            rows = noises == noise
            shift[rows] = sizes[rows] @ model.missed[noise]
            spread[rows] += squares[rows] @ model.missed_squares[noise]
        return np.array([smooth + shift, smooth * (smooth + 2 * shift) + spread])


def _weighed(
    models: list[WindowModel], centred: Floats, windows: Integers
) -> tuple[Integers, Floats, Floats, Floats]:
    fits = [_WindowFit(model, centred) for model in models]
    without = np.array([fit.evidence for fit in fits])
    either = without + np.log1p([fit.odds.sum(axis=1) for fit in fits])
    total = np.logaddexp.reduce(either)
    chance = 1 - np.exp(without - total).sum(axis=0)
    found = np.flatnonzero(chance > TAKEOVER[0])
    weights = np.exp(either - total)[:, None, found, None]
    mean, square = (weights * [fit.moments(found) for fit in fits]).sum(axis=0)
    return windows[found], np.interp(chance[found], TAKEOVER, (0, 1)), mean, square
