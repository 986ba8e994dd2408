"""A publisher's files, what a reader makes of them, and what they have brought for this build."""

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from datetime import date
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from site_builder.config.source_section import Part, SourceSection
from site_builder.ingest.sources.gazetteer import Gazetteer
from site_builder.ingest.sources.grid import CountGrid, DatedValues
from site_builder.model.dataset import Fault
from site_builder.model.place import WORLD
from site_builder.model.series import DAY, Series

# The parts of a source that stand in one file, by their roles.
Parts = Mapping[str, Part]


@dataclass(frozen=True, eq=False)
class FileContent:
    """`grids` has the dated values by role, and `extra` what only the file's reader knows."""

    grids: Mapping[str, CountGrid] = field(default_factory=dict)
    extra: Any = None


@dataclass(frozen=True, eq=False)
class RemoteFile:
    """A file of one source. `read` raises MonitorError if it is not what it should be."""

    source: str
    parts: Parts
    read: Callable[[Path, Parts], FileContent]

    @property
    def declared(self) -> Part:
        """All its parts agree in what they say of the file."""
        return next(iter(self.parts.values()))

    @property
    def name(self) -> str:
        return self.declared.file_name


@dataclass(frozen=True)
class Copy:
    """A file's content, if there is any, and what kept it from being read or refreshed.

    It has been the same since the day `seen`. An `altered` copy is no longer what was downloaded,
    and is used only for want of a better one.
    """

    content: FileContent | None = None
    seen: date = date.max
    problem: str = ""
    fault: Fault | None = None
    altered: bool = False
    notices: tuple[str, ...] = ()
    # The regions, as the file names them, whose history is another than in the copy before.
    revised: tuple[str, ...] = ()
    # By role, what earlier copies had of the regions that this one lacks.
    withdrawn: Mapping[str, DatedValues] = field(default_factory=dict)
    # Its content before the dates in the future were left out.
    with_future: FileContent | None = None
    # What would have refused it, if the releases before it had not agreed.
    believed: str = ""
    # The copy that it has replaced just now, if that one reached further back.
    superseded: "Copy | None" = None


@dataclass(frozen=True, eq=False)
class Delivery:
    """`copies` are by role, the borrowed ones too. `now` is today, or the day looked back to."""

    key: str
    section: SourceSection
    copies: Mapping[str, Copy]
    gazetteer: Gazetteer
    now: date

    def grid(self, role: str) -> CountGrid | None:
        return self.grids.get(role)

    def extra(self, role: str) -> Any:
        copy = self.copies.get(role)
        return copy.content.extra if copy and copy.content else None

    @cached_property
    def grids(self) -> dict[str, CountGrid]:
        return {
            role: copy.content.grids[role].filled_with(copy.withdrawn.get(role, {}))
            for role, copy in self.copies.items()
            if role in self.section.roles and copy.content and role in copy.content.grids
        }

    @property
    def last_date(self) -> date | None:
        """A week that was still running covers no more than the day on which it was seen."""
        ends = {role: grid.last_report for role, grid in self.grids.items()}
        return max(
            (min(end, self.copies[role].seen) for role, end in ends.items() if end), default=None
        )

    @property
    def revised(self) -> tuple[str, ...]:
        """The codes of the places whose history has changed with the newest files."""
        return self._codes(lambda role: self.copies[role].revised)

    @property
    def withdrawn(self) -> tuple[str, ...]:
        """The codes of the places whose values are those of an earlier copy."""
        return self._codes(lambda role: self.copies[role].withdrawn.get(role, ()))

    def labelled(self, series: Series, role: str, region: str) -> Series:
        """The series with all that is declared of its part."""
        part, end = self.section.roles[role], self.grids[role].end
        running = _running_reports(part, end, series.cadence, self.copies[role].seen)
        trails_by = (end - series.end).days
        unfinished_days = running * series.cadence - trails_by
        incomplete_days = unfinished_days + part.incomplete * series.cadence
        return replace(
            series,
            region=region,
            source=self.key,
            disease=part.disease or "",
            signal=replace(part.as_signal(), is_rate=part.rates or series.signal.is_rate),
            stream=part.stream or {},
            incomplete_days=int(np.clip(incomplete_days, 0, len(series.counts))),
            ends_unfinished=unfinished_days > 0,
        )

    def _codes(self, regions_of: Callable[[str], Iterable[str]]) -> tuple[str, ...]:
        codes = {
            part.regions.get(name) or self.gazetteer.find(name, part.within or WORLD) or name
            for role, part in self.section.roles.items()
            for name in regions_of(role)
            if name in part.regions or not part.regions
        }
        return tuple(sorted(codes))


def _running_reports(part: Part, end: date, cadence: int, seen: date) -> int:
    """How many of the last reports were still being counted when the file was first seen."""
    early = (end + part.closes_after * DAY - seen).days
    return max(math.ceil(early / cadence), 0)
