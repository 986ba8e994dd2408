"""What `rt-monitor init` writes: a small configuration, an invented county and simulated tables."""

import json
from datetime import date
from pathlib import Path
from typing import NamedTuple

import numpy as np

from site_builder.config import STATIC
from site_builder.config.owner import DEFAULT_FILE
from site_builder.ingest.csv_text import csv_bytes
from site_builder.model.errors import MonitorError
from site_builder.model.series import DAY, WEEK, Floats

# Long enough for levels, which compare with earlier seasons.
_WEEKS = 4 * 52
_AGES = {"0-14": 0.3, "15-59": 0.5, "60+": 0.2}


class _Town(NamedTuple):
    id: str
    name: str
    name_de: str
    population: int
    # Its border, as numbers of _CORNERS.
    corners: tuple[int, ...]


# Out at sea, so that the search leads no real town to them.
_CORNERS = [
    *[(-30.00, 45.32), (-29.72, 45.40), (-29.43, 45.33), (-29.34, 45.13), (-29.47, 44.96)],
    *[(-29.76, 44.92), (-30.02, 45.00), (-30.08, 45.17), (-29.73, 45.21), (-29.66, 45.11)],
]
_TOWNS = [
    _Town("1", "Northwick", "Nordheim", 120_000, (0, 1, 8, 7)),
    _Town("2", "Eastbrook", "Ostbach", 310_000, (1, 2, 3, 9, 8)),
    _Town("3", "Southmere", "Südweiler", 85_000, (9, 3, 4, 5)),
    _Town("4", "Westfield", "Westfeld", 190_000, (7, 8, 9, 5, 6)),
]


def write_starter(folder: Path, today: date) -> list[Path]:
    """Writes all files or, if one of them is there already, none."""
    files = {folder / name: content for name, content in _files(today).items()}
    if taken := [path for path in files if path.exists() or path.is_symlink()]:
        raise MonitorError(
            f"{taken[0]} is there already, so nothing is written; give another folder"
        )
    for path in files:
        path.parent.mkdir(parents=True, exist_ok=True)
    for path, content in files.items():
        with path.open("xb") as file:
            file.write(content)
    return list(files)


def _files(today: date) -> dict[str, bytes]:
    random = np.random.default_rng(0)
    last_sunday = today - (today.weekday() + 1) * DAY
    ends = np.datetime64(last_sunday) - WEEK * np.arange(_WEEKS)[::-1]
    weeks = np.array([f"{day:%G-W%V}" for day in ends.tolist()], dtype=object)

    def cases(town: _Town, peak_day: int, per_100_000: float) -> np.ndarray:
        waves = _waves(ends.astype(np.int64) - peak_day - 5 * int(town.id), 365.25, 3)
        return random.poisson(waves * per_100_000 * town.population / 1e5)

    rows = [(town, age) for town in _TOWNS for age in _AGES]
    influenza = {
        "week": np.tile(weeks, len(rows)),
        "place": np.repeat([town.name for town, _ in rows], _WEEKS).astype(object),
        "age": np.repeat([age for _, age in rows], _WEEKS).astype(object),
        "cases": np.concatenate([cases(town, 25, 160 * _AGES[age]) for town, age in rows]),
    }
    rsv = {"week": weeks} | {town.name: cases(town, -10, 60) for town in _TOWNS}
    load = 200_000 * _waves(ends.astype(np.int64), 200, 1) * random.lognormal(0, 0.1, _WEEKS)
    return {
        DEFAULT_FILE.name: Path(__file__).with_suffix(".toml").read_bytes(),
        "logo.svg": (STATIC / "favicon.svg").read_bytes(),
        "places.geojson": _geojson(),
        "tables/simulated-influenza.csv": csv_bytes(influenza),
        "tables/simulated-rsv.csv": csv_bytes(rsv),
        "tables/simulated-covid-19-wastewater.csv": csv_bytes(
            {"week": weeks, "copies": load.round(-2).astype(np.int64)}
        ),
    }


def _waves(days: np.ndarray, period: float, steepness: float) -> Floats:
    """One in each period, around 1 at its peak, and no two of one height."""
    phase = 2 * np.pi * days / period
    return np.asarray(np.exp(steepness * (np.cos(phase) - 1) + 0.3 * np.sin(phase / 2.7)) + 0.02)


def _geojson() -> bytes:
    features = [
        {
            "type": "Feature",
            "properties": {key: each for key, each in town._asdict().items() if key != "corners"},
            "geometry": {
                "type": "Polygon",
                "coordinates": [[_CORNERS[at] for at in (town.corners[0], *town.corners[::-1])]],
            },
        }
        for town in _TOWNS
    ]
    lines = ",\n".join(json.dumps(each, ensure_ascii=False) for each in features)
    return f'{{"type": "FeatureCollection", "features": [\n{lines}\n]}}\n'.encode()
