"""A Kalman smoother for one growth rate that several signals follow, each at a level of its own.

The state is (g, g′, a log level for each signal), and time is in weeks. Axes run (week, …, model,
place), so that one step serves all models and places.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from site_builder.methods.rt.joint.parameters import Dynamics
from site_builder.model.series import Flags, Floats

# The variance of a level that nothing is known of, and that of a week without a report.
DIFFUSE, UNOBSERVED = 1e4, 1e14
TAIL_DEGREES = 4
FIRST_LEVEL = 2


@dataclass(frozen=True, eq=False)
class Observations:
    """`log` and `variance` are by week, signal, model and place; a missing week is UNOBSERVED.

    A signal's weeks lie `ahead` of the state's by a fraction of a week (signal, place). Where it
    `restarts` (week, signal, place), its level has nothing to do with that before.
    """

    log: Floats
    variance: Floats
    ahead: Floats
    restarts: Flags


@dataclass(frozen=True, eq=False)
class Filtered:
    """By week, model and place: g and g′ as known then, and how well the model foresaw the week.

    `influence` is how far each signal's newest log value moves g. The rest is for `smoothed`.
    """

    growth: Floats
    slope: Floats
    variance: Floats
    evidence: Floats
    influence: Floats
    predicted: Floats
    predicted_covariance: Floats
    gains: Floats
    errors: Floats
    precisions: Floats
    moves: Floats
    ahead: Floats


def filtered(seen: Observations, models: Sequence[Dynamics]) -> Filtered:
    weeks, signals, *shape = seen.log.shape
    size, levels = FIRST_LEVEL + signals, np.arange(signals) + FIRST_LEVEL
    moves, shocks, first = (
        np.array(each) for each in zip(*(_one_week(one, signals) for one in models), strict=True)
    )
    both_sides, shocks = _on_both_sides(moves), shocks.transpose(1, 2, 0)[..., None]
    mean = np.zeros((size, *shape))
    covariance = first.transpose(1, 2, 0)[..., None] + np.zeros(shape)
    predicted, rows = np.empty((weeks, 2, *shape)), np.empty((weeks, 2, size, *shape))
    gains = np.empty((weeks, signals, size, *shape))
    errors, precisions, influence = np.empty((3, weeks, signals, *shape))
    growth, slope, variance = np.empty((3, weeks, *shape))
    for week in range(weeks):
        mean, covariance = _times(moves, mean), _times(both_sides, covariance) + shocks
        if seen.restarts[week].any():
            covariance[levels, levels] += DIFFUSE * seen.restarts[week, :, None]
        predicted[week], rows[week] = mean[:2], covariance[:2]
        noise = _discounting_the_odd_one(seen, week, mean, covariance)
        for signal, ahead in enumerate(seen.ahead):
            shared = _observed(covariance, signal, ahead)
            precisions[week, signal] = 1 / (_observed(shared, signal, ahead) + noise[signal])
            errors[week, signal] = seen.log[week, signal] - _observed(mean, signal, ahead)
            gains[week, signal] = gain = shared * precisions[week, signal]
            mean += gain * errors[week, signal]
            covariance -= gain[:, None] * shared
        growth[week], slope[week], variance[week] = mean[0], mean[1], covariance[0, 0]
        for signal, ahead in enumerate(seen.ahead):
            influence[week, signal] = _observed(covariance[0], signal, ahead) / noise[signal]
    student = np.log(precisions) - (TAIL_DEGREES + 1) * np.log1p(
        errors**2 * precisions / TAIL_DEGREES
    )
    evidence = np.where(precisions > 10 / DIFFUSE, student / 2, 0).sum(axis=1)
    steps = predicted, rows, gains, errors, precisions, moves, seen.ahead
    return Filtered(growth, slope, variance, evidence, influence, *steps)


def smoothed(found: Filtered) -> tuple[Floats, Floats, Floats]:
    """g, g′ and the variance of g in the light of all weeks (Durbin and Koopman 2012, 6.4)."""
    weeks, signals, size, *shape = found.gains.shape
    back = found.moves.transpose(0, 2, 1)
    both_sides = _on_both_sides(back)
    pull, weight = np.zeros((size, *shape)), np.zeros((size, size, *shape))
    mean, variance = np.empty((weeks, 2, *shape)), np.empty((weeks, *shape))
    for week in reversed(range(weeks)):
        for signal in reversed(range(signals)):
            gain, precision = found.gains[week, signal], found.precisions[week, signal]
            ahead = found.ahead[signal]
            surprise = found.errors[week, signal] * precision - _dot(gain, pull)
            _add_observed(pull, signal, ahead, surprise)
            spread = -_dot(gain, weight)
            _add_observed(spread, signal, ahead, (precision - _dot(gain, spread)) / 2)
            _add_observed(weight, signal, ahead, spread)
            _add_observed(weight.swapaxes(0, 1), signal, ahead, spread)
        rows = found.predicted_covariance[week]
        mean[week] = found.predicted[week] + _dot(pull, rows.swapaxes(0, 1))
        variance[week] = rows[0, 0] - _dot(rows[0], _dot(rows[0], weight))
        pull, weight = _times(back, pull), _times(both_sides, weight)
    return mean[:, 0], mean[:, 1], variance


def model_weights(evidence: Floats, prior: Floats, switching: float) -> tuple[Floats, Floats]:
    """Each model's chance by week, as known then and in hindsight.

    In any week the model may be drawn afresh from the `prior` (model, place), so that a few weeks
    which clearly differ outweigh a long past.
    """
    likelihood = np.exp(np.maximum(evidence - evidence.max(axis=1, keepdims=True), -50))
    kept = 1 / (1 + switching)
    then, hindsight = np.empty((2, *evidence.shape))
    weights, later = prior, np.ones(prior.shape)
    for week in range(len(evidence)):
        weights = (kept * weights + (1 - kept) * prior) * likelihood[week]
        then[week] = weights = weights / weights.sum(axis=0)
    for week in reversed(range(len(evidence))):
        hindsight[week] = then[week] * later
        later = later * likelihood[week]
        later = kept * later / (prior * later).sum(axis=0) + 1 - kept
    return then, hindsight / hindsight.sum(axis=1, keepdims=True)


@lru_cache(maxsize=128)
def _one_week(model: Dynamics, signals: int) -> tuple[Floats, Floats, Floats]:
    """The transition, its noise and the first covariance, for g″ = −2ζω g′ − ω² g + white noise."""
    rate, size = 1 / model.weeks, FIRST_LEVEL + signals
    change = np.zeros((size, size))
    change[0, 1], change[1, :2] = 1, (-(rate**2), -2 * model.damping * rate)
    change[FIRST_LEVEL:, 0] = 1
    shock = np.diag(
        [0, 4 * model.damping * rate**3 * model.amplitude**2, *[model.drift**2] * signals]
    )
    # Van Loan's block exponential, by its series over a short time that is then doubled.
    halvings = 8
    block = np.block([[-change, shock], [0 * change, change.T]]) / 2**halvings
    series = np.eye(2 * size)
    for order in range(6, 0, -1):
        series = np.eye(2 * size) + block @ series / order
    move = series[size:, size:].T
    noise = move @ series[:size, size:]
    for _ in range(halvings):
        move, noise = move @ move, noise + move @ noise @ move.T
    first = np.diag([model.amplitude**2, (model.amplitude * rate) ** 2, *[DIFFUSE] * signals])
    return move, noise, first


def _discounting_the_odd_one(
    seen: Observations, week: int, mean: Floats, covariance: Floats
) -> Floats:
    """The week's variances. A signal that surprises far more than the others counts for less."""
    noise = seen.variance[week]
    if len(noise) == 1:
        return np.asarray(noise)
    spread, squares = np.empty((2, *noise.shape))
    for signal, ahead in enumerate(seen.ahead):
        spread[signal] = _observed(_observed(covariance, signal, ahead), signal, ahead)
        squares[signal] = (seen.log[week, signal] - _observed(mean, signal, ahead)) ** 2
    spread += noise
    squares /= spread
    telling = spread < DIFFUSE / 10
    least = np.where(telling, squares, np.inf).min(axis=0)
    excess = np.maximum((TAIL_DEGREES + squares) / (TAIL_DEGREES + 1 + least) - 1, 0)
    return np.asarray(noise + telling * spread * excess)


