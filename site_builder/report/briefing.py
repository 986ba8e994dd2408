"""What the report says and draws of one disease in one region."""

import re
from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property

import numpy as np
from markupsafe import Markup

from site_builder.analysis.headline import Headline, REstimate, r_estimate_of
from site_builder.analysis.notes import RECENT_DAYS
from site_builder.analysis.signals import SignalSummary
from site_builder.analysis.summaries import DiseaseSummary
from site_builder.analysis.table import TableResult
from site_builder.model.day_arrays import last_true
from site_builder.model.results import Forecast, Reason
from site_builder.model.series import DAY, WEEKLY, Adjustment, Series, Signal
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

    signal: Signal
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
        """Of the best signal that counts people. An outbreak's is that of the whole table."""
        counted = next((each for each in self.summary.signals if not each.signal.is_rate), None)
        if counted is None:
            return None
        series, season = counted.newest.series, counted.newest.season if counted.is_living else None
        if len(series.counts) <= WHOLE_DAYS and not (season and season.total_year_before):
            return Total(series.signal, series.start, float(np.nansum(series.counts)))
        if season is None or season.total is None:
            return None
        own = series.since(season.first_day)
        # The total begins with the season's first report, which may be long after its first day.
        first = own.start + (int(np.isfinite(own.counts).argmax()) - series.cadence + 1) * DAY
        first = max(first, own.start)
        return Total(series.signal, first, season.total, season.total_year_before, is_season=True)

    @property
    def value_year_before(self) -> float | None:
        lead = self.summary.lead
        season = lead.newest.season if lead.is_living else None
        return season.value_year_before if season else None

    @property
    def groups(self) -> dict[str, DiseaseSummary]:
        return {name: each for name, each in self.summary.groups.items() if not is_unknown(name)}

    @cached_property
    def group_signal(self) -> SignalSummary:
        """The best signal that has groups. They are all compared in it, whichever leads each."""
        kinds = {one.signal.kind for each in self.summary.groups.values() for one in each.signals}
        having = (each for each in self.summary.signals if each.signal.kind in kinds)
        return next(having, self.summary.lead)

    @cached_property
    def group_headlines(self) -> dict[str, Headline]:
        """Each group's trend, with its value in the newest week of the `group_signal`."""
        kind, week_end = self.group_signal.signal.kind, self.group_signal.headline.week_end
        found = {}
        for name, each in self.summary.groups.items():
            own = next((one.headline for one in each.signals if one.signal.kind == kind), None)
            own = own if own and own.week_end == week_end else None
            value, incidence = (own.weekly_value, own.incidence) if own else (None, None)
            found[name] = replace(each.headline, weekly_value=value, incidence=incidence)
        return found

    @property
    def _affected(self) -> dict[str, Headline]:
        own = self.group_headlines
        return {name: own[name] for name in self.groups if own[name].weekly_value}

    @property
    def most_affected(self) -> tuple[str, Headline] | None:
        """By incidence if every group has one, and else by the newest week's value."""
        measure = "incidence" if self.by_incidence else "weekly_value"
        return max(self._affected.items(), key=lambda pair: getattr(pair[1], measure), default=None)

    @property
    def by_incidence(self) -> bool:
        return bool(self._affected) and all(each.incidence for each in self._affected.values())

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
