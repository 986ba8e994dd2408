"""A general chart of lines, dots and intervals. Its texts arrive translated."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date
from typing import Literal

import numpy as np

from site_builder.config.language import Language
from site_builder.model.series import Floats, Integers
from site_builder.site.pictures import axes, frame, marks, text, theme
from site_builder.site.pictures.axes import AxisScale, Calendar
from site_builder.site.pictures.frame import Key, Symbol, legend, legend_height
from site_builder.site.pictures.marks import (
    LINE_HEIGHT,
    LINE_WIDTH,
    SMALL_LINE_HEIGHT,
    SMALL_LINE_WIDTH,
    Box,
    Drawing,
    Label,
    Mark,
    Picture,
    Shape,
)
from site_builder.site.pictures.render import svg_document

Style = Literal["solid", "dashed", "dots", "whiskers"]
Numbers = Floats | Integers | Sequence[float]

_SYMBOLS: dict[Style, Symbol] = {
    "solid": "line",
    "dashed": "dashed",
    "dots": "dot",
    "whiskers": "whisker",
}
_MOST_POINTS = 600
_BAND = 0.18


@dataclass(frozen=True, eq=False)
class Line:
    """NaN is a gap. An interval is a band, or a whisker through each dot.

    A dashed line (the truth) is drawn in ink, and the others take the theme's colours in turn.
    A line without a label stays out of the legend.
    """

    label: str
    x: Numbers | Sequence[date]
    y: Numbers
    lower: Numbers | None = None
    upper: Numbers | None = None
    style: Style = "solid"


@dataclass(frozen=True)
class Reference:
    """A level straight line at `y`, or an upright one at `x`."""

    y: float | None = None
    x: float | date | None = None
    label: str = ""


@dataclass(frozen=True, eq=False)
class LineChart:
    """All lines have dates for x, or all have numbers. A `percent` axis shows 0.95 as 95%."""

    title: str
    lines: Sequence[Line]
    x_label: str = ""
    y_label: str = ""
    y_scale: Literal["linear", "log", "percent"] = "linear"
    y_range: tuple[float, float] | None = None
    references: Sequence[Reference] = ()
    simulated: bool = False
    small: bool = False
    credit: str = ""

    @property
    def size(self) -> tuple[int, int]:
        return (SMALL_LINE_WIDTH, SMALL_LINE_HEIGHT) if self.small else (LINE_WIDTH, LINE_HEIGHT)


def line_picture(chart: LineChart, language: Language) -> Picture:
    width, height = chart.size
    colours = _colours(chart.lines)
    keys = _keys(chart, colours)
    header, top = _header(chart, language)
    footer = frame.Footer(chart.credit)
    legend_top = height - footer.height(width, language) - legend_height(keys, width)
    bottom = legend_top - (42 if chart.x_label else 25)
    y = AxisScale(*_y_range(chart), bottom, top, log=chart.y_scale == "log")
    ticks, tick_names = _y_ticks(chart, y, language)
    box = Box(axes.gutter(tick_names), top, width - 2, bottom)
    x, x_axis = _x_axis(chart, box, language)
    x_label = text.shortened(chart.x_label, box.right - box.left)
    drawn = [
        *header,
        axes.grid(box, y(ticks)),
        axes.grid(box, np.array([bottom])),
        *axes.y_labels(box, y(ticks), tick_names),
        *x_axis,
        Label(x_label, (box.left + box.right) / 2, bottom + 34, "center"),
    ]
    layers = [
        _line(line, colour, _dodged(x, line, chart.lines), y, box)
        for line, colour in zip(chart.lines, colours, strict=True)
    ]
    drawn += [interval for interval, _ in layers]
    drawn += [mark for one in chart.references for mark in _reference(one, x, y, box)]
    drawn += [line for _, line in layers]
    for line, colour in zip(chart.lines, colours, strict=True):
        drawn += _beyond(line, colour, x, y)
    drawn += [*legend(keys, legend_top, width), *footer.labels(chart.size, language)]
    return Picture(svg_document(Drawing(chart.size, drawn, language)).encode())


def _colours(lines: Sequence[Line]) -> list[str]:
    colours, taken = [], 0
    for line in lines:
        if line.style == "dashed" and theme.INK not in colours:
            colours.append(theme.INK)
        else:
            colours.append(theme.LINES[taken % len(theme.LINES)])
            taken += 1
    return colours


def _keys(chart: LineChart, colours: Sequence[str]) -> tuple[Key, ...]:
    """The legend may take a third of the height. Beyond that it says how many it leaves out."""
    keys = [
        Key(line.label, _SYMBOLS[line.style], colour, _BAND if _has_band(line) else 0)
        for line, colour in zip(chart.lines, colours, strict=True)
        if line.label
    ]
    width, height = chart.size
    kept, count = keys, len(keys)
    while legend_height(tuple(kept), width) > height / 3:
        count -= 1
        kept = [*keys[:count], Key(f"+{len(keys) - count}", "line", theme.GRID)]
    return tuple(kept)


def _has_band(line: Line) -> bool:
    return line.lower is not None and line.style in ("solid", "dashed")


def _header(chart: LineChart, language: Language) -> tuple[list[Mark], float]:
    """The title and the y axis' name, and where the plot may begin."""
    width, size = chart.size[0], 13 if chart.small else 15
    drawn: list[Mark] = []
    y = -3
    for line in text.wrapped(chart.title, width, size, bold=True):
        y += size + 3
        drawn.append(Label(line, 0, y, colour=theme.INK, size=size, bold=True))
    if chart.y_label or chart.simulated:
        y += 19
        room = width - (frame.flag_width(language) + 6 if chart.simulated else 0)
        drawn.append(Label(text.shortened(chart.y_label, room), 0, y))
        drawn += frame.simulated_flag(width, y - 5, language) if chart.simulated else []
    return drawn, y + 13


