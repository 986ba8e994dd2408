"""Running totals: telling them from new cases, and turning them into new cases."""

from dataclasses import dataclass

import numpy as np

from site_builder.ingest.tables.faults import listed
from site_builder.ingest.tables.headers import says_running_total
from site_builder.ingest.tables.infer_columns import descriptions
from site_builder.ingest.tables.rows import ReportRows
from site_builder.model.errors import MonitorError
from site_builder.model.series import Floats
from site_builder.model.text import N_

# A first total this many times the largest of the next rises holds the cases of earlier days.
OPENING_RATIO, OPENING_RISES, OPENING_FLOOR = 10, 14, 100
FEWEST_CHANGES, FEWEST_RISES = 4, 3
RISES_FOR_A_CORRECTION, SLIGHT_SHARE = 5, 0.15
# Among many regions some rise by chance, but hardly this often.
LONG_RISE = 28
# New cases are ruled out where chance alone would have made them fall this often, and they fell
# at most a quarter as often, or half as often and by this many standard deviations less.
CLEAR_FALLS, CLEAR_DEVIATIONS = 8, 3
# A total that has hardly moved is told by staying where it is.
LONG_STANDSTILL = 10
SMALLEST_TELLING_COUNT = 10
# Rounding a smooth curve moves a step by less than this.
SPIKE, FEWEST_SPIKES = 3, 3
SHOWN = 3

NEVER_FALL = N_("the counts of %(regions)s never fall; running totals need --cumulative")
HARDLY_FALL = N_("the counts of %(regions)s hardly ever fall; running totals need --cumulative")
OFTEN_FALL = N_("the totals of %(regions)s often fall; leave out --cumulative for new cases")
START_AGAIN = N_(
    "the totals of %(regions)s fall by more than half in one step, which gives a negative count"
)


@dataclass(frozen=True, eq=False)
class RegionReports:
    """One region's reports in the order of their dates."""

    region: str
    values: Floats
    rises: int
    falls: int

    @classmethod
    def of(cls, region: str, values: Floats) -> "RegionReports":
        steps = np.diff(values)
        return cls(region, values, int((steps > 0).sum()), int((steps < 0).sum()))

    @property
    def is_telling(self) -> bool:
        if self.falls or not self.rises:
            return self.rises + self.falls >= FEWEST_CHANGES
        standstill = int((self.values == self.values[-1]).sum())
        return self.rises >= FEWEST_RISES or standstill >= LONG_STANDSTILL

    @property
    def climbs(self) -> bool:
        """Corrections come singly, whereas a wave that has turned goes on falling."""
        steps = np.diff(self.values)
        falling = steps < 0
        # Slight ones may also be made to a total that stands still.
        is_slight = -steps[falling].sum() <= SLIGHT_SHARE * self.values[-1]
        if self.falls * RISES_FOR_A_CORRECTION > (len(steps) if is_slight else self.rises):
            return False
        return not (falling[3:] & falling[2:-1] & falling[1:-2] & falling[:-3]).any()


def rises(totals: Floats, exact: bool = False) -> Floats:
    """From one report to the next, across those that are NaN.

    A first total may hold all cases until then. Where nothing is guessed, it is no day's count.
    """
    known = ~np.isnan(totals)
    steps = np.diff(totals[known], prepend=0)
    following = steps[1 : 1 + OPENING_RISES]
    if exact or (len(following) and steps[0] > max(OPENING_RATIO * following.max(), OPENING_FLOOR)):
        steps[:1] = np.nan
    found = totals.copy()
    found[known] = steps
    return found


def check(reports: ReportRows, regions: list[tuple[str, Floats]]) -> None:
    """Refuses what cannot be new cases, and notes what may not be what the user said."""
    courses = [RegionReports.of(region, values) for region, values in regions]
    telling = [each for each in courses if each.is_telling]
    if reports.table.options.cumulative:
        _check_totals(reports, telling)
    elif reports.table.options.cumulative is None:
        _check_new_cases(reports, telling)


def _check_totals(reports: ReportRows, courses: list[RegionReports]) -> None:
    if falling := [each for each in courses if 2 * each.falls > max(each.rises, FEWEST_CHANGES)]:
        reports.table.note(OFTEN_FALL, regions=_names(falling))
    elif halved := [each for each in courses if _halves(each.values)]:
        reports.table.note(START_AGAIN, regions=_names(halved))


def _halves(totals: Floats) -> bool:
    return bool(((2 * totals[1:] < totals[:-1]) & (totals[:-1] > OPENING_FLOOR)).any())


def _check_new_cases(reports: ReportRows, courses: list[RegionReports]) -> None:
    climbing = [each for each in courses if each.climbs]
    if 2 * len(climbing) <= len(courses):
        climbing = [each for each in climbing if each.rises >= LONG_RISE]
    elif all(map(says_running_total, descriptions(reports.table, reports.declared.counts))):
        raise MonitorError(
            f"{reports.table.name}: the counts of {_names(climbing)} are named as running totals "
            "and hardly ever fall. Pass --cumulative, or --no-cumulative if they are new cases."
        )
    elif not reports.declared.rates and _cannot_be_new_cases(climbing):
        raise MonitorError(
            f"{reports.table.name}: the counts of {_names(climbing)} are running totals, since "
            "new cases would often fall by chance and these do not. Pass --cumulative, or "
            "--no-cumulative if they really are new cases."
        )
    if climbing:
        message = HARDLY_FALL if any(each.falls for each in climbing) else NEVER_FALL
        reports.table.note(message, regions=_names(climbing))


def _cannot_be_new_cases(courses: list[RegionReports]) -> bool:
    """A model's smooth curve does not fall either, so only counted, uneven values are evidence."""
    counted = [each for each in courses if not (each.values % 1).any() and _is_uneven(each)]
    expected = sum(_falls_by_chance(each.values) for each in counted)
    most = max(expected / 4, min(expected / 2, expected - CLEAR_DEVIATIONS * expected**0.5))
    return expected >= CLEAR_FALLS and sum(each.falls for each in counted) <= most


def _is_uneven(course: RegionReports) -> bool:
    bends = np.diff(course.values, 2)
    large = np.abs(bends) >= SPIKE
    spikes = np.count_nonzero(large[1:] & large[:-1] & (bends[1:] * bends[:-1] < 0))
    return bool(spikes >= max(FEWEST_SPIKES, course.rises / 10))


def _falls_by_chance(counts: Floats) -> float:
    """Of Poisson counts n that grow by g a step, each falls with a chance of Φ(−g / √(2n))."""
    growth = np.convolve(np.pad(np.diff(counts), 2, mode="edge"), np.ones(5) / 5, "valid")
    telling = counts[1:] >= SMALLEST_TELLING_COUNT
    z = np.clip(growth[telling] / np.sqrt(2 * counts[1:][telling]), 0, 20)
    return float(np.sum(1 / (1 + np.exp(1.702 * z))))  # Within 0.01 of Φ(−z).


def _names(courses: list[RegionReports]) -> str:
    return listed([each.region for each in courses], SHOWN)
