"""The values of one place, disease and signal from one source."""

import math
from dataclasses import dataclass, field, replace
from datetime import date, timedelta
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from site_builder.model.table_choices import SignalKind as SignalKind
from site_builder.model.text import Localised

Dates = NDArray[np.datetime64]


@dataclass(frozen=True, eq=False)
class Revisions:
    """On `published[i]` the value for `dates[i]` became `values[i]`, sorted in that order.

    A release need not repeat what it left unchanged, so `releases` lists every day on which
    the publisher released, for any region. All days are `datetime64[D]`.
    """

    published: Dates
    dates: Dates
    values: NDArray[np.float64]
    releases: Dates
    # The same of the tests behind the values.
    tests: "Revisions | None" = None

    def until(self, day: date) -> "Revisions":
        """What was published up to and including `day`."""
        last = np.datetime64(day)
        known = self.published <= last
        releases = self.releases[self.releases <= last]
        columns = self.published[known], self.dates[known], self.values[known]
        return Revisions(*columns, releases, self.tests and self.tests.until(day))

    def latest(self) -> tuple[Dates, NDArray[np.float64]]:
        """Each date in order, and its newest value."""
        dates, newest = np.unique(self.dates[::-1], return_index=True)
        return dates, self.values[::-1][newest]

    def by_day(self, first: np.datetime64, days: int) -> NDArray[np.float64]:
        """The newest values on these days."""
        dates, newest = self.latest()
        at, values = (dates - first).astype(int), np.full(days, np.nan)
        inside = (at >= 0) & (at < days)
        values[at[inside]] = newest[inside]
        return values


@dataclass(frozen=True)
class Signal:
    """A count, or a rate whose scale says nothing of its noise. Only a rate has a `unit`.

    `delay` is the days from infection; without one, that of the disease's cases holds.
    `basis` says where the delay comes from. A share has a `whole`, such as 100 for per cent.
    """

    kind: SignalKind = "cases"
    is_rate: bool = False
    unit: Localised = field(default_factory=dict)
    delay: int | None = None
    basis: Localised = field(default_factory=dict)
    whole: float | None = None
    # If a series has tests, whether R follows its positives given those, or its plain counts.
    given_tests: bool = True


CASES = Signal()


Floats = NDArray[np.float64]
Integers = NDArray[np.int64]
Flags = NDArray[np.bool_]

DAY = timedelta(days=1)
# In days: a week, and the two cadences.
WEEK = 7
DAILY, WEEKLY = 1, WEEK
# The source of a user's own table.
OWN_SOURCE = "own"
# The group of a series that counts everyone.
TOTAL = ""


class SeriesKey(NamedTuple):
    """What tells one series from all others. A `group` is a stratum such as an age band."""

    place: str
    disease: str
    signal: SignalKind
    source: str
    group: str = TOTAL


# spread: a batch shared among the days that it covers. step: the first day of another way of
# counting, from which the estimate starts afresh. holiday: lifted by the usual dip, and trusted
# less. outlier: an odd newest value that no later one confirms yet. It and the rest are set aside.
AdjustmentKind = Literal["spread", "step", "backlog", "correction", "token", "holiday", "outlier"]


@dataclass(frozen=True)
class Adjustment:
    """A report that was not taken at face value, and the days up to `day` that it stands for."""

    day: date
    kind: AdjustmentKind
    reported: float
    days: int = 1


@dataclass(frozen=True)
class HeldBack:
    """A value so absurd that it is neither used nor shown.

    It was a `rise` or a `fall` by about `factor`, or too high for its `population`, or a share of
    more than the `whole`.
    """

    day: date
    reason: Literal["rise", "fall", "population", "whole"]
    factor: float | None = None


@dataclass(frozen=True, eq=False)
class Screening:
    """What screening made of a series. The arrays are by day, like its counts."""

    # The counts as they came, and the doubt that a nowcast gave them.
    reported: Floats
    reported_log_sd: Floats | None
    # The days that each report stands for, even if it was set aside; 0 is no report.
    covers: Integers
    # What each day's weekday usually holds, as a multiple of the week's daily mean.
    weekday: Floats
    adjustments: tuple[Adjustment, ...] = ()
    # What one case adds to a value, and what a rate is rounded to.
    unit: float = 1
    step: float = 0
    # By how much holidays lower each day's reports, in logs: a row of means and one of standard
    # deviations. It runs on for some weeks past the series. None where there is no calendar.
    dip: Floats | None = None
    # What each report was multiplied by, for holidays or tests. One case then adds that much more.
    factor: Floats | None = None

    def of_days(self, days: slice) -> "Screening":
        return replace(
            self,
            reported=self.reported[days],
            reported_log_sd=None if self.reported_log_sd is None else self.reported_log_sd[days],
            covers=self.covers[days],
            weekday=self.weekday[days],
            dip=None if self.dip is None else self.dip[:, days.start :],
            factor=None if self.factor is None else self.factor[days],
        )


