"""A publisher's table that holds each of its releases."""

from dataclasses import replace

import numpy as np

from site_builder.ingest.sources.grid import CountGrid
from site_builder.ingest.sources.gridding import long_grid
from site_builder.ingest.tables import Table
from site_builder.ingest.tables.cells import CellColumn
from site_builder.model.series import Dates, Floats, Revisions


def logged_grid(
    table: Table,
    regions: CellColumn | None,
    dates: Dates,
    values: Floats,
    cadence: int,
    published: Dates,
) -> CountGrid:
    """The newest values, and for each region a series with its revisions."""
    grid = long_grid(table, regions, dates, values, cadence, "last")
    rows = regions.codes if regions else np.zeros(len(table), dtype=np.int32)
    order = np.lexsort((published, dates, rows))
    order = order[~np.isnan(values[order])]
    rows, dates, values = rows[order], dates[order], values[order]
    releases, published = np.unique(published), published[order]
    is_news = np.ones(len(order), dtype=bool)
    is_news[1:] = (rows[1:] != rows[:-1]) | (dates[1:] != dates[:-1]) | (values[1:] != values[:-1])
    news = np.flatnonzero(is_news)
    detailed = {}
    for own in np.split(news, np.flatnonzero(np.diff(rows[news])) + 1) if len(news) else ():
        own = own[np.argsort(published[own], kind="stable")]
        log = Revisions(published[own], dates[own], values[own], releases)
        key, (days, newest) = grid.keys[rows[own[0]]], log.latest()
        grid[key][(days - np.datetime64(grid.first)).astype(int) // cadence] = newest
        detailed[key] = replace(grid.series(grid[key]), revisions=log)
    return replace(grid, detailed=detailed)
