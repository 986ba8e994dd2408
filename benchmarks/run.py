"""Measures commands and functions for docs/performance.md, each peer in the same run.

python benchmarks/run.py DOWNLOADS [PART ...]

DOWNLOADS is a full download cache. Run it on an otherwise idle machine.
"""

import argparse
import shutil
import tempfile
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date
from pathlib import Path

import numpy as np
import pandas as pd
import peers
from costs import best_of, processor_seconds
from processes import cost_of_build, seconds_of

import site_builder
from site_builder.analysis.assumptions import Request, Step, assume
from site_builder.analysis.comparisons import compare_methods
from site_builder.analysis.pipeline import analyse
from site_builder.analysis.timeline import timeline_of
from site_builder.config.language import Language
from site_builder.config.owner import built_in_config
from site_builder.ingest.sources.public import load_public
from site_builder.methods.rt.run import MethodChoices
from site_builder.model.dataset import Dataset
from site_builder.model.series import Series
from site_builder.site.pictures.region import region_pictures
from site_builder.studies import scoreboard, seir, steps
from site_builder.studies.steps import paper_options

LIVE_DISTRICT_DAYS = 2500
Figures = Iterator[tuple[str, str]]


@dataclass(frozen=True)
class Bench:
    downloads: Path
    scratch: Path
    dataset: Dataset

    @property
    def series(self) -> list[Series]:
        """Those that the Ilmenau site had, over the days of Johns Hopkins."""
        last = self.dataset.sources["jhu"].last_date or date.max
        named = self.dataset.ilmenau_names
        return [one.until(last) for one in self.dataset.series if (one.source, one.region) in named]

    def saved(self, series: Sequence[Series]) -> Path:
        pd.concat(_frame(one, n) for n, one in enumerate(series)).to_csv(
            self.scratch / "cases.csv", index=False
        )
        return self.scratch / "cases.csv"


def commands(bench: Bench) -> Figures:
    yield "rt-monitor --help", f"{seconds_of('--help'):.2f} s"
    table = bench.saved(bench.series)
    peer = peers.epiestim_seconds(table)
    yield f"EpiEstim, {len(bench.series)} series", f"{peer:.0f} s" if peer else "not installed"
    for method in ("cori", "trend"):
        ours = seconds_of("estimate", table, "--method", method)
        ratio = f", {peer / ours:.0f} times as fast" if peer else ""
        yield f"estimate --method {method}", f"{ours:.2f} s{ratio}"


def functions(bench: Bench) -> Figures:
    germany = next(one for one in bench.series if one.source == "rki" and one.region == "DE")
    frame = _frame(germany, 0)[60:480]
    yield "epyestim, 420 days", f"{peers.epyestim_seconds(frame):.2f} s"
    yield "trend, 420 days", f"{best_of(lambda: site_builder.estimate(frame)):.3f} s"
    uncertain = best_of(lambda: site_builder.estimate(frame[:200], "cori-uncertain"))
    yield "cori-uncertain, 200 days", f"{uncertain:.3f} s"
    compared = best_of(lambda: compare_methods(bench.series, MethodChoices(), paper_options()), 1)
    studies = best_of(lambda: (seir.study(), steps.study(), scoreboard.study()), 1)
    yield "all methods on all series; their studies", f"{compared:.0f} s; {studies:.0f} s"


def plots(bench: Bench) -> Figures:
    names = {key: source.name for key, source in bench.dataset.sources.items()}
    some, steps = replace(bench.dataset, series=bench.series[::25]), Step.ESTIMATE | Step.SUMMARISE
    found = analyse(some, {"covid-19": assume()}, max(s.end for s in some.series), Request(steps))
    timelines = [timeline_of([each], names) for each in found.estimates.values()]
    captions = {Language("en"): "Place"}
    ours, theirs = (
        processor_seconds(work) / len(timelines)
        for work in (
            lambda: [region_pictures(t, [], "history", captions, False) for t in timelines],
            lambda: peers.matplotlib_pictures(timelines),
        )
    )
    figures = f"{ours:.4f} s; matplotlib {theirs:.3f} s, {theirs / ours:.0f} times"
    yield "a picture as SVG and PNG, processor time", figures


