import itertools
import subprocess
import sys

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from site_builder.model.dataset import Intervention
from site_builder.model.series import DAY
from site_builder.site.pictures.markers import MOST_BADGES, label, marker_groups, period
from tests.site.pictures.drawing import ENGLISH, GERMAN, MONDAY, timeline


def day(number):
    return MONDAY + number * DAY


def test_recent_is_twelve_weeks_up_to_the_last_count():
    cases = np.r_[np.ones(150), np.full(50, np.nan)]
    assert period(timeline(200, cases=cases), "recent") == (day(66), day(149))
    assert period(timeline(200, cases=cases), "history") == (day(0), day(149))


def test_recent_does_not_begin_before_the_series():
    assert period(timeline(10), "recent") == (day(0), day(9))


def test_only_interventions_that_touch_the_period_are_marked():
    before, into, after = (
        Intervention(day(-9)),
        Intervention(day(-9), day(2)),
        Intervention(day(84)),
    )
    (group,) = marker_groups([before, into, after], day(0), day(83))
    assert (group.badge, group.interventions) == ("2", {2: into})


def test_neighbours_share_a_badge_only_in_the_longer_period():
    measures = [Intervention(day(30), day(33)), Intervention(day(10))]
    assert [group.start for group in marker_groups(measures, day(0), day(83))] == [day(10), day(30)]
    (merged,) = marker_groups(measures, day(0), day(999))
    assert (merged.start, merged.end, merged.badge) == (day(10), day(33), "1+")


@given(st.lists(st.integers(0, 999), max_size=80))
def test_badges_keep_their_distance_and_lose_no_intervention(starts):
    groups = marker_groups([Intervention(day(n)) for n in starts], day(0), day(999))
    assert sum(len(group.interventions) for group in groups) == len(starts)
    for one, following in itertools.pairwise(groups):
        assert (following.start - one.start).days >= 1000 / MOST_BADGES


def test_label_is_the_owners_text_or_else_the_kind():
    own = Intervention(MONDAY, labels={"en": "Masks", "de": "Masken"})
    assert label(own, GERMAN) == "Masken"
    lifted = Intervention(MONDAY, kind="schools", lifted=True)
    assert label(lifted, ENGLISH) == "School closures lifted"


def test_pages_get_markers_and_sizes_without_matplotlib():
    code = (
        "import sys, site_builder.site.pictures.markers, site_builder.site.pictures.marks;"
        "sys.exit('matplotlib' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
