"""What surrounds the data: title, panel headings, key, source line and the simulation label."""

import functools
from dataclasses import dataclass, replace
from datetime import date
from typing import Literal

import numpy as np

from site_builder.analysis.words import credit_line
from site_builder.config.language import Language
from site_builder.site.pictures import marks, text, theme
from site_builder.site.pictures.marks import Label, Mark, Shape

_FOOTER_SIZE, _FOOTER_ROW = 11, 13
Symbol = Literal[
    "line",
    "dashed",
    "area",
    "dot",
    "whisker",
    "up",
    "down",
    "diamond",
    "square",
    "rug",
    "cross",
    "rest",
]
LEGEND_ROW = 16
_LEGEND_SIZE = 12
_SWATCH, _SWATCH_GAP, _KEY_GAP = 14, 4, 11
_POINT_SYMBOLS = ("dot", "whisker", "up", "down", "diamond", "square", "cross")


def title(
    caption: str, width: float, language: Language, simulated: bool, size: float = 16
) -> list[Mark]:
    flag = simulated_flag(width, 9, language) if simulated else []
    room = width - (flag_width(language) + 6 if simulated else 0)
    # A long name first gets smaller letters, and only then loses some.
    if text.shortened(caption, room, size, bold=True).endswith("…"):
        size = 13
    line = text.shortened(caption, room, size, bold=True)
    return [Label(line, 0, 15, "left", theme.INK, size, bold=True), *flag]


def flag_width(language: Language) -> float:
    return text.width(language.gettext("Simulated data"), 11, bold=True) + 12


def simulated_flag(right: float, y: float, language: Language) -> list[Mark]:
    half = flag_width(language) / 2
    return pill(language.gettext("Simulated data"), right - half, y + 1, half, theme.ADJUSTED)


def pill(words: str, x: float, y: float, half_width: float, colour: str) -> list[Mark]:
    """Bold text on a rounded patch around (x, y). At its narrowest the patch is a disc."""
    reach = max(half_width - 8, 0.1)
    return [
        Shape(marks.segments(x - reach, y, x + reach, y), colour, 16),
        Label(words, x, y + 3.9, "center", theme.SURFACE, 11, bold=True),
    ]


def heading(name: str, note: str, y: float, width: float) -> list[Mark]:
    """A panel's name, and at the right a quieter note if there is room for it."""
    size = 12 if text.width(name) <= width else 10
    name = text.shortened(name, width, size)
    fits = text.width(name, size) + 8 + text.width(note, 11) <= width
    return [
        Label(name, 0, y, colour=theme.INK, size=size),
        Label(note if fits else "", width, y, "right", size=11),
    ]


@dataclass(frozen=True)
class Footer:
    """Whose data a figure shows, on what terms, and up to which day."""

    credit: str
    last: date | None = None
    sources: int = 1

    def height(self, width: float, language: Language) -> float:
        rows = len(self._rows(width, language))
        return rows and rows * _FOOTER_ROW + 6

    def labels(self, size: tuple[int, int], language: Language) -> list[Mark]:
        width, height = size
        drawn: list[Mark] = [Label(self._dated(language), width, height - 4, "right", size=11)]
        for number, row in enumerate(reversed(self._rows(width, language))):
            drawn.append(Label(row, 0, height - 4 - number * _FOOTER_ROW, size=_FOOTER_SIZE))
        return drawn

    def _rows(self, width: float, language: Language) -> tuple[str, ...]:
        """The credit's lines. The last one leaves room for the date."""
        words = credit_line(self.credit, language, self.sources)
        rows, dated = text.wrapped(words, width, _FOOTER_SIZE, most=4), self._dated(language)
        shared = rows and text.width(f"{rows[-1]}   {dated}", _FOOTER_SIZE) <= width
        return (*rows, "") if dated and not shared else rows

    def _dated(self, language: Language) -> str:
        if self.last is None:
            return ""
        day = language.date(self.last, "medium")
        return language.gettext("Data up to %(date)s") % {"date": day}


@dataclass(frozen=True)
class Key:
    """An entry of the legend. `shade` is the opacity of an area, or of the band behind a line."""

    text: str
    symbol: Symbol
    colour: str
    shade: float = 0

    def translated(self, language: Language) -> "Key":
        return replace(self, text=language.gettext(self.text))


def legend_height(keys: tuple[Key, ...], width: float) -> float:
    return LEGEND_ROW * len(_rows(keys, width))


@functools.lru_cache(maxsize=512)
def legend(keys: tuple[Key, ...], top: float, width: float) -> tuple[Mark, ...]:
    drawn: list[Mark] = []
    for number, row in enumerate(_rows(keys, width)):
        y = top + (number + 0.5) * LEGEND_ROW
        for key, words, x in row:
            drawn += _swatch(key, x, y)
            drawn.append(
                Label(words, x + _swatch_width(key) + _SWATCH_GAP, y + 4, size=_LEGEND_SIZE)
            )
    return tuple(drawn)


@functools.lru_cache(maxsize=512)
def _rows(keys: tuple[Key, ...], width: float) -> list[list[tuple[Key, str, float]]]:
    rows: list[list[tuple[Key, str, float]]] = []
    x = width
    for key in keys:
        indent = _swatch_width(key) + _SWATCH_GAP
        words = text.shortened(key.text, width - indent, _LEGEND_SIZE)
        needed = indent + text.width(words, _LEGEND_SIZE)
        if x + needed > width:
            rows.append([])
            x = 0
        rows[-1].append((key, words, x))
        x += needed + _KEY_GAP
    return rows


def _swatch_width(key: Key) -> float:
    return 8 if key.symbol in _POINT_SYMBOLS else _SWATCH


@functools.lru_cache(maxsize=512)
def _swatch(key: Key, left: float, y: float) -> list[Shape]:
    right = left + _swatch_width(key)
    x, colour = (left + right) / 2, key.colour
    area = marks.rectangles(left, y - 5, right, y + 5)
    shapes = [Shape(area, colour, opacity=key.shade, crisp=True)] if key.shade else []
    match key.symbol:
        case "line" | "dashed":
            dashes = marks.DASHED if key.symbol == "dashed" else ()
            line = marks.segments(left, y, right, y)
            shapes.append(Shape(line, colour, 2, dashes=dashes, crisp=True))
        case "dot":
            shapes.append(Shape(marks.dots(x, y), colour, 7))
        case "whisker":
            shapes.append(Shape(marks.segments(x, y - 5, x, y + 5), colour, 1.3))
            shapes.append(Shape(marks.dots(x, y), colour, 5))
        case "up":
            shapes.append(Shape(marks.triangles(x, y - 3, 6), colour))
        case "down":
            shapes.append(Shape(marks.triangles(x, y + 3, -6), colour))
        case "diamond":
            shapes.append(Shape(marks.diamonds(x, y), colour))
        case "square":
            shapes.append(Shape(marks.squares(x, y), colour, crisp=True))
        case "cross":
            shapes.append(Shape(marks.crosses(np.array([x]), y), colour, 1.2))
        case "rest":
            shapes.append(Shape(marks.segments(x, y - 7, x, y + 2), theme.INK, 1, crisp=True))
        case "rug":
            shapes.append(Shape(marks.segments(left, y, right, y), colour, 1.2, crisp=True))
    return shapes
