"""Prints the figures of docs/nowcasts.md.

python benchmarks/nowcast_scores.py FOLDER [--held-out]

FOLDER holds the publishers' files in sources/, and the logs of revisions in backtest/. The method
was tuned on releases up to LAST_TUNED. With --held-out, only later ones are scored.
"""

import argparse
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from site_builder.analysis.headline import verdict_of
from site_builder.config.diseases import disease_named
from site_builder.methods.nowcast import nowcast
from site_builder.methods.rt.run import MethodChoices, RSeries, run_method
from site_builder.model.results import Nowcast
from site_builder.model.series import CASES, DAILY, DAY, WEEKLY, Revisions, Series, Signal

LAST_TUNED = date(2025, 8, 31)
# A release is scored only if the log goes on for this long after it.
SETTLING = 28 * DAY
# The counts that R is estimated from.
HISTORY = 210 * DAY
LEAST_COUNT = 20
# A site that has watched a source for this long makes its first nowcasts.
YOUNG = 36 * DAY
ADMISSIONS, VISITS = Signal("admissions"), Signal("emergency-visits", is_rate=True)
HUBS = {"covid-19": ("covid19", "covid"), "rsv": ("rsv", "rsv")}


@dataclass(frozen=True)
class Log:
    """`series` are as last published, and `days` are the releases to score."""

    name: str
    disease: str
    series: list[Series]
    days: list[date]

    def on(self, day: date) -> list[Series]:
        known = (each.as_published(day) for each in self.series)
        return [each.since(each.end - HISTORY + DAY) for each in known if each]

    def settled(self, known: Series, later: bool = False) -> Series:
        final = next(each for each in self.series if each.region == known.region)
        return final.since(known.start).until(known.end + later * SETTLING)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--held-out", action="store_true")
    given = parser.parse_args()
    logs = list(held_out_logs(given.folder) if given.held_out else tuning_logs(given.folder))
    for title, young in (("The newest week", False), ("With five weeks of releases", True)):
        rows = pd.DataFrame(row for log in logs for row in count_rows(log, young))
        show(title, rows.groupby("log", sort=False).apply(count_scores))
    rows = pd.DataFrame(row for log in logs for row in r_rows(log)).dropna()
    show("The newest R and verdict", rows.groupby(["log", "counts"], sort=False).apply(r_scores))


def show(title: str, table: Any) -> None:
    print(f"\n{title}\n{table.round(3).to_string()}")


def tuning_logs(folder: Path) -> Iterator[Log]:
    period = date(2024, 9, 1), date(2025, 5, 31)
    for disease in ("influenza", *HUBS):
        rows = pd.read_csv(folder / f"backtest/us_{disease}_versions.csv.gz", dtype={"region": str})
        yield log_of("US admissions", disease, rows, WEEKLY, ADMISSIONS, period)
    yield german_log(folder, date(2023, 1, 1), LAST_TUNED - SETTLING)


def held_out_logs(folder: Path) -> Iterator[Log]:
    period = LAST_TUNED + DAY, date.max
    names = {"as_of": "published", "location": "region", "target_end_date": "date"}
    for disease, (hub, short) in HUBS.items():
        rows = pd.read_parquet(folder / f"sources/{hub}-forecast-hub_time-series.parquet")
        rows = rows.rename(columns=names | {"observation": "cases"})
        admissions, visits = (
            rows[rows.target == f"wk inc {short} {target}"] for target in ("hosp", "prop ed visits")
        )
        yield log_of("US admissions", disease, admissions, WEEKLY, ADMISSIONS, period)
        yield log_of("US emergency visits", disease, visits, WEEKLY, VISITS, period)
    yield german_log(folder, *period)


def german_log(folder: Path, first: date, last: date) -> Log:
    rows = pd.read_csv(folder / "backtest/germany_vintages.csv")
    rows = rows.set_axis(["date", "published", "cases"], axis=1).assign(region="DE")
    log = log_of("Germany's cases", "covid-19", rows, DAILY, CASES, (first, last))
    # Every third, so that each weekday has its turn.
    return replace(log, days=log.days[::3])


def log_of(
    name: str,
    disease: str,
    rows: pd.DataFrame,
    cadence: int,
    signal: Signal,
    period: tuple[date, date],
) -> Log:
    def days_of(column: pd.Series) -> Any:
        return pd.to_datetime(column).to_numpy().astype("datetime64[D]")

    releases, series = np.unique(days_of(rows.published)), []
    # As the site's sources declare them.
    incomplete = 3 if cadence == DAILY else WEEKLY
    for region, own in rows.sort_values(["published", "date"]).groupby("region"):
        log = Revisions(
            days_of(own.published), days_of(own.date), own.cases.to_numpy(float), releases
        )
        blank = Series(str(region), date.min, np.zeros(1), cadence, incomplete, signal=signal)
        if final := replace(blank, revisions=log).as_published(date.max):
            series.append(final)
    first, last = period[0], min(period[1], releases[-1].item() - SETTLING)
    return Log(name, disease, series, [day for day in releases.tolist() if first <= day <= last])


