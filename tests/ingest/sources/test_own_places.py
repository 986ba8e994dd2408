"""The owner's files, map and populations, and the keys that have no effect."""

import json
import os
from datetime import timedelta

import numpy as np
import pytest

from site_builder.model.errors import MonitorError
from tests.ingest.sources.conftest import TODAY
from tests.support.publishers import LAST_DAY, OUTLINES
from tests.support.sources import cases_of

WEEKS = [LAST_DAY - timedelta(weeks=back) for back in range(5, -1, -1)]
SOURCE = """
[sources.office]
name = "The office"
path = "tables/cases.csv"
disease = "influenza"
"""
OFFICE = f"public_sources = false\n{SOURCE}"
MAP = """
[map]
path = "places.geojson"
name = "label"
parent = "region"
population = "people"
whole = "The land"
holidays = "DE-BY"
"""
PLACES = [
    ("01", "Aue", "North", 1000),
    ("02", "Bach", "North", 2000),
    ("NO", "Celle", "South", 4000),
]


@pytest.fixture
def table(tmp_path):
    def write(*regions, weeks=WEEKS):
        rows = (f"{day},{name},{at * 10}" for at, name in enumerate(regions, 1) for day in weeks)
        (tmp_path / "tables").mkdir(exist_ok=True)
        (tmp_path / "tables/cases.csv").write_text("\n".join(["date,region,cases", *rows]))
        return tmp_path / "tables/cases.csv"

    return write


@pytest.fixture
def draw(tmp_path):
    def write(places=PLACES):
        features = [
            {
                "properties": dict(zip(["id", "label", "region", "people"], each, strict=True)),
                "geometry": {
                    "type": "Polygon",
                    "coordinates": [[[x, 0], [x + 1, 0], [x + 1, 1], [x, 1]]],
                },
            }
            for x, each in enumerate(places)
        ]
        (tmp_path / "places.geojson").write_text(json.dumps({"features": features}))

    write()
    return write


def newest(dataset):
    return {each.region: each.counts[-1] for each in dataset.series}


def test_a_file_of_ones_own_is_read_where_it_lies_and_believed(gathered, table, newer):
    table("Aue", "Bach", "Celle")
    dataset, said = gathered(OFFICE, mirror=newer.url)
    assert (newest(dataset), said) == ({"Aue": 10, "Bach": 20, "Celle": 30}, [])
    table("Bach", weeks=WEEKS[:3])
    assert newest(gathered(OFFICE, mirror=newer.url)[0]) == {"Bach": 10}
    assert (list(dataset.sources), newer.requests) == (["office"], [])


def test_a_fault_in_it_stops_the_build(gathered, table):
    with pytest.raises(MonitorError, match=r"sources\.office\.path: .*cases\.csv: No such file"):
        gathered(SOURCE)
    table("Aue").write_text("")
    with pytest.raises(MonitorError, match=r"sources\.office: cases\.csv: the file is empty"):
        gathered(SOURCE)


def test_its_running_week_stays_unfinished_after_a_checkout(gathered, table, newer):
    path = table("Aue")
    gathered(OFFICE, today=LAST_DAY - timedelta(3), mirror=newer.url)
    os.utime(path)
    assert gathered(OFFICE, today=TODAY, mirror=newer.url)[0].series[0].ends_unfinished


@pytest.mark.parametrize("config", [OFFICE + MAP, f'cases = "tables/cases.csv"\n{MAP}'])
def test_the_map_gives_names_parents_populations_and_sums(gathered, table, draw, config):
    table("1", "bach", "NO")
    dataset, _ = gathered(config)
    sums = {"North": 30, "South": 30, "The land": 60}
    assert newest(dataset) == {"01": 10, "02": 20, "NO (map)": 30, **sums}
    aue = dataset.places["01"]
    assert (aue.names, aue.population, aue.holidays) == ({"en": "Aue"}, 1000, "DE-BY")
    assert [(each.code, each.population) for each in dataset.ancestors_of(aue)] == [
        ("North", 3000),
        ("The land", 7000),
    ]
    [border] = dataset.maps["The land", "own"].outlines["North"]
    assert (len(border), *border.max(axis=0)) == (7, 2, 1)
    assert not dataset.notices


def test_a_place_gets_no_sum_while_a_part_is_lacking(gathered, table, draw):
    draw([(name, name, "", 1) for name in ("Aue", "Bach", "Celle")])
    table("Aue", "Bach", "Cele")
    dataset, _ = gathered(OFFICE + MAP)
    assert newest(dataset).keys() == {"Aue", "Bach", "Cele"}
    assert dataset.notices == [
        "office: these regions are not on your map: 'Cele'",
        "office: The land gets no total, as the table has no 'Celle'",
    ]


