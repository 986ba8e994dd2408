import inspect
import re
from dataclasses import fields

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure

import site_builder
from site_builder import MonitorError, NotEstimatedWarning
from site_builder.api import TableKeywords
from site_builder.cli.arguments import parser
from site_builder.ingest.tables import TableOptions
from tests.support.own_tables import table as frame
from tests.support.own_tables import weekly_log

FUNCTIONS = ["read", "summary", "nowcast", "estimate", "forecast", "backtest", "report"]


def test_the_default_is_the_trend_dated_a_week_back():
    found = site_builder.estimate(frame([500] * 60))
    assert found.date.max() == pd.Timestamp("2021-02-25")
    assert np.allclose(found.r, 1, atol=0.01)


def test_details_give_the_growth_rate_and_doubling_time():
    last = site_builder.estimate(frame(1000 * np.exp(0.05 * np.arange(70))), details=True).iloc[-20]
    assert (last.growth_rate, last.doubling_days) == pytest.approx((0.05, 13.9), rel=0.05)
    assert last.p_growing > 0.99


def test_a_region_without_an_estimate_is_named_and_the_others_go_on():
    with pytest.warns(NotEstimatedWarning, match="'B'.*too few cases"):
        found = site_builder.estimate(pd.concat([frame([500] * 60), frame([0] * 60, "B")]))
    assert set(found.region) == {"A"}


def test_a_daily_method_says_so_when_given_weeks():
    with pytest.warns(NotEstimatedWarning, match="needs daily counts"):
        assert site_builder.estimate(frame([500] * 20, step=7), "cori").empty


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"method": "epiestim"}, "no method 'epiestim'"),
        ({"method": "fraser", "window": 7}, "fraser has no window"),
        ({"method": "cori", "window": 0}, "`window` must be a whole number from 1"),
        ({"method": "wallinga-lipsitch", "window": 2}, "from 3"),
        ({"method": "cori", "details": True}, "cori has no details"),
        ({"backdate": -1}, "`backdate` must be"),
        ({"min_cases": float("nan")}, "`min_cases` must be"),
        ({"serial_interval": (1, 2)}, "the mean must be above 1"),
        ({"serial_interval": 4.7}, r"must be \(mean, sd\)"),
    ],
)
def test_a_wrong_option_is_named(options, message):
    with pytest.raises(MonitorError, match=message):
        site_builder.estimate(frame([500] * 60), **options)


def test_a_forecast_has_23_quantiles_for_each_week_after_the_last_date():
    found = site_builder.forecast(frame([500] * 70), weeks=2)
    assert set(found.reference_date) == {pd.Timestamp("2021-03-14")}
    assert found.groupby("target_end_date").size().to_dict() == {
        pd.Timestamp("2021-03-21"): 23,
        pd.Timestamp("2021-03-28"): 23,
    }
    assert found[found.output_type_id == 0.5].value.to_list() == pytest.approx([3500] * 2, rel=0.05)


def test_the_table_options_that_messages_name_are_keywords():
    ages = pd.concat([frame([250] * 60)] * 2).rename(columns={"cases": "a"}).assign(b=1)
    found = site_builder.estimate(ages, column="a", duplicates="sum")
    assert found.equals(site_builder.estimate(frame([500] * 60)))


def test_a_daily_method_blames_the_missing_weekends():
    weekdays = frame([500] * 140).query("date.dt.day_of_week < 5")
    with pytest.warns(NotEstimatedWarning, match="without a report; it needs daily counts"):
        assert site_builder.estimate(weekdays, "cori").empty


def test_a_daily_method_says_where_weekly_reports_end_it():
    turning = frame([500] * 140).query("index < 70 or date.dt.day_of_week == 6")
    with pytest.warns(NotEstimatedWarning, match="after 2021-03-04.*needs daily counts"):
        site_builder.estimate(turning, "cori")


@pytest.mark.parametrize("function", [site_builder.estimate, site_builder.forecast])
def test_a_newest_report_that_is_set_aside_is_named(function, caplog):
    function(frame([20] * 12 + [200, 20, 20], step=7), dates_are="week-end")
    assert not caplog.text
    function(frame([20] * 12 + [200], step=7))
    assert "the 200 cases of 2021-03-29 are set aside" in caplog.text


def test_a_region_cannot_share_the_pooled_results_name():
    regions = pd.concat(frame([500] * 60, name) for name in ("A", "B", "all"))
    with pytest.raises(MonitorError, match="named 'all'"):
        site_builder.estimate(regions, "districts")
    with pytest.raises(MonitorError, match="named 'all'"):
        site_builder.forecast(regions, model="itww")


def test_a_region_with_monthly_reports_gets_no_weekly_forecast():
    regions = pd.concat([frame([500] * 60), frame([1000] * 12, "B", step=30)])
    with pytest.warns(NotEstimatedWarning, match="'B': no forecast"):
        assert set(site_builder.forecast(regions).location) == {"A"}


