"""Models of log incidence x whose growth rate g = x′ is a Matérn-3/2 process, and their smoother.

The state is (x, g, u) with u = g′ + λg and λ = √3/ℓ. Then u′ = −λu + white noise, so that a step's
matrix F is triangular: x += a g + b u, g = ρ g + σ u, u = ρ u.

The Kalman filter takes many series and all models at once. Axes run (step, state…, series, model),
so that each operation works on long rows. A matrix carries its vector as a fourth column, which
the same row operations then move. Single precision halves the time, and moves R's sixth digit.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import product

import numpy as np
from numpy.typing import NDArray

from site_builder.methods.rt.trend.weeks import Weeks
from site_builder.model.series import Flags, Floats, Integers

# Each value with its prior weight. A model is one combination of the three.
LENGTH_SCALES = {13.0: 1.0, 22.0: 1.0, 38.0: 1.0}
AMPLITUDES = {0.02: 0.5, 0.035: 1.0, 0.06: 1.0, 0.12: 0.1}
NOISES = {0.01: 1.0, 0.04: 1.0, 0.1: 1.0, 0.22: 0.7, 0.5: 0.1}

_AXES = LENGTH_SCALES.items(), AMPLITUDES.items(), NOISES.items()
# Neighbours on the grid are much alike, so it is enough to take every other, as on a chessboard.
_GRID = np.array(list(product(*_AXES)))[np.indices([*map(len, _AXES)]).sum(axis=0).ravel() % 2 == 1]
LENGTH_SCALE, AMPLITUDE, NOISE = _GRID[:, :, 0].T
RATE: Floats = np.sqrt(3) / LENGTH_SCALE
LOG_PRIOR: Floats = np.log(_GRID[:, :, 1]).sum(axis=1)
DIFFUSE = 1e4

Singles = NDArray[np.float32]

# The most series, and series × steps, in one pass. Long rows spare calls, and cost memory.
PASS_SERIES, PASS_SIZE = 300, 30_000
# Discount factors: the share of a block's evidence for a model left one block later, and earlier.
PAST_DISCOUNT, FUTURE_DISCOUNT = 0.96, 0.9
TAIL_DEGREES = 15
# Stands for the infinite variance of a step that observes nothing.
UNOBSERVED = 1e12


def initial_covariance() -> Floats:
    """Shape (3, 3, models): any level, and the stationary law of the growth rate."""
    covariance = np.zeros((3, 3, len(NOISE)))
    covariance[0, 0] = DIFFUSE
    covariance[1:, 1:] = AMPLITUDE**2 * np.array([[RATE**0, RATE], [RATE, 2 * RATE**2]])
    return covariance


def transition_matrix(days: Floats) -> Floats:
    """F's entries a, b, ρ and σ, of shape (4, days, models)."""
    elapsed = days[:, None] * RATE
    kept = np.exp(-elapsed)
    a, b = (1 - kept) / RATE, (1 - kept * (1 + elapsed)) / RATE**2
    return np.array([a, b, kept, kept * days[:, None]])


def transitions(longest: float) -> tuple[Floats, Floats]:
    """`moves`, and Q of shape (3, 3, half days, models), for every step up to `longest` days."""
    return _transitions(2 ** int(2 * longest + 1).bit_length())


@cache
def _transitions(half_days: int) -> tuple[Floats, Floats]:
    """Q = 4λ³A² ∫ f fᵀ with f the last column of F, by Gauss's rule on each half day."""
    starts = np.arange(half_days) / 2
    nodes = 0.25 + 0.25 * np.sqrt(0.6) * np.array([-1, 0, 1])
    pulses = np.array([transition_matrix(starts + node)[[1, 3, 2]] for node in nodes])
    slices = np.einsum("n,nihm,njhm->ijhm", np.array([5, 8, 5]) / 36, pulses, pulses)
    return transition_matrix(starts), 4 * RATE**3 * AMPLITUDE**2 * (slices.cumsum(axis=2) - slices)


