"""Prints the figures of docs/forecasts.md. Each forecast uses the fit without its own season.

python benchmarks/forecast_scores.py FOLDER hubs|hindsight|germany [--season YEAR]

FOLDER holds the publishers' files in sources/, and the hubs' logs and submissions in backtest/.
"""

import argparse
from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import date
from pathlib import Path

import numpy as np
import pandas as pd
from revision_logs import DISEASES, cdc_log, read_log

from site_builder.analysis.assumptions import Request, Step, assume
from site_builder.analysis.backtest import ForecastLog, slide, weeks_between
from site_builder.methods.forecast.deaths import forecast_deaths
from site_builder.methods.forecast.history import WEEKS_READ
from site_builder.methods.forecast.parameters import FIRST_MONTH, LAST_FITTED_DAY
from site_builder.methods.forecast.registry import BASELINE, ITWW, LEARNED, MAX_WEEKS, MIX
from site_builder.methods.forecast.run import forecast_cases
from site_builder.methods.forecast.scores import (
    PastForecasts,
    combined,
    covered,
    interval_score,
    record_of,
    scored,
    weeks_around,
)
from site_builder.methods.rt.run import MethodChoices
from site_builder.model.dataset import Dataset
from site_builder.model.results import Forecast
from site_builder.model.series import DAY, WEEK, Floats, Series, Signal
from training.inputs import (
    COVID,
    InputFiles,
    german_districts,
    germany_by_publication,
    jhu_countries,
    weekly_streams,
)

COMPARED = (LEARNED, MIX)
TUESDAY, THURSDAY, SUNDAY = 1, 3, 6
# Hindsight takes every nth week of these publishers' series.
EVERY_NTH_WEEK, PUBLISHERS = 3, ("RKI cases", "ECDC detections", "French", "WHO cases")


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
            for ahead in range(1, MAX_WEEKS + 1)
        ]
        theirs = ensemble.reindex(cells).to_numpy(float).reshape(theirs.shape)
        kept &= np.isfinite(theirs).all(axis=2)
    logs = (interval_score(np.log1p(q), np.log1p(found.observed)) for q in (past.quantiles, theirs))
    inside = covered(past.quantiles, found.observed, 0.95)
    return np.array([found.score, found.baseline_score, *logs, inside])[:, kept]


def print_hindsight(folder: Path, season: int) -> None:
    """From today's files, with their calendars. JHU's ended in 2023."""
    first, last = span_of(season)
    files, found = InputFiles(folder, date.max), {}
    for stream in reversed(weekly_streams(files)):
        if stream.name.startswith(PUBLISHERS):
            own = [replace(one, disease=stream.disease) for one in stream.series]
            found[f"{stream.name}, {stream.disease}"] = own
    daily = (replace(cases, disease=COVID) for cases, _ in jhu_countries(files)[::3] if cases)
    found["JHU cases, daily"] = [one for one in daily if one.end > first]
    print_row("Series", "Model", "Forecasts", "1 week", "4 weeks")
    for name, series in found.items():
        days = weeks_between(first, last, SUNDAY, EVERY_NTH_WEEK)
        for model in COMPARED if series else ():
            weeks = combined(map(record_of, replayed(series, days, model))).by_week
            one, four = weeks[0], weeks[-1]
            if four.ratio is not None:
                cells = (f"{each.ratio:.2f}; {each.coverage_95:.0%}" for each in (one, four))
                print_row(name, model, f"{one.forecasts:,}", *cells)


def print_germany(folder: Path) -> None:
    """The German-Polish hub's 22 weeks, one week ahead, scored on the counts themselves."""

    def print_weeks(target: str, model: object, quantiles: Floats, observed: Floats) -> None:
        score, inside = interval_score(quantiles, observed), covered(quantiles, observed, 0.95)
        print_row(target, model, f"{score.mean():,.0f}", f"{inside.sum()} of {len(observed)}")

    def first_weeks(found: Sequence[object]) -> Floats:
        return np.array([each.quantiles[0] for each in found if isinstance(each, Forecast)])

    hub = pd.read_csv(folder / "backtest/hub_germany_cases_1_week.csv")
    cutoffs = [date.fromisoformat(day) - WEEK * DAY for day in hub.week_ending.unique()]
    observed = hub.groupby("week_ending", sort=False)["observed"].first().to_numpy(float)
    files, options = InputFiles(folder, LAST_FITTED_DAY), MethodChoices()
    (cases, deaths), districts = germany_by_publication(files), german_districts(files)
    died, states = (
        weeks_around(deaths, cutoffs)[:, WEEKS_READ],
        {d.region: d.region[:2] for d in districts},
    )
    # What is published on a Saturday was reported up to the Friday.
    areas = {day: [one.until(day - DAY) for one in districts] for day in cutoffs}
    print_row("Target", "Model", "Score", "Weeks inside the 95% interval")
    for name, rows in hub.groupby("model", sort=False):
        print_weeks("Cases", f"{name}, as submitted", rows.iloc[:, 3:].to_numpy(float), observed)
    for model in (*COMPARED, ITWW, BASELINE):
        known = [areas[day] if model == ITWW else [cases.until(day)] for day in cutoffs]
        found = [forecast_cases(each, options, 1, model, None, states)[-1] for each in known]
        print_weeks("Cases", model, first_weeks(found), observed)
        found = [
            forecast_deaths(cases, deaths.until(day), options, 1, model, areas[day], states)
            for day in cutoffs
        ]
        print_weeks("Deaths", model, first_weeks(found), died)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("table", choices=["hubs", "hindsight", "germany"])
    last_fitted = LAST_FITTED_DAY.year - 1
    parser.add_argument(
        "--season", type=int, default=last_fitted, help="the year that it begins in"
    )
    given = parser.parse_args()
    if given.table == "germany":
        print_germany(given.folder)
    else:
        (print_hubs if given.table == "hubs" else print_hindsight)(given.folder, given.season)


if __name__ == "__main__":
    main()
