"""What the newest reports will become, learned from what earlier ones became."""

from collections import defaultdict
from collections.abc import Hashable, Sequence
from dataclasses import replace

from site_builder.model.results import Nowcast, Reason
from site_builder.model.series import Series


def nowcast(series: Sequence[Series]) -> list[Nowcast | Reason]:
    """Regions that are published together inform each other, so pass them in one call."""
    found: dict[Series, Nowcast | Reason] = {}
    for group in _published_together(series):
        # Most tables have no revisions, and need not load the model.
        from site_builder.methods.nowcast.run import nowcast_group

        found.update(zip(group, nowcast_group(group), strict=True))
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
