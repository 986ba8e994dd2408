"""Signals that must not count: those that repeat another, and those that are broken."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import combinations

import numpy as np

from site_builder.methods.rt.joint.neighbours import Family, middle
from site_builder.methods.rt.joint.weeks import Weeks, earlier
from site_builder.model.series import Flags, Floats, Series

# Two series repeat each other if, over their last weeks, their ratio is steadier than this share
# of what chance allows; or if they count the same thing and differ by less than that in logs.
REPEAT_WEEKS, FEWEST_REPEATS, STEADY_SHARE, SAME_COUNT = 12, 4, 0.15, 0.04
# A share of visits is broken below this part of the siblings' median: in a year, and lately.
YEAR, HALF_YEAR, LATELY = 52, 26, 8
LOW_YEAR, LOW_LATELY = 1 / 4, 1 / 3
FEWEST_SIBLINGS = 5
# So is a signal that jumps by this factor, beyond so many sd, while the place's others go on.
JUMP, JUMP_SDS = np.log(3), 4
# It is believed again when it returns, and at its new level after so many weeks.
WEEKS_DISTRUSTED = 8


def repeats(weeks: Weeks, series: Sequence[Series], columns: Sequence[int]) -> set[int]:
    """Those of one place's columns that add nothing to another. The newer one is kept."""
    found: set[int] = set()
    newest_first = sorted(columns, key=lambda at: -weeks.last_days[at])
    for kept, other in combinations(newest_first, 2):
        gaps = weeks.log[:, kept] - weeks.log[:, other]
        chance = np.sqrt(weeks.chance[:, kept] + weeks.chance[:, other])
        # Small counts agree by accident, and nowcasts of the same count need not.
        sure = weeks.doubt[:, kept] + weeks.doubt[:, other] < chance**2
        rows = np.flatnonzero(sure & (chance < 1))[-REPEAT_WEEKS:]
        if kept in found or len(rows) < FEWEST_REPEATS:
            continue
        alike = series[kept].signal.kind == series[other].signal.kind
        scatter = np.abs(gaps[rows] - np.median(gaps[rows])) / chance[rows]
        steady = np.quantile(scatter, 0.7) < STEADY_SHARE
        if steady or (alike and np.median(np.abs(gaps[rows])) < SAME_COUNT):
            found.add(other)
    return found


def without_broken(
    weeks: Weeks,
    series: Sequence[Series],
    places: Sequence[Sequence[int]],
    families: Sequence[Family],
) -> tuple[Weeks, Flags]:
    """The weeks without those in which a signal was broken, and which those are.

    It takes another signal of the place to show that. A place with one keeps its own answer.
    """
    broken = _far_below_siblings(weeks, series, places, families)
    usual, changes = np.full(weeks.log.shape, np.nan), weeks.changes
    for family in families:
        if len(family.members) >= FEWEST_SIBLINGS:
            usual[:, family.members] = middle(changes[:, family.members])[:, None]
    for columns in places:
        if len(columns) > 1:
            own = list(columns)
            log = np.where(broken[:, own], np.nan, weeks.log[:, own])
            variance = weeks.chance[:, own] + weeks.doubt[:, own]
            broken[:, own] |= _after_jumps(log, variance, usual[:, own])
    mended = ~broken & (earlier(broken.astype(float), 1) == 1)
    log = np.where(broken, np.nan, weeks.log)
    return replace(weeks, log=log, restarts=weeks.restarts | mended), broken


def _far_below_siblings(
    weeks: Weeks,
    series: Sequence[Series],
    places: Sequence[Sequence[int]],
    families: Sequence[Family],
) -> Flags:
    """Hospitals that send their visits without diagnoses make a share far too low, for years."""
    shares = np.array(
        [one.signal.is_rate and one.signal.kind == "emergency-visits" for one in series]
    )
    low = np.zeros(weeks.log.shape, bool)
    if not shares.any():
        return low
    people = [1 if one.signal.is_rate else one.population or np.nan for one in series]
    values, usual = np.exp(weeks.log) / people, np.full(weeks.log.shape, np.nan)
    for family in families:
        if len(family.members) >= FEWEST_SIBLINGS:
            usual[:, family.members] = middle(values[:, family.members])[:, None]
    lately = _ratio(values, usual, LATELY, 1)
    suspect = shares & (lately < LOW_LATELY) & (_ratio(values, usual, YEAR, HALF_YEAR) < LOW_YEAR)
    for columns in places:
        for column in (at for at in columns if suspect[:, at].any()):
            if others := [at for at in columns if at != column]:
                # Where the place's other signals are as low, there is simply little disease.
                agree = (lately[:, others] < 2 * lately[:, [column]]).any(axis=1)
                low[:, column] = suspect[:, column] & ~agree
    for family in families:
        if family.parent is not None and low[:, family.parent].any():
            parent = values[:, [family.parent]]
            alike = _ratio(values[:, family.members], parent, LATELY, 1) < 1 / LOW_LATELY
            low[:, family.members] |= low[:, [family.parent]] & alike
    return low


def _ratio(values: Floats, usual: Floats, weeks: int, fewest: int) -> Floats:
    """Of their sums over the last `weeks`, as far as both are known."""
    both = np.isfinite(values + usual)
    sums = [np.where(both, each, 0).cumsum(axis=0) for each in (values, usual, 1.0)]
    own, theirs, count = (each - earlier(each, weeks, 0) for each in sums)
    return np.asarray(own / np.where((count >= fewest) & (theirs > 0), theirs, np.nan))


def _after_jumps(log: Floats, variance: Floats, usual: Floats) -> Flags:
    """By week and signal. The one that jumped is far from the others, from its own last change
    and from its siblings' change, while the others are not."""
    changes = np.diff(log, axis=0, prepend=np.nan)
    expected = np.where(np.isnan(usual), np.nan_to_num(earlier(changes, 1)) / 2, usual)
    surprise, spread = np.abs(changes - expected), variance + earlier(variance, 1)
    broken = np.zeros(log.shape, bool)
    for week, signal in np.argwhere((surprise > JUMP) & (surprise**2 > JUMP_SDS**2 * spread)):
        steady = surprise[week] < JUMP / 3
        if broken[week - 1, signal] or not (steady := steady & ~broken[week]).any():
            continue
        witness = int(np.where(steady, spread[week], np.inf).argmin())
        gaps = log[week - 1 :, signal] - log[week - 1 :, witness]
        apart = np.abs(gaps[1:] - gaps[0])[:WEEKS_DISTRUSTED]
        if apart[0] > max(JUMP, JUMP_SDS * np.sqrt(spread[week, [signal, witness]].sum())):
            lasting = np.logical_and.accumulate(~(apart < JUMP / 2))
            broken[week : week + len(apart), signal] |= lasting
    return broken
