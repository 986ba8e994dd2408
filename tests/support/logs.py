"""Simulated series with the log of their revisions."""

from datetime import date

import numpy as np

from site_builder.model.series import WEEKLY, Revisions, Series

MONDAY = np.datetime64("2024-01-01")


def logged(value, dates, releases, cadence, region="A", ahead=-1, **fields):
    """`value(date, release)` is a count as that release had it. Days count from MONDAY."""
    rows = [(r, d, value(d, r)) for r in releases for d in dates if d <= r + ahead]
    published, days, values = np.array(rows, dtype=float).T
    log = Revisions(
        MONDAY + published.astype(int), MONDAY + days.astype(int), values, MONDAY + list(releases)
    )
    return Series(region, date.min, np.zeros(1), cadence, revisions=log, **fields).as_published(
        date.max
    )


def weekly_log(value, weeks=16, releases=None, **fields):
    """`value(week, age)`, both in weeks. Weeks end on Sunday and are released on Wednesday."""
    fields.setdefault("incomplete_days", WEEKLY)
    return logged(
        lambda day, release: value(day // WEEKLY, (release - day) // WEEKLY),
        range(6, WEEKLY * (weeks + 1), WEEKLY),
        releases or range(9, WEEKLY * weeks + 3, WEEKLY),
        WEEKLY,
        **fields,
    )
