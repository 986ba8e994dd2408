from datetime import date

import numpy as np
import pytest

from site_builder.model.series import WEEKLY, Series
from tests.support.pipeline import estimated

MONDAY = date(2021, 1, 4)


@pytest.fixture
def daily():
    def of(counts, **fields):
        return estimated(Series("FR", MONDAY, np.array(counts, dtype=float), **fields))

    return of


@pytest.fixture
def weekly(daily):
    def of(totals, **fields):
        counts = np.full(len(totals) * WEEKLY, np.nan)
        counts[WEEKLY - 1 :: WEEKLY] = totals
        return daily(counts, cadence=WEEKLY, **fields)

    return of
