"""Other programs, and matplotlib, on the same work."""

import io
import shutil
import subprocess
import time
import warnings
from collections.abc import Sequence
from pathlib import Path

import epyestim.covid19
import numpy as np
import pandas as pd
from matplotlib import rc_context
from matplotlib.figure import Figure
from matplotlib.ticker import MultipleLocator

from site_builder.model.results import Timeline

EPIESTIM_SAMPLE = 20
EPIESTIM = f"""
suppressMessages(library(EpiEstim))
table <- read.csv(commandArgs(TRUE)[1], na.strings = "")
series <- split(pmax(table$cases, 0), table$region)
chosen <- series[round(seq(1, length(series), length.out = {EPIESTIM_SAMPLE}))]
settings <- make_config(mean_si = 5.6, std_si = 2.1)
spent <- system.time(for (counts in chosen) estimate_R(counts, "parametric_si", config = settings))
cat(spent[["elapsed"]] * length(series) / length(chosen))
"""


def epiestim_seconds(table: Path) -> float | None:
    """Cori's estimate for a sample of the regions, scaled up to all. None without EpiEstim."""
    if not shutil.which("Rscript"):
        return None
    done = subprocess.run(["Rscript", "-", table], input=EPIESTIM, capture_output=True, text=True)
    return None if done.returncode else float(done.stdout)


def epyestim_seconds(frame: pd.DataFrame) -> float:
    start = time.perf_counter()
    with warnings.catch_warnings(action="ignore"):
        epyestim.covid19.r_covid(frame.set_index("date").cases)
    return time.perf_counter() - start


def matplotlib_pictures(timelines: Sequence[Timeline]) -> None:
    """Each whole history as SVG and PNG, of our size.

    One figure of fixed layout serves them all, the bars are one path, and text stays text.
    """
    figure = Figure(figsize=(4.2, 4.5))
    top, bottom = figure.subplots(2, sharex=True)
    top.set(yscale="log", ylim=(0.25, 4), title="Place")
    top.set_yticks([0.25, 0.5, 1, 2, 4], ["0.25", "0.5", "1", "2", "4"])
    top.minorticks_off()
    bottom.xaxis.set_major_locator(MultipleLocator(1))
    bottom.xaxis.set_major_formatter("{x:.0f}")
    for each in timelines:
        days = each.start.toordinal() + np.arange(len(each.cases))
        years = 1 + days / 365.2425
        cases = np.nan_to_num(each.cases).clip(0)
        drawn = [
            top.fill_between(years, each.daily_lower, each.daily_upper, alpha=0.2, linewidth=0),
            top.fill_between(years, each.lower, each.upper, alpha=0.3, linewidth=0),
            *top.plot(years, each.r),
            bottom.fill_between(years, cases, step="mid", linewidth=0),
        ]
        bottom.set(xlim=years[[0, -1]], ylim=(0, cases.max() + 1))
        with rc_context({"svg.fonttype": "none"}):
            for kind in ("svg", "png"):
                figure.savefig(io.BytesIO(), format=kind, dpi=200)
        for artist in drawn:
            artist.remove()
