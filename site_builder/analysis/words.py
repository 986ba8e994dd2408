"""Results in words, for pages, plots, feeds and the report alike."""

import math
from collections.abc import Iterable
from typing import NamedTuple

from site_builder.analysis.headline import ZERO_DAYS, Headline, TrendCategory
from site_builder.analysis.signals import SignalSummary
from site_builder.config.language import Language
from site_builder.model.level import Level, Season
from site_builder.model.place import Place
from site_builder.model.results import Reason
from site_builder.model.series import Signal, SignalKind
from site_builder.model.text import N_


class SignalWords(NamedTuple):
    name: str
    per_day: str
    per_week: str


WORDS: dict[SignalKind, SignalWords] = {
    "cases": SignalWords(N_("Reported cases"), N_("Cases per day"), N_("Cases per week")),
    "admissions": SignalWords(
        N_("Hospital admissions"), N_("Admissions per day"), N_("Admissions per week")
    ),
    "detections": SignalWords(
        N_("Laboratory detections"), N_("Detections per day"), N_("Detections per week")
    ),
    "emergency-visits": SignalWords(
        N_("Emergency visits"), N_("Emergency visits per day"), N_("Emergency visits per week")
    ),
    "consultations": SignalWords(
        N_("Doctor’s visits"), N_("Doctor’s visits per day"), N_("Doctor’s visits per week")
    ),
    "wastewater": SignalWords(N_("Wastewater"), N_("Viral load"), N_("Viral load")),
    "deaths": SignalWords(N_("Deaths"), N_("Deaths per day"), N_("Deaths per week")),
}


def signal_name(signal: Signal, language: Language) -> str:
    return language.gettext(WORDS[signal.kind].name)


def quantity(signal: Signal, language: Language, weekly: bool = True) -> str:
    """What the values are, as an axis or a column names them."""
    if signal.is_rate:
        unit = language.pick(signal.unit) or language.gettext("rate")
        return f"{signal_name(signal, language)} ({unit})"
    words = WORDS[signal.kind]
    return language.gettext(words.per_week if weekly else words.per_day)


def credit_line(credit: str, language: Language, sources: int = 1) -> str:
    """A figure's source line."""
    line = language.ngettext("Source: %(names)s", "Sources: %(names)s", sources)
    return credit and line % {"names": explained_credit(credit, language)}


def explained_credit(credit: str, language: Language) -> str:
    """Few readers know what a licence's "NC" means, so this says so."""
    terms = language.gettext("non-commercial use only")
    return f"{credit}, {terms}" if "-NC" in credit else credit


NO_NUMBER = "–"
# No model can vouch for 0% or 100%.
SUREST = 0.99

