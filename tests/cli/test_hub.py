import json

import numpy as np
import pandas as pd
import pytest

from site_builder.config.hubs import known_hub_target
from tests.support.own_tables import table, weekly_log

FLU = "wk inc flu hosp"
ROUND = "--reference-date", "2025-01-04", "--target", FLU
COLUMNS = "reference_date,target,horizon,target_end_date,location,output_type,output_type_id,value"
LEVELS = "0.01 0.025 0.05 0.1 0.15 0.2 0.25 0.3 0.35 0.4 0.45 0.5 0.55 0.6 0.65 0.7 0.75 0.8 0.85"
LEVELS += " 0.9 0.95 0.975 0.99"


def weeks(*regions, values=range(300, 600, 10)):
    """Up to Saturday, 28 December 2024."""
    return pd.concat(table(values, region, "2024-06-08", 7) for region in regions)


def test_a_submission_has_the_hubs_columns_horizons_and_levels(run):
    found = run("forecast", weekly_log(["06", "US"]), *ROUND)
    header, *lines = found.out.splitlines()
    assert header == COLUMNS and lines[0].startswith(f"2025-01-04,{FLU},0,2025-01-04,06,quantile,")
    assert [line.split(",")[6] for line in lines] == LEVELS.split() * 8
    ends = found.rows.groupby("horizon").target_end_date.agg(set).to_dict()
    assert ends == {0: {"2025-01-04"}, 1: {"2025-01-11"}, 2: {"2025-01-18"}, 3: {"2025-01-25"}}
    values = found.rows.value.to_numpy().reshape(8, 23)
    assert values.dtype == np.int64 and values.min() >= 0 and (np.diff(values) >= 0).all()


def test_a_round_only_relabels_the_forecast_for_its_targets_disease(run):
    plain = run("forecast", weeks("06"), "--disease", "influenza").rows
    assert (set(plain.reference_date), set(plain.target)) == ({"2024-12-28"}, {"wk inc case"})
    assert set(plain.horizon) == {1, 2, 3, 4}
    shared = ["target_end_date", "location", "value"]
    assert run("forecast", weeks("06"), *ROUND).rows[shared].equals(plain[shared])


def test_a_round_sees_no_count_of_its_own_weeks(run):
    later = run("forecast", weeks("06", values=[*range(300, 600, 10), 9000, 9000]), *ROUND)
    assert later.out == run("forecast", weeks("06"), *ROUND).out
    assert "the counts after 2024-12-28 are left out" in later.err


def test_daily_counts_are_forecast_for_the_hubs_weeks(run):
    rows = run("forecast", table([100] * 93, "06", "2024-10-01"), *ROUND).rows
    first = rows.query("horizon == 0 and output_type_id == 0.5").iloc[0]
    assert (first.target_end_date, first.value) == ("2025-01-04", pytest.approx(700, rel=0.03))


def test_a_region_that_lags_a_week_keeps_the_hubs_horizons(run):
    found = run("forecast", pd.concat([weeks("06"), weeks("36")[:-1]]), *ROUND)
    assert found.rows.groupby("location").horizon.agg(set).to_list() == [{0, 1, 2, 3}, {0, 1, 2}]
    assert "'36': the counts end early" in found.err


def test_locations_get_the_hubs_codes_and_others_are_left_out(run):
    found = run("forecast", weeks("1", "California", "ny", "US-TX", "Puerto Rico", "Guam"), *ROUND)
    assert list(found.rows.location.unique()) == ["01", "06", "36", "48", "72"]
    assert "'Guam': left out" in found.err


def test_a_proportion_needs_no_flag_and_levels_off_below_one(run):
    flags = "--reference-date", "2025-01-04", "--target", "wk inc rsv prop ed visits"
    values = run("forecast", weeks("06", values=np.arange(60, 90) / 100), *flags).rows.value
    assert values.max() <= 1 and 0.7 < values[11] < values[16] < values[21] < 1
    assert "divide a percentage by 100" in run("forecast", weeks("06"), *flags).err


@pytest.mark.parametrize(
    ("target", "values", "limit"),
    [
        ("wk inc flu prop ed visits", np.linspace(0.02, 0.17, 30).round(4), 0.25),
        (FLU, range(100, 3100, 100), 740_000 * 0.005),
    ],
)
def test_the_distribution_levels_off_below_what_the_hub_accepts(run, target, values, limit):
    found = run("forecast", weeks("02", values=values), *ROUND[:3], target)
    upper = found.rows.query("horizon == 1 and 0.5 <= output_type_id <= 0.9").value
    assert 0.9 * limit < found.rows.value.max() <= limit
    assert upper.is_unique and "above what the hub accepts" not in found.err


def test_values_above_what_the_hub_accepts_are_named(run):
    assert (
        "above what the hub accepts" in run("forecast", weeks("02", values=[9000] * 30), *ROUND).err
    )


@pytest.mark.parametrize(
    ("frame", "flags", "message"),
    [
        (weeks("06"), ("--reference-date", "2025-01-08", "--target", FLU), "Choose 2025-01-04 or"),
        (weeks("06"), ("--reference-date", "2025-03-01", "--target", FLU), "too far ahead"),
        (weeks("06"), ("--reference-date", "2020-01-04", "--target", FLU), "needs earlier counts"),
        (weeks("06"), (*ROUND[:3], "peak inc flu hosp"), "not a forecast of weekly values"),
        (weeks("06"), (*ROUND, "--rates"), "is a count"),
        (weeks("06", "CA"), ROUND, "are all the hub's location '06'"),
    ],
)
def test_what_cannot_become_a_submission_is_refused(run, frame, flags, message):
    found = run("forecast", frame, *flags)
    assert (found.status, found.out) == (1, "") and message in found.err


@pytest.mark.parametrize(
    ("frame", "flags", "message"),
    [
        (weeks("06"), ROUND[2:], "only with both"),
        (weeks("North"), ROUND, "knows none of these locations"),
        (table([50] * 90, "06"), ("--reference-date", "2021-04-04", *ROUND[2:]), "on a Saturday"),
        (weekly_log(["06"], last="2025-01-11"), ROUND, "--as-of DATE"),
        (weeks("06"), ("--serial-interval", "4,2"), "does not change this forecast"),
    ],
)
def test_what_could_surprise_is_pointed_out(run, frame, flags, message):
    found = run("forecast", frame, *flags)
    assert len(found.rows) and message in found.err


def test_the_locations_are_flusights(reference_data):
    text = (reference_data / "reference/flusight_tasks.json").read_text("utf-8")
    for task in json.loads(text)["rounds"][0]["model_tasks"]:
        if task["task_ids"]["target"]["optional"] == [FLU]:
            accepted = set(task["task_ids"]["location"]["optional"])
    assert set(known_hub_target(FLU).locations.values()) == accepted
