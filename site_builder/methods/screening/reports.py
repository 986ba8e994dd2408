"""Reads counts as reports: which days each one covers, and which ones to set aside."""

from dataclasses import dataclass, replace

import numpy as np

from site_builder.methods.rt.core import Panel
from site_builder.methods.screening.noise import (
    around,
    case_size,
    highest,
    local_quantile,
    median_of_three,
    weekday_factors,
)
from site_builder.model.series import DAILY, WEEK, AdjustmentKind, Flags, Floats, Integers

# Among reports of this size or more, a zero is too unlikely to be a count.
NEVER_ZERO = 6
TOKEN_SHARE = 0.02
LONGEST_BATCH = 28
BACKLOG_FACTOR = 3.0
BACKLOG_EXCESS = 20
# A rate has at least the noise of cases that each add this share of its rounding step.
LEAST_UNIT = 0.01


@dataclass(frozen=True, eq=False)
class CleanedReports:
    """One region's days. `daily` is NaN where unknown, and `closes` marks a report's last day.

    `unit` is what one case adds to a report, and `step` what a rate is rounded to. `imported` and
    `log_sd` are by day like `daily`.
    """

    daily: Floats
    closes: Flags
    weekday: Floats
    adjustments: list[tuple[int, AdjustmentKind, int]]
    unit: float = 1
    step: float = 0
    imported: Floats | None = None
    log_sd: Floats | None = None
    by_day: bool = True
    silent_zeros: Flags | None = None

    @property
    def with_imported(self) -> Floats:
        return self.daily if self.imported is None else self.daily + self.imported

    def zeros_before(self, day: int) -> int:
        """How many days in a row before `day` the table says 0, though they were read as silent."""
        if self.silent_zeros is None:
            return 0
        return day - 1 - self.silent_zeros[:day].tobytes().rfind(False)


def cleaned(panel: Panel) -> Floats:
    """Daily counts in the panel's shape: batches are spread, and unknown days are NaN."""
    daily = np.full(panel.counts.shape, np.nan)
    for row, reports in enumerate(read_panel(panel)):
        daily[row, : len(reports.daily)] = reports.daily
    return daily


def read_panel(panel: Panel) -> list[CleanedReports]:
    return [_read_row(panel, row) for row in range(len(panel.counts))]


def _read_row(panel: Panel, row: int) -> CleanedReports:
    length, cadence = panel.lengths[row], int(panel.cadences[row])
    counts = panel.counts[row, :length]
    if panel.steps is not None and panel.steps[row]:
        reports = _read_rates(counts, cadence, panel.steps[row])
    else:
        reports = read(counts, cadence, panel.batched is None or bool(panel.batched[row]))

    def by_day(values: Floats | None, shared: int) -> Floats | None:
        """A week's value goes to each of its days."""
        if values is None or not values[row].any():
            return None
        return np.asarray(highest(values[row, :length], range(cadence)) / shared)

    return replace(
        reports,
        imported=by_day(panel.imported, shared=cadence),
        log_sd=by_day(panel.log_sd, 1),
        by_day=cadence == DAILY,
        silent_zeros=(counts == 0) & ~reports.closes,
    )


def read(counts: Floats, cadence: int, batched: bool = True) -> CleanedReports:
    """Unless the series is `batched`, each report covers only its own day or week."""
    length = len(counts)
    closes = ~np.isnan(counts) & ~_silent(counts, batched)
    days = np.flatnonzero(closes)
    if not days.size:
        return CleanedReports(np.full(length, np.nan), closes, np.ones(length), [])
    sizes = np.where(counts[days] < 0, np.nan, counts[days])
    gaps = _gaps(days, cadence)
    weekday = np.ones(length)
    if cadence == DAILY:
        weekday = weekday_factors(_spread(days, sizes, np.minimum(gaps, LONGEST_BATCH), length))
    spans = np.minimum(gaps, cadence)
    if batched and gaps.max() > cadence:
        spans = _spans(counts, days, sizes, gaps, weekday, cadence)
    backlog = _backlogs(days, sizes, spans, weekday, batched)
    daily = _spread(days, np.where(backlog, np.nan, sizes), spans, length)
    kinds: dict[AdjustmentKind, Flags] = {
        "correction": np.isnan(sizes),
        "backlog": backlog,
        "spread": (spans > cadence) & (sizes > 0) & ~backlog,
    }
    adjustments = [
        (day, kind, min(span, day + 1))
        for kind, chosen in kinds.items()
        for day, span in zip(days[chosen].tolist(), spans[chosen].tolist(), strict=True)
    ]
    tokens = np.flatnonzero((counts > 0) & np.isnan(daily) & ~closes)
    adjustments += [(day, "token", 1) for day in tokens.tolist()]
    return CleanedReports(daily, closes, weekday, sorted(adjustments))


def _read_rates(values: Floats, cadence: int, step: float) -> CleanedReports:
    """A rate is never a batch, a backlog or a token. A zero among large ones is a missing value."""
    length, negative = len(values), values < 0
    values = np.where(negative, np.nan, values)
    unit = max(case_size(values[::-cadence], cadence), LEAST_UNIT * step)
    sizes = values / max(unit, step)
    closes = ~np.isnan(values) & ~_unlikely_zeros(sizes, sizes > 0, batched=False)
    days = np.flatnonzero(closes)
    daily = np.full(length, np.nan)
    if days.size:
        daily = _spread(days, values[days], np.minimum(_gaps(days, cadence), cadence), length)
    weekday = weekday_factors(daily, max(unit, step)) if cadence == DAILY else np.ones(length)
    corrections: list[tuple[int, AdjustmentKind, int]] = [
        (day, "correction", cadence) for day in np.flatnonzero(negative).tolist()
    ]
    return CleanedReports(daily, closes, weekday, corrections, unit, step)


def _silent(counts: Floats, batched: bool) -> Flags:
    """Zeros, and token counts, where reports are normally far larger."""
    positive = counts > 0
    token = np.zeros(len(counts), dtype=bool)
    token[positive] = _tokens(counts[positive])
    return token | _unlikely_zeros(counts, positive & ~token, batched)


def _tokens(sizes: Floats) -> Flags:
    token = sizes < TOKEN_SHARE * highest(sizes, range(-3, 0))
    if token.any():
        earlier, later = (local_quantile(sizes, near, 0.75) for near in (range(-7, 0), range(1, 8)))
        token &= sizes < TOKEN_SHARE * np.fmin(earlier, later)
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
    usual = local_quantile(gaps.astype(float), range(-4, 5), level=0.25).astype(np.int64)
    # A token in the week before shows that the rhythm is still weekly.
    kept_rhythm = (cadence != DAILY) & (counts[np.maximum(days - cadence, 0)] > 0)
    return np.minimum(np.where(kept_rhythm | (usual > LONGEST_BATCH), cadence, usual), gaps)


def _backlogs(
    days: Integers, sizes: Floats, spans: Integers, weekday: Floats, batched: bool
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
    backlog = sizes > BACKLOG_FACTOR * level * exposure + BACKLOG_EXCESS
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
    ends, values = np.zeros(2 * len(days) + 2, np.intp), np.full(2 * len(days) + 1, np.nan)
    ends[1:-1:2], ends[2::2], ends[-1] = np.maximum(days + 1 - spans, 0), days + 1, length
    values[1::2] = sizes / spans
    return values.repeat(ends[1:] - ends[:-1])
