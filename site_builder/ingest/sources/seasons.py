"""Sources that begin a new file each season. Their seasons are read one by one, and joined."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from typing import Any

import numpy as np

from site_builder.config.source_section import SourceSection
from site_builder.ingest.sources import declared
from site_builder.ingest.sources.publisher import Copy, Delivery
from site_builder.model.dataset import Dataset
from site_builder.model.day_arrays import placed
from site_builder.model.series import Floats, Revisions, Series, SeriesKey

# The files of so many seasons may still change. Older ones are fetched only once.
_OPEN_SEASONS = 2


def up_to(section: SourceSection, today: date) -> SourceSection:
    """The source with parts for every season that has begun. A role ends with its year."""
    if (first := section.first_season) is None:
        return section
    has_begun = (today.month, today.day) >= (first.month, first.day)
    last = max(today.year - (not has_begun), first.year)
    parts = [
        part.in_season(year).model_copy(
            update={"role": f"{role} {year}", "closed": part.closed or year <= last - _OPEN_SEASONS}
        )
        for year in range(first.year, last + 1)
        for role, part in section.roles.items()
    ]
    stated: dict[str, Any] = {name: getattr(section, name) for name in section.model_fields_set}
    return SourceSection.model_construct(None, **stated | {"parts": parts})


def needed(delivery: Delivery) -> list[Copy]:
    """The copies whose trouble is the source's. A season's file is late, or may never come."""
    own = [delivery.copies[role] for role in delivery.section.roles]
    there = [copy for copy in own if copy.content is not None]
    return there if there and delivery.section.first_season else own


def add(dataset: Dataset, delivery: Delivery) -> date | None:
    roles, found = delivery.section.roles, Dataset(dataset.places)
    for year in dict.fromkeys(map(_year, roles)):
        others = {role: Copy() for role in roles if _year(role) != year}
        declared.add(found, replace(delivery, copies={**delivery.copies, **others}))
    for joined, pieces in (dataset.series, found.series), (dataset.deaths, found.deaths):
        by_key: dict[SeriesKey, list[Series]] = defaultdict(list)
        for each in pieces:
            by_key[each.key].append(each)
        joined += map(_joined, by_key.values())
    dataset.notices += found.notices + (_lacking(delivery) if delivery.grids else [])
    return delivery.last_date if found.series or found.deaths else None


def _year(role: str) -> str:
    return role.rpartition(" ")[2]


def _lacking(delivery: Delivery) -> list[str]:
    """The newest file is missed only once the source is overdue."""
    roles, rhythm = delivery.section.roles, delivery.section.as_source(delivery.key).rhythm
    is_overdue = rhythm and rhythm.is_overdue(delivery.last_date or date.min, delivery.now)
    newest = max(map(_year, roles))
    return [
        f"{delivery.key}: a season is lacking ({copy.problem})"
        for role in roles
        if (copy := delivery.copies[role]).content is None and (is_overdue or _year(role) != newest)
    ]


def _joined(seasons: Sequence[Series]) -> Series:
    """Where two seasons have a value, the later one holds."""
    start, last = min(each.start for each in seasons), max(seasons, key=lambda each: each.end)
    days = (last.end - start).days + 1

    def laid_out(columns: Sequence[Floats | None]) -> Floats:
        values = np.full(days, np.nan)
        for each, column in zip(seasons, columns, strict=True):
            own = placed(column, each.start, start, days)
            values = np.where(np.isnan(own), values, own)
        return values

    tests = [each.tests for each in seasons]
    return replace(
        last,
        start=start,
        counts=laid_out([each.counts for each in seasons]),
        tests=None if all(each is None for each in tests) else laid_out(tests),
        revisions=_joined_logs([each.revisions for each in seasons if each.revisions]),
    )


def _joined_logs(logs: Sequence[Revisions]) -> Revisions | None:
    if not logs:
        return None
    published, dates, values, releases = (
        np.concatenate([getattr(each, name) for each in logs])
        for name in ("published", "dates", "values", "releases")
    )
    order = np.lexsort((dates, published))
    tests = _joined_logs([each.tests for each in logs if each.tests])
    return Revisions(published[order], dates[order], values[order], np.unique(releases), tests)
