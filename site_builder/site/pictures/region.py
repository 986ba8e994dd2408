"""A region's picture: R above the reports, on one time axis with weekends and interventions."""

from calendar import SATURDAY
from collections.abc import Mapping, Sequence
from datetime import date

import numpy as np

from site_builder.config.features import Episode
from site_builder.config.language import Language
from site_builder.model.dataset import Intervention
from site_builder.model.results import Timeline
from site_builder.model.series import Floats
from site_builder.model.text import N_
from site_builder.site.pictures import axes, case_panel, frame, marks, r_panel, render, text, theme
from site_builder.site.pictures.axes import FEWEST_DAYS_FOR_MONDAYS, AxisScale, Calendar
from site_builder.site.pictures.case_panel import bars_of
from site_builder.site.pictures.frame import Key, legend, legend_height
from site_builder.site.pictures.markers import (
    MarkerGroup,
    View,
    between,
    key_text,
    marker_groups,
    period,
)
from site_builder.site.pictures.marks import (
    PIXELS_PER_UNIT,
    REGION_HEIGHT,
    REGION_WIDTH,
    Box,
    Label,
    Layers,
    Mark,
    Picture,
    Shape,
)

_BADGE_ROW = 19
_SOURCE_ROW = 14
_KEY_SIZE, _KEY_ROW, _MOST_KEY_ROWS = 11, 13, 16
_R_HEADING = 38
_R_SHARE = 0.58


def region_pictures(
    timeline: Timeline,
    interventions: Sequence[Intervention],
    view: View,
    captions: Mapping[Language, str],
    simulated: bool,
    scale: float = PIXELS_PER_UNIT,
) -> dict[Language, Picture]:
    shown = between(timeline, *period(timeline, view))
    plot = RegionPlot(shown, interventions, view, captions, simulated)
    return render.pictures(plot.layers(), scale)


