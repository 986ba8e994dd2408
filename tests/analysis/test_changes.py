import numpy as np
import pytest

from site_builder.analysis.headline import headline_of
from site_builder.analysis.history import Followed, changes_of
from site_builder.methods.rt.run import MethodChoices
from site_builder.model.place import Place

FRANCE = Place("FR", "country", {"en": "France"})
TURNING = 5000 * np.exp(np.cumsum([-0.03] * 80 + [0.05] * 29))


def changes_in(estimated):
    headline = headline_of(FRANCE, [estimated], estimated.series.end)
    return changes_of([Followed(FRANCE, headline, estimated, estimated)], MethodChoices())[0]


@pytest.fixture
def changes(daily):
    return lambda counts: changes_in(daily(counts))


def test_a_steady_decline_is_no_news(changes):
    assert changes(TURNING[:80]) == []


def test_a_turn_is_reported_on_a_sunday(changes):
    found = changes(TURNING)
    first, last = found[0].before.headline, found[-1].after.headline
    assert (first.verdict.direction, last.verdict.direction) == (-1, 1)
    assert {each.after.end.weekday() for each in found} == {6}


def test_the_next_night_repeats_the_same_entries(changes):
    assert changes(TURNING[:-1]) == changes(TURNING)


def test_a_rise_through_the_levels_is_news_while_the_trend_stays(weekly):
    waves = 1000 * np.exp(np.sin(np.arange(130) * 2 * np.pi / 26))
    found = changes_in(weekly(waves[:108]))
    steps = [(each.before.level, each.after.level) for each in found if not each.of_trend]
    assert ("low", "moderate") in steps
