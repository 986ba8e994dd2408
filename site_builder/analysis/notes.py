"""What the commands say beside a result: what was assumed, what is missing, what could mislead."""

import math
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from datetime import date

import numpy as np

from site_builder.analysis import hub
from site_builder.analysis.assumptions import Assumptions, Request, Step
from site_builder.analysis.headline import SILENT_DAYS
from site_builder.analysis.pipeline import Result
from site_builder.ingest.tables import TableFacts
from site_builder.ingest.tables.faults import listed
from site_builder.methods.forecast.registry import ITWW, LEARNED
from site_builder.methods.rt.registry import METHODS
from site_builder.methods.screening import reporting_ahead
from site_builder.methods.screening.holidays import ends_in_new_year_dip
from site_builder.methods.screening.plausibility import held_back_note
from site_builder.methods.screening.positivity import follows_tests
from site_builder.model.day_arrays import last_true
from site_builder.model.errors import Note
from site_builder.model.results import Forecast, Reason, unconfirmed_backlogs
from site_builder.model.series import DAILY, DAY, WEEK, Series, SeriesKey

# What a date column's name says of its dates, in English, German and the Romance languages.
DATING_WORDS = {
    "onset": re.compile("onset|sympt|erkrankung|sintoma|síntoma|sintomi", re.IGNORECASE),
    "infection": re.compile("infection|infected|infektion|ansteckung", re.IGNORECASE),
}
# An estimate that stops this long before the counts do needs a word.
EARLY_END_DAYS = 14
# A holiday or an odd value weighs on the newest estimate for about so many days.
RECENT_DAYS = 2 * WEEK
NEEDS_DAILY = "; it needs daily counts, and trend does not"
REASONS = {
    Reason.TOO_FEW_CASES: "too few cases",
    Reason.TOO_SHORT: "the series is too short",
    Reason.NO_REPORT: "too many days without a report",
    Reason.NEEDS_DAILY: "it needs daily counts, and these are weekly; trend takes weekly ones",
    Reason.NEEDS_REGIONS: "it needs the counts of more regions",
    Reason.NEEDS_COUNTS: "the method needs counts, and these are rates; trend takes rates",
    Reason.RATE_TOO_SMALL: "the values are too small to tell a change from rounding and chance",
    Reason.NO_IMPORTED: "the method cannot allow for imported cases; trend and cori can",
    Reason.FEW_RELEASES: "too few earlier releases show how the counts are revised",
    Reason.BROKEN: "its values are out of line with its other signals and its neighbours",
    Reason.FAILED: "the computation failed",
}
LEFT_OUT = {
    "stopped": "it ends over four weeks before the region's other signals",
    "repeats": "it repeats the numbers of another signal",
    "broken": "its values are out of line with the region's other signals and its neighbours",
}

Names = Mapping[SeriesKey, str]


def on_result(
    result: Result, facts: TableFacts, assumptions: Mapping[str, Assumptions], request: Request
) -> Iterator[Note]:
    names, first = _names([*result.reported, *result.r]), next(iter(assumptions.values()))
    yield from (
        Note(held_back_note(s, names[k])) for k, s in result.reported.items() if s.held_back
    )
    if not request.steps:
        hint = "; `cases` is the count as reported"
        yield from _lacking(names, result.nowcasts, "no nowcast", hint)
        return
    if Step.ESTIMATE in request.steps and request.backdate is None:
        yield from _on_dating(facts, first)
    yield from _on_short_end(facts, first)
    yield from _on_newest_reports(result, names)
    yield from _on_stopped(result, names)
    if Step.ESTIMATE in request.steps:
        for assumed in assumptions.values():
            yield from _on_assumptions(assumed, request)
        yield from _on_missing_r(result, names, request.series_method)
        yield from _on_sinking_end(result, request.method)
    if Step.FORECAST in request.steps:
        yield from _on_forecasts(result, names, assumptions, request)
    yield from _on_left_out(result, names)
    yield from on_screening(result, request)


