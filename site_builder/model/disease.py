"""What is assumed of a disease. Entry k of a generation interval is the weight w(k + 1)."""

from dataclasses import dataclass, field

import numpy as np

from site_builder.model.errors import MonitorError
from site_builder.model.series import Floats
from site_builder.model.text import Localised

# Hotz et al. (2020).
COVID_GENERATION_INTERVAL: Floats = np.array([0, 1 / 3, 2 / 3, 1, 1, 1, 0.8, 0.6, 0.4, 0.2]) / 6
COVID_DELAY = 7
LONGEST_INTERVAL, LONGEST_GENERATION_INTERVAL = 100, 365


def discretise(mean: float, sd: float) -> Floats:
    """The daily weights of a gamma serial interval, as in Cori et al. (2013)."""
    # SciPy is slow to import, and the default interval does without it.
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


@dataclass(frozen=True, eq=False)
class Disease:
    """Entry k of `generation_interval` is the weight of day k + 1 after infection.

    `delay` runs from infection to a case's report and `incubation` to its onset, in days.
    A `seasonal` disease has one wave a year. `basis` says where the values come from.
    """

    key: str
    names: Localised
    generation_interval: Floats
    delay: int
    serial_interval: tuple[float, float] | None = None
    incubation: int | None = None
    seasonal: bool = False
    basis: Localised = field(default_factory=dict)
