"""Prints the figures of docs/forecasts.md. Each forecast uses the fit without its own season.

python benchmarks/forecast_scores.py FOLDER hubs [--season YEAR]

FOLDER holds the publishers' files in sources/, and the hubs' logs and submissions in backtest/.
"""

import argparse
from collections.abc import Iterator, Sequence
from datetime import date
from pathlib import Path

import numpy as np
import pandas as pd
from revision_logs import DISEASES, cdc_log, read_log

from site_builder.analysis.assumptions import Request, Step, assume
from site_builder.analysis.backtest import ForecastLog, slide, weeks_between
from site_builder.methods.forecast.parameters import FIRST_MONTH, LAST_FITTED_DAY
from site_builder.methods.forecast.registry import LEARNED, MIX
from site_builder.methods.forecast.scores import PastForecasts, covered, interval_score, scored
from site_builder.model.dataset import Dataset
from site_builder.model.series import DAY, WEEK, Series, Signal

COMPARED = (LEARNED, MIX)
TUESDAY, THURSDAY = 1, 3


def print_row(*cells: object) -> None:
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def span_of(season: int) -> tuple[date, date]:
    return date(season, FIRST_MONTH, 1), date(season + 1, FIRST_MONTH, 1) - DAY


def replayed(
    series: Sequence[Series], days: Sequence[date], model: str, lag: int = 0
) -> list[PastForecasts]:
    """The forecasts from a week that ended `lag` days before the day, or up to six days more."""
    log, request = ForecastLog(), Request(Step.FORECAST, model=model)
    assumptions = {series[0].disease: assume(series[0].disease)}
    for day, result in slide(Dataset.of_table(series), assumptions, days, request):
        log.add_result(day, result, since=day - (lag + WEEK - 1) * DAY)
    return list(log.beside(series).values())


def print_hubs(folder: Path, season: int) -> None:
    """From the data as published on the day before each round was due."""
    print_row("Series", "Model", "Forecasts", "To no change", "To the ensemble", "Inside 95%")
    for name, series, weekday, lag, path in _hubs(folder, season):
        days, ensemble = weeks_between(*span_of(season), weekday), _ensemble(path, season)
        if ensemble is not None:
            days = [day for day in days if day in ensemble.index.unique(0)]
        for model in COMPARED:
            found = [
                past for past in replayed(series, days, model, lag) if past.series.region != "US"
            ]
            rows = np.hstack([np.empty((5, 0)), *(_scores(past, ensemble) for past in found)])
            if rows.size:
                own, baseline, ours, theirs, inside = rows.mean(axis=1)
                ratios = f"{own / baseline:.2f}", f"{ours / theirs:.2f}".replace("nan", "–")
                print_row(name, model, f"{rows.shape[1]:,}", *ratios, f"{inside:.1%}")


def _hubs(folder: Path, season: int) -> Iterator[tuple[str, list[Series], int, int, Path]]:
    logs = folder / "backtest"
    for disease in DISEASES:
        if series := cdc_log(folder, disease, later=season >= LAST_FITTED_DAY.year):
            yield f"US {disease}", series, THURSDAY, 5, logs / f"us_{disease}_ensemble.csv.gz"
    rates = Signal("consultations", is_rate=True)
    series = read_log(pd.read_csv(logs / "europe_ili_versions.csv.gz"), "influenza", rates)
    if season == LAST_FITTED_DAY.year - 1:
        yield "Europe ILI", series, TUESDAY, 9, logs / "europe_ili_ensemble.csv.gz"


def _ensemble(path: Path, season: int) -> pd.DataFrame | None:
    """Its quantiles by the day of the data, the location and the target's last day."""
    if not path.exists():
        return None
    rows = pd.read_csv(path, dtype={"location": str}, parse_dates=["reference_date"])
    if "horizon" in rows:
        due = rows.reference_date - 2 * DAY
        ends = rows.reference_date + pd.to_timedelta(rows.horizon * WEEK, "D")
    else:
        # Europe's hub is scored from October to May.
        rows = rows[~rows.reference_date.dt.month.isin([6, 7, 8, 9])]
        due, ends = rows.reference_date - DAY, pd.to_datetime(rows.target_end_date)
    quantiles = rows.iloc[:, 3:].set_index([due.dt.date, rows.location, ends.dt.date])
    return quantiles.clip(lower=0) if due.dt.date.between(*span_of(season)).any() else None


def _scores(past: PastForecasts, ensemble: pd.DataFrame | None) -> np.ndarray:
    """A column for each forecast: its score and no change's, its score on the scale of the
    ensemble's and the ensemble's, and whether it lay inside."""
    found, theirs = scored(past), np.full(past.quantiles.shape, np.nan)
    kept = np.isfinite(found.observed)
    if ensemble is not None:
        cells = [
            (day, past.series.region, cutoff + ahead * WEEK * DAY)
            for day, cutoff in zip(past.as_of, past.cutoffs, strict=True)
            for ahead in range(1, theirs.shape[1] + 1)
        ]
        theirs = ensemble.reindex(cells).to_numpy(float).reshape(theirs.shape)
        kept &= np.isfinite(theirs).all(axis=2)
    logs = (interval_score(np.log1p(q), np.log1p(found.observed)) for q in (past.quantiles, theirs))
    inside = covered(past.quantiles, found.observed, 0.95)
    return np.array([found.score, found.baseline_score, *logs, inside])[:, kept]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("table", choices=["hubs"])
    parser.add_argument("--season", type=int, help="the year in which it begins")
    given = parser.parse_args()
    print_hubs(given.folder, given.season or LAST_FITTED_DAY.year - 1)


if __name__ == "__main__":
    main()
