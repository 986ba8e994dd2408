"""Decides whether a file that could be read may also be believed, and when a refusal ends.

Only what the site would use is judged: the values of the regions that are places, without the
dates that the source leaves out.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date

import numpy as np

from site_builder.config.source_section import Part
from site_builder.ingest.sources.grid import CountGrid, DatedValues
from site_builder.ingest.sources.publisher import FileContent, RemoteFile
from site_builder.ingest.tables.faults import listed
from site_builder.methods.screening.plausibility import hold_back
from site_builder.model.dataset import Dataset
from site_builder.model.day_arrays import last_true
from site_builder.model.errors import MonitorError
from site_builder.model.series import DAY, WEEK, Flags, Floats, Series

# The publisher is believed when so many releases in a row agree, or have stood for so many days.
AGREEING_RELEASES, _STANDING_DAYS = 3, 4 * WEEK
# Cuts can fall on one row for some weeks by chance, so a long end must be missing for longer.
_BROKEN_OFF_DAYS = 26 * WEEK
# An ordinary revision may remove this much.
_STRAY_ROWS = 2
_SHARE_OF_ROWS = 0.01
_SHARE_OF_TOTAL = 0.1
# A region with fewer cases than this may be revised down to none.
_FEW_CASES = 100
# A region may be revised to no case on this many dates, or on its share of the rows.
_STRAY_COUNTS = 8
# The newest reports may change in any way, so that the correction of a slip is taken at once.
_UNSETTLED_DAYS = 4 * WEEK
# Late reports can double a smaller total than this.
_SETTLED_TOTAL = 10_000
# Rates are rescaled now and then. By more than this, it is another unit.
_MOST_RESCALED = 5
_LONGEST_PAUSE_DAYS = 365
# What happens to so few regions is their own doing, and no damage to the file.
_FEW_REGIONS = 3
_SHARE_OF_REGIONS = 0.1
# Regions that a message names.
_SHOWN = 3

# Gives the code of each region, as a part of a file names it, that is a place of the site.
Placer = Callable[[RemoteFile, Part, list[str]], Mapping[str, str]]


class ImplausibleError(MonitorError):
    """A file could be read, but not believed."""


@dataclass(frozen=True, eq=False)
class Release:
    """What the site would use of one copy of a file, which was first `seen` on that day.

    `grids` are by role, with the codes of places as keys, and `names` has the file's own for them.
    """

    file: RemoteFile
    seen: date
    grids: Mapping[str, CountGrid]
    names: Mapping[str, Mapping[str, str]]
    # Says so if more than a few of its dates were in the future.
    ahead: str = ""

    @property
    def end(self) -> date:
        return max((grid.end for grid in self.grids.values()), default=date.min)

    def until(self, day: date) -> "Release":
        grids = {role: grid.until(day) for role, grid in self.grids.items() if grid.first <= day}
        return replace(self, grids=grids)

    def repeats(self, other: "Release") -> bool:
        """Other bytes with the same values are no new release."""
        return self.grids.keys() == other.grids.keys() and all(
            (grid.end, set(grid.keys)) == (twin.end, set(twin.keys))
            and np.array_equal(grid.values, twin.like(grid).values, equal_nan=True)
            for role, grid in self.grids.items()
            for twin in [other.grids[role]]
        )


@dataclass(frozen=True)
class Findings:
    """`loss` is a reason to refuse a release. The `revised` regions have another history in it."""

    loss: str = ""
    revised: tuple[str, ...] = ()


def release_of(file: RemoteFile, content: FileContent, seen: date, place: Placer) -> Release:
    grids, names, ahead = {}, {}, ""
    for role, grid in content.grids.items():
        part = file.parts[role]
        names[role] = {code: name for name, code in place(file, part, grid.keys).items()}
        if names[role]:
            used = _used(grid, part, names[role])
            future = _reported(used)[:, used.columns_until(_last_possible(grid, seen)) :]
            if future.sum() > _STRAY_ROWS and not _are_few(
                _where(used, future.sum(axis=1) > 0), used
            ):
                ahead = f"its dates run to {grid.end}, which is in the future"
            grids[role] = used.until(_last_possible(grid, seen))
    return Release(file, seen, grids, names, ahead)


def _used(grid: CountGrid, part: Part, names: Mapping[str, str]) -> CountGrid:
    """The regions stay in the order of the file, whose end a cut would take."""
    codes = sorted(names, key=lambda code: grid.rows[names[code]])
    rows = [grid.rows[names[code]] for code in codes]
    values = grid.values[rows]
    for first, last in part.left_out:
        days = first - DAY, last + (grid.cadence - 1) * DAY
        values[:, slice(*map(grid.columns_until, days))] = np.nan
    return CountGrid(codes, grid.first, grid.cadence, values, grid.present[rows], grid.flaw)


def without_absurd(dataset: Dataset) -> Dataset:
    """A file that is believed may still hold values that are not."""

    def screened(every: list[Series]) -> list[Series]:
        people = {code: place.population for code, place in dataset.places.items()}
        return hold_back(
            [
                each
                if each.population or each.group
                else replace(each, population=people[each.region])
                for each in every
            ]
        )

    return replace(dataset, series=screened(dataset.series), deaths=screened(dataset.deaths))


def lies_ahead(grid: CountGrid, day: date) -> bool:
    return grid.end > _last_possible(grid, day)


def without_future(
    file: RemoteFile, content: FileContent, seen: date
) -> tuple[FileContent, list[str]]:
    """A mistyped date costs only its row."""
    grids, notices = dict(content.grids), []
    for role, grid in content.grids.items():
        last = _last_possible(grid, seen)
        if grid.first > last:
            raise ImplausibleError(f"{file.name}: all its dates are in the future")
        if grid.end > last:
            grids[role] = grid.until(last)
        if early := _reporting_after(grid, last):
            named = listed(early, _SHOWN)
            notices.append(f"{file.name}: dates in the future are left out for {named}")
    return replace(content, grids=grids), notices


def compare(new: Release, old: Release | None) -> Findings:
    """Judged by the new release itself, and by what the old one had of finished reports."""
    earlier = _still_covered(old, new) if old else {}
    if any(role not in new.grids and _established(grid) for role, grid in earlier.items()):
        return Findings("it has lost all rows of one kind")
    found = {
        role: _changes(grid, earlier.get(role), new.file.parts[role])
        for role, grid in new.grids.items()
    }
    names = old.names if old else {}
    revised = sorted({names[role][code] for role, each in found.items() for code in each.revised})
    loss = next((each.loss for each in found.values() if each.loss), "")
    ahead = "" if old and old.ahead else new.ahead
    return Findings(ahead or loss, tuple(revised))


def agree(first: Release, second: Release, last_good: Release | None) -> bool:
    """On all that both cover, and on where they break off: a cut falls elsewhere each time."""
    breaks = _breaks(second, last_good)
    if breaks and breaks != _breaks(first, last_good):
        return False
    for old, new in ((first, second), (second.until(first.end), first)):
        for role, grid in _still_covered(old, new).items():
            if role not in new.grids:
                if _established(grid):
                    return False
            elif _compared(grid, new.grids[role], new.file.parts[role]).loss:
                return False
    return True


def is_believed(releases: Sequence[Release], last_good: Release | None, today: date) -> bool:
    """Whether to take the last of these releases, which agree and would each be refused.

    One that breaks off must show that a region or a stream has ended: the rest moves on.
    """
    first, newest = releases[0], releases[-1]
    are_enough, days = len(releases) >= AGREEING_RELEASES, (today - first.seen).days
    if not any(_reported(grid).any() for grid in newest.grids.values()):
        return False
    if not (last_good and (breaks := _breaks(newest, last_good))):
        return are_enough or days >= _STANDING_DAYS
    is_deep = max(breaks.values()) > _UNSETTLED_DAYS
    moves_on = newest.end > max(first.end, last_good.end)
    return are_enough and moves_on and (not is_deep or days >= _BROKEN_OFF_DAYS)


def drops_history(new: Release, old: Release) -> bool:
    """Whether a region's reports now begin later."""
    kept = _still_covered(old, new)
    return any(
        _reported(kept[role]).sum() < _reported(grid).sum()
        for role, grid in old.until(old.seen).grids.items()
    )