def _y_range(chart: LineChart) -> tuple[float, float]:
    if chart.y_range:
        return chart.y_range
    parts = [v for line in chart.lines for v in (line.y, line.lower, line.upper) if v is not None]
    values = np.concatenate([[one.y for one in chart.references if one.y is not None], *parts])
    values = values[np.isfinite(values)]
    if chart.y_scale == "log":
        logs = np.log(values[values > 0])
        low, high = _padded(logs)
        return math.exp(low), math.exp(high)
    low, high = _padded(values)
    # Counts and shares that come near zero are shown from zero.
    return (0 if values.min(initial=0) >= 0 and low < high / 4 else low), high


def _padded(values: Floats) -> tuple[float, float]:
    low, high = (float(values.min()), float(values.max())) if values.size else (0.0, 1.0)
    margin = max((high - low) * 0.05, abs(high) * 0.001) or 1
    return low - margin, high + margin


def _y_ticks(chart: LineChart, y: AxisScale, language: Language) -> tuple[list[float], list[str]]:
    ticks = (
        axes.log_ticks(y) if y.log else axes.linear_ticks(y.low, y.high, 5 if chart.small else 7)
    )
    if chart.y_scale == "percent":
        return ticks, [language.percent(tick, axes.decimals_of(tick * 100)) for tick in ticks]
    return ticks, [axes.number_text(tick, language) for tick in ticks]


def _numbers(values: Numbers | Sequence[date] | Sequence[float | date]) -> Floats:
    return np.array([v.toordinal() if isinstance(v, date) else v for v in values], dtype=float)


def _x_axis(chart: LineChart, box: Box, language: Language) -> tuple[AxisScale, list[Mark]]:
    values = np.concatenate([[], *(_numbers(line.x) for line in chart.lines)])
    low, high = (float(values.min()), float(values.max())) if values.size else (0.0, 1.0)
    has_dots = any(line.style in ("dots", "whiskers") for line in chart.lines)
    margin = (high - low) * 0.03 * has_dots if high > low else 1
    if any(len(line.x) and isinstance(line.x[0], date) for line in chart.lines):
        first, last = math.floor(low - margin), math.ceil(high + margin)
        calendar = Calendar(date.fromordinal(first), date.fromordinal(last), box.left, box.right)
        drawn = list(axes.date_axis(box, calendar, language, with_year=True))
        return AxisScale(first - 0.5, last + 0.5, box.left, box.right), drawn
    x = AxisScale(low - margin, high + margin, box.left, box.right)
    whole = bool((values == values.round()).all())
    ticks = axes.linear_ticks(x.low, x.high, 6 if chart.small else 8, least_step=whole)
    return x, axes.x_axis(box, [(x.at(n), axes.number_text(n, language)) for n in ticks])


