"""The JRC report's step test (2020, section 2.5), for every method."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from site_builder.methods.rt.registry import BANDT_EXTRA_DELAY, SINGLE_REGION_METHODS
from site_builder.methods.rt.run import MethodChoices
from site_builder.model.disease import discretise
from site_builder.model.series import Floats
from site_builder.studies.bands import Band, by_infection_day, curves_of
from site_builder.studies.simulation.steps import GENERATION_TIME, STEPS, step_epidemic

# By then every method has an estimate that the first days' missing past no longer distorts.
FIRST_SHOWN_DAY = 21


@dataclass(frozen=True, eq=False)
class StepStudy:
    """Arrays by day of infection. `errors` are mean absolute, on the days that all have."""

    change_days: tuple[int, ...]
    cases: Floats
    truth: Floats
    estimates: Mapping[str, Band]
    errors: Mapping[str, float]


def study() -> StepStudy:
    """Each method gets the true generation time, and is backdated by its own lag alone."""
    epidemic = step_epidemic()
    estimates = {}
    for method in SINGLE_REGION_METHODS:
        # Reports come at once here, so the longer delay that Bandt assumes is taken back too.
        delay = -BANDT_EXTRA_DELAY if method.startswith("bandt") else 0
        options = MethodChoices(discretise(*GENERATION_TIME), GENERATION_TIME, delay)
        (curve,) = curves_of(method, [epidemic.cases], options)
        estimates[method] = Band(*by_infection_day(curve)[:, FIRST_SHOWN_DAY:])
    truth = epidemic.r[FIRST_SHOWN_DAY:]
    shared = np.isfinite([band.r for band in estimates.values()]).all(axis=0)
    return StepStudy(
        change_days=tuple(day - FIRST_SHOWN_DAY for day in STEPS),
        cases=epidemic.cases[FIRST_SHOWN_DAY:],
        truth=truth,
        estimates=estimates,
        errors={name: float(np.abs(b.r - truth)[shared].mean()) for name, b in estimates.items()},
    )
