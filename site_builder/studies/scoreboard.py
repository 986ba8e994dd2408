"""Every method against the truth under realistic reporting, in hindsight and in real time."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.random import Generator

from site_builder.methods.rt.registry import METHODS, SINGLE_REGION_METHODS
from site_builder.methods.rt.run import MethodChoices
from site_builder.model.series import Flags, Floats, Integers
from site_builder.studies import simulation
from site_builder.studies.bands import Band, by_infection_day, curves_of, newest
from site_builder.studies.simulation import epidemic, smooth_random_r, stepped_r

SEED, DAYS = 1918, 126
SMOOTH_PER_KIND, ABRUPT_PER_KIND = 8, 6
# R before and after an abrupt change, which comes on one of the seven days from CHANGE_WEEK.
CHANGES = ((0.85, 1.25), (1.2, 0.75))
CHANGE_WEEK = 63
# Clean counts so large that chance is no obstacle, and smoothing can only do harm.
LARGE, LARGE_LEVEL = "large", 100_000
LEVELS = (300, 3000)
KINDS = {LARGE: simulation.clean, **simulation.KINDS}

# The days of infection that every method can reach.
HINDSIGHT_DAYS = np.arange(21, DAYS - 24)
# Every twelfth day, so that each weekday has its turn as the newest.
SAMPLED_DAYS = np.arange(44, DAYS - 6, 12)
# A change counts as noticed from the first of HELD_DAYS right verdicts in a row.
WATCHED_DAYS, HELD_DAYS = 35, 7
# After so long on one side of 1, a verdict for the other side is no longer just late.
STEADY_DAYS = 28

# For each field of MethodScore, the values from one trial that it sums up.
Samples = dict[str, Floats]


@dataclass(frozen=True, eq=False)
class SimulatedRun:
    """`truth` is by day of infection, `counts` by day of report. A smooth one has no change day."""

    kind: str
    truth: Floats
    counts: Floats
    change_day: int | None


def trials() -> list[SimulatedRun]:
    rng = np.random.default_rng(SEED)
    changes = [None] * SMOOTH_PER_KIND + [CHANGES[n % len(CHANGES)] for n in range(ABRUPT_PER_KIND)]
    return [_trial(rng, kind, change) for kind in KINDS for change in changes]


def _trial(rng: Generator, kind: str, change: tuple[float, float] | None) -> SimulatedRun:
    if change is None:
        day, r = None, smooth_random_r(rng, DAYS, rng.uniform(0.12, 0.28), rng.uniform(10, 22))
    else:
        day = CHANGE_WEEK + int(rng.integers(7))
        r = stepped_r(DAYS, change[0], {day: change[1]})
    level = LARGE_LEVEL if kind == LARGE else np.exp(rng.uniform(*np.log(LEVELS)))
    return SimulatedRun(kind, r, KINDS[kind](rng, epidemic(rng, r, level).cases), day)


@dataclass(frozen=True)
class MethodScore:
    """NaN is a figure that does not apply. Errors are mean absolute, and shares run from 0 to 1.

    `days_to_notice` is a median, and infinite if half of the changes or more went unnoticed.
    """

    error: float
    coverage: float
    newest_error: float
    newest_coverage: float
    estimated_share: float
    days_to_notice: float
    false_alarms: float


# By method.
Scores = Mapping[str, MethodScore]


@dataclass(frozen=True)
class Scoreboard:
    """`abrupt` has only the epidemics whose R jumps, and `by_kind` splits them by reporting."""

    epidemics: int
    days: int
    longest_notice: int
    overall: Scores
    abrupt: Scores
    by_kind: Mapping[str, Scores]
    abrupt_by_kind: Mapping[str, Scores]


def study() -> Scoreboard:
    epidemics = trials()
    samples = {method: _samples(method, epidemics) for method in SINGLE_REGION_METHODS}

    def scores(kind: str | None = None, abrupt: bool = False) -> Scores:
        chosen = [
            n
            for n, trial in enumerate(epidemics)
            if kind in (None, trial.kind) and (not abrupt or trial.change_day is not None)
        ]
        return {method: _score([each[n] for n in chosen]) for method, each in samples.items()}

    return Scoreboard(
        epidemics=len(epidemics),
        days=DAYS,
        longest_notice=WATCHED_DAYS - HELD_DAYS,
        overall=scores(),
        abrupt=scores(abrupt=True),
        by_kind={kind: scores(kind) for kind in KINDS},
        abrupt_by_kind={kind: scores(kind, abrupt=True) for kind in KINDS},
    )


def is_best(value: float, scores: Scores, figure: str) -> bool:
    """Whether no method comes nearer to this figure's ideal."""
    ideal = {"coverage": 0.95, "newest_coverage": 0.95, "estimated_share": 1}.get(figure, 0)
    distances = [abs(getattr(score, figure) - ideal) for score in scores.values()]
    return math.isfinite(value) and not any(each < abs(value - ideal) for each in distances)


