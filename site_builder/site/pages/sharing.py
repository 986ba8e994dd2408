"""A place's state outside its page: badge, link preview, embedded charts and feed."""

import hashlib
import io
from collections.abc import Iterable, Sequence
from datetime import date
from functools import lru_cache
from typing import NamedTuple

from PIL import Image, ImageColor, ImageDraw

from site_builder.analysis import words
from site_builder.analysis import words as signal_words
from site_builder.analysis.summaries import DiseaseSummary, PlaceSummary
from site_builder.config.language import Language
from site_builder.model.level import Level
from site_builder.site.pages.addresses import place_page
from site_builder.site.pages.render import Renderer
from site_builder.site.pages.site import Frame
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
    level = summary.level_signal.level
    ink = theme.SURFACE if level in (Level.HIGH, Level.VERY_HIGH) else theme.INK
    return LEVEL_COLOURS[level] if level else theme.GRID, ink


WIDTH, HEIGHT, MARGIN = 840, 440, 40
FIRST_ROW, ROW_HEIGHT, MOST_ROWS, STATE_LEFT = 142, 78, 3, 350
METER_LEFT, METER_STEP = 268, 13
# The palette begins with greys from paper to ink, so that a letter's coverage is its colour.
GREYS = 8
_COLOURS = (theme.TREND, theme.GRID, LEVEL_COLOURS[Level.HIGH])
ACCENT, EMPTY, FILLED = range(GREYS, GREYS + len(_COLOURS))
INK, MUTED = GREYS - 1, GREYS - 3


def preview_picture(frame: Frame, here: PlaceSummary, language: Language) -> bytes:
    image = Image.new("P", (WIDTH, HEIGHT))
    image.putpalette(_palette())
    image.paste(ACCENT, (0, 0, WIDTH, 10))
    title = language.pick(frame.config.title)
    if frame.simulated:
        title = f"{language.gettext('Simulated data')} · {title}"
    _write(image, title, (MARGIN, 28), 20, MUTED)
    _write(image, language.pick(here.place.names), (MARGIN, 58), 50, INK, bold=True)
    shown = list(here.diseases.values())[:MOST_ROWS]
    for row, each in enumerate(shown):
        name = language.pick(frame.config.diseases[each.disease].name)
        _disease(image, each, name, FIRST_ROW + row * ROW_HEIGHT, language)
    credits = (credit for each in shown for credit in each.credits)
    _write(image, words.credits_line(credits, language), (MARGIN, HEIGHT - 44), 16, MUTED)
    file = io.BytesIO()
    image.save(file, "PNG", compress_level=3, bits=4)
    return file.getvalue()


def _disease(
    image: Image.Image, summary: DiseaseSummary, name: str, top: int, language: Language
) -> None:
    lead, level = summary.lead, summary.level_signal.level
    image.paste(EMPTY, (MARGIN, top - 8, WIDTH - MARGIN, top - 6))
    _write(image, name, (MARGIN, top + 10), 30, INK, bold=True, right=METER_LEFT - 10)
    for step in range(len(Level) if level else 0):
        is_reached = level is not None and step <= list(Level).index(level)
        left = METER_LEFT + step * METER_STEP
        image.paste(
            FILLED if is_reached else EMPTY, (left, top + 36 - 7 * step, left + 10, top + 48)
        )
    _write(image, words.state_words(summary, language), (STATE_LEFT, top + 2), 28, INK)
    if lead.is_living and lead.headline.last_report:
        basis = signal_words.signal_name(lead.signal, language)
        day = language.date(lead.headline.last_report, "medium")
        _write(image, f"{basis}, {day}", (STATE_LEFT, top + 38), 18, MUTED)


def _write(
    image: Image.Image,
    text: str,
    at: tuple[int, int],
    size: int,
    darkness: int,
    bold: bool = False,
    right: int = WIDTH - MARGIN,
) -> None:
    image.paste(_letters(text, size, darkness, bold, right - at[0]), at)


@lru_cache(maxsize=512)
def _letters(text: str, size: int, darkness: int, bold: bool, room: int) -> Image.Image:
    """Too long a text is set smaller, down to half its size, and then cut off."""
    text, font = fonts.legible(words.printable(text)[:200], size, bold)
    if (length := font.getlength(text)) > room:
        text, font = fonts.legible(text, max(int(size * room / length), size // 2), bold)
    coverage = Image.new("L", (min(int(font.getlength(text)) + 2, room), round(size * 1.25)))
    ImageDraw.Draw(coverage).text((0, 0), text, 255, font)
    greys = coverage.point([round(value * darkness / 255) for value in range(256)])
    return Image.frombytes("P", greys.size, greys.tobytes())


def _palette() -> list[int]:
    paper, ink = ImageColor.getrgb(theme.SURFACE), ImageColor.getrgb(theme.INK)
    greys = [
        round(light + (dark - light) * step / (GREYS - 1))
        for step in range(GREYS)
        for light, dark in zip(paper, ink, strict=True)
    ]
    return greys + [part for colour in _COLOURS for part in ImageColor.getrgb(colour)]


MOST_ENTRIES = 300


def feed_file(
    renderer: Renderer, summaries: Iterable[DiseaseSummary], here: PlaceSummary | None = None
) -> bytes:
    config, every = renderer.frame.config, list(summaries)
    changes = [
        (each, change) for each in every for change in each.changes if here or change.of_trend
    ]
    changes.sort(key=lambda pair: pair[1].after.end, reverse=True)
    identity = config.base_url or renderer.language.pick(config.title)
    path = place_page(here.slug) if here else ""
    return renderer.file(
        "feed.xml",
        here=here,
        path=path,
        changes=changes[:MOST_ENTRIES],
        updated=max(
            (each.lead.headline.last_report or date.min for each in every), default=date.min
        ),
        identifier=f"urn:rt-monitor:{hashlib.sha256(identity.encode()).hexdigest()[:16]}",
        root=config.base_url or "../" * (path.count("/") + 1),
    )
