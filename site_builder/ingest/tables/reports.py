"""The values of a table, whatever its layout was."""

from dataclasses import dataclass

from site_builder.ingest.tables.cells import CellColumn
from site_builder.ingest.tables.facts import LayoutName
from site_builder.ingest.tables.table import Table
from site_builder.model.series import Dates, Floats, Integers
from site_builder.model.table_choices import DatesAre

ONLY_REGION = "all"


@dataclass(frozen=True)
class Layout:
    """Which columns hold what, by position.

    Several `counts` are added up in a long table, and are otherwise regions, dates or years.
    `imported` holds counts, or with `marks_imported` says of each row whether it is imported.
    """

    name: LayoutName
    date: int | None
    counts: tuple[int, ...]
    region: int | None = None
    imported: int | None = None
    published: int | None = None
    rates: bool = False
    marks_imported: bool = False

    @property
    def used(self) -> set[int]:
        singles = (self.date, self.region, self.imported, self.published)
        return {*self.counts, *(at for at in singles if at is not None)}


@dataclass(frozen=True, eq=False)
class ReportRows:
    """One entry for each value. Entry i stands at the index `origins[i]` of the table's rows.

    A week is dated by its last day. `dates_are` is None where only the spacing can tell days
    from weeks. `values` has a column of counts, and a second one if there are imported cases.
    """

    table: Table
    layout: Layout
    origins: Integers
    regions: CellColumn
    dates: Dates
    dates_are: DatesAre | None
    values: Floats
    published: Dates | None = None