def withdrawn_from(
    new: Release, old: Release, earlier: Mapping[str, DatedValues], place: Placer
) -> dict[str, DatedValues]:
    """By role, the last good values of the regions that have none in the new release.

    None are kept from a copy that the new one shows to be wrong elsewhere.
    """
    found = {}
    for role, grid in _still_covered(old, new).items():
        if (now := new.grids.get(role)) is None:
            continue
        part, before = new.file.parts[role], earlier.get(role, {})
        reporting = set(_where(now, _reported(now).sum(axis=1) > 0))
        codes = place(new.file, part, [*{*before, *new.names[role].values()}]) if before else {}
        own = {
            name: values
            for name, values in before.items()
            if codes.get(name) not in {None, *reporting} and max(values) >= now.first
        }
        rest = grid.only(np.isin(grid.keys, [*reporting]))
        if rest.keys and not _rescaled(rest, now.like(rest), part.rates):
            gone = (code for code in _established(grid) if code not in reporting)
            own |= {old.names[role][code]: _reports(grid, code) for code in gone}
        found[role] = own
    return {role: own for role, own in found.items() if own}


def _still_covered(old: Release, new: Release) -> dict[str, CountGrid]:
    """The old release's finished reports, without those that the new one drops at the old end."""
    first = min((grid.first for grid in new.grids.values()), default=date.min + DAY)
    found = {}
    for role, grid in old.until(old.seen).grids.items():
        starts = np.full(len(grid.keys), grid.columns_until(first - DAY))
        if now := new.grids.get(role):
            shift = (now.first - grid.first).days // now.cadence
            begins = dict(zip(now.keys, _reported(now).argmax(axis=1) + shift, strict=True))
            starts = np.array([begins.get(key, shift) for key in grid.keys])
        covered = np.arange(grid.values.shape[1]) >= starts[:, None]
        values = np.where(covered, grid.values, np.nan)
        found[role] = replace(grid, values=values, present=grid.present & covered)
    return found


