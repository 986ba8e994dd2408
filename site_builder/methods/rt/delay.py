"""How long a change in transmission takes to reach Cori's estimate (Valka & Schuler, section 3)."""

from functools import cache

import numpy as np
from scipy.linalg import expm
from scipy.special import gammainc

from site_builder.methods.rt.core import infectiousness, window_sum
from site_builder.model.disease import discretise
from site_builder.model.series import Floats

# Shape and rate of two gamma distributions.
INCUBATION, ONSET_TO_REPORT = (4.23, 0.81), (3.18, 0.59)
AUSTRIAN_SERIAL_INTERVAL = (4.46, 2.63)
BETA_BEFORE, BETA_AFTER, SIGMA, GAMMA = 0.6, 0.8, 1 / 4, 1 / 3
# Long enough for the model to settle into steady growth before the step.
RUN_IN = 100
STEPS_PER_DAY = 50


def reached_share(window: int, days: int = 41) -> Floats:
    """Entry t: the share of a change on day 0 that has reached the estimate by midday t."""
    gains = np.diff(step_response(window), prepend=0)
    return np.convolve(reported_share(days), gains)[:days]


@cache
def reported_share(days: int) -> Floats:
    """The distribution function of the two delays' sum, at t + 0.5."""
    edges = np.arange(days * STEPS_PER_DAY + 1) / STEPS_PER_DAY
    onset = np.diff(gammainc(INCUBATION[0], INCUBATION[1] * edges))
    waits = np.arange(days)[:, None] + 0.5 - (edges[:-1] + edges[1:]) / 2
    return np.asarray(
        gammainc(ONSET_TO_REPORT[0], ONSET_TO_REPORT[1] * np.maximum(waits, 0)) @ onset
    )


def step_response(window: int) -> Floats:
    """The windowed estimate on the first `window` days after β steps up, scaled to end at 1."""
    cases = _new_infections(RUN_IN + window, window)
    pressure = infectiousness(cases, discretise(*AUSTRIAN_SERIAL_INTERVAL))
    r = window_sum(cases, window)[-window - 1 :] / window_sum(pressure, window)[-window - 1 :]
    return np.asarray((r[1:] - r[0]) / (r[-1] - r[0]))


def _new_infections(days_before: int, days_after: int) -> Floats:
    """Each day's infections while nearly all are susceptible, when the SEIR model is linear."""
    state, infections = np.ones(2), []
    for beta, days in (BETA_BEFORE, days_before), (BETA_AFTER, days_after):
        # The state is exposed, infectious, and infected since midnight.
        one_day = expm(np.array([[-SIGMA, beta, 0], [SIGMA, -GAMMA, 0], [0, beta, 0]]))
        for _ in range(days):
            after = one_day[:, :2] @ state
            state = after[:2]
            infections.append(after[2])
    return np.array(infections)
