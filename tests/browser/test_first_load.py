"""What a page fetches before the visitor does anything, scripts and data included."""

import gzip

import pytest

from tests.browser.chart_files import SETTLED

MOST_BYTES = 100_000
SIX = ",".join(f"covid-19/{slug}" for slug in ("de", "de-by", "de-nw", "de-be", "fr", "us"))


@pytest.mark.parametrize(
    "path", ["", "countries/", "germany/", f"compare/?regions={SIX}", "methods/", "explorer/"]
)
def test_the_first_load_is_light(desktop, fetched, example_site, path):
    desktop.goto(f"de/{path}")
    desktop.wait_for_function(SETTLED)
    assert desktop.locator("[data-state=failed]").count() == 0
    assert "static/js/main.js" in fetched
    assert not [each for each in fetched if each.startswith(("search/", "data/maps/"))]
    files = (example_site / each for each in set(fetched))
    contents = ((each / "index.html" if each.is_dir() else each).read_bytes() for each in files)
    assert sum(len(gzip.compress(each, 6)) for each in contents) <= MOST_BYTES