@pytest.mark.parametrize("name", FUNCTIONS)
def test_each_flag_is_a_keyword(name):
    flags = vars(parser().parse_args([name, "cases.csv"])).keys() - {"command", "file"}
    assert flags == inspect.signature(getattr(site_builder, name)).parameters.keys() - {"frame"}
    assert TableKeywords.__optional_keys__ == {each.name for each in fields(TableOptions)}


def test_a_misspelt_keyword_is_named():
    with pytest.raises(TypeError, match="no keyword 'date_col'"):
        site_builder.read(frame([500] * 60), date_col="date")


def test_a_frame_may_have_its_own_column_names():
    plain = pd.concat([frame([500] * 60), frame(range(100, 160), "B")])
    own = plain.set_axis(["Station", "Aufnahme", "Patienten"], axis=1)
    own = own.assign(Entlassung=own.Aufnahme + pd.Timedelta(days=3), Betten=40)
    names = {"region_column": "Station", "date_column": "Aufnahme", "column": "Patienten"}
    assert site_builder.estimate(own, **names).equals(site_builder.estimate(plain))


def test_a_frame_of_cases_is_counted():
    days = pd.to_datetime(["2021-01-04 09:30", "2021-01-04 17:00", None, "2021-01-07 00:00"])
    found = site_builder.read(pd.DataFrame({"ill": days, "age": 30}), line_list=True)
    assert found.cases.to_list() == [2, 0, 0, 1]


def test_a_series_or_a_path_will_do(tmp_path):
    plain = frame([500] * 60).drop(columns="region")
    plain.to_csv(tmp_path / "t.csv", index=False)
    for given in (plain.set_index("date").cases, tmp_path / "t.csv", str(tmp_path / "t.csv")):
        assert site_builder.estimate(given).equals(site_builder.estimate(plain))


def test_dates_may_be_text_or_timestamps():
    log, wanted = weekly_log(["06"]), {"target": "wk inc flu hosp"}
    days = {"as_of": "2024-12-04", "reference_date": "2024-12-07"}
    stamps = {name: pd.Timestamp(day) for name, day in days.items()}
    found = site_builder.forecast(log, **days, **wanted)
    assert found.target_end_date.min() == stamps["reference_date"]
    assert found.equals(site_builder.forecast(log, **stamps, **wanted))


def test_a_nowcast_is_a_frame():
    last = site_builder.nowcast(weekly_log()).iloc[-1]
    assert (last.date, last.reported, round(last.cases)) == (pd.Timestamp("2024-12-28"), 600, 1000)


def test_a_warning_points_at_the_callers_line():
    with pytest.warns(NotEstimatedWarning) as caught:
        site_builder.estimate(frame([0] * 60))
    assert caught[0].filename == __file__


@pytest.mark.parametrize("name", ["analyse", *FUNCTIONS])
def test_each_parameter_is_documented(name):
    function = getattr(site_builder, name)
    documented = re.findall(r"^(\w+)\n    \S", function.__doc__, re.MULTILINE)
    assert set(documented) == set(inspect.signature(function).parameters)


def test_report_stays_a_function_after_its_folder_is_imported():
    import site_builder.report.page

    assert callable(site_builder.report)


def test_messages_name_keywords_and_no_flags(caplog):
    twice = pd.concat([frame([250] * 60), frame([251] * 60)])
    with pytest.raises(MonitorError) as refusal:
        site_builder.estimate(twice)
    assert "duplicates='sum'" in str(refusal.value) and "--" not in str(refusal.value)
    site_builder.estimate(frame([250] * 60).rename(columns={"date": "onset"}))
    assert "dated_by='onset'" in caplog.text and "incomplete=N" in caplog.text
    assert "--" not in caplog.text


def test_analyse_gives_what_the_single_functions_give():
    log, flu = weekly_log(["North", "South"]), {"disease": "influenza"}
    found = site_builder.analyse(log, **flu)
    assert found.summary.equals(site_builder.summary(log, **flu))
    assert found.forecasts.equals(site_builder.forecast(log, **flu))
    assert found.nowcasts.equals(site_builder.nowcast(log))
    assert found.estimates.groupby("region").r.last().to_list() == found.summary.r.to_list()
    assert found.assumptions.loc[0, ["disease", "serial_interval_mean"]].to_list() == [
        "influenza",
        3.6,
    ]
    assert any("nowcast from the revisions" in note for note in found.notes)


def test_a_plot_is_a_figure_or_goes_into_the_users_axes():
    found = site_builder.analyse(pd.concat([frame([500] * 60), frame(range(100, 160), "$B$")]))
    assert isinstance(found.plot(), Figure) and len(found.plot(region="A").axes) == 2
    own = Figure()
    one, *others = own.subplots(3)
    assert found.plot(one) is own and found.plot(others, what="forecast") is own
    assert [text.get_text() for text in one.get_legend().get_texts()] == ["A", "$B$"]
    drawn = one.lines[1].get_ydata()
    assert drawn[~np.isnan(drawn)][-1] == found.summary.set_index("region").r["$B$"]
    with pytest.raises(MonitorError, match="2 series need as many axes"):
        found.plot(one, what="reports")
    with pytest.raises(MonitorError, match="no region 'C'"):
        found.plot(region="C")
