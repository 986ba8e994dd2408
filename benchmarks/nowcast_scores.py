"""Prints the figures of docs/nowcasts.md.

python benchmarks/nowcast_scores.py FOLDER [--held-out]

FOLDER holds the publishers' files in sources/, and the logs of revisions in backtest/. The method
was tuned on releases up to LAST_FITTED_DAY. With --held-out, only later ones are scored.
"""

import argparse
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from datetime import date
from pathlib import Path

import numpy as np
import pandas as pd
from revision_logs import ADMISSIONS, DISEASES, VISITS, cdc_log, read_log

from site_builder.analysis.assumptions import assume
from site_builder.analysis.backtest import nowcast_record, releases_between
from site_builder.methods.forecast.parameters import LAST_FITTED_DAY
from site_builder.methods.nowcast.scores import SETTLING, NowcastRecord
from site_builder.model.series import CASES, DAY, Series

# A site that has watched a source for this long makes its first nowcasts.
YOUNG = 36 * DAY


def logs(folder: Path, held_out: bool) -> Iterator[tuple[str, list[Series], list[date]]]:
    """Each with the releases to score."""

    def days(series: list[Series], tuned_from: date) -> list[date]:
        last = releases_between(series, date.min, date.max)[-1] - SETTLING
        if held_out:
            return releases_between(series, LAST_FITTED_DAY + DAY, last)
        return releases_between(series, tuned_from, min(last, LAST_FITTED_DAY - SETTLING))

    for signal in (ADMISSIONS, VISITS) if held_out else (ADMISSIONS,):
        for disease in DISEASES:
            if series := cdc_log(folder, disease, held_out, signal):
                yield f"US {signal.kind}", series, days(series, date(2024, 9, 1))
    rows = pd.read_csv(folder / "backtest/germany_vintages.csv")
    rows = rows.set_axis(["date", "published", "cases"], axis=1).assign(region="DE")
    series = read_log(rows, "covid-19", CASES, "DE")
    # Every third, so that each weekday has its turn.
    yield "Germany's cases", series, days(series, date(2023, 1, 1))[::3]


def watched_since(series: Series, first: date) -> Series:
    """With the log that a site would have kept if its first night had been `first`."""
    log = series.revisions
    if log is None or not (before := log.releases <= np.datetime64(first)).any():
        return series
    start = log.releases[before][-1]
    published, releases = np.maximum(log.published, start), log.releases[log.releases >= start]
    return replace(series, revisions=replace(log, published=published, releases=releases))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--held-out", action="store_true")
    given = parser.parse_args()
    records: dict[str, NowcastRecord] = defaultdict(NowcastRecord)
    for name, series, days in logs(given.folder, given.held_out):
        assumed = assume(series[0].disease)
        records[name] += nowcast_record(series, assumed, days)
        for day in days:
            young = [watched_since(one, day - YOUNG) for one in series]
            records[f"{name}, after five weeks"] += nowcast_record(young, assumed, [day])
    print("| Series | Weeks | Error as reported | Error of the nowcast | Bias | Inside 95% |")
    for name, own in records.items():
        errors = " | ".join(
            f"{e / own.weeks:.3f}" for e in (own.reported_error, own.error, own.bias)
        )
        print(f"| {name} | {own.weeks:,} | {errors} | {own.inside / own.weeks:.0%} |")


if __name__ == "__main__":
    main()
