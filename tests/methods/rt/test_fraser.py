from datetime import date

import numpy as np
import pytest

from site_builder.methods.rt.run import MethodChoices, run_method
from site_builder.model.results import Reason
from site_builder.model.series import Series


def fraser(counts, generation_interval=(0.5, 0.5)):
    series = Series("a", date(2021, 1, 8), np.array(counts, float))
    return run_method("fraser", [series], MethodChoices(np.array(generation_interval)))[0]


def test_the_estimate_is_cases_over_infectiousness():
    assert fraser([10, 30, 50]).r[-1] == 50 / 20


def test_the_interval_is_asymptotically_normal():
    curve = fraser([100, 100, 400])
    assert [curve.lower[-1], curve.upper[-1]] == pytest.approx([3.608, 4.392], abs=1e-3)


def test_days_before_the_first_count_as_zero():
    assert fraser([20, 30]).r[-1] == 30 / 10


@pytest.mark.parametrize("counts", [[100, 100, 4], [4, 5, 100], [100, 100, -20]])
def test_fewer_than_five_cases_give_no_estimate(counts):
    assert fraser(counts).reasons[-1] == Reason.TOO_FEW_CASES


def test_negative_counts_stay_as_reported():
    assert fraser([50, -10, 40]).r[-1] == 40 / 20


def test_a_missing_day_costs_the_days_that_it_infects():
    reasons = fraser([50, 50, np.nan, 50, 50, 50]).reasons
    assert list(reasons[2:]) == [Reason.NO_REPORT] * 3 + [Reason.NONE]


def test_it_is_backdated_by_the_delay():
    assert fraser([50, 50]).start == date(2021, 1, 1)
