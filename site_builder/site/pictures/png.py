"""Paints marks straight in a palette of sixteen colours, and saves them at four bits a pixel.

Painting in full colour and reducing it afterwards takes several times as long.
"""

import functools
import math
import struct
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from PIL import Image, ImageColor, ImageDraw
from zlib_ng import zlib_ng

from site_builder.model.series import Flags, Floats, Integers
from site_builder.site.pictures import fonts, theme
from site_builder.site.pictures.marks import (
    MARGIN,
    PIXELS_PER_UNIT,
    Align,
    Box,
    Label,
    Mark,
    Polylines,
    Shape,
)

_ANCHORS = {"left": "ls", "center": "ms", "right": "rs"}
# Symbols are drawn so much finer than the pixels, and discs are placed so finely.
_FINE = 4
_SIGNATURE = b"\x89PNG\r\n\x1a\n"
_BITS, _INDEXED_COLOUR = 4, 3
# The next level saves 3% more, in half as much time again.
_EFFORT = 5
# Each pixel is the number of its colour in the palette.
Canvas = NDArray[np.uint8]
_PALETTE = np.array([ImageColor.getrgb(colour) for colour in theme.PNG_COLOURS], dtype=np.uint8)


class Ink(NamedTuple):
    """Each pixel is numbered row × stride + column, where stride is the picture's width.

    Smooth edges are most of a PNG's bytes, so there is only one shade between none and all.
    """

    half: Integers
    whole: Integers


def blank(size: tuple[int, int]) -> Canvas:
    width, height = ((side + 2 * MARGIN) * PIXELS_PER_UNIT for side in size)
    return np.full((height, width), theme.PNG_COLOURS.index(theme.SURFACE), dtype=np.uint8)


def painted(background: Canvas, marks: Iterable[Mark]) -> Canvas:
    canvas = background.copy()
    for mark in marks:
        if isinstance(mark, Label):
            _write(canvas, mark)
        elif not len(mark.path.points):
            continue
        elif mark.crisp and not mark.dashes:
            _fill_blocks(canvas, mark)
        elif mark.width:
            _stroke(canvas, mark)
        elif mark.path.copies:
            _fill_symbols(canvas, mark)
        else:
            _fill_area(canvas, mark)
    return canvas


def encoded(canvas: Canvas) -> bytes:
    return palette_png(canvas, _PALETTE)


def _pixels(units: Floats) -> Floats:
    return (units + MARGIN) * PIXELS_PER_UNIT


def _pixel(unit: float) -> int:
    return round((unit + MARGIN) * PIXELS_PER_UNIT)


def _write(canvas: Canvas, label: Label) -> None:
    if label.text:
        stride, size = canvas.shape[1], label.size * PIXELS_PER_UNIT
        letters = _letters(label.text, size, label.bold, label.align, stride)
        _stamp(canvas, letters, label.colour, _pixel(label.y) * stride + _pixel(label.x))


def _stamp(canvas: Canvas, trace: Ink, colour: str, origin: int = 0) -> None:
    half = trace.half + origin
    canvas.put(half, _blend(colour, 0.5).take(canvas.take(half, mode="clip")), mode="clip")
    canvas.put(trace.whole + origin, _blend(colour, 1)[0], mode="clip")


def _fill_blocks(canvas: Canvas, shape: Shape) -> None:
    """Rectangles, and level or upright lines."""
    corners = _pixels(shape.path.points).reshape(len(shape.path.starts), -1, 2)
    low, high = corners.min(axis=1), corners.max(axis=1)
    thickness = max(round(shape.width * PIXELS_PER_UNIT), 1) * (high - low < 1e-6)
    low, high = (
        np.floor(edge + 0.5).astype(int) for edge in (low - thickness / 2, high + thickness / 2)
    )
    blend = _blend(shape.colour, shape.opacity)
    for (left, top), (right, bottom) in zip(low.tolist(), high.tolist(), strict=True):
        block = canvas[top:bottom, left:right]
        block[:] = blend[0] if shape.opacity == 1 else blend[block]


