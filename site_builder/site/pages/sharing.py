"""A place's state outside its page: badge, embedded charts, link preview and feed."""

import hashlib
import io
from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import date
from functools import lru_cache
from typing import NamedTuple

from PIL import Image, ImageColor, ImageDraw

from site_builder.analysis import words
from site_builder.config.language import Language
from site_builder.model.level import Level
from site_builder.model.place import Place
from site_builder.site.pages import addresses
from site_builder.site.pages.answers import Answer, Standing
from site_builder.site.pages.encoding import Files
from site_builder.site.pages.render import Renderer
from site_builder.site.pages.site import Frame
from site_builder.site.pages.sketches import Figures
from site_builder.site.pictures import fonts, theme

LEVEL_COLOURS = dict(
    zip(Level, ("#ece4f6", "#cdb9e6", "#a283cf", "#6f45a6", "#3c1466"), strict=True)
)
BADGE_PADDING, BADGE_TEXT_SIZE, LONGEST_NAME = 7, 12, 30
# An embedded chart's room for text, less what our font is set smaller, and its sizes in the CSS.
EMBED_ROOM, EMBED_SIZES = 304, {"heading": 15, "words": 13, "note": 11, "fine": 8.5}
MOST_ENTRIES = 300

PREVIEW_SIZE, MARGIN = (840, 440), 40
FIRST_ROW, ROW_HEIGHT, MOST_ROWS, STATE_LEFT = 136, 84, 3, 330
METER_LEFT, METER_STEP = 248, 13
# The palette begins with greys from paper to ink, so that a letter's coverage is its colour.
GREYS = 8
_COLOURS = (theme.TREND, theme.GRID, LEVEL_COLOURS[Level.HIGH])
ACCENT, EMPTY, FILLED = range(GREYS, GREYS + len(_COLOURS))
INK, MUTED = GREYS - 1, GREYS - 3


def shared_files(
    renderer: Renderer,
    place: Place,
    slug: str,
    standings: Sequence[Standing],
    figures: Mapping[str, Figures],
) -> Files:
    """A disease of which nothing was ever known here has no chart."""
    frame, language = renderer.frame, renderer.language
    answers = [answer for each in standings for answer in each.answers]
    files = {
        "badge.svg": _badge(renderer, place, standings),
        "preview.png": _preview(frame, place, standings, language),
        "feed.xml": feed_file(renderer, answers, place, slug, standings),
    }
    for each in standings:
        if each.answers or each.silence:
            files[f"{each.disease}.svg"] = _embed(renderer, place, each, figures.get(each.disease))
    return {addresses.place_file(slug, language.code, name): files[name] for name in files}


def _name(frame: Frame, standing: Standing, language: Language) -> str:
    return language.pick(frame.config.diseases[standing.disease].name)


def _credits(standings: Iterable[Standing]) -> list[str]:
    answers = (answer for each in standings for answer in each.answers)
    return list(dict.fromkeys(credit for answer in answers for credit in answer.credits))


@lru_cache(maxsize=4096)
def _length(text: str, size: float, bold: bool = False) -> float:
    return fonts.standard(size, bold).getlength(text)


def _wrapped(text: str, size: float, room: float, bold: bool = False) -> list[str]:
    """Lines that fit in any font that a browser picks. A word that is too long is cut."""
    lines: list[str] = []
    left, space = 0.0, _length(" ", size, bold)
    for whole in words.printable(text).split(" "):
        word = whole[:100]
        while _length(word, size, bold) > room:
            word = f"{word[:-2]}…"
        if (length := _length(word, size, bold)) + space <= left:
            lines[-1] += f" {word}"
            left -= length + space
        else:
            lines.append(word)
            left = room - length
    return lines


class BadgeLine(NamedTuple):
    text: str
    ground: str
    ink: str


