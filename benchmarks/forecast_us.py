"""CDC's admissions as they stood on each day of a forecast hub's round."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from pathlib import Path

import numpy as np
import pandas as pd

from site_builder.methods.forecast.parameters import FIRST_MONTH
from site_builder.methods.forecast.registry import MAX_WEEKS
from site_builder.methods.nowcast import best_known
from site_builder.model.results import QUANTILE_LEVELS
from site_builder.model.series import DAY, WEEKLY, Floats, Revisions, Series
from training.inputs import CDC_FILES, COVID, INFLUENZA, RSV

NATION = "US"
DISEASES = (INFLUENZA, COVID, RSV)


@dataclass(frozen=True, eq=False)
class HubRound:
    """Arrays run by series and week ahead. They are NaN where there is nothing to score."""

    known: list[Series]
    observed: Floats
    ensemble: Floats


def read_log(path: Path) -> pd.DataFrame:
    return pd.read_csv(path, dtype={"region": str}, parse_dates=["published", "date"])


def admission_logs(folder: Path, season: int) -> dict[str, pd.DataFrame]:
    """The logs in backtest/. For a later season than theirs, the releases in CDC's own files."""
    logs = {key: read_log(folder / f"backtest/us_{key}_versions.csv.gz") for key in DISEASES}
    for disease, name in CDC_FILES.items():
        if logs[disease].published.max() < pd.Timestamp(season, FIRST_MONTH, 1):
            logs[disease] = _releases(folder / "sources" / name)
    return logs


def _releases(path: Path) -> pd.DataFrame:
    rows = pd.read_parquet(path)
    rows = rows[rows.target.str.endswith("hosp")]
    published, days = pd.to_datetime(rows.as_of), pd.to_datetime(rows.target_end_date)
    columns = {"published": published, "region": rows.location, "date": days}
    return pd.DataFrame(columns | {"cases": rows.observation})


def read_ensemble(path: Path) -> pd.DataFrame | None:
    if not path.exists():
        return None
    rows = pd.read_csv(path, dtype={"location": str}, parse_dates=["reference_date"])
    return rows.set_index(["reference_date", "location", "horizon"])


def rounds(
    log: pd.DataFrame, season: int, ensemble: pd.DataFrame | None = None
) -> Iterator[HubRound]:
    """Each Saturday of the season for which the week before had been published by Thursday."""
    series = _series(log)
    final = log.sort_values("published").groupby(["region", "date"]).cases.last().drop(NATION)
    for saturday in pd.date_range(f"{season}-09-01", f"{season + 1}-08-31", freq="W-SAT"):
        known = _published(series, saturday.date() - 2 * DAY, saturday.date() - WEEKLY * DAY)
        if known:
            yield _round(best_known(known), saturday, final, ensemble)


def _published(series: list[Series], day: date, last: date) -> list[Series]:
    found = (one.as_published(day) for one in series)
    return [one for one in found if one and one.end == last]


def _round(
    known: list[Series], saturday: pd.Timestamp, final: pd.Series, ensemble: pd.DataFrame | None
) -> HubRound:
    cells = [(one.region, week) for one in known for week in range(MAX_WEEKS)]
    observed = final.reindex([(region, saturday + week * WEEKLY * DAY) for region, week in cells])
    theirs = np.full((len(cells), len(QUANTILE_LEVELS)), np.nan)
    if ensemble is not None:
        theirs = ensemble.reindex([(saturday, *cell) for cell in cells]).to_numpy(float)
    shape = (len(known), MAX_WEEKS)
    return HubRound(known, observed.to_numpy(float).reshape(shape), theirs.reshape(*shape, -1))


def _series(log: pd.DataFrame) -> list[Series]:
    def days(column: pd.Series) -> np.ndarray:
        return column.to_numpy("datetime64[D]")

    releases, found = np.unique(days(log.published)), []
    for region, rows in log.dropna().sort_values(["published", "date"]).groupby("region"):
        own = Revisions(days(rows.published), days(rows.date), rows.cases.to_numpy(float), releases)
        found.append(Series(str(region), date.min, np.empty(0), WEEKLY, revisions=own))
    return found
