"""The picture that a messenger shows for a link to a place."""

import io
from functools import lru_cache

from PIL import Image, ImageColor, ImageDraw

from site_builder.analysis.summaries import DiseaseSummary, PlaceSummary
from site_builder.config.language import Language
from site_builder.model.level import Level
from site_builder.site import signal_words
from site_builder.site.pages import words
from site_builder.site.pages.badges import LEVEL_COLOURS
from site_builder.site.pages.frame import Frame
from site_builder.site.pictures import fonts, theme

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
    lead, level = summary.lead, summary.gauge.level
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
