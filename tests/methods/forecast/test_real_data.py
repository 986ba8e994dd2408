from datetime import date

import numpy as np
import pandas as pd

from site_builder.methods.forecast.registry import MIX
from site_builder.methods.forecast.run import case_quantiles, forecast_cases
from site_builder.methods.forecast.scores import PastForecasts, combined, interval_score, record_of
from site_builder.methods.rt.run import MethodChoices
from site_builder.model.results import Reason
from site_builder.model.series import DAY, Series


def test_the_default_beats_the_forecast_hubs_ensemble(reference_data):
    hub = pd.read_csv(reference_data / "backtest/hub_germany_cases_1_week.csv")
    hub = hub[hub.model == "ensemble"]
    rows = pd.read_csv(reference_data / "sources/COVID-19-Todesfaelle_Deutschland.csv")
    start = date.fromisoformat(rows.Berichtsdatum[1])
    cases = Series("DE", start, np.diff(rows.Faelle_gesamt.to_numpy(float)))
    known = [cases.until(date.fromisoformat(day) - 7 * DAY) for day in hub.week_ending]
    ours = np.array([each.quantiles[0] for each in forecast_cases(known, MethodChoices())])
    theirs, observed = hub.iloc[:, 3:].to_numpy(), hub.observed.to_numpy()
    assert interval_score(ours, observed).mean() < interval_score(theirs, observed).mean()


def test_on_daily_counts_the_mix_is_the_best_model_and_calibrated(reference_data):
    rows = pd.read_csv(reference_data / "sources/time_series_covid19_confirmed_global.csv")
    totals = rows.iloc[:, 4:].groupby(rows["Country/Region"]).sum().iloc[::4]
    series = [
        Series(k, date(2020, 1, 23), np.diff(v.to_numpy(float))) for k, v in totals.iterrows()
    ]
    cuts = [
        (one, one.start + day * DAY)
        for row, one in enumerate(series)
        for day in range(60 + row % 16 * 7, len(one.counts) - 28, 112)
    ]
    known = [one.until(day).since(day - 300 * DAY) for one, day in cuts]
    made = [(*cut, own) for cut, own in zip(cuts, case_quantiles(known, 4), strict=True)]
    records = {
        model: combined(
            record_of(PastForecasts(one, [day], own[model][None]))
            for one, day, own in made
            if not isinstance(own, Reason)
        )
        for model in (MIX, "trend", "growth")
    }
    ratios = {model: sum(week.ratio for week in own.by_week) for model, own in records.items()}
    assert min(ratios, key=ratios.get) == MIX
    assert 0.92 < records[MIX].total.coverage_95 < 0.98
