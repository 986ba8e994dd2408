"""Invented counts in the layouts of all the publishers' files.

The live files end on LAST_DAY, and Johns Hopkins closes eight weeks before. The United States stop
reporting to WHO after 20 weeks; only WHO has Puerto Rico, and only Johns Hopkins has Taiwan and
Hong Kong. The outlines are squares, so they are read from a cache but fail a download's checksum.
"""

import csv
import functools
import json
import zlib
from datetime import date, timedelta
from pathlib import Path

import numpy as np

from site_builder.ingest.sources.gazetteer import built_in_places

STATES = built_in_places().states("DE")
FIRST_DAY = date(2020, 3, 2)
DAYS = 203
LAST_DAY = FIRST_DAY + timedelta(DAYS - 1)
JHU_DAYS = DAYS - 56
US_WEEKS = 20

JHU = "time_series_covid19_confirmed_global.csv"
LOOKUP = "UID_ISO_FIPS_LookUp_Table.csv"
WHO = "WHO-COVID-19-global-data.csv"
RKI_NATIONAL = "COVID-19-Faelle_7-Tage-Inzidenz_Deutschland.csv"
RKI_DISTRICTS = "COVID-19-Faelle_7-Tage-Inzidenz_Landkreise.csv"
DEATHS_NATIONAL = "COVID-19-Todesfaelle_Deutschland.csv"
DEATHS_STATES = "COVID-19-Todesfaelle_Bundeslaender.csv"
NOWCAST = "Nowcast_R_aktuell.csv"
INFLUENZA = "IfSG_Influenzafaelle.tsv"
RSV = "IfSG_RSVfaelle.tsv"
COVID_WEEKLY = "IfSG_COVID-19-Faelle.tsv"
OUTLINES = "Ebene_Kreise.geojson"

# Country, province, ISO code and population.
PLACES = [
    ("China", "", "CN", 1_400_000_000),
    ("China", "Beijing", "CN", 20_000_000),
    ("China", "Hong Kong", "HK", 7_000_000),
    ("China", "Hubei", "CN", 60_000_000),
    ("Diamond Princess", "", "", ""),
    ("France", "Reunion", "RE", 900_000),
    ("France", "", "FR", 65_000_000),
    ("Germany", "", "DE", 83_000_000),
    ("Korea, South", "", "KR", 51_000_000),
    ("Namibia", "", "NA", 2_500_000),
    ("Taiwan*", "", "TW", 24_000_000),
    ("US", "", "US", 330_000_000),
    ("US", "Puerto Rico", "PR", 3_000_000),
]
WHO_CODES = ["FR", "CN", "XXJ", "DE", "KR", "NA", "PR", "US", "RE"]
CITY, RURAL = "Kreisfreie Stadt", "Landkreis"
DISTRICTS = {
    "01001": ("Flensburg", CITY),
    "02000": ("Hamburg", CITY),
    "03101": ("Braunschweig", CITY),
    "04011": ("Bremen", CITY),
    "05111": ("Düsseldorf", CITY),
    "05754": ("Gütersloh", "Kreis"),
    "06411": ("Darmstadt", CITY),
    "07111": ("Koblenz", CITY),
    "08111": ("Stuttgart", "Stadtkreis"),
    "09162": ("München", CITY),
    "09184": ("München", RURAL),
    "10042": ("Merzig-Wadern", RURAL),
    "11001": None,
    "11002": None,
    "12054": ("Potsdam", CITY),
    "13004": ("Schwerin", CITY),
    "14612": ("Dresden", CITY),
    "15003": ("Magdeburg", CITY),
    "16051": ("Erfurt", CITY),
    "16063": ("Wartburgkreis", RURAL),
}
DISTRICT_POPULATION = 200_000
# The level, and whether it holds nationwide, from day 14 to day 69.
OXFORD = {"DEU": (3, 1), "FRA": (2, 1), "KOR": (1, 1), "USA": (3, 0)}


