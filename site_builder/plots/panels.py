"""Draws one series into one pair of axes: its reports, its forecast, or its R."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

import numpy as np
from matplotlib import dates, ticker
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection

from site_builder.analysis.words import quantity
from site_builder.config.language import Language
from site_builder.methods.levels import weekly_values
from site_builder.methods.rt.run import RSeries
from site_builder.model.dataset import Intervention
from site_builder.model.results import QUANTILE_LEVELS, Forecast, Nowcast
from site_builder.model.series import DAILY, DAY, WEEK, Adjustment, Floats, Series

INK, MUTED, GRID = "#16202c", "#566273", "#e2e7ee"
TREND, BARS, INCOMPLETE, MEASURE, ADJUSTED = "#3538a8", "#7093b8", "#c3d5e8", "#a3366f", "#b3500f"
FONT_SIZE = 8.5
# The width of a bar, as a share of the days that it stands for.
BAR_WIDTH = 0.86
# An R beyond this is cut off, or the start of an outbreak would flatten all the rest.
HIGHEST_R = 6
SUPERSCRIPTS = str.maketrans("0123456789-", "⁰¹²³⁴⁵⁶⁷⁸⁹⁻")
YEAR = 52 * WEEK
HALF = np.searchsorted(QUANTILE_LEVELS, [0.25, 0.75])


@dataclass(frozen=True, eq=False)
class Period:
    first: date
    last: date

    def holds(self, days: np.ndarray) -> np.ndarray:
        return np.asarray((days >= number_of(self.first)) & (days <= number_of(self.last)))


def number_of(day: date) -> float:
    """Where matplotlib puts that day."""
    return float(dates.date2num(day))  # type: ignore[no-untyped-call]


def draw_reports(
    ax: Axes,
    series: Series,
    period: Period,
    language: Language,
    nowcast: Nowcast | None = None,
    adjustments: Sequence[Adjustment] = (),
    forecast: Forecast | None = None,
) -> None:
    """The epidemic curve as reported. A forecast is drawn on the scale of its reports."""
    _ = language.gettext
    days = number_of(series.start) + np.arange(len(series.counts))
    shown = period.holds(days) & ~np.isnan(series.counts)
    settled = days <= days[-1] - (0 if nowcast else series.incomplete_days)
    local = np.maximum(series.counts, 0)
    _bars(ax, series, days[shown & settled], 0, local[shown & settled], BARS, _("Reported"))
    late = shown & ~settled
    _bars(ax, series, days[late], 0, local[late], INCOMPLETE, _("Still incomplete"))
    if series.imported is not None:
        top = local + np.nan_to_num(series.imported)
        _bars(ax, series, days[shown], local[shown], top[shown], MUTED, _("Imported cases"))
    if nowcast:
        _draw_nowcast(ax, series, nowcast, period, language)
    _draw_year_before(ax, series, period, language)
    _mark_adjustments(ax, series, adjustments, period, language)
    if forecast:
        _draw_forecast(ax, series, forecast, language)
    ax.set_ylim(0, None)
    name = quantity(series.signal, language, weekly=series.cadence != DAILY)
    finish(ax, name, period, language, whole_numbers=not series.signal.is_rate)


def draw_r(
    ax: Axes, curves: Sequence[tuple[str, RSeries]], period: Period, language: Language
) -> None:
    """One R with its 95% interval, or several, each with its name."""
    lows, highs = [1.0], [1.0]
    for number, (name, curve) in enumerate(curves):
        days = number_of(curve.start) + np.arange(len(curve.r))
        r, lower, upper = (
            np.where(period.holds(days), curve.finished(each), np.nan)
            for each in (curve.r, curve.lower, curve.upper)
        )
        if np.isnan(r).all():
            continue
        colour, alone = TREND if len(curves) == 1 else f"C{number}", len(curves) == 1
        label = language.gettext("R with its 95%% interval") % () if alone else name
        ax.fill_between(days, lower, upper, color=colour, alpha=0.22 if alone else 0.12, lw=0)
        ax.plot(days, r, color=colour, lw=1.6, label=label)
        lows += [np.nanmin(r), np.nanmin(np.fmin(lower, r))]
        highs += [np.nanmax(r), min(np.nanmax(np.fmax(upper, r)), 2 * np.nanmax(r))]
    if len(lows) == 1:
        place = {"transform": ax.transAxes, "ha": "center", "va": "bottom"}
        ax.text(0.5, 0.6, language.gettext("Not estimated"), place, color=MUTED, size=FONT_SIZE)
    ax.axhline(1, color=INK, lw=0.7)
    low, high = min(*lows, 0.8), min(max(*highs, 1.2), HIGHEST_R)
    ax.set_ylim(max(low - (high - low) / 12, 0), high + (high - low) / 12)
    finish(ax, language.gettext("Reproduction number R"), period, language)


def mark_measures(
    ax: Axes, measures: Sequence[Intervention], period: Period, numbered: bool
) -> None:
    """Each has the number that it has in the list, whether or not the earlier ones are in view."""
    for number, each in enumerate(measures, start=1):
        if period.first <= each.start <= period.last:
            at = number_of(each.start)
            ax.axvline(at, color=MEASURE, lw=0.9, ls=(0, (3, 2)))
            if numbered:
                place = {"xycoords": ("data", "axes fraction"), "textcoords": "offset points"}
                style = {"color": MEASURE, "size": FONT_SIZE, "weight": "bold", "va": "top"}
                ax.annotate(str(number), (at, 1), (2, -1), **place, **style)  # type: ignore[arg-type]


def _bars(
    ax: Axes, series: Series, ends: Floats, low: Floats | int, high: Floats, colour: str, label: str
) -> None:
    """All bars as one outline, since a patch for each is slow. A report ends on its day."""
    if not len(ends):
        return
    half = BAR_WIDTH * series.cadence / 2 if len(ends) < 150 else series.cadence / 2
    middle, bottom = ends - (series.cadence - 1) / 2, np.broadcast_to(low, high.shape)
    x = (middle[:, None] + [-half, -half, half, half]).ravel()
    top = np.stack([bottom, high, high, bottom], axis=1).ravel()
    ax.fill_between(x, bottom.repeat(4), top, color=colour, lw=0, label=label)


def _draw_nowcast(
    ax: Axes, series: Series, nowcast: Nowcast, period: Period, language: Language
) -> None:
    ends = np.array([number_of(day) for day in nowcast.dates])
    shown = period.holds(ends) & (nowcast.upper - nowcast.lower > 0.02 * nowcast.median)
    reported, median = nowcast.reported[shown], nowcast.median[shown]
    label = language.gettext("Still expected (nowcast)")
    _bars(ax, series, ends[shown], reported, np.fmax(median, reported), INCOMPLETE, label)
    middle = ends[shown] - (series.cadence - 1) / 2
    bounds = zip(middle, nowcast.lower[shown], nowcast.upper[shown], strict=True)
    lines = LineCollection([[(x, low), (x, high)] for x, low, high in bounds], color=MUTED, lw=0.8)
    # The newest day's interval can dwarf the reports, and must not set the scale.
    ax.add_collection(lines, autolim=False)


def _draw_year_before(ax: Axes, series: Series, period: Period, language: Language) -> None:
    """The same weeks, where no more than a season is in view."""
    ends, values = weekly_values(series)
    days = dates.date2num(ends) + YEAR - WEEK // 2  # type: ignore[no-untyped-call]
    shown = period.holds(days)
    if (period.last - period.first).days <= YEAR + 9 * WEEK and np.isfinite(
        values[shown]
    ).sum() > 3:
        scale = 1 / WEEK if _is_by_day(series) else 1
        label = language.gettext("A year before")
        ax.plot(
            days[shown], values[shown] * scale, color=MUTED, lw=1, ls=(0, (2, 1.5)), label=label
        )


def _is_by_day(series: Series) -> bool:
    """Beside daily counts, a week's total is drawn as its daily mean."""
    return series.cadence == DAILY and not series.signal.is_rate