def seeming_dating(facts: TableFacts, assumed: Assumptions) -> str | None:
    """What the name of the date column suggests, unless the user has said."""
    header = "" if assumed.stated_dating else " ".join(facts.date_columns)
    return next((dating for dating, words in DATING_WORDS.items() if words.search(header)), None)


def end_may_be_short(facts: TableFacts, assumed: Assumptions) -> bool:
    by_event = assumed.dated_by != "report" or seeming_dating(facts, assumed) is not None
    return by_event and not (facts.incomplete or facts.published_column)


def ends_in_dip(result: Result) -> bool:
    """Round New Year, and without a calendar that would allow for it."""
    screened = [one for one in result.known.values() if one.screening and len(one.counts)]
    return bool(screened) and ends_in_new_year_dip(screened)


def _names(keys: list[SeriesKey]) -> Names:
    """The region, and whatever else tells a series from the table's others."""
    parts = [n for n in ("disease", "signal", "group") if len({getattr(k, n) for k in keys}) > 1]
    return {
        key: ", ".join(filter(None, [key.place, *(getattr(key, name) for name in parts)]))
        for key in keys
    }


def _by_text(texts: Iterable[tuple[str, str]]) -> dict[str, list[str]]:
    """From pairs of a name and a text, the names that each text is about."""
    names = defaultdict(list)
    for name, text in texts:
        names[text].append(name)
    return names


def _not_estimated(texts: Iterable[tuple[str, str]]) -> Iterator[Note]:
    for text, names in _by_text(texts).items():
        yield Note(f"{', '.join(map(repr, names))}: {text}", "not-estimated")


def _lacking(
    names: Names, found: Mapping[SeriesKey, object], what: str, hint: str = ""
) -> Iterator[Note]:
    return _not_estimated(
        (names[key], f"{what}: {REASONS[why]}{hint}")
        for key, why in found.items()
        if isinstance(why, Reason) and key in names
    )


def _on_dating(facts: TableFacts, assumed: Assumptions) -> Iterator[Note]:
    if seeming := seeming_dating(facts, assumed):
        columns = listed(facts.date_columns)
        yield Note(f"if {columns} holds dates of {seeming}, add --dated-by {seeming}.")


def _on_short_end(facts: TableFacts, assumed: Assumptions) -> Iterator[Note]:
    if end_may_be_short(facts, assumed):
        dating = seeming_dating(facts, assumed) or assumed.dated_by
        other = ", or --published-column with the dates of report has them nowcast"
        yield Note(
            f"by date of {dating} the newest counts are usually still short, which feigns a fall; "
            f"--incomplete N leaves out the last N{other * (facts.layout == 'line-list')}."
        )


def _on_newest_reports(result: Result, names: Names) -> Iterator[Note]:
    """What became of them, in one line for each way."""
    ways = ((names[key], way) for key in result.reported if (way := _treatment(result, key)))
    for way, own in _by_text(ways).items():
        yield Note(f"{way}." if len(own) == len(result.reported) else f"{listed(own)}: {way}.")


def _on_stopped(result: Result, names: Names) -> Iterator[Note]:
    """Their last R and their forecast are not of the present."""
    ends = {key: one.last_report for key, one in result.reported.items() if one.last_report}
    newest = max(ends.values(), default=date.min)
    if early := {key: end for key, end in ends.items() if (newest - end).days > SILENT_DAYS}:
        when = f"on {max(early.values())}, " * (len(set(early.values())) == 1)
        yield Note(
            f"{listed([names[key] for key in early])}: the reports end {when}over four weeks "
            "before the table does, so nothing is known of the present."
        )


