from datetime import date

import numpy as np
import pytest

from site_builder.methods.rt.run import MethodChoices, run_method
from site_builder.model.series import DAILY, WEEKLY, Series


def _series(counts, cadence):
    days = np.full(len(counts) * cadence, np.nan)
    days[cadence - 1 :: cadence] = counts
    return Series("here", date(2021, 1, 4), days, cadence)


@pytest.fixture(scope="session")
def panel():
    """Makes a series for each list of counts."""
    return lambda *rows, weekly=False: [_series(row, WEEKLY if weekly else DAILY) for row in rows]


@pytest.fixture(scope="session")
def curve():
    """Estimates one list of counts, by report day."""

    def estimate(counts, weekly=False, **options):
        series = _series(counts, WEEKLY if weekly else DAILY)
        return run_method("trend", [series], MethodChoices(backdate=0, **options))[0]

    return estimate
