"""Tables with several diseases, signals or groups: each figure is of the series that it names."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import site_builder
from site_builder.cli import main
from tests.cli.test_report import words
from tests.support.own_tables import epidemic, seasons, table

GROWING = table(epidemic(1.2))
TWO_DISEASES = pd.concat(GROWING.assign(disease=name) for name in ("Measles", "Mpox"))


def young_cases_beside(signal, scale):
    """The cases lead, and only the noisy other signal has the past for a level."""
    old = seasons(size=100)
    old["cases"] *= np.random.default_rng(1).lognormal(0, 0.3, len(old))
    young = seasons(size=10_000).query("week_end > '2024-09'")
    return pd.concat(
        [young.assign(signal="cases"), old.assign(signal=signal, cases=old.cases * scale)]
    )


def test_the_report_names_the_signal_of_its_total_and_of_its_level(run):
    frame = young_cases_beside("wastewater", 1000.5)
    assert run("report", frame, "--disease", "influenza").status == 0
    text = words(Path("report.html").read_text("utf-8"))
    total = frame.query("signal == 'cases'").cases.sum()
    assert f"Reported cases since 2 Sept 2024: {total:,.0f}" in text
    assert "Level and season go by another signal: Wastewater." in text
    assert "The same week a year before" not in text


def test_a_young_signal_is_not_drawn_over_the_years_of_an_old_one():
    found = site_builder.analyse(young_cases_beside("wastewater", 1000.5), disease="influenza")
    assert found.summary.signal.tolist() == ["cases"]
    figure = found.plot()
    assert max(np.ptp(ax.get_xlim()) for ax in figure.axes) < 300


def test_groups_are_compared_in_one_signal_whichever_leads_each(run):
    parts = [("cases", "0-17", 1), ("admissions", "0-17", 0.1), ("admissions", "18+", 0.3)]
    frame = pd.concat(
        GROWING.assign(signal=signal, age=age, cases=(GROWING.cases * share).round())
        for signal, age, share in parts
    )
    frame = frame.assign(age=frame.age.where(frame.signal != "cases", "total"))
    assert run("report", frame, "--group-column", "age").status == 0
    text = words(Path("report.html").read_text("utf-8"))
    assert "The group 18+ has the largest share: 75%" in text
    assert "Group (Hospital admissions)" in text


def test_large_numbers_stay_inside_the_figure():
    figure = site_builder.analyse(GROWING.assign(cases=GROWING.cases * 1e4), rates=True).plot()
    figure.draw_without_rendering()
    assert min(ax.yaxis.get_tightbbox().x0 for ax in figure.axes) >= 0


@pytest.mark.parametrize("people, whole", [((1e6, 1e6, 3e6), 5e6), ((5e6, 5e6, 5e6), 5e6)])
def test_groups_of_one_size_each_count_in_the_population(people, whole):
    frame = pd.concat(
        GROWING.assign(ward=ward, people=n) for ward, n in zip("xyz", people, strict=True)
    )
    total = site_builder.summary(frame, group_column="ward", population="people").iloc[0]
    assert total.incidence == pytest.approx(total.weekly_value / whole * 100_000)


def test_a_total_has_no_incidence_while_a_group_lacks_its_people():
    frame = pd.concat([GROWING.assign(ward="x", people=1e6), GROWING.assign(ward="y")])
    found = site_builder.summary(frame, group_column="ward", population="people")
    assert found.incidence.isna().tolist() == [True, False, True]


@pytest.mark.parametrize("command", ["summary", "report"])
def test_rates_without_a_total_are_refused_with_a_way_out(command, run):
    frame = pd.concat(GROWING.assign(age=age) for age in ("0-17", "18+"))
    found = run(command, frame, "--group-column", "age", "--rates")
    assert found.status == 1 and "--region-column" in found.err


def test_so_is_a_site_of_them(run, capfd):
    run("read", pd.concat(GROWING.assign(age=age) for age in ("0-17", "18+")))
    assert main(["build", "--cases", "cases.csv", "--group-column", "age", "--rates"]) == 1
    assert "--region-column" in capfd.readouterr().err


def test_a_sum_is_of_the_diseases_only_where_nothing_else_parts_the_rows():
    summed = site_builder.read(TWO_DISEASES, duplicates="sum")
    assert summed.cases.tolist() == (2 * GROWING.cases).tolist() and "disease" not in summed
    by_age = pd.concat(TWO_DISEASES.assign(age=age) for age in ("0-17", "18+"))
    assert site_builder.read(by_age, duplicates="sum").disease.nunique() == 2


def test_a_star_makes_regions_even_of_age_bands():
    frame = pd.DataFrame({"date": GROWING.date, "0-17": GROWING.cases, "18+": GROWING.cases})
    assert set(site_builder.read(frame, column="*").region) == {"0-17", "18+"}


def test_columns_of_diseases_get_a_note(run):
    frame = pd.DataFrame({"date": GROWING.date, "influenza": GROWING.cases, "RSV": GROWING.cases})
    assert "the columns name diseases" in run("read", frame).err


def test_an_own_interval_is_that_of_the_tables_disease_on_a_site_too(run):
    flags = "--serial-interval", "9,2"
    named = run("summary", GROWING, "--disease", "influenza", *flags).rows
    found = run("summary", GROWING.assign(disease="Influenza"), *flags).rows
    assert found.equals(named)
    assert main(["build", "--cases", "cases.csv", *flags]) == 0
    site = pd.read_csv("output/data/headlines.csv")
    assert site.r[0] == pytest.approx(found.r[0], abs=0.001)


def test_a_region_that_stopped_is_named_beside_its_forecast(run):
    frame = pd.concat([GROWING, GROWING.head(25).assign(region="B")])
    assert "'B': the reports end on 2021-01-28, over four weeks" in run("forecast", frame).err


def test_a_table_that_is_all_incomplete_is_not_estimated(run):
    found = run("summary", GROWING, "--incomplete", 100).rows
    assert found.r.isna().all() and len(found) == 1


def test_a_flag_in_a_regions_name_is_no_keyword():
    notes = site_builder.analyse(GROWING.assign(region="Ward --rates")).notes
    assert "'Ward --rates'" in notes[0]


def test_a_total_that_lacks_a_group_gets_a_note(run):
    late = GROWING.assign(age="18+", cases=GROWING.cases.where(GROWING.index < 59))
    frame = pd.concat([GROWING.assign(age="0-17"), late])
    assert (
        "(dates: 1, the last being 2021-03-04)" in run("read", frame, "--group-column", "age").err
    )
    whole = pd.concat(GROWING.assign(age=age) for age in ("0-17", "18+"))
    assert "too low" not in run("read", whole, "--group-column", "age").err
