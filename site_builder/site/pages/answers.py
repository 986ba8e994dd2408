"""What is said of a disease in a place: the same on its page, badge, chart, preview and feed."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from typing import Literal

from site_builder.analysis import words
from site_builder.analysis.headline import SILENT_DAYS, ZERO_DAYS, Headline
from site_builder.analysis.history import Change
from site_builder.analysis.signals import SignalSummary
from site_builder.analysis.summaries import DiseaseSummary
from site_builder.config.language import Language
from site_builder.model.level import Level, SeasonSoFar
from site_builder.model.place import Place
from site_builder.model.series import DAY, WEEKLY, Adjustment
from site_builder.model.text import N_

# A country without data of its own speaks of its parts, if they are no more than these.
MOST_PARTS = 4
# A holiday or a missing value weighs on the trend for about so long.
RECENT_DAYS = 3 * WEEKLY
# Two weeks with fewer cases than this between them differ by chance.
LEAST_COMPARED = 30

Caveat = Literal["not-current", "stale", "disagree", "holiday", "held-back"]
CAVEATS: dict[Caveat, str] = {
    "not-current": N_("not current"),
    "stale": N_("source not refreshed"),
    "disagree": N_("signals disagree"),
    "holiday": N_("holidays"),
    "held-back": N_("odd value left out"),
}
Cause = Literal["never", "stopped", "zeros", "ended", "overdue", "closed"]
_SILENCES: dict[Cause, str] = {
    "never": N_("No case has ever been reported to %(source)s."),
    "stopped": N_("Reporting to %(source)s has stopped. The last case was reported on %(date)s."),
    "zeros": N_(
        "Reporting to %(source)s seems to have stopped. "
        "Only zeros have been reported since %(date)s."
    ),
    "ended": N_("The data from %(source)s for this place end on %(date)s."),
    "overdue": N_(
        "Our source, %(source)s, is overdue: its data end on %(date)s. "
        "The place itself may well be reporting."
    ),
    "closed": N_("Our source, %(source)s, has closed. Its data for this place end on %(date)s."),
}


@dataclass(frozen=True)
class Answer:
    """Level and trend in the place whose data they are. `day` ends the newest week behind them."""

    disease: str
    place: Place
    slug: str
    headline: Headline
    level: Level | None
    day: date
    caveats: tuple[Caveat, ...]
    credits: tuple[str, ...]
    changes: Sequence[Change] = ()

    def state(self, language: Language) -> str:
        trend = words.verdict_label(self.headline.verdict, self.place.kind, language)
        return f"{words.level_label(self.level, language)} · {trend}" if self.level else trend

    def warnings(self, language: Language) -> list[str]:
        return [language.gettext(CAVEATS[each]) for each in self.caveats]

    def dated(self, language: Language) -> str:
        return ", ".join([language.date(self.day, "medium"), *self.warnings(language)])

    def text(self, language: Language) -> str:
        """The state never travels without its date and its warnings."""
        return f"{self.state(language)} ({self.dated(language)})"


@dataclass(frozen=True)
class Silence:
    """Why a place that had data has none now."""

    cause: Cause
    source: str
    since: date | None

    def text(self, language: Language) -> str:
        if self.since is None:
            return language.gettext("No recent data")
        message = language.gettext("No data since %(date)s")
        if self.cause == "overdue":
            message = language.gettext("Source overdue since %(date)s")
        return message % {"date": language.date(self.since, "medium")}

    def sentence(self, language: Language) -> str:
        day = language.date(self.since) if self.since else ""
        return language.gettext(_SILENCES[self.cause]) % {"source": self.source, "date": day}


@dataclass(frozen=True)
class Standing:
    """A place's `own` answer, or those that it has `borrowed` from its parts or from around it.

    With more parts than can be named, the answers are `in_parts`.
    """

    disease: str
    own: Answer | None = None
    silence: Silence | None = None
    borrowed: tuple[Answer, ...] = ()
    in_parts: bool = False

    @property
    def answers(self) -> tuple[Answer, ...]:
        return (self.own,) if self.own else self.borrowed

    def texts(self, language: Language) -> list[str]:
        """A line for each answer, or one that says why there is none."""
        if self.own:
            return [self.own.text(language)]
        if self.borrowed:
            return [f"{language.pick(a.place.names)}: {a.text(language)}" for a in self.borrowed]
        if self.in_parts:
            return [language.gettext("Reported for each part of the country")]
        return [self.silence.text(language) if self.silence else language.gettext("No data")]


def answer_of(summary: DiseaseSummary) -> Answer | None:
    """None if the place's data have ended."""
    headline = summary.headline
    day = headline.week_end or headline.last_report
    if not summary.lead.is_living or day is None:
        return None
    used = list(summary.weights)
    return Answer(
        summary.disease,
        summary.place,
        summary.slug,
        headline,
        summary.level,
        day,
        tuple(_caveats(summary, used)),
        summary.credits,
        summary.changes,
    )


