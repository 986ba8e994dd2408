"""The owner's table as a site's only source."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from datetime import date
from pathlib import Path

from site_builder.ingest.sources.gazetteer import unnamed_region
from site_builder.ingest.tables import ONLY_REGION, TableOptions, understand_file
from site_builder.model.dataset import Dataset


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
    dataset = Dataset.of_table([replace(one, disease=disease) for one in reading.series], path.name)
    for code, place in dataset.places.items():
        names = unnamed_region() if code == ONLY_REGION else place.names
        people = populations.get(code, place.population)
        dataset.places[code] = replace(place, names=names, population=people)
    strays = [name for name in populations if name not in dataset.places]
    dataset.notices += reading.facts.note_lines()
    dataset.notices += [f"populations: {path.name} has no region {name!r}" for name in strays]
    return dataset
