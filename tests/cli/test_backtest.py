import io
import logging

import numpy as np
import pandas as pd
import pytest

import site_builder
from site_builder import MonitorError, NotEstimatedWarning
from tests.methods.forecast.counts import waves

COLUMNS = "region,as_of,horizon,target_end_date,observed,median,lower,upper,wis,wis_baseline"


def daily(days=140, region="A", **shape):
    dates = pd.date_range("2021-01-04", periods=days)
    return pd.DataFrame({"region": region, "date": dates, "cases": waves(days, **shape)})


def weekly(weeks=30, region="A", **shape):
    rows = daily(7 * weeks, region, **shape)
    return rows.assign(cases=rows.cases.rolling(7).sum())[6::7].astype({"cases": int})


def revised(rows):
    """Four fifths of a week are published after three days, and the rest a week later."""
    first = rows.assign(published=rows.date + pd.Timedelta(days=3), cases=rows.cases * 4 // 5)
    return pd.concat([first, rows.assign(published=rows.date + pd.Timedelta(days=10))[:-1]])


def test_the_command_replays_the_releases_and_says_how_it_went(run):
    done = run("backtest", revised(weekly()), "--from", "2021-03-01", "--to", "2021-05-31")
    rows = pd.read_csv(io.StringIO(done.out))
    assert done.out.splitlines()[0] == COLUMNS
    assert "13 releases from 2021-03-03 to 2021-05-26 in real time" in done.err
    first = rows[rows.horizon == 1]
    ratio = first.wis.sum() / first.wis_baseline.sum()
    inside = first.observed.between(first.lower, first.upper).mean()
    assert f"1 week ahead: {ratio:.2f} of the score of no change, {inside:.0%} inside" in done.err
    assert set(rows.observed) <= set(weekly().cases)


def test_a_disease_that_the_learned_model_has_not_seen_gets_the_mix(run):
    for command in ("forecast", "backtest"):
        assert "with the model mix." in run(command, weekly(6), "--disease", "ebola").err


def test_without_revisions_it_warns_of_hindsight(run):
    done = run("backtest", weekly(), "--from", "2021-06-28", "--weeks", 1)
    assert "4 weeks from 2021-07-04 to 2021-07-25 in hindsight" in done.err
    assert "too few forecasts for a ratio or a coverage (4)" in done.err
    assert "2 weeks ahead" not in done.err


@pytest.mark.parametrize(
    ("table", "keywords"),
    [
        (pd.concat([weekly(), weekly(region="B", phase=20)]), {"disease": "rsv"}),
        (pd.concat([weekly(), weekly(region="B").drop(index=[97, 104])]), {}),
        (revised(weekly()), {"holidays": "DE"}),
        (daily(), {"incomplete": 3}),
        (weekly().assign(cases=weekly().cases / 1000), {"rates": True, "weeks": 2}),
    ],
    ids=["peers", "gap", "revisions", "incomplete", "rates"],
)
def test_each_forecast_is_the_one_that_as_of_gives(table, keywords):
    rows = site_builder.backtest(table, from_="2021-04-11", to="2021-04-17", **keywords)
    (day,) = rows.as_of.dt.date.unique()
    then = site_builder.forecast(table, as_of=day, **keywords)
    for column, level in (("lower", 0.025), ("median", 0.5), ("upper", 0.975)):
        due = then[then.output_type_id == level].set_index(["location", "target_end_date"]).value
        found = rows.set_index(["region", "target_end_date"])[column]
        assert len(found) >= len(due) - 2
        assert found.tolist() == due[found.index].tolist()


def test_later_counts_do_not_reach_a_past_forecast():
    other = weekly().assign(cases=np.r_[weekly().cases[:20], [9000] * 10])
    span = {"from_": "2021-05-16", "to": "2021-05-30", "weeks": 1}
    first, second = (site_builder.backtest(each, **span)["median"] for each in (weekly(), other))
    assert (first == second).tolist() == [True, True, False]


def test_the_default_beats_no_change_on_smooth_waves():
    rows = site_builder.backtest(daily(200), weeks=1)
    assert rows.wis.sum() < 0.7 * rows.wis_baseline.sum()


def test_the_baseline_scores_like_no_change():
    rows = site_builder.backtest(revised(weekly(14)), model="baseline")
    assert rows.wis.tolist() == pytest.approx(rows.wis_baseline.tolist())


def test_a_rates_scores_do_not_depend_on_its_unit():
    first, second = (
        site_builder.backtest(weekly(10).assign(cases=weekly(10).cases * unit), rates=True).wis
        for unit in (0.1, 1e-4)
    )
    assert first.tolist() == pytest.approx(second.tolist())


def test_an_incomplete_week_is_not_scored():
    rows = site_builder.backtest(weekly(10), incomplete=2)
    assert rows.target_end_date.max() == weekly(10).date.iloc[-3]


def test_a_region_without_a_scored_forecast_is_named(caplog):
    table = pd.concat([weekly(8), weekly(8, "B")[-1:]])
    with pytest.warns(NotEstimatedWarning, match="'B'"), caplog.at_level(logging.INFO):
        assert set(site_builder.backtest(table, dates_are="week-end").region) == {"A"}


@pytest.mark.parametrize(
    ("table", "keywords", "message"),
    [
        (weekly(), {"from_": "2021-05-01", "to": "2021-04-01"}, "from_='2021-05-01' is after to="),
        (weekly(), {"from_": "2022-01-01"}, "such days from 2021-01-17 to 2021-07-25"),
        (weekly(), {"to": "0001-01-01"}, "no day to forecast from"),
        (weekly(), {"from_": "soon"}, "soon"),
        (daily(10), {}, "three weeks of reports"),
        (daily(16), {}, "can be scored"),
        (weekly(8), {"model": "itww"}, "can be scored: .*daily"),
    ],
)
def test_a_span_with_nothing_to_score_is_named(table, keywords, message):
    with pytest.raises(MonitorError, match=message):
        site_builder.backtest(table, **keywords)


def test_the_plot_names_each_region_and_its_ratio(run, tmp_path):
    table = pd.concat([weekly(10, "$A$"), weekly(10, "<B>", phase=20)])
    assert run("backtest", table, "--plot", "past.svg", "--language", "de").status == 0
    drawn = (tmp_path / "past.svg").read_text("utf-8")
    assert "$A$ · 0," in drawn and "&lt;B&gt; · 0," in drawn