def _dodged(x: AxisScale, line: Line, lines: Sequence[Line]) -> AxisScale:
    """Whiskers of several lines stand side by side, since one would hide another."""
    whiskers = [one for one in lines if one.style == "whiskers"]
    if line not in whiskers:
        return x
    shift = (whiskers.index(line) - (len(whiskers) - 1) / 2) * min(6, 15 / len(whiskers))
    return replace(x, start=x.start + shift, stop=x.stop + shift)


def _line(line: Line, colour: str, x: AxisScale, y: AxisScale, box: Box) -> tuple[Shape, Shape]:
    """Its interval, and the line itself."""
    xs = x(_numbers(line.x))
    ys, lower, upper = (
        np.full(len(xs), np.nan) if v is None else y(v) for v in (line.y, line.lower, line.upper)
    )
    # A little slack, so that a line along the edge keeps its full width.
    clip = Box(box.left - 3, box.top - 3, box.right + 2, box.bottom + 1)
    if line.style in ("dots", "whiskers"):
        diameter = float(np.clip(300 / max(len(xs), 1), 2.5, 6))
        whiskers = Shape(
            marks.segments(xs, lower, xs, upper), colour, diameter / 3, 0.55, clip=clip
        )
        return whiskers, Shape(marks.dots(xs, ys), colour, diameter, clip=clip)
    size = max(math.ceil(len(xs) / _MOST_POINTS), 1)
    band = marks.band(
        marks.bin_means(xs, size),
        np.fmax.reduce(marks.binned(lower, size), axis=1),
        np.fmin.reduce(marks.binned(upper, size), axis=1),
    )
    dashes = marks.DASHED if line.style == "dashed" else ()
    stroke = 1.8 if len(xs) <= 200 and not dashes else 1.3
    return (
        Shape(band, colour, opacity=_BAND, clip=clip),
        Shape(marks.curve(*_thinned(xs, ys, size)), colour, stroke, dashes=dashes, clip=clip),
    )


def _beyond(line: Line, colour: str, x: AxisScale, y: AxisScale) -> list[Shape]:
    """Arrows at the edges, since the values that remain would otherwise seem to be all."""
    xs, values = x(_numbers(line.x)), np.asarray(line.y, dtype=float)
    edges = (values < y.low, y.start + 4, -4), (values > y.high, y.stop - 7, 4)
    return [
        Shape(marks.triangles(np.unique(xs[outside] // 3) * 3 + 1.5, tip, height), colour)
        for outside, tip, height in edges
        if outside.any()
    ]


def _thinned(x: Floats, y: Floats, size: int) -> tuple[Floats, Floats]:
    """The lowest and the highest point of each bin, so that no peak is lost."""
    if size <= 2:
        return x, y
    xs, ys = marks.binned(x, size), marks.binned(y, size)
    ends = np.nan_to_num(ys, nan=np.inf).argmin(1), np.nan_to_num(ys, nan=-np.inf).argmax(1)
    kept = np.sort(np.column_stack(ends))
    return np.take_along_axis(xs, kept, 1).ravel(), np.take_along_axis(ys, kept, 1).ravel()


def _reference(reference: Reference, x: AxisScale, y: AxisScale, box: Box) -> list[Mark]:
    words = text.shortened(reference.label, (box.right - box.left) / 2, 11)
    if reference.y is not None and y.low <= reference.y <= y.high:
        at = y.at(reference.y)
        line = marks.segments(box.left, at, box.right, at)
        label = Label(words, box.right, at - 4, "right", size=11)
    elif reference.x is not None and x.low <= (value := _numbers([reference.x])[0]) <= x.high:
        at = x.at(value)
        line = marks.segments(at, box.top, at, box.bottom)
        side = 1 if at < (box.left + box.right) / 2 else -1
        label = Label(words, at + 4 * side, box.top + 9, "left" if side > 0 else "right", size=11)
    else:
        return []
    return [Shape(line, theme.MUTED, 1, crisp=True), label]