def _observed(state: Floats, signal: int, ahead: Floats) -> Floats:
    """h · state, where h carries the signal's level `ahead` along g and g′."""
    level = state[FIRST_LEVEL + signal]
    # The state's weeks are those of the first signal.
    return np.asarray(level + ahead * (state[0] + ahead / 2 * state[1]) if signal else level.copy())


def _add_observed(state: Floats, signal: int, ahead: Floats, amount: Floats) -> None:
    """state += h × amount."""
    state[FIRST_LEVEL + signal] += amount
    if signal:
        state[0] += ahead * amount
        state[1] += ahead**2 / 2 * amount


def _dot(vector: Floats, other: Floats) -> Floats:
    return np.asarray(np.einsum("imp,i...mp->...mp", vector, other))


def _on_both_sides(moves: Floats) -> Floats:
    """F ⊗ F, which turns a flattened P into F P Fᵀ."""
    return np.asarray(
        np.einsum("mik,mjl->mijkl", moves, moves).reshape(len(moves), moves[0].size, -1)
    )


def _times(matrices: Floats, state: Floats) -> Floats:
    flat = state.reshape(-1, *state.shape[-2:])
    product = np.empty(flat.shape)
    np.matmul(matrices, flat.swapaxes(0, 1), out=product.swapaxes(0, 1))
    return product.reshape(state.shape)
