"""Replays real releases through the vetting, and counts those that it would have refused.

Usage: python benchmarks/releases.py LOG...

A log is a table with the columns published, region, date and a last one with the values, or one
of CDC's Parquet files. Each release is compared with the last one that was taken.
"""

import sys
from collections.abc import Iterator
from datetime import date
from pathlib import Path

import pandas as pd

from site_builder.config.source_section import Part
from site_builder.ingest.sources.grid import CountGrid
from site_builder.ingest.sources.publisher import FileContent, RemoteFile
from site_builder.ingest.vetting import Release, agree, compare, is_believed, release_of


def states(path: Path) -> Iterator[tuple[date, dict[str, pd.DataFrame]]]:
    """Each release's values by target, as regions by dates."""
    if path.suffix == ".parquet":
        names = {"as_of": "published", "location": "region", "target_end_date": "date"}
        rows = pd.read_parquet(path).rename(columns={**names, "observation": "value"})
    else:
        rows = pd.read_csv(path, dtype={"region": str}, keep_default_na=False, na_values=[""])
        rows = rows.assign(value=rows.iloc[:, -1], target="")
    rows = rows.assign(published=pd.to_datetime(rows.published), date=pd.to_datetime(rows.date))
    known = rows[:0]
    for day, release in rows.groupby("published"):
        known = pd.concat([known, release]).drop_duplicates(
            ["target", "region", "date"], keep="last"
        )
        tables = {
            str(target): own.pivot(index="region", columns="date", values="value")
            for target, own in known.groupby("target")
        }
        yield date.fromisoformat(str(day)[:10]), tables


def as_release(day: date, tables: dict[str, pd.DataFrame], rates: dict[str, bool]) -> Release:
    grids = {}
    for target, table in tables.items():
        weeks = pd.date_range(table.columns[0], table.columns[-1], freq="7D")
        table = table.reindex(columns=weeks)
        values, first = table.to_numpy(float), weeks[0].date()
        grids[target] = CountGrid(list(table.index), first, 7, values, table.notna().to_numpy())
        rates.setdefault(target, bool((table.fillna(0) % 1).any(axis=None)))
    parts = {target: Part(rates=rates[target]) for target in grids}
    file = RemoteFile("log", parts, lambda path, parts: FileContent())
    return release_of(file, FileContent(grids), day, lambda _, __, keys: {k: k for k in keys})


def main(*logs: str) -> None:
    for log in logs:
        good, refused, total = None, 0, 0
        waiting: list[Release] = []
        rates: dict[str, bool] = {}
        for day, tables in states(Path(log)):
            new, total = as_release(day, tables, rates), total + 1
            loss = compare(new, good).loss
            waiting = [*waiting, new] if waiting and agree(waiting[-1], new, good) else [new]
            if loss and not is_believed(waiting, good, day):
                refused += 1
                print(f"    {day}: {loss}", file=sys.stderr)
            else:
                good, waiting = new, []
        print(f"{Path(log).name}: {refused} of {total} releases refused")


if __name__ == "__main__":
    main(*sys.argv[1:])
