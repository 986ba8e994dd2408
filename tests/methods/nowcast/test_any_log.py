import numpy as np
import pytest

from site_builder.methods.nowcast import best_known, nowcast
from site_builder.model.results import Nowcast
from site_builder.model.series import DAILY, WEEKLY, Signal
from tests.support.logs import logged


def erratic_logs(seed):
    """Regions with gaps, withdrawals, negative and huge values, released on any days."""
    rng = np.random.default_rng(seed)
    cadence, size = rng.choice([DAILY, WEEKLY]), rng.choice([0, 0.5, 30, 1e9])
    releases = np.flatnonzero(rng.random(80) < rng.choice([0.1, 0.3, 1])).tolist()
    signal, ahead = Signal(is_rate=rng.random() < 0.3), rng.choice([-9, -1, 0, 4])
    odd = rng.choice([0, 0.05, 0.5])

    def value(day, release):
        usual = rng.poisson(size * (1 - 0.5 ** max(release - day, 0.5)))
        return rng.choice([np.nan, 0, -usual, 50 * usual]) if rng.random() < odd else usual

    dates = range(0, 90, cadence)
    return [
        logged(value, dates, [*releases, 80], int(cadence), str(region), ahead, signal=signal)
        for region in range(rng.choice([1, 6]))
    ]


@pytest.mark.parametrize("seed", range(30))
def test_any_log_gives_an_ordered_interval_or_a_reason(seed):
    logs = erratic_logs(seed)
    results = nowcast(logs)
    for series, found, known in zip(logs, results, best_known(logs, results), strict=True):
        assert known.end <= series.end
        if isinstance(found, Nowcast):
            assert np.isfinite([found.lower, found.upper, found.log_sd]).all()
            assert (found.lower <= found.median).all() and (found.median <= found.upper).all()
            assert (found.lower >= np.minimum(found.reported, 0)).all()
            assert (found.log_sd >= 0).all()
