import gzip
from datetime import date, timedelta

import numpy as np
import pandas as pd

from site_builder.ingest.csv_text import csv_bytes
from site_builder.model.results import Forecast, hubverse_columns
from tests.support.sites import Html, build

SUNDAYS = [date(2021, 1, 3) + timedelta(weeks=week) for week in range(20)]
TOTALS = np.array([500.0, 800] * 10) + np.arange(20)


def archive_with_perfect_forecasts(archive):
    archive.mkdir()
    (archive / "format.json").write_text('{"version": 1}')
    for week in range(4, 16):
        quantiles = np.outer(TOTALS[week + 1 : week + 5], np.ones(23))
        columns = hubverse_columns([Forecast("A", SUNDAYS[week], quantiles, "learned")])
        columns |= {"disease": ["covid-19"] * 92, "source": ["own"] * 92}
        folder = archive / "2021" / f"{SUNDAYS[week] + timedelta(days=1)}T081700Z"
        folder.mkdir(parents=True)
        (folder / "forecasts.csv.gz").write_bytes(gzip.compress(csv_bytes(columns)))
        said = {"disease": "covid-19", "region": "A", "source": "own", "signal": "cases"}
        said |= {"trend": "growing", "last_report": SUNDAYS[week]}
        pd.DataFrame([said]).to_csv(folder / "headlines.csv.gz", index=False)
    return archive


def test_the_page_tells_forecasts_made_in_advance_from_hindsight(tmp_path):
    table = tmp_path / "weeks.csv"
    pd.DataFrame({"region": "A", "date": SUNDAYS, "cases": TOTALS}).to_csv(table, index=False)
    archive = archive_with_perfect_forecasts(tmp_path / "archive")
    site = build(tmp_path, "--cases", table, "--archive", archive)
    text = "".join(Html(site / "en/track-record/index.html").text.split())
    in_advance, _, in_hindsight = text.partition("Madeinhindsight")
    perfect = "1week0.00100%100%12"
    assert perfect in in_advance and "Growing100%12" in in_advance
    assert perfect not in in_hindsight.partition("signalbysignal")[0]
    assert "Source:" in (site / "plots/replay-own-4.en.svg").read_text("utf-8")
