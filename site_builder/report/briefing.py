"""What the report says and draws of one disease in one region."""

import re
from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property

import numpy as np
from markupsafe import Markup

from site_builder.analysis.headline import REstimate, r_estimate_of
from site_builder.analysis.notes import RECENT_DAYS
from site_builder.analysis.signals import SignalSummary
from site_builder.analysis.summaries import DiseaseSummary
from site_builder.analysis.table import TableResult
from site_builder.model.day_arrays import last_true
from site_builder.model.results import Forecast, Reason
from site_builder.model.series import DAY, WEEKLY, Adjustment, Series
from site_builder.plots import panels
from site_builder.plots.figure import WHOLE_DAYS, View, is_unknown, laid_out, svg_of

WEEKS_LISTED = 4
# Far enough to plan for, and near enough for a useful interval.
WEEKS_AHEAD = 2
# In inches, for a plot beside its text.
PLOT_WIDTH = 3.2
# The style sheet's colours, which also suit a dark screen.
COLOURS = {
    "#ffffff": "none",
    panels.INK: "var(--ink)",
    panels.MUTED: "var(--muted)",
    panels.GRID: "var(--line)",
    panels.TREND: "var(--accent)",
}


@dataclass(frozen=True)
class Total:
    """The count from `first_day` on, and that of the same weeks a year before."""

    first_day: date
    count: float
    year_before: float | None = None
    is_season: bool = False


@dataclass(frozen=True, eq=False)
class Briefing:
    summary: DiseaseSummary
    found: TableResult
    view: View

    @property
    def series(self) -> Series:
        """That of the leading signal, as reported."""
        return self.summary.lead.newest.series

    @property
    def imported(self) -> float:
        return 0 if self.series.imported is None else float(np.nansum(self.series.imported))

    @cached_property
    def total(self) -> Total | None:
        """An outbreak's is that of the whole table."""
        series, season = self.summary.level_signal.newest.series, self.summary.season
        if series.signal.is_rate:
            return None
        if len(series.counts) <= WHOLE_DAYS and not (season and season.total_year_before):
            return Total(series.start, float(np.nansum(series.counts)))
        if season is None or season.total is None:
            return None
        own = series.since(season.first_day)
        # The total begins with the season's first report, which may be long after its first day.
        first = own.start + (int(np.isfinite(own.counts).argmax()) - series.cadence + 1) * DAY
        return Total(max(first, own.start), season.total, season.total_year_before, True)

    @property
    def groups(self) -> dict[str, DiseaseSummary]:
        return {name: each for name, each in self.summary.groups.items() if not is_unknown(name)}

    @property
    def most_affected(self) -> tuple[str, DiseaseSummary] | None:
        """By incidence if every group has one, and else by the newest week's value."""
        current = [
            (name, each)
            for name, each in self.groups.items()
            if each.headline.weekly_value and each.lead.signal.kind == self.series.signal.kind
        ]
        measure = "incidence" if self.by_incidence else "weekly_value"
        return max(current, key=lambda pair: getattr(pair[1].headline, measure), default=None)

    @property
    def by_incidence(self) -> bool:
        counted = [each.headline for each in self.groups.values() if each.headline.weekly_value]
        return bool(counted) and all(each.incidence for each in counted)

    def groups_going(self, direction: int) -> list[str]:
        return [
            n for n, each in self.groups.items() if each.headline.verdict.direction == direction
        ]

    @property
    def forecast(self) -> Forecast | Reason:
        return self.summary.lead.forecast or Reason.NO_REPORT

    @property
    def expected(self) -> tuple[date, float, float, float] | None:
        made = self.forecast
        return made.weeks()[WEEKS_AHEAD - 1] if isinstance(made, Forecast) else None

    @property
    def forecast_turns(self) -> bool:
        return not self.imported and self.summary.headline.is_turned_by(self.forecast)

    @cached_property
    def estimates(self) -> list[REstimate]:
        """A week apart, up to the last R there is."""
        curve = self.summary.r_series
        if (last := last_true(~np.isnan(curve.r))) is None:
            return []
        days = range(last, -1, -WEEKLY)[:WEEKS_LISTED]
        return [found for at in reversed(days) if (found := r_estimate_of(curve, at))]

    @property
    def doubling_days(self) -> float | None:
        """Negative for halving. It is given only where R says the same."""
        headline = self.summary.headline
        days = None if self.imported else headline.estimate and headline.estimate.doubling_days
        return days if days and days * headline.verdict.direction > 0 else None

    @property
    def left_out_from(self) -> date | None:
        """The first report that is incomplete and has no nowcast."""
        days = np.flatnonzero(~np.isnan(self.series.counts))
        later = days[days >= len(self.summary.lead.newest.known.counts)]
        return self.series.start + int(later[0]) * DAY if len(later) else None

    @property
    def adjustments(self) -> list[Adjustment]:
        """Those of the weeks that the report is about."""
        first = self.view.since or (
            self.total.first_day if self.total else self.series.end - WHOLE_DAYS * DAY
        )
        every = self.found.result.known[self.series.key].adjustments
        return [each for each in every if each.day >= first and each.kind != "holiday"]

    @property
    def ends_in_holidays(self) -> bool:
        known = self.found.result.known[self.series.key]
        recent = known.since(known.end - (RECENT_DAYS - 1) * DAY)
        return any(each.kind == "holiday" for each in recent.adjustments)

    def plot(self, what: str, label: str, signal: SignalSummary | None = None) -> Markup:
        """As SVG for the page. The label describes it to a screen reader."""
        key = (signal or self.summary.lead).newest.series.key
        result = replace(self.found.result, r={key: self.summary.r_series})
        found, view = replace(self.found, result=result), replace(self.view, what=what)
        svg = svg_of(laid_out(found, [key], view, [""], PLOT_WIDTH))
        # Only tags are rewritten: in the texts between them, `<` and `>` are escaped.
        svg = re.sub(r"<[^>]+>", lambda tag: _for_the_page(tag[0]), svg[svg.index("<svg") :])
        svg = re.sub(r"<style.*?</style>", "", svg, flags=re.DOTALL)
        return Markup('<svg role="img" aria-label="{}"').format(label) + Markup(svg[len("<svg") :])


def _for_the_page(tag: str) -> str:
    if tag.startswith("<g "):
        tag = re.sub(r' id="[^"]*"', "", tag)
    tag = re.sub(r"font-family: [^;\"]*", "font-family: inherit", tag)
    return re.sub("#[0-9a-f]{6}(?![0-9a-z])", lambda colour: COLOURS.get(colour[0], colour[0]), tag)
