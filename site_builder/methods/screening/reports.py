"""Reads counts as reports: which days each one covers, and which ones to set aside."""

from dataclasses import replace
from itertools import pairwise, repeat
from operator import attrgetter

import numpy as np

from site_builder.methods.screening.noise import (
    around,
    case_size,
    highest,
    local_quantile,
    median_of_three,
    rounding_step_of,
    weekday_factors,
)
from site_builder.model.series import (
    DAILY,
    DAY,
    WEEK,
    Adjustment,
    AdjustmentKind,
    Flags,
    Floats,
    Integers,
    Screening,
    Series,
)

# Among reports of this size or more, a zero is too unlikely to be a count.
NEVER_ZERO = 6
TOKEN_SHARE = 0.02
LONGEST_BATCH = 28
BACKLOG_FACTOR, BACKLOG_EXCESS = 3.0, 20
# A rate has at least the noise of cases that each add this share of its rounding step.
LEAST_UNIT = 0.01
# More unknown days in a row than this are a silence, across which nothing is carried.
LONG_SILENCE = 14
# An overnight step by this factor, between days of this many cases, changes what is counted.
STEP_FACTOR, STEP_CASES = 3, 100


def as_reports(series: Series) -> Series:
    """The first step of screening. Negative counts, tokens and unlikely zeros become NaN."""
    return _read_rates(series) if series.signal.is_rate else _read_counts(series)


def screening_of(series: Series) -> Screening:
    assert series.screening is not None
    return series.screening


def on_covered_days(screened: Series, values: Floats, elsewhere: float) -> Floats:
    """Each report's entry of `values` on all the days that it covers."""
    covers = screening_of(screened).covers
    days = np.flatnonzero(covers)
    spread = _spread(days, values[days] * covers[days], covers[days], len(covers))
    return np.where(np.isnan(spread), elsewhere, spread)


def daily_counts(screened: Series) -> Floats:
    """Each report shared among the days that it covers. Unknown days are NaN."""
    covers = screening_of(screened).covers
    days = np.flatnonzero(covers)
    return _spread(days, screened.counts[days], covers[days], len(covers))


def unbroken_runs(daily: Floats) -> list[Integers]:
    """The known days between long silences."""
    known = np.flatnonzero(~np.isnan(daily))
    cuts = np.flatnonzero(known[1:] - known[:-1] > LONG_SILENCE) + 1
    return [known[first:stop] for first, stop in pairwise([0, *cuts, len(known)]) if stop]


def recorded(series: Series, kind: AdjustmentKind, days: Integers) -> Series:
    """The series with an adjustment for its report of each of these days."""
    if not days.size:
        return series
    found = screening_of(series)
    spans = np.where(found.covers[days] > 0, found.covers[days], series.cadence)
    spans = np.minimum(spans, 1 if kind == "step" else days + 1)
    dates = (np.datetime64(series.start) + days).tolist()
    added = map(Adjustment, dates, repeat(kind), found.reported[days].tolist(), spans.tolist())
    ordered = sorted([*found.adjustments, *added], key=attrgetter("day", "kind"))
    return replace(series, screening=replace(found, adjustments=tuple(ordered)))


def corrected(series: Series, days: Integers, factors: Floats, log_sd: Floats) -> Series:
    """The reports of these days multiplied by the `factors`, with that much more doubt."""
    found, length = screening_of(series), len(series.counts)
    factor, doubt = np.ones(length), np.zeros(length)
    factor[days], doubt[days] = factors, log_sd
    return replace(
        series,
        counts=series.counts * factor,
        log_sd=doubt if series.log_sd is None else np.hypot(series.log_sd, doubt),
        screening=replace(found, factor=factor if found.factor is None else factor * found.factor),
    )


def set_aside(series: Series, kind: AdjustmentKind, days: Integers) -> Series:
    """Nothing that was made of these reports before still holds."""
    if not days.size:
        return series
    found, counts = screening_of(series), series.counts.copy()
    counts[days], dates = np.nan, {series.start + day * DAY for day in days.tolist()}
    others = tuple(each for each in found.adjustments if each.day not in dates)
    kept = replace(series, counts=counts, screening=replace(found, adjustments=others))
    return recorded(kept, kind, days)


def without_backlogs(series: Series) -> Series:
    """A rate is never a backlog."""
    found = screening_of(series)
    days = np.flatnonzero(found.covers)
    if series.signal.is_rate or not days.size:
        return series
    sizes, batched = series.counts[days], _may_be_batched(series)
    excess = BACKLOG_EXCESS * (1 if found.factor is None else found.factor[days])
    backlog = _backlogs(days, sizes, found.covers[days], found.weekday, excess, batched)
    return set_aside(series, "backlog", days[backlog])


