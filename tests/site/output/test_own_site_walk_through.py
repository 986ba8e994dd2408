"""docs/own-site.md, step by step, and its site under a size limit."""

import re
import shlex
from pathlib import Path
from urllib.parse import unquote

import pytest

from site_builder.cli import main
from tests.support.builds import files_of, status_of
from tests.support.sites import Html, InThisProcess, read_csv, read_json

PAGE = (Path(__file__).parents[3] / "docs/own-site.md").read_text("utf-8")
WEDNESDAY = "1772611200"  # 2026-03-04


@pytest.fixture(scope="module")
def office(tmp_path_factory):
    """The folder after the last step. `output` has the first build, and `public` the last."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("site_builder.analysis.jobs.start_workers", InThisProcess)
        patch.setenv("SOURCE_DATE_EPOCH", WEDNESDAY)
        patch.chdir(tmp_path_factory.mktemp("office"))
        config = Path("rt-monitor.toml")
        for kind, block in re.findall(r"```(\w+)\n(.*?)```", PAGE, re.DOTALL):
            if kind == "csv":
                Path("tables/admissions.csv").write_text(block)
            if kind == "toml":
                own = config.read_text("utf-8").replace("simulated = true", "")
                config.write_text(own + block, "utf-8")
            for program, *words in map(shlex.split, block.splitlines() if kind == "sh" else ()):
                if program == "cd":
                    patch.chdir(*words)
                elif words != ["serve"]:
                    assert main(words) == 0
        limit = f"size_limit = {_megabytes(Path('public')) * 0.8}\n"
        config.write_text(limit + config.read_text("utf-8"), "utf-8")
        assert main(["build", "--base-url", "https://example.org/monitor/", "--output=small"]) == 0
        return Path.cwd()


def _megabytes(site):
    return sum(map(len, files_of(site).values())) / 1e6


def test_the_example_is_labelled_and_needs_no_mending(office):
    status = status_of(office / "output")
    assert (status["simulated"], status["notices"]) == (True, [])
    assert "Simulated data" in Html(office / "output/en/place/2/index.html").text
    headlines = read_csv(office / "output/data/headlines.csv")
    assert len(headlines) == 11 and headlines.r.notna().all() and headlines.level.notna().all()


def test_the_published_site_has_the_new_table_maps_place_pages_and_the_logo(office):
    site = office / "public"
    signals = read_csv(site / "data/signals.csv").set_index(["source", "region"])
    [table] = site.glob("data/influenza/example-county.*admissions*.csv")
    assert f",{73 + 221 + 52 + 121}," in table.read_text("utf-8")
    assert signals.trend["hospitals", "Example County"] == "growing"
    place = Html(site / "de/place/2/index.html")
    assert all(word in place.text for word in ("Ostbach", "Influenza", "RSV", "COVID-19"))
    assert "../../../static/logo.svg" in place.values("src", "img")
    assert (site / "static/logo.svg").read_bytes() == (office / "logo.svg").read_bytes()
    assert len(Html(site / "en/index.html").values("data-states")) == 4
    assert set(Html(site / "en/rsv/index.html").values("data-code")) == {"1", "2", "3", "4"}
    assert "licenses" not in read_json(site / "datapackage.json")
    assert list(office.glob("archive/revisions/*/*.gz"))


def test_a_site_that_is_too_large_leaves_out_the_least_needed_files(office):
    whole, small = files_of(office / "public"), files_of(office / "small")
    assert _megabytes(office / "small") <= 0.8 * _megabytes(office / "public")
    gone = whole.keys() - small.keys()
    assert {name for name in whole if re.fullmatch(r"plots/.*\.png", name)} & gone
    assert not [name for name in gone if not name.startswith(("plots/", "data/"))]
    assert "so it leaves out" in status_of(office / "small")["notices"][0]
    texts = (unquote(small[name].decode()) for name in small if name.endswith((".html", "ge.json")))
    assert not gone & {name for text in texts for name in re.findall(r'(?:plots|data)/[^"]+', text)}


def test_init_overwrites_nothing(tmp_path, capsys):
    (tmp_path / "logo.svg").write_bytes(b"ours")
    assert main(["init", str(tmp_path)]) == 1
    assert "logo.svg is there already" in capsys.readouterr().err
    assert files_of(tmp_path) == {"logo.svg": b"ours"}
