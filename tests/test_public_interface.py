"""What programs may rely on. An entry can be added here, but never changed or removed."""

import inspect
import tomllib
from pathlib import Path

import pandas as pd
import pytest

import site_builder
from site_builder.cli.arguments import parser
from site_builder.methods.forecast.registry import MODELS
from site_builder.methods.rt.registry import METHODS
from tests.support.sites import read_json

EARLIER_VERSIONS = ["1.0.0"]
TABLE = "--cumulative --date-order day-first --thousands . --encoding e --sheet s --column c"
COMMANDS = [
    "build --output o --config c --as-of 2021-01-01 --base-url u --data d --offline --strict",
    f"build --mirror m --archive a --accept-shrunk who --cases f {TABLE} --duplicates sum",
    "build --example",
    "serve --output o --port 1",
    "estimate f --method m --window 1 --serial-interval 4,2 --backdate 0 --min-cases 0 --details",
    f"estimate f {TABLE} --duplicates sum",
    f"forecast f --weeks 4 --model m --serial-interval 4,2 {TABLE} --duplicates sum",
    "read f --date-column d --region-column r --where a=b --dates-are day --line-list",
    "read f --imported i --rates --incomplete 1 --as-of 2021-01-01",
    "nowcast f --plot p --language de",
    "backtest f --from 2021-01-01 --to 2021-02-01 --weeks 4 --model m --disease d --plot p",
    "estimate f --disease d --profile 1,2 --dated-by onset --plot p --language de",
    "forecast f --disease d --profile 1,2 --reference-date 2021-01-01 --target t --plot p",
    "summary f --signal cases --signal-column s --group-column g --tests t --holidays DE --plot p",
    "build --cases f --disease d --serial-interval 4,2 --dated-by onset --holidays DE",
    "report f --since 2021-01-01 --measure 2021-01-01=m --holidays DE",
    "report f --output o --language de --title t --disease d --dated-by onset --profile 1,2",
]
FUNCTIONS = {
    "estimate": "frame method window serial_interval backdate min_cases details cumulative "
    "date_order thousands column duplicates",
    "forecast": "frame weeks model serial_interval cumulative date_order thousands column "
    "duplicates",
    "read": "frame",
    "nowcast": "frame",
    "backtest": "frame",
    "report": "frame output",
    "summary": "frame",
    "analyse": "frame",
}
METHOD_NAMES = """trend fraser districts bandt bandt-smooth cori cori-uncertain systrom cislaghi jrc
    rki-4 rki-7 week-ratio wallinga-lipsitch wallinga-teunis"""
PAGES = """. countries germany districts region/fr region/world region/de-by compare guide method
    limits methods explorer validation sensitivity track-record sources data imprint influenza
    influenza/germany rsv/region/de-by
    region/de influenza/region/us-ca place place/de place/us-ca"""
FILES = """index.html all.html germany.html impressum.html 404.html sitemap.xml datapackage.json
    en/feed.xml de/feed.xml data/all.parquet plots/covid-19/fr/recent.en.png
    plots/covid-19/fr/history.de.svg plots/covid-19/fr/forecast-cases.en.png
    en/place/fr/feed.xml de/place/fr/badge.svg en/place/fr/covid-19.svg"""
HUBVERSE = "reference_date,target,horizon,target_end_date,location,output_type,output_type_id,value"
ILMENAU = "date,new.cases,repronum,repronum.se,ci.lower,ci.upper"
HEADERS = {
    "data/covid-19/fr.csv": "date,source,cases,days_covered,incomplete,adjustment,r,lower,upper,"
    "p_growing,growth_rate,doubling_days,borrowed",
    "data/headlines.csv": "disease,region,name,source,trend,date,r,lower,upper,p_growing,borrowed,"
    "weekly_cases,incidence,last_report",
    "data/signals.csv": "disease,region,signal,source,lead,last_report,trend,level,date,r,lower,"
    "upper,p_growing",
    "data/forecasts.csv": f"disease,{HUBVERSE}",
    "data/estimates/US_JHU_R.csv": ILMENAU,
    "data/estimates/Germany_Thüringen_RKI_R.csv": ILMENAU,
    "data/methods/de.csv": "date,trend,trend_lower,trend_upper",
}
REGION_KEYS = """code names population simulated start sources second_source incomplete_from
    weekly_from cases r lower upper p_growing daily_r daily_lower daily_upper borrowed adjustments
    interventions"""


@pytest.mark.parametrize("command", COMMANDS)
def test_commands_and_flags(command):
    assert parser().parse_args(command.split()).command == command.split()[0]


@pytest.mark.parametrize(("name", "parameters"), FUNCTIONS.items())
def test_functions(name, parameters):
    found = list(inspect.signature(getattr(site_builder, name)).parameters)
    assert found[: len(parameters.split())] == parameters.split()


def test_the_functions_columns():
    frame = pd.DataFrame({"date": pd.date_range("2021-01-04", periods=60), "cases": 100})
    assert ",".join(site_builder.estimate(frame)) == "region,date,r,lower,upper"
    assert ",".join(site_builder.forecast(frame)) == HUBVERSE


def test_the_summarys_columns():
    frame = pd.DataFrame({"date": pd.date_range("2021-01-04", periods=60), "cases": 100})
    header = "region,date,trend,p_growing,r,lower,upper,level,season_start,peak,"
    assert ",".join(site_builder.analyse(frame).summary).startswith(header)


def test_the_version_is_not_that_of_an_earlier_release():
    project = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text("utf-8"))
    assert project["project"]["version"] not in EARLIER_VERSIONS


def test_methods_and_models():
    assert set(METHOD_NAMES.split()) <= set(METHODS)
    assert {"mix", "trend", "growth", "itww", "baseline"} <= set(MODELS)


def test_addresses(example_site):
    pages = [f"{code}/{page}/index.html" for code in ("en", "de") for page in PAGES.split()]
    assert [name for name in [*pages, *FILES.split()] if not (example_site / name).exists()] == []


@pytest.mark.parametrize(("name", "header"), HEADERS.items())
def test_data_columns(example_site, name, header):
    assert (example_site / name).read_text("utf-8").startswith(f"{header},")


def test_json_keys(example_site):
    assert set(REGION_KEYS.split()) <= set(read_json(example_site / "data/covid-19/fr.json"))
    status = read_json(example_site / "status.json")
    assert {"built", "as_of", "simulated", "sources", "notices"} <= set(status)
    for key in ("jhu", "who", "rki", "rki-influenza", "rki-rsv"):
        assert {"name", "state", "live", "whole", "last_date", "problem"} <= set(
            status["sources"][key]
        )
