"""The commands and their flags. Nothing heavy is imported here, so that `--help` is instant."""

import argparse
from collections.abc import Mapping
from datetime import date
from pathlib import Path
from typing import get_args

from site_builder.cli.table_flags import FILE_HELP, add_table_flags, day
from site_builder.config.diseases import DatedBy, default_disease, disease_keys
from site_builder.methods.forecast.registry import DEFAULT_MODEL, MAX_WEEKS, MODELS
from site_builder.methods.rt.registry import DEFAULT_METHOD, METHOD_LINES


def parser() -> argparse.ArgumentParser:
    methods = _listing("methods", METHOD_LINES)
    models = _listing("models", MODELS)
    top = argparse.ArgumentParser(
        prog="rt-monitor",
        description="Estimate the reproduction number R(t), and publish it as a static site.",
        epilog=methods,
        formatter_class=argparse.RawDescriptionHelpFormatter,
        allow_abbrev=False,
    )
    commands = top.add_subparsers(dest="command", required=True, metavar="COMMAND")

    def command(name: str, summary: str, epilog: str | None = None) -> argparse.ArgumentParser:
        return commands.add_parser(
            name,
            help=summary,
            description=summary,
            epilog=epilog,
            formatter_class=argparse.RawDescriptionHelpFormatter,
            allow_abbrev=False,
        )

    _init(
        command("init", "write a small configuration with example tables, for a site of your own")
    )
    _build(command("build", "download the counts and build the site"))
    _serve(command("serve", "show the built site on 127.0.0.1"))
    _table(command("read", "show a table as it is understood; writes CSV"))
    _summary(command("summary", "give each region's trend, level and season; writes CSV"))
    _nowcast(command("nowcast", "say what the newest counts will become; writes CSV"))
    _estimate(command("estimate", "estimate R from a table; writes CSV", methods))
    _forecast(command("forecast", "forecast weekly cases; writes CSV", models))
    _backtest(command("backtest", "score the forecasts on a table's past; writes CSV", models))
    _report(command("report", "write one HTML page on a table, to print or mail"))
    return top


def _init(command: argparse.ArgumentParser) -> None:
    words = "default: the current folder; nothing in it is overwritten"
    command.add_argument("folder", type=Path, nargs="?", default=Path(), metavar="DIR", help=words)


def _build(command: argparse.ArgumentParser) -> None:
    add = command.add_argument
    _output(command)
    add("--config", type=Path, metavar="FILE", help="default: rt-monitor.toml, if there is one")
    add("--as-of", type=day, metavar="DATE", help="use only the data up to this day")
    add("--base-url", metavar="URL", help="the site's public address, for feeds and link previews")
    add("--data", type=Path, metavar="DIR", help="the download cache")
    add(
        "--archive",
        type=Path,
        metavar="DIR",
        help="add the headlines and forecasts to this archive",
    )
    add("--strict", action="store_true", help="never fall back to the example")
    add(
        "--accept-shrunk",
        action="append",
        default=[],
        metavar="SOURCE",
        help="take this source's file at once, although it was refused",
    )
    origin = command.add_mutually_exclusive_group().add_argument
    origin("--offline", action="store_true", help="use only what --data holds")
    origin("--mirror", metavar="URL", help="fetch every file by its name from this address")
    origin("--example", action="store_true", help="use the embedded simulated data")
    add("--cases", type=Path, metavar="FILE", help="your own table in place of the public sources")
    _disease(command)
    add_table_flags(command, as_of=False)


def _serve(command: argparse.ArgumentParser) -> None:
    _output(command)
    command.add_argument("--port", type=int, default=8000, metavar="N", help="default: 8000")


def _summary(command: argparse.ArgumentParser) -> None:
    _plot(command)
    _table(command)


def _nowcast(command: argparse.ArgumentParser) -> None:
    _plot(command)
    _table(command)


def _estimate(command: argparse.ArgumentParser) -> None:
    add = command.add_argument
    add("--method", default=DEFAULT_METHOD, metavar="NAME", help=f"default: {DEFAULT_METHOD}")
    add("--window", type=int, metavar="N", help="days, for a method that has a window")
    add("--backdate", type=int, metavar="DAYS", help="default: the delay plus the window's lag")
    add("--min-cases", type=float, metavar="N", help="fewer cases than this give no estimate")
    add("--details", action="store_true", help="add P(R > 1), growth rate and doubling time")
    _plot(command)
    _table(command)