def _caveats(summary: DiseaseSummary, used: Sequence[SignalSummary]) -> Iterator[Caveat]:
    if not summary.lead.is_current:
        yield "not-current"
    elif summary.lead.source.state == "stale":
        yield "stale"
    if summary.contrary_signals:
        yield "disagree"
    if any(map(holidays_in, used)):
        yield "holiday"
    if any(_holds_back(each) or outliers_in(each) or each.unconfirmed_backlogs for each in used):
        yield "held-back"


def holidays_in(signal: SignalSummary) -> list[Adjustment]:
    """The newest reports that were lifted for a holiday."""
    return [each for each in _recent_adjustments(signal) if each.kind == "holiday"]


def outliers_in(signal: SignalSummary) -> list[Adjustment]:
    return [each for each in _recent_adjustments(signal) if each.kind == "outlier"]


def _holds_back(signal: SignalSummary) -> bool:
    series = signal.newest.series
    return any(each.day > series.end - RECENT_DAYS * DAY for each in series.held_back)


def _recent_adjustments(signal: SignalSummary) -> list[Adjustment]:
    since = signal.newest.known.end - RECENT_DAYS * DAY
    return [each for each in signal.newest.r_series.adjustments if each.day > since]


def silence_of(summary: DiseaseSummary) -> Silence | None:
    """A place that fell silent long before its source did has stopped of its own accord."""
    if summary.lead.is_living:
        return None
    # A closed archive is not to blame if the place sends nothing to the source that continues it.
    living = (each for each in summary.lead.sources.values() if each.live)
    source = summary.lead.source if summary.lead.source.live else next(living, summary.lead.source)
    headline = summary.lead.headline
    last_case, last_report = headline.last_case, headline.last_report
    if last_case is None or last_report is None:
        return Silence("never", source.name, None)
    is_country = summary.place.kind == "country"
    only_zeros = is_country and (last_report - last_case).days > ZERO_DAYS
    to_the_end = source.last_date and (source.last_date - last_report).days <= SILENT_DAYS
    if to_the_end and not only_zeros and source.state != "own":
        if source.overdue:
            return Silence("overdue", source.name, last_report)
        if not source.live:
            return Silence("closed", source.name, last_report)
    if is_country:
        return Silence("zeros" if only_zeros else "stopped", source.name, last_case)
    # A state or district does not stop on its own: its publisher's file ends.
    return Silence("ended", source.name, last_report)


def standing_of(
    disease: str,
    summary: DiseaseSummary | None,
    own: Answer | None,
    parts: Sequence[Answer],
    around: Sequence[Answer],
) -> Standing:
    """`around` are the answers of the places that it lies in, the smallest first."""
    if own:
        return Standing(disease, own)
    silence = silence_of(summary) if summary else None
    if around or len(parts) <= MOST_PARTS:
        return Standing(disease, None, silence, tuple(around[:1] or parts))
    return Standing(disease, None, silence, in_parts=True)


def change_on_last_year(season: SeasonSoFar, signal: SignalSummary) -> float | None:
    """The newest week over the same week a year before, if there is enough of them to compare."""
    before = season.value_year_before
    if not before or not (signal.signal.is_rate or season.value + before >= LEAST_COMPARED):
        return None
    return season.value / before