def _mark_adjustments(
    ax: Axes, series: Series, adjustments: Sequence[Adjustment], period: Period, language: Language
) -> None:
    _ = language.gettext
    own = [e for e in adjustments if e.kind != "spread" and period.first <= e.day <= period.last]
    for is_holiday, label in (
        (True, _("Lowered by holidays")),
        (False, _("Not taken at face value")),
    ):
        if marked := [each for each in own if (str(each.kind) == "holiday") == is_holiday]:
            x = [number_of(each.day) - (series.cadence - 1) / 2 for each in marked]
            y = [max(each.reported, 0) for each in marked]
            marker = "v" if is_holiday else "x"
            ax.plot(x, y, marker, color=ADJUSTED, ms=4, label=label, clip_on=False)


def _draw_forecast(ax: Axes, series: Series, forecast: Forecast, language: Language) -> None:
    _, by_day = language.gettext, _is_by_day(series)
    weeks, scale = forecast.weeks(), 1 / WEEK if by_day else 1
    middle = np.array([number_of(week[0] - WEEK // 2 * DAY) for week in weeks])
    median, lower, upper = np.array([week[1:] for week in weeks]).T * scale
    x = (middle[:, None] + [-WEEK / 2, WEEK / 2]).ravel()
    ceiling = max(ax.dataLim.y1, median.max())
    for low, high in ((lower, upper), forecast.quantiles[:, HALF].T * scale):
        ax.fill_between(x, low.repeat(2), high.repeat(2), color=TREND, alpha=0.18, lw=0)
    label = _("Forecast a day (50%% and 95%%)") if by_day else _("Forecast (50%% and 95%%)")
    ax.plot(middle, median, "o-", color=TREND, lw=1.4, ms=3, label=label % ())
    # The interval's far end would leave no room for the reports.
    ax.set_ylim(0, 1.05 * min(max(upper.max(), ceiling), 2 * ceiling) or 1)


def finish(
    ax: Axes, name: str, period: Period, language: Language, whole_numbers: bool = False
) -> None:
    ax.set_xlim(number_of(period.first) - 0.5, number_of(period.last) + 0.5)
    ax.set_title(name, loc="left", size=FONT_SIZE, color=MUTED, pad=4, parse_math=False)
    ax.spines[["top", "right", "left"]].set_visible(False)
    ax.spines["bottom"].set_color(MUTED)
    ax.grid(axis="y", color=GRID, lw=0.7)
    ax.set_axisbelow(True)
    ax.tick_params(labelsize=FONT_SIZE, colors=MUTED)
    ax.tick_params(axis="y", length=0)
    ax.yaxis.set_major_locator(ticker.MaxNLocator(5, steps=[1, 2, 5, 10], integer=whole_numbers))
    ax.yaxis.set_major_formatter(_Numbers(language))
    ax.xaxis_date()
    days, style = _date_ticks(period, int(ax.bbox.width / ax.figure.dpi * 1.4))
    # A label at the very end would run off the figure.
    days = [day for day in days if period.last - day > (period.last - period.first) / 40]
    labels = [language.date(day, style) for day in days]
    if style == "yMMM":
        labels = [
            label if at == 0 or day.year != days[at - 1].year else language.date(day, "MMM")
            for at, (day, label) in enumerate(zip(days, labels, strict=True))
        ]
    ax.set_xticks([number_of(day) for day in days], labels)


def _date_ticks(period: Period, most: int) -> tuple[list[date], str]:
    """Mondays, first days of months or of years, and the pattern that names them."""
    days = [period.first + at * DAY for at in range((period.last - period.first).days + 1)]
    most = max(most, 3)
    if len(days) <= 80:
        mondays = [day for day in days if day.weekday() == 0]
        own = mondays if len(mondays) > 1 else days
        return own[:: math.ceil(len(own) / most)], "MMMd"
    for months in (1, 2, 3, 6):
        if len(own := [d for d in days if d.day == 1 and (d.month - 1) % months == 0]) <= most:
            return own, "yMMM"
    years = [day for day in days if (day.month, day.day) == (1, 1)]
    return years[:: math.ceil(len(years) / most)], "y"


class _Numbers(ticker.Formatter):
    """In the language's own marks, with as many decimals as the ticks need."""

    def __init__(self, language: Language) -> None:
        self.language, self.step, self.largest = language, 0.01, 0.0

    def format_ticks(self, values: list[float]) -> list[str]:
        self.step = abs(values[1] - values[0]) if len(values) > 1 else self.step
        self.largest = max(map(abs, values), default=0)
        return [self(value) for value in values]

    def __call__(self, value: float, _: int | None = None) -> str:
        if self.largest >= 1e6 and value:
            # Seven digits would run off the figure.
            power = math.floor(math.log10(abs(value)) + 1e-9)
            digits = round(value / 10**power, 1)
            raised = str(power).translate(SUPERSCRIPTS)
            return f"{self.language.number(digits, int(digits % 1 > 0))}×10{raised}"
        return self.language.number(value, max(-math.floor(math.log10(self.step) + 1e-9), 0))
