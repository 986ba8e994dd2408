"""The one place that reads tables: the user's own, and the publishers' files."""

from site_builder.ingest.tables.declaration import ONLY_REGION, TableOptions, Where
from site_builder.ingest.tables.facts import TableFacts, TableNote, TableReading
from site_builder.ingest.tables.reading import read_table, understand_file, understand_frame
from site_builder.ingest.tables.table import Table

__all__ = [
    "ONLY_REGION",
    "Table",
    "TableFacts",
    "TableNote",
    "TableOptions",
    "TableReading",
    "Where",
    "read_table",
    "understand_file",
    "understand_frame",
]
