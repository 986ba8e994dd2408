"""The example's epidemics, and the habits of the publishers that it mimics."""

from calendar import SUNDAY
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date
from itertools import pairwise
from typing import Literal

import numpy as np
from numpy.random import Generator
from scipy.ndimage import uniform_filter1d
from scipy.special import expit

from site_builder.model.dataset import Intervention, InterventionKind
from site_builder.model.disease import COVID_GENERATION_INTERVAL, moments
from site_builder.model.series import DAY, WEEKLY, Floats, Revisions, Series
from site_builder.studies.simulation import Reporting, smooth_random_r, stepped_r

Ending = Literal["growing", "level", "declining"]

DISEASE = "covid-19"
DAYS = 640
# Later waves turn by themselves, and slowly.
LAST_MEASURE_DAY = 465
DAYS_TO_TAKE_EFFECT = 5
DAYS_TO_TURN = 25
MEASURES: tuple[InterventionKind, ...] = ("schools", "stay-home", "workplaces")
# The day and the log incidence of each peak and trough. Every place strays from them a little.
TURNS = ((0, -1.8), (75, 0.7), (150, -1.6), (225, 1.4), (295, -1.0), (360, 0.9), (435, -1.2))
LAST_TURNS = {
    "growing": ((505, 0.7), (585, -1.0), (DAYS, 0.4)),
    "level": ((505, 0.8), (575, -0.3), (DAYS, -0.3)),
    "declining": ((510, -0.6), (585, 1.1), (DAYS, -0.4)),
}
GENERATION_DAYS = moments(COVID_GENERATION_INTERVAL)[0]

Climate = Literal["north", "south", "tropics"]

YEAR = 365.25
# Four whole seasons before any day, which is enough for an activity level.
SEASON_DAYS = 1650
# By disease: the day of the year of a northern peak, and the wave's width in days.
WINTERS = {"influenza": (40, 27), "rsv": (25, 36)}
# By climate: the days from a northern peak to each of the year's own, and the level between them.
CLIMATES: dict[Climate, tuple[tuple[int, ...], float]] = {
    "north": ((0,), 0.004),
    "south": ((170,), 0.01),
    "tropics": ((75, 255), 0.2),
}
# The years take turns, so that a season may be mild or severe beside the earlier ones.
HEIGHTS = np.array([1.0, 0.7, 1.25, 0.85, 0.6])

SEED = 2020
LOGGED_RELEASES = 40


@dataclass(frozen=True, eq=False)
class WaveCourse:
    """R by day of infection, and the measures that changed it."""

    r: Floats
    interventions: list[Intervention]


def course(rng: Generator, start: date, ending: Ending) -> WaveCourse:
    steps = _steps(rng, ending)
    stepped = stepped_r(DAYS, steps[0], steps)
    abrupt, slow = (uniform_filter1d(stepped, n) for n in (DAYS_TO_TAKE_EFFECT, DAYS_TO_TURN))
    late = np.clip((np.arange(DAYS) - LAST_MEASURE_DAY) / DAYS_TO_TURN, 0, 1)
    r = ((1 - late) * abrupt + late * slow) * smooth_random_r(rng, DAYS, spread=0.04, scale=9)
    return WaveCourse(r, _measures(rng, steps, start))


def _steps(rng: Generator, ending: Ending) -> dict[int, float]:
    """R from each turn on: what it takes to reach the next turn's level."""
    days, levels = np.array([*TURNS, *LAST_TURNS[ending]]).T
    days[1:-2] += rng.uniform(-18, 18) + rng.uniform(-7, 7, len(days) - 3)
    levels[1:-2] += rng.normal(0, 0.35, len(days) - 3)
    levels[-1] += rng.normal(0, 0.2)
    r = np.exp(GENERATION_DAYS * np.diff(levels) / np.diff(days))
    return dict(zip(days[:-1].astype(int).tolist(), r.tolist(), strict=True))


