"""What the commands say beside their results: what was assumed, and what could mislead."""

import logging
import re
from collections.abc import Sequence

import numpy as np

from site_builder.analysis.own_table.assumptions import Assumptions
from site_builder.ingest.tables import TableFacts
from site_builder.ingest.tables.faults import listed
from site_builder.methods.rt.registry import METHODS
from site_builder.methods.rt.run import MethodChoices, RSeries
from site_builder.model.results import unconfirmed_backlogs
from site_builder.model.series import DAY, Adjustment, Series

log = logging.getLogger(__name__)

# What a date column's name says of its dates, in English, German and the Romance languages.
DATING_WORDS = {
    "onset": re.compile("onset|sympt|erkrankung|sintoma|síntoma|sintomi", re.IGNORECASE),
    "infection": re.compile("infection|infected|infektion|ansteckung", re.IGNORECASE),
}


def of_newest_reports(series: Series, adjustments: Sequence[Adjustment]) -> None:
    for each in unconfirmed_backlogs(adjustments, series.end):
        log.warning(
            "%r: the %s cases of %s are set aside as a backlog. If they begin an outbreak, "
            "the result will show it only with the next reports.",
            series.region,
            f"{each.reported:,.0f}",
            each.day,
        )


def of_sinking_end(curves: Sequence[RSeries], method: str) -> None:
    sinking = [np.flatnonzero(curve.extras.get("unfinished", 0) == 1) for curve in curves]
    starts = [
        curve.start + int(days[0]) * DAY
        for curve, days in zip(curves, sinking, strict=True)
        if len(days)
    ]
    if starts:
        log.warning(
            "%s is too low from %s%s on, and sinks to 0 at the end: those cases have not yet had "
            "time to infect others. For the newest days use trend or cori.",
            method,
            "as early as " * (len(set(starts)) > 1),
            min(starts),
        )


def of_assumptions(assumed: Assumptions, method: str, choices: MethodChoices) -> None:
    used = METHODS[method].uses_generation_interval
    parts = [_interval(assumed)] if used else []
    if choices.backdate is None:
        lag = METHODS[method].lag(choices.window or METHODS[method].window or 1)
        parts.append(_dating(assumed, lag, named_before=used and not assumed.own_interval))
    if parts:
        chosen = assumed.named or assumed.own_interval
        hint = "" if chosen else "; --disease chooses another disease"
        log.info("assumed %s%s.", " and ".join(parts), hint)
    if not used and (assumed.named or assumed.own_interval):
        log.warning("%s has a fixed formula, and does not use the serial interval.", method)
    if used and assumed.may_be_shifted:
        log.info("--profile begins with day 1; of EpiEstim's si_distr, leave out the first 0.")


def _interval(assumed: Assumptions) -> str:
    interval = "serial interval of {:.1f} days (sd {:.1f})".format(*assumed.interval)
    named = f"for {assumed.disease.names['en']} a"
    return f"{'your' if assumed.own_interval else named} {interval}"


def _dating(assumed: Assumptions, lag: int, named_before: bool) -> str:
    origin = "" if named_before else f" (as for {assumed.disease.names['en']})"
    steps = [f"{_days(assumed.delay)} to infection{origin}"] if assumed.delay else []
    steps += [f"{_days(lag)} for the method's window"] if lag else []
    moved = f"; R is dated back by {' and '.join(steps)}" if steps else ""
    return f"dates of {assumed.dated_by}{moved}"


def _days(amount: int) -> str:
    return "1 day" if amount == 1 else f"{amount} days"


def of_dating(facts: TableFacts, assumed: Assumptions) -> None:
    if seeming := seeming_dating(facts, assumed):
        columns = listed(facts.date_columns)
        log.warning("if %s holds dates of %s, add --dated-by %s.", columns, seeming, seeming)


def of_short_end(facts: TableFacts, assumed: Assumptions) -> None:
    if end_may_be_short(facts, assumed):
        log.warning(
            "by date of %s the newest counts are usually still short, which feigns a fall; "
            "--incomplete N leaves out the last N%s.",
            seeming_dating(facts, assumed) or assumed.dated_by,
            ", or --published-column with the dates of report has them nowcast"
            * (facts.layout == "line-list"),
        )


def seeming_dating(facts: TableFacts, assumed: Assumptions) -> str | None:
    """What the name of the date column suggests, unless the user has said."""
    header = "" if assumed.stated_dating else " ".join(facts.date_columns)
    return next((dating for dating, words in DATING_WORDS.items() if words.search(header)), None)


def end_may_be_short(facts: TableFacts, assumed: Assumptions) -> bool:
    by_event = assumed.dated_by != "report" or seeming_dating(facts, assumed) is not None
    return by_event and not (facts.incomplete or facts.published_column)
