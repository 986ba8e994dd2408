"""Figures of a user's own table, in one language."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from site_builder.config.diseases import DatedBy
from site_builder.config.language import Language
from site_builder.methods.rt.run import RSeries
from site_builder.model.day_arrays import placed
from site_builder.model.results import Forecast, Nowcast, Timeline
from site_builder.model.series import DAY, WEEKLY, Series
from site_builder.site.pictures import axes, case_panel, frame
from site_builder.site.pictures.axes import AxisScale, Calendar
from site_builder.site.pictures.case_panel import bars_of
from site_builder.site.pictures.forecast import PAST_WEEKS, ForecastPlot, reports_of
from site_builder.site.pictures.frame import Key, legend, legend_height
from site_builder.site.pictures.markers import between
from site_builder.site.pictures.marks import LINE_HEIGHT, LINE_WIDTH, MARGIN, Box, Drawing
from site_builder.site.pictures.region import RegionPlot
from site_builder.site.pictures.theme import BARS

_NOWCAST_DAYS = 6 * WEEKLY


def estimate_drawing(
    series: Series,
    curve: RSeries,
    caption: str,
    language: Language,
    *,
    nowcast: Nowcast | None = None,
    dated_by: DatedBy = "report",
) -> Drawing:
    """R above the epidemic curve."""
    shown = _with_estimate(series, curve, nowcast)
    plot = RegionPlot(shown, (), "history", {language: caption}, simulated=False)
    return plot.layers(dated_by).drawing(language)


def _with_estimate(series: Series, curve: RSeries, nowcast: Nowcast | None) -> Timeline:
    """R is backdated, so it may begin before the first report."""
    estimated = np.flatnonzero(np.isfinite(curve.r)).tolist()
    first = min([series.start, *(curve.start + day * DAY for day in estimated[:1])])
    shown = reports_of(series, first, series.end, nowcast)
    r, lower, upper, borrowed = (
        placed(None if values is None else curve.finished(values), curve.start, first, len(shown.r))
        for values in (curve.r, curve.lower, curve.upper, curve.extras.get("borrowed"))
    )
    shown = replace(shown, r=r, lower=lower, upper=upper, borrowed=borrowed == 1)
    return between(replace(shown, adjustments=curve.adjustments), first, series.end)


def forecast_drawing(
    series: Series,
    forecast: Forecast,
    caption: str,
    language: Language,
    *,
    nowcast: Nowcast | None = None,
) -> Drawing:
    plot = ForecastPlot(series, forecast, [language], credit="", nowcast=nowcast)
    return plot.layers({language: caption}, simulated=False).drawing(language)


def nowcast_drawing(series: Series, nowcast: Nowcast, caption: str, language: Language) -> Drawing:
    """The newest reports, and above each the rest that is still expected."""
    days = PAST_WEEKS * WEEKLY if series.cadence == WEEKLY else _NOWCAST_DAYS
    first = max(series.start, series.end - (days - 1) * DAY)
    shown, size = reports_of(series, first, series.end, nowcast), (LINE_WIDTH, LINE_HEIGHT)
    bars, footer = bars_of(shown, averaged=False), frame.Footer("", series.end)
    others = (key.translated(language) for key in case_panel.bar_keys(bars, len(shown.cases)))
    keys = Key(language.gettext("Reported"), "area", BARS, 1), *others
    legend_top = LINE_HEIGHT - footer.height(LINE_WIDTH, language) - legend_height(keys, LINE_WIDTH)
    ticks = case_panel.ticks(series.signal, bars)
    left = axes.gutter(axes.number_text(tick, language) for tick in ticks)
    box = Box(left, 52, LINE_WIDTH - 2, legend_top - 26)
    calendar = Calendar(first, series.end, box.left, box.right)
    y = AxisScale(0, bars.ceiling, box.bottom, box.top)
    drawn = [
        *frame.title(caption, LINE_WIDTH, language, simulated=False),
        *frame.heading(case_panel.name(series.signal, bars, language), "", 38, LINE_WIDTH),
        axes.grid(box, y(ticks)),
        *case_panel.bar_shapes(bars, calendar, y, box),
        *case_panel.notes(bars, calendar, box, language),
        *axes.value_labels(box, y, ticks, language),
        *axes.date_axis(box, calendar, language),
        *legend(keys, legend_top, LINE_WIDTH),
        *footer.labels(size, language),
    ]
    return Drawing(size, drawn, language)


def tiled(drawings: Sequence[Drawing]) -> Drawing:
    """One or more drawings of one kind, on a sheet that is about square."""
    across = math.ceil(math.sqrt(len(drawings)))
    down, gap = math.ceil(len(drawings) / across), 3 * MARGIN
    width, height = (side + gap for side in drawings[0].size)
    drawn = [
        mark.moved(number % across * width, number // across * height)
        for number, drawing in enumerate(drawings)
        for mark in drawing.marks
    ]
    return Drawing((across * width - gap, down * height - gap), drawn, drawings[0].language)
