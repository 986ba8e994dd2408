"""The methods by name. It imports nothing heavy, because `--help` reads it."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class Method:
    """`function` is `module:name` in this package. `lag` is the days that a window trails by."""

    function: str
    summary: str
    window: int | None = None
    shortest_window: int = 1
    min_cases: float = 0
    lag: Callable[[int], int] = lambda window: 0
    needs_daily: bool = True
    uses_generation_interval: bool = True
    # It takes all regions on one calendar, and adds a last row for them together.
    pools_regions: bool = False
    # Later counts change its value for an earlier day.
    revises: bool = False
    # What it gives for rates. A Poisson interval means nothing for them, nor does a prior.
    for_rates: Literal["interval", "value", "nothing"] = "value"
    # Only a method that has a Λ can tell those who infect from those who were infected here.
    takes_imported: bool = False
    # How a nowcast's uncertainty enters the interval: by the method's model, or by running it
    # again at the nowcast's bounds.
    nowcast_doubt: Literal["modelled", "rerun", "no interval"] = "no interval"
    # It takes screened series. The published methods take a panel of the counts as reported.
    screened: bool = False
    slow: bool = False


def _middle(window: int) -> int:
    return (window - 1) // 2


def _published(function: str, summary: str, lag: int) -> Method:
    """A method of the literature whose window is fixed."""
    return Method(
        function,
        summary,
        min_cases=MIN_CASES,
        lag=lambda window: lag,
        uses_generation_interval=False,
    )


def _cori(function: str, summary: str) -> Method:
    return Method(
        function,
        summary,
        window=7,
        min_cases=MIN_CASES,
        lag=_middle,
        for_rates="nothing",
        takes_imported=True,
        nowcast_doubt="rerun",
    )


DEFAULT_METHOD = "trend"
# It builds on each series' `trend`, and so is a step of the pipeline rather than an entry below.
JOINT = "joint"
# Cori et al.'s bound for a posterior whose sd is at most 0.3 of its mean. The others share it.
MIN_CASES = 12
# Bandt dates his rate back 17 days: 3 for its window, and a delay a week longer than our default.
BANDT_EXTRA_DELAY = 7
BANDT_LAG = 3 + BANDT_EXTRA_DELAY

METHODS = {
    "trend": Method(
        "trend:estimate",
        "smoothed R for any reporting rhythm, with a calibrated interval",
        min_cases=10,
        needs_daily=False,
        revises=True,
        for_rates="interval",
        takes_imported=True,
        nowcast_doubt="modelled",
        screened=True,
    ),
    "fraser": Method(
        "fraser:estimate",
        "the unsmoothed daily ratio of Hotz et al.",
        min_cases=5,
        takes_imported=True,
        nowcast_doubt="rerun",
    ),
    "districts": Method(
        "districts:estimate",
        "small areas that borrow strength from each other (ITWW)",
        window=7,
        lag=_middle,
        pools_regions=True,
        for_rates="nothing",
        takes_imported=True,
        nowcast_doubt="rerun",
    ),
    "cori": _cori("cori:estimate", "Cori et al.'s posterior over a window, as in EpiEstim"),
    "cori-uncertain": _cori(
        "cori:estimate_uncertain",
        "cori, mixed over 500 serial intervals (Valka & Schuler)",
    ),
    "bandt": _published("ratios:bandt", "Bandt's weekly sum of daily rates", BANDT_LAG),
    "bandt-smooth": _published(
        "ratios:bandt_smooth", "bandt, with smoothed daily rates", BANDT_LAG
    ),
    "systrom": Method(
        "systrom:estimate",
        "Systrom's Bayesian filter on smoothed counts",
        min_cases=MIN_CASES,
        lag=lambda window: 3,
        uses_generation_interval=False,
        for_rates="nothing",
        nowcast_doubt="rerun",
    ),
    "cislaghi": Method(
        "ratios:cislaghi",
        "the 5-day mean over the same mean one window before",
        window=5,
        min_cases=MIN_CASES,
        lag=lambda window: 2,
        uses_generation_interval=False,
    ),
    "jrc": _published("ratios:jrc", "1 + 7 times the daily growth of the 7-day mean", 3),
    "rki-4": _published("ratios:rki_4", "four days' cases over the four days before", 1),
    "rki-7": _published("ratios:rki_7", "RKI's 7-day R: a week over the week four days before", 3),
    "week-ratio": _published("ratios:week_ratio", "a week's cases over the week before", 3),
    "wallinga-lipsitch": Method(
        "wallinga:lipsitch",
        "R from the growth rate of a regression over a window",
        window=7,
        shortest_window=3,
        min_cases=MIN_CASES,
        lag=_middle,
        for_rates="interval",
        nowcast_doubt="rerun",
    ),
    "wallinga-teunis": Method(
        "wallinga:teunis",
        "the case reproduction number; sinks at the end of the data",
        window=7,
        min_cases=MIN_CASES,
        lag=_middle,
        revises=True,
        takes_imported=True,
        nowcast_doubt="rerun",
    ),
}
METHOD_LINES = {name: method.summary for name, method in METHODS.items()} | {
    JOINT: "one R a region, from all its signals and the other regions; as in summary"
}
SINGLE_REGION_METHODS = tuple(name for name, method in METHODS.items() if not method.pools_regions)