VERDICTS = {
    TrendCategory.GROWING: N_("Growing"),
    TrendCategory.LIKELY_GROWING: N_("Likely growing"),
    TrendCategory.NO_CLEAR_CHANGE: N_("No clear change"),
    TrendCategory.LIKELY_DECLINING: N_("Likely declining"),
    TrendCategory.DECLINING: N_("Declining"),
    TrendCategory.TOO_FEW: N_("Too few cases"),
    TrendCategory.NOT_ESTIMATED: N_("Not estimated"),
    TrendCategory.STOPPED: N_("Stopped reporting"),
}
_TRENDS = {
    TrendCategory.GROWING: N_("Infections were growing on %(date)s: %(estimate)s."),
    TrendCategory.LIKELY_GROWING: N_("Infections were likely growing on %(date)s: %(estimate)s."),
    TrendCategory.NO_CLEAR_CHANGE: N_(
        "Infections showed no clear change on %(date)s: %(estimate)s."
    ),
    TrendCategory.LIKELY_DECLINING: N_(
        "Infections were likely declining on %(date)s: %(estimate)s."
    ),
    TrendCategory.DECLINING: N_("Infections were declining on %(date)s: %(estimate)s."),
    TrendCategory.TOO_FEW: N_(
        "There were too few cases here for a trend of its own on %(date)s. "
        "Borrowing from the other districts, %(estimate)s."
    ),
}
REASONS = {
    Reason.TOO_FEW_CASES: N_("there are too few cases"),
    Reason.TOO_SHORT: N_("the series of counts is too short"),
    Reason.NO_REPORT: N_("there are no recent reports"),
    Reason.NEEDS_DAILY: N_("the method needs daily counts"),
    Reason.NEEDS_REGIONS: N_("the method needs more regions"),
    Reason.NEEDS_COUNTS: N_("the method needs counts, and these are rates"),
    Reason.RATE_TOO_SMALL: N_("the values are too small to tell a change from rounding and chance"),
    Reason.NO_IMPORTED: N_("the method cannot allow for imported cases"),
    Reason.FEW_RELEASES: N_("too little is known of how the counts are revised"),
    Reason.BROKEN: N_("the reports are out of line with other signals and with the neighbours"),
    Reason.FAILED: N_("the computation failed"),
}
# The registry's summaries are for the command line; these are for visitors.
METHOD_SUMMARIES = {
    "trend": N_("This site’s own: smoothed, for daily or weekly reports"),
    "fraser": N_("The daily ratio of Hotz et al., unsmoothed"),
    "cori": N_("Cori et al. over seven days, as in EpiEstim"),
    "cori-uncertain": N_("Cori et al. with an uncertain serial interval"),
    "bandt": N_("Bandt’s sum of seven daily rates"),
    "bandt-smooth": N_("Bandt’s rate, smoothed"),
    "systrom": N_("Systrom’s Bayesian filter"),
    "cislaghi": N_("Five-day means, five days apart"),
    "jrc": N_("One plus seven times the daily growth rate"),
    "rki-4": N_("Four days over the four days before"),
    "rki-7": N_("A week over the week that ended four days before"),
    "week-ratio": N_("A week over the week before"),
    "wallinga-lipsitch": N_("From the growth rate of the last seven days"),
    "wallinga-teunis": N_("Infections caused by each day’s cases, seen in hindsight"),
}
PROFILE_NAMES = {
    "site": N_("This site"),
    "austria": N_("Austria (AGES)"),
    "jrc": N_("JRC report"),
    "seir": N_("SEIR model"),
}
LEVELS = {
    Level.VERY_LOW: N_("Very low"),
    Level.LOW: N_("Low"),
    Level.MODERATE: N_("Moderate"),
    Level.HIGH: N_("High"),
    Level.VERY_HIGH: N_("Very high"),
}
NO_LEVEL = {
    "short-history": N_("too few complete earlier seasons to compare with"),
    "too-few-cases": N_("too few cases in earlier seasons to compare with"),
    "broken": N_("its reports are out of line with other signals and with the neighbours"),
    "changed-testing": N_("testing has changed too much to compare with earlier seasons"),
}
# What each model takes for granted.
ASSUMPTIONS = {
    "learned": N_(
        "The wave goes on as past waves did at this stage and time of year, "
        "here and in comparable regions."
    ),
    "mix": N_("Growth or decline goes on in full while it has been very steady, and else fades."),
    "trend": N_("The estimated trend goes on, and fades unless it has been very steady."),
    "growth": N_("The growth of the last weeks goes on, and fades unless it has been very steady."),
    "itww": N_("Each district keeps its present R."),
    "baseline": N_("The last week repeats."),
}
MODEL_NAMES = {
    "learned": N_("Learned from past waves"),
    "mix": N_("Mix of trend and growth"),
    "trend": N_("Trend run forward"),
    "growth": N_("Damped growth"),
    "itww": N_("ITWW district model"),
    "baseline": N_("No change (baseline)"),
}


def verdict_label(verdict: TrendCategory, kind: str, language: Language) -> str:
    # A state or district does not stop on its own: its publisher's file ends.
    if verdict == TrendCategory.STOPPED and kind != "country":
        return language.gettext("No recent data")
    return language.gettext(VERDICTS[verdict])


