"""The counts that R and the forecast build on."""

import logging
import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

from site_builder.ingest.tables.faults import listed
from site_builder.model.results import Nowcast
from site_builder.model.series import DAILY, Series

log = logging.getLogger(__name__)


@dataclass(frozen=True, eq=False)
class KnownCounts:
    """Each of `series` is completed by its nowcast, or else lacks its incomplete reports."""

    series: list[Series]
    nowcasts: list[Nowcast | None]


def known_counts(reported: Sequence[Series]) -> KnownCounts:
    if all(one.revisions is None for one in reported):
        known = KnownCounts([one.complete() for one in reported], [None] * len(reported))
    else:
        known = _nowcast(reported)
    _tell(reported, known)
    return known


def _nowcast(reported: Sequence[Series]) -> KnownCounts:
    # Imported here, because `estimate` is timed as a whole process.
    from site_builder.methods.nowcast import best_known, nowcast

    found = nowcast(reported)
    made = [each if isinstance(each, Nowcast) else None for each in found]
    return KnownCounts(best_known(reported, found), made)


def _tell(reported: Sequence[Series], known: KnownCounts) -> None:
    """What became of the newest reports, in one line for each way."""
    regions = defaultdict(list)
    for before, after, found in zip(reported, known.series, known.nowcasts, strict=True):
        if treatment := _treatment(before, after, found):
            regions[treatment].append(before.region)
    for treatment, names in regions.items():
        log.warning("%s%s.", "" if len(names) == len(reported) else f"{listed(names)}: ", treatment)


def _treatment(reported: Series, known: Series, found: Nowcast | None) -> str | None:
    if found:
        return "the newest counts are nowcast from the revisions, with their uncertainty"
    lacking = "too few releases for a nowcast, so " if reported.revisions is not None else ""
    dropped = math.ceil((len(reported.counts) - len(known.counts)) / reported.cadence)
    if dropped == 1 and reported.ends_unfinished:
        return f"{lacking}the last report is left out: it runs to {reported.end}, and is unfinished"
    if dropped:
        unit = "day" if reported.cadence == DAILY else "week"
        which = f"the last {unit} is" if dropped == 1 else f"the last {dropped} {unit}s are"
        return f"{lacking}{which} left out as incomplete"
    taken = "the newest counts are taken as they are; --incomplete N leaves out the last N"
    return lacking + taken if lacking else None