def _measures(rng: Generator, steps: dict[int, float], start: date) -> list[Intervention]:
    """A measure begins where R falls, and is lifted where it rises again."""
    found: list[Intervention] = []
    for (_, before), (day, r) in pairwise(steps.items()):
        if day >= LAST_MEASURE_DAY:
            break
        first = start + (day - DAYS_TO_TAKE_EFFECT // 2) * DAY
        if r < before:
            kind = MEASURES[rng.integers(len(MEASURES))]
            found.append(Intervention(first, kind=kind, disease=DISEASE))
        elif found:
            found.append(replace(found[-1], start=first, lifted=True))
    return found


def share_found() -> Floats:
    """Testing takes some weeks to get going, so that the record opens with next to no cases."""
    return np.asarray(expit((np.arange(DAYS) - 35) / 5))


def seasons(rng: Generator, start: date, disease: str, climate: Climate = "north") -> Floats:
    """Each call strays a little from the usual timing, as one place does from the next."""
    (peak_day, width), (shifts, trickle) = WINTERS[disease], CLIMATES[climate]
    days = start.timetuple().tm_yday + np.arange(SEASON_DAYS) - peak_day - rng.normal(0, 6)
    width_here = width * rng.uniform(0.9, 1.1)
    return np.asarray(
        sum(_yearly_waves(days - shift, start.year, width_here) for shift in shifts) + trickle
    )


def _yearly_waves(days: Floats, first_year: int, width: float) -> Floats:
    year = np.round(days / YEAR).astype(int)
    heights = HEIGHTS[(first_year + year) % len(HEIGHTS)]
    return np.asarray(heights * np.exp(-(((days - YEAR * year) / width) ** 2) / 2))


def generator(*names: str) -> Generator:
    """One for each place and purpose, so that a change to one leaves the others as they are."""
    return np.random.default_rng([SEED, *" ".join(names).encode()])


def reported(rng: Generator, habit: Reporting, cases: Floats, start: date) -> Floats:
    """A habit counts its days from a Monday, which `start` need not be."""
    lead = start.weekday()
    return habit(rng, np.pad(cases, (lead, 0), mode="edge"))[lead:]


def by_week(daily: Series, source: str, last_weekday: int = SUNDAY) -> Series:
    """The totals of the whole weeks."""
    skipped = (last_weekday + 1 - daily.start.weekday()) % WEEKLY
    weeks = (len(daily.counts) - skipped) // WEEKLY
    days = daily.counts[skipped : skipped + weeks * WEEKLY].reshape(weeks, WEEKLY)
    counts = np.full(days.shape, np.nan)
    counts[:, -1] = days.sum(axis=1)
    start = daily.start + skipped * DAY
    return replace(daily, start=start, counts=counts.ravel(), cadence=WEEKLY, source=source)


def unfinished(series: Series, shares: Sequence[float], decimals: int = 0) -> Series:
    """The newest days hold only these shares of their cases so far."""
    counts = series.counts.copy()
    counts[-len(shares) :] = np.round(counts[-len(shares) :] * shares, decimals)
    return replace(series, counts=counts, incomplete_days=len(shares))


def revised(weekly: Series, shares: Sequence[float], weekday: int, today: date) -> Series:
    """As released on that weekday up to yesterday. A week's first releases hold `shares` of it."""
    rng = generator(weekly.region, weekly.disease, "revisions")
    final = weekly.counts[WEEKLY - 1 :: WEEKLY]
    dates = np.datetime64(weekly.end) - WEEKLY * np.arange(len(final))[::-1]
    releases = dates[-LOGGED_RELEASES:] + (weekday - weekly.end.weekday()) % WEEKLY
    # Releases × weeks: how often each week has been released before.
    age = (releases[:, None] - dates).astype(int) // WEEKLY
    missing = 1 - np.array([*shares, 1])[age.clip(0, len(shares))]
    values = np.round(final * (1 - missing * rng.lognormal(0, 0.25, age.shape)))
    values[age < 0] = np.nan
    release, week = np.nonzero((np.diff(values, axis=0, prepend=np.nan) != 0) & (age >= 0))
    log = Revisions(releases[release], dates[week], values[release, week], releases)
    known = replace(weekly, revisions=log, incomplete_days=WEEKLY).as_published(today - DAY)
    assert known
    return known


def total(region: str, parts: Sequence[Series]) -> Series:
    """The sum of series that start on one day. Some may end early."""
    longest = max(parts, key=lambda part: len(part.counts))
    counts = np.zeros_like(longest.counts)
    for part in parts:
        counts[: len(part.counts)] += part.counts
    return replace(longest, region=region, counts=counts)
