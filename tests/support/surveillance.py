"""Invented values in the layouts of CDC's, ECDC's and FluNet's files, and of RKI's rates."""

import json
from datetime import timedelta
from itertools import product

import pyarrow
import pyarrow.parquet

from tests.support.publishers import DAYS, sundays, weekly, write_sources, write_table

CDC_INFLUENZA = "target-hospital-admissions.csv"
CDC_COVID, CDC_RSV = (f"{hub}-forecast-hub_time-series.parquet" for hub in ("covid19", "rsv"))
ECDC_LABORATORIES = "nonSentinelTestsDetections.csv"
ECDC_PRACTICES = "sentinelTestsDetectionsPositivity.csv"
ECDC_HOSPITALS = "SARITestsDetectionsPositivity.csv"
CDC_VISITS, CDC_AREAS = "target-ed-visits-prop.csv", "nssp_latest.parquet"
CANADA = "rvdss_2022_2023.csv"
FRANCE_REGIONS = "odisse_influenza_regions.csv"
FLUNET = "VIW_FNT.csv"
WASTEWATER = "amelag_aggregierte_kurve.tsv"
SARI = "SARI-Hospitalisierungsinzidenz.tsv"

FIPS = ["06", "13", "72", "US"]
# Each release of CDC's has this share of its newest week. Those of visits begin later.
FIRST_SHARE, FIRST_RELEASE_OF_VISITS = 0.8, 20
# The counties of Chicago's area and of two in Georgia.
AREAS = {"287": ["17031", "17043"], "153": ["13121"], "143": ["13021"]}
INSEE_CODES = ["11", "04", "53", "93"]
CANADIAN_REGIONS = [("nation", "ca"), ("region", "on"), ("region", "prairies"), ("province", "ab")]
ECDC_COUNTRIES = ["Czechia", "EU/EEA", "France", "Germany"]
FLUNET_PLACES = {
    "BRA": "Brazil",
    "JPN": "Japan",
    "NAM": "Namibia",
    "X11": "United Kingdom, Scotland",
    "XKX": "Kosovo (in accordance with UN Security Council resolution 1244 (1999))",
}
FLUNET_COLUMNS = [
    *("COUNTRY_CODE", "COUNTRY_AREA_TERRITORY", "ISO_WEEKSTARTDATE", "ORIGIN_SOURCE"),
    *("SPEC_PROCESSED_NB", "INF_A", "INF_B", "INF_ALL", "INF_NEGATIVE", "RSV", "WCR_COMMENT"),
]


def write_every_source(folder, days=DAYS):
    folder = write_sources(folder, days)
    rows = [[day, code, "", count] for code in FIPS for day, count in _weeks(code, days, -1)]
    write_table(folder / CDC_INFLUENZA, ["date", "location", "location_name", "value"], rows)
    _write_hub(folder / CDC_COVID, "covid", "target_end_date", days)
    _write_hub(folder / CDC_RSV, "rsv", "date", days)
    _write_ecdc(folder / ECDC_LABORATORIES, days, {"Germany": 1}, size=50)
    _write_ecdc(folder / ECDC_PRACTICES, days, {}, size=5)
    _write_ecdc(folder / ECDC_HOSPITALS, days, {"Germany": 20}, size=2)
    _write_flunet(folder / FLUNET, days)
    _write_rates(folder, days)
    rows = [[day, code, n / 100_000] for code in FIPS for day, n in _weeks(code, days, -1)]
    write_table(folder / CDC_VISITS, ["date", "location", "value"], rows)
    _write_areas(folder / CDC_AREAS, days)
    _write_france(folder, days)
    write_canada(folder / CANADA, _weeks("Canada", days, -1))
    _write_squares(folder / "regions-version-simplifiee.geojson", "code", ["11", "53", "94"])
    provinces = folder / "ne_50m_admin_1_states_provinces_lakes.json"
    _write_squares(provinces, "iso_3166_2", ["CA-ON", "CA-AB"], iso_a2="CA")
    return folder


def _weeks(name, days, shift=0, size=100):
    """Each week's count, dated `shift` days after its Sunday."""
    dates = [day + timedelta(shift) for day in sundays(days)]
    return list(zip(dates, weekly(name, days, size).tolist(), strict=True))


def _write_hub(path, disease, date_column, days):
    rows = []
    for code in FIPS:
        weeks = _weeks(code, days, -1)
        for release, (newest, _) in enumerate(weeks):
            for day, count in weeks[: release + 1]:
                known = int(count * FIRST_SHARE) if day == newest else count
                row = {date_column: day, "location": code, "as_of": newest + timedelta(4)}
                rows.append(row | {"target": f"wk inc {disease} hosp", "observation": 1.0 * known})
                if release >= FIRST_RELEASE_OF_VISITS:
                    target = f"wk inc {disease} prop ed visits"
                    rows.append(row | {"target": target, "observation": count / 100_000})
    pyarrow.parquet.write_table(pyarrow.Table.from_pylist(rows), path)


