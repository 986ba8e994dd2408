"""Says which regions have no result, and why."""

import inspect
import logging
import warnings
from collections import defaultdict
from collections.abc import Iterable, Sequence
from pathlib import Path

import numpy as np

from site_builder.config import PACKAGE
from site_builder.ingest.tables.faults import listed
from site_builder.methods.rt.registry import METHODS
from site_builder.methods.rt.run import RSeries
from site_builder.model.day_arrays import last_true
from site_builder.model.errors import NotEstimatedWarning
from site_builder.model.results import Reason
from site_builder.model.series import DAY

log = logging.getLogger(__name__)

# An estimate that stops this long before the counts do needs a word.
EARLY_END_DAYS = 14
NEEDS_DAILY = "; it needs daily counts, and trend does not"
REASONS = {
    Reason.TOO_FEW_CASES: "too few cases",
    Reason.TOO_SHORT: "the series is too short",
    Reason.NO_REPORT: "too many days without a report",
    Reason.NEEDS_DAILY: "it needs daily counts, and these are weekly; trend takes weekly ones",
    Reason.NEEDS_REGIONS: "it needs the counts of more regions",
    Reason.NEEDS_COUNTS: "the method needs counts, and these are rates; trend takes rates",
    Reason.RATE_TOO_SMALL: "the values are too small to tell a change from rounding and chance",
    Reason.NO_IMPORTED: "the method cannot allow for imported cases; trend and cori can",
    Reason.FEW_RELEASES: "too few earlier releases show how the counts are revised",
    Reason.FAILED: "the computation failed",
}


def without_result(what: str, results: Iterable[tuple[str, object]], hint: str = "") -> None:
    """`results` has a Reason for each region that lacks one."""
    lacking = [(region, why) for region, why in results if isinstance(why, Reason)]
    _warn((region, f"{what}: {REASONS[why]}{hint}") for region, why in lacking)


def without_estimate(curves: Sequence[RSeries], method: str) -> None:
    lacking, ending = [], defaultdict(list)
    for curve in curves:
        last = last_true(~np.isnan(curve.r))
        after = curve.reasons[0 if last is None else last + 1 :]
        if last is None:
            lacking.append((curve.region, _not_estimated(method, "", curve.main_reason)))
        elif METHODS[method].needs_daily and np.sum(after == Reason.NO_REPORT) > EARLY_END_DAYS:
            when = f" after {curve.start + last * DAY}"
            lacking.append((curve.region, _not_estimated(method, when, Reason.NO_REPORT)))
        elif len(after) > EARLY_END_DAYS and after[-1]:
            ending[Reason(int(after[-1]))].append((curve.region, curve.start + last * DAY))
    _warn(lacking)
    for reason, ends in ending.items():
        regions, days = zip(*ends, strict=True)
        when = f"on {days[0]}, " if len(set(days)) == 1 else ""
        log.warning(
            "%s: R ends %swell before the table does: %s.", listed(regions), when, REASONS[reason]
        )


def _not_estimated(method: str, when: str, reason: Reason) -> str:
    hint = NEEDS_DAILY if METHODS[method].needs_daily and reason == Reason.NO_REPORT else ""
    return f"not estimated by {method}{when}: {REASONS[reason]}{hint}"


def _warn(lacking: Iterable[tuple[str, str]]) -> None:
    """One warning for each text, which names all its regions."""
    regions = defaultdict(list)
    for region, text in lacking:
        regions[text].append(region)
    for text, names in regions.items():
        message = f"{', '.join(map(repr, names))}: {text}"
        warnings.warn(message, NotEstimatedWarning, stacklevel=_level_of_the_caller())


def _level_of_the_caller() -> int:
    """So that Python shows the user's line, and not one of ours."""
    level, frame = 0, inspect.currentframe()
    while frame and Path(frame.f_code.co_filename).is_relative_to(PACKAGE):
        level, frame = level + 1, frame.f_back
    return level
