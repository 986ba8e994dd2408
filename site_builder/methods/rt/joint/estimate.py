"""From all series of a disease to each place's R, day by day, and what went into it."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from functools import cached_property
from typing import Literal

import numpy as np
from scipy.special import ndtr

from site_builder.methods.rt.core import Z_95, Reasons, doubling_days
from site_builder.methods.rt.joint.growth import Growth, Inputs, growth_of
from site_builder.methods.rt.joint.neighbours import families_of, reference_of
from site_builder.methods.rt.joint.parameters import JointParameters, fitted_parameters
from site_builder.methods.rt.joint.soundness import repeats, without_broken
from site_builder.methods.rt.joint.weeks import Weeks, weeks_of
from site_builder.methods.rt.run import RSeries
from site_builder.methods.rt.trend.growth import generation_kernel, over_a_generation
from site_builder.methods.rt.trend.reproduction import DELAY_SD, Renewal, renewal_of
from site_builder.model.day_arrays import last_true, placed
from site_builder.model.results import Reason
from site_builder.model.series import DAILY, DAY, WEEK, Flags, Floats, Integers, Series, SeriesKey

LeftOut = Literal["stopped", "repeats", "broken"]
# A place's code and a group.
Stratum = tuple[str, str]

# A signal has stopped if the place's newest report is so many days later than its own.
STOPPED_DAYS = 28
RECENT_DAYS = 10 * WEEK
# Places × weeks × signals in one pass, which bounds the memory.
PASS_SIZE = 50_000
# Of a day's reasons, the first in this order stands for all signals.
_PRECEDENCE = np.array(sorted(Reason, key=lambda why: why == Reason.NO_REPORT), np.int8)
_RANKS = np.argsort(_PRECEDENCE)


@dataclass(frozen=True, eq=False)
class JointEstimate:
    """A place's R by date of infection, which lies `delay` days before the newest signal's report.

    The signals' `weights` in the newest estimate, and the share that is `borrowed` from the parent
    and the neighbours, sum to 1. `broken` has the last days of the weeks that were not believed.

    `as_known` has for each of the last days the R that the reports up to it give. It is None where
    the answer is mostly one series' own.
    """

    r_series: RSeries
    delay: int
    weights: Mapping[SeriesKey, float]
    borrowed: float = 0
    left_out: Mapping[SeriesKey, LeftOut] = field(default_factory=dict)
    broken: Mapping[SeriesKey, tuple[date, ...]] = field(default_factory=dict)
    as_known: RSeries | None = None


@dataclass(frozen=True, eq=False)
class _Signal:
    """A series with its column among the weeks, and its own estimate where it is not broken."""

    column: int
    series: Series
    own: RSeries

    @property
    def delay(self) -> int:
        return (self.series.start - self.own.start).days

    @cached_property
    def newest(self) -> tuple[bool, date]:
        """Whether its newest report gives an R, and the day of infection that it speaks of."""
        last = last_true(self.own.reasons != Reason.NO_REPORT)
        if last is None:
            return False, self.own.start
        return bool(self.own.reasons[last] == Reason.NONE), self.own.start + last * DAY


@dataclass(frozen=True, eq=False)
class Prepared:
    """Each stratum's columns, the most precise first, and all that was found of the columns."""

    weeks: Weeks
    columns: dict[Stratum, list[int]]
    left_out: dict[int, LeftOut]
    broken: Flags
    keys: list[SeriesKey]
    parents: Mapping[str, str | None]

    def inputs(self, delays: Sequence[int], parameters: JointParameters) -> Inputs:
        noise, families = self.weeks.noise(parameters), families_of(self.keys, self.parents)
        reference = reference_of(self.weeks, noise, families, parameters.closeness)
        return Inputs(self.weeks, noise, reference, np.array(delays))


def joint_estimates(
    screened: Sequence[Series],
    own: Sequence[RSeries],
    generation_interval: Floats,
    parents: Mapping[str, str | None],
    parameters: JointParameters | None = None,
) -> dict[Stratum, JointEstimate]:
    """An estimate for each place and group that has a report.

    The series are those of one disease, and `own` has `trend`'s estimate of each, whose dates tell
    its delay. Places with the same parent, or without one, are neighbours.
    """
    pairs = [pair for pair in zip(screened, own, strict=True) if (pair[0].counts >= 0).any()]
    if not pairs:
        return {}
    parameters = parameters or fitted_parameters()
    ready = prepared([one for one, _ in pairs], parents)
    broken = [_days_of(ready, column) for column in range(len(pairs))]
    signals = [
        _Signal(column, one, _without(curve, one, broken[column]))
        for column, (one, curve) in enumerate(pairs)
    ]
    inputs = ready.inputs([each.delay for each in signals], parameters)
    has_neighbours = np.isfinite(inputs.reference.changes).sum(axis=0) > 0
    found, pooled = {}, []
    for stratum, columns in ready.columns.items():
        main = signals[columns[0]]
        if len(columns) > 1 or has_neighbours[main.column]:
            pooled.append(stratum)
        else:
            found[stratum] = JointEstimate(main.own, main.delay, {main.series.key: 1.0})
    kernel, renewal = generation_kernel(generation_interval), renewal_of(generation_interval)
    for strata in passes(ready, pooled):
        growth = growth_of(np.array([ready.columns[each] for each in strata]).T, inputs, parameters)
        for at, stratum in enumerate(strata):
            used = [signals[column] for column in ready.columns[stratum]]
            found[stratum] = _estimate(used, growth, at, kernel, renewal)
    for column, key in enumerate(ready.keys):
        if (stratum := (key.place, key.group)) in found:
            found[stratum] = _noting(
                found[stratum], key, ready.left_out.get(column), broken[column]
            )
    return found