@dataclass(frozen=True, eq=False)
class Growth:
    """The daily growth rate at each `time`, averaged over the models."""

    time: Floats
    mean: Floats
    slope: Floats
    variance: Floats


@dataclass(frozen=True, eq=False)
class State:
    """What each model knows on a series' last day, and the models' weights."""

    mean: Floats
    covariance: Floats
    weights: Floats


@dataclass(frozen=True, eq=False)
class _Filtered:
    """Each step's prediction [P | mean], and its surprise once the block is seen."""

    half_days: Integers
    seen: Flags
    predicted: Singles
    error: Singles
    precision: Singles


def smooth(series: Sequence[Weeks], last_steps: int | None = None) -> list[Growth]:
    """All steps, or at least the `last_steps`."""
    found = {}
    for chosen in _passes(series):
        first = max(len(series[chosen[-1]].time) - last_steps, 0) if last_steps else 0
        moments = _moments(_filter([series[index] for index in chosen]), first)
        for column, index in enumerate(chosen):
            time = series[index].time[first:]
            found[index] = Growth(time, *moments[:, : len(time), column])
    return [found[index] for index in range(len(series))]


def last_states(series: Sequence[Weeks]) -> list[State]:
    found = {}
    for chosen in _passes(series):
        filtered = _filter([series[index] for index in chosen])
        first = len(series[chosen[-1]].time) - 1
        weights = _weights(filtered, first)
        for column, index in enumerate(chosen):
            last = len(series[index].time) - 1
            state = filtered.predicted[last, :, :, column].astype(float)
            state[0, 3] += series[index].log_mean[1]
            shares = weights[last - first, column].astype(float)
            found[index] = State(state[:, 3], state[:, :3], shares / shares.sum())
    return [found[index] for index in range(len(series))]


