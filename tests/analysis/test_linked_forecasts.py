from datetime import date

import numpy as np

from site_builder.analysis.linked_forecasts import cases_beside
from site_builder.model.dataset import Dataset
from site_builder.model.series import Series, Signal


def test_deaths_follow_the_cases_of_their_own_disease():
    def series(disease, kind):
        about = {"source": "office", "disease": disease, "signal": Signal(kind)}
        return Series("FR", date(2021, 1, 4), np.ones(28), **about)

    cases = series("rsv", "cases")
    dataset = Dataset(series=[series("influenza", "cases"), series("rsv", "admissions"), cases])
    assert cases_beside(series("rsv", "deaths"), dataset) is cases
    assert cases_beside(series("covid-19", "deaths"), dataset) is None
