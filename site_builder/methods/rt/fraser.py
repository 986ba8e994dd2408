"""The daily estimate of Fraser (2007), with the interval of Hotz et al. (2020)."""

import numpy as np

from site_builder.methods.rt.core import (
    Z_95,
    Estimate,
    MethodParameters,
    Panel,
    known_infectiousness,
    masked,
    reasons_where,
)
from site_builder.model.results import Reason

# Below this, Λ is only the far tail of a profile, and the ratio means nothing.
NO_PRESSURE = 1e-9


def estimate(panel: Panel, settings: MethodParameters) -> Estimate:
    """R̂ = I/Λ ± z √(R̂/Λ), on the counts as reported."""
    counts = panel.counts
    pressure = known_infectiousness(panel.with_imported(counts), settings.generation_interval)
    too_few = (np.minimum(counts, pressure) < settings.min_cases) | (pressure < NO_PRESSURE)
    reasons = reasons_where(
        (np.isnan(counts + pressure), Reason.NO_REPORT), (too_few, Reason.TOO_FEW_CASES)
    )
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        r = counts / pressure
        error = np.sqrt(r / pressure)
        return masked(r, r - Z_95 * error, r + Z_95 * error, reasons, standard_error=error)
