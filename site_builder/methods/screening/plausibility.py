"""Holds back values that are absurd against their own past, their population or their unit.

This comes before all else, and is only for what no epidemic does: a slip of the decimal point,
a total in place of a week, per cent for a proportion. It keeps no state. A leap is held back
while it is new, and stands as soon as later reports bear it out.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import date

import numpy as np

from site_builder.model.series import DAY, WEEK, Floats, HeldBack, Integers, Revisions, Series

# A leap is so many times the highest report of the three weeks before, and well beyond that of
# eight weeks, so that the return from a holiday or an outage is none.
LEAP, _RECENT_DAYS = 25, 3 * WEEK
_BEYOND, _EARLIER_DAYS = 3, 8 * WEEK
# Small numbers leap by chance. A count is compared with at least this, and a rate with at least
# this share of its highest value so far.
_FEW_CASES, _SHARE_OF_RECORD = 30, 0.01
# A first wave can come all at once: Turkey went from 6 cases to 941 in a week of March 2020, and
# the Marshall Islands from 4 to 758 with Omicron. Until a count has reached a wave, a leap is more.
_WAVE, _FIRST_LEAP = 200, 300
# A rate is in its first wave while it has left zero in fewer reports than this.
_FIRST_REPORTS = 5
# So many reports in a row on the new level bear it out.
CONFIRMING_REPORTS = 3
# A leap that the series falls back from is a backlog, unless it is so many times all its other
# values: that one would set the scale of its levels for years.
_BEYOND_RECORD = 10
# Where most places of a file leap on one date, this factor is enough for each of the others.
_WITH_THE_OTHERS, _FEWEST_PLACES = 5, 3
# Of its people, no place takes more than this into hospital in one week.
_MOST_ADMITTED = 0.02
# A message names so many values.
_NAMED = 3


def hold_back(every: Sequence[Series]) -> list[Series]:
    """The same series without their absurd values, which `held_back` lists with the reasons."""
    found = [_leaps(each) | _impossible(each) for each in every]
    for own, shared in zip(found, _shared_leaps(every, found), strict=True):
        own |= {day: held for day, held in shared.items() if day not in own}
    return [_without(each, own) for each, own in zip(every, found, strict=True)]


def held_back_note(series: Series, name: str = "") -> str:
    """A line for the owner or the user, about the newest of them; empty if there is none."""
    named = [f"{each.day} ({_why(each)})" for each in series.held_back[-_NAMED:]]
    earlier = len(series.held_back) - len(named)
    listed = ", ".join(named) + (f", and {earlier} earlier" if earlier else "")
    if any(each.factor for each in series.held_back):
        listed += f"; a leap counts once {CONFIRMING_REPORTS - 1} more reports bear it out"
    return f"{name or series.region}: held back as implausible: {listed}" if named else ""


def _why(held: HeldBack) -> str:
    factor = f"{held.factor or 0:,.0f}"
    return {
        "rise": f"about {factor} times the reports before it",
        "fall": f"about 1/{factor} of the reports before it",
        "population": "too many for its population",
        "whole": "a share of more than the whole",
    }[held.reason]


def _impossible(series: Series) -> dict[int, HeldBack]:
    """By the position of the day, as are all findings here."""
    signal, people = series.signal, series.population
    if signal.whole:
        beyond = np.flatnonzero(series.counts > signal.whole).tolist()
        return {at: HeldBack(_day(series, at), "whole") for at in beyond}
    if signal.is_rate or not people:
        return {}
    most = people * (_MOST_ADMITTED if signal.kind == "admissions" else 1)
    beyond = np.flatnonzero(series.counts > max(most, _FEW_CASES)).tolist()
    # If most reports are too high, it is the population that is wrong.
    if 2 * len(beyond) > (series.counts > 0).sum():
        return {}
    return {at: HeldBack(_day(series, at), "population") for at in beyond}


def _leaps(series: Series) -> dict[int, HeldBack]:
    """A count that collapses is a late report, which the later screening knows. A rate is not."""
    days = np.flatnonzero(series.counts > 0)
    values = series.counts[days]
    if not series.signal.is_rate:
        rises, falls = dict(_unconfirmed(series, days, values, np.float64(_FEW_CASES))), {}
    else:
        least = _SHARE_OF_RECORD * np.maximum.accumulate(values)[:-1]
        rises = dict(_unconfirmed(series, days, values, least))
        falls = dict(_unconfirmed(series, days, 1 / values, np.float64(0), lasting=False))
    return {at: HeldBack(_day(series, at), "fall", _rounded(by)) for at, by in falls.items()} | {
        at: HeldBack(_day(series, at), "rise", _rounded(by)) for at, by in rises.items()
    }


def _unconfirmed(
    series: Series, days: Integers, values: Floats, least: Floats | np.float64, lasting: bool = True
) -> Iterator[tuple[int, float]]:
    """The days of each leap that later reports have not borne out, and its factor on each."""
    # After a silence, one report may stand for all of it.
    room = LEAP * np.diff(days) / series.cadence
    is_steep = values[1:] > room * np.maximum(values[:-1], least)
    for first in (np.flatnonzero(is_steep) + 1).tolist():
        usual = _highest_before(days, values, first, _RECENT_DAYS)
        earlier = _highest_before(days, values, first, _EARLIER_DAYS)
        if values[first] <= max(room[first - 1] * usual, _BEYOND * earlier):
            continue
        if _is_first_wave(series, days[first]) and values[first] <= _FIRST_LEAP * usual:
            continue
        stays = values[first : first + CONFIRMING_REPORTS] > _WITH_THE_OTHERS * usual
        if (length := int(stays.cumprod().sum())) == CONFIRMING_REPORTS:
            continue
        run = np.arange(first, first + length)
        later_reports = np.isfinite(series.counts[days[run[-1]] + 1 :]).sum()
        is_record = values[first] > _BEYOND_RECORD * np.delete(values, run).max()
        if later_reports < CONFIRMING_REPORTS - 1 or (lasting and is_record):
            yield from zip(days[run].tolist(), (values[run] / usual).tolist(), strict=True)


def _is_first_wave(series: Series, day: int) -> bool:
    before = series.counts[:day]
    if series.signal.is_rate:
        return bool((before > 0).sum() < _FIRST_REPORTS and (before == 0).any())
    return bool(np.nanmax(before) < _WAVE)


def _highest_before(days: Integers, values: Floats, report: int, span: int) -> float:
    return float(values[np.searchsorted(days, days[report - 1] - span, "right") : report].max())


def _shared_leaps(
    every: Sequence[Series], found: Sequence[dict[int, HeldBack]]
) -> list[dict[int, HeldBack]]:
    """A slip in a whole file is also in the places that are too small to show it alone."""
    leaps: dict[object, Counter[date]] = defaultdict(Counter)
    for series, own in zip(every, found, strict=True):
        leaps[_file_of(series)].update(each.day for each in own.values() if each.reason != "fall")
    shared: list[dict[int, HeldBack]] = [{} for _ in every]
    for file, by_day in leaps.items():
        for day in [day for day, places in by_day.items() if places >= _FEWEST_PLACES]:
            fellows = (row for row, each in enumerate(every) if _file_of(each) == file)
            factors = {row: by for row in fellows if (by := _factor_on(every[row], day))}
            leaping = [row for row, by in factors.items() if by > _WITH_THE_OTHERS]
            for row in leaping if 2 * len(leaping) > len(factors) else ():
                at = (day - every[row].start).days
                shared[row][at] = HeldBack(day, "rise", _rounded(factors[row]))
    return shared


def _file_of(series: Series) -> object:
    return series.source, series.disease, series.signal.kind


def _factor_on(series: Series, day: date) -> float | None:
    """Against the last reports that cannot be part of the same leap."""
    at = (day - series.start).days
    if not (0 <= at < len(series.counts) and series.counts[at] > 0):
        return None
    before = series.counts[:at][series.counts[:at] > 0][-CONFIRMING_REPORTS:]
    return float(series.counts[at] / np.median(before)) if len(before) else None


def _without(series: Series, found: dict[int, HeldBack]) -> Series:
    counts = series.counts.copy() if found else series.counts
    if found:
        counts[list(found)] = np.nan
    held = sorted({*series.held_back, *found.values()}, key=lambda each: each.day)
    log = series.revisions and _sound_log(series, series.revisions, list(found))
    if not found and log is series.revisions:
        return series
    return replace(series, counts=counts, held_back=tuple(held), revisions=log)


def _sound_log(series: Series, log: Revisions, held: list[int]) -> Revisions:
    """Also without the leaps that have since been corrected, which would pass for delays."""
    at = (log.dates - np.datetime64(series.start)).astype(np.int64)
    inside = (at >= 0) & (at < len(series.counts))
    if not inside.any():
        return log
    now = np.where(inside, series.counts[np.where(inside, at, 0)], np.nan)
    least = 0 if series.signal.is_rate else _FEW_CASES
    absurd = np.isin(at, held) | ((now > 0) & (log.values > LEAP * np.maximum(now, least)))
    if not absurd.any():
        return log
    kept = ~absurd
    return replace(
        log, published=log.published[kept], dates=log.dates[kept], values=log.values[kept]
    )


def _day(series: Series, at: int) -> date:
    return series.start + at * DAY


def _rounded(factor: float) -> float:
    return float(f"{factor:.1g}")
