"""A place's state in a few coloured words, for its badge and for the picture of a shared link."""

from collections.abc import Sequence
from typing import NamedTuple

from site_builder.analysis.summaries import DiseaseSummary, PlaceSummary
from site_builder.config.language import Language
from site_builder.model.level import Level
from site_builder.site.pages import words
from site_builder.site.pages.frame import Frame
from site_builder.site.pictures import fonts, theme

PADDING, TEXT_SIZE, LONGEST_NAME = 7, 12, 30
LEVEL_COLOURS = dict(
    zip(Level, ("#ece4f6", "#cdb9e6", "#a283cf", "#6f45a6", "#3c1466"), strict=True)
)


class BadgeLine(NamedTuple):
    text: str
    ground: str
    ink: str


def badge_lines(here: PlaceSummary, frame: Frame, language: Language) -> list[BadgeLine]:
    """The place, each disease of which something is known, with its date, and the sources."""
    name = words.printable(language.pick(here.place.names))[:LONGEST_NAME]
    if frame.simulated:
        name = f"{language.gettext('Simulated')}: {name}"
    lines = []
    for each in here.diseases.values():
        if each.lead.is_living and (last := each.lead.headline.last_report):
            disease = words.printable(language.pick(frame.config.diseases[each.disease].name))
            state, day = words.state_words(each, language), language.date(last, "medium")
            lines.append(BadgeLine(f"{disease}: {state} ({day})", *_colours(each)))
    silent = BadgeLine(language.gettext("No recent data"), theme.GRID, theme.INK)
    living = (each for each in here.diseases.values() if each.lead.is_living)
    credits = " · ".join(dict.fromkeys(credit for each in living for credit in each.credits))
    sources = [BadgeLine(words.printable(credits), theme.WEEKEND, theme.MUTED)] if credits else []
    return [BadgeLine(name, theme.INK, theme.SURFACE), *(lines or [silent]), *sources]


def badge_width(lines: Sequence[BadgeLine]) -> int:
    font = fonts.standard(TEXT_SIZE, False)
    return round(max(font.getlength(each.text) for each in lines)) + 2 * PADDING


def _colours(summary: DiseaseSummary) -> tuple[str, str]:
    level = summary.gauge.level
    ink = theme.SURFACE if level in (Level.HIGH, Level.VERY_HIGH) else theme.INK
    return LEVEL_COLOURS[level] if level else theme.GRID, ink
