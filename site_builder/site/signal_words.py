"""What each signal is called, on pages and in plots alike."""

from typing import NamedTuple

from site_builder.config.language import Language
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
