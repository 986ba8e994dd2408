from datetime import date, timedelta

import numpy as np
import pandas as pd
import pytest

from site_builder.config.diseases import disease_keys, disease_named
from site_builder.methods.rt.registry import METHODS
from site_builder.model.disease import discretise, moments
from tests.support.own_tables import epidemic, table

GROWING = table(epidemic(1.2))
LAST = "2021-03-04"


def newest(outcome):
    return outcome.rows.iloc[-1]


def test_incomplete_days_feign_no_fall(run):
    late = table(np.round(epidemic(1.2) * np.r_[np.ones(57), 0.8, 0.5, 0.2]))
    found = run("estimate", late, "--incomplete", 3)
    assert (newest(found).date, newest(found).r) == ("2021-02-22", pytest.approx(1.2, rel=0.03))
    assert "the last 3 days are left out as incomplete" in found.err


@pytest.mark.parametrize("method", ["trend", "cori"])
def test_imported_cases_infect_but_are_not_infected_here(run, method):
    travel = table(epidemic(0.5, imported=200)).assign(abroad=200)
    found = run("estimate", travel, "--imported", "abroad", "--method", method)
    assert newest(found).r == pytest.approx(0.5, rel=0.05)


def test_a_method_that_cannot_allow_for_imported_cases_says_so(run):
    found = run("estimate", GROWING.assign(abroad=9), "--imported", "abroad", "--method", "rki-7")
    assert found.rows.empty and "cannot allow for imported cases" in found.err


def test_the_scale_of_a_rate_changes_nothing(run):
    small, large = (table(epidemic(1.2) * scale) for scale in (1e-4, 1e3))
    found = run("estimate", small, "--rates").rows
    assert found.r.iloc[-1] == pytest.approx(1.2, rel=0.03)
    pd.testing.assert_frame_equal(found, run("estimate", large, "--rates").rows, rtol=1e-3)


def test_a_profile_begins_with_day_one_and_need_not_sum_to_one(run):
    fast = table(epidemic(1.1, generation_interval=np.array([0.5, 0.3, 0.2])))
    found = run("estimate", fast, "--profile", "5,3,2")
    assert newest(found).r == pytest.approx(1.1, rel=0.01)
    assert "your serial interval of 1.7 days" in found.err and "EpiEstim" not in found.err
    assert "leave out the first 0" in run("estimate", fast, "--profile", "0,5,3,2").err


@pytest.mark.parametrize(
    ("flags", "day"),
    [
        ("--dated-by report", "2021-02-25"),
        ("--dated-by onset", "2021-02-27"),
        ("--dated-by infection", LAST),
        ("--disease measles", "2021-02-16"),
        ("--disease Masern --dated-by onset", "2021-02-19"),
        ("--dated-by infection --method cori", "2021-03-01"),
        ("--disease measles --backdate 0", LAST),
    ],
)
def test_r_is_dated_by_infection(run, flags, day):
    assert newest(run("estimate", GROWING, *flags.split())).date == day


def test_a_disease_brings_its_serial_interval_unless_one_is_given(run):
    ebola = table(epidemic(1.5, 120, discretise(15.3, 9.3)))
    assert newest(run("estimate", ebola, "--disease", "ebola")).r == pytest.approx(1.5, rel=0.05)
    own = run("estimate", ebola, "--disease", "measles", "--serial-interval", "15.3,9.3")
    assert newest(own).r == pytest.approx(1.5, rel=0.05)
    assert "16 days to infection (as for Measles)" in own.err


@pytest.mark.parametrize("key", disease_keys())
def test_a_disease_has_all_its_values_and_their_sources(key):
    disease = disease_named(key.upper())
    assert disease.generation_interval.sum() == pytest.approx(1)
    assert 0 < disease.incubation < disease.delay
    assert set(disease.basis) == {"en", "de"}
    if disease.serial_interval:
        assert moments(disease.generation_interval)[0] == pytest.approx(disease.serial_interval[0])


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--disease plague", "choose one of covid-19, influenza, rsv, measles"),
        ("--profile 1,2 --serial-interval 4,2", "give one"),
        ("--profile 0,0", "one of them above 0"),
        ("--profile 1,nan", "0 or more"),
        ("--dated-by onset --backdate 2", "give one"),
        ("--plot r.pdf", "must end in .png or .svg"),
        ("--plot absent/r.png", "there is no folder absent"),
        ("--plot r.png --language tlh", "choose one of en, de"),
    ],
)
def test_a_wrong_choice_is_refused_before_the_table_is_read(run, flags, message):
    found = run("estimate", GROWING, *flags.split())
    assert (found.status, found.out, found.err.count("\n")) == (1, "", 1)
    assert message in found.err


def test_it_says_what_it_assumed(run):
    assert (
        "assumed for COVID-19 a serial interval of 5.6 days (sd 2.1) and dates of report; R is "
        "dated back by 7 days to infection and 3 days for the method's window; --disease"
    ) in run("estimate", GROWING, "--method", "cori").err


@pytest.mark.parametrize("method", sorted(METHODS.keys() - {"districts", "cori-uncertain"}))
def test_a_method_that_ignores_the_serial_interval_says_so(run, method):
    short, long = (
        run("estimate", GROWING, "--method", method, "--serial-interval", interval)
        for interval in ("3,1", "8,3")
    )
    assert ("does not use the serial interval" in short.err) == (short.out == long.out)


@pytest.mark.parametrize("column", ["date_onset", "Erkrankungsdatum"])
def test_dates_of_onset_are_pointed_out(run, column):
    by_onset = table([50, 40] * 30).rename(columns={"date": column}), "--date-column", column
    told = run("estimate", *by_onset).err
    assert "add --dated-by onset" in told and "--incomplete N" in told
    assert "--incomplete N" in run("forecast", *by_onset).err
    assert (
        "--"
        not in run(
            "estimate", *by_onset, "--dated-by", "onset", "--incomplete", 2, "--disease", "mpox"
        ).err
    )


def test_the_sinking_end_of_wallinga_teunis_is_pointed_out(run):
    found = run("estimate", GROWING, "--method", "wallinga-teunis")
    assert "wallinga-teunis is too low from 2021-02-" in found.err


def test_an_estimate_that_ends_early_is_not_taken_for_the_newest(run):
    found = run("estimate", table([50] * 40 + [0] * 60), "--method", "cori")
    assert f"'A': R ends on {newest(found).date}, well before the table does" in found.err


def test_regions_without_an_estimate_share_a_line(run):
    regions = pd.concat([GROWING, *(table([0] * 60, name) for name in "BCD")])
    assert "'B', 'C', 'D': not estimated by trend: too few cases\n" in run("estimate", regions).err


def test_a_week_that_is_still_running_is_left_out(run):
    end = date.today() + timedelta(3)
    weeks = table([700] * 11 + [300], start=end - timedelta(weeks=11), step=7)
    found = run("estimate", weeks, "--dates-are", "week-end")
    assert newest(found).r == pytest.approx(1, abs=0.02)
    assert f"runs to {end}, and is unfinished" in found.err


@pytest.mark.parametrize("command", ["read", "estimate", "forecast", "report"])
def test_the_first_line_says_what_was_read(run, command):
    first = run(command, GROWING).err.splitlines()[0]
    assert all(part in first for part in ("'cases'", "1 region", "daily", f"2021-01-04 to {LAST}"))