def prepared(screened: Sequence[Series], parents: Mapping[str, str | None]) -> Prepared:
    keys, strata = [one.key for one in screened], defaultdict(list)
    for column, key in enumerate(keys):
        strata[key.place, key.group].append(column)
    weeks, left_out = weeks_of(screened), dict[int, LeftOut]()
    last_days = weeks.last_days
    for columns in strata.values():
        newest = last_days[columns].max()
        left_out |= {at: "stopped" for at in columns if newest - last_days[at] > STOPPED_DAYS}
        living = [at for at in columns if at not in left_out]
        left_out |= dict.fromkeys(repeats(weeks, screened, living), "repeats")
        columns[:] = [at for at in living if at not in left_out]
    weeks, broken = without_broken(
        weeks, screened, list(strata.values()), families_of(keys, parents)
    )
    newest = ((last_days - weeks.first_ends) // WEEK).clip(0)
    left_out |= dict.fromkeys(np.flatnonzero(broken[newest, range(len(keys))]).tolist(), "broken")
    worth = np.where(np.isnan(weeks.log), 0, 1 / (weeks.chance + 0.01))[-26:].sum(axis=0)
    ranked = {each: sorted(own, key=lambda at: -worth[at]) for each, own in strata.items()}
    return Prepared(weeks, ranked, left_out, broken, keys, parents)


def passes(ready: Prepared, strata: Sequence[Stratum]) -> Iterator[list[Stratum]]:
    """Places with as many signals and a like length go together."""
    lengths = len(ready.weeks.log) - np.isfinite(ready.weeks.log).argmax(axis=0)
    alike = defaultdict(list)
    for each in strata:
        columns = ready.columns[each]
        alike[len(columns)].append((-int(lengths[columns].max()), each))
    for signals, own in alike.items():
        own.sort()
        first = 0
        while first < len(own):
            stop = first + max(PASS_SIZE // (-own[first][0] * signals**2), 1)
            yield [each for _, each in own[first:stop]]
            first = stop


def _days_of(ready: Prepared, column: int) -> tuple[date, ...]:
    ends = ready.weeks.first_ends[column] + WEEK * np.flatnonzero(ready.broken[:, column])
    return tuple(map(date.fromordinal, ends.tolist()))


def _without(own: RSeries, series: Series, broken: Sequence[date]) -> RSeries:
    if not broken:
        return own
    reasons = own.reasons.copy()
    for stop in ((day - series.start).days + 1 for day in broken):
        reasons[max(stop - WEEK, 0) : stop] = Reason.BROKEN
    given = np.where(reasons == Reason.NONE, 1, np.nan)
    extras = {name: values * given for name, values in own.extras.items()}
    r, lower, upper = (each * given for each in (own.r, own.lower, own.upper))
    return replace(own, r=r, lower=lower, upper=upper, reasons=reasons, extras=extras)


def _noting(
    found: JointEstimate, key: SeriesKey, why: LeftOut | None, broken: tuple[date, ...]
) -> JointEstimate:
    if broken:
        found = replace(found, broken={**found.broken, key: broken})
    if why is None:
        return found
    # A broken signal's earlier weeks leave it a trace of weight.
    weights = {other: share for other, share in found.weights.items() if other != key}
    total = sum(weights.values()) + found.borrowed or 1
    return replace(
        found,
        weights={other: share / total for other, share in weights.items()},
        borrowed=found.borrowed / total,
        left_out={**found.left_out, key: why},
    )


def _estimate(
    used: Sequence[_Signal], growth: Growth, at: int, kernel: Floats, renewal: Renewal
) -> JointEstimate:
    newest = max(used, key=lambda each: each.newest)
    start = min(each.own.start for each in used)
    days = (newest.newest[1] - start).days + 1
    first_middle = date.fromordinal(int(growth.first_ends[at])) - WEEK // 2 * DAY

    def on_calendar(values: Floats) -> Floats:
        return placed(values, first_middle, start, days)

    # The fit calibrates the newest week's variance, so that holds to the week's last day.
    mean, slope, variance = growth.now[:, :, at]
    last_week = max((newest.newest[1] - first_middle).days // WEEK, 0)
    variance = variance[np.minimum(np.arange(len(variance)), last_week)]
    rate, spread = (
        on_calendar(over_a_generation(each, each[0], kernel))
        for each in _by_day(mean, slope, variance)
    )
    middles = (first_middle - start).days + WEEK * np.arange(len(growth.weights))
    shares = [np.interp(np.arange(days), middles, each) for each in growth.weights[:, :, at].T]
    joint = _with_own_estimates(_log_r(rate, spread, renewal), used, shares, start, renewal)
    r_series = _r_series(newest.series.region, start, joint, _reasons(used, start, days))
    weights = {each.series.key: float(own[-1]) for each, own in zip(used, shares, strict=True)}
    found = JointEstimate(r_series, newest.delay, weights, max(1 - sum(weights.values()), 0))
    by_day = sum(weights[each.series.key] for each in used if each.series.cadence == DAILY)
    if by_day > 0.5 or any(each.series.imported is not None for each in used):
        return found
    recent = r_series.last(RECENT_DAYS)
    since_middle = np.arange(len(recent.r)) + (recent.start - first_middle).days
    then = _log_r(*_as_known(growth.then[:, :, at], since_middle, kernel), renewal)
    return replace(found, as_known=_r_series(recent.region, recent.start, then, recent.reasons))


def _log_r(rate: Floats, sd: Floats, renewal: Renewal) -> Floats:
    """The rows are log R, its sd, and the growth rate."""
    reach = Z_95 * np.hypot(sd, DELAY_SD)
    lower, mean, upper = (renewal.log_r(rate + side * reach) for side in (-1, 0, 1))
    return np.array([mean, (upper - lower) / (2 * Z_95), rate])


def _r_series(region: str, start: date, log_r: Floats, reasons: Reasons) -> RSeries:
    """R, its interval and the chance of growth all come from one normal log R."""
    reasons = np.where(
        (reasons == Reason.NONE) & np.isnan(log_r[0]), np.int8(Reason.NO_REPORT), reasons
    )
    mean, sd, rate = np.where(reasons == Reason.NONE, log_r, np.nan)
    extras = {
        "p_growing": ndtr(mean / sd),
        "growth_rate": rate.copy(),
        "doubling_days": doubling_days(rate),
    }
    r, lower, upper = (np.exp(mean + z * sd) for z in (0, -Z_95, Z_95))
    return RSeries(region, start, r, lower, upper, reasons, extras)


def _as_known(then: Floats, days: Integers, kernel: Floats) -> tuple[Floats, Floats]:
    """The growth over a generation and its sd, from the week that ends nearest to each day."""
    weeks = (days // WEEK).clip(0, then.shape[1] - 1)
    mean, slope, variance = then[:, weeks]
    ahead = (days - WEEK * weeks - kernel @ np.arange(len(kernel))) / WEEK
    return (mean + slope * ahead.clip(-0.5, 0.5)) / WEEK, np.sqrt(variance) / WEEK


def _by_day(mean: Floats, slope: Floats, variance: Floats) -> tuple[Floats, Floats]:
    """The growth per day, as the cubic through each two weeks' values and slopes, and its sd."""
    u = np.arange(WEEK) / WEEK
    hermite = [(1 + 2 * u) * (1 - u) ** 2, u * (1 - u) ** 2, u**2 * (3 - 2 * u), u**2 * (u - 1)]
    daily = np.array([mean[:-1], slope[:-1], mean[1:], slope[1:]]).T @ hermite
    sd = np.sqrt(variance)
    return daily.ravel() / WEEK, (sd[:-1, None] + np.diff(sd)[:, None] * u).ravel() / WEEK


def _with_own_estimates(
    joint: Floats, used: Sequence[_Signal], shares: Sequence[Floats], start: date, renewal: Renewal
) -> Floats:
    """Weekly sums hide what `trend` sees in days: a sudden turn, or an outbreak's beginning.

    So a daily signal's share is its own estimate, as is all before the weeks begin. Imported
    cases lower R as they lower that of their series.
    """
    days, blend = joint.shape[1], np.zeros_like(joint)
    for each, share in zip(used, shares, strict=True):
        imports, by_day = each.series.imported is not None, each.series.cadence == DAILY
        if not (imports or by_day or np.isnan(joint[0]).any()):
            continue
        own = each.own
        rows = (
            np.log(own.r),
            np.log(own.upper / own.lower) / (2 * Z_95),
            own.extras.get("growth_rate"),
        )
        values = np.array([placed(row, own.start, start, days) for row in rows])
        if imports:
            joint[0] += np.nan_to_num(values[0] - renewal.log_r(values[2]))
            joint[1] = np.fmax(joint[1], values[1])
        joint = np.where(np.isnan(joint), values, joint)
        if by_day:
            blend += np.nan_to_num(share * (values - joint))
    return np.asarray(joint + blend)


def _reasons(used: Sequence[_Signal], start: date, days: int) -> Reasons:
    """A day has an R if one of the place's own signals has. Neighbours alone give none."""
    ranks = np.full(days, _RANKS[Reason.NO_REPORT])
    for each in used:
        own = ranks[(each.own.start - start).days :][: len(each.own.reasons)]
        np.minimum(own, _RANKS[each.own.reasons[: len(own)]], out=own)
    return np.asarray(_PRECEDENCE[ranks])
