"""Outlines as SVG path data, small enough for several maps to stand inside a page."""

import tomllib
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from site_builder.config.features import Area
from site_builder.model.dataset import Outline
from site_builder.model.series import Flags, Floats, Integers

# Rounding to a grid this much finer than the map's tells which points two outlines share.
FINE_GRID = 64
Outlines = Mapping[str, Outline]
MARGIN = 8
_LAYOUT = tomllib.loads(Path(__file__).with_name("maps.toml").read_text(encoding="utf-8"))


@dataclass(frozen=True)
class MapShapes:
    """Paths for `viewBox="0 0 width height"` and `fill-rule="evenodd"`.

    A place that is too small to see or tap has a dot, and a path too if anything is left of it.
    """

    width: int
    height: int
    paths: dict[str, str]
    dots: dict[str, tuple[int, int]]

    @property
    def codes(self) -> set[str]:
        return self.paths.keys() | self.dots.keys()

    def without(self, codes: Collection[str]) -> "MapShapes":
        paths = {code: path for code, path in self.paths.items() if code not in codes}
        dots = {code: dot for code, dot in self.dots.items() if code not in codes}
        return MapShapes(self.width, self.height, paths, dots)


def world_shapes(countries: Outlines) -> MapShapes:
    world, width = _LAYOUT["world"], 1200
    projected = {
        code: tuple(_equal_earth(ring, world["meridian"]) for ring in rings)
        for code, rings in countries.items()
        if code not in world["without"]
    }
    return _shapes(*_fitted(projected, width), width, least_detail=3, least_place=7.5)


def area_shapes(countries: Outlines, area: Area) -> MapShapes:
    """Of all countries, what lies within the frame of a part of the world."""
    width = 700
    corner, far = _azimuthal(np.array([area.north_west, area.south_east]), area.centre)
    scale = width / (far[0] - corner[0])
    size = np.round((far - corner) * scale)
    framed = {
        code: _within([(_azimuthal(ring, area.centre) - corner) * scale for ring in rings], size)
        for code, rings in countries.items()
    }
    return _shapes(framed, int(size[1]), width, least_detail=4, least_place=30)


def subdivision_shapes(subdivisions: Outlines) -> MapShapes:
    """The states or districts of one country. Those that lie far off become insets."""
    width, insets = 1000, _LAYOUT["insets"]
    mainland = {code: rings for code, rings in subdivisions.items() if code not in insets}
    placed, height = _fitted(_projected(mainland or subdivisions), width)
    for code in subdivisions:
        if code not in placed:
            placed[code] = _inset(subdivisions[code], insets[code])
            height = max(height, insets[code][3] + MARGIN)
    return _shapes(placed, height, width, least_detail=9, least_place=40)


def _projected(outlines: Outlines) -> dict[str, Outline]:
    every = _rings(outlines)
    centre = _middle(every) if every else (0, 0)
    return {code: tuple(_azimuthal(r, centre) for r in rings) for code, rings in outlines.items()}


def _rings(outlines: Outlines) -> list[Floats]:
    return [ring for outline in outlines.values() for ring in outline if len(ring)]


def _fitted(outlines: Outlines, width: int) -> tuple[dict[str, Outline], int]:
    """Scaled to fill the width, or twice that in height; and the map's height."""
    if not (every := _rings(outlines)):
        return dict(outlines), 2 * MARGIN
    points = np.concatenate(every)
    corner, extent = points.min(axis=0), np.ptp(points, axis=0)
    scale = (width - 2 * MARGIN) / max(extent[0], extent[1] / 2, 1e-9)
    offset = np.array([(width - scale * extent[0]) / 2, MARGIN]) - corner * scale
    moved = {code: tuple(r * scale + offset for r in rings) for code, rings in outlines.items()}
    return moved, round(scale * extent[1]) + 2 * MARGIN


def _inset(outline: Outline, box: Sequence[int]) -> Outline:
    """Upright, and as large as fits into the box."""
    rings = [_azimuthal(ring, _middle(outline)) for ring in outline]
    near, far = np.reshape(box, (2, 2))
    scale = ((far - near) / np.ptp(np.concatenate(rings), axis=0)).min()
    return tuple((ring - _middle(rings)) * scale + (near + far) / 2 for ring in rings)


def _within(rings: list[Floats], size: Floats) -> Outline:
    """The rings that reach into the frame. What lies outside is pressed onto its edge."""
    shown = (ring for ring in rings if ((ring > 0) & (ring < size)).all(axis=1).any())
    return tuple(np.clip(ring, 0, size) for ring in shown)


def _shapes(
    outlines: Outlines, height: int, width: int, least_detail: float, least_place: float
) -> MapShapes:
    """`least_detail` and `least_place` are areas in the map's units."""
    codes = [code for code, rings in outlines.items() for ring in rings if len(ring)]
    rings = _rings(outlines)
    paths: dict[str, str] = {}
    for code, ring in zip(codes, _simplified(rings, least_detail) if rings else [], strict=True):
        if path := _path(ring):
            paths[code] = paths.get(code, "") + path
    largest = {code: max(outlines[code], key=_area) for code in dict.fromkeys(codes)}
    dots = {
        code: (round(ring[:, 0].mean()), round(ring[:, 1].mean()))
        for code, ring in largest.items()
        if _area(ring) < least_place or code not in paths
    }
    return MapShapes(width, height, paths, dots)