def test_a_name_that_two_places_share_stands_for_neither(gathered, table, draw):
    draw([("1", "Aue", "", 1), ("2", "Aue", "", 1), ("3", "Bach", "", 1)])
    table("1", "Aue", "Bach")
    dataset, _ = gathered(OFFICE + MAP)
    assert dataset.places["1"].names == {"en": "Aue (1)"}
    assert "office: these regions are not on your map: 'Aue'" in dataset.notices


def test_a_sum_has_the_revisions_of_its_parts(gathered, table, draw):
    rows = [
        f"{day + timedelta(lag)},{day},{name},{count}"
        for day in WEEKS
        for name, lag, count in [("Aue", 3, 5), ("Bach", 3, 7), ("Aue", 10, 6)]
    ]
    table().write_text("\n".join(["published,date,region,cases", *rows]))
    north = cases_of(gathered(OFFICE + MAP)[0], "office", "North")
    known = north.as_published(LAST_DAY + timedelta(3)).counts
    assert known[~np.isnan(known)].tolist() == [13] * 5 + [12]


@pytest.mark.parametrize(
    ("places", "keys", "message"),
    [
        (PLACES, 'id = "lable"', "map.id: .* unknown property 'lable'; did you mean 'label'"),
        ([("a", "A", "b", 1), ("b", "B", "a", 1)], "", "'a', 'b' lie in one another"),
        ([("a", "A", "", "many")], "", "the population of 'a' is 'many'"),
        ([("a", "A", "", 1), (None, "B", "", 1)], "", "feature 2 has no 'id'"),
    ],
)
def test_a_fault_in_the_map_is_named(gathered, table, draw, places, keys, message):
    table("a")
    draw(places)
    with pytest.raises(MonitorError, match=message):
        gathered(OFFICE + MAP + keys)


def test_district_ids_get_their_names_map_and_state(gathered, table, files):
    table("9162", "09184", "05754")
    dataset, _ = gathered(f'{OFFICE}within = "DE"')
    assert newest(dataset) == {"09162": 10, "09184": 20, "05754": 30, "DE-BY": 30}
    assert dataset.places["05754"].names["de"] == "Gütersloh"
    assert dataset.maps["DE-BY", "own"].outlines.keys() == {"09162", "09184"}
    assert dataset.maps["DE-BY", "own"].credit
    beside_rki, _ = gathered(f'{SOURCE}within = "DE"')
    assert cases_of(beside_rki, "office", "05754").counts[-1] == 30
    assert "05754" in beside_rki.maps["DE", "district"].outlines
    (files / OUTLINES).unlink()
    dataset, _ = gathered(f'{OFFICE}within = "DE"')
    assert dataset.places["05754"].names["de"] == "Kreis 05754"


def test_a_table_without_a_known_place_is_not_called_missing(gathered, table):
    table("Aue", "Bach")
    with pytest.raises(MonitorError, match=r"nothing of use; .*ids are left out: 'Aue', 'Bach'"):
        gathered(f'{OFFICE}within = "DE"')


def test_populations_hold_for_any_source(gathered, table):
    table("Aue", "Bach")
    dataset, _ = gathered(f"populations = {{ Aue = 500, Bavaria = 600, Bech = 7 }}\n{SOURCE}")
    assert [dataset.places[code].population for code in ("Aue", "DE-BY")] == [500, 600]
    assert "populations: unknown region 'Bech'; did you mean 'Bach'?" in dataset.notices


@pytest.mark.parametrize(
    ("config", "key"),
    [
        (f"{OFFICE}gzip = false", "sources.office.gzip"),
        (f'{OFFICE}map_credit = "Us"', "sources.office.map_credit"),
        (f"{OFFICE}closed = true\nlag = 3", "sources.office.lag"),
        (f'{OFFICE}continues = "who"', "sources.office.continues"),
        (f'{OFFICE}within = "DE"\nregions = {{ Aue = "DE-BY" }}', "sources.office.within"),
        (f"{OFFICE}left_out = [[2021-01-01, 2020-01-01]]", "sources.office.left_out"),
        (f'{OFFICE}parts = [{{ disease = "rsv" }}]', "sources.office.disease"),
        (f'{OFFICE}parts = [{{ sha256 = "0" }}]', "sources.office.parts.#1.sha256"),
        (f"{OFFICE}[sources.who]\nlag = 3", "sources.who"),
        (f"{OFFICE}[diseases.rsv]\ndelay = 3", "diseases.rsv"),
        (f"{OFFICE}[places.FR]\npopulation = 3", "places.FR"),
        ('sources.ecdc.url = "https://example.org/a.csv"', "sources.ecdc.url"),
        ('sources.rki.column = "Cases"', "sources.rki.column"),
        (f'cases = "tables/cases.csv"\n{SOURCE}', "sources"),
    ],
)
def test_a_key_without_effect_is_named(gathered, table, config, key):
    table("Aue")
    named = [each for each in gathered(config)[1] if "has no effect" in each]
    assert [each.split()[1] for each in named] == [key]