def level_label(level: Level | None, language: Language) -> str:
    return language.gettext(LEVELS[level]) if level else language.gettext("Level not known")


def signal_title(signal: SignalSummary, language: Language) -> str:
    return f"{signal_name(signal.signal, language)} ({signal.source.name})"


def credits_line(credits: Iterable[str], language: Language) -> str:
    """Those with terms come last, next to the words that explain the terms."""
    names = sorted(dict.fromkeys(credits), key=lambda name: "-NC" in name)
    return credit_line(" · ".join(names), language, len(names))


def season_name(season: Season) -> str:
    year = season.start.year
    return str(year) if season.start.month <= 3 else f"{year}/{(year + 1) % 100:02d}"


def printable(text: str) -> str:
    """XML has no way to write a control character."""
    return "".join(filter(str.isprintable, text))


def sentence(headline: Headline, place: Place, language: Language) -> str:
    """The trend, R with its interval, its date and how sure it is; or why there is none."""
    _ = language.gettext
    if reading := headline.estimate:
        estimate = _("R was %(r)s (95%% interval %(lower)s to %(upper)s)") % {
            name: language.number(getattr(reading, name), 2) for name in ("r", "lower", "upper")
        }
        date = language.date(reading.day)
        trend = _(_TRENDS[headline.verdict]) % {"date": date, "estimate": estimate}
        return (
            trend
            if reading.borrowed
            else f"{trend} {_sureness(reading.p_growing, headline.verdict, language)}"
        )
    if headline.verdict != TrendCategory.STOPPED and headline.last_report:
        return _("Not estimated: in the data up to %(date)s, %(reason)s.") % {
            "date": language.date(headline.last_report),
            "reason": _(REASONS[headline.reason]),
        }
    if headline.last_case is None or headline.last_report is None:
        return _("Not estimated: no case has ever been reported here.")
    if place.kind == "country":
        stopped = _("Not estimated: reporting has stopped. The last case was reported on %(date)s.")
        if (headline.last_report - headline.last_case).days > ZERO_DAYS:
            stopped = _(
                "Not estimated: reporting seems to have stopped. "
                "Only zeros have been reported since %(date)s."
            )
        return stopped % {"date": language.date(headline.last_case)}
    ended = _("Not estimated: the data end on %(date)s.")
    return ended % {"date": language.date(headline.last_report)}


def _sureness(p_growing: float, verdict: TrendCategory, language: Language) -> str:
    """Without it, a decline whose interval reaches above 1 would read as a contradiction."""
    _, declines = language.gettext, verdict.direction < 0
    share = 1 - p_growing if declines else p_growing
    chance = language.percent(min(share, SUREST))
    if share > SUREST:
        chance = _("above %(chance)s") % {"chance": chance}
    if declines:
        return _("The chance of a decline is %(chance)s.") % {"chance": chance}
    return _("The chance of growth is %(chance)s.") % {"chance": chance}


def value_text(value: float | None, is_rate: bool, language: Language) -> str:
    """A count is whole. A rate may be of any size, and keeps three digits."""
    if value is None or not math.isfinite(value):
        return NO_NUMBER
    if not is_rate or value <= 0:
        return language.number(value)
    decimals = 2 - math.floor(math.log10(value))
    return language.number(
        round(value, decimals), len(f"{value:.{max(decimals, 0)}f}".partition(".")[2].rstrip("0"))
    )


def incidence_text(incidence: float | None, language: Language) -> str:
    if incidence is None:
        return NO_NUMBER
    if 0 < incidence < 0.01:
        return f"< {language.number(0.01, 2)}"
    decimals = 0 if incidence == 0 or incidence >= 100 else 1 if incidence >= 1 else 2
    return language.number(incidence, decimals)


def chance_text(share: float, language: Language) -> str:
    if share > SUREST:
        return f"> {language.percent(SUREST)}"
    return f"< {language.percent(1 - SUREST)}" if share < 1 - SUREST else language.percent(share)
