"""All series of a disease as log totals on one calendar of weeks, each with its own noise."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from site_builder.methods.rt.joint.parameters import JointParameters
from site_builder.methods.screening import daily_counts
from site_builder.model.series import WEEK, Flags, Floats, Integers, Series

# Before so many weeks, a place has its main signal's own estimate.
MOST_WEEKS = 520
# The sd of a week's log total from one day alone. It falls to 0 with all seven.
ONE_DAY_SD = 0.2
# The shares of a nowcast's and of a holiday's variance that neighbours have in common.
SHARED_NOWCAST, SHARED_HOLIDAY = 0.3, 0.8
# They remove a curved trend, and leave the noise.
THIRD_DIFFERENCES = np.array([1.0, -3, 3, -1])
# The usual noise counts as so many weeks, and no week as more than so many sd.
USUAL_WEEKS, WILDEST = 4, 6


@dataclass(frozen=True, eq=False)
class Weeks:
    """By week and series. `log` is NaN without a report; `first_ends` are row 0's last days.

    The variance of `log` has three parts: `chance` from counting and rounding, the `doubt` of a
    nowcast or a holiday, of which neighbours have the part `shared`, and what `noise` learns.
    """

    first_ends: Integers
    log: Floats
    chance: Floats
    doubt: Floats
    shared: Floats
    restarts: Flags

    @property
    def changes(self) -> Floats:
        changes = np.diff(self.log, axis=0, prepend=np.nan)
        return np.where(self.restarts, np.nan, changes)

    @cached_property
    def last_days(self) -> Integers:
        """The ordinal of each series' last report; before all weeks if it has none in them."""
        rows = np.where(np.isnan(self.log), -1, np.arange(len(self.log))[:, None])
        return np.asarray(self.first_ends + WEEK * rows.max(axis=0))

    def noise(self, parameters: JointParameters) -> Floats:
        """Each week's variance without the doubt, from how rough the weeks up to it were."""
        usual = self.chance + parameters.usual_noise**2
        rough = np.abs(_with_earlier(self.log, THIRD_DIFFERENCES))
        rough /= np.sqrt(_with_earlier(usual + self.doubt, THIRD_DIFFERENCES**2) * 2 / np.pi)
        seen, kept = np.isfinite(rough), 1 - 1 / parameters.noise_memory
        total, count = remembered(
            np.stack([np.fmin(rough, WILDEST) * seen, seen], 1), kept
        ).swapaxes(0, 1)
        factor = (total + USUAL_WEEKS) / (count + USUAL_WEEKS)
        return np.asarray(np.maximum(usual * factor**2, self.chance))


def weeks_of(screened: Sequence[Series]) -> Weeks:
    """A series' weeks are counted back from its last report, and go by the calendar week in which
    they end. Each series must have a report."""
    blocks = [_blocks(one) for one in screened]
    ends = np.array([end for end, _ in blocks])
    last = (ends - 1) // WEEK
    first = max(min(last - [own.shape[1] - 1 for _, own in blocks]), last.max() - MOST_WEEKS + 1)
    rows = np.full((5, last.max() - first + 1, len(blocks)), np.nan)
    for column, (stop, (_, own)) in enumerate(zip(last - first + 1, blocks, strict=True)):
        if stop > 0:
            rows[:, max(stop - own.shape[1], 0) : stop, column] = own[:, -stop:]
    log, chance, doubt, shared, steps = rows
    return Weeks(ends - WEEK * (last - first), log, chance, doubt, shared, steps == 1)


def remembered(values: NDArray[np.floating], kept: float) -> Floats:
    """The running sum along the first axis, in which a week keeps this share of the one before."""
    sums = np.array(values)
    for week in range(1, len(sums)):
        sums[week] += kept * sums[week - 1]
    return sums


def earlier(values: Floats, weeks: int, fill: float = np.nan) -> Floats:
    moved = np.full_like(values, fill)
    moved[weeks:] = values[: max(len(values) - weeks, 0)]
    return moved


def _with_earlier(values: Floats, weights: Floats) -> Floats:
    return np.asarray(sum(weight * earlier(values, back) for back, weight in enumerate(weights)))


def _blocks(series: Series) -> tuple[int, Floats]:
    """The ordinal of the last known day, and the rows of `Weeks` for the weeks up to it."""
    assert series.screening is not None
    found, daily = series.screening, daily_counts(series)
    known = ~np.isnan(daily)
    stop = len(known) - int(known[::-1].argmax())
    weeks = min(-(-stop // WEEK), MOST_WEEKS)
    reports, size = np.fmax(series.counts, 0), max(weeks * WEEK, stop)
    is_report, factor = found.covers > 0, 1 if found.factor is None else found.factor
    days = np.zeros((9, size))
    by_day = (
        known,
        np.fmax(daily, 0),
        known * found.weekday,
        found.weekday,
        is_report,
        is_report * factor,
    )
    for row, values in enumerate(by_day):
        days[row, -stop:] = values[:stop]
    for row, log_sd in enumerate((series.log_sd, found.reported_log_sd), start=len(by_day)):
        if log_sd is not None:
            days[row, -stop:] = np.fmax(reports * log_sd, 0)[:stop]
    for each in series.adjustments:
        if each.kind == "step" and (day := (each.day - series.start).days) < stop:
            days[-1, day - stop] = 1
    sums = days[:, -weeks * WEEK :].reshape(len(days), weeks, WEEK) @ np.ones(WEEK)
    # The week of a step mixes two ways of counting.
    sums[:-1, (sums[0] == 0) | (sums[-1] > 0)] = np.nan
    count, total, seen, whole, reported, factors, unsure, nowcast, steps = sums
    # One case adds more to a report that screening has lifted.
    unit = found.unit * np.where(reported > 0, factors / np.maximum(reported, 1), 1)
    rounding = found.step * reported
    total = np.maximum(total, rounding / 4) + unit / 2
    chance = unit / total + (rounding / total) ** 2 / 12
    # A week without a report of its own only has its share of a later one.
    chance += ONE_DAY_SD**2 * ((WEEK / count - 1) / (WEEK - 1) + (reported == 0))
    # The nowcasts of one week's days err together.
    doubt, of_nowcast = (unsure / total) ** 2, (nowcast / total) ** 2
    shared = SHARED_NOWCAST * of_nowcast + SHARED_HOLIDAY * np.maximum(doubt - of_nowcast, 0)
    exposure = seen / whole
    exposure[0] *= min(stop - (weeks - 1) * WEEK, WEEK) / WEEK
    rows = [np.log(total / exposure), chance, doubt, np.minimum(shared, doubt), steps]
    return series.start.toordinal() + stop - 1, np.array(rows)
