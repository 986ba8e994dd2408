import io
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

import site_builder
from site_builder.cli import main
from site_builder.ingest.csv_text import csv_bytes
from site_builder.methods.rt.registry import METHODS


@pytest.fixture
def table(tmp_path):
    def write(*regions):
        dates = pd.date_range("2021-01-04", periods=40)
        rows = [(name, day, 100 + 3 * n) for name in regions for n, day in enumerate(dates)]
        pd.DataFrame(rows, columns=["region", "date", "cases"]).to_csv(
            tmp_path / "t.csv", index=False
        )
        return str(tmp_path / "t.csv")

    return write


def printed(capfd):
    out = io.StringIO(capfd.readouterr().out)
    return pd.read_csv(out, dtype={"region": str}, keep_default_na=False)


def test_the_command_prints_what_the_function_returns_at_full_precision(table, capfd):
    path = table("NA", "05754")
    assert main(["estimate", path, "--method", "fraser"]) == 0
    found = printed(capfd)
    expected = site_builder.estimate(pd.read_csv(path, dtype=str, keep_default_na=False), "fraser")
    assert set(found.region) == {"NA", "05754"}
    assert found.r.to_list() == expected.r.to_list()


def test_a_method_without_an_interval_leaves_the_bounds_empty(table, capfd):
    assert main(["estimate", table("A"), "--method", "rki-7"]) == 0
    assert set(printed(capfd).lower) == {""}


@pytest.mark.parametrize("command", ["estimate", "forecast"])
def test_a_name_is_never_a_formula(table, capfd, command):
    assert main([command, table("=1+1", 'a,"b"')]) == 0
    found = printed(capfd)
    assert set(found.get("region", found.get("location"))) == {"'=1+1", 'a,"b"'}


def test_a_long_result_keeps_its_rows_in_order():
    numbers = np.arange(70_001)
    lines = csv_bytes({"name": np.full(len(numbers), "a,b", dtype=object), "n": numbers}).split()
    assert lines == [b"name,n", *(b'"a,b",%d' % number for number in numbers)]


def test_a_forecast_of_nothing_is_a_header_and_a_reason(tmp_path, capfd):
    (tmp_path / "t.csv").write_text("date,cases\n2021-01-04,3\n")
    assert main(["forecast", str(tmp_path / "t.csv")]) == 0
    out, err = capfd.readouterr()
    assert out.startswith("reference_date,") and out.count("\n") == 1
    assert "no forecast" in err


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["estimate", "absent.csv"], "absent.csv"),
        (["build", "--example", "--config", "absent.toml"], "absent.toml"),
        (["build", "--example", "--cases", "t.csv"], "give one"),
        (["build", "--example", "--base-url", "nowhere"], "is no address"),
        (["build", "--example", "--as-of", "1999-01-01"], "no counts up to --as-of 1999-01-01"),
        (["build", "--offline", "--data", "empty"], "holds no source's files"),
        (["serve"], "no site here"),
    ],
)
def test_a_fault_is_one_line_without_a_traceback(words, message, tmp_path, monkeypatch, capfd):
    monkeypatch.chdir(tmp_path)
    assert main(words) == 1
    last = capfd.readouterr().err.splitlines()[-1]
    assert last.startswith("rt-monitor: error: ") and message in last


def test_estimate_loads_only_the_libraries_that_it_needs(table):
    code = "import sys; from site_builder.cli import main; main(); print(*sys.modules)"
    words = [sys.executable, "-c", code, "estimate", table("A")]
    loaded = set(subprocess.check_output(words, text=True).splitlines()[-1].split())
    assert "numpy" in loaded
    assert not loaded & {"matplotlib", "jinja2", "babel", "pydantic", "pandas", "scipy"}


def test_help_lists_every_method_and_loads_no_heavy_library():
    code = "import atexit, sys; from site_builder.cli import main\n"
    code += "atexit.register(lambda: print('numpy' in sys.modules)); main(['--help'])"
    *lines, heavy = subprocess.check_output([sys.executable, "-c", code], text=True).splitlines()
    assert set(METHODS) <= {line.split()[0] for line in lines if line.strip()}
    assert heavy == "False"
