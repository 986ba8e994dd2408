"""The period of each view, and the numbered interventions that a picture and its page share."""

from collections.abc import Iterable
from dataclasses import dataclass, fields, replace
from datetime import date
from typing import Literal

import numpy as np

from site_builder.config.language import Language
from site_builder.model.dataset import Intervention
from site_builder.model.results import Timeline
from site_builder.model.series import DAY
from site_builder.model.text import N_

View = Literal["recent", "history"]

RECENT_DAYS = 12 * 7
# So many badges fit side by side above a plot.
MOST_BADGES = 16

_NAMES = {
    ("schools", False): N_("Schools closed"),
    ("schools", True): N_("School closures lifted"),
    ("workplaces", False): N_("Workplaces closed"),
    ("workplaces", True): N_("Workplace closures lifted"),
    ("stay-home", False): N_("Stay-at-home order"),
    ("stay-home", True): N_("Stay-at-home order lifted"),
    ("other", False): N_("Measure introduced"),
    ("other", True): N_("Measure lifted"),
}


@dataclass(frozen=True)
class MarkerGroup:
    """Interventions that share one badge, from the first one's start to the last one's end."""

    number: int
    start: date
    end: date
    interventions: tuple[Intervention, ...]


def period(timeline: Timeline, view: View) -> tuple[date, date]:
    """The first and the last day of a view. Both views end with the last count."""
    counted = np.flatnonzero(np.isfinite(timeline.cases))
    last = timeline.start + int(counted[-1]) * DAY if counted.size else timeline.end
    last = max(last, timeline.start)
    if view == "history":
        return timeline.start, last
    return max(timeline.start, last - (RECENT_DAYS - 1) * DAY), last


def marker_groups(
    interventions: Iterable[Intervention], first: date, last: date
) -> list[MarkerGroup]:
    """The interventions that touch the period, merged wherever their badges would overlap."""
    shown = [one for one in interventions if one.start <= last and last_day(one) >= first]
    badge_days = ((last - first).days + 1) / MOST_BADGES
    groups: list[list[Intervention]] = []
    for one in sorted(shown, key=lambda one: (one.start, last_day(one))):
        if groups and (one.start - max(groups[-1][0].start, first)).days < badge_days:
            groups[-1].append(one)
        else:
            groups.append([one])
    return [
        MarkerGroup(number, group[0].start, max(map(last_day, group)), tuple(group))
        for number, group in enumerate(groups, start=1)
    ]


def last_day(intervention: Intervention) -> date:
    return intervention.end or intervention.start


def label(intervention: Intervention, language: Language) -> str:
    own = language.pick(intervention.labels)
    return own or language.gettext(_NAMES[intervention.kind, intervention.lifted])


def between(timeline: Timeline, first: date, last: date) -> Timeline:
    days = slice((first - timeline.start).days, (last - timeline.start).days + 1)
    values = {field.name: getattr(timeline, field.name) for field in fields(timeline)}
    values |= {name: one[days] for name, one in values.items() if isinstance(one, np.ndarray)}
    adjustments = tuple(one for one in timeline.adjustments if first <= one.day <= last)
    return replace(Timeline(**values), start=first, adjustments=adjustments)
