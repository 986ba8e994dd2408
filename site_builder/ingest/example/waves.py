"""The course of the example's COVID-19: waves that measures break."""

from dataclasses import dataclass, replace
from datetime import date
from itertools import pairwise
from typing import Literal

import numpy as np
from numpy.random import Generator
from scipy.ndimage import uniform_filter1d
from scipy.special import expit

from site_builder.model.dataset import Intervention, InterventionKind
from site_builder.model.disease import COVID_GENERATION_INTERVAL, moments
from site_builder.model.series import DAY, Floats
from site_builder.studies.simulation.renewal import smooth_random_r, stepped_r

Ending = Literal["growing", "level", "declining"]

DISEASE = "covid-19"
DAYS = 640
# Later waves turn by themselves, and slowly.
LAST_MEASURE_DAY = 465
DAYS_TO_TAKE_EFFECT = 5
DAYS_TO_TURN = 25
MEASURES: tuple[InterventionKind, ...] = ("schools", "stay-home", "workplaces")
# The day and the log incidence of each peak and trough. Every place strays from them a little.
TURNS = ((0, -1.8), (75, 0.7), (150, -1.6), (225, 1.4), (295, -1.0), (360, 0.9), (435, -1.2))
LAST_TURNS = {
    "growing": ((505, 0.7), (585, -1.0), (DAYS, 0.4)),
    "level": ((505, 0.8), (575, -0.3), (DAYS, -0.3)),
    "declining": ((510, -0.6), (585, 1.1), (DAYS, -0.4)),
}
GENERATION_DAYS = moments(COVID_GENERATION_INTERVAL)[0]


@dataclass(frozen=True, eq=False)
class WaveCourse:
    """R by day of infection, and the measures that changed it."""

    r: Floats
    interventions: list[Intervention]


def course(rng: Generator, start: date, ending: Ending) -> WaveCourse:
    steps = _steps(rng, ending)
    stepped = stepped_r(DAYS, steps[0], steps)
    abrupt, slow = (uniform_filter1d(stepped, n) for n in (DAYS_TO_TAKE_EFFECT, DAYS_TO_TURN))
    late = np.clip((np.arange(DAYS) - LAST_MEASURE_DAY) / DAYS_TO_TURN, 0, 1)
    r = ((1 - late) * abrupt + late * slow) * smooth_random_r(rng, DAYS, spread=0.04, scale=9)
    return WaveCourse(r, _measures(rng, steps, start))


def _steps(rng: Generator, ending: Ending) -> dict[int, float]:
    """R from each turn on: what it takes to reach the next turn's level."""
    days, levels = np.array([*TURNS, *LAST_TURNS[ending]]).T
    days[1:-2] += rng.uniform(-18, 18) + rng.uniform(-7, 7, len(days) - 3)
    levels[1:-2] += rng.normal(0, 0.35, len(days) - 3)
    levels[-1] += rng.normal(0, 0.2)
    r = np.exp(GENERATION_DAYS * np.diff(levels) / np.diff(days))
    return dict(zip(days[:-1].astype(int).tolist(), r.tolist(), strict=True))


def _measures(rng: Generator, steps: dict[int, float], start: date) -> list[Intervention]:
    """A measure begins where R falls, and is lifted where it rises again."""
    found: list[Intervention] = []
    for (_, before), (day, r) in pairwise(steps.items()):
        if day >= LAST_MEASURE_DAY:
            break
        first = start + (day - DAYS_TO_TAKE_EFFECT // 2) * DAY
        if r < before:
            kind = MEASURES[rng.integers(len(MEASURES))]
            found.append(Intervention(first, kind=kind, disease=DISEASE))
        elif found:
            found.append(replace(found[-1], start=first, lifted=True))
    return found


def share_found() -> Floats:
    """Testing takes some weeks to get going, so that the record opens with next to no cases."""
    return np.asarray(expit((np.arange(DAYS) - 35) / 5))
