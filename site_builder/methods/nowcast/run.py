"""From series with revisions to their nowcasts."""

from collections import defaultdict
from collections.abc import Hashable, Sequence
from dataclasses import replace

import numpy as np

from site_builder.methods.nowcast.development import Development, develop
from site_builder.methods.nowcast.triangle import TODAY, triangle_of
from site_builder.model.results import Nowcast, Reason
from site_builder.model.series import Dates, Series


def nowcast(series: Sequence[Series]) -> list[Nowcast | Reason]:
    """Regions that are published together inform each other, so pass them in one call."""
    found: dict[Series, Nowcast | Reason] = {}
    for group in _published_together(series):
        found.update(zip(group, _nowcast_group(group), strict=True))
    return [found.get(each, Reason.FEW_RELEASES) for each in series]


def best_known(
    series: Sequence[Series], nowcasts: Sequence[Nowcast | Reason] | None = None
) -> list[Series]:
    """Each series completed by its nowcast, or else without its incomplete reports."""
    return [
        found.completed(each)
        if isinstance(found, Nowcast)
        else replace(each.complete(), revisions=None)
        for each, found in zip(series, nowcasts or nowcast(series), strict=True)
    ]


def _published_together(series: Sequence[Series]) -> list[list[Series]]:
    groups: dict[Hashable, list[Series]] = defaultdict(list)
    for each in series:
        if each.revisions is not None and len(each.revisions.releases):
            rhythm = each.cadence, each.end.toordinal() % each.cadence, each.revisions.releases[-1]
            groups[each.source, each.disease, each.signal.kind, *rhythm].append(each)
    return list(groups.values())


def _nowcast_group(group: list[Series]) -> list[Nowcast | Reason]:
    triangle = triangle_of(group, [each.revisions for each in group if each.revisions])
    if triangle is None or np.isnan(triangle.reported).all():
        return [Reason.NO_REPORT] * len(group)
    found = develop(triangle, group[0].signal.is_rate)
    dates = triangle.first_day + found.days
    return [_of_region(each.region, found, row, dates) for row, each in enumerate(group)]


def _of_region(region: str, found: Development, row: int, dates: Dates) -> Nowcast | Reason:
    reported, kept = np.isfinite(found.reported[row]), np.isfinite(found.median[row])
    if not reported.any():
        return Reason.NO_REPORT
    # Only an unfinished week can be done without: the series then ends before it.
    finished = np.flatnonzero(reported & (found.days < TODAY))
    if not (kept.any() and kept[finished[-1:]].all()):
        return Reason.FEW_RELEASES
    columns = found.reported, found.median, found.lower, found.upper, found.log_sd
    return Nowcast(region, tuple(dates[kept].tolist()), *(each[row, kept] for each in columns))
