"""Counts how often the leading signal changes from night to night, for docs/signals.md.

python benchmarks/lead_changes.py DOWNLOADS [--first 2025-01-20] [--nights 120]

DOWNLOADS is a full download cache. Each night is a look back, as with `build --as-of`.
"""

import argparse
import tempfile
from collections import Counter
from dataclasses import replace
from datetime import date, timedelta
from itertools import groupby
from pathlib import Path

from site_builder.analysis.estimation import submit_estimates
from site_builder.analysis.jobs import JobPool
from site_builder.analysis.site_analysis import disease_summaries
from site_builder.analysis.summaries import slugs_of
from site_builder.cli.progress import TerminalProgress
from site_builder.config.owner import Config, load_config
from site_builder.ingest import as_of
from site_builder.ingest.gather import DataChoice, gather
from site_builder.model.dataset import Dataset

Pair = tuple[str, str]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("downloads", type=Path)
    parser.add_argument("--first", type=date.fromisoformat, default=date(2025, 1, 20))
    parser.add_argument("--nights", type=int, default=120)
    args = parser.parse_args()
    nights = [args.first + timedelta(night) for night in range(args.nights)]
    with tempfile.TemporaryDirectory() as folder, JobPool(Path(folder)) as pool:
        origin = DataChoice(args.downloads, offline=True)
        progress = TerminalProgress()
        progress.stage("Reading the counts")
        dataset, config = gather(load_config(), origin, Path(folder), date.today(), progress)
        contested = _contested(dataset)
        leads = [_leads(as_of.until(contested, night), config, pool, night) for night in nights]
    pairs = [pair for pair in leads[0] if all(pair in night for night in leads)]
    runs = {pair: [key for key, _ in groupby(night[pair] for night in leads)] for pair in pairs}
    for pair, keys in runs.items():
        if len(keys) > 1:
            print(*pair, " > ".join(keys))
    print(f"{len(pairs)} places and diseases with several living signals, {len(nights)} nights:")
    print(f"{sum(len(keys) - 1 for keys in runs.values())} changes of the lead,", end=" ")
    print(f"{sum(_flips([night[pair] for night in leads]) for pair in pairs)} undone within a week")


def _flips(keys: list[str]) -> int:
    spells = [(key, len(list(nights))) for key, nights in groupby(keys)]
    triples = zip(spells, spells[1:], spells[2:], strict=False)
    return sum(before == after and nights < 7 for (before, _), (_, nights), (after, _) in triples)


def _contested(dataset: Dataset) -> Dataset:
    live = [one for one in dataset.series if dataset.sources[one.source].live]
    counts = Counter((one.disease, one.region) for one in live)
    return replace(dataset, series=[one for one in live if counts[one.disease, one.region] > 1])


def _leads(dataset: Dataset, config: Config, pool: JobPool, night: date) -> dict[Pair, str]:
    slugs, found = slugs_of({one.region for one in dataset.series}), {}
    for key, section in config.diseases.items():
        jobs = submit_estimates(section.as_disease(key), section.sources, dataset, pool, night)
        summaries = disease_summaries(key, jobs.result()[0], slugs, dataset, config, night)
        for code, each in summaries.items():
            if sum(signal.is_living for signal in each.signals) > 1:
                found[key, code] = each.lead.key
    return found


if __name__ == "__main__":
    main()
