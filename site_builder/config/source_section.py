"""A source as the configuration declares it. docs/configuration.md explains each key."""

import re
from datetime import date
from functools import cached_property
from pathlib import Path
from typing import Annotated, Any, Literal, Self
from urllib.parse import unquote, urlsplit

from pydantic import AfterValidator, Field, model_validator

from site_builder.config.language import SOURCE_LANGUAGE
from site_builder.config.sections import SafeName, Section, Text
from site_builder.model.place import Link
from site_builder.model.series import DAILY, WEEKLY, Signal, SignalKind
from site_builder.model.source import Pause, Rhythm, Source
from site_builder.model.table_choices import DateOrder, DatesAre, Duplicates, Thousands

LICENCES = {
    "CC BY 4.0": "https://creativecommons.org/licenses/by/4.0/",
    "CC0 1.0": "https://creativecommons.org/publicdomain/zero/1.0/",
}
_LEAP_YEAR = 2000
_FILE_NAME = r"[\w(][\w .,()+=@-]{0,119}(?<![ .])"
_RESERVED_NAME = r"manifest\.json|revisions|withdrawn|(con|prn|aux|nul|com\d|lpt\d)(\..*)?"


def _web_address(url: str) -> str:
    if urlsplit(url).scheme not in ("http", "https") or not urlsplit(url).hostname:
        raise ValueError(
            f"{url!r} is no address such as https://example.org/cases.csv; for a file, give path"
        )
    return url


def _pause(ends: tuple[date | str, date | str]) -> Pause:
    first, last = ends
    if isinstance(first, date) and isinstance(last, date) and first <= last:
        return Pause(first, last)
    try:
        first, last = (date.fromisoformat(f"{_LEAP_YEAR}-{each}") for each in ends)
    except ValueError:
        raise ValueError('write [2026-05-22, 2026-08-07], or ["12-18", "01-07"]') from None
    return Pause(first, last, yearly=True)


def _span(ends: tuple[date | str, date | str]) -> tuple[date | str, date | str]:
    _pause(ends)
    return ends


Address = Annotated[str, AfterValidator(_web_address)]
Cell = str | int | float
Days = Annotated[int, Field(ge=0, le=366)]


class Part(Section):
    """Some rows of one file, and what they measure."""

    url: Address | None = None
    path: Path | None = None
    file: str | None = None
    closed: bool = False
    sha256: str = ""
    gzip: bool = True
    role: str | None = None

    disease: str | None = None
    signal: SignalKind = "cases"
    unit: Text | None = None
    delay: int | None = Field(default=None, ge=0, le=60)
    basis: Text | None = None
    stream: Text | None = None
    closes_after: Days = 1
    left_out: list[tuple[date, date]] = []
    scale: float = Field(default=1, gt=0)
    whole: float | None = Field(default=None, gt=0)

    # The table flags.
    column: str | None = None
    date_column: str | Annotated[list[str], Field(min_length=1)] | None = None
    region_column: str | None = None
    where: dict[str, Cell | list[Cell]] = {}
    dates_are: DatesAre | None = None
    date_order: DateOrder | None = None
    cumulative: bool | None = None
    rates: bool = False
    incomplete: Days = 0
    duplicates: Duplicates | None = None
    thousands: Thousands | None = None
    encoding: str | None = None
    sheet: str | None = None
    line_list: bool = False
    imported: str | None = None
    published_column: str | None = None
    tests: str | None = None
    group_column: str | None = None
    population: Annotated[int, Field(gt=0)] | str | None = None

    exact: bool = False
    regular: bool = False
    missing_rows: Literal["zero"] | None = None
    incidence_column: str | None = None
    given_tests: bool | None = None
    tests_where: dict[str, Cell] = {}
    at_least: dict[str, float] = {}
    group_total: str | None = None
    groups: dict[str, Annotated[str, Field(min_length=1)]] = {}

    regions: dict[str, Annotated[str, Field(min_length=1)]] = {}
    within: Annotated[str, Field(pattern=r"^([A-Z]{2}|world)$")] | None = None
    ignored_regions: list[str] = []
    total_region: str | None = None
    world_total: bool = False

    @property
    def file_name(self) -> str:
        if self.path:
            return self.path.name
        return self.file or unquote(urlsplit(self.url or "").path.rpartition("/")[2])

    @property
    def cadence(self) -> int:
        """Of a table that is read exactly."""
        return DAILY if self.dates_are in (None, "day") else WEEKLY

    def in_season(self, year: int) -> Self:
        def dated(text: str | None) -> str | None:
            return text and text.replace("{year}", str(year)).replace("{next_year}", str(year + 1))

        return self.model_copy(update={"url": dated(self.url), "file": dated(self.file)})

    def as_signal(self) -> Signal:
        unit, basis = self.unit or {}, self.basis or {}
        given_tests = not self.tests_where if self.given_tests is None else self.given_tests
        return Signal(self.signal, self.rates, unit, self.delay, basis, self.whole, given_tests)

    def check(self, has_reader: bool) -> None:
        if not (self.url or self.path):
            raise ValueError("url is missing; or give path, for a file of your own")
        name = self.file_name
        is_fit = re.fullmatch(_FILE_NAME, name) and not re.fullmatch(_RESERVED_NAME, name, re.I)
        if not (is_fit or self.path):
            raise ValueError(f'{name!r} cannot name its copy; give one such as file = "cases.csv"')
        if (key := self._has(("unit", "whole"))) and not self.rates:
            raise ValueError(f"only rates have a {key}; add rates = true")
        if not has_reader:
            self._check_table()

    def _check_table(self) -> None:
        if not self.disease:
            raise ValueError("disease is missing")
        if self.exact and not (self.column and self.date_column):
            raise ValueError("exact = true needs date_column and column")
        if self.exact and (key := self._has(("line_list", "imported"))):
            raise ValueError(f"{key} does not go with exact")
        if self.total_region and not (self.exact and self.region_column):
            raise ValueError("total_region needs exact = true and region_column")
        if (key := self._has(("groups", "group_total"))) and not self.group_column:
            raise ValueError(f"{key} needs group_column")
        if self.total_region and self.group_column and not self.group_total:
            raise ValueError("with total_region, group_column needs group_total")
        if len({*self.groups.values()}) < len(self.groups):
            raise ValueError("groups gives two groups the same name")
        if self.tests and self.tests_where:
            raise ValueError("give tests or tests_where, not both")

    def _has(self, keys: tuple[str, ...]) -> str | None:
        return next((key for key in keys if getattr(self, key)), None)


