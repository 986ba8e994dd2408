"""Turns a figure into files: a small SVG that follows the reader's colour scheme, and a PNG."""

import functools
import re
from html import escape
from string import ascii_lowercase

import numpy as np

from site_builder.config.language import Language
from site_builder.site.pictures import png
from site_builder.site.pictures.marks import (
    PIXELS_PER_UNIT,
    Box,
    Drawing,
    Label,
    Layers,
    Mark,
    Picture,
    Polylines,
    Shape,
)
from site_builder.site.pictures.theme import DARK, FONT_STACK

# Figures are drawn this much larger, so that whole numbers are exact enough.
_SCALE = 8
_ANCHORS = {"left": "", "center": ";text-anchor:middle", "right": ";text-anchor:end"}
_COLOUR = re.compile(r"(fill|stroke):(#[0-9a-f]{6})")
# Level, upright, slanting, slanting again, and the start of a piece.
_COMMANDS = np.array(["h%d", "v%d", "l%d %d", " %d %d", "m%d %d"], dtype=object)


def pictures(layers: Layers, scale: float = PIXELS_PER_UNIT) -> dict[Language, Picture]:
    """Both formats for each language. What they share is painted once."""
    background = png.Canvas(layers.size, scale).painted(layers.shared)
    return {
        language: Picture(
            svg_document(layers.drawing(language)).encode(),
            background.painted(own).encoded(),
        )
        for language, own in layers.own.items()
    }


def svg_document(drawing: Drawing) -> str:
    classes: dict[str, str] = {}
    body = []
    for style, before, after in filter(None, map(_element, drawing.marks)):
        body += [before, classes.setdefault(style, _class_name(len(classes))), after]
    width, height = drawing.size
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" '
        f'viewBox="0 0 {width * _SCALE} {height * _SCALE}" lang="{escape(drawing.language.code)}" '
        f'font-family="{FONT_STACK}" fill="none" stroke-linejoin="round">'
        f"<style>{_style_sheet(classes)}</style>{''.join(body)}</svg>"
    )


def _class_name(number: int) -> str:
    rounds, letter = divmod(number, len(ascii_lowercase))
    return f"{ascii_lowercase[letter]}{rounds or ''}"


def _style_sheet(classes: dict[str, str]) -> str:
    light = "".join(f".{name}{{{style}}}" for style, name in classes.items())
    alike: dict[str, list[str]] = {}
    for style, name in classes.items():
        alike.setdefault(_darkened(style), []).append(f".{name}")
    dark = "".join(f"{','.join(names)}{{{style}}}" for style, names in alike.items())
    return f"{light}@media screen and (prefers-color-scheme:dark){{{dark}}}"


@functools.lru_cache(maxsize=256)
def _darkened(style: str) -> str:
    return ";".join(f"{part}:{DARK[colour]}" for part, colour in _COLOUR.findall(style))


# The languages of one figure share their long paths, and most figures share their labels.
@functools.lru_cache(maxsize=1024)
def _element(mark: Mark) -> tuple[str, str, str] | None:
    """A mark's style, and its markup before and after the name of that style's class."""
    if isinstance(mark, Label):
        place = f'x="{round(mark.x * _SCALE)}" y="{round(mark.y * _SCALE)}"'
        after = f'" {place}>{escape(mark.text, quote=False)}</text>'
        return (_text_style(mark), '<text class="', after) if mark.text else None
    if not len(mark.path.points):
        return None
    opening, closing = (_window(mark.clip), "</svg>") if mark.clip else ("", "")
    return _shape_style(mark), f'{opening}<path class="', f'" d="{_steps(mark.path)}"/>{closing}'


def _text_style(label: Label) -> str:
    weight = ";font-weight:600" if label.bold else ""
    return f"fill:{label.colour};font-size:{label.size * _SCALE:g}px{weight}{_ANCHORS[label.align]}"


def _shape_style(shape: Shape) -> str:
    opacity = f";opacity:{shape.opacity:.3g}" if shape.opacity < 1 else ""
    if not shape.width:
        return f"fill:{shape.colour}{opacity}"
    stroke = f"stroke:{shape.colour};stroke-width:{shape.width * _SCALE:.3g}{opacity}"
    if shape.dashes:
        return f"{stroke};stroke-dasharray:{','.join(f'{n * _SCALE:.3g}' for n in shape.dashes)}"
    return stroke if shape.crisp else f"{stroke};stroke-linecap:round"


def _window(box: Box) -> str:
    """An inner svg clips without an id, which two pictures on one page could share."""
    sides = box.left, box.top, box.right - box.left, box.bottom - box.top
    x, y, width, height = (round(side * _SCALE) for side in sides)
    place = f'x="{x}" y="{y}" width="{width}" height="{height}"'
    return f'<svg {place} viewBox="{x} {y} {width} {height}">'


def _steps(path: Polylines) -> str:
    """Whole steps from point to point, each in its shortest form."""
    steps = np.rint(path.points * _SCALE).astype(int)
    steps[1:] -= steps[:-1].copy()
    kinds = np.where(steps[:, 1] == 0, 0, np.where(steps[:, 0] == 0, 1, 2))
    kinds[path.starts] = 4
    kinds[1:] += (kinds[1:] == 2) & (kinds[:-1] >= 2)
    numbers = steps[kinds[:, None] != (1, 0)]
    return ("".join(_COMMANDS[kinds].tolist()) % tuple(numbers.tolist())).replace(" -", "-")
