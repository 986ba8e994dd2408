"""What every estimator takes and gives, and the arithmetic that they share."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from site_builder.model.disease import COVID_GENERATION_INTERVAL
from site_builder.model.results import Reason
from site_builder.model.series import Flags, Floats

Reasons = NDArray[np.int8]
Z_95 = 1.959963984540054
# In days. No counts can tell a slower change from none.
LONGEST_DOUBLING = 365

# A profile's tail is endless, so days that carry less than this share of it may be unknown.
NEGLIGIBLE_WEIGHT = 0.01


@dataclass(frozen=True, eq=False)
class Panel:
    """Counts by region and day, NaN without a report.

    Column 0 is each region's own first day, and NaN pads a row beyond its length. A method that
    pools regions gets them on one calendar instead. `imported` and `log_sd` are as in a series,
    with 0 for none.
    """

    counts: Floats
    imported: Floats | None = None
    log_sd: Floats | None = None

    def with_imported(self, local: Floats) -> Floats:
        """All who can infect: imported cases add to Λ and not to I (Thompson et al. 2019)."""
        return local if self.imported is None else local + self.imported


@dataclass(frozen=True, eq=False)
class MethodParameters:
    """The disease and the user's choices. The method's defaults are already filled in."""

    generation_interval: Floats = field(default_factory=lambda: COVID_GENERATION_INTERVAL)
    serial_interval: tuple[float, float] | None = None
    window: int = 1
    min_cases: float = 0


@dataclass(frozen=True, eq=False)
class Estimate:
    """Arrays in the panel's shape, by the day t of the method's formula.

    `reasons` says why wherever `r` is NaN. A method without an interval has NaN bounds.
    """

    r: Floats
    lower: Floats
    upper: Floats
    reasons: Reasons
    extras: Mapping[str, Floats] = field(default_factory=dict)


def reasons_where(*cases: tuple[Flags, Reason]) -> Reasons:
    """For each day, the first reason whose condition holds."""
    return np.select([flags for flags, _ in cases], [why for _, why in cases]).astype(np.int8)


def masked(
    r: Floats, lower: Floats | None, upper: Floats | None, reasons: Reasons, **extras: Floats
) -> Estimate:
    """An estimate with no number wherever there is a reason against one."""
    given = reasons == Reason.NONE

    def keep(values: Floats | None) -> Floats:
        return np.where(given, np.nan if values is None else values, np.nan)

    kept = {name: keep(values) for name, values in extras.items()}
    return Estimate(keep(r), keep(lower), keep(upper), reasons, kept)


def doubling_days(growth: Floats) -> Floats:
    """Negative for halving, and NaN where the growth rate is as good as zero."""
    flat = np.abs(growth) < np.log(2) / LONGEST_DOUBLING
    return np.asarray(np.log(2) / np.where(flat, np.nan, growth))


def normal_cdf(z: Floats) -> Floats:
    scaled = (-z / np.sqrt(2)).ravel()
    return np.asarray(np.fromiter(map(math.erfc, scaled.data), float).reshape(z.shape) / 2)


def mixture(one: Floats, other: Floats, share: Floats) -> tuple[Floats, Floats]:
    """The mean and sd with this `share` of the other. Each has a row of means and of variances."""
    gap = other[0] - one[0]
    variance = one[1] + share * (other[1] - one[1] + (1 - share) * gap**2)
    return one[0] + share * gap, np.sqrt(variance)


def infectiousness(counts: Floats, generation_interval: Floats) -> Floats:
    """Λ(t) = Σ w(τ) I(t − τ), with zeros before the first day. A missing day makes it NaN."""
    total = np.zeros_like(counts)
    for lag, weight in enumerate(generation_interval[: counts.shape[-1] - 1], start=1):
        if weight > 0:
            total[..., lag:] += weight * counts[..., :-lag]
    return total


def shifted(values: Floats, days: int) -> Floats:
    """The value of `days` earlier, NaN before the first day."""
    result = np.full_like(values, np.nan)
    if days < values.shape[-1]:
        result[..., days:] = values[..., : values.shape[-1] - days]
    return result


def window_sum(values: Floats, days: int) -> Floats:
    """The sum of the `days` that end on each day, NaN until there are that many."""
    result = np.full_like(values, np.nan)
    if days <= values.shape[-1]:
        windows = np.lib.stride_tricks.sliding_window_view(values, days, axis=-1)
        result[..., days - 1 :] = windows.sum(axis=-1)
    return result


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