class SourceSection(Part):
    """The keys of a part that stand here hold for each of its `parts`."""

    name: str = Field(min_length=1)
    title: Text | None = None
    about: Text | None = None
    homepage: Address | None = None
    licence: str = ""
    licence_url: Address | None = None
    share_alike: bool | None = None
    map_credit: Text | None = None
    rhythm: int = Field(WEEKLY, ge=1, le=366)
    lag: Days = WEEKLY
    pauses: list[Annotated[tuple[date | str, date | str], AfterValidator(_span)]] = []
    first_season: date | None = None
    continues: SafeName | None = None
    companions: list[SafeName] = []
    borrows: dict[str, SafeName] = {}
    reader: SafeName | None = None
    enabled: bool = True
    parts: list[Part] = []

    @model_validator(mode="after")
    def _has_whole_parts(self) -> Self:
        for part in self.roles.values():
            first = part.in_season(self.first_season.year) if self.first_season else part
            first.check(has_reader=self.reader is not None)
            if self.first_season and (self.reader or first.file_name == part.file_name):
                raise ValueError("first_season needs {year} in the file's name, and no reader")
        measured = [
            (part.disease, part.signal, part.rates) for part in self.roles.values() if part.disease
        ]
        if len({each[:2] for each in measured}) < len(set(measured)):
            raise ValueError("one signal cannot be both a count and a rate; declare two sources")
        return self

    @cached_property
    def roles(self) -> dict[str, Part]:
        """Every part with all its keys, by its role or else its number."""
        parts = [self._completed(part) for part in self.parts or [Part()]]
        return {part.role or f"part {at}": part for at, part in enumerate(parts, 1)}

    @property
    def diseases(self) -> list[str]:
        return list(dict.fromkeys(part.disease for part in self.roles.values() if part.disease))

    @property
    def main_disease(self) -> str | None:
        """Its only one, or that which holds for the parts that name none."""
        return self.diseases[0] if len(self.diseases) == 1 else self.disease

    def as_source(self, key: str) -> Source:
        rhythm = Rhythm(self.rhythm, self.lag, tuple(map(_pause, self.pauses)))
        restricted = re.search(r"\b(NC|SA|ND|ODbL|EUPL|GPL)\b", self.licence) is not None
        return Source(
            key,
            self.name,
            None if all(part.closed for part in self.roles.values()) else rhythm,
            self.title or {SOURCE_LANGUAGE: self.name},
            self.about or {},
            self.homepage or "",
            self.licence,
            self.licence_url or LICENCES.get(self.licence, ""),
            restricted if self.share_alike is None else self.share_alike,
            self.continues,
        )

    def as_map_credit(self) -> Link | None:
        return Link(self.map_credit, self.homepage or "") if self.map_credit else None

    def _completed(self, part: Part) -> Part:
        shared: dict[str, Any] = {name: getattr(self, name) for name in Part.model_fields}
        own = {name: getattr(part, name) for name in part.model_fields_set}
        keys = shared | own | {"where": self.where | part.where}
        if part.url and not part.path:
            keys["path"] = None
        return part.model_copy(
            update=keys | {"rates": keys["rates"] or keys["signal"] == "wastewater"}
        )