def _changes(new: CountGrid, old: CountGrid | None, part: Part) -> Findings:
    """What is odd in the last good copy too has been believed before."""
    compared = _compared(old, new, part) if old else Findings()
    has_new_start = not old or new.first < old.first
    by_itself = _broken_off(new, old) or (_stray_start(new) if has_new_start else "")
    flaw = "" if old and old.flaw else new.flaw
    return replace(compared, loss=compared.loss or (by_itself if part.regular else "") or flaw)


def _compared(old: CountGrid, new: CountGrid, part: Part) -> Findings:
    """A few regions may change in any way, unless the file's last one has gone as in a cut."""
    if new.cadence != old.cadence:
        return Findings("it has changed between days and weeks")
    revised = _revised(old, new.like(old), part.rates)
    keys = _where(old, revised)
    is_cut = old.keys[-1] in keys and old.keys[-1] not in new.rows
    rest = old.only(~revised) if _are_few(keys, old) and not is_cut else old
    return Findings(_lost_since(rest, new, part.rates), tuple(keys))


def _revised(old: CountGrid, kept: CountGrid, rates: bool) -> Flags:
    """`kept` is the new release on the old one's dates."""
    if rates:
        return _lost_rows(old, kept) | _lost_values(old, kept)
    before, after = _totals(_settled(old)), _totals(_settled(kept))
    fallen = before - after >= np.maximum(_SHARE_OF_TOTAL * before, _FEW_CASES)
    doubled = after - before >= np.maximum(before, _FEW_CASES)
    return _lost_rows(old, kept) | _lost_counts(old, kept) | fallen | doubled


def _lost_since(old: CountGrid, new: CountGrid, rates: bool) -> str:
    if lost := [key for key in _established(old) if key not in new.rows]:
        return f"it has lost {listed(lost, _SHOWN)}"
    if not _are_few(_reporting_after(old, new.end), old):
        return f"it ends on {new.end}, the last good copy on {old.end}"
    kept = new.like(old)
    if lost := _where(old, _lost_rows(old, kept) | (rates & _lost_values(old, kept))):
        return f"it has lost history for {listed(lost, _SHOWN)}"
    return _rescaled(old, kept, rates) if rates else _rewritten(old, kept)


def _rewritten(old: CountGrid, kept: CountGrid) -> str:
    """Rows can stay while their counts go."""
    if lost := _where(old, (_totals(old.values) >= _FEW_CASES) & (_totals(kept.values) == 0)):
        return f"it has lost all counts for {listed(lost, _SHOWN)}"
    if rescaled := _rescaled(old, kept, rates=False):
        return rescaled
    if lost := _where(old, _lost_counts(old, kept)):
        return f"it has lost history for {listed(lost, _SHOWN)}"
    emptied_from = (last_true(np.nansum(kept.values.clip(0), axis=0) > 0) or 0) + 1
    if np.nansum(old.values[:, emptied_from:]) >= _FEW_CASES:
        return f"it has lost all counts from {old.first + emptied_from * old.cadence * DAY} on"
    return ""


def _rescaled(old: CountGrid, kept: CountGrid, rates: bool) -> str:
    if rates:
        both = (old.values > 0) & (kept.values > 0)
        factor = np.median(kept.values[both] / old.values[both]) if both.any() else 1
        is_ordinary = 1 / _MOST_RESCALED <= factor <= _MOST_RESCALED
        return "" if is_ordinary else f"its values are {factor:.2g} times what they were"
    before, after = np.nansum(_settled(old)), np.nansum(_settled(kept))
    if before - after > max(_SHARE_OF_TOTAL * before, _FEW_CASES):
        return f"its total has fallen from {before:,.0f} to {after:,.0f}"
    if after > 2 * max(before, _SETTLED_TOTAL):
        return f"its total has risen from {before:,.0f} to {after:,.0f}"
    return ""


