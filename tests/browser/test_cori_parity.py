"""The explorer computes Cori's estimate in the browser, and must agree with Python."""

import json
from datetime import date

import numpy as np
import pytest

from site_builder.methods.rt.registry import METHODS
from site_builder.methods.rt.run import MethodChoices, run_method
from site_builder.model.disease import COVID_GENERATION_INTERVAL, discretise
from site_builder.model.series import Series

WINDOWS = range(3, 21)
IN_BROWSER = """async ([url, cases, profile, windows, minCases]) => {
    const { cori } = await import(url);
    return JSON.stringify(windows.map((window) => cori(cases, profile, window, minCases)));
}"""


def awkward_counts():
    """From no cases to millions and back, with missing days and an outbreak out of nothing."""
    means = np.r_[
        np.geomspace(5, 3e6, 60), np.geomspace(3e6, 0.1, 90), np.zeros(40), np.full(60, 9)
    ]
    counts = np.random.default_rng(1).poisson(means).astype(float)
    counts[[70, 71, 215]] = np.nan
    return counts


def test_the_browser_agrees_with_python(desktop, site_url):
    counts = awkward_counts()
    series = Series("test", date(2024, 1, 1), counts)
    cases = [None if np.isnan(count) else count for count in counts.tolist()]
    desktop.goto("en/explorer/")
    module = f"{site_url}static/js/charts/cori.js"
    for generation_interval in COVID_GENERATION_INTERVAL, discretise(7.5, 2.1):
        inputs = [
            module,
            cases,
            generation_interval.tolist(),
            list(WINDOWS),
            METHODS["cori"].min_cases,
        ]
        estimates = json.loads(desktop.evaluate(IN_BROWSER, inputs))
        for window, found in zip(WINDOWS, estimates, strict=True):
            (curve,) = run_method(
                "cori", [series], MethodChoices(generation_interval, window=window, backdate=0)
            )
            assert 100 < np.isfinite(curve.r).sum() < len(counts) - window
            for name in "r", "lower", "upper":
                expected = pytest.approx(getattr(curve, name), rel=1e-6, nan_ok=True)
                assert np.array(found[name], dtype=float) == expected, (window, name)