def _area(ring: Floats) -> float:
    return abs(float(ring[:-1, 0] @ ring[1:, 1] - ring[1:, 0] @ ring[:-1, 1])) / 2


def _path(ring: Floats) -> str:
    """Whole-number steps from the first point, or nothing if they enclose nothing."""
    corners = np.round(ring).astype(np.int64)
    steps = np.diff(corners, axis=0)
    steps = steps[steps.any(axis=1)]
    if len(steps) < 2:
        return ""
    numbers = " ".join(map(str, steps.ravel().tolist())).replace(" -", "-")
    return f"M{corners[0, 0]} {corners[0, 1]}l{numbers}z"


def _equal_earth(ring: Floats, meridian: float) -> Floats:
    """Šavrič, Patterson and Jenny (2018). A ring stays whole, on the side where most of it is."""
    east = ring[:, 0] - meridian
    east = np.radians(east - 360 * np.round(east.mean() / 360))
    theta = np.arcsin(np.sqrt(3) / 2 * np.sin(np.radians(ring[:, 1])))
    a1, a2, a3, a4 = 1.340264, -0.081106, 0.000893, 0.003796
    slope = a1 + 3 * a2 * theta**2 + theta**6 * (7 * a3 + 9 * a4 * theta**2)
    north = theta * (a1 + a2 * theta**2 + theta**6 * (a3 + a4 * theta**2))
    return np.column_stack([2 / np.sqrt(3) * east * np.cos(theta) / slope, -north])


def _azimuthal(ring: Floats, centre: Sequence[float]) -> Floats:
    """Lambert's, in radii of the earth. It is true to shape around its centre."""
    east, north = np.radians(ring[:, 0] - centre[0]), np.radians(ring[:, 1])
    sine, cosine = np.sin(np.radians(centre[1])), np.cos(np.radians(centre[1]))
    nearness = sine * np.sin(north) + cosine * np.cos(north) * np.cos(east)
    stretch = np.sqrt(2 / np.maximum(1 + nearness, 1e-9))
    up = cosine * np.sin(north) - sine * np.cos(north) * np.cos(east)
    return np.column_stack([stretch * np.cos(north) * np.sin(east), -stretch * up])


def _middle(rings: Iterable[Floats]) -> list[float]:
    points = np.concatenate(list(rings))
    return list((points.min(axis=0) + points.max(axis=0)) / 2)


def _simplified(rings: list[Floats], least_area: float) -> list[Floats]:
    """Visvalingam's method on all rings at once. The rings come back open, and maybe empty.

    Whether a point goes depends only on it and its two neighbours, and points where borders meet
    stay. So both sides of a border lose the same points, and no sliver opens between them.
    """
    grid = np.round(np.concatenate(rings) * FINE_GRID).astype(np.int64)
    points, ids = np.unique(grid[:, 0] + 1j * grid[:, 1], return_inverse=True)
    ring_of = np.repeat(np.arange(len(rings)), [len(ring) for ring in rings])
    distinct = ids != ids[_neighbours(ring_of)[1]]
    ids, ring_of = ids[distinct], ring_of[distinct]
    pinned = _junctions(ids, ring_of, len(points))
    # Ties are broken at random, so that a straight line loses many points in each round.
    tie_break = np.random.default_rng(0).random(len(points)) / 4
    while True:
        before, after = _neighbours(ring_of)
        here = points[ids]
        area = np.abs(((here[before] - here).conj() * (here[after] - here)).imag) / 2
        area = np.where(pinned[ids], np.inf, area + tie_break[ids])
        goes = (area < least_area * FINE_GRID**2) & (area <= np.minimum(area[before], area[after]))
        if not goes.any():
            break
        ids, ring_of = ids[~goes], ring_of[~goes]
    kept = np.column_stack([here.real, here.imag]) / FINE_GRID
    return np.split(kept, np.searchsorted(ring_of, np.arange(1, len(rings))))


def _neighbours(ring_of: Integers) -> tuple[Integers, Integers]:
    """The positions before and after each one, round its own ring."""
    firsts = np.flatnonzero(np.diff(ring_of, prepend=-1))
    lasts = np.flatnonzero(np.diff(ring_of, append=-1))
    before, after = np.arange(len(ring_of)) - 1, np.arange(len(ring_of)) + 1
    before[firsts], after[lasts] = lasts, firsts
    return before, after


def _junctions(ids: Integers, ring_of: Integers, count: int) -> Flags:
    """The points that are joined to more than two others."""
    links = np.unique([ids * count + ids[side] for side in _neighbours(ring_of)])
    return np.bincount(links // count, minlength=count) > 2