def with_steps(series: Series) -> Series:
    """Records the days on which daily counts jump from one steady week to another."""
    if series.cadence != DAILY:
        return series
    found, daily = screening_of(series), daily_counts(series)
    for known in unbroken_runs(daily):
        # Only a day that is itself that far from the day before can be a step.
        values = daily[known]
        earlier, later = values[:-1], values[1:]
        jumps = np.maximum(earlier, later) > STEP_FACTOR * np.minimum(earlier, later)
        at = np.flatnonzero(jumps & (earlier >= STEP_CASES * max(found.unit, found.step))) + 1
        if not at.size:
            continue
        before, after = np.split(around(values, range(-WEEK, WEEK))[:, at], 2)
        lowest = before.min(axis=0)
        steps = after.min(axis=0) > STEP_FACTOR * before.max(axis=0)
        steps |= lowest > STEP_FACTOR * after.max(axis=0)
        at = at[steps & (lowest >= STEP_CASES * max(found.unit, found.step))]
        daily_reports = [(found.covers[known[k - WEEK : k + WEEK]] > 0).mean() > 0.7 for k in at]
        series = recorded(series, "step", known[at][np.array(daily_reports, bool)])
    return series


def _may_be_batched(series: Series) -> bool:
    """Whether a report can make up for missing ones. Cases and deaths are often dated by their
    report, and other weekly signals by the event."""
    return series.cadence == DAILY or series.signal.kind in ("cases", "deaths")


def _read_counts(series: Series) -> Series:
    counts, cadence, batched = series.counts, series.cadence, _may_be_batched(series)
    length = len(counts)
    days = np.flatnonzero(~np.isnan(counts) & ~_silent(counts, batched))
    sizes = np.where(counts[days] < 0, np.nan, counts[days])
    believed, covers, weekday = np.full(length, np.nan), np.zeros(length, np.int64), np.ones(length)
    if days.size:
        gaps = _gaps(days, cadence)
        if cadence == DAILY:
            weekday = weekday_factors(_spread(days, sizes, np.minimum(gaps, LONGEST_BATCH), length))
        believed[days], covers[days] = sizes, np.minimum(gaps, cadence)
        if batched and gaps.max() > cadence:
            covers[days] = _spans(counts, days, sizes, gaps, weekday, cadence)
    read = replace(
        series, counts=believed, screening=Screening(counts, series.log_sd, covers, weekday)
    )
    read = recorded(read, "correction", days[np.isnan(sizes)])
    read = recorded(read, "spread", days[(covers[days] > cadence) & (sizes > 0)])
    tokens = np.flatnonzero((counts > 0) & (covers == 0))
    if tokens.size:
        read = recorded(read, "token", tokens[np.isnan(daily_counts(read)[tokens])])
    return read


def _read_rates(series: Series) -> Series:
    """A rate is never a batch or a token. A zero among large ones is a missing value."""
    length, cadence = len(series.counts), series.cadence
    step = rounding_step_of(series)
    # In multiples of the step, so that the scale can decide nothing.
    values = np.where(series.counts < 0, np.nan, series.counts / step).round(2)
    unit = max(case_size(values[::-cadence], cadence), LEAST_UNIT)
    sizes = values / max(unit, 1)
    closes = ~np.isnan(values) & ~_unlikely_zeros(sizes, sizes > 0, batched=False)
    days, covers, weekday = np.flatnonzero(closes), np.zeros(length, np.int64), np.ones(length)
    if days.size:
        covers[days] = np.minimum(_gaps(days, cadence), cadence)
        if cadence == DAILY:
            weekday = weekday_factors(np.where(closes, values, np.nan), max(unit, 1))
    screening = Screening(series.counts, series.log_sd, covers, weekday, (), unit * step, step)
    read = replace(series, counts=np.where(closes, series.counts, np.nan), screening=screening)
    return recorded(read, "correction", np.flatnonzero(series.counts < 0))


def _silent(counts: Floats, batched: bool) -> Flags:
    """Zeros, and token counts, where reports are normally far larger."""
    positive = counts > 0
    token = np.zeros(len(counts), dtype=bool)
    token[positive] = _tokens(counts[positive])
    return token | _unlikely_zeros(counts, positive & ~token, batched)


def _tokens(sizes: Floats) -> Flags:
    token = sizes < TOKEN_SHARE * highest(sizes, range(-3, 0))
    if token.any():
        sides = (local_quantile(sizes, near, 0.75, token) for near in (range(-7, 0), range(1, 8)))
        token[token] = sizes[token] < TOKEN_SHARE * np.fmin(*sides)
    return token


