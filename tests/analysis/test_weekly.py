import numpy as np
from numpy.testing import assert_array_equal

from site_builder.analysis.estimates import days_covered


def test_a_report_that_catches_up_on_three_weeks_is_not_one_weeks_total(weekly):
    estimated = weekly([700] * 8 + [np.nan, np.nan, 2100, 700])
    assert_array_equal(
        days_covered(estimated.series, estimated.r_series.adjustments)[[-8, -1]], [21, 7]
    )
    assert_array_equal(estimated.weekly[[-8, -1]], [np.nan, 700])


def test_a_report_after_skipped_weeks_is_one_weeks_total(weekly):
    assert weekly([700] * 8 + [np.nan, np.nan, 700]).weekly[-1] == 700
