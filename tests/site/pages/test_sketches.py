import re
from datetime import date

import numpy as np
import pytest

from site_builder.analysis.signals import signals_of
from site_builder.analysis.words import value_text
from site_builder.config.language import Language
from site_builder.model.dataset import SourceStatus
from site_builder.model.place import Place
from site_builder.model.series import WEEKLY, Series
from site_builder.site.pages import sketches
from site_builder.site.pages.place_pages import nearest_countries
from tests.support.pipeline import estimated


def signal_of(totals):
    counts = np.full(len(totals) * WEEKLY, np.nan)
    counts[WEEKLY - 1 :: WEEKLY] = totals
    series = Series("FR", date(2022, 8, 1), counts, cadence=WEEKLY)
    sources = {"own": SourceStatus("own", "Table", "own")}
    place = Place("FR", "country", {"en": "France"})
    return signals_of(place, [estimated(series, "influenza")], sources, series.end)[0]


def test_a_week_without_a_report_does_not_look_like_a_week_without_cases():
    missing = sketches.recent_sketch(signal_of([500] * 20 + [np.nan] + [500] * 5))
    empty = sketches.recent_sketch(signal_of([500] * 20 + [0] + [500] * 5))
    assert missing.paths["gap"].count("M") == 1 and "gap" not in empty.paths


def test_a_bars_height_follows_its_value():
    sketch = sketches.recent_sketch(signal_of([250] * 13 + [1000] * 13))
    heights = [sketches.BOTTOM - float(y) for y in re.findall(r"V([\d.]+)", sketch.paths["bars"])]
    assert heights[-1] == pytest.approx(4 * heights[0]) and sketch.lines[-1][1] == 1000


def test_this_season_is_drawn_over_the_earlier_ones():
    weeks = np.arange(52 * 3 + 20)
    signal = signal_of((20 + 3000 * np.exp(-(((weeks % 52 - 26) / 5) ** 2))).round())
    sketch = sketches.seasons_sketch(signal, seasonal=True)
    assert [each.start.year for each in sketch.seasons] == [2022, 2023, 2024, 2025]
    assert list(sketch.paths) == ["earlier", "last", "this"]


def test_the_nearest_country_is_that_with_the_nearest_border_and_never_far_off():
    assert nearest_countries("PT", ["JP", "FR", "BR", "ES"]) == ["ES", "FR"]
    assert nearest_countries("AU", ["TH", "MU"]) == []


@pytest.mark.parametrize(
    ("value", "is_rate", "text"),
    [
        (1234.4, False, "1.234"),
        (0.2346, True, "0,235"),
        (2.5, True, "2,5"),
        (123456, True, "123.000"),
    ],
)
def test_a_rate_keeps_three_digits(value, is_rate, text):
    assert value_text(value, is_rate, Language("de")) == text


def test_the_weeks_before_a_series_begins_are_weeks_without_a_report():
    assert sketches.recent_sketch(signal_of([500] * 20)).paths["gap"].count("M") == 6
