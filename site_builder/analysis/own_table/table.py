"""A user's table, and the line that says how it was read."""

import logging
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from site_builder.ingest.tables import (
    ONLY_REGION,
    TableFacts,
    TableOptions,
    TableReading,
    understand_file,
    understand_frame,
)
from site_builder.ingest.tables.files import STANDARD_INPUT
from site_builder.model.series import DAY, WEEKLY, Series

if TYPE_CHECKING:
    import pandas as pd

log = logging.getLogger(__name__)

RECENT = 28 * DAY


@dataclass(frozen=True, eq=False)
class OwnTable:
    content: "Path | pd.DataFrame | pd.Series"
    options: TableOptions

    @property
    def name(self) -> str:
        """For plots and reports. They are passed on, so it gives away no folder."""
        if isinstance(self.content, Path) and self.content != STANDARD_INPUT:
            return self.content.name
        return ""

    def read(self) -> TableReading:
        if isinstance(self.content, Path):
            reading = understand_file(self.content, self.options)
        else:
            reading = understand_frame(self.content, self.options)
        log.info("%s", reading.facts.summary())
        for line in reading.facts.note_lines():
            log.warning("%s", line)
        today = date.today()
        series = [_minding_running_week(one, today) for one in reading.series]
        return TableReading(series, replace(reading.facts, name=self.name))


def caption_of(series: Series, facts: TableFacts) -> str:
    """A table without regions goes by its own name."""
    return facts.name if facts.regions == (ONLY_REGION,) else series.region


def most_active(series: Sequence[Series], most: int) -> list[int]:
    """The positions of those with the highest recent values, the highest first."""
    first = max(one.end for one in series) - RECENT
    sums = [(np.nansum(one.since(first).counts), np.nansum(one.counts)) for one in series]
    return sorted(range(len(series)), key=sums.__getitem__, reverse=True)[:most]


def _minding_running_week(series: Series, today: date) -> Series:
    may_be_running = series.cadence == WEEKLY and (series.end - today).days < WEEKLY
    return series.running_on(today) if may_be_running else series