class RegionPlot:
    """All languages get one layout, so that the data is drawn only once."""

    def __init__(
        self,
        shown: Timeline,
        interventions: Sequence[Intervention],
        view: View,
        captions: Mapping[Language, str],
        simulated: bool,
    ) -> None:
        self.shown, self.view, self.captions, self.simulated = shown, view, captions, simulated
        self.groups = marker_groups(interventions, shown.start, shown.end)
        self.bars = bars_of(shown, averaged=len(shown.cases) > r_panel.MOST_SINGLE_DAYS)
        self.with_weekends = view != "history" and not self.bars.weekly
        self.dotted = isinstance(view, Episode)
        self.footer = _footer(shown)
        self.ticks = case_panel.ticks(shown.signal, self.bars)
        limits = r_panel.limits_of(shown, self.dotted)
        self.legends = self._legends(limits)
        self.legend_top = REGION_HEIGHT - max(map(self._height_below, captions), default=0)
        # The key to the interventions adds to the height, and so takes nothing from the panels.
        rows = max((len(self._key_rows(one)) for one in captions), default=0)
        self.size = REGION_WIDTH, REGION_HEIGHT + (rows and rows * _KEY_ROW + 4)
        self.upper, self.lower = self._panels()
        self.calendar = Calendar(shown.start, shown.end, self.upper.left, self.upper.right)
        self.r_scale = AxisScale(*limits, self.upper.bottom, self.upper.top, log=True)
        self.r_ticks = axes.log_ticks(self.r_scale)
        self.scale = AxisScale(0, self.bars.ceiling, self.lower.bottom, self.lower.top)

    def layers(self) -> Layers:
        own = {one: [*self._frame(one), *self._labels(one)] for one in self.captions}
        return Layers(self.size, self._data(), own)

    def _legends(self, limits: tuple[float, float]) -> dict[Language, tuple[Key, ...]]:
        keys = r_panel.keys(self.shown, limits, self.dotted)
        keys += case_panel.keys(self.shown, self.bars)
        keys += _event_keys(self.groups, self.with_weekends, len(self.shown.cases))
        return {one: tuple(key.translated(one) for key in keys) for one in self.captions}

    def _key_rows(self, language: Language) -> tuple[str, ...]:
        words = key_text(self.groups, language, dated=self.view != "history")
        return text.wrapped(words, REGION_WIDTH, _KEY_SIZE, most=_MOST_KEY_ROWS)

    def _marker_key(self, language: Language) -> list[Mark]:
        top = self.legend_top + legend_height(self.legends[language], REGION_WIDTH)
        return [
            Label(row, 0, top + number * _KEY_ROW, size=_KEY_SIZE)
            for number, row in enumerate(self._key_rows(language), start=1)
        ]

    def _height_below(self, language: Language) -> float:
        footer = self.footer.height(REGION_WIDTH, language)
        return legend_height(self.legends[language], REGION_WIDTH) + footer

    def _panels(self) -> tuple[Box, Box]:
        numbers = [axes.number_text(tick, one) for tick in self.ticks for one in self.captions]
        left, right = axes.gutter(["0.125", *numbers]), REGION_WIDTH - 2
        top, bottom = _R_HEADING + 10 + _BADGE_ROW * bool(self.groups), self.legend_top - 26
        gap = 35 + _SOURCE_ROW * _changes_source(self.shown)
        split = round(top + (bottom - top - gap) * _R_SHARE)
        return Box(left, top, right, split), Box(left, split + gap, right, bottom)

    def _data(self) -> list[Mark]:
        shown, calendar, boxes = self.shown, self.calendar, (self.upper, self.lower)
        striped = boxes if self.dotted else [self.lower]
        return [
            *(_weekends(calendar, box) for box in striped if self.with_weekends),
            *_spans(self.groups, calendar, boxes),
            axes.grid(self.upper, self.r_scale(self.r_ticks)),
            axes.grid(self.lower, self.scale(self.ticks)),
            *_badges(self.groups, calendar, boxes),
            *r_panel.shapes(shown, calendar, self.r_scale, self.upper, self.dotted),
            *case_panel.shapes(shown, self.bars, calendar, self.scale, self.lower),
            *_source_change(shown, calendar, boxes),
        ]

    def _frame(self, language: Language) -> list[Mark]:
        _ = language.gettext
        r = _("Reproduction number R"), _("by date of infection")
        # Admissions or samples are dated by the day on which they happened.
        dating = _("by date of report") if self.shown.signal.kind == "cases" else ""
        reports = case_panel.name(self.shown.signal, self.bars, language), dating
        return [
            *frame.title(self.captions[language], REGION_WIDTH, language, self.simulated),
            *frame.heading(*r, _R_HEADING, REGION_WIDTH),
            *frame.heading(*reports, self.upper.bottom + 22, REGION_WIDTH),
            *legend(self.legends[language], self.legend_top, REGION_WIDTH),
            *self._marker_key(language),
            *self.footer.labels(self.size, language),
        ]

    def _labels(self, language: Language) -> list[Mark]:
        shown, calendar, recent = self.shown, self.calendar, self.view == "recent"
        return [
            *axes.value_labels(self.upper, self.r_scale, self.r_ticks, language),
            *axes.value_labels(self.lower, self.scale, self.ticks, language),
            *axes.date_axis(self.lower, calendar, language),
            *r_panel.missing_note(shown, self.r_scale, self.upper, language),
            *case_panel.notes(self.bars, calendar, self.lower, language),
            *(r_panel.newest_value(shown, calendar, self.r_scale, language) if recent else []),
        ]


def _event_keys(groups: Sequence[MarkerGroup], with_weekends: bool, days: int) -> list[Key]:
    shared = any(len(group.interventions) > 1 for group in groups)
    name = N_("Measures (+: and the next ones)") if shared else N_("Measures")
    measures = [Key(name, "dot", theme.MARKER)] if groups else []
    words = N_("Weekend; ticks on Mondays") if days >= FEWEST_DAYS_FOR_MONDAYS else N_("Weekend")
    weekend = Key(words, "area", theme.WEEKEND, 1)
    return [*measures, weekend] if with_weekends else measures


def _weekends(calendar: Calendar, box: Box) -> Shape:
    saturdays = np.arange((SATURDAY - calendar.first.weekday()) % 7 - 7, calendar.days, 7)
    left, right = (calendar(np.clip(saturdays + n, 0, calendar.days)) for n in (0, 2))
    stripes = marks.rectangles(left[right > left], box.top, right[right > left], box.bottom)
    return Shape(stripes, theme.WEEKEND, crisp=True)


