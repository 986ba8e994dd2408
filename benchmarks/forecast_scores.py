"""Prints the figures of docs/forecasts.md. Each forecast uses the fit without its own season.

python benchmarks/forecast_scores.py FOLDER us|germany|backtest [--season YEAR]

FOLDER holds the publishers' files in sources/, and the hubs' logs and submissions in backtest/.
"""

import argparse
from collections.abc import Iterator, Mapping, Sequence
from datetime import date
from pathlib import Path

import numpy as np
import pandas as pd
from forecast_us import HubRound, admission_logs, read_ensemble, rounds

from site_builder.config.diseases import disease_named
from site_builder.methods.forecast.backtest import backtest_cases, backtest_deaths, cutoffs_of
from site_builder.methods.forecast.deaths import Pair, forecast_deaths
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
    weeks_around,
)
from site_builder.methods.rt.run import MethodChoices
from site_builder.model.results import QUANTILE_LEVELS, Forecast, Reason
from site_builder.model.series import DAY, WEEK, WEEKLY, Floats, Series
from training.inputs import (
    INFLUENZA,
    german_districts,
    german_states,
    germany_by_publication,
    jhu_countries,
    read_streams,
    series_of,
)

COMPARED = (LEARNED, MIX)
# About this many cut-offs are scored in each row of the backtest.
CUTOFFS = 1000
# CDC's admissions are scored in real time instead, but its later influenza has no log.
BACKTESTED = ("WHO cases", "RKI cases", "ECDC detections")


def print_row(*cells: object) -> None:
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def quantiles_of(found: Sequence[Forecast | Reason]) -> Floats:
    none = np.full((MAX_WEEKS, len(QUANTILE_LEVELS)), np.nan)
    return np.array([each.quantiles if isinstance(each, Forecast) else none for each in found])


def print_us(folder: Path, season: int) -> None:
    print_row("Disease", "Model", "Forecasts", "Score", "To no change", "To the ensemble", "Inside")
    for disease, log in admission_logs(folder, season).items():
        ensemble = read_ensemble(folder / f"backtest/us_{disease}_ensemble.csv.gz")
        if found := list(rounds(log, season, ensemble)):
            print_rounds(disease, found)


def print_rounds(disease: str, found: Sequence[HubRound]) -> None:
    def made(model: str) -> Floats:
        assumed = MethodChoices(), MAX_WEEKS, model, disease_named(disease)
        return np.vstack([quantiles_of(forecast_cases(each.known, *assumed)) for each in found])

    observed = np.log1p(np.vstack([each.observed for each in found]))
    quantiles = {model: np.log1p(made(model)) for model in (*COMPARED, BASELINE)}
    if np.isfinite(ensemble := np.vstack([each.ensemble for each in found])).any():
        quantiles["ensemble"] = np.log1p(ensemble)
    scores = {model: interval_score(own, observed) for model, own in quantiles.items()}
    shared = np.isfinite(list(scores.values())).all(axis=0)
    means = {model: own[shared].mean() for model, own in scores.items()}
    for model in COMPARED:
        ratios = (means[model] / means.get(other, np.nan) for other in (BASELINE, "ensemble"))
        inside = covered(quantiles[model], observed, 0.95)[shared].mean()
        figures = (
            f"{means[model]:.3f}",
            *(f"{each:.2f}".replace("nan", "–") for each in ratios),
            f"{inside:.0%}",
        )
        print_row(disease, model, f"{shared.sum():,}", *figures)


