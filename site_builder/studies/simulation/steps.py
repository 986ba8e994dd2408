"""The deterministic epidemic with two steps in R of the JRC report (2020), section 2.5."""

import numpy as np

from site_builder.model.disease import discretise
from site_builder.studies.simulation.renewal import RUN_IN, Epidemic, renew, stepped_r

# The report's generation time: a gamma distribution with mean 6.6 days and variance 1.5.
GENERATION_TIME = (6.6, 1.5**0.5)
# The report's text gives no values of R, so these are ours.
FIRST_R = 2.0
STEPS = {50: 0.7, 90: 1.3}
DAYS = 140
FIRST_CASES = 200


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
