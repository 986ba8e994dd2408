"""Paints marks straight in a palette of sixteen colours, and saves them at four bits a pixel.

Painting in full colour and reducing it afterwards takes several times as long.
"""

import copy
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
Pixels = NDArray[np.uint8]
_PALETTE = np.array([ImageColor.getrgb(colour) for colour in theme.PNG_COLOURS], dtype=np.uint8)


class Ink(NamedTuple):
    """Each pixel is numbered row × stride + column, where stride is the picture's width.

    Smooth edges are most of a PNG's bytes, so there is only one shade between none and all.
    """

    half: Integers
    whole: Integers


class Canvas:
    """`scale` is the pixels to a unit."""

    def __init__(self, size: tuple[int, int], scale: float) -> None:
        width, height = (2 * round((side + 2 * MARGIN) * scale / 2) for side in size)
        self.scale = scale
        self.pixels = np.full((height, width), theme.PNG_COLOURS.index(theme.SURFACE), np.uint8)

    def painted(self, marks: Iterable[Mark]) -> "Canvas":
        """A copy with the marks on it."""
        canvas = copy.deepcopy(self)
        for mark in marks:
            if isinstance(mark, Label):
                canvas._write(mark)
            elif not len(mark.path.points):
                continue
            elif mark.crisp and not mark.dashes:
                canvas._fill_blocks(mark)
            elif mark.width:
                canvas._stroke(mark)
            elif mark.path.copies:
                canvas._fill_symbols(mark)
            else:
                canvas._fill_area(mark)
        return canvas

    def encoded(self) -> bytes:
        return palette_png(self.pixels, _PALETTE)

    def _positions(self, units: Floats) -> Floats:
        return (units + MARGIN) * self.scale

    def _pixel(self, unit: float) -> int:
        return round((unit + MARGIN) * self.scale)

    def _write(self, label: Label) -> None:
        if label.text:
            stride, size = self.pixels.shape[1], label.size * self.scale
            letters = _letters(label.text, size, label.bold, label.align, stride)
            self._stamp(letters, label.colour, self._pixel(label.y) * stride + self._pixel(label.x))

    def _stamp(self, trace: Ink, colour: str, origin: int = 0) -> None:
        half = trace.half + origin
        self.pixels.put(
            half, _blend(colour, 0.5).take(self.pixels.take(half, mode="clip")), mode="clip"
        )
        self.pixels.put(trace.whole + origin, _blend(colour, 1)[0], mode="clip")

    def _fill_blocks(self, shape: Shape) -> None:
        """Rectangles, and level or upright lines."""
        corners = self._positions(shape.path.points).reshape(len(shape.path.starts), -1, 2)
        low, high = corners.min(axis=1), corners.max(axis=1)
        thickness = max(round(shape.width * self.scale), 1) * (high - low < 1e-6)
        low, high = (
            np.floor(edge + 0.5).astype(int) for edge in (low - thickness / 2, high + thickness / 2)
        )
        blend = _blend(shape.colour, shape.opacity)
        for (left, top), (right, bottom) in zip(low.tolist(), high.tolist(), strict=True):
            block = self.pixels[top:bottom, left:right]
            block[:] = blend[0] if shape.opacity == 1 else blend[block]

    def _stroke(self, shape: Shape) -> None:
        diameter = shape.width * self.scale
        # So close together, discs leave no visible dents in the line's edge.
        x, y, travelled = _along(shape.path, math.sqrt(diameter / 5) / self.scale)
        kept = _within(shape.clip, x, y) if shape.clip else np.ones(len(x), dtype=bool)
        if shape.dashes:
            kept &= travelled % sum(shape.dashes) <= shape.dashes[0] - shape.width / 2
        trace = _discs(
            self._positions(x[kept]), self._positions(y[kept]), diameter, self.pixels.shape[1]
        )
        self._stamp(trace, shape.colour)

    def _fill_symbols(self, shape: Shape) -> None:
        """Copies of one small polygon."""
        stride, points = self.pixels.shape[1], self._positions(shape.path.points)
        copies = points.reshape(len(shape.path.starts), -1, 2)
        origins = copies.min(axis=1)
        first = _symbol(tuple((copies[0] - origins[0]).round(2).ravel().tolist()), stride)
        places = origins.round().astype(int) @ (1, stride)
        self._stamp(Ink(*(np.add.outer(places, part).ravel() for part in first)), shape.colour)

    def _fill_area(self, shape: Shape) -> None:
        """Polygons that each column of pixels crosses once: bands, and rows of touching bars."""
        columns, tops, bottoms = _columns(map(self._positions, shape.path.pieces()))
        if shape.clip:
            limits = self._pixel(shape.clip.top), self._pixel(shape.clip.bottom)
            tops, bottoms = tops.clip(*limits), bottoms.clip(*limits)
        heights = bottoms - tops
        firsts = (tops - heights.cumsum() + heights) * self.pixels.shape[1] + columns
        pixels = firsts.repeat(heights) + np.arange(heights.sum()) * self.pixels.shape[1]
        under = self.pixels.take(pixels, mode="clip")
        self.pixels.put(pixels, _blend(shape.colour, shape.opacity).take(under), mode="clip")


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


def _columns(pieces: Iterable[Floats]) -> tuple[Integers, Integers, Integers]:
    """Each piece runs to the right along one edge, and back along the other."""
    found = []
    for piece in pieces:
        turn = piece[:, 0].argmax() + 1
        turn += (piece[turn:, 0] == piece[turn - 1, 0]).sum() - 1
        middles = np.arange(round(piece[0, 0]), round(piece[turn, 0])) + 0.5
        edges = (np.interp(middles, *edge.T) for edge in (piece[:turn], piece[: turn - 1 : -1]))
        found.append([middles - 0.5, *edges])
    columns, one, other = np.concatenate(found, axis=1).round().astype(int)
    return columns, np.minimum(one, other), np.maximum(one, other)


@functools.cache
def _blend(colour: str, opacity: float) -> Pixels:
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


def palette_png(pixels: Pixels, palette: NDArray[np.uint8]) -> bytes:
    """`pixels` count along the palette's rows of red, green and blue. Their width is even.

    Pillow needs four times as long, for a file that is a tenth larger.
    """
    height, width = pixels.shape
    header = struct.pack(">IIBBxxx", width, height, _BITS, _INDEXED_COLOUR)
    data = zlib_ng.compress(_packed(pixels).tobytes(), _EFFORT)
    chunks = {b"IHDR": header, b"PLTE": palette.tobytes(), b"IDAT": data, b"IEND": b""}
    return _SIGNATURE + b"".join(_chunk(*each) for each in chunks.items())


def _packed(pixels: Pixels) -> NDArray[np.uint8]:
    """Two pixels a byte. Each row begins with 0 for no filter, so that repeated letters pack."""
    pairs = pixels.view("<u2")
    rows = np.zeros((len(pairs), 1 + pairs.shape[1]), dtype=np.uint8)
    rows[:, 1:] = pairs << 4 | pairs >> 8
    return rows


def _chunk(kind: bytes, data: bytes) -> bytes:
    return (
        struct.pack(">I", len(data)) + kind + data + struct.pack(">I", zlib_ng.crc32(kind + data))
    )
