import html
import re
import shlex
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import site_builder
from site_builder.cli import main
from tests.support.own_tables import epidemic, seasons, table, weekly_log

GROWING = table(epidemic(1.2))


@pytest.fixture
def report(run):
    def written(frame, *flags):
        found = run("report", frame, *flags)
        assert (found.status, found.out) == (0, ""), found.err
        return Path("report.html").read_text("utf-8")

    return written


def words(page):
    bare = re.sub(r"<style>.*?</style>", "", page, flags=re.DOTALL)
    return " ".join(html.unescape(re.sub(r"<[^>]+>", " ", bare)).split())


def test_it_says_what_summary_and_forecast_say(report, run):
    text = words(report(GROWING, "--disease", "sars"))
    r = run("summary", GROWING, "--disease", "sars").rows.iloc[-1]
    assert f"R was {r.r:.2f} ({r.lower:.2f}–{r.upper:.2f}) on 25 Feb 2021" in text
    assert "SARS Growing" in text
    weeks = run("forecast", GROWING, "--disease", "sars").rows.query("output_type_id == 0.5")
    assert f"11 Mar 2021 {weeks.value.iloc[0]:,}" in text
    assert re.search("Doubling time: 2[12] days", text)
    assert "8.4 days on average" in text and "Lipsitch" in text


def test_it_needs_no_other_file_and_gives_away_no_folder(report, tmp_path):
    page = report(GROWING)
    assert not re.search(r"<script|<link|<img|src=|url\([^#]|href=\"[^#]", page)
    assert page.count("<svg role") == 2
    assert "cases.csv" in page and tmp_path.name not in page


def test_its_command_repeats_it_byte_for_byte(report):
    strata = pd.concat(GROWING.assign(**{"age group": age}) for age in ("0 to 9", "10+"))
    flags = "--where", "age group=0 to 9", "--profile", "1,2.5,1", "--title", 'The "$5" ward'
    page = report(strata, *flags, "--incomplete", 2, "--no-cumulative", "--language", "de")
    command = words(re.search(r'class="command">(.*?)</p>', page)[1])
    Path("report.html").unlink()
    assert main(shlex.split(command)[1:]) == 0
    assert Path("report.html").read_text("utf-8") == page