def _stroke(canvas: Canvas, shape: Shape) -> None:
    diameter = shape.width * PIXELS_PER_UNIT
    # So close together, discs leave no visible dents in the line's edge.
    x, y, travelled = _along(shape.path, math.sqrt(diameter / 5) / PIXELS_PER_UNIT)
    kept = _within(shape.clip, x, y) if shape.clip else np.ones(len(x), dtype=bool)
    if shape.dashes:
        kept &= travelled % sum(shape.dashes) <= shape.dashes[0] - shape.width / 2
    trace = _discs(_pixels(x[kept]), _pixels(y[kept]), diameter, canvas.shape[1])
    _stamp(canvas, trace, shape.colour)


def _along(path: Polylines, spacing: float) -> tuple[Floats, Floats, Floats]:
    """The corners and evenly spaced points between them, with the distance from the start."""
    x, y = path.points.T
    lengths = np.hypot(x[1:] - x[:-1], y[1:] - y[:-1])
    # No point falls into so short a jump from one piece to the next.
    lengths[path.starts[1:] - 1] = 1e-9
    corners = np.append(0, lengths.cumsum())
    distances = np.append(corners, np.arange(spacing / math.pi, corners[-1], spacing))
    return np.interp(distances, corners, x), np.interp(distances, corners, y), distances


def _within(box: Box, x: Floats, y: Floats) -> Flags:
    return (box.left <= x) & (x <= box.right) & (box.top <= y) & (y <= box.bottom)


def _fill_symbols(canvas: Canvas, shape: Shape) -> None:
    """Copies of one small polygon."""
    stride, points = canvas.shape[1], _pixels(shape.path.points)
    copies = points.reshape(len(shape.path.starts), -1, 2)
    origins = copies.min(axis=1)
    first = _symbol(tuple((copies[0] - origins[0]).round(2).ravel().tolist()), stride)
    places = origins.round().astype(int) @ (1, stride)
    _stamp(canvas, Ink(*(np.add.outer(places, part).ravel() for part in first)), shape.colour)


def _fill_area(canvas: Canvas, shape: Shape) -> None:
    """Polygons that each column of pixels crosses once: bands, and rows of touching bars."""
    columns, tops, bottoms = _columns(shape.path)
    if shape.clip:
        limits = _pixel(shape.clip.top), _pixel(shape.clip.bottom)
        tops, bottoms = tops.clip(*limits), bottoms.clip(*limits)
    heights = bottoms - tops
    firsts = (tops - heights.cumsum() + heights) * canvas.shape[1] + columns
    pixels = firsts.repeat(heights) + np.arange(heights.sum()) * canvas.shape[1]
    under = canvas.take(pixels, mode="clip")
    canvas.put(pixels, _blend(shape.colour, shape.opacity).take(under), mode="clip")


def _columns(path: Polylines) -> tuple[Integers, Integers, Integers]:
    """Each piece runs to the right along one edge, and back along the other."""
    found = []
    for piece in map(_pixels, path.pieces()):
        turn = piece[:, 0].argmax() + 1
        turn += (piece[turn:, 0] == piece[turn - 1, 0]).sum() - 1
        middles = np.arange(round(piece[0, 0]), round(piece[turn, 0])) + 0.5
        edges = (np.interp(middles, *edge.T) for edge in (piece[:turn], piece[: turn - 1 : -1]))
        found.append([middles - 0.5, *edges])
    columns, one, other = np.concatenate(found, axis=1).round().astype(int)
    return columns, np.minimum(one, other), np.maximum(one, other)


@functools.cache
def _blend(colour: str, opacity: float) -> Canvas:
    """For each colour underneath, the palette's nearest to their mixture."""
    mixtures = opacity * np.array(ImageColor.getrgb(colour)) + (1 - opacity) * _PALETTE
    errors = mixtures[:, None] - _PALETTE
    # A wrong hue shows more than a wrong lightness.
    distances = np.abs(errors.mean(axis=-1)) + 4 * errors.std(axis=-1)
    return np.asarray(distances.argmin(axis=-1), dtype=np.uint8)


