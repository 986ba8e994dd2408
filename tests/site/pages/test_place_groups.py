import bisect

import numpy as np
import pytest

from site_builder.site.pages.place_groups import incidence_steps

# Three years of admissions: quiet most of the time, and a wave each winter.
PAST = np.outer(np.tile(np.geomspace(0.05, 12, 52), 3), np.geomspace(0.5, 2, 50)).ravel()


@pytest.mark.parametrize("usual", [0.2, 3, 14])
def test_the_newest_map_has_several_colours_in_any_season(usual):
    newest = usual * np.geomspace(0.5, 2, 50)
    steps = incidence_steps(PAST, newest)
    assert len({bisect.bisect_right(steps, each) for each in newest}) >= 4


@pytest.mark.parametrize("value", [1e-9, 5, 1e9])
def test_steps_rise_even_if_all_values_are_equal(value):
    steps = incidence_steps(np.full(9, value), np.array([np.nan]))
    assert len(steps) == 6 and steps == sorted(set(steps))


def test_nothing_but_zeros_has_no_steps():
    assert incidence_steps(np.zeros(9), np.zeros(3)) == []
