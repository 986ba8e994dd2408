from datetime import date

import numpy as np

from site_builder.analysis.headline import TrendCategory
from site_builder.analysis.history import history_of, week_ends
from site_builder.analysis.signals import signals_of
from site_builder.model.dataset import SourceStatus
from site_builder.model.place import Place


def history(estimated):
    sources = {"own": SourceStatus("own", "Table", "own")}
    france = Place("FR", "country", {"en": "France"})
    (summary,) = signals_of(france, [estimated], sources, estimated.series.end)
    weeks = week_ends([summary])
    assert weeks[0] == date(2021, 1, 10)
    return history_of(summary, weeks[0], len(weeks))


def test_a_silent_last_weekend_does_not_blank_its_week(daily):
    found = history(daily([300, 100, 100, 100, 100, 0, 0] * 10))
    assert (found.verdicts[-1], found.values[-1], found.age[-1]) == ("no-clear-change", 700, 9)


def test_the_weeks_of_a_long_silence_show_no_number(weekly):
    found = history(weekly([700] * 8 + [np.nan] * 8 + [700] * 8))
    assert set(found.verdicts[8:16]) == {TrendCategory.STOPPED}
    assert np.isnan([found.r[8:16], found.values[8:16]]).all()
    assert found.verdicts[-1] == TrendCategory.NO_CLEAR_CHANGE