@dataclass(frozen=True, eq=False)
class Series:
    """The values as reported for the place whose code is `region`, with an entry for every day.

    NaN is a day without a report. A weekly total stands on the last day of its week, so a weekly
    series opens with six NaN. The last `incomplete_days` entries will still be revised upwards.
    """

    region: str
    start: date
    counts: Floats
    cadence: int = DAILY
    incomplete_days: int = 0
    source: str = OWN_SOURCE
    disease: str = ""
    signal: Signal = CASES
    # Cases infected elsewhere, by day like `counts`, which then holds only the local ones.
    imported: Floats | None = None
    # Where a count is a nowcast or was corrected, the standard deviation of its logarithm; else 0.
    log_sd: Floats | None = None
    revisions: Revisions | None = None
    # The last week had not ended when it was published. It is among the incomplete days.
    ends_unfinished: bool = False
    # A look back that had to use the values as revised since.
    in_hindsight: bool = False
    # Whose reports these are, where a source has several streams to choose from.
    stream: Localised = field(default_factory=dict)
    group: str = TOTAL
    # The tests behind the counts, by day like `counts`.
    tests: Floats | None = None
    # The people whom it counts among, and their calendar of holidays, such as `DE-BY`.
    population: int | None = None
    holidays: str | None = None
    # Once screened, `counts` are corrected, and NaN where a report was set aside.
    screening: Screening | None = None
    # Their days are NaN in `counts`.
    held_back: tuple[HeldBack, ...] = ()

    @property
    def reported(self) -> Floats:
        return self.counts if self.screening is None else self.screening.reported

    @property
    def adjustments(self) -> tuple[Adjustment, ...]:
        found, end = self.screening.adjustments if self.screening else (), self.end
        return tuple(each for each in found if self.start <= each.day <= end)

    @property
    def key(self) -> SeriesKey:
        return SeriesKey(self.region, self.disease, self.signal.kind, self.source, self.group)

    @property
    def end(self) -> date:
        return self.start + (len(self.counts) - 1) * DAY

    @property
    def last_report(self) -> date | None:
        if len(self.counts) and not math.isnan(self.counts[-1]):
            return self.end
        reports = np.flatnonzero(~np.isnan(self.counts))
        return self.start + int(reports[-1]) * DAY if reports.size else None

    def until(self, last: date) -> "Series":
        """The days up to `last`, which may be none."""
        length = min(max((last - self.start).days + 1, 0), len(self.counts))
        dropped = len(self.counts) - length
        return replace(
            self._days(slice(length)),
            incomplete_days=max(self.incomplete_days - dropped, 0),
            ends_unfinished=self.ends_unfinished and not dropped,
            held_back=tuple(each for each in self.held_back if each.day <= last),
        )

    def since(self, first: date) -> "Series":
        skipped = max((first - self.start).days, 0)
        return replace(self._days(slice(skipped, None)), start=self.start + skipped * DAY)

    def complete(self) -> "Series":
        return self.until(self.end - self.incomplete_days * DAY)

    def running_on(self, today: date) -> "Series":
        """A last report that is dated after `today` is unfinished, and would feign a fall."""
        if (ahead := (self.end - today).days) <= 0:
            return self
        incomplete_days = max(ahead, self.cadence, self.incomplete_days)
        return replace(self, incomplete_days=incomplete_days, ends_unfinished=True)

    def as_published(self, day: date) -> "Series | None":
        """Exactly what was known on `day`. None if the revisions do not reach back that far."""
        if self.revisions is None or not len((known := self.revisions.until(day)).dates):
            return None
        dates = np.unique(known.dates)
        first = dates[0] - (self.cadence - 1)
        counts = known.by_day(first, int((dates[-1] - first).astype(int)) + 1)
        return replace(
            self,
            start=first.item(),
            counts=counts,
            imported=None,
            tests=known.tests.by_day(first, len(counts)) if known.tests else None,
            log_sd=None,
            screening=None,
            held_back=tuple(each for each in self.held_back if each.day <= day),
            revisions=known,
            ends_unfinished=bool(dates[-1] > known.published[known.dates == dates[-1]].max()),
        )

    def _days(self, days: slice) -> "Series":
        return replace(
            self,
            counts=self.counts[days],
            imported=None if self.imported is None else self.imported[days],
            tests=None if self.tests is None else self.tests[days],
            log_sd=None if self.log_sd is None else self.log_sd[days],
            screening=self.screening and self.screening.of_days(days),
        )
