"""Prints the tables of docs/trend.md.

python benchmarks/trend_accuracy.py DOWNLOADS
"""

import argparse
from collections.abc import Callable, Sequence
from datetime import date
from pathlib import Path

import numpy as np

from site_builder.ingest.sources.public import load_public
from site_builder.methods.rt.run import MethodChoices, RSeries, run_method
from site_builder.model.day_arrays import last_true
from site_builder.model.disease import discretise
from site_builder.model.series import DAY, Floats, Series
from site_builder.studies import simulation
from site_builder.studies.bands import by_infection_day, curves_of
from site_builder.studies.simulation import epidemic, outbreak, smooth_random_r, stepped_r

DAYS, EPIDEMICS, DELAY = 420, 12, 7
HINDSIGHT, CUTS = range(35, 385), range(150, DAYS, 23)
JUMPS = {day: (0.8, 1.25)[n % 2] for n, day in enumerate(range(50, DAYS, 50))}
SHAPES: dict[str, Callable[[np.random.Generator], Floats]] = {
    "smooth": lambda rng: smooth_random_r(rng, DAYS),
    "jumping": lambda rng: stepped_r(DAYS, 1.2, JUMPS),
}
LEAST_CASES, REAL_CUTS, MONTH = 100_000, 4, 30
OUTBREAKS, SERIAL_INTERVALS = 60, ((2.6, 1.5), (4.7, 2.9), (8.4, 3.8), (15.3, 9.3))


def trend(series: Sequence[Series]) -> list[RSeries]:
    return run_method("trend", series, MethodChoices())


def newest(curve: RSeries) -> int:
    return last_true(~np.isnan(curve.r)) or 0


def score(estimates: Sequence[tuple[RSeries, int, Floats]]) -> str:
    """Each is a curve, one of its days of report, and the true R by day of infection."""
    rows = np.array([(c.r[i], c.lower[i], c.upper[i], r[i - DELAY]) for c, i, r in estimates])
    r, lower, upper, truth = rows[~np.isnan(rows[:, 0])].T
    return f"{np.abs(r - truth).mean():.3f}; {((lower <= truth) & (truth <= upper)).mean():.0%}"


def simulated(shape: str) -> None:
    rng = np.random.default_rng(1)
    for kind, report in simulation.KINDS.items():
        past, now, at_jumps = [], [], []
        for _ in range(EPIDEMICS):
            truth = SHAPES[shape](rng)
            series = simulation.as_series(kind, report(rng, epidemic(rng, truth).cases))
            cuts = [series.until(series.start + (days - 1) * DAY) for days in CUTS]
            whole, *earlier = trend([series, *cuts])
            past += [(whole, day + DELAY, truth) for day in HINDSIGHT]
            at_jumps += [(whole, jump + k + DELAY, truth) for jump in JUMPS for k in range(-7, 7)]
            now += [(curve, newest(curve), truth) for curve in earlier]
        near = f"  within a week of a jump {score(at_jumps)}" * (shape == "jumping")
        print(f"{shape:8} {kind:13} hindsight {score(past):12} newest {score(now)}{near}")


def outbreaks(interval: tuple[float, float], turns_twice: bool) -> None:
    """Beside Cori's estimate over a centred week, on the days that each has a number for."""
    rng, options = np.random.default_rng(1), MethodChoices(discretise(*interval), delay=0)
    runs = [outbreak(rng, options.generation_interval, turns_twice) for _ in range(OUTBREAKS)]
    truth = np.concatenate([run.r for run in runs])
    for method in ("trend", "cori"):
        curves = curves_of(method, [run.cases for run in runs], options)
        r, lower, upper = np.hstack([by_infection_day(curve) for curve in curves])
        known = np.isfinite(r + truth)
        error, held = np.abs(np.log(r / truth))[known], ((lower <= truth) & (truth <= upper))[known]
        print(
            f"outbreaks {interval} {turns_twice=} {method:5} {error.mean():.3f}; {held.mean():.0%}"
        )


def revisions(series: Sequence[Series]) -> None:
    rng, moves, errors, held = np.random.default_rng(0), [], [], []
    for one, final in zip(series, trend(series), strict=True):
        reports = rng.integers(140 // one.cadence, len(one.counts) // one.cadence - 1, REAL_CUTS)
        for days in (reports * one.cadence).tolist():
            last = one.start + (days - 1) * DAY
            cut, longer = trend([one.until(last), one.until(last + one.cadence * DAY)])
            moves.append(abs(cut.r[days - 1 - MONTH] - longer.r[days - 1 - MONTH]))
            day = newest(cut)
            if day > days - 14 and not np.isnan(final.r[day]):
                errors.append(abs(cut.r[day] - final.r[day]))
                held.append(cut.lower[day] <= final.r[day] <= cut.upper[day])
    median, most, largest = np.nanquantile(moves, [0.5, 0.95, 1])
    print(f"{series[0].source}: a month ago moves by {median:.4f}, {most:.3f}, {largest:.2f}")
    print(
        f"  newest against final {np.median(errors):.2f}; held {np.mean(held):.0%} of {len(held)}"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("downloads", type=Path)
    folder, keys = parser.parse_args().downloads, ["jhu", "who"]
    for shape in SHAPES:
        simulated(shape)
    for interval in SERIAL_INTERVALS:
        outbreaks(interval, turns_twice=False)
        outbreaks(interval, turns_twice=True)
    dataset = load_public(keys, folder, today=date.today(), offline=True, mirror=None)
    countries = [one for one in dataset.series if dataset.places[one.region].kind == "country"]
    for key in keys:
        revisions([c for c in countries if c.source == key and np.nansum(c.counts) > LEAST_CASES])


if __name__ == "__main__":
    main()
