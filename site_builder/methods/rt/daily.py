"""What the methods for daily counts share: mended counts, and when to give no number."""

import numpy as np

from site_builder.methods.rt.core import Reasons, infectiousness, reasons_where
from site_builder.model.results import Reason
from site_builder.model.series import Flags, Floats

# A profile's tail is endless, so days that carry less than this share of it may be unknown.
NEGLIGIBLE_WEIGHT = 0.01


def without_negatives(counts: Floats) -> Floats:
    """Each negative count taken off the days before it, which keeps the total."""
    rows = (counts < 0).any(axis=1)
    totals = np.nancumsum(counts[rows], axis=1)
    rising = np.maximum(np.minimum.accumulate(totals[:, ::-1], axis=1)[:, ::-1], 0)
    mended = counts.copy()
    mended[rows] = np.where(np.isnan(counts[rows]), np.nan, np.diff(rising, axis=1, prepend=0))
    return mended


def known_infectiousness(counts: Floats, generation_interval: Floats) -> Floats:
    """Λ, which is NaN only where missing days carry a share of the profile that matters."""
    missing = np.isnan(counts)
    pressure = infectiousness(np.where(missing, 0, counts), generation_interval)
    gaps = (missing[:, :-1] & ~missing[:, 1:]).any(axis=1)
    lost = infectiousness(missing[gaps].astype(float), generation_interval)
    pressure[gaps] = np.where(lost > NEGLIGIBLE_WEIGHT, np.nan, pressure[gaps])
    return pressure


def too_few(cases: Floats, min_cases: float) -> Flags:
    return (cases < min_cases) | (cases <= 0)


def daily_reasons(days_needed: float, inputs: Floats, few: Flags) -> Reasons:
    """No number before the method has `days_needed`, where `inputs` are NaN, or cases are `few`."""
    early = np.arange(1, inputs.shape[1] + 1) < days_needed
    return reasons_where(
        (np.broadcast_to(early, inputs.shape), Reason.TOO_SHORT),
        (np.isnan(inputs), Reason.NO_REPORT),
        (few, Reason.TOO_FEW_CASES),
    )


def quotient(numerator: Floats, denominator: Floats) -> Floats:
    """The quotient, with 0 for a division by zero. NaN stays NaN."""
    return numerator / np.where(denominator <= 0, np.inf, denominator)
