"""The reader of every source that needs no Python."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import fields, replace
from datetime import date
from fnmatch import fnmatchcase
from pathlib import Path
from typing import Any

import numpy as np

from site_builder.config.source_section import Part
from site_builder.ingest.sources import jhu
from site_builder.ingest.sources.gazetteer import head_count, places_of
from site_builder.ingest.sources.grid import CountGrid, grid_of
from site_builder.ingest.sources.publisher import Delivery, FileContent, Parts
from site_builder.ingest.tables.declaration import TableOptions
from site_builder.ingest.tables.headers import folded
from site_builder.ingest.tables.infer import declare
from site_builder.ingest.tables.labels import UNKNOWN_GROUP
from site_builder.ingest.tables.reading import read_table
from site_builder.ingest.tables.rows import COUNT, period_ends, report_rows
from site_builder.ingest.tables.table import Table, filtered, is_unknown
from site_builder.model.dataset import Dataset
from site_builder.model.day_arrays import carried_forward, sum_reported
from site_builder.model.errors import MonitorError
from site_builder.model.place import WORLD, Place
from site_builder.model.series import (
    DAY,
    WEEKLY,
    Dates,
    Flags,
    Floats,
    Revisions,
    Series,
    SeriesKey,
)

# Multiplying 0.0102 by 100 must not show in the last digits.
_DECIMALS = 10
# Incidence has two decimals, so from this value on it gives the population to within 0.5%.
_PRECISE_INCIDENCE = 1
_FEW_POSITIVES = 5
_SHARE_UNKNOWN = 0.2
_SILENT_DAYS = 4 * WEEKLY
_COMPARED_DAYS = 52 * WEEKLY
# Reports count as incomplete from the end of the file, which only the whole source knows.
_OPTIONS = {each.name for each in fields(TableOptions)} & Part.model_fields.keys() - {"incomplete"}


def read(path: Path, parts: Parts) -> FileContent:
    """Parts that open the file in the same way share its table."""
    alike: dict[object, dict[str, Part]] = defaultdict(dict)
    for role, each in parts.items():
        log = each.published_column and (each.column, each.duplicates, *each.where)
        alike[each.exact, each.sheet, each.encoding, each.published_column, log][role] = each
    grids: dict[str, CountGrid | None] = {}
    for own in alike.values():
        first = next(iter(own.values()))
        columns = list(dict.fromkeys(name for part in own.values() for name in _columns(part)))
        dates = [n for p in own.values() if isinstance(p.date_column, list) for n in p.date_column]
        table = read_table(path, columns, _options(first), first.exact, dates)
        grids |= {role: read_part(table, part) for role, part in own.items()}
    return content_of(path, {role: grids[role] for role in parts})


def _columns(part: Part) -> list[str]:
    named = [*_options(part).named_columns, *part.at_least, *part.tests_where]
    return [*named, part.incidence_column] if part.incidence_column else named


def content_of(path: Path, grids: dict[str, CountGrid | None]) -> FileContent:
    if not any(grids.values()):
        raise MonitorError(f"{path.name}: the table has no rows of the expected kind.")
    return FileContent({role: grid for role, grid in grids.items() if grid})


def read_part(table: Table, part: Part) -> CountGrid | None:
    """None if the table has no row of this part."""
    if (grid := _grid(table, part)) is None:
        return None
    tests = _grid(table, part, where=part.where | part.tests_where) if part.tests_where else None
    rates = _grid(table, part, column=part.incidence_column) if part.incidence_column else None

    def completed(own: CountGrid, tests: CountGrid | None, rates: CountGrid | None) -> CountGrid:
        if tests := tests or own.tests:
            own = _where_tested(own, tests)
        if part.missing_rows:
            own = _with_zeros(own, grid.present.sum(axis=0) > 0, bool(table.log.damaged))
        if rates:
            rates = rates.like(own)
            own = replace(
                own, populations={key: _population(own[key], rates[key]) for key in own.keys}
            )
        return _without_first(own) if part.exact and part.cumulative else own

    groups = {
        part.groups.get(name, name): completed(own, _group(tests, name), _group(rates, name))
        for name, own in grid.groups.items()
    }
    if (
        part.groups
        and UNKNOWN_GROUP not in part.groups.values()
        and (unknown := groups.pop(UNKNOWN_GROUP, None))
    ):
        groups = {name: _where_mostly_known(own, unknown, grid) for name, own in groups.items()}
    flaw = _short_of_total(table, part, max(grid.keys)) if part.total_region else ""
    return replace(completed(grid, tests, rates), groups=groups, flaw=flaw)


def _options(part: Part, table: Table | None = None, **changes: Any) -> TableOptions:
    """Of several date columns, the first that the table has is read."""
    given = {name: getattr(part, name) for name in _OPTIONS} | changes
    if isinstance(names := part.date_column, list):
        header = set(map(folded, table.header if table else ()))
        found = (name for name in names if folded(name) in header)
        given["date_column"] = next(found, names[0]) if table else None
    return TableOptions(**given)


def rows_of(table: Table, part: Part, **changes: Any) -> Table:
    """The rows that the part's `where` keeps, to be read with its options."""
    return filtered(table.read_as(_options(part, table, **changes)))