def write_sources(folder, days=DAYS):
    """Writes every file. With more `days` the live files are longer, and otherwise the same."""
    folder = Path(folder)
    folder.mkdir(parents=True, exist_ok=True)
    _write_jhu(folder)
    _write_who(folder, days)
    _write_rki(folder, days)
    _write_deaths(folder, days)
    _write_weekly(folder / INFLUENZA, days, size=12, zeros=False)
    _write_weekly(folder / RSV, days, size=6, zeros=True)
    _write_weekly(folder / COVID_WEEKLY, days, size=20, zeros=True)
    _write_nowcast(folder)
    _write_oxford(folder)
    _write_outlines(folder)
    return folder


def daily(name, days=DAYS, size=100):
    """The waves of the place with this name or id."""
    return _waves(name, size)[:days]


def weekly(name, days=DAYS, size=100):
    return daily(name, days - days % 7, size).reshape(-1, 7).sum(axis=1)


@functools.cache
def _waves(name, size):
    random = np.random.default_rng(zlib.crc32(name.encode()))
    day = np.arange(1000)
    waves = np.exp(1.2 * np.sin(day / 18 + random.uniform(0, 1.5)))
    return random.poisson(size * waves * np.where(day % 7 > 4, 0.7, 1.12))


def _dates(days, start=0, step=1):
    return [FIRST_DAY + timedelta(day) for day in range(start, start + days, step)]


def sundays(days):
    return _dates(days - days % 7, 6, 7)


def write_table(path, header, rows, encoding="utf-8", **options):
    with path.open("w", encoding=encoding, newline="") as file:
        csv.writer(file, lineterminator="\n", **options).writerows([header, *rows])


def _write_jhu(folder):
    header = ["UID", "iso2", "Admin2", "Province_State", "Country_Region", "Population"]
    rows = [
        [number, code, "", province, country, people]
        for number, (country, province, code, people) in enumerate(PLACES)
    ]
    write_table(folder / LOOKUP, header, [*rows, [99, "US", "Weston", "Wyoming", "US", 7000]])
    dates = [f"{day.month}/{day.day}/{day:%y}" for day in _dates(JHU_DAYS)]
    rows = [
        [province, country, 1.5, 2.5, *daily(province or country, JHU_DAYS).cumsum()]
        for country, province, code, _ in PLACES
        if (country, province) != ("China", "") and code != "PR"
    ]
    write_table(folder / JHU, ["Province/State", "Country/Region", "Lat", "Long", *dates], rows)


def _write_who(folder, days):
    header = ["Date_reported", "Country_code", "Country", "WHO_region", "New_cases", "New_deaths"]
    rows = [
        [day, code, f"Place {code}", "EURO", "" if code == "US" and week >= US_WEEKS else cases, ""]
        for code in WHO_CODES
        for week, (day, cases) in enumerate(zip(sundays(days), weekly(code, days), strict=True))
    ]
    write_table(folder / WHO, header, rows)


def _germany(days):
    return sum(daily(code, days, 20) for code in DISTRICTS)


