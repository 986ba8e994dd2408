"""Lays the windows of `turns` over daily counts, and mixes what they find into the growth rate."""

from collections.abc import Sequence

import numpy as np

from site_builder.methods.rt.core import mixture
from site_builder.methods.rt.trend.cleaning import CleanedReports
from site_builder.methods.rt.trend.turn_models import AHEAD, DAYS
from site_builder.methods.rt.trend.turns import turns
from site_builder.model.series import WEEK, Floats, Integers

STRIDE, MIDDLE = 14, DAYS // 2
NO_NEIGHBOUR = 10**9
# A window needs this many reports in each week, and may have that many unknown days in all.
FEWEST_REPORTS, MOST_UNKNOWN = 3, 3
# With fewer cases on an average day, chance hides any turn.
FEWEST_CASES = 10
# A nowcast that is less sure than this could make a turn of its own.
SURE_ENOUGH = 0.03


def with_turns(
    growth: Floats,
    sd: Floats,
    places: Sequence[tuple[int, range]],
    regions: Sequence[CleanedReports],
    generation_interval: Floats,
) -> None:
    """Changes the `growth` and `sd` of each place, a row and a stretch of its days."""
    daily = [(row, days) for row, days in places if regions[row].by_day and len(days) >= DAYS]
    if not daily:
        return
    laid = [_windows(regions[row], days) for row, days in daily]
    found = turns(np.concatenate([counts for _, counts in laid]), generation_interval)
    owners = np.repeat(np.arange(len(daily)), [len(counts) for _, counts in laid])[found.windows]
    rows, stops = np.array([(row, days.stop) for row, days in daily])[owners].T[..., None]
    starts, *gaps = np.concatenate([layout for layout, _ in laid])[found.windows].T[..., None]
    days = starts + np.arange(DAYS + AHEAD)
    weights = found.weight[:, None] * _shares(*gaps) * (days < stops)
    used = weights > 0
    cells, cell_of = np.unique((rows * growth.shape[1] + days)[used], return_inverse=True)
    weights, mean = weights[used], found.mean[used]
    share, first, second = (
        np.bincount(cell_of, weights * each) for each in (1, mean, found.square[used])
    )
    weekly = np.array([growth.flat[cells], sd.flat[cells] ** 2])
    turned = np.array([first / share, second / share - (first / share) ** 2])
    growth.flat[cells], sd.flat[cells] = mixture(weekly, turned, share.astype(float))


def _windows(reports: CleanedReports, days: range) -> tuple[Integers, Floats]:
    """Each usable window's first day and its distances to its neighbours, and its log counts.

    They are counted from the first day, which keeps the past still. One more ends on the last.
    """
    known = ~np.isnan(reports.daily[: days.stop])
    if reports.log_sd is not None:
        known &= reports.log_sd[: days.stop] <= SURE_ENOUGH
    last = max(days.stop - int(known[::-1].argmax()) - DAYS, days.start)
    starts = np.array([*range(days.start, last, STRIDE), last])
    layout = np.full((len(starts), 3), NO_NEIGHBOUR)
    layout[:, 0], layout[0, 1] = starts, MIDDLE
    layout[1:, 1] = layout[:-1, 2] = starts[1:] - starts[:-1]
    logs = np.log(reports.daily[: days.stop] / max(reports.unit, reports.step) + 0.5)
    if not known[days.start :].all() and known.any():
        seen, gaps = np.flatnonzero(known), np.flatnonzero(~known)
        weekday = np.log(reports.weekday)
        logs[gaps] = np.interp(gaps, seen, logs[seen] - weekday[seen]) + weekday[gaps]
    totals = np.zeros((3, days.stop + 1))
    np.cumsum([reports.closes[: days.stop], known, np.fmax(logs, 0)], axis=1, out=totals[:, 1:])
    edges = totals[:, starts + np.arange(0, DAYS + 1, WEEK)[:, None]]
    usable = (edges[0, 1:] - edges[0, :-1]).min(axis=0) >= FEWEST_REPORTS
    usable &= edges[1, -1] - edges[1, 0] >= DAYS - MOST_UNKNOWN
    usable &= edges[2, -1] - edges[2, 0] >= DAYS * np.log(FEWEST_CASES)
    return layout[usable], logs[starts[usable, None] + np.arange(DAYS)]


def _shares(before: Integers, after: Integers) -> Floats:
    """A window's say peaks on its middle day, and ends on those of its neighbours."""
    from_middle = np.arange(DAYS + AHEAD) - MIDDLE
    return np.asarray(np.maximum(np.minimum(1 + from_middle / before, 1 - from_middle / after), 0))
