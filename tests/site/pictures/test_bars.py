import numpy as np
import pytest

from site_builder.model.series import DAY, Adjustment
from site_builder.site.pictures.case_panel import bars_of
from tests.site.pictures.drawing import MONDAY, timeline

WEEK_OF_700 = [*[np.nan] * 6, 700]


def test_weekly_totals_are_shown_per_week():
    bars = bars_of(timeline(14, cases=np.tile(WEEK_OF_700, 2), covers=np.full(14, 7)), False)
    assert bars.weekly
    assert bars.heights.tolist() == [700, 700]


def test_a_week_among_days_is_a_wide_bar_at_its_daily_mean():
    shown = timeline(8, cases=np.r_[90, WEEK_OF_700], covers=np.array([1] * 7 + [7]))
    bars = bars_of(shown, False)
    assert not bars.weekly
    assert bars.heights.tolist() == [90, 100]
    assert (bars.stops - bars.starts).tolist() == [1, 7]


def test_averaging_keeps_the_level_and_the_gaps():
    cases = np.r_[np.tile([0, 0, 70, 70, 70, 70, 70], 2), np.full(7, np.nan), WEEK_OF_700]
    bars = bars_of(timeline(28, cases=cases, covers=np.array([1] * 27 + [7])), True)
    assert bars.starts.tolist() == [0, 7, 21]
    assert bars.heights == pytest.approx([50, 50, 100])


def test_a_lone_dump_is_cut_off():
    bars = bars_of(timeline(41, cases=np.r_[[100.0] * 20, 9000, [100.0] * 20]), False)
    assert np.flatnonzero(bars.cut_off).tolist() == [20]
    assert 100 < bars.ceiling < 150


def test_a_known_backlog_is_cut_off_at_a_lower_height():
    backlog = Adjustment(MONDAY + 2 * DAY, "backlog", 300)
    shown = timeline(4, cases=np.array([100.0, 100, 300, 100]), adjustments=(backlog,))
    assert bars_of(shown, False).cut_off.tolist() == [False, False, True, False]


@pytest.mark.parametrize(
    "cases",
    [2.0 ** np.arange(21), np.tile([0.0] * 6 + [700], 3), np.r_[[0.0] * 10, 9, [0.0] * 9, 1]],
    ids=["fast growth", "weekly batches", "a small cluster"],
)
def test_real_peaks_are_not_cut_off(cases):
    assert not bars_of(timeline(21, cases=cases), False).cut_off.any()
