"""Scales from values and days to figure units, with their ticks and labels."""

import functools
import itertools
import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date

import numpy as np
from babel.numbers import format_compact_decimal
from numpy.typing import ArrayLike

from site_builder.config.language import Language
from site_builder.model.series import DAY, Floats
from site_builder.site.pictures import text, theme
from site_builder.site.pictures.marks import Box, Label, Mark, Shape, segments

# A shorter period has a tick on every day.
FEWEST_DAYS_FOR_MONDAYS = 14
# From dense to sparse: the first set whose labels have room is used.
_LOG_TICKS: tuple[tuple[float, ...], ...] = (
    (0.7, 0.8, 0.9, 1, 1.1, 1.2, 1.3, 1.4),
    (0.5, 0.6, 0.7, 0.8, 1, 1.2, 1.4, 1.7, 2),
    (0.2, 0.3, 0.5, 0.7, 1, 1.5, 2, 3, 5),
    (0.125, 0.25, 0.5, 1, 2, 4, 8),
)
_LINE_HEIGHT = 16
_MONTH_STEPS = (1, 2, 3, 6, 12, 24, 60, 120, 240, 600)


@dataclass(frozen=True)
class AxisScale:
    """Maps `low` to the position `start`, and `high` to `stop`."""

    low: float
    high: float
    start: float
    stop: float
    log: bool = False

    def __call__(self, values: ArrayLike) -> Floats:
        """Values far outside are held near the edge, which keeps zero on a log scale finite."""
        numbers, low, high = np.asarray(values, dtype=float), self.low, self.high
        if self.log:
            numbers, low, high = np.log(np.maximum(numbers, 1e-300)), math.log(low), math.log(high)
        shares = ((numbers - low) / (high - low)).clip(-0.5, 1.5)
        return np.asarray(self.start + shares * (self.stop - self.start))

    def at(self, value: float) -> float:
        return float(self(value))


@dataclass(frozen=True)
class Calendar:
    """The days from `first` to `last` between two positions. Day n fills n to n + 1."""

    first: date
    last: date
    left: float
    right: float

    @property
    def days(self) -> int:
        return (self.last - self.first).days + 1

    @property
    def day_width(self) -> float:
        return (self.right - self.left) / self.days

    def __call__(self, days: ArrayLike) -> Floats:
        return np.asarray(self.left + np.asarray(days, dtype=float) * self.day_width)

    def middle(self, day: date) -> float:
        return self.left + ((day - self.first).days + 0.5) * self.day_width

    def mondays(self) -> list[date]:
        return [self.first + n * DAY for n in range(-self.first.weekday() % 7, self.days, 7)]


def linear_ticks(low: float, high: float, most: int, least_step: float = 0) -> list[float]:
    """Round values from `low` to `high`, with at most `most` steps between those two."""
    rough = max((high - low) / most, least_step)
    power = 10.0 ** math.floor(math.log10(rough))
    step = next(factor * power for factor in (1, 2, 5, 10) if factor * power >= rough * 0.999)
    counts = range(math.ceil(low / step - 1e-9), math.floor(high / step + 1e-9) + 1)
    return [count * step for count in counts]


def log_ticks(scale: AxisScale) -> list[float]:
    decades = range(math.floor(math.log10(scale.low)), math.ceil(math.log10(scale.high)) + 1)
    choices = [ticks for ticks in _LOG_TICKS if _spans(ticks, scale)]
    choices += [tuple(m * 10.0**d for d in decades for m in ms) for ms in ((1, 2, 5), (1, 3))]
    choices += [tuple(10.0**d for d in decades if d % n == 0) for n in (1, 2, 3, 6)]
    for choice in choices:
        ticks = [tick for tick in choice if scale.low <= tick <= scale.high]
        if len(ticks) > 1 and np.abs(np.diff(scale(ticks))).min() >= _LINE_HEIGHT:
            return ticks
    return [tick for tick in linear_ticks(scale.low, scale.high, 3) if tick > 0]


def _spans(ticks: Sequence[float], scale: AxisScale) -> bool:
    slack = ticks[1] / ticks[0]
    return ticks[0] / slack <= scale.low and scale.high <= ticks[-1] * slack


