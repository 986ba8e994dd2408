from datetime import date

import numpy as np
import pytest

from site_builder.analysis.estimates import settled_by, trend_estimates
from site_builder.config.owner import load_config
from site_builder.model.series import WEEKLY, Series

MONDAY = date(2021, 1, 4)


@pytest.fixture(scope="session")
def covid():
    return load_config().diseases["covid-19"].as_disease("covid-19")


@pytest.fixture
def daily(covid):
    def estimated(counts, **fields):
        series = Series("FR", MONDAY, np.array(counts, dtype=float), **fields)
        return trend_estimates([series], covid, settled_by(series.end))[0]

    return estimated


@pytest.fixture
def weekly(daily):
    def estimated(totals, **fields):
        counts = np.full(len(totals) * WEEKLY, np.nan)
        counts[WEEKLY - 1 :: WEEKLY] = totals
        return daily(counts, cadence=WEEKLY, **fields)

    return estimated