def last_days(table: Table, part: Part) -> Dates:
    """Of a day, or of a week, for each of the part's rows."""
    return period_ends(table, table.position(table.options.date_column or ""), part.dates_are)


def _grid(table: Table, part: Part, **changes: Any) -> CountGrid | None:
    def is_wanted(region: str) -> bool:
        return not any(fnmatchcase(region, pattern) for pattern in part.ignored_regions)

    table = rows_of(table, part, **changes)
    if part.region_column:
        table = table.only(table.cells(part.region_column).where(is_wanted))
    if part.group_column and part.groups:
        wanted = {*part.groups, part.group_total}
        groups = table.cells(part.group_column)
        # The group of unknown age has counts, but no incidence.
        unknown = groups.where(is_unknown) & (not changes)
        table = table.only(groups.where(wanted.__contains__) | unknown)
    if not len(table):
        return None
    table, declared = declare(table)
    least = [table.numbers(column) >= value for column, value in part.at_least.items()]
    reports = report_rows(
        table, replace(declared, signal=None, disease=None, group_total=part.group_total)
    )
    for is_enough in least:
        reports.values[~is_enough[reports.origins], COUNT] = np.nan
    reports = reports.only(reports.regions.where(is_wanted))
    grid = grid_of(reports) if len(reports.dates) else None
    return grid if grid and grid.keys else None


def _group(grid: CountGrid | None, name: str) -> CountGrid | None:
    return grid.groups.get(name) if grid else None


def _where_tested(positive: CountGrid, tested: CountGrid) -> CountGrid:
    """Without a test there is no report. Tests without a row of positives may mean none."""
    tests = tested.like(positive).values
    values = np.where((positive.values == 0) & (tests == 0), np.nan, positive.values)
    values[~positive.present & (tests > 0) & between_few(values)] = 0
    return replace(positive.with_values(values), tests=replace(tested, groups={}))


def between_few(values: Floats) -> Flags:
    """In a wave a gap is a missing report, and so is one that has not closed yet."""
    few = np.where(np.isnan(values), np.nan, values <= _FEW_POSITIVES)
    return np.asarray((carried_forward(few) > 0) & (carried_forward(few[:, ::-1])[:, ::-1] > 0))


def _where_mostly_known(group: CountGrid, unknown: CountGrid, total: CountGrid) -> CountGrid:
    """A country that stops telling ages would seem to have no cases at any age."""
    most = np.maximum(_SHARE_UNKNOWN * total.like(group).values, _FEW_POSITIVES)
    is_vague = unknown.like(group).values > most
    return group.with_values(np.where(is_vague, np.nan, group.values))


def _with_zeros(grid: CountGrid, dated: Flags, is_damaged: bool) -> CountGrid:
    """A row that is missing from a damaged file may be one of those that were left out."""
    is_zero = ~grid.present & (between_few(grid.values) if is_damaged else True)
    present = np.broadcast_to(dated, grid.present.shape)
    return replace(grid.with_values(np.where(is_zero, 0, grid.values)), present=present)


def _without_first(rises: CountGrid) -> CountGrid:
    """The first running total is no date's count."""
    if rises.values.shape[1] == 1:
        return rises
    first = rises.first + rises.cadence * DAY
    return replace(rises, first=first, values=rises.values[:, 1:], present=rises.present[:, 1:])


def _population(cases: Floats, incidence: Floats) -> int | None:
    """From the highest incidence, unless a slip has set its row apart from the others."""
    precise = np.flatnonzero((incidence >= _PRECISE_INCIDENCE) & (cases > 0))
    if not len(precise):
        return None
    people = cases[precise] / incidence[precise] * 100_000
    is_usual = np.isclose(people, np.quantile(people, 0.5, method="lower"), rtol=0.2)
    return head_count(np.round(people[(incidence[precise] * is_usual).argmax()], -3))


def _short_of_total(table: Table, part: Part, last_region: str) -> str:
    """The rows that a cut takes from the last date would otherwise pass for zeros."""
    table = rows_of(table, part)
    if part.group_column:
        table = table.only(table.cells(part.group_column).where(lambda v: v == part.group_total))
    dates = last_days(table, part).view(np.int64)  # A damaged date is the least of all.
    rows = table.only(dates == dates.max())
    counts = np.nan_to_num(rows.numbers(part.column or ""))
    newest = dict(zip(rows.text(part.region_column or ""), counts, strict=True))
    total = newest.pop(part.total_region, 0)
    others = sum(newest.values())
    if last_region in newest or others >= total:
        return ""
    return f"it seems cut short: the regions have {others:.0f} of its last {total:.0f} cases"


