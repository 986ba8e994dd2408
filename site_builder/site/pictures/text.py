"""Makes any text safe to draw, measures it, and fits it into a width."""

import functools
import re
import unicodedata

from site_builder.site.pictures import fonts

_MEASURING_SIZE = 1000
# No line holds more, even of characters without a width.
_LONGEST = 160


@functools.lru_cache(maxsize=4096)
def shortened(text: str, room: float, size: float = 12, bold: bool = False) -> str:
    """One line without control characters, cut with an ellipsis if it is wider than `room`."""
    whole = _plain(text)
    line = whole[:_LONGEST]
    if line == whole and width(line, size, bold) <= room:
        return line
    while line and width(line + "…", size, bold) > room:
        line = line[:-1]
    return line.rstrip() + "…"


@functools.lru_cache(maxsize=1024)
def wrapped(
    text: str, room: float, size: float = 12, bold: bool = False, most: int = 2
) -> tuple[str, ...]:
    """At most `most` lines. The number of a key's entry stays with its first word."""
    lines = [""]
    for word in re.split(r"(?<!\d:) ", _plain(text)):
        longer = f"{lines[-1]} {word}".lstrip()
        if lines[-1] and len(lines) < most and width(longer, size, bold) > room:
            lines.append(word)
        else:
            lines[-1] = longer
    return tuple(shortened(line, room, size, bold) for line in lines if line)


@functools.lru_cache(maxsize=8192)
def width(text: str, size: float = 12, bold: bool = False) -> float:
    return size * sum(_advance(character, bold) for character in text)


def _plain(text: str) -> str:
    # Category C holds what XML forbids, and the marks that reverse the direction of writing.
    kept = (one for one in text if one.isspace() or unicodedata.category(one)[0] != "C")
    return " ".join("".join(kept).split())


@functools.cache
def _advance(character: str, bold: bool) -> float:
    # The font lacks Chinese, Japanese and emoji, which a browser draws square.
    if unicodedata.east_asian_width(character) in "WF":
        return 1.1
    return fonts.standard(_MEASURING_SIZE, bold).getlength(character) / _MEASURING_SIZE
