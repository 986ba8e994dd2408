import numpy as np
import pytest
from numpy.testing import assert_allclose

from site_builder.methods.rt.registry import METHODS
from site_builder.model.disease import moments
from site_builder.studies import seir, steps
from site_builder.studies.steps import paper_options


def test_each_papers_profile_has_its_serial_interval():
    assert set(paper_options()) < set(METHODS)
    for options in paper_options().values():
        assert_allclose(moments(options.generation_interval), options.serial_interval, atol=0.07)


def test_seir_intervals_cover_a_little_less_than_they_claim():
    assert 0.88 < seir.study().mean_coverage < 0.95


def test_the_estimate_from_the_newly_infectious_follows_a_step_late():
    found = seir.study()
    day = found.change_days[0]
    assert found.estimate.r[day] == pytest.approx(found.truth[day], abs=0.1)
    assert found.from_infectious.r[day] > 1.5
    assert found.from_infectious.r[day + 12] == pytest.approx(found.truth[day + 12], abs=0.1)


def test_the_step_test_is_exact_for_the_daily_estimate():
    assert steps.study().errors["fraser"] < 1e-9


def test_backdating_lines_the_curves_up_with_the_step():
    found = steps.study()
    assert set(found.estimates) == set(METHODS) - {"districts"}
    # The case reproduction number looks ahead by a generation, so it alone falls early.
    for method in set(found.estimates) - {"wallinga-teunis"}:
        r = found.estimates[method].r
        halfway = np.argmax(r < (r[0] + r[found.change_days[1] - 12]) / 2)
        assert abs(halfway - found.change_days[0]) <= 3, method


def test_rkis_short_generation_time_pulls_r_towards_one():
    found = steps.study()
    r, (fall, rise) = found.estimates["rki-7"].r, found.change_days
    assert 1 < r[fall - 10] < found.truth[fall - 10]
    assert found.truth[rise - 10] < r[rise - 10] < 1