def _unlikely_zeros(counts: Floats, kept: Flags, batched: bool) -> Flags:
    zeros = counts == 0
    if not zeros.any():
        return np.asarray(zeros)
    # Entry k describes the zeros between kept reports k − 1 and k.
    sizes = np.append(counts[kept], np.nan)
    earlier, later = median_of_three(sizes, -3), median_of_three(sizes, 0)
    if not batched:
        # No weekend makes the last report small: the season is ending.
        earlier[1:] = np.minimum(earlier[1:], sizes[:-1])
    unlikely = np.where(np.isnan(earlier), later, earlier) >= NEVER_ZERO
    return np.asarray(zeros & unlikely[np.cumsum(kept)])


def _gaps(days: Integers, cadence: int) -> Integers:
    """Days since the previous report. The first is like the one a week later, if that is longer."""
    gaps = days + 1
    gaps[1:] = days[1:] - days[:-1]
    gaps[0] = max(gaps[0], cadence, *gaps[days == days[0] + WEEK])
    return gaps


def _spans(
    counts: Floats, days: Integers, sizes: Floats, gaps: Integers, weekday: Floats, cadence: int
) -> Integers:
    """The days that each report covers: the whole gap, or only as many as reports usually do."""
    usual = _usual_gaps(counts, days, gaps, cadence)
    regular = gaps == usual
    if regular.all() or not regular.any():
        return usual
    whole, own = _exposure(weekday, days, gaps), _exposure(weekday, days, usual)
    level = median_of_three((sizes / whole)[regular], -1)
    level = np.expm1(np.interp(days, days[regular], np.log1p(np.fmax(level, 0))))
    # Where the size must lie, in logs, from one usual report (0) to the whole gap (1). A publisher
    # who writes zeros mostly catches up, and one who skips a week mostly does not.
    wrote_zero = ~np.isnan(counts[days - 1])
    doubt = 0.7 if cadence != DAILY else np.where(wrote_zero & (gaps <= 2 * WEEK), 0.15, 0.5)
    catches_up = sizes >= level * own ** (1 - doubt) * whole**doubt
    if cadence == DAILY:
        # Small tables often leave out their days without a case.
        catches_up |= level * (whole - own) < NEVER_ZERO / 2
    return np.where(catches_up & (gaps <= LONGEST_BATCH), gaps, usual)


def _usual_gaps(counts: Floats, days: Integers, gaps: Integers, cadence: int) -> Integers:
    usual = gaps.copy()
    usual[gaps > 1] = local_quantile(gaps.astype(float), range(-4, 5), 0.25, gaps > 1)
    # A token in the week before shows that the rhythm is still weekly.
    kept_rhythm = (cadence != DAILY) & (counts[np.maximum(days - cadence, 0)] > 0)
    return np.minimum(np.where(kept_rhythm | (usual > LONGEST_BATCH), cadence, usual), gaps)


def _backlogs(
    days: Integers,
    sizes: Floats,
    spans: Integers,
    weekday: Floats,
    excess: Floats | int,
    batched: bool,
) -> Flags:
    """Reports several times above those before and after them, with no like nearby."""
    exposure = _exposure(weekday, days, spans)
    rates = sizes / exposure
    earlier, later = median_of_three(rates, -3), median_of_three(rates, 1)
    if not batched:
        earlier = highest(rates, range(-3, 0))
    # A wave can multiply within a week, so a week is also held against the very next ones.
    second_last, last, _, following = around(rates, range(-2, 2))
    rising = last * np.fmax(last / (second_last + 1 / WEEK), 1)
    adjacent = np.where(np.isnan(following), 1.5 * rising, np.fmax(last, following))
    level = np.fmax(np.fmax(earlier, later), np.where(spans >= WEEK - 1, adjacent, np.nan))
    backlog = sizes > BACKLOG_FACTOR * level * exposure + excess
    for index in np.flatnonzero(backlog):
        first, stop = np.searchsorted(days, days[index] + np.array([-16, 17]))
        alike = sizes[first:stop] > sizes[index] / 2
        backlog[index] = np.count_nonzero(alike) < 3
    return backlog


def _exposure(weekday: Floats, days: Integers, spans: Integers) -> Floats:
    """The average days that each span is worth. Days before the first count as one each."""
    total, first = np.concatenate([[0], np.cumsum(weekday)]), days + 1 - spans
    return np.asarray(total[days + 1] - total[np.maximum(first, 0)] + np.maximum(-first, 0))


def _spread(days: Integers, sizes: Floats, spans: Integers, length: int) -> Floats:
    """Runs of unknown days alternate with those that a report covers."""
    if len(days) == length and length:
        return sizes / spans
    ends, values = np.zeros(2 * len(days) + 2, np.intp), np.full(2 * len(days) + 1, np.nan)
    ends[1:-1:2], ends[2::2], ends[-1] = np.maximum(days + 1 - spans, 0), days + 1, length
    values[1::2] = sizes / spans
    return values.repeat(ends[1:] - ends[:-1])