def _treatment(result: Result, key: SeriesKey) -> str | None:
    reported, known = result.reported[key], result.known[key]
    if result.nowcast_of(key):
        return "the newest counts are nowcast from the revisions, with their uncertainty"
    lacking = "too few releases for a nowcast, so " if reported.revisions is not None else ""
    dropped = math.ceil((len(reported.counts) - len(known.counts)) / reported.cadence)
    if dropped == 1 and reported.ends_unfinished:
        return f"{lacking}the last report is left out: it runs to {reported.end}, and is unfinished"
    if dropped:
        unit = "day" if reported.cadence == DAILY else "week"
        which = f"the last {unit} is" if dropped == 1 else f"the last {dropped} {unit}s are"
        return f"{lacking}{which} left out as incomplete"
    taken = "the newest counts are taken as they are; --incomplete N leaves out the last N"
    return lacking + taken if lacking else None


def _on_assumptions(assumed: Assumptions, request: Request) -> Iterator[Note]:
    method, chosen = METHODS[request.series_method], assumed.named or assumed.own_interval
    used, name = method.uses_generation_interval, assumed.disease.names["en"]
    interval = "serial interval of {:.1f} days (sd {:.1f})".format(*assumed.interval)
    parts = [f"{'your' if assumed.own_interval else f'for {name} a'} {interval}"] if used else []
    if request.backdate is None:
        origin = "" if used and not assumed.own_interval else f" (as for {name})"
        lag = method.lag(request.window or method.window or 1)
        steps = [f"{_days(assumed.delay)} to infection{origin}"] if assumed.delay else []
        steps += [f"{_days(lag)} for the method's window"] if lag else []
        moved = f"; R is dated back by {' and '.join(steps)}" if steps else ""
        parts.append(f"dates of {assumed.dated_by}{moved}")
    if parts:
        hint = "" if chosen else "; --disease chooses another disease"
        yield Note(f"assumed {' and '.join(parts)}{hint}.", "info")
    if not used and chosen:
        yield Note(f"{request.method} has a fixed formula, and does not use the serial interval.")
    if used and assumed.may_be_shifted:
        text = "--profile begins with day 1; of EpiEstim's si_distr, leave out the first 0."
        yield Note(text, "info")


def _days(amount: int) -> str:
    return "1 day" if amount == 1 else f"{amount} days"


def _on_missing_r(result: Result, names: Names, method: str) -> Iterator[Note]:
    lacking, ending, daily = [], defaultdict(list), METHODS[method].needs_daily

    def text(when: str, reason: Reason) -> str:
        hint = NEEDS_DAILY if daily and reason == Reason.NO_REPORT else ""
        return f"not estimated by {method}{when}: {REASONS[reason]}{hint}"

    for key, curve in result.r.items():
        last = last_true(~np.isnan(curve.r))
        after = curve.reasons[0 if last is None else last + 1 :]
        if last is None:
            lacking.append((names[key], text("", curve.main_reason)))
        elif daily and np.sum(after == Reason.NO_REPORT) > EARLY_END_DAYS:
            lacking.append(
                (names[key], text(f" after {curve.start + last * DAY}", Reason.NO_REPORT))
            )
        elif len(after) > EARLY_END_DAYS and after[-1]:
            ending[Reason(int(after[-1]))].append((names[key], curve.start + last * DAY))
    yield from _not_estimated(lacking)
    for reason, ends in ending.items():
        regions, days = zip(*ends, strict=True)
        when = f"on {days[0]}, " if len(set(days)) == 1 else ""
        yield Note(
            f"{listed(regions)}: R ends {when}well before the table does: {REASONS[reason]}."
        )


def _on_sinking_end(result: Result, method: str) -> Iterator[Note]:
    starts = {
        curve.start + int(days[0]) * DAY
        for curve in result.r.values()
        if len(days := np.flatnonzero(curve.extras.get("unfinished", 0) == 1))
    }
    if starts:
        yield Note(
            f"{method} is too low from {'as early as ' * (len(starts) > 1)}{min(starts)} on, and "
            "sinks to 0 at the end: those cases have not yet had time to infect others. For the "
            "newest days use trend or cori."
        )