def test_from_a_frame_it_shows_the_call_that_repeats_it(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    frame = GROWING.rename(columns={"cases": "n"}).assign(age=7)
    page = site_builder.report(frame, column="n", where={"age": 7}).read_text("utf-8")
    Path("report.html").unlink()
    call = words(re.search(r'class="command">(.*?)</p>', page)[1])
    assert eval(call, {"site_builder": site_builder, "frame": frame}).read_text("utf-8") == page


def test_german_has_its_own_dates_numbers_and_sources(report):
    text = words(report(GROWING, "--language", "de", "--disease", "measles"))
    assert all(part in text for part in ("Masern", "16.02.2021", "11,7", "Inkubationszeit"))


def test_names_stay_text(report):
    name = "</text><script>alert(1)</script>"
    page = report(pd.concat([GROWING, table(epidemic(0.9), name)]), "--title", name)
    assert "<script" not in page and name in words(page)


def test_all_regions_are_listed_and_the_largest_drawn(report):
    page = report(pd.concat(table([10 * n] * 40, f"Ward {n}") for n in range(11)))
    assert "No clear change (10), Too few cases (1)" in words(page).replace(" ,", ",")
    assert re.findall(r"region-name.>Ward (\d+)", page) == [str(n) for n in range(10, 2, -1)]


def test_an_outbreak_that_is_over_shows_its_last_estimate_as_such(report):
    text = words(report(table([40] * 30 + [0] * 70), "--disease", "norovirus"))
    assert "Not estimated" in text and "The last estimate is for" in text


def test_a_table_that_supports_nothing_gets_reasons_and_no_numbers(report):
    text = words(report(table([1, 2])))
    assert "Not estimated" in text and "no forecast" in text.lower() and "R was" not in text


def test_it_says_what_could_mislead(report):
    assert "No disease was named" in report(GROWING)
    assert "may not have been reported yet" in report(GROWING, "--dated-by", "onset")
    page = report(
        table([50, 40] * 30), "--dated-by", "onset", "--incomplete", 2, "--disease", "mpox"
    )
    assert "may not have been" not in page and "from 3 March 2021 on are still incomplete" in page


def test_cases_that_rise_with_the_imported_ones_are_not_called_declining(report):
    abroad = np.round(100 * np.exp(0.05 * np.arange(60)))
    text = words(
        report(table(np.round(0.4 * abroad)).assign(abroad=abroad), "--imported", "abroad")
    )
    assert re.search(r"For local spread on 25 February 2021, R was 0\.", text)
    assert "declining" not in text and "Doubling" not in text and "Halving" not in text


def test_a_log_is_reported_with_its_nowcast(report):
    page = report(weekly_log())
    assert "1,000 (nowcast)" in words(page) and "What the newest counts will become" in page


def test_a_report_cannot_replace_a_table(run):
    found = run("report", GROWING, "--output", "cases.csv")
    assert found.status == 1 and len(pd.read_csv("cases.csv")) == len(GROWING)


def first_page(page):
    return words(page[: page.index("<h3>")])


def test_the_first_page_answers_for_each_disease_and_holds_no_flag(report):
    sizes = {"0-14": 3000, "15-59": 1000}
    flu = pd.concat(seasons("2025-03-16", size).assign(age=age) for age, size in sizes.items())
    rows = pd.concat([flu.assign(disease="influenza"), flu.assign(disease="rsv")])
    page = report(rows, "--group-column", "age", "--population", 2_000_000, "--as-of", "2025-03-16")
    text, season = first_page(page), flu[flu.week_end >= "2024-08-01"]
    assert "--" not in text and "later revisions" not in text and "later revisions" in words(page)
    newest = season.cases[season.week_end == "2025-03-16"].sum()
    for answer in (
        "Declining",
        f"{newest:,.0f} , {newest / 20:.0f} per 100,000",
        "It began in the week to",
        "The peak so far was in the week to 9 Feb 2025",
        f"Total since 1 Aug 2024: {season.cases.sum():,.0f} (a year before: ",
        "The group 0-14 has the largest share: 75%",
        "For the week to 30 Mar 2025 we expect",
    ):
        assert text.count(answer) == 2, answer


def test_plots_show_the_current_season_unless_asked_for_more(report):
    def drawn(*flags):
        return words("".join(re.findall("<svg.*?</svg>", report(seasons(), *flags), re.DOTALL)))

    assert "2023" not in drawn() and "2023" in drawn("--since", "2022-10-01")


def test_measures_are_numbered_by_date_and_the_command_repeats_them(report):
    flags = "--measure", "2021-02-10=<b>Schools</b> reopen", "--measure", "2021-01-20=Masks"
    page = report(GROWING, *flags)
    assert "Masks (20 Jan 2021) <b>Schools</b> reopen (10 Feb 2021)" in words(page)
    assert re.search(r">1</text>.*>2</text>", page, re.DOTALL)
    assert main(shlex.split(words(re.search(r'class="command">(.*?)</p>', page)[1]))[1:]) == 0
    assert Path("report.html").read_text("utf-8") == page


def test_unknown_is_listed_last_and_gets_no_plot(report):
    page = report(pd.concat(table([n] * 40, r) for r, n in (("Unbekannt", 900), ("West", 50))))
    assert re.findall(r"region-name.>(\w+)", page) == ["West"]
    assert words(page).index("West") < words(page).index("Unbekannt")


def test_a_dip_at_new_year_is_named_or_allowed_for(report):
    rows = pd.concat(seasons("2024-12-29", region=name) for name in "ABC")
    rows.loc[rows.week_end == "2024-12-29", "cases"] //= 3
    assert "--holidays CODE" in report(rows)
    assert "The newest reports include holidays" in report(rows, "--holidays", "DE")


def test_a_young_decline_is_not_said_to_have_its_peak_ahead(report):
    counts = np.r_[np.geomspace(20, 2000, 42), np.geomspace(1800, 300, 12)].round()
    text = words(report(table(counts)))
    assert "Declining" in text and "too recent to confirm a peak" in text
