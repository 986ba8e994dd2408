"""What a series' neighbours did, each weighted by how closely it has moved with that series."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from site_builder.methods.rt.joint.weeks import Weeks, earlier, remembered
from site_builder.model.series import TOTAL, Floats, SeriesKey

# Only the most precise siblings are neighbours, so that the time is linear in their number.
MOST_NEIGHBOURS = 96
SERIES_AT_ONCE = 128
# The share of what a week showed of two series' likeness that is left a week later.
LIKENESS_KEPT = 0.98
# Weekly changes of the log: how far neighbours usually differ, and the most that counts.
USUAL_GAP, WIDEST_GAP = 0.2, 0.8
USUAL_WEEKS = 4


@dataclass(frozen=True)
class Family:
    """Columns of one source, signal and group. `members` share a parent, and `above` has the
    parent's series and, for a group, the members' totals."""

    members: list[int]
    parent: int | None
    above: list[int]


@dataclass(frozen=True, eq=False)
class Reference:
    """By week and series: the neighbours' mean change, NaN without any, and the variance of their
    mean log, from their `own` errors and from those that are `shared`."""

    changes: Floats
    own: Floats
    shared: Floats


def families_of(keys: Sequence[SeriesKey], parents: Mapping[str, str | None]) -> list[Family]:
    columns, siblings = {key: at for at, key in enumerate(keys)}, defaultdict(list)
    for at, key in enumerate(keys):
        siblings[key._replace(place=parents.get(key.place) or "")].append(at)
    families = []
    for parent, members in siblings.items():
        totals = [keys[at]._replace(group=TOTAL) for at in members if parent.group != TOTAL]
        above = [columns[key] for key in (parent, *totals) if key in columns]
        families.append(Family(members, columns.get(parent), above))
    return families


def reference_of(
    weeks: Weeks, noise: Floats, families: Sequence[Family], closeness: float
) -> Reference:
    """A week's weights come from the weeks before it, and a series is never its own neighbour."""
    changes, variance = weeks.changes, noise + weeks.doubt
    trust = np.where(np.isnan(changes), 0, 1 / (variance + earlier(variance, 1) + USUAL_GAP**2))
    columns = np.nan_to_num(np.stack([variance - weeks.shared, np.sqrt(weeks.shared)]))
    found = np.full((3, *changes.shape), np.nan)
    for family in families:
        pool = np.array([*family.members, *family.above])
        pool = np.sort(
            pool[np.argsort(-trust[-52:, pool].sum(axis=0), kind="stable")][:MOST_NEIGHBOURS]
        )
        span = slice(int(trust[:, pool].any(axis=1).argmax()), None)
        if len(pool) < 2:
            continue
        theirs = _within_reach(changes[span, pool])
        variances, shared = columns[:, span, pool, None]
        for first in range(0, len(family.members), SERIES_AT_ONCE):
            own = np.array(family.members[first : first + SERIES_AT_ONCE])
            distance = _distance(changes[span, own], trust[span, own], changes[span, pool])
            weights = distance**-closeness * trust[span, None, pool] * (own[:, None] != pool)
            total = weights.sum(axis=2, keepdims=True)
            weights /= np.where(total > 0, total, np.nan)
            means = weights @ theirs[..., None], weights**2 @ variances, (weights @ shared) ** 2
            found[:, span, own] = np.array(means)[..., 0]
    return Reference(*found)


def middle(values: Floats) -> Floats:
    """The median of each row's known values; several times faster than nanmedian."""
    ordered, count = np.sort(values, axis=1), np.isfinite(values).sum(axis=1)
    rows = np.arange(len(values))
    return np.asarray(
        (ordered[rows, np.maximum(count - 1, 0) // 2] + ordered[rows, count // 2]) / 2
    )


def _within_reach(changes: Floats) -> Floats:
    """One neighbour's wild week must not move the others."""
    usual = middle(changes)[:, None]
    return np.nan_to_num(np.clip(changes, usual - WIDEST_GAP, usual + WIDEST_GAP))


def _distance(own: Floats, trust: Floats, theirs: Floats) -> Floats:
    """The mean square gap between two series' earlier changes, by week, series and neighbour."""
    gaps = own.astype(np.float32)[:, :, None] - theirs.astype(np.float32)[:, None]
    sums = np.empty((len(gaps), 2, *gaps.shape[1:]), np.float32)
    sums[:, 1] = (gaps == gaps) * (trust * USUAL_GAP**2).astype(np.float32)[..., None]
    sums[:, 0] = np.fmin(gaps**2, WIDEST_GAP**2) * sums[:, 1]
    total, count = earlier(remembered(sums, LIKENESS_KEPT), 1, 0).swapaxes(0, 1)
    # In units of the usual gap. A neighbour that is not known yet is taken to be twice as far.
    return np.asarray((total / USUAL_GAP**2 + 2 * USUAL_WEEKS) / (count + USUAL_WEEKS))
