"""R in an outbreak, from each day's cases and the infectiousness Λ that stands behind them."""

from collections.abc import Sequence

import numpy as np

from site_builder.methods.rt.core import infectiousness, window_sum
from site_builder.methods.rt.trend.cleaning import CleanedReports
from site_builder.methods.rt.trend.episodes import Episode
from site_builder.methods.rt.trend.outbreak_fit import fit_log_r
from site_builder.model.day_arrays import carried_forward
from site_builder.model.disease import moments
from site_builder.model.series import WEEK, Flags, Floats

# The growth per generation of the unseen cases that may have come before an episode.
UNSEEN_GROWTH = np.array([-0.5, 0, 0.5, 1, 2, 3])
# By how much, in log-likelihood, such cases must explain the first days better than none do.
UNSEEN_EVIDENCE = 2.0
# A day with more cases than this multiple of Λ has them from elsewhere.
HIGHEST_R = 50
# A weekday pattern counts by how far it exceeds this multiple of what chance would show.
WEEKDAY_EVIDENCE = 3.0
# Bounds the memory: episodes × days in one pass.
PASS_SIZE = 20_000


def log_r(
    found: Sequence[Episode], regions: Sequence[CleanedReports], generation_interval: Floats
) -> list[Floats]:
    """Each episode's mean and variance of log R by day, NaN until somebody is infectious."""
    fitted: dict[Episode, Floats] = {}
    # Episodes of like length go together, so that little is padded.
    order = sorted(found, key=lambda each: -len(each.days))
    while order:
        size = max(PASS_SIZE // len(order[0].days), 1)
        chosen, order = order[:size], order[size:]
        values = np.stack(_log_r(chosen, regions, generation_interval), axis=1)
        fitted |= {each: own[:, : len(each.days)] for each, own in zip(chosen, values, strict=True)}
    return [fitted[each] for each in found]


def _log_r(
    found: Sequence[Episode], regions: Sequence[CleanedReports], generation_interval: Floats
) -> tuple[Floats, Floats]:
    generation, lead = moments(generation_interval)[0], len(generation_interval)
    local, imported, log_sd = _stacked(found, regions, lead)
    known = ~np.isnan(local[:, lead:])
    weekday = _weekday_factors(local[:, lead:])[:, (np.arange(local.shape[1]) - lead) % WEEK]
    infectors = carried_forward(local / weekday) + imported
    cases = np.where(known, local[:, lead:], 0)
    pressure = infectiousness(infectors, generation_interval)[:, lead:]
    unseen = _unseen(infectors[:, lead:], known, pressure, generation_interval)
    after_quiet = np.array([each.follows_quiet for each in found])
    pressure = _likeliest(
        pressure + unseen, cases / weekday[:, lead:], known, after_quiet, generation
    )
    exposure = np.where(known & (HIGHEST_R * pressure > cases), pressure * weekday[:, lead:], 0)
    # The nowcasts of neighbouring days err together, so they do not average out.
    doubt = log_sd[:, lead:] ** 2 * np.count_nonzero(log_sd, axis=1, keepdims=True)
    mean, variance = fit_log_r(cases, exposure, doubt, generation)
    under_way = (exposure.cumsum(axis=1) >= 1) | np.array([[each.lead > 0] for each in found])
    return np.where(under_way, mean, np.nan), variance


def _stacked(found: Sequence[Episode], regions: Sequence[CleanedReports], lead: int) -> Floats:
    """Local cases, imported ones and the nowcast's doubt, from `lead` days before each episode."""
    values = np.zeros((3, len(found), lead + max(len(each.days) for each in found)))
    for index, each in enumerate(found):
        reports, first = regions[each.row], max(each.days.start - lead, each.stretch.start)
        columns = slice(lead + first - each.days.start, lead + len(each.days))
        values[0, index, columns.stop :] = np.nan
        for kind, days in enumerate((reports.daily, reports.imported, reports.log_sd)):
            if days is not None:
                values[kind, index, columns] = days[first : each.days.stop]
    return values


def _weekday_factors(cases: Floats) -> Floats:
    """Episodes × weekdays. They stay 1 unless the pattern is plain, as in dates of report."""
    padded = np.pad(cases, ((0, 0), (0, 3 + -cases.shape[1] % WEEK)), constant_values=np.nan)
    level = window_sum(padded, WEEK)[:, 3:].reshape(len(cases), -1, WEEK) / WEEK
    seen = level > 0
    level, counts = (np.where(seen, x, 0) for x in (level, padded[:, :-3].reshape(level.shape)))
    expected = level.sum(axis=1) + 1
    factors = (counts.sum(axis=1) + 1) / expected
    fitted, days = level * factors[:, None], seen.sum(axis=(1, 2))
    scatter = ((counts - fitted) ** 2 / np.where(seen, fitted, 1)).sum(axis=(1, 2))
    chance = np.maximum(scatter / np.maximum(days - WEEK, 1), 1)
    pattern = (expected * (factors - 1) ** 2).sum(axis=1) / (WEEK - 1)
    trust = (days >= 2 * WEEK) * (1 - 1 / np.maximum(pattern / (WEEKDAY_EVIDENCE * chance), 1))
    return np.asarray(1 + trust[:, None] * (factors - 1))


def _unseen(
    infectors: Floats, known: Flags, pressure: Floats, generation_interval: Floats
) -> Floats:
    """The Λ of cases from before the first day: if there were none, and for each UNSEEN_GROWTH.

    Without it a table that starts in mid-outbreak would put all its cases down to its first ones.
    """
    generation, days = moments(generation_interval)[0], np.arange(known.shape[1])
    rates = UNSEEN_GROWTH[:, None] / generation
    opening = known & (days < max(generation, 3))
    level = (infectors * opening).sum(axis=1) / np.maximum(
        np.exp(rates * np.minimum(days, 2 * generation + 3)) @ opening.T, 1e-9
    )
    past = np.exp(np.minimum(rates * np.arange(-len(generation_interval), 0), 1))
    shapes = infectiousness(np.pad(past, ((0, 0), (0, len(days)))), generation_interval)[
        :, len(generation_interval) :
    ]
    # Cases that were seen before the episode already stand for that much.
    missing = np.maximum(level[..., None] * shapes[:, None, :1] - pressure[:, :1], 0)
    return np.concatenate([[0 * pressure], missing * (shapes / shapes[:, :1])[:, None]])


def _likeliest(
    options: Floats, cases: Floats, known: Flags, after_quiet: Flags, generation: float
) -> Floats:
    """Each episode's option for Λ that best explains its first two generations with one R."""
    judged = slice(1, round(2 * generation) + 1)
    counts, totals = cases[:, judged], (options[..., judged] + 0.02) * known[:, judged]
    shares = totals / np.maximum(totals.sum(axis=2, keepdims=True), 1e-9)
    fits = (counts * np.log(np.maximum(shares, 1e-300))).sum(axis=2)
    fits[0] += UNSEEN_EVIDENCE
    # Only a steep rise can have gone unseen in weeks that were reported as quiet.
    fits[1:][(UNSEEN_GROWTH < 1)[:, None] & after_quiet] = -np.inf
    return np.asarray(options[fits.argmax(axis=0), np.arange(len(cases))])