def _spans(groups: Sequence[MarkerGroup], calendar: Calendar, boxes: Sequence[Box]) -> list[Mark]:
    """Shade under the measures that came in over several days."""
    if not groups:
        return []
    left, right = _span_edges(groups, calendar)
    shades = [marks.rectangles(left, box.top, right, box.bottom) for box in boxes]
    return [Shape(shade, theme.SPAN, crisp=True) for shade in shades]


def _badges(groups: Sequence[MarkerGroup], calendar: Calendar, boxes: Sequence[Box]) -> list[Mark]:
    """A badge and a line for each group, a bracket over its members, and a bar for each span."""
    if not groups:
        return []
    starts = [_x(group.start, calendar) for group in groups]
    members = [[_x(one.start, calendar) for one in g.interventions.values()] for g in groups]
    lasts, ticks = [own[-1] for own in members], [x for own in members for x in own]
    top = boxes[0].top
    left, right = _span_edges(groups, calendar)
    # Spans may overlap, so they take three levels in turn.
    levels = top + 2 + np.arange(len(left)) % 3 * 3.5
    lines = [marks.segments(starts, box.top, starts, box.bottom) for box in boxes]
    brackets = [
        marks.segments(starts, top - 8, starts, top),
        marks.segments(starts, top - 3, lasts, top - 3),
        marks.segments(ticks, top - 3, ticks, top + 1),
    ]
    drawn: list[Mark] = [
        *(Shape(line, theme.MARKER, 0.4, crisp=True) for line in lines),
        *(Shape(part, theme.MARKER, 0.8, crisp=True) for part in brackets),
        Shape(marks.segments(left, levels, right, levels), theme.MARKER, 2, crisp=True),
    ]
    for group, start in zip(groups, starts, strict=True):
        half = max(text.width(group.badge, 11, bold=True) / 2 + 2, 8)
        x = min(start, calendar.right + 2 - half)
        drawn += frame.pill(group.badge, x, top - 14, half, theme.MARKER)
    return drawn


def _x(day: date, calendar: Calendar) -> float:
    return calendar.middle(min(max(day, calendar.first), calendar.last))


def _span_edges(groups: Sequence[MarkerGroup], calendar: Calendar) -> tuple[Floats, Floats]:
    days = [(one.start, one.end) for g in groups for one in g.interventions.values() if one.end]
    first, last = np.reshape([_x(day, calendar) for pair in days for day in pair], (-1, 2)).T
    return first - calendar.day_width / 2, last + calendar.day_width / 2


def _changes_source(shown: Timeline) -> bool:
    return shown.second_source is not None and shown.start < shown.second_source <= shown.end


def _source_change(shown: Timeline, calendar: Calendar, boxes: Sequence[Box]) -> list[Mark]:
    """A dashed line, with the name of each source on its side above the last panel."""
    if shown.second_source is None or not _changes_source(shown):
        return []
    x = float(calendar((shown.second_source - shown.start).days))
    upper, lower = boxes
    line = marks.segments(x, [upper.top, lower.top - _SOURCE_ROW], x, [upper.bottom, lower.bottom])
    drawn: list[Mark] = [Shape(line, theme.MUTED, 1, dashes=(2, 2.5), crisp=True)]
    if len(shown.source_names) > 1:
        y = lower.top - _SOURCE_ROW + 7
        before, after = shown.source_names
        if text.width(after, 11) > calendar.right - x - 5:
            before = f"{before} → {after}"
        else:
            drawn.append(Label(after, x + 5, y, size=11))
        drawn.append(Label(text.shortened(before, x - 5, 11), x - 5, y, "right", size=11))
    return drawn


def _footer(shown: Timeline) -> frame.Footer:
    """A credit begins with all of the series' sources, and this one names only those in view."""
    names = _sources(shown)
    credit, everyone = shown.credit, ", ".join(shown.source_names)
    if not credit or credit.startswith(everyone):
        credit = ", ".join(names) + credit.removeprefix(everyone)
    return frame.Footer(credit, shown.end, max(len(names), 1))


def _sources(shown: Timeline) -> tuple[str, ...]:
    """Only those whose counts are in the picture."""
    if shown.second_source is None or _changes_source(shown):
        return shown.source_names
    return shown.source_names[-1:] if shown.second_source <= shown.start else shown.source_names[:1]
