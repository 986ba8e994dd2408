"""The upper panel of a region's plot: the trend of R in front, the daily R̂ behind."""

import math

import numpy as np

from site_builder.config.language import Language
from site_builder.model.results import Timeline
from site_builder.model.series import Flags, Floats, Integers
from site_builder.model.text import N_
from site_builder.site.pictures import frame, marks, text, theme
from site_builder.site.pictures.axes import AxisScale, Calendar
from site_builder.site.pictures.frame import Key
from site_builder.site.pictures.marks import Box, Label, Mark, Shape

# Beyond so many days, single days are too narrow to be told apart.
MOST_SINGLE_DAYS = 300
_MOST_POINTS = 380
_WIDEST_RANGE = (0.125, 8.0)


def keys(shown: Timeline, limits: tuple[float, float], dotted: bool) -> list[Key]:
    estimated = np.isfinite(shown.r)
    below, above = _beyond(shown, *limits)
    long = len(shown.r) > MOST_SINGLE_DAYS
    if long:
        daily = Key(N_("Unsmoothed R, weekly range"), "area", theme.DAILY, 0.38)
    elif dotted:
        daily = Key(N_("Unsmoothed daily R"), "whisker", theme.MUTED)
    else:
        daily = Key(N_("Unsmoothed daily R"), "line", theme.DAILY, theme.FAINT_BAND)
    candidates = {
        Key(N_("R with 95% interval"), "line", theme.TREND, theme.BAND): estimated
        & ~shown.borrowed,
        Key(N_("R borrowed from other districts"), "dashed", theme.TREND, theme.BAND / 2): estimated
        & shown.borrowed,
        daily: np.isfinite(shown.daily_r),
        Key(N_("Beyond the axis"), "down" if below.any() else "up", theme.DAILY): below | above,
    }
    return [key for key, days in candidates.items() if days.any()]


def limits_of(shown: Timeline, dotted: bool) -> tuple[float, float]:
    """It holds the trend and most of its band. The daily values widen it only so far."""
    values, daily = [0.68, 1.42], _extremes(shown.daily_r, 0 if dotted else 10)
    if np.isfinite(shown.r).any():
        values += _extremes(shown.r, 0) + _extremes(np.append(shown.lower, shown.upper), 2)
        if daily and len(shown.r) <= MOST_SINGLE_DAYS:
            values += [0.5, 2, *np.clip(daily, 0.3, 3)]
    else:
        values += daily
    return max(min(values), _WIDEST_RANGE[0]) / 1.06, min(max(values), _WIDEST_RANGE[1]) * 1.06


def _beyond(shown: Timeline, low: float, high: float) -> tuple[Flags, Flags]:
    """The days with an estimate below the axis, and above it. An envelope shows its own."""
    daily = shown.daily_r if len(shown.r) <= MOST_SINGLE_DAYS else shown.r
    return np.fmin(shown.r, daily) < low, np.fmax(shown.r, daily) > high


def _extremes(values: Floats, percent: float) -> list[float]:
    known = np.sort(values[np.isfinite(values)])
    skipped = int(len(known) * percent / 100)
    return [known[skipped], known[-1 - skipped]] if known.size else []


def shapes(shown: Timeline, calendar: Calendar, y: AxisScale, box: Box, dotted: bool) -> list[Mark]:
    """If `dotted`, each day's unsmoothed R is a point with its interval."""
    size = math.ceil(calendar.days / _MOST_POINTS)
    x = calendar(marks.bin_means(np.arange(calendar.days, dtype=float), size) + 0.5)
    single = calendar.days <= MOST_SINGLE_DAYS
    one = marks.segments(box.left, y.at(1), box.right, y.at(1))
    return [
        *(_points(shown, x, y, box) if dotted and single else _daily(shown, x, y, size, box)),
        Shape(one, theme.MUTED, 1, crisp=True),
        *_trend(shown, calendar, y, size, box),
        *_pinned(shown, calendar, y, box),
    ]


def _pinned(shown: Timeline, calendar: Calendar, y: AxisScale, box: Box) -> list[Shape]:
    """Arrows at the edges, since the values that remain would otherwise seem to be all."""
    edges = zip(_beyond(shown, y.low, y.high), (box.bottom + 5, box.top - 5), (-5, 5), strict=True)
    return [
        Shape(marks.triangles(calendar(np.flatnonzero(days) + 0.5), tip, height), theme.DAILY)
        for days, tip, height in edges
        if days.any()
    ]


def _points(shown: Timeline, x: Floats, y: AxisScale, box: Box) -> list[Shape]:
    lower, upper = (y(v).clip(box.top, box.bottom) for v in (shown.daily_lower, shown.daily_upper))
    return [
        Shape(marks.segments(x, lower, x, upper), theme.DAILY, 1, crisp=True),
        Shape(marks.dots(x, y(shown.daily_r)), theme.MUTED, 3.2, clip=box),
    ]


