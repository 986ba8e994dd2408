"""The last weeks' reports, and the fan of what is forecast to follow."""

import math
from collections.abc import Mapping
from dataclasses import replace
from datetime import date

import numpy as np

from site_builder.analysis.words import quantity
from site_builder.config.language import Language
from site_builder.model.day_arrays import placed, sum_reported
from site_builder.model.results import QUANTILE_LEVELS, Forecast, Nowcast, Timeline
from site_builder.model.series import DAY, WEEKLY, Floats, Series
from site_builder.model.text import N_
from site_builder.site.pictures import axes, case_panel, frame, marks, render, theme
from site_builder.site.pictures.axes import AxisScale, Calendar
from site_builder.site.pictures.case_panel import bars_of
from site_builder.site.pictures.frame import Key, legend, legend_height
from site_builder.site.pictures.marks import (
    FORECAST_HEIGHT,
    FORECAST_WIDTH,
    Box,
    Label,
    Layers,
    Mark,
    Picture,
    Shape,
)

PAST_WEEKS = 12
_SIZE = FORECAST_WIDTH, FORECAST_HEIGHT
_FAN_COLUMNS = np.searchsorted(QUANTILE_LEVELS, (0.025, 0.25, 0.5, 0.75, 0.975))
_OUTER, _INNER = 0.22, 0.42
# How many times the highest bar the axis may reach: for the bands' sake, and for the median's.
_ROOM_FOR_BANDS, _ROOM_FOR_MEDIAN = 1.75, 3
_FAN_KEYS = (
    Key(N_("Median"), "line", theme.TREND),
    Key(N_("50% interval"), "area", theme.TREND, _INNER),
    Key(N_("95% interval"), "area", theme.TREND, _OUTER),
)


def forecast_pictures(
    observed: Series,
    forecast: Forecast,
    captions: Mapping[Language, str],
    simulated: bool,
    credit: str = "",
    nowcast: Nowcast | None = None,
) -> dict[Language, Picture]:
    """`observed` is as reported."""
    plot = ForecastPlot(observed, forecast, list(captions), credit, nowcast)
    return render.pictures(plot.layers(captions, simulated))


class ForecastPlot:
    """Week 0 ends on the reference date."""

    def __init__(
        self,
        observed: Series,
        forecast: Forecast,
        languages: list[Language],
        credit: str,
        nowcast: Nowcast | None,
    ) -> None:
        self.reference = forecast.reference_date
        self.signal = replace(observed.signal, kind=forecast.target)
        past = _weeks_of(observed, self.reference, PAST_WEEKS, nowcast)
        self.past = past
        self.fan = forecast.quantiles[:, _FAN_COLUMNS].T
        bars = bars_of(past, averaged=False)
        self.bars = replace(bars, ceiling=self._ceiling(bars.ceiling))
        self.ticks = case_panel.ticks(self.signal, self.bars)
        self.footer = frame.Footer(credit, self.reference)
        keys = [*_FAN_KEYS, *case_panel.keys(past, self.bars)]
        self.legends = {one: self._legend(keys, one) for one in languages}
        self.legend_top = FORECAST_HEIGHT - max(map(self._height_below, languages), default=0)
        left = axes.gutter(axes.number_text(tick, one) for tick in self.ticks for one in languages)
        self.box = Box(left, 66, FORECAST_WIDTH - 2, self.legend_top - 26)
        last = self.reference + self.fan.shape[1] * WEEKLY * DAY
        self.calendar = Calendar(past.start, last, left, self.box.right)
        self.y = AxisScale(0, self.bars.ceiling, self.box.bottom, self.box.top)

    def layers(self, captions: Mapping[Language, str], simulated: bool) -> Layers:
        past = replace(self.calendar, last=self.reference, right=self._x(0.5))
        shared = [
            axes.grid(self.box, self.y(self.ticks)),
            *case_panel.shapes(self.past, self.bars, past, self.y, self.box),
            *self._fan(),
        ]
        own = {
            one: [*frame.title(caption, FORECAST_WIDTH, one, simulated), *self._labels(one)]
            for one, caption in captions.items()
        }
        return Layers(_SIZE, shared, own)

    def _ceiling(self, past: float) -> float:
        """The far end of the fan may leave the plot, so that it cannot flatten the reports."""
        _, _, median, _, upper = self.fan * 1.05
        bands = min(upper.max(), _ROOM_FOR_BANDS * past)
        return float(max(past, bands, min(median.max(), _ROOM_FOR_MEDIAN * past), median[0]))

    def _legend(self, keys: list[Key], language: Language) -> tuple[Key, ...]:
        translated = tuple(key.translated(language) for key in keys)
        if (highest := self.fan.max()) <= self.bars.ceiling:
            return translated
        words = language.gettext("up to %(value)s") % {"value": axes.rough_text(highest, language)}
        fan = len(_FAN_KEYS)
        return (*translated[:fan], Key(words, "up", theme.TREND), *translated[fan:])

    def _height_below(self, language: Language) -> float:
        footer = self.footer.height(FORECAST_WIDTH, language)
        return legend_height(self.legends[language], FORECAST_WIDTH) + footer

    def _x(self, week: float) -> float:
        return float(self.calendar((PAST_WEEKS + week - 0.5) * WEEKLY))

    def _newest(self) -> Floats:
        """Where the fan opens from. NaN if the last week has no report."""
        last = self.bars.stops == PAST_WEEKS * WEEKLY
        values = np.where(self.bars.nowcast, self.bars.expected[0], self.bars.heights)[last]
        return np.full(len(self.fan), values[0] if values.size else np.nan)

    def _fan(self) -> list[Shape]:
        box, xs = self.box, np.array([self._x(week) for week in range(self.fan.shape[1] + 1)])
        xs[0] = self._x(0.4)
        lowest, low, median, high, highest = self.y(np.column_stack([self._newest(), self.fan]))
        today = marks.segments(self._x(0.5), box.top - 20, self._x(0.5), box.bottom)
        inside, inner = median[1:] >= box.top, 1 - (1 - _INNER) / (1 - _OUTER)
        return [
            Shape(today, theme.MUTED, 1, dashes=(2, 2.5), crisp=True),
            Shape(marks.band(xs, lowest, highest), theme.TREND, opacity=_OUTER, clip=box),
            Shape(marks.band(xs, low, high), theme.TREND, opacity=inner, clip=box),
            Shape(marks.curve(xs, median), theme.TREND, 2, clip=box),
            Shape(marks.dots(xs[1:][inside], median[1:][inside]), theme.TREND, 6),
            Shape(marks.triangles(xs[1:][highest[1:] < box.top], box.top - 6, 5), theme.TREND),
        ]

    def _labels(self, language: Language) -> list[Mark]:
        _, divide = language.gettext, self._x(0.5)
        name = quantity(self.signal, language)
        return [
            *frame.heading(name, _("by the week’s last day"), 36, FORECAST_WIDTH),
            Label(_("Reported"), divide - 6, 56, "right"),
            Label(_("Forecast"), divide + 6, 56, colour=theme.TREND),
            *axes.value_labels(self.box, self.y, self.ticks, language),
            *axes.x_axis(self.box, self._week_ticks(language)),
            *legend(self.legends[language], self.legend_top, FORECAST_WIDTH),
            *self.footer.labels(_SIZE, language),
        ]

    def _week_ticks(self, language: Language) -> list[tuple[float, str]]:
        def name(week: int) -> str:
            return language.date(self.reference + week * WEEKLY * DAY, "MMMd")

        weeks = range(1 - PAST_WEEKS, self.fan.shape[1] + 1)
        step = math.ceil(len(weeks) / 4)
        return [(self._x(week), "" if week % step else name(week)) for week in weeks]


