"""The font that a PNG's text is set in. An SVG leaves that to the browser."""

import functools
import unicodedata
from contextlib import suppress
from pathlib import Path

from anyascii import anyascii
from PIL import ImageFont, features

# matplotlib's own font is the same on every machine. A little smaller, it is about as wide as the
# widest font that a browser picks for the SVG, so one layout serves both formats.
_SHRINKING = 0.93
# Arabic, Hebrew and the scripts of South Asia join or reorder their letters.
_SHAPED_SCRIPTS = range(0x0590, 0x1800)


@functools.cache
def standard(size: float, bold: bool) -> ImageFont.FreeTypeFont:
    # The other engine depends on the machine's libraries.
    engine = ImageFont.Layout.BASIC
    return ImageFont.truetype(_standard_file(bold), size * _SHRINKING, layout_engine=engine)


def legible(words: str, size: float, bold: bool) -> tuple[str, ImageFont.FreeTypeFont]:
    """The words and a font that has all their letters. Failing that, they are transliterated."""
    words = unicodedata.normalize("NFC", words)
    if all(_is_standard(letter, bold) for letter in words):
        return words, standard(size, bold)
    can_shape = features.check("raqm") or not any(ord(one) in _SHAPED_SCRIPTS for one in words)
    if can_shape and (file := _font_with(words)):
        return words, ImageFont.truetype(file, size * _SHRINKING)
    latin = (letter if _is_standard(letter, bold) else anyascii(letter) for letter in words)
    return "".join(latin), standard(size, bold)


def _is_standard(letter: str, bold: bool) -> bool:
    if letter.isascii():
        return True
    return ord(letter) not in _SHAPED_SCRIPTS and ord(letter) in _letters_of(_standard_file(bold))


def _font_with(words: str) -> str | None:
    needed = set(map(ord, words))
    files = (_standard_file(False), *_installed_fonts())
    return next((file for file in files if needed <= _letters_of(file)), None)


# matplotlib is slow to import, and most commands draw nothing.
@functools.cache
def _standard_file(bold: bool) -> str:
    import matplotlib

    name = "DejaVuSans-Bold.ttf" if bold else "DejaVuSans.ttf"
    return str(Path(matplotlib.get_data_path(), "fonts", "ttf", name))


@functools.cache
def _installed_fonts() -> list[str]:
    from matplotlib.font_manager import findSystemFonts

    # A font of last resort has a box for every letter.
    return sorted(file for file in findSystemFonts() if "lastresort" not in file.lower())


@functools.cache
def _letters_of(file: str) -> frozenset[int]:
    from matplotlib.ft2font import FT2Font

    # A machine may hold broken fonts, and bitmap fonts that have only one size.
    with suppress(OSError, RuntimeError):
        if (font := FT2Font(file)).scalable:
            return frozenset(font.get_charmap())
    return frozenset()
