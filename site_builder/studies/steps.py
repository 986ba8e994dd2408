"""The JRC report's step test (2020, section 2.5), and each method's parameters in its paper."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from site_builder.methods.rt.delay import AUSTRIAN_SERIAL_INTERVAL
from site_builder.methods.rt.registry import BANDT_EXTRA_DELAY, SINGLE_REGION_METHODS
from site_builder.methods.rt.run import MethodChoices
from site_builder.model.disease import discretise
from site_builder.model.series import Floats
from site_builder.studies.bands import Band, by_infection_day, curves_of
from site_builder.studies.simulation import RUN_IN, Epidemic, renew, stepped_r

# The report's generation time: a gamma distribution with mean 6.6 days and variance 1.5.
GENERATION_TIME = (6.6, 1.5**0.5)
# The report's text gives no values of R, so these are ours.
FIRST_R = 2.0
STEPS = {50: 0.7, 90: 1.3}
DAYS = 140
FIRST_CASES = 200

# By then every method has an estimate that the first days' missing past no longer distorts.
FIRST_SHOWN_DAY = 21


def step_epidemic() -> Epidemic:
    """Expected counts, reported on the day of infection."""
    generation_interval = discretise(*GENERATION_TIME)
    # So narrow a generation time echoes the start for months, hence the long run-in.
    past = renew(
        np.full(5 * RUN_IN, FIRST_R), np.ones(len(generation_interval)), generation_interval
    )
    r = stepped_r(DAYS, FIRST_R, STEPS)
    infections = renew(r, past * FIRST_CASES / past[-1], generation_interval)
    return Epidemic(r, infections, infections)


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


def paper_options() -> dict[str, MethodChoices]:
    """Valka & Schuler's serial interval for Austria, and the JRC report's generation time."""
    intervals = {
        "cori": AUSTRIAN_SERIAL_INTERVAL,
        "cori-uncertain": AUSTRIAN_SERIAL_INTERVAL,
        "wallinga-lipsitch": GENERATION_TIME,
        "wallinga-teunis": GENERATION_TIME,
    }
    return {
        name: MethodChoices(discretise(*interval), interval) for name, interval in intervals.items()
    }
