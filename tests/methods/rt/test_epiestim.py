"""Against EpiEstim 2.2-4 on simulated epidemics; epiestim/make.R writes the two tables."""

from datetime import date
from pathlib import Path

import pandas as pd
import pytest
from numpy.testing import assert_allclose

from site_builder.methods.rt.run import MethodChoices, run_method
from site_builder.model.disease import discretise
from site_builder.model.series import Series

FOLDER = Path(__file__).parent / "epiestim"
CASES, RESULTS = pd.read_csv(FOLDER / "cases.csv"), pd.read_csv(FOLDER / "results.csv")


def runs_of(method):
    runs = RESULTS[RESULTS.method == method].groupby(["region", "window"])
    return pytest.mark.parametrize(
        "theirs", [pytest.param(rows, id=str(key)) for key, rows in runs]
    )


def ours_for(theirs):
    run = theirs.iloc[0]
    counts = CASES.cases[CASES.region == run.region].to_numpy(float)
    interval = run.si_mean, run.si_sd
    options = MethodChoices(discretise(*interval), interval, window=int(run.window), min_cases=0)
    (curve,) = run_method(run.method, [Series("a", date(2021, 1, 4), counts)], options)
    return pd.DataFrame({"r": curve.r, "lower": curve.lower, "upper": curve.upper}).loc[theirs.day]


@runs_of("cori")
def test_cori_equals_epiestim(theirs):
    assert_allclose(ours_for(theirs), theirs[["r", "lower", "upper"]], rtol=1e-9)


@runs_of("cori-uncertain")
def test_cori_uncertain_is_within_epiestims_sampling_error(theirs):
    assert_allclose(ours_for(theirs), theirs[["r", "lower", "upper"]], rtol=0.015)


@runs_of("wallinga-teunis")
def test_wallinga_teunis_equals_epiestim(theirs):
    assert_allclose(ours_for(theirs).r, theirs.r, atol=1e-9)


def test_wallinga_teunis_interval_is_near_epiestims_sampled_one():
    theirs = RESULTS.query("method == 'wallinga-teunis' and region == 'wave' and window == 7")
    ours = ours_for(theirs)
    assert_allclose(ours[["lower", "upper"]], theirs[["lower", "upper"]], rtol=0.02, atol=0.01)
    width, their_width = (ours.upper - ours.lower).sum(), (theirs.upper - theirs.lower).sum()
    assert width == pytest.approx(their_width, rel=0.03)
