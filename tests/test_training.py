import hashlib
import json
from dataclasses import asdict, replace
from datetime import date

import numpy as np
import pandas as pd
import pytest

from site_builder.methods.forecast import learned, mix, parameters
from site_builder.methods.forecast.parameters import FITTED_SEASONS, LAST_FITTED_DAY, stored_fit
from site_builder.methods.forecast.run import forecast_cases
from site_builder.methods.forecast.scores import interval_score
from site_builder.methods.rt.run import MethodChoices
from site_builder.model.series import DAY
from tests.methods.forecast.counts import MEDIAN, daily, waves, weekly_waves
from training.__main__ import main, write
from training.inputs import ADDRESSES, InputFiles, who_streams
from training.learned import TARGETS, clear_of, examples_of, fit_learned
from training.mix import FIRST_GUESS, fit_mix, sample_of

WHO = "WHO-COVID-19-global-data.csv"
LAST = date(2022, 8, 31)


def who_files(folder, later_factor=1):
    """Two years of waves in twelve countries. The weeks after LAST are times `later_factor`."""
    days = pd.date_range("2021-01-10", periods=104, freq="7D")
    factors = np.where(days.date > LAST, later_factor, 1)
    rows = pd.concat(
        pd.DataFrame({"Date_reported": days, "Country": f"C{n}", "New_cases": cases * factors})
        for n in range(12)
        for cases in [weekly_waves(104, phase=11 * n, seed=n).counts[6::7]]
    )
    rows.assign(New_deaths=rows.New_cases // 50).to_csv(folder / WHO, index=False)
    return InputFiles(folder, LAST)


def use_fit(monkeypatch, module, reader, path):
    monkeypatch.setattr(parameters, "fitted_file", lambda *_: path)
    monkeypatch.setattr(module, reader, getattr(module, reader).__wrapped__)


def test_the_learned_model_is_fitted_stored_with_its_inputs_and_read_again(tmp_path, monkeypatch):
    files = who_files(tmp_path)
    examples = examples_of([next(who_streams(files))])
    write(asdict(fit_learned(examples, None)), files, path := tmp_path / "fit.json")
    digest = hashlib.sha256((tmp_path / WHO).read_bytes()).hexdigest()
    assert json.loads(path.read_text())["fitted_to"] == {
        "last_day": "2022-08-31",
        "files": {WHO: {"address": ADDRESSES[WHO] + WHO, "sha256": digest}},
    }
    use_fit(monkeypatch, learned, "parameters_for", path)
    new = [weekly_waves(64, str(n), phase=20 * n + 5, seed=50 + n) for n in range(7)]
    made = forecast_cases([one.until(one.end - 28 * DAY) for one in new], MethodChoices())
    truth, last = (np.log([one.counts[day] for one in new]) for day in (-1, -29))
    errors = np.log([each.quantiles[3, MEDIAN] for each in made]) - truth
    assert np.abs(errors).mean() < 0.7 * np.abs(last - truth).mean()


def test_nothing_after_the_last_day_reaches_the_examples(tmp_path):
    def examples(factor):
        stream = next(who_streams(who_files(tmp_path, factor)))
        recent = [one.since(date(2022, 6, 6)) for one in stream.series]
        return examples_of([replace(stream, series=recent)])

    assert examples(1).equals(changed := examples(5))
    assert changed.day.max().date() <= LAST - 28 * DAY and changed[TARGETS].notna().all(axis=None)


def test_a_fit_without_a_season_sees_none_of_its_outcomes():
    days = np.array(["2016-01-01", "2023-08-01", "2023-08-10", "2024-09-20", "2024-10-01"], "M8[D]")
    assert clear_of(days, 2023).tolist() == [True, True, False, False, True]
    assert clear_of(days, FITTED_SEASONS.start).tolist() == [False, True, True, True, True]


def test_the_fit_of_the_mix_improves_on_its_first_guess():
    sample = sample_of([(None, daily(waves(300, seed=n, phase=30 * n))) for n in range(3)], 30, 0)

    def score(tuning):
        quantiles = mix.predictives(sample.evidence, tuning)["mix"].quantiles()
        return interval_score(np.log1p(quantiles), sample.observed).mean()

    assert score(fit_mix([sample], None)) < 0.8 * score(FIRST_GUESS)


def test_a_missing_input_is_named_with_its_address(tmp_path, capsys):
    with pytest.raises(SystemExit):
        main([str(tmp_path)])
    assert "lacks target-hospital-admissions.csv, which comes from https" in capsys.readouterr().err


@pytest.mark.parametrize("model", ["learned", "mix"])
def test_the_shipped_fits_name_the_files_behind_them(model, reference_data):
    records = [stored_fit(model, season)["fitted_to"] for season in (None, *FITTED_SEASONS)]
    files = InputFiles(reference_data, LAST_FITTED_DAY)
    for name in records[0]["files"]:
        files.path(name)
    assert files.manifest
    assert records == [{"last_day": "2025-08-31", "files": files.manifest}] * len(records)
