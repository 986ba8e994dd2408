"""Prints the costs of an archive: years of simulated nights, and ten times a log's rows.

python benchmarks/archive_scaling.py SITE

SITE is a built site, whose files stand for every night's entry. Times are the processor's, and
memory is the most that Python and numpy held at once.
"""

import argparse
import os
import shutil
import tempfile
from collections.abc import Callable
from datetime import UTC, datetime, timedelta
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
from costs import processor_seconds, traced_megabytes

import site_builder
from site_builder.ingest.history import DatedReports
from site_builder.ingest.revisions import LogKey, RevisionStore, packed, record_revisions
from site_builder.methods.nowcast import nowcast
from site_builder.model.dataset import Dataset, SourceStatus
from site_builder.model.place import Place
from site_builder.model.series import WEEKLY, Series
from site_builder.site.archive import append_to_archive, check_archive

# The year's last night has the most to read.
LAST_NIGHT = datetime(2031, 12, 31, 8, 17, tzinfo=UTC)
# One source releases on each weekday.
SOURCES, REGIONS, WEEKS = WEEKLY, 90, 400
# What each release holds of its newest weeks, and how many older ones it corrects in a region.
SHARES, CORRECTIONS = np.array([0.99, 0.97, 0.9, 0.7]), 5
MEGABYTE = 1e6


class Publishers:
    def __init__(self, regions: int, nights: int) -> None:
        self.random = np.random.default_rng(0)
        self.final = self.random.poisson(500, (SOURCES, regions, WEEKS + nights // WEEKLY + 1))
        self.values = np.where(np.arange(self.final.shape[2]) < WEEKS, self.final, np.nan)
        first = np.datetime64(LAST_NIGHT.date()) - nights - WEEKLY * WEEKS
        self.dates = first + WEEKLY * np.arange(self.final.shape[2])

    def release(self, night: int, in_full: bool) -> dict[LogKey, DatedReports]:
        before, source, weeks = self.values.copy(), night % SOURCES, WEEKS + night // WEEKLY + 1
        newest = slice(weeks - len(SHARES), weeks)
        self.values[source, :, newest] = np.round(self.final[source, :, newest] * SHARES)
        self.values[source][:, self.random.integers(weeks, size=CORRECTIONS)] += 1
        changed = np.isfinite(self.values) & (in_full | (self.values != before))
        return {
            LogKey(f"source-{at[0]}", "", "cases", "", str(at[1])): DatedReports(
                self.dates[changed[at]], self.values[at][changed[at]]
            )
            for at in zip(*np.nonzero(changed.any(axis=2)), strict=True)
        }

    def dataset(self) -> Dataset:
        found = Dataset()
        for source, region in np.ndindex(self.values.shape[:2]):
            key, code, weeks = f"source-{source}", str(region), self.values[source, region]
            counts = np.full(WEEKLY * np.isfinite(weeks).sum(), np.nan)
            counts[WEEKLY - 1 :: WEEKLY] = weeks[np.isfinite(weeks)]
            start = (self.dates[0] - WEEKLY + 1).item()
            found.series.append(Series(code, start, counts, WEEKLY, WEEKLY, key))
            found.sources[key] = SourceStatus(key, key, "fresh", live=True)
            found.places[code] = Place(code, "country", {})
        return found


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("site", type=Path)
    site = parser.parse_args().site
    for years in (1, 5):
        with tempfile.TemporaryDirectory() as folder:
            after_years(years, site, Path(folder))
    with tempfile.TemporaryDirectory() as folder:
        compare("A kept log, by regions", [kept_log(n, Path(folder, str(n))) for n in (20, 200)])
    compare("A table's log, by regions", [table_log(n, 50) for n in (100, 1000)])
    compare("A table's log, by releases", [table_log(100, n) for n in (50, 500)])


def cost_of(work: Callable[[], object]) -> tuple[float, float]:
    """The seconds of the quickest of three runs, and the megabytes of a fourth."""
    return processor_seconds(work), traced_megabytes(work)[1]


def watch(store: RevisionStore, regions: int, nights: int) -> Dataset:
    """Fills the cache up to the night before the last, and gives the last one's download."""
    publishers = Publishers(regions, nights)
    for night in range(nights):
        now = LAST_NIGHT - timedelta(nights - night)
        in_full = not night or (now.month, now.day) == (1, 1)
        store.add(now, packed(publishers.release(night, in_full)))
    publishers.release(nights, in_full=False)
    return publishers.dataset()


def after_years(years: int, site: Path, folder: Path) -> None:
    archive, nights = folder / "archive", 365 * years - 1
    store = RevisionStore(folder / "data", archive)
    dataset = watch(store, REGIONS, nights)
    fill_archive(archive, site, nights)
    store.restock_archive()
    clock = (LAST_NIGHT + timedelta(seconds=each) for each in range(60))

    def night() -> None:
        now = next(clock)
        check_archive(archive)
        nowcast(record_revisions(dataset, store, now, downloaded=True).series)
        append_to_archive(site, archive, now)
        store.restock_archive()

    def night_without_cache() -> None:
        shutil.rmtree(store.data)
        night()

    whole, revisions = (megabytes_in(each) for each in (archive, archive / "revisions"))
    seconds, megabytes = cost_of(night)
    print(
        f"Year {years}: {whole:.0f} MB, of which {revisions:.1f} are revisions; a night takes "
        f"{seconds:.1f} s and {megabytes:.0f} MB, "
        f"or {cost_of(night_without_cache)[0]:.1f} s after a lost cache"
    )


def fill_archive(archive: Path, site: Path, nights: int) -> None:
    append_to_archive(site, archive, LAST_NIGHT - timedelta(nights))
    [entry] = archive.glob("*/*")
    for back in range(1, nights):
        name = f"{LAST_NIGHT - timedelta(back):%Y/%Y-%m-%dT%H%M%SZ}"
        # NTFS allows a file 1,023 links.
        copy = os.link if back % 1000 else shutil.copy
        entry = shutil.copytree(entry, archive / name, copy_function=copy)


def megabytes_in(folder: Path) -> float:
    return sum(path.stat().st_size for path in folder.rglob("*.gz")) / MEGABYTE


def kept_log(regions: int, folder: Path) -> Callable[[], object]:
    store = RevisionStore(folder)
    dataset = watch(store, regions, 180)
    return lambda: nowcast(record_revisions(dataset, store, LAST_NIGHT, downloaded=True).series)


def table_log(regions: int, releases: int) -> Callable[[], object]:
    """Each release repeats its last 20 weeks."""
    release, region, age = np.indices((releases, regions, 20)).reshape(3, -1)
    published = np.datetime64("2010-01-06") + WEEKLY * release
    cases = np.random.default_rng(0).poisson(500 * (1 - 0.3 / (1 + age)))
    dates = published - 4 - WEEKLY * age
    rows = pd.DataFrame({"published": published, "region": region, "date": dates, "cases": cases})
    # A frame, since reading a file reserves the largest allowed size, which would hide the rest.
    return partial(site_builder.nowcast, rows)


def compare(title: str, sizes: list[Callable[[], object]]) -> None:
    (seconds, megabytes), (more_seconds, more_megabytes) = map(cost_of, sizes)
    print(
        f"{title}: ten times the rows take {more_seconds / seconds:.1f} times the time "
        f"({more_seconds:.1f} s) and {more_megabytes / megabytes:.1f} times the memory "
        f"({more_megabytes:.0f} MB)"
    )


if __name__ == "__main__":
    main()