def add(dataset: Dataset, delivery: Delivery) -> date | None:
    """Parts that measure the same in one place are streams, of which one is chosen."""
    streams: dict[SeriesKey, dict[Series, list[Series]]] = defaultdict(dict)
    places: dict[str, Place] = {}
    for role in delivery.grids:
        for place, total, groups in _of_part(dataset, delivery, role):
            streams[total.key][total] = groups
            places[place.code] = place if place.population else places.get(place.code, place)
    for place in places.values():
        delivery.gazetteer.enter(dataset, place)
    for key, own in streams.items():
        total = chosen_stream(list(own), delivery.now)
        if key.signal == "deaths":
            dataset.deaths.append(total)
        else:
            dataset.series += [total, *own[total]]
    dataset.notices += _empty_parts(delivery)
    return delivery.last_date if streams else None


def _of_part(
    dataset: Dataset, delivery: Delivery, role: str
) -> Iterator[tuple[Place, Series, list[Series]]]:
    """Each place with its total and its groups."""
    grid, part = delivery.grids[role], delivery.section.roles[role]
    known = delivery.extra(jhu.LOOKUP) or jhu.Lookup({}, {})
    places, notices = places_of(grid.keys, part, delivery.gazetteer, delivery.key)
    dataset.notices += [f"{delivery.key}: {each}" for each in notices]

    def finished(place: Place, *series: Series) -> list[Series]:
        kept = (_as_declared(each, part) for each in series)
        return [delivery.labelled(each, role, place.code) for each in kept if each]

    if part.world_total:
        world, rows = delivery.gazetteer.place(WORLD), [grid.rows[key] for key in places]
        people = known.total_population([place.code for place in places.values()])
        for total in finished(world, grid.series(sum_reported(grid.values[rows]))):
            yield replace(world, population=world.population or people), total, []
    for key, place in sorted(places.items()):
        people = place.population or grid.populations.get(key) or known.populations.get(place.code)
        groups = [
            replace(own.series_of(key), group=name, population=own.populations.get(key))
            for name, own in grid.groups.items()
            if key in own.rows
        ]
        for total in finished(place, grid.series_of(key)):
            yield replace(place, population=people), total, finished(place, *groups)


def _as_declared(series: Series, part: Part) -> Series | None:
    """In a regular file every region has every date. Others begin with their first report."""
    counts = (
        series.counts.copy() if part.scale == 1 else (series.counts * part.scale).round(_DECIMALS)
    )
    for first, last in part.left_out:
        # A week goes if any of its days does.
        since, until = (first - series.start).days, (last - series.start).days + series.cadence
        counts[max(since, 0) : max(until, 0)] = np.nan
    log = series.revisions and _declared_log(series.revisions, part, series.cadence)
    series = replace(series, counts=counts, revisions=log)
    if part.regular:
        return series
    reported = np.flatnonzero(~np.isnan(counts))
    if not len(reported):
        return None
    return series.since(series.start + (int(reported[0]) - series.cadence + 1) * DAY)


def _declared_log(log: Revisions, part: Part, cadence: int) -> Revisions:
    kept = np.ones(len(log.dates), dtype=bool)
    for first, last in part.left_out:
        kept &= (log.dates < np.datetime64(first)) | (
            log.dates >= np.datetime64(last + cadence * DAY)
        )
    values = (log.values[kept] * part.scale).round(_DECIMALS)
    return replace(log, published=log.published[kept], dates=log.dates[kept], values=values)


def _empty_parts(delivery: Delivery) -> list[str]:
    roles = delivery.section.roles
    found = {(roles[role].disease, roles[role].signal) for role in delivery.grids}
    return [
        f"{delivery.key}: no rows hold the {part.signal} of {part.disease}"
        for role, part in roles.items()
        if delivery.copies[role].content and (part.disease, part.signal) not in found
    ]


def chosen_stream(streams: Sequence[Series], now: date) -> Series:
    """Of those that still report, the one with the most in the year before this month.

    That year moves only once a month, so two streams of one size do not take turns.
    A higher rate is no better one, so of rates the first is taken.
    """
    if len(streams) == 1:
        return streams[0]
    ends = [each.until(now).last_report or date.min for each in streams]
    newest = max(ends)
    if newest == date.min:
        return streams[0]
    living = [
        each for each, end in zip(streams, ends, strict=True) if (newest - end).days < _SILENT_DAYS
    ]
    if living[0].signal.is_rate:
        return living[0]
    month = newest.replace(day=1)
    return max(living, key=lambda each: (_year_until(each, month - DAY), _year_until(each, newest)))


def _year_until(series: Series, last: date) -> float:
    return float(np.nansum(series.until(last).since(last - (_COMPARED_DAYS - 1) * DAY).counts))