@functools.lru_cache(maxsize=1024)
def number_text(value: float, language: Language) -> str:
    """As short as the value allows: 0.25, 2, 30,000, 1.5M."""
    if abs(value) >= 1e6:
        return format_compact_decimal(value, locale=language.locale, fraction_digits=1)
    return language.number(value, decimals_of(value))


def rough_text(value: float, language: Language) -> str:
    """Three digits, which is all that an estimate can carry."""
    return number_text(float(f"{value:.3g}"), language)


def decimals_of(value: float) -> int:
    return len(np.format_float_positional(value, 9, fractional=False).partition(".")[2].rstrip("0"))


def gutter(labels: Iterable[str]) -> float:
    """The room that a y axis needs for these labels."""
    return max(map(text.width, labels), default=0) + 7


def grid(box: Box, heights: Floats) -> Shape:
    return Shape(segments(box.left, heights, box.right, heights), theme.GRID, 1, crisp=True)


def y_labels(box: Box, heights: Floats, labels: Iterable[str]) -> list[Mark]:
    pairs = zip(labels, heights.tolist(), strict=True)
    return [Label(label, box.left - 6, y + 4, "right") for label, y in pairs]


def value_labels(box: Box, y: AxisScale, ticks: Sequence[float], language: Language) -> list[Mark]:
    return y_labels(box, y(ticks), [number_text(tick, language) for tick in ticks])


def x_axis(box: Box, ticks: Sequence[tuple[float, str]]) -> list[Mark]:
    """Tick marks below the box, and those of their labels that end inside the figure."""
    xs = [x for x, _ in ticks]
    marks: list[Mark] = [
        Shape(segments(xs, box.bottom, xs, box.bottom + 4), theme.DAILY, 1, crisp=True)
    ]
    for x, label in ticks:
        overhang = max(x + text.width(label) / 2 - box.right, 0)
        if overhang < 8:
            middle = max(x - overhang, text.width(label) / 2)
            marks.append(Label(label, middle, box.bottom + 17, "center"))
    return marks


@functools.lru_cache(maxsize=256)
def date_axis(
    box: Box, calendar: Calendar, language: Language, with_year: bool = False
) -> tuple[Mark, ...]:
    """`with_year` is for figures that name the year nowhere else."""
    ticks = _date_ticks(calendar, language, with_year)
    return tuple(x_axis(box, [(calendar.middle(day), label) for day, label in ticks]))


def _date_ticks(calendar: Calendar, language: Language, with_year: bool) -> list[tuple[date, str]]:
    """Days, Mondays, months or years: the finest whose labels have room."""
    if calendar.days <= 120:
        every_day = [calendar.first + n * DAY for n in range(calendar.days)]
        days = calendar.mondays() if calendar.days >= FEWEST_DAYS_FOR_MONDAYS else every_day
        for step in itertools.count(1):
            labels = [
                "" if n % step else language.date(day, "yMMMd" if with_year and not n else "MMMd")
                for n, day in enumerate(days)
            ]
            if _have_room(ticks := list(zip(days, labels, strict=True)), calendar):
                return ticks
    first, last = (day.year * 12 + day.month for day in (calendar.first - DAY, calendar.last))
    for step in _MONTH_STEPS:
        days = [date(n // 12, n % 12 + 1, 1) for n in range(first, last) if n % step == 0]
        if len(days) <= 12:
            styles = ["y" if day.month == 1 else "MMM" for day in days]
            if with_year and days and "y" not in styles:
                styles[0] = "yMMM"
            ticks = [(d, language.date(d, style)) for d, style in zip(days, styles, strict=True)]
            if _have_room(ticks, calendar):
                return ticks
    return []


def _have_room(ticks: Sequence[tuple[date, str]], calendar: Calendar) -> bool:
    named = [(calendar.middle(day), text.width(label)) for day, label in ticks if label]
    return all(b - a >= (wa + wb) / 2 + 9 for (a, wa), (b, wb) in itertools.pairwise(named))