def _on_forecasts(
    result: Result, names: Names, assumptions: Mapping[str, Assumptions], request: Request
) -> Iterator[Note]:
    made = {key: each for key, each in result.forecasts.items() if isinstance(each, Forecast)}
    for disease, assumed in assumptions.items():
        if not (models := sorted({e.model for key, e in made.items() if key.disease == disease})):
            continue
        named = f" for {assumed.disease.names['en']}"
        advice = named if assumed.named else "; --disease tells it the disease"
        advice *= LEARNED in models or ITWW in models
        yield Note(f"forecast with the model {' and the model '.join(models)}{advice}.", "info")
        reads_interval = ITWW in models or (LEARNED in models and assumed.named)
        if assumed.own_interval and not reads_interval:
            yield Note("the serial interval does not change this forecast; the model itww uses it.")
    yield from _lacking(names, result.forecasts, "no forecast")
    if request.reference_date:
        known, own = list(result.known.values()), [made[k] for k in result.known if k in made]
        yield from hub.notes_on_round(known, own, request.reference_date, request.weeks)


def on_screening(result: Result, request: Request) -> Iterator[Note]:
    names = _names(list(result.reported))
    known = {key: one for key, one in result.known.items() if one.screening and len(one.counts)}
    if not known:
        if any(one.holidays or one.tests is not None for one in result.known.values()):
            text = "takes the counts as reported; trend allows for holidays and tests"
            yield Note(f"{request.method} {text}.")
        return
    weeks = request.weeks_needed if Step.FORECAST in request.steps else 0
    texts = ((names[key], text) for key, one in known.items() for text in _corrections(one, weeks))
    for text, own in _by_text(texts).items():
        yield Note(f"{text}." if len(own) == len(known) else f"{listed(own)}: {text}.")
    if ends_in_dip(result):
        yield Note(
            "the table ends in a dip round New Year, when fewer cases are reported, and that may "
            "feign a fall; --holidays CODE, such as DE or US, allows for it."
        )
    yield from _on_backlogs(result, names)


def _corrections(known: Series, weeks_forecast: int) -> Iterator[str]:
    """In words that places can share, so that a table of many gets few notes."""
    recent = known.since(known.end - (RECENT_DAYS - 1) * DAY).adjustments
    if holidays := [each for each in recent if each.kind == "holiday"]:
        yield (
            f"the reports up to {holidays[-1].day} include holidays ({known.holidays}), so they "
            "are raised by the usual dip and trusted less"
        )
    if (reporting_ahead(known, weeks_forecast)[0] < 0.97).any():
        yield f"holidays ({known.holidays}) will lower the reports in some weeks of the forecast"
    for each in recent:
        if each.kind == "outlier":
            newest = np.isnan(known.since(each.day).counts).all()
            until = ", until the next report bears it out" if newest else ""
            yield f"the value of {each.day} is far from those beside it, and is set aside{until}"
    if known.tests is not None and not follows_tests(known):
        yield "the tests are not used: that takes counts, with more tests than positives in most"


def _on_left_out(result: Result, names: Names) -> Iterator[Note]:
    joint = (each.joint for each in result.strata if each.joint)
    texts = ((names[key], LEFT_OUT[why]) for each in joint for key, why in each.left_out.items())
    for text, own in _by_text(texts).items():
        yield Note(f"{listed(own)}: left out of the region's R, since {text}.")


def _on_backlogs(result: Result, names: Names) -> Iterator[Note]:
    for key, known in result.known.items():
        for each in unconfirmed_backlogs(known.adjustments, known.end):
            yield Note(
                f"{names[key]!r}: the {each.reported:,.0f} cases of {each.day} are set aside as a "
                "backlog. If they begin an outbreak, the result will show it only with the next "
                "reports."
            )
