"""R in an outbreak: the first generations after a start from few cases, day by day.

A day's cases have the mean μ = R Λ. log R takes random steps and has a slope that wanders and
fades. Around a first fit the counts are read as Gaussian observations of it (Laplace's
approximation), so that one Kalman smoother serves all episodes and models. Its axes run
(day, episode, model), and time is in generations. One more model has R turn once from one level
to another, as it does when an outbreak is brought under control.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import product

import numpy as np

from site_builder.methods.rt.core import infectiousness, mixture, window_sum
from site_builder.methods.rt.trend.weeks import DailyReports
from site_builder.model.day_arrays import carried_forward
from site_builder.model.disease import moments
from site_builder.model.series import WEEK, Flags, Floats

# An episode lasts this many generations, and at least that many days.
GENERATIONS, FEWEST_DAYS = 16, 56
# Weekly sums are too coarse for a disease whose generations are shorter than this many days.
SHORT_GENERATION = 4.5
# Cases a day: at the start of a table, before a cluster, and at most on a cluster's first day.
SMALL_START, QUIET, LARGEST_SEED = 5, 2, 30
STEEP_RISE, CLUSTER_RISE, CLUSTER_CASES = 3, 4, 8
# After this many cases in two spans there may be an estimate, which a cluster must join smoothly.
BACKGROUND = 5
FADING_DAYS = 14
# The share of its days on which an episode must have a report.
MOSTLY_DAILY = 0.7
# A table of under two weeks is long enough if it holds this many generations.
FEWEST_GENERATIONS = 3

# The sd of log R's steps over a generation, and of its slope.
PACES = ((0.08, 0.05), (0.1, 0.22), (0.4, 0.35))
SLOPE_MEMORY = 1.5
# φ and ν in Var I = φ μ + ν² μ².
NOISES = ((1, 0.01), (1.8, 0.02), (3.5, 0.03), (1.5, 0.2), (7, 0.3), (20, 0.7))
FIRST_LOG_R, FIRST_SD = 0.5, 0.6
MODELS = np.array([(*pace, *noise) for pace, noise in product(PACES, NOISES)])
# A turn moves log R from one level to another along a logistic curve, on top of the first pace:
# its prior odds against one pace, the mean and sd of its size, and its widths in generations.
TURN_ODDS, TURN_SIZE, TURN_SD, TURN_WIDTHS = 3.0, -0.7, 0.8, (0.1, 0.35, 1.0)
# No real turn follows that curve exactly.
MISFIT_SD = 0.06
BINS_A_GENERATION = 2.7
# The first fit.
PILOT = np.array([(0.25, 0.3, 2.5, 0.2)])

# The growth per generation of the unseen cases that may have come before an episode.
UNSEEN_GROWTH = np.array([-0.5, 0, 0.5, 1, 2, 3])
# By how much, in log-likelihood, such cases must explain the first days better than none do.
UNSEEN_EVIDENCE = 3.0
# A day with more cases than this multiple of Λ has them from elsewhere.
HIGHEST_R = 50
# A weekday pattern counts by how far it exceeds this multiple of what chance would show.
WEEKDAY_EVIDENCE = 3.0
# Stands for the infinite variance of a bin that is not observed.
UNSEEN_VARIANCE = 1e9
# Bounds the memory: episodes × days in one pass.
PASS_SIZE = 20_000


@dataclass(frozen=True)
class Episode:
    """It takes over within the first `lead` of its `days`. If the stretch `outlasts` them, the
    weekly model takes over at their end."""

    row: int
    stretch: range
    days: range
    lead: int
    outlasts: bool

    @property
    def follows_quiet(self) -> bool:
        return self.days.start - self.stretch.start >= WEEK

    @property
    def shares(self) -> Floats:
        """Its say in each of its days."""
        count = np.arange(1, len(self.days) + 1)
        rising = np.minimum(count / (self.lead + 1), 1)
        return np.minimum(rising, count[::-1] / FADING_DAYS) if self.outlasts else rising


def episodes(row: int, reports: DailyReports, stretch: range, generation: float) -> list[Episode]:
    if reports.is_rate or not reports.by_day:
        return []
    span, length = max(round(generation), WEEK), max(round(GENERATIONS * generation), FEWEST_DAYS)
    cases = np.fmax(reports.with_imported[stretch.start : stretch.stop], 0)
    opening = _opening(cases, span, generation, reports.zeros_before(stretch.start))
    found: list[Episode] = []
    following = stretch.stop
    for offset in reversed(_with_clusters(opening, cases, span)):
        first = stretch.start + offset
        stop = min(first + length, following)
        daily = np.count_nonzero(reports.closes[first:stop]) >= MOSTLY_DAILY * (stop - first)
        if daily and stop - first >= generation:
            lead = span if cases[max(offset - 2 * span, 0) : offset].sum() >= BACKGROUND else 0
            found.append(Episode(row, stretch, range(first - lead, stop), lead, stop < following))
            following = first
    return found[::-1]


def _opening(cases: Floats, span: int, generation: float, zeros_before: int) -> list[int]:
    """The first day with a case, if a stretch may begin with an outbreak.

    A `span` is a generation, and at least a week.
    """
    first = int((cases > 0).argmax())
    if not cases[first] or first >= 2 * span:
        return []
    if zeros_before >= 2 * WEEK and cases[first] <= LARGEST_SEED:
        return [first]
    if len(cases) < min(FEWEST_GENERATIONS * generation, 2 * WEEK):
        return []
    early, *later = (cases[day : day + span].mean() for day in range(first, len(cases), span)[:3])
    steep = max(later, default=0) >= STEEP_RISE * early
    return [first] if generation < SHORT_GENERATION or early < SMALL_START or steep else []


def _with_clusters(opening: list[int], cases: Floats, span: int) -> list[int]:
    """Adds each first case after two quiet spans that is followed by several times as many."""
    totals = np.cumsum(np.concatenate([np.zeros(2 * span + 1), cases, np.zeros(4 * span)]))
    two_spans = totals[2 * span :] - totals[: -2 * span]
    before, ahead, later = (two_spans[k * span :][: len(cases)] for k in (0, 2, 3))
    clusters = (cases > 0) & (before <= QUIET * 2 * span)
    clusters &= np.maximum(ahead, later) >= CLUSTER_RISE * before + CLUSTER_CASES
    # What came before the first days is unknown, and not quiet.
    clusters[: 2 * span] = False
    firsts = list(opening)
    for day in np.flatnonzero(clusters).tolist():
        if not firsts or day >= firsts[-1] + 4 * span:
            firsts.append(day)
    return firsts


def fit_log_r(
    cases: Floats, exposure: Floats, doubt: Floats, generation: float
) -> tuple[Floats, Floats]:
    """The mean and variance of log R, averaged over the models by their marginal likelihood.

    A day without `exposure` is not observed. `doubt` is a further variance of the log count.
    """
    seen = exposure > 0
    guess = np.log(_nearby(cases * seen, generation) / _nearby(exposure, generation)).T
    for models in (PILOT, MODELS):
        expected = np.maximum(exposure.T * np.exp(guess), 1e-9)
        observed = np.where(seen.T, guess + cases.T / expected - 1, 0)
        noise = models[:, 2] / expected[..., None] + (models[:, 3] ** 2 + doubt.T[..., None])
        means, variances, evidence = _smoothed(observed, noise, seen.T, models, generation)
        weights = np.exp(evidence - evidence.max(axis=1, keepdims=True))
        weights /= weights.sum(axis=1, keepdims=True)
        mean = np.vecdot(means, weights)
        guess = np.clip(mean, guess - 2, guess + 1)
    variance = np.vecdot(variances + (means - mean[..., None]) ** 2, weights)
    # Turns are weighed under the noise that suits each episode best, and the first pace.
    by_pace = evidence.reshape(len(cases), len(PACES), len(NOISES))
    episode, calm = np.arange(len(cases)), np.logaddexp.reduce(by_pace, axis=1).argmax(axis=1)
    log_odds, shift, spread = _turn(observed.T, seen / noise[:, episode, calm].T, generation)
    log_odds += by_pace[episode, 0, calm] - np.logaddexp.reduce(by_pace[episode, :, calm], axis=1)
    turned = np.array([means[:, episode, calm].T + shift, variances[:, episode, calm].T + spread])
    mean, sd = mixture(np.array([mean.T, variance.T]), turned, _logistic(log_odds)[:, None])
    return mean, sd**2


def _turn(observed: Floats, weight: Floats, generation: float) -> tuple[Floats, Floats, Floats]:
    """The log odds of a turn against the first pace alone, and what it adds to each day's mean
    and variance of log R. Its size is integrated out for each middle day and width.

    `weight` is the precision of each day. The work grows with the cube of the days, so those of a
    slow disease are pooled into bins.
    """
    length, size = observed.shape[1], max(int(generation / BINS_A_GENERATION), 1)
    firsts = np.arange(0, length, size)
    noise = 1 / np.maximum(np.add.reduceat(weight, firsts, axis=1), 1 / UNSEEN_VARIANCE)
    above = np.add.reduceat(weight * (observed - FIRST_LOG_R), firsts, axis=1) * noise
    covariance, curves, centres, spacings = _turn_model(len(firsts), generation / size)
    bins = np.arange(len(firsts))
    total = np.repeat(covariance[None], len(noise), axis=0)
    total[:, bins, bins] += noise
    weighted = np.linalg.inv(total) @ curves
    told = np.einsum("edk,dk->ek", weighted, curves)
    score = (above[:, None] @ weighted)[:, 0] + TURN_SIZE / TURN_SD**2
    variance = 1 / (told + TURN_SD**-2)
    mean = score * variance
    factors = (score * mean + np.log(variance / TURN_SD**2) - (TURN_SIZE / TURN_SD) ** 2) / 2
    # A turn is as likely on any day up to the last one observed, so that padding changes nothing.
    last = (bins * (noise < UNSEEN_VARIANCE / 2)).max(axis=1, keepdims=True)
    prior = spacings * (centres <= np.maximum(last, generation / size)) + 1e-300
    factors += np.log(prior / prior.sum(axis=1, keepdims=True))
    evidence = np.logaddexp.reduce(factors, axis=1)
    weights, missed = np.exp(factors - evidence[:, None]), weighted * noise[..., None]
    shift = np.vecdot(missed, (weights * mean)[:, None])
    square = np.vecdot(np.square(missed, out=missed), (weights * (mean**2 + variance))[:, None])
    middles = firsts + (size - 1) / 2
    shift, spread = (
        np.array([np.interp(np.arange(length), middles, row) for row in rows])
        for rows in (shift, square - shift**2 + MISFIT_SD**2)
    )
    return evidence + np.log(TURN_ODDS), shift, spread


@lru_cache(maxsize=4)
def _turn_model(length: int, generation: float) -> tuple[Floats, Floats, Floats, Floats]:
    """The covariance of log R at the first pace; and for each turn its curve at size 1, its middle
    day, and the days that it stands for."""
    days, (step, slope) = np.arange(length), PACES[0]
    slopes = np.exp(-np.abs(days[:, None] - days) / (SLOPE_MEMORY * generation))
    earlier = np.tri(length, k=-1)
    covariance = FIRST_SD**2 + step**2 / generation * np.minimum.outer(days, days)
    covariance += (slope / generation) ** 2 * earlier @ slopes @ earlier.T
    centres, widths, spacings = np.array(
        [
            (centre, width, spacing)
            for width in generation * np.array(TURN_WIDTHS)
            for spacing in [max(width, 1)]
            for centre in np.arange(generation, max(length, generation + 1), spacing)
        ]
    ).T
    return covariance, _logistic((days[:, None] - centres) / widths), centres, spacings


def _logistic(x: Floats) -> Floats:
    return np.asarray((1 + np.tanh(x / 2)) / 2)


def _nearby(values: Floats, generation: float) -> Floats:
    """The sum over about a generation around each day, raised off zero."""
    reach = max(round(generation / 2), 1)
    return window_sum(np.pad(values, ((0, 0), (reach, reach))), 2 * reach + 1)[:, 2 * reach :] + 1


def _smoothed(
    observed: Floats, noise: Floats, seen: Flags, models: Floats, generation: float
) -> tuple[Floats, Floats, Floats]:
    """Each model's mean and variance of log R, and its log marginal likelihood.

    The state (z, s) has the covariance [[zz, zs], [zs, ss]], and moves by z += s, s *= ρ.
    """
    rho = float(np.exp(-1 / (SLOPE_MEMORY * generation)))
    step, slope = models[:, 0] ** 2 / generation, (models[:, 1] / generation) ** 2
    z, s, zz, zs, ss = np.zeros((5, *noise.shape[1:]))
    z, zz, ss, push = z + FIRST_LOG_R, zz + FIRST_SD**2, ss + slope, slope * (1 - rho**2)
    days, evidence = [], np.zeros_like(z)
    for value, own_noise, counted in zip(observed[..., None], noise, seen[..., None], strict=True):
        total, error = zz + own_noise, value - z
        precision = counted / total
        pull = error * precision
        evidence -= (counted * np.log(total) + error * pull) / 2
        days.append((z, zz, zs, precision, pull))
        z, s, kept = z + zz * pull, s + zs * pull, 1 - zz * precision
        zz, zs, ss = zz * kept, zs * kept, ss - zs * zs * precision
        z, s, moved = z + s, rho * s, zs + ss
        zz, zs, ss = zz + zs + moved + step, rho * moved, rho**2 * ss + push
    means, variances = np.empty((2, *noise.shape))
    # De Jong's recursion: r = (a, b) and N = [[aa, ab], [ab, bb]] hold what later days tell.
    a, b, aa, ab, bb = np.zeros((5, *z.shape))
    for day, (z, zz, zs, precision, pull) in reversed(list(enumerate(days))):
        kept, gain = 1 - zz * precision, zs * precision
        a, cross = kept * a - gain * b + pull, kept * ab - gain * bb
        aa, ab = kept * (kept * aa - gain * ab) - gain * cross + precision, cross
        means[day] = z + zz * a + zs * b
        variances[day] = zz - zz * (zz * aa + 2 * zs * ab) - zs * zs * bb
        b, cross = a + rho * b, aa + rho * ab
        ab, bb = cross, cross + rho * (ab + rho * bb)
    return means, variances, evidence


def outbreak_log_r(
    found: Sequence[Episode], regions: Sequence[DailyReports], generation_interval: Floats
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
    found: Sequence[Episode], regions: Sequence[DailyReports], generation_interval: Floats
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
    # The nowcasts of neighbouring days err together, as do a holiday's, so they do not average out.
    unsure = np.pad(log_sd > 0, ((0, 0), (0, WEEK))).astype(float)
    doubt = (log_sd**2 * np.nan_to_num(window_sum(unsure, 2 * WEEK + 1), nan=WEEK)[:, WEEK:])[
        :, lead:
    ]
    mean, variance = fit_log_r(cases, exposure, doubt, generation)
    under_way = (exposure.cumsum(axis=1) >= 1) | np.array([[each.lead > 0] for each in found])
    return np.where(under_way, mean, np.nan), variance


def _stacked(found: Sequence[Episode], regions: Sequence[DailyReports], lead: int) -> Floats:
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
