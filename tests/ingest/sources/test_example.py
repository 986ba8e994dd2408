from datetime import date

import numpy as np
import pytest
from matplotlib.path import Path

from site_builder.ingest.example.germany import OUTBREAK_DISTRICT
from site_builder.ingest.example.surveillance import DISAGREEING_COUNTRY
from site_builder.ingest.example.world import BACKLOGS_AND_CORRECTIONS, example_dataset
from site_builder.methods.rt.run import MethodChoices, run_method
from site_builder.model.results import Reason
from site_builder.model.series import DAY, WEEKLY

TODAY = date(2025, 3, 13)
CDC = ("cdc-influenza", "cdc-covid-19", "cdc-rsv")
WEEK_ENDS = dict.fromkeys([*CDC, "cdc-influenza-visits", "cdc-areas"], "Saturday")
WEEK_ENDS["rki-wastewater"] = "Wednesday"


@pytest.fixture(scope="module")
def example():
    return example_dataset(TODAY)


def series_of(dataset, source, kind):
    return {
        each.region: each
        for each in dataset.series
        if each.source == source and not each.group and dataset.places[each.region].kind == kind
    }


def test_the_example_is_the_same_each_time(example):
    for first, second in zip(example.series, example_dataset(TODAY).series, strict=True):
        np.testing.assert_array_equal(first.counts, second.counts)


def test_every_source_says_that_it_is_simulated(example):
    assert example.simulated
    assert set(example.sources) == {each.source for each in example.series + example.deaths}
    assert {(s.name.split()[0], s.state) for s in example.sources.values()} == {
        ("Simulation", "simulated")
    }


@pytest.mark.parametrize("today", [date(2024, 2, 29), date(2026, 7, 6), date(2031, 1, 5)])
def test_daily_counts_end_yesterday_and_weeks_on_the_last_sunday(today):
    dataset = example_dataset(today)
    assert dataset.sources["rki"].last_date == today - DAY
    assert dataset.sources["who"].last_date == today - today.isoweekday() * DAY
    for weekly in (each for each in dataset.series + dataset.deaths if each.cadence == WEEKLY):
        assert weekly.end.strftime("%A") == WEEK_ENDS.get(weekly.source, "Sunday")
        assert np.isnan(weekly.counts).tolist() == ([True] * 6 + [False]) * (
            len(weekly.counts) // 7
        )


def test_sundays_are_the_quietest_days(example):
    germany = series_of(example, "rki", "country")["DE"]
    weekdays = (germany.start.weekday() + np.arange(len(germany.counts))) % 7
    assert np.bincount(weekdays, germany.counts).argmin() == 6


def test_states_are_the_sums_of_their_districts(example):
    states, districts = (series_of(example, "rki", kind) for kind in ("state", "district"))
    assert len(states) == 16
    for code, state in states.items():
        own = [each for each in example.places.values() if each.parent == code]
        assert (sum(districts[each.code].counts for each in own) == state.counts).all()
        assert sum(each.population for each in own) == example.places[code].population


@pytest.mark.parametrize("source", ["jhu", "who"])
def test_the_world_is_the_sum_of_its_countries(example, source):
    countries = series_of(example, source, "country").values()
    world = series_of(example, source, "world")["world"]
    assert np.nansum(world.counts) == sum(np.nansum(each.counts) for each in countries)


def test_the_newest_counts_are_incomplete(example):
    germany = series_of(example, "rki", "country")["DE"]
    assert germany.incomplete_days == 3
    assert germany.counts[-1] < 0.7 * germany.counts[-8]
    assert series_of(example, "who", "world")["world"].incomplete_days == 7


def test_districts_tile_their_states(example):
    points = np.random.default_rng(0).uniform([6, 47], [15, 55], (3000, 2))

    def covers(outline):
        return sum(Path(ring).contains_points(points) for ring in outline) % 2

    for code, state in example.maps["DE", "state"].outlines.items():
        own = [each.code for each in example.places.values() if each.parent == code]
        assert (sum(covers(example.outlines[each]) for each in own) == covers(state)).all()


def test_measures_bend_the_growth_of_cases(example):
    for code, series in series_of(example, "who", "country").items():
        for measure in example.interventions.get(code, []):
            week = (measure.start - series.start).days // 7 + 1
            if (week + 5) * 7 < len(series.counts) and code not in BACKLOGS_AND_CORRECTIONS:
                before, at, after = np.log(series.counts[6::7][[week - 4, week, week + 4]])
                assert (after - at > at - before) == measure.lifted, (code, measure)


