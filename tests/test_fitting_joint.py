import json
from datetime import date

import numpy as np
from scipy.special import ndtr

from site_builder.methods.rt.joint.parameters import FITTED_FILE, fitted_parameters
from site_builder.model.series import WEEKLY, Series
from training.inputs import InputFiles
from training.joint import FIRST_GUESS, LAST_FITTED_DAY, fit_joint, panel_of, read_panels


def rough_waves(seed):
    """Growth that changes faster than the first guess expects."""
    rng, counts = np.random.default_rng(seed), np.full((6, 40 * WEEKLY), np.nan)
    log_means = np.convolve(rng.normal(0, 0.35, 43), [1, 2, 2, 1], "valid") / 2
    counts[:, WEEKLY - 1 :: WEEKLY] = rng.poisson(900 * np.exp(log_means), (6, 40))
    series = [Series(f"P{n}", date(2023, 1, 2), each, WEEKLY) for n, each in enumerate(counts)]
    return panel_of("simulated", series)


def brier(panel, parameters):
    growth, variance, change, _ = panel.outcomes(parameters)
    return np.mean((ndtr(growth / np.sqrt(variance)) - (change > 0)) ** 2)


def test_a_fit_improves_on_the_first_guess_in_other_waves():
    fitted, other = fit_joint([rough_waves(0)], most_steps=1), rough_waves(1)
    assert brier(other, fitted) < brier(other, FIRST_GUESS)


def test_the_shipped_fit_names_its_inputs_and_does_well_on_them(reference_data):
    files = InputFiles(reference_data, LAST_FITTED_DAY)
    panels = list(read_panels(files))
    assert json.loads(FITTED_FILE.read_text())["fitted_to"] == {
        "last_day": "2024-08-31",
        "files": files.manifest,
    }
    assert max(one.end for each in panels for one in each.series) <= LAST_FITTED_DAY
    assert brier(panels[1], fitted_parameters()) < 0.95 * brier(panels[1], FIRST_GUESS)