def count_rows(log: Log, young: bool) -> Iterator[dict[str, Any]]:
    for day in log.days:
        known = [watched_since(each, day - YOUNG) if young else each for each in log.on(day)]
        for series, found in zip(known, nowcast(known), strict=True):
            reports = WEEKLY // series.cadence
            final = log.settled(series).counts[:: -series.cadence][:reports][::-1]
            # The last digit of a share of visits stands for one case.
            unit = 1e-4 if series.signal.is_rate else 1
            if not final.sum() >= LEAST_COUNT * unit:
                continue
            if not isinstance(found, Nowcast) or found.dates[-1] != series.end:
                yield {"log": log.name}
                continue
            newest = slice(-reports, None)
            truth = np.log(unit + final.sum())
            yield {
                "log": log.name,
                "reported": np.log(unit + found.reported[newest].sum()) - truth,
                "nowcast": np.log(unit + found.median[newest].sum()) - truth,
                "inside": np.mean((found.lower[newest] <= final) & (final <= found.upper[newest])),
            }


def watched_since(series: Series, first: date) -> Series:
    """With the log that a site would have kept if its first night had been `first`."""
    log = series.revisions
    if log is None or not (before := log.releases <= np.datetime64(first)).any():
        return series
    start = log.releases[before][-1]
    published, releases = np.maximum(log.published, start), log.releases[log.releases >= start]
    return replace(series, revisions=replace(log, published=published, releases=releases))


def count_scores(rows: pd.DataFrame) -> pd.Series:
    return pd.Series(
        {
            "scored": rows.nowcast.count(),
            "no nowcast": rows.nowcast.isna().sum(),
            "error as reported": rows.reported.abs().mean(),
            "error": rows.nowcast.abs().mean(),
            "bias as reported": rows.reported.mean(),
            "bias": rows.nowcast.mean(),
            "inside 95%": rows.inside.mean(),
        }
    )


def r_rows(log: Log) -> Iterator[dict[str, Any]]:
    """What each way shows as the newest R, against two later estimates for the newest day."""
    disease = disease_named(log.disease)
    choices = MethodChoices(disease.generation_interval, disease.serial_interval, disease.delay)
    pairs = [
        (series, found)
        for known in map(log.on, log.days)
        for series, found in zip(known, nowcast(known), strict=True)
        if isinstance(found, Nowcast)
    ]
    reported = [series for series, _ in pairs]
    ways = {
        "nowcast": [found.completed(series) for series, found in pairs],
        "dropped": [each.complete() for each in reported],
        "as reported": [replace(each, incomplete_days=0) for each in reported],
    }

    def curves(series: Sequence[Series]) -> list[RSeries]:
        return run_method("trend", [replace(each, incomplete_days=0) for each in series], choices)

    settled = curves([log.settled(each) for each in reported])
    later = curves([log.settled(each, later=True) for each in reported])
    shown = {way: curves(series) for way, series in ways.items()}
    for at, series in enumerate(reported):
        newest = len(series.counts) - 1
        needed = [
            (settled[at], newest),
            (later[at], newest),
            *((c[at], -1) for c in shown.values()),
        ]
        if all(max(day, 0) < len(curve.r) and np.isfinite(curve.r[day]) for curve, day in needed):
            for way, own in shown.items():
                yield {"log": log.name, "counts": way} | compared(own[at], settled[at], later[at])


def compared(shown: RSeries, settled: RSeries, later: RSeries) -> dict[str, Any]:
    day = len(settled.r) - 1
    said, due = (verdict_of(each.extras["p_growing"][-1], False) for each in (shown, settled))
    hindsight = verdict_of(later.extras["p_growing"][day], False)
    return {
        "error, settled": abs(np.log(shown.r[-1] / settled.r[-1])),
        "same verdict, settled": said == due,
        "error, 4 weeks on": abs(np.log(shown.r[-1] / later.r[day])),
        "same verdict, 4 weeks on": said == hindsight,
        "opposite, 4 weeks on": said.direction * hindsight.direction < 0,
        "inside 95%, 4 weeks on": shown.lower[-1] <= later.r[day] <= shown.upper[-1],
    }


def r_scores(rows: pd.DataFrame) -> pd.Series:
    return pd.Series({"scored": len(rows), **dict(rows.mean())})


if __name__ == "__main__":
    main()
