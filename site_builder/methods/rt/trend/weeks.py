"""Screened reports day by day, and summed into the blocks of about a week that are smoothed."""

from dataclasses import dataclass
from itertools import pairwise, starmap

import numpy as np

from site_builder.methods.screening.noise import around, highest
from site_builder.methods.screening.reports import (
    LONG_SILENCE,
    daily_counts,
    on_covered_days,
    screening_of,
    unbroken_runs,
)
from site_builder.model.series import DAILY, WEEK, Flags, Floats, Integers, Series

RECENT_BLOCKS = 52
UNEVEN_SD = 0.05
# How far, in logs, a real trough or peak can lie beyond both weeks beside it.
DEEPEST_TROUGH, HIGHEST_PEAK = 0.15, 0.5


@dataclass(frozen=True, eq=False)
class DailyReports:
    """One series by day. `daily` is NaN where unknown, and `closes` marks a report's last day.

    A rate is in multiples of what it is rounded to, and one case adds `unit` to it. Each of the
    `stretches` between long silences and overnight steps is estimated on its own.
    """

    daily: Floats
    closes: Flags
    weekday: Floats
    stretches: list[range]
    unit: float
    is_rate: bool
    by_day: bool
    imported: Floats | None
    log_sd: Floats | None
    # What screening multiplied each day by. Chance is that of the counts before.
    factor: Floats | None
    silent_zeros: Flags

    @property
    def with_imported(self) -> Floats:
        return self.daily if self.imported is None else self.daily + self.imported

    def zeros_before(self, day: int) -> int:
        """How many days in a row before `day` the table says 0, though they were read as silent."""
        return day - 1 - self.silent_zeros[:day].tobytes().rfind(False)


@dataclass(frozen=True, eq=False)
class Weeks:
    """The log of the daily mean at each `time`, and its variance apart from φ².

    The first and last entries stand for the ends of the stretch: their variance is infinite.
    """

    time: Floats
    log_mean: Floats
    variance: Floats

    @property
    def show_growth(self) -> bool:
        return bool(np.isfinite(self.variance).sum() >= 2)


def daily_reports(screened: Series) -> DailyReports:
    found, cadence = screening_of(screened), screened.cadence
    scale, closes = found.step or 1, found.covers > 0
    daily = daily_counts(screened) / scale
    factor = None if found.factor is None else on_covered_days(screened, found.factor, 1)
    doubt, imported = screened.log_sd, None
    if screened.imported is not None and (screened.imported > 0).any():
        # A week's value goes to each of its days.
        imported = highest(np.fmax(screened.imported, 0), range(cadence)) / (cadence * scale)
        imported *= 1 if factor is None else factor
    steps = [(one.day - screened.start).days for one in found.adjustments if one.kind == "step"]
    stretches: list[range] = []
    for run in unbroken_runs(daily):
        # A last report that was set aside still extends its stretch.
        last = run[-1] + closes[run[-1] :][:LONG_SILENCE].tobytes().rfind(True)
        cuts = [day for day in steps if run[0] < day <= last]
        stretches += starmap(range, pairwise([run[0], *cuts, last + 1]))
    return DailyReports(
        daily,
        closes,
        found.weekday,
        stretches,
        unit=found.unit / scale,
        is_rate=screened.signal.is_rate,
        by_day=cadence == DAILY,
        imported=imported,
        log_sd=None if doubt is None or not doubt.any() else on_covered_days(screened, doubt, 0),
        factor=factor,
        silent_zeros=(found.reported == 0) & ~closes,
    )


def counted_forward(reports: DailyReports, days: range) -> list[int]:
    """The edges of blocks from the first day on. They stay as they are when reports are added."""
    closes = reports.closes[: days.stop].tobytes()
    whole_weeks = (closes[days.start + WEEK - 1 :: WEEK] + b"\0").find(False)
    edges = list(range(days.start, days.start + WEEK * whole_weeks + 1, WEEK))
    while (last := closes.find(True, edges[-1] + WEEK - 1)) >= 0:
        edges.append(last + 1)
    return edges


def counted_back(reports: DailyReports, days: range) -> list[int]:
    """The edges of the last year's blocks, of which the newest ends on the last report."""
    closes = reports.closes[: days.stop].tobytes()
    edges = [closes.rfind(True, days.start) + 1 or days.start]
    while len(edges) <= RECENT_BLOCKS and edges[-1] - WEEK >= days.start:
        edges.append(closes.rfind(True, days.start, edges[-1] - WEEK) + 1 or days.start)
    return edges[::-1]


def weeks_between(reports: DailyReports, edges: list[int], last_day: int) -> Weeks:
    """Edges are the days on which blocks start. They cut no report in two."""
    span, bounds = slice(edges[0], edges[-1]), np.array(edges)
    daily, weekday = np.fmax(reports.daily[span], 0), reports.weekday[span]
    known = ~np.isnan(reports.daily[span])
    unsure = daily * (0 if reports.log_sd is None else reports.log_sd[span])
    days = np.arange(edges[0], edges[-1])
    columns = np.array([known, daily, unsure, known * days, known * weekday, weekday])
    sums = np.add.reduceat(columns, bounds[:-1] - edges[0], axis=1)
    count, total, unsure, day_sum, seen, whole = sums[:, sums[0] > 0]
    lengths = (bounds[1:] - bounds[:-1])[sums[0] > 0]
    # Whole weeks need no weekday factors, so their errors stay out.
    exposure = seen * np.where(lengths % WEEK == 0, lengths / whole, 1)
    uneven = (count != WEEK) * (UNEVEN_SD * np.maximum(WEEK / count, 1)) ** 2
    total, chance = _with_chance(reports, total, bounds, sums[0] > 0)
    log_mean = np.log(total / exposure)
    # The nowcasts of one block's days err together.
    variance = chance + uneven + _stray(log_mean, chance) ** 2 + (unsure / total) ** 2
    return Weeks(
        np.concatenate([edges[:1], np.rint(2 * day_sum / count) / 2, [last_day]]),
        np.concatenate([[0], log_mean, [0]]),
        np.concatenate([[np.inf], variance, [np.inf]]),
    )


def _with_chance(
    reports: DailyReports, total: Floats, edges: Integers, observed: Flags
) -> tuple[Floats, Floats]:
    """Each total, raised off zero, and the variance of its log from counting and rounding."""
    unit: Floats | float = reports.unit
    if reports.factor is not None:
        # The mean of the factors' inverses is what the block's cases were found with.
        found = np.add.reduceat(1 / reports.factor[: edges[-1]], edges[:-1]) / np.diff(edges)
        unit = unit / found[observed]
    if not reports.is_rate:
        return total + unit / 2, unit / (total + unit / 2)
    # Slowly changing values are all rounded the same way, so their errors add up.
    steps = np.diff(np.concatenate([[0], np.cumsum(reports.closes)])[edges])[observed]
    total = np.maximum(total, steps / 4) + unit / 2
    return total, unit / total + (steps / total) ** 2 / 12


def _stray(log_mean: Floats, chance: Floats) -> Floats:
    """How far a week lies below or above both neighbours, beyond what waves and chance do."""
    earlier, later = around(log_mean, range(-1, 2, 2))
    dip = np.minimum(earlier, later) - log_mean - DEEPEST_TROUGH
    spike = log_mean - np.maximum(earlier, later) - HIGHEST_PEAK
    return np.asarray(np.fmax(np.maximum(dip, spike) - 2 * np.sqrt(chance), 0))
