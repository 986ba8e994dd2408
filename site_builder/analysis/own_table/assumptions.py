"""What is assumed of the disease: a known one's values, with the user's own laid over them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import get_args

import numpy as np

from site_builder.analysis.own_table.checks import require_known
from site_builder.config.diseases import DatedBy, default_disease, disease_named
from site_builder.methods.rt.run import MethodChoices
from site_builder.model.disease import LONGEST_GENERATION_INTERVAL, Disease, discretise, moments
from site_builder.model.errors import MonitorError
from site_builder.model.series import Floats


@dataclass(frozen=True, eq=False)
class Assumptions:
    """`disease` holds the values in force. Unless it was `named`, it is only the default."""

    disease: Disease
    named: bool
    own_interval: bool
    stated_dating: DatedBy | None

    @property
    def dated_by(self) -> DatedBy:
        return self.stated_dating or "report"

    @property
    def interval(self) -> tuple[float, float]:
        """The serial interval's mean and standard deviation."""
        return self.disease.serial_interval or moments(self.disease.generation_interval)

    @property
    def may_be_shifted(self) -> bool:
        """Other tools' lists begin with day 0, whose weight is 0."""
        is_list = self.own_interval and self.disease.serial_interval is None
        return is_list and bool(self.disease.generation_interval[0] == 0)

    @property
    def delay(self) -> int:
        """The days from infection to the table's dates."""
        days = {"report": self.disease.delay, "onset": self.disease.incubation, "infection": 0}
        return days[self.dated_by] or 0

    def choices(self) -> MethodChoices:
        return MethodChoices(
            self.disease.generation_interval, self.disease.serial_interval, self.delay
        )


def assume(
    disease: str | None = None,
    serial_interval: tuple[float, float] | None = None,
    profile: Sequence[float] | None = None,
    dated_by: DatedBy | None = None,
) -> Assumptions:
    if serial_interval is not None and profile is not None:
        raise MonitorError("--serial-interval and --profile each describe the interval; give one")
    if dated_by is not None:
        require_known("--dated-by", dated_by, get_args(DatedBy))
    known = disease_named(default_disease() if disease is None else disease)
    used = _overlaid(known, serial_interval, profile)
    return Assumptions(used, disease is not None, used is not known, dated_by)


def _overlaid(
    disease: Disease, serial_interval: tuple[float, float] | None, profile: Sequence[float] | None
) -> Disease:
    if serial_interval is not None:
        pair = _mean_and_sd(serial_interval)
        return replace(disease, generation_interval=discretise(*pair), serial_interval=pair)
    if profile is not None:
        return replace(disease, generation_interval=_weights(profile), serial_interval=None)
    return disease


def _mean_and_sd(given: tuple[float, float]) -> tuple[float, float]:
    try:
        mean, sd = map(float, given)
    except (TypeError, ValueError):
        raise MonitorError(f"serial_interval must be (mean, sd), not {given!r}") from None
    return mean, sd


def _weights(given: Sequence[float]) -> Floats:
    try:
        weights = np.array(given, dtype=float)
    except (TypeError, ValueError):
        raise MonitorError(f"profile must be a list of weights, not {given!r}") from None
    most = LONGEST_GENERATION_INTERVAL
    if weights.ndim != 1 or not 1 <= len(weights) <= most:
        raise MonitorError(f"profile must list the weights of 1 to {most} days")
    if not (np.isfinite(weights).all() and weights.min() >= 0 and weights.max() > 0):
        raise MonitorError("profile's weights must be 0 or more, and one of them above 0")
    weights /= weights.max()  # Huge weights would overflow their sum.
    return np.asarray(weights / weights.sum())
