import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from site_builder.model.disease import COVID_GENERATION_INTERVAL, discretise, moments
from site_builder.model.errors import MonitorError


def test_the_default_profile_sums_to_one():
    assert COVID_GENERATION_INTERVAL.sum() == pytest.approx(1)


def test_discretising_gives_epiestims_weights():
    assert_allclose(discretise(4.46, 2.63)[:3], [0.055656, 0.187377, 0.198203], atol=1e-6)


@given(mean=st.floats(1.5, 30), spread=st.floats(0.01, 0.8))
def test_discretising_keeps_the_mass_and_the_mean(mean, spread):
    generation_interval = discretise(mean, spread * mean)
    assert (generation_interval >= 0).all()
    assert_allclose(
        [generation_interval.sum(), moments(generation_interval)[0]], [1, mean], rtol=1e-6
    )


@pytest.mark.parametrize(("mean", "sd"), [(1, 1), (5, 0), (5, 11), (101, 3), (np.nan, 1)])
def test_an_impossible_serial_interval_is_refused(mean, sd):
    with pytest.raises(MonitorError, match="the mean must be above 1"):
        discretise(mean, sd)


def test_moments_count_from_day_one():
    assert moments(np.array([0.5, 0, 0.5])) == (2, 1)
