"""Small tables with a known answer, and the commands that take them."""

import io
from dataclasses import dataclass

import numpy as np
import pandas as pd

from site_builder.model.disease import COVID_GENERATION_INTERVAL


def table(counts, region="A", start="2021-01-04", step=1):
    dates = pd.date_range(start, periods=len(counts), freq=f"{step}D")
    return pd.DataFrame({"region": region, "date": dates, "cases": counts})


def epidemic(r, days=60, generation_interval=COVID_GENERATION_INTERVAL, imported=0):
    """The local cases under a constant R, past the first month."""
    local = [200.0] * len(generation_interval)
    for _ in range(30 + days):
        local.append(
            r * generation_interval @ (np.array(local[::-1][: len(generation_interval)]) + imported)
        )
    return np.round(local[-days:])


def seasons(last="2025-02-02", size=1000, region="A"):
    """Weekly counts of like winters, the last of which peaks on 9 February 2025."""
    ends = pd.date_range("2022-08-07", last, freq="7D")
    weeks = ((ends - pd.Timestamp("2025-02-09")).days / 7 + 26) % 52 - 26
    counts = np.round(size * (0.02 + np.exp(-((weeks / 6) ** 2))))
    return pd.DataFrame({"region": region, "week_end": ends, "cases": counts})


def weekly_log(regions=("A",), weeks=30, last="2024-12-28"):
    """Each week has 1,000 cases. The next Wednesday shows 600, and the one after it all."""
    rows = [
        (day + pd.Timedelta(days=lag), region, day, cases)
        for region in regions
        for day in pd.date_range(end=last, periods=weeks, freq="7D")
        for lag, cases in ((4, 600), (11, 1000))
    ]
    log = pd.DataFrame(rows, columns=["published", "region", "date", "cases"])
    return log[log.published <= pd.Timestamp(last) + pd.Timedelta(days=4)]


@dataclass
class Outcome:
    status: int
    out: str
    err: str

    @property
    def rows(self):
        assert self.status == 0, self.err
        return pd.read_csv(io.StringIO(self.out), dtype={"region": str, "location": str})