@functools.lru_cache(maxsize=2048)
def _letters(words: str, size: float, bold: bool, align: Align, stride: int) -> Ink:
    """Counted from the label's anchor."""
    words, font = fonts.legible(words, size, bold)
    left, top, right, bottom = map(int, font.getbbox(words, anchor=_ANCHORS[align]))
    mask = Image.new("L", (right - left, bottom - top))
    ImageDraw.Draw(mask).text((-left, -top), words, 255, font, _ANCHORS[align])
    return _ink_of(mask, top * stride + left, stride)


@functools.lru_cache(maxsize=256)
def _symbol(corners: tuple[float, ...], stride: int) -> Ink:
    """A small polygon, given as x, y, x, y… from the top left of its bounds."""
    side = (math.ceil(max(corners)) + 1) * _FINE
    mask = Image.new("L", (side, side))
    ImageDraw.Draw(mask).polygon([one * _FINE for one in corners], 255)
    return _ink_of(mask.reduce(_FINE), 0, stride)


def _ink_of(mask: Image.Image, origin: int, stride: int) -> Ink:
    coverage = np.asarray(mask)
    rows, columns = np.nonzero(coverage >= 64)
    pixels, whole = rows * stride + columns + origin, coverage[rows, columns] >= 192
    return Ink(pixels[~whole], pixels[whole])


def _discs(x: Floats, y: Floats, diameter: float, stride: int) -> Ink:
    """The trace of a round pen that is set down at each of these points."""
    columns, across = np.divmod((x * _FINE).astype(int), _FINE)
    rows, down = np.divmod((y * _FINE).astype(int), _FINE)
    pixels, phases = (rows * stride + columns)[:, None], down * _FINE + across
    half, whole = _pen(diameter / 2 + 0.25, stride), _pen(diameter / 2 - 0.25, stride)
    return Ink((half[phases] + pixels).ravel(), (whole[phases] + pixels).ravel())


@functools.lru_cache(maxsize=256)
def _pen(radius: float, stride: int) -> Integers:
    """A row of a disc's pixels for each place that its centre may have within a pixel."""
    reach = np.arange(-math.ceil(radius), math.ceil(radius) + 1)
    distances = reach + 0.5 - (np.arange(_FINE)[:, None] + 0.5) / _FINE
    pixels = reach[:, None] * stride + reach
    found = [pixels[np.hypot(dy[:, None], dx) <= radius] for dy in distances for dx in distances]
    # Repeating pixels makes the rows equally long, and does no harm.
    return np.array([np.resize(one, max(map(len, found))) for one in found])


def palette_png(pixels: NDArray[np.uint8], palette: NDArray[np.uint8]) -> bytes:
    """`pixels` count along the palette's rows of red, green and blue. Their width is even.

    Pillow needs four times as long, for a file that is a tenth larger.
    """
    height, width = pixels.shape
    header = struct.pack(">IIBBxxx", width, height, _BITS, _INDEXED_COLOUR)
    data = zlib_ng.compress(_packed(pixels).tobytes(), _EFFORT)
    chunks = {b"IHDR": header, b"PLTE": palette.tobytes(), b"IDAT": data, b"IEND": b""}
    return _SIGNATURE + b"".join(_chunk(*each) for each in chunks.items())


def _packed(pixels: NDArray[np.uint8]) -> NDArray[np.uint8]:
    """Two pixels a byte. Each row begins with 0 for no filter, so that repeated letters pack."""
    pairs = pixels.view("<u2")
    rows = np.zeros((len(pairs), 1 + pairs.shape[1]), dtype=np.uint8)
    rows[:, 1:] = pairs << 4 | pairs >> 8
    return rows


def _chunk(kind: bytes, data: bytes) -> bytes:
    return (
        struct.pack(">I", len(data)) + kind + data + struct.pack(">I", zlib_ng.crc32(kind + data))
    )
