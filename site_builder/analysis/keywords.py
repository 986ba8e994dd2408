"""The flags as Python keywords: what each means, and messages that name them so."""

import inspect
import re
import textwrap
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from keyword import iskeyword
from typing import TypeVar

from site_builder.ingest.tables import TableOptions
from site_builder.model.errors import MonitorError

Function = TypeVar("Function", bound=Callable[..., object])

PARAMETERS = {
    "frame": "A data frame, a series whose index holds the dates, or the path of a file.",
    "output": "The file to write, ending in .html. An existing one is replaced.",
    "title": "The heading. By default it is the disease, or else the file's name.",
    "measure": 'Measures to mark in the plots, such as {"2025-01-07": "Schools reopen"}.',
    "method": "How R is estimated. `rt-monitor estimate --help` lists the methods.",
    "window": "The days of a method that has a window.",
    "backdate": "Days to date R back by, in place of the delay plus the lag of the window.",
    "min_cases": "Fewer cases than this give no estimate.",
    "details": "Whether to add the chance of growth, the growth rate and the doubling time.",
    "weeks": "How many weeks to forecast, from 1 to 4.",
    "model": "The forecast's model. `rt-monitor forecast --help` lists them.",
    "from_": "The first day to forecast from. By default it is a year before `to`.",
    "to": "The last day to forecast from. By default it is the last that can be scored.",
    "reference_date": "The day on which horizon 0 of a hub's round ends.",
    "target": 'The hub\'s name for what is forecast, such as "wk inc flu hosp".',
    "disease": 'A key or name such as "influenza". It sets the serial interval and the delay.',
    "serial_interval": "Your own mean and standard deviation, in days.",
    "profile": "Your own serial interval as the weights of day 1, 2, and so on.",
    "dated_by": 'What the dates are of: "report" (the default), "onset" or "infection".',
    "holidays": 'The calendar of a country or state, such as "DE" or "DE-BY".',
    "plot": "A .png or .svg file to draw the result into.",
    "language": 'That of a plot or report: "en" or "de".',
    "since": "The first day to draw. By default it is that of the current season.",
    "date_column": "The column that holds the dates.",
    "region_column": "The column that holds the regions.",
    "column": 'The column of counts. "A+B" adds two, and "*" makes each column a region.',
    "signal": 'What is measured, such as "admissions". Of several signals, the one to read.',
    "signal_column": "A column whose values name the signals.",
    "group_column": "A column of strata such as age bands, each estimated beside the total.",
    "disease_column": "A column whose values name the diseases.",
    "population": "The people of the one region, or the name of a column that has them.",
    "tests": "A column of tests, so that more testing is not read as growth.",
    "imported": "A column of imported cases. The counts are then the local ones.",
    "published_column": "The column with the day on which each row became known.",
    "where": 'The rows to keep, such as {"age": "all", "site": ["North", "South"]}.',
    "duplicates": 'What to make of several rows of one region and date: "sum" or "last".',
    "line_list": "Whether each row is one case.",
    "cumulative": "Whether the counts are running totals. By default the values decide.",
    "rates": "Whether the values are rates, shares or concentrations.",
    "dates_are": 'What a date stands for, such as "week-start" or "mmwr-week".',
    "incomplete": "How many of the last reports will still rise.",
    "as_of": "Use only what was published by this day.",
    "date_order": 'Settles 01/02/2024: "day-first" or "month-first".',
    "thousands": 'Settles 1.234: the thousands mark, or "none".',
    "encoding": 'That of a text file, such as "cp1252".',
    "sheet": "The sheet of a workbook, or the file in a zip archive.",
}
# A quotation from the table, which stays as it is; or a flag, and the value after it where that
# cannot be a word of the sentence.
FLAG = re.compile(
    r"""(?<!\w)'[^']*' | (?<![\w'"-])--(no-)?([a-z]+(?:-[a-z]+)*)(?:[ ](?:
        (?P<quoted>'[^']*'|"[^"]*") | (?P<placeholder>[A-Z]+(?:[=,][A-Z]+)?|\d+)(?![\w-])
      | (?P<choice>sum|last|onset|infection|none|[A-Z]{2}-[A-Z]+|\d{4}-\d\d-\d\d
          |(?:day|month)-first|week-(?:start|end)|(?:iso|mmwr)-week)\b
    ))?""",
    re.VERBOSE,
)
SWITCHES = ("cumulative", "line_list", "rates", "details")


def documented(function: Function) -> Function:
    """Spells `**table` out for help() and completion, and says what each parameter means."""
    signature = inspect.signature(function)
    *own, _ = signature.parameters.values()
    table = inspect.signature(TableOptions).parameters.values()
    at = next((at for at, each in enumerate(own) if each.name == "disease"), len(own))
    own[at:at] = [each.replace(kind=each.KEYWORD_ONLY) for each in table]
    function.__dict__["__signature__"] = signature.replace(parameters=own)
    names = [name for name in PARAMETERS if name in {each.name for each in own}]
    lines = (f"{name}\n{textwrap.indent(PARAMETERS[name], '    ')}" for name in names)
    function.__doc__ = "\n".join(
        [inspect.getdoc(function) or "", "", "Parameters", "-" * 10, *lines]
    )
    return function


def in_keywords(message: str) -> str:
    """Messages are written for the command line: `--dated-by onset` becomes `dated_by='onset'`."""

    def keyword(flag: re.Match[str]) -> str:
        word = flag[2] or ""
        name = word.replace("-", "_") + "_" * iskeyword(word)
        if name not in PARAMETERS:
            return flag[0]
        if name in SWITCHES:
            return f"{name}={not flag[1]}{flag.string[flag.end(2) : flag.end()]}"
        value = flag["quoted"] or flag["placeholder"] or (flag["choice"] and repr(flag["choice"]))
        if name == "where" and value and "=" in value:
            column, _, wanted = value.strip("'\"").partition("=")
            value = repr({column: wanted})
        return f"{name}={value}" if value else f"`{name}`"

    return FLAG.sub(keyword, message)


@contextmanager
def naming_keywords() -> Iterator[None]:
    try:
        yield
    except MonitorError as error:
        error.args = (in_keywords(str(error)),)
        raise
