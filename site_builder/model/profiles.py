"""Infectivity profiles. Entry k of a profile is the weight w(k + 1)."""

import numpy as np

from site_builder.model.errors import MonitorError
from site_builder.model.series import Floats

# Hotz et al. (2020).
COVID_GENERATION_INTERVAL: Floats = np.array([0, 1 / 3, 2 / 3, 1, 1, 1, 0.8, 0.6, 0.4, 0.2]) / 6
COVID_DELAY = 7
LONGEST_INTERVAL, LONGEST_GENERATION_INTERVAL = 100, 365


def discretise(mean: float, sd: float) -> Floats:
    """The daily weights of a gamma serial interval, as in Cori et al. (2013)."""
    # SciPy is slow to import, and the default profile does without it.
    from scipy.special import gammainc, gammaincinv

    if not (1 < mean <= LONGEST_INTERVAL and 0 < sd <= mean * 2):
        raise MonitorError(
            f"serial interval {mean:g},{sd:g}: the mean must be above 1 and at most "
            f"{LONGEST_INTERVAL} days, and the sd above 0 and at most twice the mean"
        )
    shape, scale = ((mean - 1) / sd) ** 2, sd**2 / (mean - 1)
    k = np.arange(1, min(scale * gammaincinv(shape, 1 - 1e-12), 1000) + 3)

    def integrated_cdf(x: Floats) -> Floats:
        x = np.maximum(x, 0)
        return np.asarray(
            x * gammainc(shape, x / scale) - shape * scale * gammainc(shape + 1, x / scale)
        )

    return np.maximum(integrated_cdf(k) - 2 * integrated_cdf(k - 1) + integrated_cdf(k - 2), 0)


def moments(generation_interval: Floats) -> tuple[float, float]:
    """The mean and standard deviation in days."""
    lags = np.arange(1, len(generation_interval) + 1)
    mean = float(generation_interval @ lags)
    return mean, float(np.sqrt(generation_interval @ (lags - mean) ** 2))
