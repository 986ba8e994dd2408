"""Prints the tables of docs/signals.md: `joint` beside `trend`, on real data and on simulations.

python benchmarks/joint_scores.py DOWNLOADS [--season YEAR] [real] [simulated]

The test is whether the week after the newest report turned out above the week before it. Where a
source kept no release of the day, its values are taken as revised since, and the row says so.
"""

import argparse
from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import date
from pathlib import Path

import numpy as np

from site_builder.analysis.assumptions import Request, Step, assume
from site_builder.analysis.pipeline import analyse
from site_builder.ingest.sources.public import load_public
from site_builder.methods.rt.joint import joint_estimates
from site_builder.methods.rt.run import MethodChoices, RSeries, run_method
from site_builder.methods.screening import screen
from site_builder.model.dataset import Dataset
from site_builder.model.day_arrays import last_true, placed
from site_builder.model.results import Reason
from site_builder.model.series import DAY, TOTAL, WEEK, Floats, Series
from site_builder.studies.simulation import KINDS, as_series, epidemic, smooth_random_r

# Each row's disease, the kind of its places, and its sources. The first one's counts are scored.
ROWS = {
    "US states, COVID-19": ("covid-19", "state", ["cdc-covid-19"]),
    "US states, RSV": ("rsv", "state", ["cdc-rsv"]),
    "US states, influenza": ("influenza", "state", ["cdc-influenza", "cdc-influenza-visits"]),
    "Germany's states, influenza": ("influenza", "state", ["rki-influenza"]),
    "Germany's states, RSV": ("rsv", "state", ["rki-rsv"]),
    "ECDC's countries, influenza": ("influenza", "country", ["ecdc"]),
    "ECDC's countries, RSV": ("rsv", "country", ["ecdc"]),
    "ECDC's countries, COVID-19": ("covid-19", "country", ["ecdc"]),
}
# A change is scored if its two weeks have this many cases. The data of a week are out by Thursday.
FEWEST_CASES, PUBLISHED_AFTER = 40, 5
PLACES, DAYS, CUTS, DELAY = 12, 420, range(154, 421, 56), 7
# The sd of log R that the places have in common, and that of each one's own.
WORLDS = {"together": (0.19, 0.05), "apart": (0, 0.2)}


def chance_of(curve: RSeries) -> float:
    """On the newest day; an even one where there is none."""
    last = last_true(curve.reasons != Reason.NO_REPORT)
    return 0.5 if last is None or np.isnan(curve.r[last]) else curve.extras["p_growing"][last]


def known_on(series: Series, week_end: date) -> tuple[Series, bool]:
    """And whether that is a release of the day."""
    released = series.as_published(week_end + PUBLISHED_AFTER * DAY)
    return (
        (released, True) if released else (replace(series.until(week_end), revisions=None), False)
    )


def replay(dataset: Dataset, disease: str, season: int) -> Iterator[tuple[float, ...]]:
    """Whether it rose, the chances by `trend` and `joint`, and whether all were real releases."""
    first = dataset.series[0]
    scored = [one for one in dataset.series if one.key[2:] == first.key[2:]]
    assumed, end = assume(disease), max(one.last_report or date.min for one in scored)
    weeks = (end - back * WEEK * DAY for back in range(3, 200))
    for day in (day for day in weeks if day.year - (day.month < 9) == season):
        known, released = zip(*(known_on(one, day) for one in dataset.series), strict=True)
        cut = replace(dataset, series=[one for one in known if one.last_report == day])
        if not any(one.key[2:] == first.key[2:] for one in cut.series):
            continue
        found = analyse(
            cut, {disease: assumed}, day + PUBLISHED_AFTER * DAY, Request(Step.ESTIMATE)
        )
        own, interval = list(found.r.values()), assumed.disease.generation_interval
        joint = joint_estimates(list(found.known.values()), own, interval, {})
        for one in (one for one in scored if one.key in found.r and (one.region, TOTAL) in joint):
            before, _, after = placed(one.counts, one.start, day - WEEK * DAY, 2 * WEEK + 1)[::WEEK]
            if before + after >= FEWEST_CASES and before != after:
                curves = found.r[one.key], joint[one.region, TOTAL].r_series
                yield after > before, *map(chance_of, curves), np.mean(released) > 0.9


