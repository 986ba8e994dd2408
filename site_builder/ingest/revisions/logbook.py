"""The nights' files, played back into a log for each series."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import date, datetime

import numpy as np
import pyarrow as pa

from site_builder.ingest.revisions.night_file import Changes, SeriesKey
from site_builder.model.series import Dates, Flags, Floats, Revisions

NO_DATES = np.array([], "datetime64[D]")
EMPTY = Revisions(NO_DATES, NO_DATES, np.array([]), NO_DATES)


@dataclass
class Logbook:
    """The rows as written. Each year's first rows of a series repeat all of its values."""

    written: dict[SeriesKey, Revisions] = field(default_factory=dict)

    def changes(self, key: SeriesKey, now: Changes) -> Changes:
        """What would bring the log to `now`, whose dates are in order."""
        before = Changes(*self.written.get(key, EMPTY).latest())
        dates = np.union1d(before.dates, now.dates)
        old, new = _on(before, dates), _on(now, dates)
        changed = _differ(old, new) | ~np.isin(dates, before.dates)
        return Changes(dates[changed], new[changed])

    def with_the_rest(self, key: SeriesKey, changes: Changes, now: Changes, day: date) -> Changes:
        """A year's files need no earlier ones, so that no build has to read more than two years."""
        if (self.written.get(key, EMPTY).published >= np.datetime64(date(day.year, 1, 1))).any():
            return changes
        dates = np.union1d(changes.dates, now.dates)
        return Changes(dates, _on(now, dates))

    def add(self, key: SeriesKey, changes: Changes, day: date) -> None:
        log = self.written.get(key, EMPTY)
        self.written[key] = Revisions(
            np.append(log.published, np.full(len(changes.dates), np.datetime64(day))),
            np.append(log.dates, changes.dates),
            np.append(log.values, changes.values),
            NO_DATES,
        )

    def logs(self) -> dict[SeriesKey, Revisions]:
        """A source released on each day on which any of its values changed."""
        logs = {key: _without_repeats(rows) for key, rows in self.written.items()}
        days = defaultdict(list)
        for key, log in logs.items():
            days[key.source].append(log.releases)
        releases = {source: np.unique(np.concatenate(own)) for source, own in days.items()}
        return {key: replace(log, releases=releases[key.source]) for key, log in logs.items()}


def logbook_of(nights: Mapping[datetime, pa.Table]) -> Logbook:
    """The nights are in order."""
    if not nights:
        return Logbook()
    rows = pa.concat_tables(nights.values())
    days = np.array([time.date() for time in nights], "datetime64[D]")
    published = np.repeat(days, [len(each) for each in nights.values()])
    dates, values = rows["date"].to_numpy(), rows["value"].to_numpy()
    names = rows.select(SeriesKey._fields).to_pandas()
    owners = names.groupby(list(SeriesKey._fields), observed=True).indices
    return Logbook(
        {
            SeriesKey(*key): Revisions(published[own], dates[own], values[own], NO_DATES)
            for key, own in owners.items()
        }
    )


def _on(known: Changes, dates: Dates) -> Floats:
    values = np.full(len(dates), np.nan)
    values[np.searchsorted(dates, known.dates)] = known.values
    return values


def _differ(old: Floats, new: Floats) -> Flags:
    return np.asarray((old != new) & ~(np.isnan(old) & np.isnan(new)))


def _without_repeats(log: Revisions) -> Revisions:
    order = np.argsort(log.dates, kind="stable")
    dates, values = log.dates[order], log.values[order]
    news = order[np.append(True, (dates[1:] != dates[:-1]) | _differ(values[1:], values[:-1]))]
    news = news[np.argsort(log.published[news], kind="stable")]
    published = log.published[news]
    return Revisions(published, log.dates[news], log.values[news], np.unique(published))