def _reports_of(series: Series, first: date, last: date, nowcast: Nowcast | None) -> Timeline:
    days = (last - first).days + 1
    blank = np.full(days, np.nan)
    return Timeline(
        first,
        placed(series.counts, series.start, first, days),
        # No report is missing before the series begins.
        np.where(np.arange(days) >= (series.start - first).days, series.cadence, 0),
        *(blank, blank, blank, blank, blank, blank, blank),
        borrowed=np.zeros(days, dtype=bool),
        source_names=(),
        signal=series.signal,
        nowcast=nowcast,
        held_back=tuple(each for each in series.held_back if first <= each.day <= last),
    )


def _weeks_of(series: Series, last: date, weeks: int, nowcast: Nowcast | None) -> Timeline:
    """So many whole weeks up to `last`, each as one report."""
    totals = values_by_week(series, last, weeks)
    counts = np.column_stack([np.full((weeks, WEEKLY - 1), np.nan), totals]).ravel()
    first = last - (len(counts) - 1) * DAY
    weekly = Series(series.region, first, counts, WEEKLY, signal=series.signal)
    # A daily report that is held back leaves its week a bar, and so gets no mark here.
    weekly = replace(weekly, held_back=series.held_back if series.cadence == WEEKLY else ())
    weekly = weekly.since(max(first, series.start))
    return _reports_of(weekly, first, last, nowcast and _by_week(nowcast, series, last, totals))


def values_by_week(series: Series, last: date, weeks: int) -> Floats:
    """The sums of counts, or the means of rates. A week without any report is a gap."""
    days = weeks * WEEKLY
    first = last - (days - 1) * DAY
    rows = placed(series.counts, series.start, first, days).reshape(-1, WEEKLY)
    values = sum_reported(rows, axis=1)
    if series.signal.is_rate:
        return np.asarray(values / np.maximum(np.isfinite(rows).sum(axis=1), 1))
    # A week in which a daily series only begins would look like a low one.
    return np.where(np.arange(0, days, WEEKLY) >= (series.start - first).days, values, np.nan)


def _by_week(nowcast: Nowcast, series: Series, last: date, totals: Floats) -> Nowcast:
    """Late reports hit neighbouring days alike, so the days' bounds add up to the week's."""
    ago = np.unique([(last - day).days // WEEKLY for day in nowcast.dates])[::-1]
    ago = ago[(ago >= 0) & (ago < len(totals))]
    median, lower, upper = (
        values_by_week(replace(nowcast, median=values).completed(series), last, len(totals))[
            -1 - ago
        ]
        for values in (nowcast.median, nowcast.lower, nowcast.upper)
    )
    dates = tuple(last - int(weeks) * WEEKLY * DAY for weeks in ago)
    return Nowcast(nowcast.region, dates, totals[-1 - ago], median, lower, upper, median * np.nan)
