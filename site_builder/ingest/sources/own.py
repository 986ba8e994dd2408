"""The owner's table as a site's only source."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from datetime import date
from pathlib import Path

from site_builder.config.language import SOURCE_LANGUAGE
from site_builder.ingest.sources.gazetteer import unnamed_region
from site_builder.ingest.tables import ONLY_REGION, TableOptions, understand_file
from site_builder.model.dataset import Dataset, SourceStatus
from site_builder.model.place import Place
from site_builder.model.series import OWN_SOURCE


def own_dataset(
    path: Path,
    options: TableOptions,
    populations: Mapping[str, int],
    disease: str,
    today: date,
    say: Callable[[str], None],
) -> Dataset:
    reading = understand_file(path, options, today)
    say(reading.facts.summary())
    cases = [replace(series, disease=disease) for series in reading.series]
    regions = {
        series.region: Place(
            series.region,
            "own",
            unnamed_region() if series.region == ONLY_REGION else {SOURCE_LANGUAGE: series.region},
            populations.get(series.region),
        )
        for series in cases
    }
    status = SourceStatus(OWN_SOURCE, path.name, "own", max(series.end for series in cases))
    strays = [name for name in populations if name not in regions]
    notices = [f"populations: {path.name} has no region {name!r}" for name in strays]
    return Dataset(
        regions, {OWN_SOURCE: status}, cases, notices=reading.facts.note_lines() + notices
    )
