"""The commands say what screening did, and what it could do with a flag."""

import io

import numpy as np
import pandas as pd
import pytest

from site_builder.cli import main


@pytest.fixture
def run(tmp_path, capfd):
    """Runs a command on weekly counts that end on a day, and gives its last row and its notes."""

    def call(command, counts, last, *flags, **columns):
        dates = pd.date_range(end=last, periods=len(counts), freq="7D")
        pd.DataFrame({"date": dates, "cases": counts, **columns}).to_csv(
            tmp_path / "t.csv", index=False
        )
        failed = main([command, str(tmp_path / "t.csv"), *flags])
        out, notes = capfd.readouterr()
        rows = [] if failed else list(pd.read_csv(io.StringIO(out)).itertuples())
        return rows[-1] if rows else None, " ".join(notes.split())

    return call


CHRISTMAS = [1000, 1010] * 6 + [600], "2024-12-29"


def test_a_dip_at_christmas_names_the_flag_and_is_no_decline_with_it(run):
    misled, hint = run("estimate", *CHRISTMAS)
    found, notes = run("estimate", *CHRISTMAS, "--holidays", "de")
    assert "--holidays CODE" in hint and misled.r < 0.9
    assert "up to 2024-12-29 include holidays (DE)" in notes and "--holidays" not in notes
    assert found.r == pytest.approx(1, abs=0.03)


def test_a_published_method_says_that_it_ignores_the_calendar(run):
    _, notes = run("estimate", *CHRISTMAS, "--holidays", "DE", "--method", "cori")
    assert "cori takes the counts as reported" in notes


def test_a_forecast_into_the_holidays_says_so(run):
    _, notes = run("forecast", [1000, 1010] * 6, "2024-12-15", "--holidays", "DE")
    assert "will lower the reports" in notes


def test_an_unknown_calendar_is_refused(run):
    found, notes = run("estimate", *CHRISTMAS, "--holidays", "Bavaria")
    assert found is None and "no calendar of holidays is known for 'Bavaria'" in notes


def test_an_odd_newest_value_is_named(run):
    _, notes = run("estimate", [5.1, 5.3] * 6 + [52.0], "2024-06-30", "--rates")
    assert "2024-06-30 is far from those beside it, and is set aside, until the next" in notes


def test_tests_are_used_or_it_is_said_why_not(run):
    counts = np.r_[[1000, 1010] * 4, 1300, 1700, 2200]
    found, _ = run("estimate", counts, "2024-06-30", "--tests", "tests", tests=10 * counts)
    assert found.r == pytest.approx(1, abs=0.005)
    assert (
        "tests are not used" in run("estimate", counts, "2024-06-30", "--tests", "n", n=counts)[1]
    )
