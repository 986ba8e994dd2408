"""Wallinga & Teunis (2004): how many people the cases of a window went on to infect."""

import numpy as np

from site_builder.methods.rt.core import (
    Z_95,
    Estimate,
    MethodParameters,
    Panel,
    infectiousness,
    masked,
    window_sum,
)
from site_builder.methods.rt.daily import (
    NEGLIGIBLE_WEIGHT,
    daily_reasons,
    known_infectiousness,
    quotient,
    too_few,
    without_negatives,
)
from site_builder.model.series import Floats


def estimate(panel: Panel, settings: MethodParameters) -> Estimate:
    """The extra `unfinished` is 1 where some of those infections lie after the last report."""
    local, generation_interval, window = (
        without_negatives(panel.counts),
        settings.generation_interval,
        settings.window,
    )
    counts = panel.with_imported(local)
    pressure = known_infectiousness(counts, generation_interval)
    reported = ~np.isnan(counts)
    after_end = ~np.logical_or.accumulate(reported[:, ::-1], axis=1)[:, ::-1]
    unknown = np.isnan(counts + pressure) & ~after_end
    lost = _ahead(unknown.astype(float), generation_interval) > NEGLIGIBLE_WEIGHT
    cases = window_sum(np.where(lost, np.nan, counts), window)
    reasons = daily_reasons(window, cases, too_few(cases, settings.min_cases))
    offspring, variance = _offspring(np.nan_to_num([local, counts, pressure]), settings)
    r, margin = quotient(offspring, cases), Z_95 * quotient(np.sqrt(variance), cases)
    unfinished = (
        _ahead((~after_end).astype(float), generation_interval)
        < generation_interval.sum() - NEGLIGIBLE_WEIGHT
    )
    lower = np.maximum(r - margin, 0)
    return masked(r, lower, r + margin, reasons, unfinished=unfinished.astype(float))


def _ahead(values: Floats, generation_interval: Floats) -> Floats:
    """Σ w(τ) values(t + τ), with zeros after the last day."""
    return infectiousness(values[:, ::-1], generation_interval)[:, ::-1]


def _offspring(observed: Floats, settings: MethodParameters) -> tuple[Floats, Floats]:
    """The mean and variance of the number of cases whose infector is in each day's window.

    `observed` stacks the local cases, all cases and Λ. Each local case of day s has its infector
    there with the chance p = Σ w(s − t) I(t)/Λ(s), summed over the window's days t, independently
    of the others. EpiEstim samples this sum of binomials.
    """
    days = observed.shape[-1]
    window, generation_interval = min(settings.window, days), settings.generation_interval[:days]
    mean, variance = np.zeros((2, *observed.shape[1:]))
    local, counts, pressure = np.pad(observed, ((0, 0), (0, 0), (window, len(generation_interval))))

    def later(values: Floats, by: int) -> Floats:
        return values[:, window + by : window + by + days]

    for ahead in range(2 - window, len(generation_interval) + 1):
        lags = range(max(ahead, 1), min(ahead + window - 1, len(generation_interval)) + 1)
        from_window = np.asarray(
            sum(generation_interval[lag - 1] * later(counts, ahead - lag) for lag in lags)
        )
        chance = np.minimum(quotient(from_window, later(pressure, ahead)), 1)
        expected = later(local, ahead) * chance
        mean += expected
        variance += expected * (1 - chance)
    return mean, variance
