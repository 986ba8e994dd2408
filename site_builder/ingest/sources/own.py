"""The owner's table as a site's only source."""

from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from datetime import date
from pathlib import Path

from site_builder.config.owner import Config
from site_builder.ingest.sources.gazetteer import Gazetteer, unnamed_region
from site_builder.ingest.sources.own_places import add_own_places, own_maps
from site_builder.ingest.tables import ONLY_REGION, TableOptions, understand_file
from site_builder.ingest.tables.faults import listed
from site_builder.model.dataset import Dataset
from site_builder.model.errors import MonitorError


def own_dataset(
    path: Path, options: TableOptions, config: Config, today: date, say: Callable[[str], None]
) -> Dataset:
    reading, gazetteer = understand_file(path, options, today), Gazetteer(config.places)
    say(reading.facts.summary())
    mapped = own_maps(config, gazetteer)
    places = {one.region: gazetteer.on_own_map(one.region) for one in reading.series}
    codes = {name: place.code if place else name for name, place in places.items()}
    uses = Counter(codes.values())
    if twice := [name for name, code in codes.items() if uses[code] > 1]:
        raise MonitorError(f"{path.name}: {listed(twice)} are one place on your map; use one name")
    series = [
        replace(one, region=codes[one.region], disease=one.disease or config.lead_disease)
        for one in reading.series
    ]
    dataset = Dataset.of_table(series, path.name)
    dataset.notices += reading.facts.note_lines()
    for name, place in places.items():
        plain = dataset.places.pop(codes[name])
        named = replace(plain, names=unnamed_region()) if name == ONLY_REGION else plain
        found = place or named
        gazetteer.enter(dataset, replace(found, population=plain.population or found.population))
    if config.map and (others := sorted(name for name, place in places.items() if not place)):
        dataset.notices.append(f"{path.name}: these regions are not on your map: {listed(others)}")
    add_own_places(dataset, mapped, config, gazetteer)
    return dataset
