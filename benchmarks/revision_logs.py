"""Real logs of revisions as series, for the scores of nowcasts and forecasts."""

from dataclasses import replace
from pathlib import Path

import pandas as pd

from site_builder.ingest.tables import TableOptions, understand_frame
from site_builder.model.series import Series, Signal

DISEASES = ("influenza", "covid-19", "rsv")
HUBS = {"covid-19": "covid19", "rsv": "rsv"}
ADMISSIONS, VISITS = Signal("admissions"), Signal("emergency-visits", is_rate=True, whole=1)


def read_log(
    rows: pd.DataFrame, disease: str, signal: Signal, holidays: str | None = None
) -> list[Series]:
    """`rows` have the columns `published, region, date, cases`."""
    options = TableOptions(rates=signal.is_rate, cumulative=False, duplicates="last")
    return [
        replace(one, disease=disease, signal=signal, holidays=holidays)
        for one in understand_frame(rows, options).series
    ]


def cdc_log(folder: Path, disease: str, later: bool, signal: Signal = ADMISSIONS) -> list[Series]:
    """The logs in backtest/ end in August 2025. `later` releases are in two of CDC's own files."""
    if not later:
        rows = pd.read_csv(folder / f"backtest/us_{disease}_versions.csv.gz", dtype={"region": str})
        return read_log(rows, disease, signal, "US")
    if disease not in HUBS:
        return []
    rows = pd.read_parquet(folder / f"sources/{HUBS[disease]}-forecast-hub_time-series.parquet")
    rows = rows[rows.target.str.endswith("visits" if signal.is_rate else "hosp")]
    names = {"as_of": "published", "location": "region", "target_end_date": "date"}
    rows = rows.rename(columns=names | {"observation": "cases"})
    return read_log(rows[[*names.values(), "cases"]].dropna(), disease, signal, "US")