def _model(command: argparse.ArgumentParser) -> None:
    add = command.add_argument
    add("--weeks", type=int, default=MAX_WEEKS, metavar="N", help=f"default and most: {MAX_WEEKS}")
    add("--model", default=DEFAULT_MODEL, metavar="NAME", help=f"default: {DEFAULT_MODEL}")


def _backtest(command: argparse.ArgumentParser) -> None:
    add = command.add_argument
    first = "the first day to forecast from; default: a year before the last"
    add("--from", dest="from_", type=day, metavar="DATE", help=first)
    add("--to", type=day, metavar="DATE", help="the last; default: the last that can be scored")
    _model(command)
    _plot(command, since=False)
    _table(command)


def _forecast(command: argparse.ArgumentParser) -> None:
    _model(command)
    _plot(command)
    add = command.add_argument_group("a submission to a forecast hub").add_argument
    add("--reference-date", type=day, metavar="DATE", help="the day on which horizon 0 ends")
    add("--target", metavar="NAME", help='the hub\'s name for it, such as "wk inc flu hosp"')
    _table(command)


def _report(command: argparse.ArgumentParser) -> None:
    add = command.add_argument
    add("--output", type=Path, default="report.html", metavar="FILE", help="default: %(default)s")
    _language(command, "the report's")
    _since(command)
    add("--title", metavar="TEXT", help="the heading; default: the disease or the file's name")
    add(
        "--measure",
        action="append",
        type=_measure,
        metavar="DATE=LABEL",
        help="mark it in the plots; may be repeated",
    )
    _table(command)


def _output(command: argparse.ArgumentParser) -> None:
    command.add_argument(
        "--output", type=Path, default=Path("output"), metavar="DIR", help="default: output"
    )


def _plot(command: argparse.ArgumentParser, since: bool = True) -> None:
    command.add_argument("--plot", type=Path, metavar="FILE", help="also draw it, as .png or .svg")
    _language(command, "the plot's")
    if since:
        _since(command)


def _since(command: argparse.ArgumentParser) -> None:
    words = "the first day to draw; default: that of the current season"
    command.add_argument("--since", type=day, metavar="DATE", help=words)


def _language(command: argparse.ArgumentParser, whose: str) -> None:
    words = f"{whose}, such as de; default: %(default)s"
    command.add_argument("--language", default="en", metavar="CODE", help=words)


def _disease(command: argparse.ArgumentParser) -> None:
    add = command.add_argument_group("the disease").add_argument
    known = ", ".join(disease_keys())
    add("--disease", metavar="NAME", help=f"{known}; default: the values of {default_disease()}")
    add("--serial-interval", type=_pair, metavar="MEAN,SD", help="your own, in days")
    add("--profile", type=_weights, metavar="W1,W2,...", help="or the weights of day 1, 2, ...")
    add("--dated-by", choices=get_args(DatedBy), help="what the dates are of; default: report")
    add("--holidays", metavar="CODE", help="the calendar of a country or state, such as DE-BY")


def _table(command: argparse.ArgumentParser) -> None:
    command.add_argument("file", type=Path, metavar="FILE", help=FILE_HELP)
    _disease(command)
    add_table_flags(command)


def _listing(title: str, summaries: Mapping[str, str]) -> str:
    return "\n".join([f"{title}:", *(f"  {name:19}{text}" for name, text in summaries.items())])


def _measure(text: str) -> tuple[date, str]:
    first, _, label = text.partition("=")
    if not label.strip():
        raise argparse.ArgumentTypeError(
            f'{text!r} is not DATE=LABEL such as "2025-01-07=Schools reopen"'
        )
    return day(first), label.strip()


def _pair(text: str) -> tuple[float, float]:
    try:
        mean, sd = map(float, text.split(","))
    except ValueError:
        raise argparse.ArgumentTypeError(f"{text!r} is not MEAN,SD such as 4.46,2.63") from None
    return mean, sd


def _weights(text: str) -> list[float]:
    try:
        return [float(weight) for weight in text.split(",")]
    except ValueError:
        raise argparse.ArgumentTypeError(f"{text!r} is no list such as 0.2,0.5,0.3") from None
