"""The lower panel of a region's plot: the reports, and what was odd about them."""

import numpy as np

from site_builder.config.language import Language
from site_builder.model.results import AdjustmentKind, Timeline
from site_builder.model.series import Floats, Signal
from site_builder.model.text import N_
from site_builder.site.plots import axes, columns, marks, text, theme
from site_builder.site.plots.axes import AxisScale, Calendar
from site_builder.site.plots.bars import Bars
from site_builder.site.plots.legend import Key
from site_builder.site.plots.marks import Box, Label, Mark, Shape
from site_builder.site.signal_words import quantity


def name(signal: Signal, bars: Bars, language: Language) -> str:
    words = quantity(signal, language, bars.weekly)
    if bars.weekly or bars.averaged == 1:
        return words
    means = language.gettext("%(quantity)s, %(days)s-day means")
    return means % {"quantity": words, "days": bars.averaged}


def ticks(signal: Signal, bars: Bars) -> list[float]:
    return axes.linear_ticks(0, bars.ceiling, 5, least_step=0 if signal.is_rate else 1)


def keys(shown: Timeline, bars: Bars) -> list[Key]:
    kinds = {one.kind for one in shown.adjustments}
    candidates = {
        Key(N_("Late report, spread"), "rug", theme.ADJUSTED): "spread" in kinds,
        Key(N_("Backlog"), "diamond", theme.ADJUSTED): "backlog" in kinds,
        Key(N_("Correction"), "down", theme.ADJUSTED): _corrections(shown).size,
        Key(N_("New way of counting"), "dot", theme.ADJUSTED): "step" in kinds,
    }
    return [*columns.keys(bars, len(shown.cases)), *(k for k, drawn in candidates.items() if drawn)]


def shapes(shown: Timeline, bars: Bars, calendar: Calendar, y: AxisScale, box: Box) -> list[Shape]:
    drawn = columns.shapes(bars, calendar, y, box)
    if not shown.adjustments and not (shown.cases < 0).any():
        return drawn
    tops = np.append(columns.tops(bars.heights, y, box), box.bottom)

    def above_bars(days: Floats) -> tuple[Floats, Floats]:
        # One mark stands for all that it would hide.
        days = days[np.unique(calendar(days) // 7, return_index=True)[1]] if days.size else days
        heights = tops[bars.stops.searchsorted(days, side="right")]
        return calendar(days + 0.5), np.where(heights > box.top, heights - 5, box.top + 6)

    x, above = above_bars(_corrections(shown))
    return [
        *drawn,
        _rug(shown, calendar, box),
        Shape(marks.diamonds(*above_bars(_days_of(shown, "backlog"))), theme.ADJUSTED),
        Shape(marks.triangles(x, above + 3, -5), theme.ADJUSTED),
        Shape(marks.dots(*above_bars(_days_of(shown, "step"))), theme.ADJUSTED, 5),
    ]


def _days_of(shown: Timeline, *kinds: AdjustmentKind) -> Floats:
    days = [(one.day - shown.start).days for one in shown.adjustments if one.kind in kinds]
    return np.array(sorted(days), dtype=float)


def _corrections(shown: Timeline) -> Floats:
    aside = _days_of(shown, "correction", "token")
    return np.sort(np.append(aside, np.flatnonzero(shown.cases < 0)))


def _rug(shown: Timeline, calendar: Calendar, box: Box) -> Shape:
    """There may be hundreds of late reports, so they only underline the days that they cover."""
    spread = np.zeros(calendar.days, dtype=bool)
    for one in shown.adjustments:
        if one.kind == "spread":
            stop = (one.day - shown.start).days + 1
            spread[max(stop - one.days, 0) : stop] = True
    edges = calendar([(run.start, run.stop) for run in marks.runs(spread)]).reshape(-1, 2)
    rug = columns.stretches(edges[:, 0] - 0.4, edges[:, 1] + 0.4, box.bottom + 2.5)
    return Shape(rug, theme.ADJUSTED, 1.2, crisp=True)


def notes(bars: Bars, calendar: Calendar, box: Box, language: Language) -> list[Mark]:
    """Why the panel is empty, or how high a bar that is cut off would be."""
    if bars.cut_off.any():
        highest = bars.heights.argmax()
        words = axes.rough_text(bars.heights[highest], language)
        x = float(calendar((bars.starts[highest] + bars.stops[highest]) / 2))
        if x + 7 + text.width(words, 11) < box.right:
            return [Label(words, x + 7, box.top + 1, size=11)]
        return [Label(words, x - 7, box.top + 1, "right", size=11)]
    if bars.heights.any() or bars.nowcast.any():
        return []
    _ = language.gettext
    words = _("Every report was zero") if bars.heights.size else _("No report in this period")
    return [Label(words, (box.left + box.right) / 2, (box.top + box.bottom) / 2, "center", size=13)]