def real(folder: Path, season: int) -> None:
    print("| | Verdicts | From releases of the day | `trend` | `joint` |\n|---|---|---|---|---|")
    keys = {key for _, _, sources in ROWS.values() for key in sources}
    whole = load_public(keys, folder, today=date.today(), offline=True, mirror=None)
    for name, (disease, kind, sources) in ROWS.items():
        series = [
            one
            for source in sources
            for one in sorted(whole.series, key=lambda one: one.signal.is_rate)
            if (one.source, one.disease, one.group) == (source, disease, TOTAL)
            and whole.places[one.region].kind == kind
        ]
        rose, *chances, released = np.array(
            [*replay(replace(whole, series=series), disease, season)]
        ).T
        cells = " | ".join(scores(each, rose) for each in chances)
        print(f"| {name} | {len(rose):,} | {released.mean():.0%} | {cells} |", flush=True)


def scores(chance: Floats, rose: Floats) -> str:
    """Brier's score; the share that names a direction; the share of those that were wrong."""
    named = np.abs(chance - 0.5) > 0.25
    wrong = ((chance > 0.5) != rose)[named].mean()
    return f"{np.mean((chance - rose) ** 2):.3f}; {named.mean():.0%}; {wrong:.0%}"


def simulated() -> None:
    heads = [
        f"{method}, {when}" for when in ("newest", "hindsight") for method in ("`trend`", "`joint`")
    ]
    print("| Places | Reporting |", " | ".join(heads), "|\n|---|---|---|---|---|---|")
    for world, (common, own) in WORLDS.items():
        for kind in ("weekly", "noisy", "small", "weekday"):
            rng = np.random.default_rng(1)
            shared = smooth_random_r(rng, DAYS, common)
            truths = [shared * smooth_random_r(rng, DAYS, own) for _ in range(PLACES)]
            counts = [
                KINDS[kind](rng, epidemic(rng, r, level=40 if kind == "weekly" else 300).cases)
                for r in truths
            ]
            found = np.concatenate([compared(counts, truths, days) for days in CUTS])
            cells = (f"{error:.3f}; {inside:.0%}" for error, inside in np.nanmean(found, axis=0))
            print(f"| {world} | {kind} |", " | ".join(cells), "|", flush=True)


def compared(counts: Sequence[Floats], truths: Sequence[Floats], days: int) -> Floats:
    """By place and column of the table, the error of R and whether its interval held."""
    series = screen([as_series(f"P{n}", each[:days]) for n, each in enumerate(counts)])
    choices = MethodChoices(delay=DELAY)
    own = run_method("trend", series, choices)
    joint = joint_estimates(series, own, choices.generation_interval, {})

    def measured(curve: RSeries, truth: Floats, span: slice) -> Floats:
        r, lower, upper = (
            placed(each, curve.start, series[0].start, days - DELAY)[span]
            for each in (curve.r, curve.lower, curve.upper)
        )
        given, true = np.isfinite(r), truth[: days - DELAY][span]
        both = np.array([np.abs(r - true), (lower <= true) & (true <= upper)])
        return both[:, given].mean(axis=1) if given.any() else np.full(2, np.nan)

    return np.array(
        [
            [
                measured(curve, truth, span)
                for span in (slice(-1, None), slice(35, -28))
                for curve in (alone, joint[alone.region, TOTAL].r_series)
            ]
            for alone, truth in zip(own, truths, strict=True)
        ]
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("parts", nargs="*", default=["real", "simulated"])
    parser.add_argument("--season", type=int, default=2024, help="the year in which it begins")
    given = parser.parse_intermixed_args()
    if "real" in given.parts:
        real(given.folder, given.season)
    if "simulated" in given.parts:
        simulated()


if __name__ == "__main__":
    main()
