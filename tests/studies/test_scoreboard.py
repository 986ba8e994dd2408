import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from site_builder.methods.rt.run import MethodChoices
from site_builder.studies import scoreboard
from site_builder.studies.bands import Band, curves_of, newest


@pytest.fixture(scope="module")
def board():
    """The study on two epidemics of each kind."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(scoreboard, "SMOOTH_PER_KIND", 1)
        patch.setattr(scoreboard, "ABRUPT_PER_KIND", 1)
        return scoreboard.study()


def test_the_trials_are_the_same_every_time():
    assert_array_equal(*([trial.counts for trial in scoreboard.trials()] for _ in range(2)))


@pytest.mark.parametrize("method", ["cori", "systrom", "trend"])
def test_the_newest_figure_uses_only_what_was_known(method):
    counts = np.random.default_rng(0).poisson(300 + 10 * np.arange(70)).astype(float)
    counts[50] = -900
    days = np.array([40, 49, 51, 69])
    then = curves_of(method, [counts[: day + 1] for day in days], MethodChoices())
    assert_allclose(newest(method, [counts], [days])[0][0], [curve.r[-1] for curve in then])


def test_the_newest_figure_skips_an_unfinished_stretch():
    r, _, _, day = newest("wallinga-teunis", [np.full(60, 500.0)], [np.array([59])])[0][:, 0]
    assert (r, day) == (pytest.approx(1), 39)


def test_a_verdict_takes_the_whole_interval_or_else_the_value():
    rows = [[1.2, 1.1, 1.3], [1.2, 0.9, 1.5], [0.8, np.nan, np.nan], [np.nan] * 3]
    assert_array_equal(scoreboard.verdicts(Band(*np.transpose(rows))), [1, 0, -1, 0])


def test_a_change_is_noticed_once_the_verdict_holds_for_a_week():
    assert scoreboard.days_to_notice(np.array([0, 1, 1, 0] + [1] * 7) == 1) == 4
    assert scoreboard.days_to_notice(np.array([1] * 6 + [0, 1]) == 1) == np.inf


def test_only_trend_has_estimates_from_weekly_reports(board):
    assert [name for name, score in board.by_kind["weekly"].items() if score.estimated_share] == [
        "trend"
    ]


def test_a_method_without_an_interval_has_no_coverage(board):
    assert np.isnan(board.overall["rki-7"].coverage)
    assert 0 < board.overall["cori"].coverage < board.overall["trend"].coverage


def test_a_weekday_pattern_gives_the_daily_estimate_false_alarms(board):
    assert board.by_kind["weekday"]["fraser"].false_alarms > 0.1
    assert board.by_kind["large"]["fraser"].false_alarms == 0


def test_trend_is_slower_than_the_daily_estimate_on_clean_large_counts(board):
    scores = board.abrupt_by_kind["large"]
    assert scores["fraser"].days_to_notice < scores["trend"].days_to_notice


def test_asking_only_the_days_that_decide_gives_the_same_notice():
    jumps = [trial for trial in scoreboard.trials() if trial.change_day][::11]
    days = [trial.change_day + np.arange(scoreboard.WATCHED_DAYS) for trial in jumps]
    every_day = newest("trend", [trial.counts for trial in jumps], days)
    assert scoreboard._notices("trend", jumps) == [
        scoreboard.days_to_notice(
            scoreboard.verdicts(Band(*live[:3])) == np.sign(trial.truth[-1] - 1)
        )
        for trial, live in zip(jumps, every_day, strict=True)
    ]
