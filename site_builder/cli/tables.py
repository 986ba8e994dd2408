"""The commands that take a table."""

import sys
from argparse import Namespace
from dataclasses import fields

from site_builder import api
from site_builder.analysis.table import OwnTable
from site_builder.cli.notes import say
from site_builder.cli.table_flags import table_options
from site_builder.ingest.csv_text import csv_bytes


def run(given: Namespace) -> None:
    options = table_options(given)
    table = OwnTable(given.file, options, lambda note: say(note.text))
    others = {"command", "file", *(each.name for each in fields(options))}
    flags = {name: value for name, value in vars(given).items() if name not in others}
    if given.command == "report":
        say(f"wrote {api.write_report(table, flags).resolve().as_uri()}")
        return
    if given.command == "backtest":
        from site_builder.cli.progress import TerminalProgress

        with TerminalProgress() as progress:
            columns = api.backtest_columns(table, flags, progress)
    else:
        columns = api.columns_of(given.command, table, flags)
    sys.stdout.buffer.write(csv_bytes(columns))
    sys.stdout.flush()
