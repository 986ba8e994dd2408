"""The commands that take a table."""

import sys
from argparse import Namespace
from contextlib import AbstractContextManager, nullcontext
from dataclasses import fields
from pathlib import Path

from site_builder.analysis.own_table.assumptions import assume
from site_builder.analysis.own_table.columns import Columns
from site_builder.analysis.own_table.estimates import EstimateRequest
from site_builder.analysis.own_table.halves import Delegate, afterwards
from site_builder.analysis.own_table.table import OwnTable
from site_builder.cli.notes import say
from site_builder.cli.table_flags import table_options
from site_builder.ingest.csv_text import csv_bytes
from site_builder.methods.rt.registry import METHODS
from site_builder.site import table_commands
from site_builder.site.table_commands import plot_for

LARGE_FILE_BYTES = 1_000_000


def read(given: Namespace) -> None:
    _write(table_commands.read(_table(given)))


def nowcast(given: Namespace) -> None:
    table = _table(given)
    _write(table_commands.nowcast(table, plot_for(table, given.plot, given.language)))


def estimate(given: Namespace) -> None:
    assumed = assume(given.disease, given.serial_interval, given.profile, given.dated_by)
    request = EstimateRequest(
        assumed, given.method, given.window, given.backdate, given.min_cases, given.details
    )
    table = _table(given)
    plot = plot_for(table, given.plot, given.language)
    with _delegate(given.file, request.method) as delegate:
        columns = table_commands.estimate(table, request, plot, delegate)
    _write(columns)


def forecast(given: Namespace) -> None:
    from site_builder.analysis.own_table.forecasts import ForecastRequest, disease_of

    assumed = assume(disease_of(given.disease, given.target), given.serial_interval, given.profile)
    request = ForecastRequest(assumed, given.weeks, given.model, given.reference_date, given.target)
    table = _table(given)
    _write(table_commands.forecast(table, request, plot_for(table, given.plot, given.language)))


def report(given: Namespace) -> None:
    from site_builder.site.report.request import ReportRequest

    request = ReportRequest(*(getattr(given, each.name) for each in fields(ReportRequest)))
    table_commands.report(_table(given), request)
    say(f"wrote {given.output.resolve().as_uri()}")


def _delegate(file: Path, method: str) -> AbstractContextManager[Delegate]:
    if not (METHODS[method].slow and file.is_file() and file.stat().st_size >= LARGE_FILE_BYTES):
        return nullcontext(afterwards)
    from site_builder.analysis.jobs import cores
    from site_builder.cli.second_process import second_process

    return second_process(method) if cores() > 1 else nullcontext(afterwards)


def _table(given: Namespace) -> OwnTable:
    return OwnTable(given.file, table_options(given))


def _write(columns: Columns) -> None:
    sys.stdout.buffer.write(csv_bytes(columns))
    sys.stdout.flush()
