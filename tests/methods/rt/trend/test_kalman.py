import numpy as np
import pytest

from site_builder.methods.rt.trend import state_space
from site_builder.methods.rt.trend.weeks import Weeks


def test_the_smoother_equals_gaussian_process_regression(monkeypatch):
    chosen = 26
    only = np.where(np.arange(len(state_space.NOISE)) == chosen, 0, -np.inf)
    monkeypatch.setattr(state_space, "LOG_PRIOR", only)
    time, observed = np.array([0, 7, 14, 22.5, 35, 42]), np.array([3, 3.4, 3.6, 3.5, 2.9, 2.8])
    (found,) = state_space.smooth([Weeks(time, observed, np.full(6, 0.003))])

    # The same posterior from the Matérn kernel itself, integrated on a fine grid.
    step = 0.05
    grid = np.arange(step / 2, 42, step)

    def matern(first, second):
        distance = np.sqrt(3) * np.abs(first[:, None] - second) / state_space.LENGTH_SCALE[chosen]
        return state_space.AMPLITUDE[chosen] ** 2 * (1 + distance) * np.exp(-distance)

    integral = (grid < time[:, None]) * step
    noise = (0.003 + state_space.NOISE[chosen] ** 2) * np.eye(6)
    prior = integral @ matern(grid, grid) @ integral.T + state_space.DIFFUSE + noise
    cross = matern(time, grid) @ integral.T
    variance = np.diag(matern(time, time) - cross @ np.linalg.solve(prior, cross.T))
    assert found.mean == pytest.approx(cross @ np.linalg.solve(prior, observed), abs=1e-5)
    assert found.variance == pytest.approx(variance, rel=1e-3)