def _badge(renderer: Renderer, place: Place, standings: Sequence[Standing]) -> bytes:
    """The place, a line for each answer, and the sources."""
    frame, language = renderer.frame, renderer.language
    name = language.pick(place.names)[:LONGEST_NAME]
    if frame.simulated:
        name = f"{language.gettext('Simulated')}: {name}"
    lines = [BadgeLine(name, theme.INK, theme.SURFACE)]
    known = [each for each in standings if each.answers or each.silence or each.in_parts]
    for each in known:
        levels = [answer.level for answer in each.answers] or [None]
        for text, level in zip(each.texts(language), levels, strict=True):
            ground = LEVEL_COLOURS[level] if level else theme.GRID
            ink = theme.SURFACE if level in (Level.HIGH, Level.VERY_HIGH) else theme.INK
            joint = ", " if each.borrowed else ": "
            lines.append(BadgeLine(_name(frame, each, language) + joint + text, ground, ink))
    width = max(_length(each.text, BADGE_TEXT_SIZE) for each in lines)
    if credits := " · ".join(_credits(standings)):
        wrapped = _wrapped(credits, BADGE_TEXT_SIZE, width)
        lines += [BadgeLine(text, theme.WEEKEND, theme.MUTED) for text in wrapped]
    return renderer.file(
        "badge.svg", lines=lines, width=round(width) + 2 * BADGE_PADDING, padding=BADGE_PADDING
    )


def _embed(renderer: Renderer, place: Place, standing: Standing, figures: Figures | None) -> bytes:
    frame, language = renderer.frame, renderer.language
    title = f"{language.pick(place.names)[:80]} · {_name(frame, standing, language)}"
    above = [("heading", title), *_embed_words(standing, language)]
    if frame.simulated:
        above.insert(1, ("words", language.gettext("Simulated data")))
    signal, sketch = next(iter(figures.recent.items()), (None, None)) if figures else (None, None)
    below = [words.credits_line(_credits([standing]), language), language.pick(frame.config.title)]
    if signal and sketch:
        above.append(("note", words.quantity(signal.signal, language)))
        keys = {
            "band": language.gettext("Pale: forecast, 95%% interval.") % {},
            "rest": language.gettext("Striped: still expected."),
            "gap": language.gettext("Dotted: no report."),
        }
        below.insert(0, " ".join(keys[style] for style in keys if style in sketch.paths))

    def lines(texts: Iterable[tuple[str, str]]) -> list[tuple[str, float, str]]:
        return [
            (style, round(EMBED_SIZES[style] * 1.4), line)
            for style, text in texts
            if text
            for line in _wrapped(text, EMBED_SIZES[style], EMBED_ROOM, style == "heading")
        ]

    return renderer.file(
        "embed.svg",
        title=f"{title}: {'; '.join(standing.texts(language))}",
        above=lines(above),
        sketch=sketch,
        below=lines(("fine", text) for text in below),
    )


def _embed_words(standing: Standing, language: Language) -> Iterator[tuple[str, str]]:
    if answer := standing.own:
        yield "words", answer.state(language)
        yield "note", language.gettext("Data up to %(date)s") % {"date": answer.dated(language)}
    else:
        yield from (("words", text) for text in standing.texts(language))


def _preview(
    frame: Frame, place: Place, standings: Sequence[Standing], language: Language
) -> bytes:
    """The picture that a messenger shows for a link to the place."""
    image, (width, height) = Image.new("P", PREVIEW_SIZE), PREVIEW_SIZE
    image.putpalette(_palette())
    image.paste(ACCENT, (0, 0, width, 10))
    title = language.pick(frame.config.title)
    if frame.simulated:
        title = f"{language.gettext('Simulated data')} · {title}"
    _write(image, title, (MARGIN, 26), 20, MUTED)
    _write(image, language.pick(place.names), (MARGIN, 54), 50, INK, bold=True)
    shown = standings[:MOST_ROWS]
    for row, each in enumerate(shown):
        top = FIRST_ROW + row * ROW_HEIGHT
        image.paste(EMPTY, (MARGIN, top - 8, width - MARGIN, top - 6))
        name = _name(frame, each, language)
        _write(image, name, (MARGIN, top + 14), 30, INK, bold=True, right=METER_LEFT - 10)
        _draw_standing(image, each, top, language)
    _write(image, words.credits_line(_credits(shown), language), (MARGIN, height - 42), 16, MUTED)
    file = io.BytesIO()
    image.save(file, "PNG", compress_level=3, bits=4)
    return file.getvalue()


