"""Where the trend or the level turned in the last weeks, for the feeds."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from itertools import pairwise

from site_builder.analysis.estimates import EstimatedSeries, estimated_from
from site_builder.analysis.headline import Headline, headline_of
from site_builder.methods.rt.run import MethodChoices, RSeries, run_method
from site_builder.model.level import Level
from site_builder.model.place import Place
from site_builder.model.series import DAY, WEEKLY, Series

WEEKS = 6
# Older counts no longer move the newest estimate.
MEMORY_DAYS = 52 * WEEKLY

Followed = tuple[Place, EstimatedSeries]


@dataclass(frozen=True)
class WeekState:
    """What the data up to `end` say."""

    end: date
    headline: Headline
    level: Level | None


@dataclass(frozen=True)
class Change:
    before: WeekState
    after: WeekState

    @property
    def of_trend(self) -> bool:
        before, after = self.before.headline, self.after.headline
        both = before.reading is not None and after.reading is not None
        return both and before.verdict.direction != after.verdict.direction

    @property
    def of_level(self) -> bool:
        before, after = self.before.level, self.after.level
        return before is not None and after is not None and before != after


def changes_of(followed: Sequence[Followed], options: MethodChoices) -> list[list[Change]]:
    """Compares week with week, so that one turn gives one entry and not one each night."""
    cuts = [_weekly_cuts(estimated.known) for _, estimated in followed]
    curves = iter(run_method("trend", [cut for own in cuts for cut in own], options))
    found = []
    for (place, estimated), own in zip(followed, cuts, strict=True):
        weeks = [_state(place, cut, next(curves), estimated) for cut in own]
        if weeks and estimated.known.cadence == WEEKLY:
            # The newest entry has the page's own figures.
            weeks[-1] = _state(place, estimated.known, estimated.curve, estimated)
        changes = (Change(*pair) for pair in pairwise(weeks))
        found.append([each for each in changes if each.of_trend or each.of_level])
    return found


def _state(place: Place, cut: Series, curve: RSeries, whole: EstimatedSeries) -> WeekState:
    headline = headline_of(place, [estimated_from(cut, curve)], cut.end)
    return WeekState(cut.end, headline, whole.level_of(headline.weekly_value))


def _weekly_cuts(series: Series) -> list[Series]:
    """Daily counts are cut on Sundays."""
    last = series.end
    if series.cadence != WEEKLY:
        last -= (last.weekday() + 1) % WEEKLY * DAY
    cuts = [series.until(last - weeks * WEEKLY * DAY) for weeks in range(WEEKS, -1, -1)]
    return [cut.since(cut.end - (MEMORY_DAYS - 1) * DAY) for cut in cuts if len(cut.counts)]
