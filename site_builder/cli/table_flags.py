"""The flags that say how to read a table. Nothing heavy is imported, so `--help` is instant."""

import argparse
from dataclasses import fields
from datetime import date
from typing import TYPE_CHECKING, get_args

from site_builder.model.table_choices import DateOrder, DatesAre, Duplicates, SignalKind

if TYPE_CHECKING:
    from site_builder.ingest.tables import TableOptions

FILE_HELP = "CSV, TSV, xlsx, xls, ods, Parquet or JSON, also zipped; - is standard input"


def add_table_flags(command: argparse.ArgumentParser, as_of: bool = True) -> None:
    """`as_of` is false for a command that has an `--as-of` of its own."""
    add = command.add_argument_group("what your table holds").add_argument
    add("--date-column", metavar="NAME", help="the column that holds the dates")
    add("--region-column", metavar="NAME", help="the column that holds the regions")
    add(
        "--column",
        metavar="NAME",
        help="the counts; A+B adds two, * makes each column a region",
    )
    add("--imported", metavar="NAME", help="a column of imported cases; the counts are then local")
    add("--tests", metavar="NAME", help="a column of tests, the counts' denominator")
    add("--group-column", metavar="NAME", help="strata such as age, each beside the total")
    add(
        "--signal",
        choices=get_args(SignalKind),
        metavar="NAME",
        help="what is measured, or which of several to read: %(choices)s",
    )
    add("--signal-column", metavar="NAME", help="a column whose values name the signals")
    add("--disease-column", metavar="NAME", help="a column whose values name the diseases")
    add("--population", metavar="N", help="the people of the one region, or a column that has them")
    add("--published-column", metavar="NAME", help="the day on which each row became known")
    add(
        "--where",
        action="append",
        type=_condition,
        metavar="COLUMN=VALUE",
        help="keep these rows; may be repeated",
    )
    add(
        "--duplicates", choices=get_args(Duplicates), help="for several rows of one region and date"
    )
    add("--line-list", action="store_true", help="a row is a case")
    add("--cumulative", action=argparse.BooleanOptionalAction, help="the counts are running totals")
    add("--rates", action="store_true", help="the values are rates, shares or concentrations")
    add(
        "--dates-are",
        choices=get_args(DatesAre),
        help="what a date or week number stands for",
    )
    add("--incomplete", type=int, default=0, metavar="N", help="the last N reports will still rise")
    if as_of:
        add("--as-of", type=day, metavar="DATE", help="only what was published by that day")
    _add_format_flags(command)


def _add_format_flags(command: argparse.ArgumentParser) -> None:
    add = command.add_argument_group("how your table is written").add_argument
    add("--date-order", choices=get_args(DateOrder), help="settles 01/02/2024")
    add("--thousands", metavar="MARK", help="the thousands separator, or none; settles 1.234")
    add("--encoding", metavar="NAME", help="such as cp1252")
    add("--sheet", metavar="NAME", help="the sheet of a workbook, or the file in a zip archive")


def table_options(given: argparse.Namespace) -> "TableOptions":
    from site_builder.ingest.tables import TableOptions

    values = {each.name: getattr(given, each.name, None) for each in fields(TableOptions)}
    where: dict[str, list[str]] = {}
    for column, value in given.where or ():
        where.setdefault(column, []).append(value)
    return TableOptions(**values | {"where": where})  # type: ignore[arg-type]


def day(text: str) -> date:
    try:
        return date.fromisoformat(text)
    except ValueError:
        raise argparse.ArgumentTypeError(f"{text!r} is no date; write it as 2021-11-30") from None


def _condition(text: str) -> tuple[str, str]:
    column, sign, value = text.partition("=")
    if not sign or not column.strip():
        raise argparse.ArgumentTypeError(f"{text!r} is not COLUMN=VALUE such as age=total")
    return column, value