def _daily(shown: Timeline, x: Floats, y: AxisScale, size: int, box: Box) -> list[Shape]:
    def shade(lower: Floats, upper: Floats, opacity: float) -> Shape:
        return Shape(marks.band(x, y(lower), y(upper)), theme.DAILY, opacity=opacity, clip=box)

    if np.isnan(shown.daily_r).all():
        return []
    if len(shown.r) <= MOST_SINGLE_DAYS:
        return [
            shade(shown.daily_lower, shown.daily_upper, theme.FAINT_BAND),
            Shape(marks.curve(x, y(shown.daily_r)), theme.DAILY, 1, clip=box),
        ]
    # The weekday zigzag would blot out everything, so its envelope stands for it.
    return [
        shade(*_envelope(shown.daily_lower, shown.daily_upper, size), theme.FAINT_BAND),
        shade(*_envelope(shown.daily_r, shown.daily_r, size), theme.FAINT_BAND),
    ]


def _envelope(lower: Floats, upper: Floats, size: int) -> tuple[Floats, Floats]:
    """The extremes of the week around each day that has a value, thinned to bins of `size`."""

    def extreme(values: Floats, pick: np.ufunc) -> Floats:
        padded = np.concatenate([[np.nan] * 3, values, [np.nan] * 3])
        weeks = [padded[shift : shift + len(values)] for shift in range(7)]
        days = np.where(np.isnan(values), np.nan, pick.reduce(weeks))
        return marks.bin_means(days, size)

    return extreme(lower, np.fmin), extreme(upper, np.fmax)


def _telling_days(values: Floats, size: int) -> Integers:
    """One day of every `size`: that which lies furthest from the days around, and the two extremes.

    A mean would cut off each peak and trough.
    """
    means = np.pad(marks.bin_means(values, size), 1, constant_values=np.nan)
    before, after = (np.where(np.isnan(v), means[1:-1], v) for v in (means[:-2], means[2:]))
    distances = np.abs(marks.binned(values, size) - ((before + after) / 2)[:, None])
    firsts = np.arange(len(values), 0, -size)[::-1] - size
    days = (firsts + np.nan_to_num(distances, nan=-1).argmax(axis=1)).clip(0)
    extremes = [np.nanargmin(values), np.nanargmax(values)] if np.isfinite(values).any() else []
    return np.union1d(days, extremes).astype(np.int64)


def _trend(shown: Timeline, calendar: Calendar, y: AxisScale, size: int, box: Box) -> list[Shape]:
    kept = _telling_days(y(shown.r), size) if size > 1 else np.arange(calendar.days)
    r, lower, upper = (y(v[kept]) for v in (shown.r, shown.lower, shown.upper))
    x, borrowed = calendar(kept + 0.5), shown.borrowed[kept]
    width = 2.2 if len(shown.r) <= MOST_SINGLE_DAYS else 1.4

    def stretch(days: Flags, shade: float, stroke: float, dashes: tuple[float, ...]) -> list[Shape]:
        if not days.any():
            return []
        # One more point joins each stretch to the next.
        keep = np.where(days | np.append(False, (days & np.isfinite(r))[:-1]), 1, np.nan)
        return [
            Shape(marks.band(x, lower * keep, upper * keep), theme.TREND, opacity=shade, clip=box),
            Shape(marks.curve(x, r * keep), theme.TREND, stroke, dashes=dashes, clip=box),
        ]

    return [
        *stretch(borrowed, theme.BAND / 2, width * 0.65, (width * 1.6, width * 1.2)),
        *stretch(~borrowed, theme.BAND, width, ()),
    ]


def missing_note(shown: Timeline, y: AxisScale, box: Box, language: Language) -> list[Mark]:
    if np.isfinite(shown.r).any():
        return []
    if np.isfinite(shown.daily_r).any():
        words = language.gettext("Trend not estimated in this period")
    else:
        words = language.gettext("R not estimated in this period")
    x, middle = (box.left + box.right) / 2, (box.top + y.at(1)) / 2
    reach = text.width(words, 13) / 2
    patch = Shape(marks.segments(x - reach, middle, x + reach, middle), theme.SURFACE, 22)
    return [patch, Label(words, x, middle + 4.5, "center", size=13)]


def newest_value(
    shown: Timeline, calendar: Calendar, y: AxisScale, language: Language
) -> list[Mark]:
    """The last R, written in the room that the reporting delay leaves at the right."""
    estimated = np.flatnonzero(np.isfinite(shown.r))
    if not estimated.size or not y.low <= (value := shown.r[estimated[-1]]) <= y.high:
        return []
    words = language.number(value, 2)
    x, half = float(calendar(estimated[-1] + 0.5)), text.width(words, 11, bold=True) / 2 + 3
    if x + 2 * half > calendar.right + 4 or shown.borrowed[estimated[-1]]:
        return []
    return frame.pill(words, min(x + half, calendar.right - half), y.at(value), half, theme.TREND)
