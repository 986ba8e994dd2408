"""What an analysis assumes of a disease, and what it is asked for.

Both are checked when they are made, so that a wrong flag is named before a large file is read.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date
from enum import Flag, auto
from numbers import Integral, Real
from typing import get_args

import numpy as np

from site_builder.config.diseases import DatedBy, default_disease, disease_named
from site_builder.methods.forecast.registry import DEFAULT_MODEL, MAX_WEEKS, MODELS
from site_builder.methods.rt.registry import DEFAULT_METHOD, JOINT, METHOD_LINES, METHODS
from site_builder.methods.rt.run import MethodChoices
from site_builder.methods.screening.holidays import checked_calendar
from site_builder.model.disease import LONGEST_GENERATION_INTERVAL, Disease, discretise, moments
from site_builder.model.errors import MonitorError
from site_builder.model.series import CASES, Floats, Signal

MAX_WINDOW = 365
WHOSE_INTERVAL = (
    "the table has several diseases; say with --disease whose interval this is, or keep one with "
    "--where"
)


@dataclass(frozen=True, eq=False)
class Assumptions:
    """`disease` holds the values in force. Unless it was `named`, it is only the default."""

    disease: Disease
    named: bool = True
    own_interval: bool = False
    stated_dating: DatedBy | None = None
    # The calendar of all places, such as `DE-BY`. Without one, each place has its own or none.
    holidays: str | None = None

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

    def choices(self, signal: Signal = CASES) -> MethodChoices:
        delay = self.delay if signal.delay is None or self.stated_dating else signal.delay
        return MethodChoices(self.disease.generation_interval, self.disease.serial_interval, delay)


class Step(Flag):
    """Series are always screened and nowcast. The other steps are taken on request."""

    ESTIMATE = auto()
    FORECAST = auto()
    SUMMARISE = auto()


@dataclass(frozen=True)
class Request:
    """`method` to `reference_date` are flags. None stands for the method's own default."""

    steps: Step = Step.ESTIMATE | Step.FORECAST | Step.SUMMARISE
    method: str = DEFAULT_METHOD
    window: int | None = None
    backdate: int | None = None
    min_cases: float | None = None
    model: str = DEFAULT_MODEL
    weeks: int = MAX_WEEKS
    reference_date: date | None = None
    # Summaries without levels and without the signals' precision, for a replay of the verdicts.
    trends_only: bool = False

    def __post_init__(self) -> None:
        require_known("method", self.method, list(METHOD_LINES))
        require_known("model", self.model, list(MODELS))
        _require_whole("--weeks", self.weeks, 1, MAX_WEEKS)
        if self.backdate is not None:
            _require_whole("--backdate", self.backdate, 0, MAX_WINDOW)
        if self.min_cases is not None and not (
            isinstance(self.min_cases, Real) and 0 <= self.min_cases < np.inf
        ):
            raise MonitorError(f"--min-cases must be 0 or more, not {self.min_cases}")
        if self.window is not None:
            self._check_window()

    @property
    def series_method(self) -> str:
        """The method for each series by itself."""
        return DEFAULT_METHOD if self.method == JOINT else self.method

    @property
    def weeks_needed(self) -> int:
        """In a hub's round, a place that lags needs every week that the models reach."""
        return MAX_WEEKS if self.reference_date else self.weeks

    def choices(self, assumed: Assumptions, signal: Signal = CASES) -> MethodChoices:
        own = assumed.choices(signal)
        return replace(own, window=self.window, min_cases=self.min_cases, backdate=self.backdate)

    def _check_window(self) -> None:
        if METHODS[self.series_method].window is None:
            having = ", ".join(name for name, each in METHODS.items() if each.window)
            raise MonitorError(f"{self.method} has no window to set; these have one: {having}")
        _require_whole("--window", self.window, METHODS[self.method].shortest_window, MAX_WINDOW)


def require_known(what: str, name: str, known: Sequence[str]) -> None:
    if name not in known:
        raise MonitorError(f"there is no {what} {name!r}; choose one of {', '.join(known)}")


def _require_whole(what: str, value: object, lowest: int, highest: int) -> None:
    if not (isinstance(value, Integral) and lowest <= int(value) <= highest):
        raise MonitorError(f"{what} must be a whole number from {lowest} to {highest}, not {value}")


def assume(
    disease: str | None = None,
    serial_interval: tuple[float, float] | None = None,
    profile: Sequence[float] | None = None,
    dated_by: DatedBy | None = None,
    holidays: str | None = None,
) -> Assumptions:
    """A known disease's values, with the user's own laid over them."""
    if serial_interval is not None and profile is not None:
        raise MonitorError("--serial-interval and --profile each describe the interval; give one")
    if dated_by is not None:
        require_known("--dated-by", dated_by, get_args(DatedBy))
    holidays = None if holidays is None else checked_calendar(str(holidays))
    known = disease_named(default_disease() if disease is None else disease)
    used = _overlaid(known, serial_interval, profile)
    return Assumptions(used, disease is not None, used is not known, dated_by, holidays)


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