def _write_ecdc(path, days, sizes, size):
    header = ["countryname", "yearweek", "pathogen", "pathogentype", "indicator", "age", "value"]
    rows = [
        [country, f"{day:%G-W%V}", pathogen, *row]
        for country in ECDC_COUNTRIES
        for pathogen in ("Influenza", "RSV", "SARS-CoV-2")
        for day, count in _weeks(country + pathogen, days, size=sizes.get(country, size))
        for row in [
            (pathogen, "detections", "total", count),
            (pathogen, "detections", "65+", count // 3),
            (f"{pathogen} A", "detections", "total", count // 2),
            (pathogen, "tests", "total", 5 * count + 9),
        ]
    ]
    write_table(path, header, rows)


def _write_flunet(path, days):
    rows = [
        [code, name, monday, stream, 5 * count + 9, "", "", count, "", 77, ""]
        for code, name in FLUNET_PLACES.items()
        for stream, size in [("SENTINEL", 5), ("NONSENTINEL", 50)]
        for monday, count in _weeks(code, days, -6, size)
    ]
    write_table(path, FLUNET_COLUMNS, rows)


def _write_areas(path, days):
    rows = []
    for area, counties in {"All": ["17000"], **AREAS}.items():
        for county, (day, count) in product(counties, _weeks(area, days, -1)):
            row = {"week_end": day, "hsa_nci_id": area, "fips": county}
            for disease in ("covid", "influenza", "rsv"):
                row[f"percent_visits_{disease}"] = count / 1000
                row[f"ed_trends_{disease}"] = "No Change"
                row[f"{disease}_threshold_classification"] = "Low"
            rows.append(row)
    pyarrow.parquet.write_table(pyarrow.Table.from_pylist(rows), path)


def _write_france(folder, days):
    for disease, french in [("influenza", "grippe"), ("covid-19", "COVID-19")]:
        column = f"Taux de passages aux urgences pour {french}"
        header = ["1er jour de la semaine", "Classe d'âge", column, "Région Code"]
        for name, codes in [("regions", INSEE_CODES), ("france", ["FR"])]:
            rows = [
                [monday, ages, count * factor, code][: 3 + (name == "regions")]
                for code in codes
                for monday, count in _weeks(code, days, -6)
                for ages, factor in [("00-04 ans", 2.5), ("Tous âges", 1.25)]
            ]
            path = folder / f"odisse_{disease}_{name}.csv"
            write_table(path, header[: len(rows[0])], rows, "utf-8-sig")


def write_canada(path, weeks):
    """A week's first release has FIRST_SHARE of its positives and of its tests."""
    header = ["time_value", "issue", "geo_type", "geo_value"]
    header += [f"{v}_{n}" for v in ("sarscov2", "flu", "rsv") for n in ("positive_tests", "tests")]
    rows = [
        [day, day + timedelta(after), *region, *[int(count * share), int(count * share) * 5] * 3]
        for region in CANADIAN_REGIONS
        for day, count in weeks
        for after, share in [(5, FIRST_SHARE), (12, 1)][: 1 + (day < weeks[-1][0])]
    ]
    write_table(path, header, rows)


def _write_squares(path, name, codes, **properties):
    corners = [(0, 0), (1, 0), (1, 1), (0, 1), (0, 0)]
    features = [
        {
            "properties": {name: code, **properties},
            "geometry": {"type": "Polygon", "coordinates": [[[at + x, y] for x, y in corners]]},
        }
        for at, code in enumerate(codes)
    ]
    path.write_text(json.dumps({"features": features}), "utf-8")


def _write_rates(folder, days):
    rows = [
        [wednesday, 60, count * 10.25, 1, kind]
        for kind in ("Influenza A", "Influenza A+B", "RSV A/B", "RSV A+B", "SARS-CoV-2")
        for wednesday, count in _weeks(kind, days, -4)
    ]
    header = ["datum", "n", "viruslast", "vorhersage", "typ"]
    write_table(folder / WASTEWATER, header, rows, delimiter="\t")
    rows = [
        [f"{day:%G-W%V}", ages, kind, round(count / 100, 1)]
        for kind in ("Gesamt", "COVID-19", "Influenza", "RSV")
        for ages in ("80+", "00+")
        for day, count in reversed(_weeks(kind + ages, days))
    ]
    header = ["Kalenderwoche", "Altersgruppe", "SARI", "Hospitalisierungsinzidenz"]
    write_table(folder / SARI, header, rows, delimiter="\t")
