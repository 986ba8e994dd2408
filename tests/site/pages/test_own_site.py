"""A site from the owner's table."""

import json
import re
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest

from site_builder.cli import main
from tests.support.sites import Html, build, read_csv, read_json

HOSTILE = ["<script>alert(1)</script>", "=1+1", "../x", r"$\frac$", "N" * 500, '"]]>&\x07']
# It turns from decline to growth, so that each region is in the feed.
TURNING = np.round(5000 * np.exp(np.cumsum([-0.03] * 80 + [0.05] * 25)))


@pytest.fixture(scope="module")
def hostile(tmp_path_factory):
    folder = tmp_path_factory.mktemp("hostile")
    dates = pd.date_range("2021-01-04", periods=len(TURNING))
    table = pd.concat(pd.DataFrame({"region": n, "date": dates, "cases": TURNING}) for n in HOSTILE)
    table.to_csv(folder / "t.csv", index=False)
    return build(folder, "--cases", folder / "t.csv")


def test_a_name_stays_text_in_pages(hostile):
    for path in hostile.rglob("*.html"):
        for kind, script in Html(path).scripts:
            assert json.loads(script) if kind else "alert" not in script, path
    overview = Html(hostile / "en/index.html").text
    assert all(name[:60] in overview for name in HOSTILE[:5])


def test_a_name_stays_text_in_plots_and_feeds(hostile):
    for path in [*hostile.rglob("*.svg"), *hostile.rglob("*.xml")]:
        assert not ElementTree.parse(path).findall(".//{*}script"), path
    feed = "".join(ElementTree.parse(hostile / "en/feed.xml").getroot().itertext())
    assert all(name[:60] in feed for name in HOSTILE[:5])


def test_a_name_stays_out_of_file_names(hostile):
    assert {path.name for path in hostile.parent.glob("[!.]*")} == {"site", "t.csv", "config.toml"}
    assert all(re.fullmatch(r"[\w.-]{1,70}", path.name) for path in hostile.rglob("*"))


def test_a_name_is_no_formula_in_a_download(hostile):
    for name, column in (("headlines", "name"), ("forecasts", "location")):
        found = set(read_csv(hostile / f"data/{name}.csv")[column])
        assert "'=1+1" in found and "=1+1" not in found


def test_the_owners_counts_get_no_licence_from_us(hostile):
    assert "licenses" not in read_json(hostile / "datapackage.json")


@pytest.mark.parametrize(
    "rows", [["2021-01-04,5"], [f"2021-01-{day:02},0" for day in range(1, 29)]]
)
def test_a_table_that_supports_no_estimate_gives_a_site_that_says_so(tmp_path, rows):
    (tmp_path / "t.csv").write_text("\n".join(["date,cases", *rows]))
    site = build(tmp_path, "--cases", tmp_path / "t.csv")
    assert "Not estimated: " in Html(site / "en/index.html").text


def weeks_up_to(folder, days_ahead):
    last = pd.Timestamp.now("UTC").date() + pd.Timedelta(days=days_ahead)
    dates = pd.date_range(end=last, periods=12, freq="7D")
    pd.DataFrame({"date": dates, "cases": [700] * 11 + [200]}).to_csv(folder / "t.csv", index=False)
    return folder / "t.csv"


def test_the_running_week_stays_out_of_the_headline(tmp_path):
    site = build(tmp_path, "--cases", weeks_up_to(tmp_path, 4))
    headline = read_csv(site / "data/headlines.csv").iloc[0]
    assert (headline.trend, headline.weekly_cases) == ("no-clear-change", 700)


def test_a_date_in_the_future_is_refused(tmp_path, capsys):
    table = weeks_up_to(tmp_path, 30)
    assert main(["build", "--cases", str(table), "--output", str(tmp_path / "site")]) == 1
    assert "which is in the future" in capsys.readouterr().err


def test_without_populations_the_overview_lists_cases(hostile):
    overview = Html(hostile / "en/index.html").text
    assert f"{TURNING[-7:].sum():,.0f}" in overview and "Incidence" not in overview


def test_a_table_and_a_short_configuration_give_a_site(tmp_path, monkeypatch):
    counts = zip(
        (41, 58, 77, 112, 149, 214, 290, 402), (388, 301, 246, 180, 151, 109, 88, 64), strict=True
    )
    rows = (f"2026-W{week:02};{north};{south}" for week, (north, south) in enumerate(counts, 2))
    (tmp_path / "cases.csv").write_text("\n".join(["Woche;Nord;Süd", *rows]), "cp1252")
    config = """
        cases = "cases.csv"
        disease = "influenza"
        populations = { Nord = 120000, "Süd" = 95000 }
        imprint = { name = "Name of your office", address = "Its address" }
        interventions = [{ date = 2026-02-02, end = 2026-02-07, label = "Schulferien" }]
    """
    (tmp_path / "rt-monitor.toml").write_text(config, "utf-8")
    monkeypatch.chdir(tmp_path)
    assert main(["build"]) == 0
    north = Html(tmp_path / "output/de/region/nord/index.html").text
    assert "Influenza" in north and "nahmen die Ansteckungen zu" in north
    assert "Schulferien" in north and "335 je 100.000" in north
    assert (
        "gingen die Ansteckungen zurück" in Html(tmp_path / "output/de/region/sud/index.html").text
    )
    assert "Name of your office" in Html(tmp_path / "output/en/imprint/index.html").text


def test_a_page_says_that_the_newest_report_is_left_out(tmp_path):
    dates = pd.date_range("2021-01-03", periods=13, freq="7D")
    pd.DataFrame({"date": dates, "cases": [20] * 12 + [200]}).to_csv(tmp_path / "t.csv")
    page = Html(build(tmp_path, "--cases", tmp_path / "t.csv") / "en/index.html").text
    assert "The report of 200 on 28 March 2021 lies far above" in page