def test_the_local_outbreak_stands_out(example):
    curves = run_method(
        "districts", list(series_of(example, "rki", "district").values()), MethodChoices()
    )
    highest = {curve.region: np.nanmax(curve.r[100:]) for curve in curves}
    assert highest.pop(OUTBREAK_DISTRICT) > 2 * highest["all"]


def test_countries_end_in_every_state(example):
    countries = list(series_of(example, "who", "country").values())
    live = [each.complete() for each in countries if (TODAY - each.end).days < 28]
    curves = run_method("trend", live, MethodChoices())
    assert len(countries) - len(live) == 4
    assert sum(curve.r[-1] > 1.05 for curve in curves) >= 8
    assert sum(curve.r[-1] < 0.95 for curve in curves) >= 8
    assert Reason.TOO_FEW_CASES in {curve.reasons[-1] for curve in curves}


def test_there_is_a_backlog_and_a_correction(example):
    curves = run_method(
        "trend", list(series_of(example, "jhu", "country").values()), MethodChoices()
    )
    assert {"backlog", "correction"} <= {each.kind for c in curves for each in c.adjustments}


@pytest.mark.parametrize("source", ["rki-influenza", "rki-rsv"])
def test_seasonal_diseases_peak_in_winter(example, source):
    germany = series_of(example, source, "country")["DE"]
    assert (germany.start + int(np.nanargmax(germany.counts)) * DAY).month in (1, 2)


def test_the_ilmenau_files_keep_their_names(example):
    names = set(example.ilmenau_names.values())
    assert {"World_JHU", "US_JHU", "Germany_JHU", "Germany_RKI", "Germany_Bayern_RKI"} <= names


def one(dataset, source, region, disease):
    key = source, region, disease
    return next(s for s in dataset.series if (s.source, s.region, s.disease) == key)


def weeks_of(series):
    return series.complete().counts[6::7]


def test_every_series_has_its_own_place_disease_signal_and_source(example):
    every = example.series + example.deaths
    assert len({each.key for each in every}) == len(every)
    assert {each.disease for each in every} == {"covid-19", "influenza", "rsv"}
    assert {each.signal.kind for each in example.deaths} == {"deaths"}
    assert {(s.signal.kind, s.signal.is_rate, bool(s.signal.unit)) for s in example.series} == {
        *((kind, False, False) for kind in ("cases", "admissions", "detections")),
        *((kind, True, True) for kind in ("admissions", "emergency-visits", "wastewater")),
    }


def test_a_second_country_has_states(example):
    assert {each.parent for each in example.places.values() if each.kind == "state"} == {
        "DE",
        "GB",
        "US",
    }
    assert all("US-CA" in series_of(example, source, "state") for source in CDC)


def test_there_are_areas_on_a_map_and_age_groups_that_add_up(example):
    assert "US-HSA408" in series_of(example, "cdc-areas", "area")
    assert "US-HSA408" in example.maps["US-TX", "area"].outlines
    bavaria = [s for s in example.series if (s.source, s.region) == ("rki-influenza", "DE-BY")]
    assert [each.group for each in bavaria] == ["", "0-14", "15-59", "60+"]
    np.testing.assert_array_equal(sum(each.counts for each in bavaria[1:]), bavaria[0].counts)


def test_admissions_are_short_at_first_and_filled_in_later(example):
    now = one(example, "cdc-covid-19", "US", "covid-19")
    then = now.as_published(TODAY - 70 * DAY)
    shares = then.counts[6::7] / now.until(then.end).counts[6::7]
    assert now.end == date(2025, 3, 8)
    assert 0.7 < shares[-1] < shares[-2] < 1
    assert (shares[10:-3] == 1).all()


@pytest.mark.parametrize(("region", "months"), [("JP", {1, 2}), ("AU", {7, 8}), ("ID", {4, 5, 10})])
def test_influenza_follows_the_climate_for_four_seasons(example, region, months):
    series = one(example, "flunet", region, "influenza")
    assert (series.start + int(np.nanargmax(series.counts)) * DAY).month in months
    assert len(weeks_of(series)) > 4 * 52


def test_influenza_goes_round_somewhere_in_every_week(example):
    weeks = np.array([weeks_of(each) for each in series_of(example, "flunet", "country").values()])
    assert weeks.max(axis=0).min() > 100


def test_one_countrys_signals_disagree(example):
    both = [one(example, key, DISAGREEING_COUNTRY, "covid-19") for key in ("who", "ecdc")]
    cases, detections = run_method("trend", [each.complete() for each in both], MethodChoices())
    assert detections.extras["p_growing"][-1] < 0.1 < 0.9 < cases.extras["p_growing"][-1]


def test_one_country_has_no_living_data(example):
    assert max(each.end for each in example.series if each.region == "TR") < TODAY - 100 * DAY