def _passes(series: Sequence[Weeks]) -> Iterator[list[int]]:
    """Series of like length go together, the longest first, so that little is padded."""
    order = sorted(range(len(series)), key=lambda index: -len(series[index].time))
    while order:
        size = min(max(PASS_SIZE // len(series[order[0]].time), 1), PASS_SERIES)
        yield order[:size]
        order = order[size:]


def _padded(series: Sequence[Weeks]) -> tuple[Integers, Singles, Singles]:
    """Padding takes no time and observes nothing. Levels count from the first block's."""
    shape = max(len(weeks.time) for weeks in series), len(series)
    half_days = np.zeros(shape, dtype=np.int64)
    observed, variance = np.zeros(shape, np.float32), np.full(shape, np.inf, np.float32)
    for column, weeks in enumerate(series):
        steps = len(weeks.time)
        half_days[1:steps, column] = 2 * (weeks.time[1:] - weeks.time[:-1])
        observed[:steps, column] = weeks.log_mean - weeks.log_mean[1]
        variance[:steps, column] = weeks.variance
    return half_days, observed, variance


def _filter(series: Sequence[Weeks]) -> _Filtered:
    half_days, observed, variance = _padded(series)
    moves, disturbances = (np.float32(each) for each in transitions(half_days.max() / 2))
    steps, shape = len(observed), (len(series), len(NOISE))
    predicted = np.empty((steps, 3, 4, *shape), np.float32)
    errors, precisions = np.empty((2, steps, *shape), np.float32)
    state, reporting = np.zeros_like(predicted[0]), np.float32(NOISE**2)
    state[:, :3] = initial_covariance()[:, :, None]
    for step, own_noise in enumerate(np.minimum(variance, UNOBSERVED)):
        move = moves.take(half_days[step], axis=1)
        _advance(state, *move)
        _advance(state[:, :3].swapaxes(0, 1), *move)
        state[:, :3] += disturbances.take(half_days[step], axis=2)
        predicted[step], noise = state, own_noise[:, None] + reporting
        np.subtract(observed[step, :, None], state[0, 3], out=errors[step])
        gain = state[0, :3] * np.reciprocal(state[0, 0] + noise, out=precisions[step])
        state[:, 3] += gain * errors[step]
        state[1:, 1:3] -= gain[1:, None] * state[0, 1:3]
        # The same update for the level, in a form that subtracts nothing from its diffuse start.
        state[0, :3] = state[:, 0] = gain * noise
    return _Filtered(half_days, np.isfinite(variance), predicted, errors, precisions)


def _advance(rows: Singles, a: Singles, b: Singles, rho: Singles, sigma: Singles) -> None:
    """rows ← F rows."""
    level, growth, push = rows
    level += a * growth
    level += b * push
    growth *= rho
    growth += sigma * push
    push *= rho


def _retreat(rows: Singles, a: Singles, b: Singles, rho: Singles, sigma: Singles) -> None:
    """rows ← Fᵀ rows."""
    level, growth, push = rows
    push *= rho
    push += sigma * growth
    push += b * level
    growth *= rho
    growth += a * level


def _smoothed(filtered: _Filtered, first: int) -> Singles:
    """Each model's growth, slope and variance of growth, by de Jong's recursion for [N | r]."""
    moves = np.float32(transitions(filtered.half_days.max() / 2)[0])
    growth, push, variance = found = np.empty((3, *filtered.error[first:].shape), np.float32)
    later = np.zeros_like(filtered.predicted[0])
    for step in reversed(range(first, len(filtered.error))):
        state, precision = filtered.predicted[step], filtered.precision[step]
        gain = state[0, :3] * precision
        later[0] -= _dot(gain, later)
        later[:, 0] -= _dot(gain, later[:, :3].swapaxes(0, 1))
        later[0, 0] += precision
        later[0, 3] += filtered.error[step] * precision
        learnt = _dot(state[1, :3], later)
        growth[step - first] = state[1, 3] + learnt[3]
        push[step - first] = state[2, 3] + _dot(state[2, :3], later[:, 3])
        variance[step - first] = state[1, 1] - _dot(state[1, :3], learnt[:3])
        move = moves.take(filtered.half_days[step], axis=1)
        _retreat(later, *move)
        _retreat(later[:, :3].swapaxes(0, 1), *move)
    push -= np.float32(RATE) * growth
    return found


def _dot(vector: Singles, rows: Singles) -> Singles:
    return np.asarray(np.einsum("ism,i...sm->...sm", vector, rows))


def _weights(filtered: _Filtered, first: int) -> Singles:
    """The weights from step `first` on, by how well each model predicted the blocks around it."""
    # Student's tails keep one wild week from deciding a year.
    surprise = np.log(1 + filtered.error**2 * filtered.precision / TAIL_DEGREES)
    past = (np.log(filtered.precision) - (TAIL_DEGREES + 1) * surprise) / 2
    past[~filtered.seen] = 0
    future = np.zeros_like(past[first:])
    for step in range(1, len(future)):
        future[-step - 1] = past[-step] + FUTURE_DISCOUNT * future[-step]
    for step in range(1, len(past)):
        past[step] += PAST_DISCOUNT * past[step - 1]
    logs = future + past[first:] + np.float32(LOG_PRIOR)
    logs -= logs.max(axis=-1, keepdims=True)
    # Smaller weights count for nothing, and their products would be slow subnormal numbers.
    return np.asarray(np.exp(np.maximum(logs, -30, out=logs), out=logs))


def _moments(filtered: _Filtered, first: int) -> Floats:
    """The mean, slope and variance of the models' mixture."""
    weights, (growth, slope, variance) = _weights(filtered, first), _smoothed(filtered, first)
    total = np.einsum("tsm->ts", weights)

    def average(values: Singles) -> Singles:
        return np.asarray(np.einsum("tsm,tsm->ts", weights, values) / total)

    mean = average(growth)
    spread = average(variance + (growth - mean[..., None]) ** 2)
    return np.array([mean, average(slope), spread], dtype=float)