def print_germany(folder: Path) -> None:
    def print_weeks(target: str, model: object, quantiles: Floats, observed: Floats) -> None:
        score, inside = interval_score(quantiles, observed), covered(quantiles, observed, 0.95)
        print_row(target, model, f"{score.mean():,.0f}", f"{inside.sum()} of {len(observed)}")

    hub = pd.read_csv(folder / "backtest/hub_germany_cases_1_week.csv")
    cutoffs = [date.fromisoformat(day) - WEEK * DAY for day in hub.week_ending.unique()]
    observed = hub.groupby("week_ending", sort=False)["observed"].first().to_numpy(float)
    cases, deaths = germany_by_publication(folder / "sources", LAST_FITTED_DAY)
    died = weeks_around(deaths, cutoffs)[:, WEEKS_READ]
    # What is published on a Saturday was reported up to the Friday.
    districts, options = german_districts(folder / "sources", cutoffs[-1]), MethodChoices()
    areas = {day: [one.until(day - DAY) for one in districts] for day in cutoffs}
    print_row("Target", "Model", "Score", "Weeks inside the 95% interval")
    for name, rows in hub.groupby("model", sort=False):
        print_weeks("Cases", f"{name}, as submitted", rows.iloc[:, 3:].to_numpy(float), observed)
    for model in (*COMPARED, ITWW, BASELINE):
        known = [areas[day] if model == ITWW else [cases.until(day)] for day in cutoffs]
        found = [forecast_cases(series, options, 1, model)[-1] for series in known]
        print_weeks("Cases", model, quantiles_of(found)[:, 0], observed)
        found = [
            forecast_deaths(cases, deaths.until(d), options, 1, model, areas[d]) for d in cutoffs
        ]
        print_weeks("Deaths", model, quantiles_of(found)[:, 0], died)


def print_backtest(sources: Path, first: date, last: date) -> None:
    print_row("Series", "Model", "Forecasts", "1 week", "2 weeks", "4 weeks")
    for name, model, found in backtests(sources, first, last):
        weeks = combined(map(record_of, found)).by_week
        if weeks[-1].ratio is not None:
            cells = [f"{each.ratio:.2f}; {each.coverage_95:.0%}" for each in weeks]
            print_row(name, model, f"{weeks[0].forecasts:,}", *cells[:2], cells[-1])


def backtests(
    sources: Path, first: date, last: date
) -> Iterator[tuple[str, str, list[PastForecasts]]]:
    def cutoffs(series: Sequence[Series]) -> dict[Series, list[date]]:
        """Each series begins on another week, or a few dates would stand for all the years."""
        found = {one: cutoffs_of(one, first, 1) for one in series}
        step = sum(map(len, found.values())) // CUTOFFS + 1
        return {one: days[row % step :: step] for row, (one, days) in enumerate(found.items())}

    jhu = jhu_countries(sources)[::3]
    cases = {
        (f"{each.name}, {each.disease}", each.disease): series_of(each.totals, WEEKLY)
        for each in reversed(read_streams(sources, last))
        if each.name in BACKTESTED or (each.disease == INFLUENZA and first > LAST_FITTED_DAY)
    }
    cases["JHU cases, daily", "covid-19"] = [own for own, _ in jhu if own]
    cases["RKI districts, daily", "covid-19"] = german_districts(sources, last)[::8]
    for (name, disease), series in cases.items():
        days = cutoffs(series)
        for model in COMPARED:
            yield name, model, backtest_cases(days, series, model, disease_named(disease))
    germany: list[Pair] = [germany_by_publication(sources, last), *german_states(sources, last)]
    deaths: Mapping[str, list[Pair]] = {"JHU deaths": jhu, "RKI deaths": germany}
    for name, pairs in deaths.items():
        days = cutoffs([own for _, own in pairs])
        for model in COMPARED:
            yield name, model, backtest_deaths(days, pairs, model)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("table", choices=["us", "germany", "backtest"])
    parser.add_argument("--season", type=int, help="the year in which it begins")
    arguments = parser.parse_args()
    folder, season = arguments.folder, arguments.season
    if arguments.table == "us":
        print_us(folder, season or LAST_FITTED_DAY.year - 1)
    elif arguments.table == "germany":
        print_germany(folder)
    elif season:
        first, following = (date(year, FIRST_MONTH, 1) for year in (season, season + 1))
        print_backtest(folder / "sources", first, following - DAY)
    else:
        print_backtest(folder / "sources", date.min, LAST_FITTED_DAY)


if __name__ == "__main__":
    main()