def _draw_standing(image: Image.Image, standing: Standing, top: int, language: Language) -> None:
    if len(standing.answers) != 1:
        texts = standing.texts(language)
        size, first = (24, top + 18) if len(texts) == 1 else (15, top + 34 - 9 * len(texts))
        for at, text in enumerate(texts):
            _write(image, text, (METER_LEFT, first + 18 * at), size, MUTED if size > 15 else INK)
        return
    (answer,) = standing.answers
    for step in range(len(Level)) if answer.level else ():
        is_reached = answer.level in list(Level)[step:]
        left = METER_LEFT + step * METER_STEP
        box = left, top + 40 - 7 * step, left + 10, top + 52
        image.paste(FILLED if is_reached else EMPTY, box)
    whose = "" if standing.own else f"{language.pick(answer.place.names)}, "
    _write(image, answer.state(language), (STATE_LEFT, top + 4), 28, INK)
    _write(image, whose + answer.dated(language), (STATE_LEFT, top + 42), 18, MUTED)


def _write(
    image: Image.Image,
    text: str,
    at: tuple[int, int],
    size: int,
    darkness: int,
    bold: bool = False,
    right: int = PREVIEW_SIZE[0] - MARGIN,
) -> None:
    image.paste(_letters(text, size, darkness, bold, right - at[0]), at)


@lru_cache(maxsize=512)
def _letters(text: str, size: int, darkness: int, bold: bool, room: int) -> Image.Image:
    """Too long a text is set smaller, down to half its size, and then cut off."""
    text, font = fonts.legible(words.printable(text)[:200], size, bold)
    if (length := font.getlength(text)) > room:
        text, font = fonts.legible(text, max(int(size * room / length), size // 2), bold)
    coverage = Image.new("L", (min(int(font.getlength(text)) + 2, room), round(size * 1.2)))
    ImageDraw.Draw(coverage).text((0, 0), text, 255, font)
    greys = coverage.point([round(value * darkness / 255) for value in range(256)])
    return Image.frombytes("P", greys.size, greys.tobytes())


@lru_cache(maxsize=1)
def _palette() -> list[int]:
    paper, ink = ImageColor.getrgb(theme.SURFACE), ImageColor.getrgb(theme.INK)
    greys = [
        round(light + (dark - light) * step / (GREYS - 1))
        for step in range(GREYS)
        for light, dark in zip(paper, ink, strict=True)
    ]
    return greys + [part for colour in _COLOURS for part in ImageColor.getrgb(colour)]


def feed_file(
    renderer: Renderer,
    answers: Sequence[Answer],
    place: Place | None = None,
    slug: str = "",
    standings: Sequence[Standing] = (),
) -> bytes:
    """Atom: the present state, and the last weeks' changes. Of the whole site, only turns of trend.

    The entries of the present keep their ids, so that a reader rings only for a change.
    """
    config = renderer.frame.config
    changes = [(a, change) for a in answers for change in a.changes if place or change.of_trend]
    changes.sort(key=lambda pair: pair[1].after.end, reverse=True)
    identity = config.base_url or renderer.language.pick(config.title)
    path = addresses.place_page(slug) if place else ""
    return renderer.file(
        "feed.xml",
        config.base_url or "../" * (path.count("/") + 1),
        place=place,
        slug=slug,
        path=path,
        changes=changes[:MOST_ENTRIES],
        updated=max((each.day for each in answers), default=None),
        never=date(1970, 1, 1),
        identifier=f"urn:rt-monitor:{hashlib.sha256(identity.encode()).hexdigest()[:16]}",
        standings=standings,
    )
