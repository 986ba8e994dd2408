from dataclasses import replace

import numpy as np
import pytest

from site_builder.methods.rt.run import RSeries
from site_builder.model.series import DAY, Adjustment, Series
from site_builder.site.pictures.render import svg_of
from site_builder.site.pictures.single import estimate_drawing
from tests.site.pictures.drawing import ENGLISH, MONDAY


@pytest.mark.parametrize("kind", ["spread", "backlog", "correction"])
def test_an_odd_report_is_marked_only_within_the_days_shown(kind):
    series, r = Series("A", MONDAY, np.full(84, 100.0)), np.ones(84)
    curve = RSeries("A", MONDAY, r, r - 0.1, r + 0.1, np.zeros(84, np.int8))

    def drawn(*days):
        odd = tuple(Adjustment(MONDAY + day * DAY, kind, 300, 3) for day in days)
        return svg_of(estimate_drawing(series, replace(curve, adjustments=odd), "A", ENGLISH))

    assert drawn(-10) == drawn()
    assert drawn(10) != drawn()