def verdicts(band: Band) -> Floats:
    """1 for growth and −1 for decline: by the whole interval, or by the value if there is none."""
    lower, upper = np.fmin(band.lower, band.r), np.fmax(band.upper, band.r)
    return np.asarray((lower > 1).astype(float) - (upper < 1))


def days_to_notice(right: Flags) -> float:
    first = right.tobytes().find(bytes([True] * HELD_DAYS))
    return float(first) if first >= 0 else np.inf


def _samples(method: str, epidemics: Sequence[SimulatedRun]) -> list[Samples]:
    counts = [trial.counts for trial in epidemics]
    figures = newest(method, counts, [SAMPLED_DAYS] * len(counts))
    curves = curves_of(method, counts, MethodChoices())
    # A method that gives no figure at all is not counted as slow: its share of days says so.
    jumps = [
        trial
        for trial, curve in zip(epidemics, curves, strict=True)
        if trial.change_day is not None and np.isfinite(curve.r[trial.change_day :]).any()
    ]
    notices = dict(zip(jumps, _notices(method, jumps), strict=True))
    return [
        _in_hindsight(trial, Band(*by_infection_day(curve)[:, HINDSIGHT_DAYS]))
        | _on_newest_day(trial, Band(*live[:3]), live[3])
        | {"days_to_notice": np.array([notices.get(trial, np.nan)])}
        for trial, curve, live in zip(epidemics, curves, figures, strict=True)
    ]


def _notices(method: str, jumps: Sequence[SimulatedRun]) -> list[float]:
    """A method that revises must run for each day, so it is asked only about the days that decide:
    the last one in doubt, of the first days in a row that may still all be right."""
    right, asked = (
        np.ones((len(jumps), WATCHED_DAYS), bool),
        np.zeros((len(jumps), WATCHED_DAYS), bool),
    )
    while True:
        notices = [days_to_notice(each) for each in right]
        days = [_in_doubt(*each) for each in zip(notices, asked, strict=True)]
        if not any(map(len, days)):
            return notices
        days = [each[-1:] if METHODS[method].revises else np.arange(WATCHED_DAYS) for each in days]
        dates = [each + (trial.change_day or 0) for each, trial in zip(days, jumps, strict=True)]
        for row, live in enumerate(newest(method, [trial.counts for trial in jumps], dates)):
            right[row, days[row]] = verdicts(Band(*live[:3])) == np.sign(jumps[row].truth[-1] - 1)
            asked[row, days[row]] = True


def _in_doubt(notice: float, asked: Flags) -> Integers:
    days = int(notice) + np.arange(HELD_DAYS) if math.isfinite(notice) else np.arange(0)
    return days[~asked[days]]


def _hits(band: Band, truth: Floats) -> Floats:
    return np.where(np.isnan(band.lower), np.nan, band.covers(truth))


def _in_hindsight(trial: SimulatedRun, band: Band) -> Samples:
    truth = trial.truth[HINDSIGHT_DAYS]
    return {
        "error": np.abs(band.r - truth),
        "coverage": _hits(band, truth),
        "estimated_share": np.isfinite(band.r).astype(float),
    }


def _on_newest_day(trial: SimulatedRun, band: Band, infection_days: Floats) -> Samples:
    truth = trial.truth[np.nan_to_num(infection_days).astype(int)]
    sides = sliding_window_view(np.sign(trial.truth - 1), STEADY_DAYS)[
        SAMPLED_DAYS - STEADY_DAYS + 1
    ]
    steady = (sides == sides[:, :1]).all(axis=1) & np.isfinite(band.r)
    return {
        "newest_error": np.abs(band.r - truth),
        "newest_coverage": _hits(band, truth),
        "false_alarms": (verdicts(band) == -sides[:, 0])[steady].astype(float),
    }


def _score(samples: Sequence[Samples]) -> MethodScore:
    def summed_up(name: str) -> float:
        values = np.concatenate([each[name] for each in samples])
        values = values[~np.isnan(values)]
        if not values.size:
            return np.nan
        return float(np.median(values) if name == "days_to_notice" else values.mean())

    return MethodScore(**{name: summed_up(name) for name in samples[0]})
