from pathlib import Path
from xml.etree import ElementTree

import pandas as pd
import pytest

from tests.support.own_tables import seasons, table, weekly_log

LOG = weekly_log(["North", "<South>"])


def labels(file):
    return [text.text for text in ElementTree.parse(file).iterfind(".//{*}text")]


@pytest.mark.parametrize("command", ["estimate", "nowcast", "forecast"])
def test_a_plot_has_a_panel_for_each_region_and_changes_no_result(run, command):
    assert run(command, LOG, "--plot", "plot.svg").out == run(command, LOG).out
    assert {"North", "<South>"} <= set(labels("plot.svg"))


def test_the_ending_chooses_the_format(run):
    run("estimate", LOG, "--plot", "plot.PNG")
    assert Path("plot.PNG").read_bytes().startswith(b"\x89PNG")


def test_a_table_without_regions_goes_by_its_name_in_any_language(run):
    run("estimate", table([50] * 40).drop(columns="region"), "--plot", "r.svg", "--language", "de")
    assert {"cases.csv", "Reproduktionszahl R"} <= set(labels("r.svg"))


def test_of_many_regions_the_largest_are_drawn(run):
    regions = pd.concat(table([n + 20] * 30, f"R{n}") for n in range(25))
    assert "24 of 25 regions" in run("estimate", regions, "--plot", "r.svg").err
    assert "R24" in labels("r.svg") and "R0" not in labels("r.svg")


def test_without_a_result_no_empty_plot_is_written(run):
    assert "f.png is not written" in run("forecast", table([3]), "--plot", "f.png").err
    assert not Path("f.png").exists()


def test_unknown_gets_no_panel(run):
    run("summary", pd.concat(table([50] * 40, r) for r in ("Unknown", "West")), "--plot", "r.svg")
    assert "West" in labels("r.svg") and "Unknown" not in labels("r.svg")


def test_a_long_table_is_drawn_from_the_seasons_start_or_from_a_stated_day(run):
    run("estimate", seasons(), "--plot", "now.svg")
    run("estimate", seasons(), "--plot", "all.svg", "--since", "2022-01-01")
    assert "2023" not in "".join(labels("now.svg")) and "2023" in "".join(labels("all.svg"))
    assert "leaves nothing" in run("estimate", LOG, "--plot", "x.svg", "--since", "2026-01-01").err


@pytest.mark.filterwarnings("error")
def test_a_name_that_the_font_lacks_stays_in_an_svg_and_is_no_row_of_boxes_in_a_png(run):
    for file in ("r.svg", "r.png"):
        assert run("estimate", table([50] * 40, "東京"), "--plot", file).status == 0
    assert "東京" in labels("r.svg")
