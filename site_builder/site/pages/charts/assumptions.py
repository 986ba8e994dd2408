"""A country's R under other assumptions, from other sources and from its districts."""

from collections.abc import Iterator, Sequence
from datetime import date
from typing import NamedTuple

import numpy as np

from site_builder.analysis.estimation import DistrictAnalysis
from site_builder.analysis.sensitivity import Sensitivity
from site_builder.analysis.summaries import DiseaseSummary
from site_builder.config.features import FEATURES
from site_builder.config.language import Language
from site_builder.methods.rt.run import RSeries
from site_builder.model.day_arrays import placed
from site_builder.model.series import DAY
from site_builder.site.pages.site import Site
from site_builder.site.pages.words import PROFILE_NAMES
from site_builder.site.pictures.lines import Line, LineChart, Reference

YEAR = 365


class Figure(NamedTuple):
    """Curves by label over `days` from `first`. Only the first curve may show its interval."""

    name: str
    title: str
    curves: dict[str, RSeries]
    first: date
    days: int
    with_interval: bool = False
    marks: Sequence[Reference] = ()


def charts(site: Site, language: Language) -> dict[str, LineChart]:
    figures: list[Figure] = []
    if sensitivity := site.analysis.sensitivity:
        studied = site.analysis.summaries[FEATURES.studies.disease][FEATURES.studies.region]
        figures += _sensitivity(sensitivity, studied, language)
    if districts := site.analysis.districts:
        figures += _districts(districts, language)
    axis = language.gettext("R, by date of infection")
    return {
        each.name: LineChart(
            each.title, lines, "", axis, "log", None, [Reference(y=1), *each.marks], site.simulated
        )
        for each in figures
        if (lines := _lines(each))
    }


def _sensitivity(
    found: Sensitivity, summary: DiseaseSummary, language: Language
) -> Iterator[Figure]:
    _ = language.gettext
    profiles = {_(PROFILE_NAMES[name]): pair[0] for name, pair in found.by_profile.items()}
    delays = {_("%(days)s days") % {"days": n}: curve for n, curve in found.by_delay.items()}
    sources = {
        signal.sources[estimated.series.source].name: estimated.curve
        for signal in reversed(summary.plain_signals)
        for estimated in reversed(signal.estimates)
    }
    first = _estimated_days(summary.primary.shown[0].curve)[0]
    yield Figure("profiles-start", _("Other profiles: the first months"), profiles, first, 100)
    later = first + 100 * DAY
    yield Figure("profiles-later", _("Other profiles: the year after"), profiles, later, YEAR)
    marks = [
        Reference(x=each.start, label=_("First measure")) for each in summary.interventions[:1]
    ]
    around = summary.interventions[0].start - 30 * DAY if summary.interventions else first
    yield Figure("delays", _("Other delays"), delays, around, 75, marks=marks)
    yield Figure("sources-start", _("Other sources: the first year"), sources, first, YEAR)
    later = first + YEAR * DAY
    yield Figure("sources-later", _("Other sources: the years after"), sources, later, 900)


def _districts(found: DistrictAnalysis, language: Language) -> Iterator[Figure]:
    _ = language.gettext
    labels = _("From the districts"), _("Pooled counts")
    weekly = dict(zip(labels, (found.by_districts, found.pooled), strict=True))
    last = _estimated_days(found.by_districts)[1]
    title = _("The last year with district data")
    yield Figure("districts", title, weekly, last - (YEAR - 1) * DAY, YEAR, True)
    if outbreak := found.outbreak:
        daily = dict(zip(labels, (outbreak.by_districts, outbreak.pooled), strict=True))
        day = outbreak.pooled.start + outbreak.index * DAY
        yield Figure("outbreak", _("June 2020, day by day"), daily, day - 16 * DAY, 33, True)
        title = _("Summer 2020, over seven days")
        yield Figure("outbreak-weekly", title, weekly, day - 40 * DAY, 100, True)


def _estimated_days(curve: RSeries) -> tuple[date, date]:
    """The first and the last day with an estimate."""
    given = np.flatnonzero(~np.isnan(curve.r)).tolist() or [0]
    return curve.start + given[0] * DAY, curve.start + given[-1] * DAY


def _lines(figure: Figure) -> list[Line]:
    """None if the period holds no estimate."""
    begin, end = _estimated_days(next(iter(figure.curves.values())))
    first = max(figure.first, begin)
    days = (min(figure.first + (figure.days - 1) * DAY, end) - first).days + 1
    dates = [first + day * DAY for day in range(days)]
    lines: list[Line] = []
    for label, curve in figure.curves.items() if days > 1 else ():
        shown = (curve.r, curve.lower, curve.upper)[
            : 3 if figure.with_interval and not lines else 1
        ]
        r, *bounds = (placed(values, curve.start, first, days) for values in shown)
        lower, upper = bounds or (None, None)
        lines.append(Line(label, dates, r, lower, upper))
    return lines