def districts(bench: Bench) -> Figures:
    longer = shutil.copytree(bench.downloads, bench.scratch / "live", copy_function=shutil.copyfile)
    name = built_in_config().sources["rki"].roles["districts"].file_name
    rows = _at_live_length(pd.read_csv(longer / name, dtype={"Landkreis_id": str}))
    rows.to_csv(longer / name, index=False)
    names = {"Landkreis_id": "region", "Meldedatum": "date", "Faelle_neu": "cases"}
    table = bench.scratch / "districts.csv"
    rows[list(names)].rename(columns=names).to_csv(table, index=False)
    seconds = seconds_of("estimate", table, "--method", "districts", repeats=1)
    yield f"estimate --method districts, {rows.Meldedatum.nunique()} days", f"{seconds:.1f} s"
    output = bench.scratch / "live-site"
    cost = cost_of_build(bench.scratch / "live-cache", output, "--offline", "--data", longer)
    yield "the real site with those districts, cold", f"{cost}; {_size(output)}"


def scaling(bench: Bench) -> Figures:
    few = bench.series
    small, large = (seconds_of("estimate", bench.saved(few * n), repeats=1) for n in (1, 10))
    yield f"estimate, {len(few)} and ten times the regions", _growth(small, large)
    # The first build takes the fixed cost of the studies, which would flatter the ratio.
    costs = []
    for number, regions in enumerate((1, 20, 200)):
        # Each copy differs a little, so that no build finds another's work in the cache.
        own = [replace(one, counts=one.counts + number) for one in few[:regions]]
        folders = bench.scratch / "scaling", bench.scratch / "own"
        costs.append(cost_of_build(*folders, "--cases", bench.saved(own)).seconds)
    yield "build --cases, 20 and ten times the regions", _growth(*costs[1:])


def _at_live_length(rows: pd.DataFrame) -> pd.DataFrame:
    """Carries each district on with simulated counts that fade, as the real ones have."""
    last = rows[rows.Meldedatum == rows.Meldedatum.max()]
    lacking = max(LIVE_DISTRICT_DAYS - rows.Meldedatum.nunique(), 0)
    days = pd.date_range(last.Meldedatum.iloc[0], periods=lacking + 1)[1:]
    rng, people = np.random.default_rng(0), last.Bevoelkerung.to_numpy()
    added = [
        last.assign(Meldedatum=f"{day:%F}", Faelle_neu=rng.poisson(people * rate))
        for day, rate in zip(days, np.geomspace(3e-5, 2e-7, lacking), strict=True)
    ]
    return pd.concat([rows, *added]).sort_values(["Landkreis_id", "Meldedatum"])


def _frame(series: Series, number: int) -> pd.DataFrame:
    dates = pd.date_range(series.start, series.end)
    return pd.DataFrame({"region": f"r{number}", "date": dates, "cases": series.counts})


def _growth(small: float, large: float) -> str:
    return f"{small:.1f} s and {large:.1f} s, {large / small:.1f} times"


def _files(folder: Path) -> list[Path]:
    return sorted(path for path in folder.rglob("*") if path.is_file())


def _size(folder: Path) -> str:
    return f"{sum(path.stat().st_size for path in _files(folder)) / 1e6:.0f} MB on disk"


PARTS = {each.__name__: each for each in (commands, functions, plots, districts, scaling)}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("downloads", type=Path)
    parser.add_argument("parts", nargs="*", metavar="PART", help=", ".join(PARTS))
    given = parser.parse_args()
    dataset = load_public(
        ["jhu", "rki"], given.downloads, today=date.today(), offline=True, mirror=None
    )
    if not all(dataset.sources[key].whole for key in ("jhu", "rki")):
        parser.error(f"{given.downloads} lacks files; fill it with rt-monitor build --data")
    if unknown := set(given.parts) - set(PARTS):
        parser.error(f"no such part: {', '.join(unknown)}")
    with tempfile.TemporaryDirectory() as scratch:
        for part in given.parts or PARTS:
            for what, figure in PARTS[part](Bench(given.downloads, Path(scratch), dataset)):
                print(f"{what:50} {figure}", flush=True)


if __name__ == "__main__":
    main()
