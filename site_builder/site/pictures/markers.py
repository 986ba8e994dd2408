"""The period of each view, and the numbered interventions that a picture and its page share."""

from collections.abc import Iterable
from dataclasses import dataclass, fields, replace
from datetime import date
from typing import Literal

import numpy as np

from site_builder.config.features import Episode
from site_builder.config.language import Language
from site_builder.model.dataset import Intervention
from site_builder.model.results import Timeline
from site_builder.model.series import DAY
from site_builder.model.text import N_

# The last twelve weeks, all days, or an episode that features.toml names.
View = Literal["recent", "history"] | Episode

RECENT_DAYS = 12 * 7
# So many badges fit side by side above a plot.
MOST_BADGES = 13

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

    start: date
    end: date
    # By their numbers, which count all of a place's interventions as the interactive chart does.
    interventions: dict[int, Intervention]

    @property
    def badge(self) -> str:
        return f"{min(self.interventions)}{'+' * (len(self.interventions) > 1)}"


def period(timeline: Timeline, view: View) -> tuple[date, date]:
    """The first and the last day of a view. None goes beyond the last count."""
    counted = np.flatnonzero(np.isfinite(timeline.cases))
    last = timeline.start + int(counted[-1]) * DAY if counted.size else timeline.end
    last = max(last, timeline.start)
    if isinstance(view, Episode):
        return max(view.first, timeline.start), min(view.last, last)
    if view == "history":
        return timeline.start, last
    return max(timeline.start, last - (RECENT_DAYS - 1) * DAY), last


def marker_groups(
    interventions: Iterable[Intervention], first: date, last: date
) -> list[MarkerGroup]:
    """The interventions that touch the period, merged wherever their badges would overlap."""
    badge_days = ((last - first).days + 1) / MOST_BADGES
    groups: list[MarkerGroup] = []
    for number, one in enumerate(sorted(interventions, key=lambda one: one.start), start=1):
        if one.start > last or last_day(one) < first:
            continue
        if groups and (one.start - max(groups[-1].start, first)).days < badge_days:
            group = groups.pop()
            members = {**group.interventions, number: one}
            groups.append(MarkerGroup(group.start, max(group.end, last_day(one)), members))
        else:
            groups.append(MarkerGroup(one.start, last_day(one), {number: one}))
    return groups


def key_text(groups: Iterable[MarkerGroup], language: Language, dated: bool) -> str:
    """What each number stands for."""
    numbered = [pair for group in groups for pair in group.interventions.items()]
    numbers: dict[str, list[str]] = {}
    for number, one in numbered:
        words = label(one, language)
        if dated:
            days = dict.fromkeys(language.date(day, "MMMd") for day in (one.start, last_day(one)))
            words += f" ({'–'.join(days)})"
        numbers.setdefault(words, []).append(str(number))
    return " · ".join(f"{', '.join(own)}: {words}" for words, own in numbers.items())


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
    held_back = tuple(one for one in timeline.held_back if first <= one.day <= last)
    return replace(Timeline(**values), start=first, adjustments=adjustments, held_back=held_back)