def _lost_rows(old: CountGrid, kept: CountGrid) -> Flags:
    return _too_many(_reported(old) & ~kept.present, old, _STRAY_ROWS)


def _lost_values(old: CountGrid, kept: CountGrid) -> Flags:
    return _too_many(_reported(old) & ~_reported(kept), old, _STRAY_COUNTS)


def _lost_counts(old: CountGrid, kept: CountGrid) -> Flags:
    wiped = (old.values > 0) & ~(kept.values > 0)
    # Cases that only moved to other dates are a revision.
    least = np.maximum(_FEW_CASES, old.values.sum(axis=1, where=wiped) / 2)
    gone = _totals(old.values) - _totals(kept.values) >= least
    return np.asarray(gone & _too_many(wiped, old, _STRAY_COUNTS))


def _too_many(cells: Flags, grid: CountGrid, fewest: int) -> Flags:
    tolerated = np.maximum(fewest, _SHARE_OF_ROWS * grid.present.sum(axis=1))
    return np.asarray(cells.sum(axis=1) > tolerated)


def _stray_start(grid: CountGrid) -> str:
    dates = np.flatnonzero(grid.present.any(axis=0)) * grid.cadence
    alone = len(dates) > 1 and dates[1] - dates[0] > _LONGEST_PAUSE_DAYS
    return f"its first date, {grid.first}, is over a year before the next" if alone else ""


def _broken_off(new: CountGrid, old: CountGrid | None) -> str:
    """A file that is cut at a line end leaves its last regions without their last rows."""
    earlier = old or new
    running = {*_established(earlier)} & {*_where(earlier, earlier.present[:, -1 if old else 0])}
    in_order = [key for key in new.keys if key in running]
    short = [key for key in in_order if not new.present[new.rows[key], -1]]
    if not short or (_are_few(short, new) and short[-1] != in_order[-1]):
        return ""
    return f"it seems cut short, with no row for {listed(short, _SHOWN)} on {new.end}"


def _breaks(new: Release, old: Release | None) -> dict[tuple[str, str], int]:
    """Where a release breaks off as a file that is cut short does, and the days lost there."""
    breaks = {}
    for role, grid in (_still_covered(old, new) if old else {}).items():
        if (now := new.grids.get(role)) is None or not (established := _established(grid)):
            continue
        if now.flaw and not grid.flaw:
            breaks[role, now.flaw] = 0
        if not _are_few(_reporting_after(grid, now.end), grid):
            breaks[role, ""] = (grid.end - now.end).days
        elif last := next((key for key in reversed(established) if key in now.rows), None):
            was, ends = _last_row(grid, last), _last_row(now, last)
            is_torn = last != established[-1] and was == grid.end and ends < now.end
            if ends < was or is_torn:
                breaks[role, last] = (was - ends).days
    return breaks


def _last_row(grid: CountGrid, key: str) -> date:
    return grid.first + (last_true(grid.present[grid.rows[key]]) or 0) * grid.cadence * DAY


def _last_possible(grid: CountGrid, day: date) -> date:
    """A week may have just begun, and the publisher's time zone may be a day ahead."""
    return day + max([grid.cadence, *(each.cadence for each in grid.detailed.values())]) * DAY


def _reported(grid: CountGrid) -> Flags:
    return np.asarray(np.isfinite(grid.values))


def _reporting_after(grid: CountGrid, day: date) -> list[str]:
    return _where(grid, np.isfinite(grid.values[:, grid.columns_until(day) :]).sum(axis=1) > 0)


def _reports(grid: CountGrid, key: str) -> dict[date, float]:
    columns = np.flatnonzero(~np.isnan(grid[key])).tolist()
    return {grid.first + at * grid.cadence * DAY: float(grid[key][at]) for at in columns}


def _are_few(keys: Sequence[str], grid: CountGrid) -> bool:
    regions = len(grid.keys)
    return len(keys) <= max(_SHARE_OF_REGIONS * regions, min(_FEW_REGIONS, regions // 2))


def _settled(grid: CountGrid) -> Floats:
    columns = grid.values.shape[1]
    return grid.values[:, : columns - min(_UNSETTLED_DAYS // grid.cadence, columns // 2)]


def _totals(values: Floats) -> Floats:
    return np.asarray(np.nansum(values, axis=1))


def _established(grid: CountGrid) -> list[str]:
    """A mistyped id in a row or two may come and go."""
    return _where(grid, _reported(grid).sum(axis=1) > _STRAY_ROWS)


def _where(grid: CountGrid, chosen: Flags) -> list[str]:
    return [grid.keys[row] for row in np.flatnonzero(chosen)]