def _write_rki(folder, days):
    dates, tail = _dates(days, start=1), ["Bevoelkerung", "Faelle_neu", "Inzidenz_7-Tage"]
    rows = [
        [day, code, DISTRICT_POPULATION, cases, 1.5]
        for code in DISTRICTS
        for day, cases in zip(dates, daily(code, days, 20), strict=True)
    ]
    write_table(folder / RKI_DISTRICTS, ["Meldedatum", "Landkreis_id", *tail], rows)
    rows = [
        [day, ages, DISTRICT_POPULATION * len(DISTRICTS) // part, cases // part, 1.5]
        for day, cases in zip(dates, _germany(days), strict=True)
        for ages, part in [("00-04", 20), ("00+", 1), ("80+", 10)]
    ]
    write_table(folder / RKI_NATIONAL, ["Meldedatum", "Altersgruppe", *tail], rows)


def _write_deaths(folder, days):
    cases = _germany(days)
    deaths = np.concatenate([np.zeros(14, int), cases[:-14] // 25])
    header = ["Berichtsdatum", "Faelle_gesamt", "Todesfaelle_gesamt", "Todesfaelle_neu"]
    rows = zip(_dates(days, start=1), cases.cumsum(), deaths.cumsum(), deaths, strict=True)
    write_table(folder / DEATHS_NATIONAL, header, rows)
    rows = [
        [f"{day:%G-W%V}", state.names["de"], state_id, deaths[7 * week :][:7].sum() // 16]
        for week, day in enumerate(sundays(days))
        for state_id, state in STATES.items()
    ]
    write_table(folder / DEATHS_STATES, ["Datum", "Region_Name", "Region_Id", "Todesfaelle"], rows)


def _write_weekly(path, days, size, zeros):
    """Bremen has no case in the first three weeks."""
    cases = {state_id: weekly(path.name + state_id, days, size) for state_id in STATES}
    cases["04"][:3] = 0
    cases = {"00": sum(cases.values()), **cases}
    names = {"00": "Deutschland", **{key: state.names["de"] for key, state in STATES.items()}}
    rows = [
        [f"{day:%G-W%V}", names[key], key, ages, count, count / (160 if key == "00" else 10)]
        for week, day in enumerate(sundays(days))
        for key in cases
        for ages, count in [("00+", cases[key][week]), ("60+", cases[key][week] // 3)]
        if count or zeros
    ]
    header = ["Meldewoche", "Place", "Region_Id", "Altersgruppe", "Fallzahl", "Inzidenz"]
    write_table(path, header, rows, "utf-8" if zeros else "utf-8-sig", delimiter="\t")


def _write_nowcast(folder):
    totals = np.convolve(_germany(JHU_DAYS), np.ones(7))[:JHU_DAYS]
    rows = [
        [day, *(f"{totals[at] / totals[at - 4] + off:.2f}".lstrip("0") for off in (0, -0.1, 0.1))]
        if at >= 10
        else [day, "", "", ""]
        for at, day in enumerate(_dates(JHU_DAYS))
    ]
    header = ["Datum", "PS_7_Tage_R_Wert", "UG_PI_7_Tage_R_Wert", "OG_PI_7_Tage_R_Wert"]
    write_table(folder / NOWCAST, header, rows)


def _write_oxford(folder):
    header = ["", "country_code", "country_name", *(f"{day:%d%b%Y}" for day in _dates(150))]
    for name in ("c1_school_closing", "c2_workplace_closing", "c6_stay_at_home_requirements"):
        for file, part, idle in [(name, 0, 0), (f"{name[:2]}_flag", 1, "")]:
            rows = [
                [number, code, code, *[idle] * 14, *[coded[part]] * 56, *[idle] * 70, *["NA"] * 10]
                for number, (code, coded) in enumerate(OXFORD.items(), 1)
            ]
            write_table(folder / f"{file}.csv", header, rows, quoting=csv.QUOTE_ALL)


def _write_outlines(folder):
    named = {code: names for code, names in DISTRICTS.items() if names}
    named |= {"11000": ("Berlin", CITY), "16056": ("Eisenach", CITY)}
    corners = [(0, 0), (1.5, 0), (1.5, 1.5), (0, 1.5), (0, 0)]
    features = [
        {
            "type": "Feature",
            "properties": {"ARS": code, "GEN": name, "BEZ": title},
            "geometry": {
                "type": "Polygon",
                "coordinates": [
                    [[7 + at % 4 * 1.5 + x, 53 - at // 4 * 1.5 + y] for x, y in corners]
                ],
            },
        }
        for at, (code, (name, title)) in enumerate(named.items())
    ]
    collection = {"type": "FeatureCollection", "features": features}
    (folder / OUTLINES).write_text(json.dumps(collection), "utf-8")
