"""The pages on the commands do what they say."""

import re
import shlex
import shutil
from pathlib import Path

import pandas as pd
import pytest

from site_builder.cli import main
from site_builder.config.diseases import disease_keys, disease_named
from site_builder.model.disease import moments

DOCS = Path(__file__).parents[2] / "docs"
LINE_LIST = DOCS / "examples/simulated-measles.csv"


def blocks(page, kind):
    return re.findall(f"```{kind}\n(.*?)```", (DOCS / page).read_text("utf-8"), re.DOTALL)


@pytest.fixture(autouse=True)
def in_a_folder_with_the_list(tmp_path, monkeypatch):
    monkeypatch.setenv("MPLBACKEND", "agg")
    shutil.copy(LINE_LIST, tmp_path)
    monkeypatch.chdir(tmp_path)


def test_the_walk_through_finds_the_simulated_r(capfd):
    for block in blocks("walk-through.md", "sh"):
        command, _, file = block.replace("\\\n", "").partition(" > ")
        assert main(shlex.split(command)[1:]) == 0
        Path(file.strip() or "printed").write_text(capfd.readouterr().out, "utf-8")
    r = pd.read_csv("r.csv", index_col="date")
    assert r.r["2025-03-01":"2025-03-20"].between(1.5, 2.5).all() and r.r["2025-04-15"] < 1
    assert r.lower.iloc[-1] < 0.6 < r.upper.iloc[-1]
    newest = pd.read_csv("nowcast.csv").tail(5).sum(numeric_only=True)
    assert newest.cases > newest.reported
    assert Path("simulated-r.png").stat().st_size
    page = Path("report.html").read_text("utf-8")
    assert re.search("class=.badge (likely-)?declining", page) and "SIMULATED-" not in page


@pytest.mark.parametrize(
    ("page", "written"), [("walk-through.md", "bericht.html"), ("python.md", "report.html")]
)
def test_the_python_runs(page, written):
    (block,) = blocks(page, "python")
    exec(block, {})
    assert '<html lang="de">' in Path(written).read_text("utf-8")


def test_the_table_of_diseases_holds_the_values_in_force():
    text = (DOCS / "usage.md").read_text("utf-8").replace("*", "")
    for disease in map(disease_named, disease_keys()):
        mean, sd = disease.serial_interval or moments(disease.generation_interval)
        days = f"{mean:.1f} | {sd:.1f} | {disease.incubation} | {disease.delay}"
        assert f"| `{disease.key}` | {days} |" in text
