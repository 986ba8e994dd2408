from datetime import date

import numpy as np
import pytest
from numpy import nan

from site_builder.methods.rt.pooling import chain_linked
from site_builder.model.series import Series


def pooled(*rows, cadence=1):
    counts = np.full((len(rows), len(rows[0]) * cadence), nan)
    counts[:, cadence - 1 :: cadence] = rows
    return chain_linked([Series("", date(2021, 1, 4), row, cadence) for row in counts])


def test_regions_that_always_report_are_summed():
    first, second = np.arange(100, 160), np.resize([50, 90, 80, 70, 60, 30, 20], 60)
    assert pooled(first, second) == pytest.approx(first + second)


def test_weekly_regions_give_weekly_totals():
    found = pooled([700, 800, 900], [70, 60, 50], cadence=7)
    assert found[6::7] == pytest.approx([770, 860, 950])
    assert np.isfinite(found).sum() == 3


@pytest.mark.parametrize("cadence", [1, 7])
@pytest.mark.parametrize("silence", [0, nan])
def test_a_region_that_drops_out_is_no_decline(cadence, silence):
    found = pooled([1000] * 80, [9000] * 40 + [silence] * 40, cadence=cadence)
    assert found[cadence - 1 :: cadence] == pytest.approx(1000, rel=0.002)


@pytest.mark.parametrize("cadence", [1, 7])
@pytest.mark.parametrize("first_report", [9000, 400_000])
def test_a_region_that_returns_is_no_rise(cadence, first_report):
    returning = [9000] * 20 + [nan] * 40 + [first_report] + [9000] * 40
    found = pooled([1000] * 101, returning, cadence=cadence)
    assert found[cadence - 1 :: cadence] == pytest.approx(10_000, rel=0.002)


def test_a_backlog_is_no_rise():
    found = pooled([1000] * 80, [500] * 30 + [60_000] + [500] * 49)
    assert found == pytest.approx(1500, rel=0.002)


def test_growth_among_those_who_report_is_kept():
    growing = 1000 * 1.2 ** np.arange(12)
    found = pooled(growing, np.r_[5 * growing[:6], [nan] * 6], cadence=7)[6::7]
    assert found == pytest.approx(growing, rel=0.002)


def test_a_week_without_any_report_stays_empty():
    found = pooled([700, 700, nan, 700, 700], cadence=7)[6::7]
    assert found == pytest.approx([700, 700, nan, 700, 700], nan_ok=True)


def test_no_reports_give_no_counts():
    assert np.isnan(pooled([nan] * 20, [nan] * 20)).all()
