"""What a figure is made of: compound paths and labels, in units from its top left corner."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from site_builder.config.language import Language
from site_builder.model.series import Flags, Floats, Integers
from site_builder.site.pictures.theme import MUTED

Align = Literal["left", "center", "right"]
DASHED = (4.0, 3.0)
# Half the length of the stroke whose round ends make a dot.
_SPECK = 0.1
# In SVG units. With 12-unit text, one size reads both on a phone and in a desktop column.
REGION_WIDTH, REGION_HEIGHT = 400, 430
FORECAST_WIDTH, FORECAST_HEIGHT = 340, 300
LINE_WIDTH, LINE_HEIGHT = 400, 320
SMALL_LINE_WIDTH, SMALL_LINE_HEIGHT = 300, 220
# The blank edge of a picture that stands alone.
MARGIN = 10
# The smaller is still legible, and saves a third of a PNG's bytes.
PIXELS_PER_UNIT, FEWER_PIXELS_PER_UNIT = 2, 1.5


@dataclass(frozen=True)
class Box:
    left: float
    top: float
    right: float
    bottom: float


@dataclass(frozen=True, eq=False)
class Polylines:
    """Many polylines in one array, which is far cheaper to draw and to store than one each."""

    points: Floats
    starts: Integers
    # All pieces have as many corners.
    copies: bool = False

    def pieces(self) -> list[Floats]:
        edges = [*self.starts.tolist(), len(self.points)]
        return [self.points[start:stop] for start, stop in pairwise(edges)]


_NOTHING = Polylines(np.empty((0, 2)), np.empty(0, dtype=np.int64))


@dataclass(frozen=True, eq=False)
class Shape:
    """A stroke of some `width`, or else a fill. `crisp` edges are level or upright."""

    path: Polylines
    colour: str
    width: float = 0
    opacity: float = 1
    dashes: tuple[float, ...] = ()
    clip: Box | None = None
    crisp: bool = False


@dataclass(frozen=True)
class Label:
    """One line of plain text, with `y` at its baseline."""

    text: str
    x: float
    y: float
    align: Align = "left"
    colour: str = MUTED
    size: float = 12
    bold: bool = False


Mark = Shape | Label


@dataclass(frozen=True)
class Drawing:
    size: tuple[int, int]
    marks: Sequence[Mark]
    language: Language


@dataclass(frozen=True)
class Layers:
    """One figure in several languages: each one's `own` marks lie on top of the `shared` ones."""

    size: tuple[int, int]
    shared: Sequence[Mark]
    own: Mapping[Language, Sequence[Mark]]

    def drawing(self, language: Language) -> Drawing:
        return Drawing(self.size, [*self.shared, *self.own[language]], language)


@dataclass(frozen=True)
class Picture:
    svg: bytes
    png: bytes | None = None


def runs(flags: Flags) -> list[slice]:
    """The unbroken stretches in which `flags` holds."""
    padded = np.concatenate([[False], flags, [False]])
    edges = (padded[1:] != padded[:-1]).nonzero()[0].tolist()
    return [slice(start, stop) for start, stop in zip(edges[::2], edges[1::2], strict=True)]


def compound(pieces: Iterable[Floats]) -> Polylines:
    parts = list(pieces)
    if not parts:
        return _NOTHING
    return Polylines(np.concatenate(parts), np.cumsum([0, *map(len, parts[:-1])]))


def _repeated(xs: Sequence[ArrayLike], ys: Sequence[ArrayLike]) -> Polylines:
    """Many copies of one figure, given corner by corner."""
    copies = np.broadcast(*xs, *ys).size
    if not copies:
        return _NOTHING
    corners = np.empty((copies, len(xs), 2))
    for number, (x, y) in enumerate(zip(xs, ys, strict=True)):
        corners[:, number, 0], corners[:, number, 1] = x, y
    points = corners[np.isfinite(corners).all(axis=(1, 2))].reshape(-1, 2)
    return Polylines(points, np.arange(0, len(points), len(xs)), copies=True)


def segments(x0: ArrayLike, y0: ArrayLike, x1: ArrayLike, y1: ArrayLike) -> Polylines:
    return _repeated((x0, x1), (y0, y1))


def rectangles(left: ArrayLike, top: ArrayLike, right: ArrayLike, bottom: ArrayLike) -> Polylines:
    return _repeated((left, right, right, left), (top, top, bottom, bottom))


def dots(x: ArrayLike, y: ArrayLike) -> Polylines:
    """Stroked, these are discs whose diameter is the stroke's width."""
    return segments(np.subtract(x, _SPECK), y, np.add(x, _SPECK), y)


def triangles(x: ArrayLike, tip: ArrayLike, height: float) -> Polylines:
    """They point up, or down if the height is negative."""
    half, base = abs(height) * 0.6, np.add(tip, height)
    return _repeated((x, np.add(x, half), np.subtract(x, half)), (tip, base, base))


def diamonds(x: ArrayLike, y: ArrayLike, radius: float = 3.2) -> Polylines:
    return _repeated(
        (x, np.add(x, radius), x, np.subtract(x, radius)),
        (np.subtract(y, radius), y, np.add(y, radius), y),
    )


def squares(x: ArrayLike, y: ArrayLike, reach: float = 2.4) -> Polylines:
    left, top = np.subtract(x, reach), np.subtract(y, reach)
    return rectangles(left, top, left + 2 * reach, top + 2 * reach)


def crosses(x: Floats, y: float, reach: float = 2.2) -> Polylines:
    slopes = np.repeat([reach, -reach], len(x))
    middles = np.tile(x, 2)
    return segments(middles - reach, y - slopes, middles + reach, y + slopes)


def curve(x: Floats, y: Floats) -> Polylines:
    """A line that breaks at every gap. A point on its own stays visible."""
    points = np.column_stack([x, y])
    return compound(_widened(points[run], _SPECK) for run in runs(np.isfinite(y)))


def band(x: Floats, lower: Floats, upper: Floats) -> Polylines:
    """The area between two lines, broken at every gap."""
    below, above = np.column_stack([x, lower]), np.column_stack([x, upper])
    return compound(
        np.concatenate([_widened(above[run], 0.6), _widened(below[run], 0.6)[::-1]])
        for run in runs(np.isfinite(lower) & np.isfinite(upper))
    )


def _widened(points: Floats, reach: float) -> Floats:
    return points if len(points) > 1 else points + np.array([[-reach, 0], [reach, 0]])


def binned(values: Floats, size: int) -> Floats:
    """Rows of `size` values. The last row is full, and NaN pads the first."""
    return np.concatenate([np.full(-len(values) % size, np.nan), values]).reshape(-1, size)


def bin_means(values: Floats, size: int) -> Floats:
    """A bin is a gap only if all of it is."""
    if size == 1:
        return values
    rows, ones = binned(values, size), np.ones(size)
    known = np.isfinite(rows)
    counts = known @ ones
    means: Floats = np.where(known, rows, 0) @ ones / np.where(counts > 0, counts, np.nan)
    return means
