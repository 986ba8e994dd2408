"""The publishers' files from which the models are fitted, as series.

They are read here and not by the product, since they include streams that no page shows, such as
deaths and influenza-like illness. FluNet is left out: its licence would pass to the parameters.
"""

import hashlib
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from datetime import date
from pathlib import Path

import numpy as np
import pandas as pd
from babel import Locale

from site_builder.methods.forecast.deaths import Pair
from site_builder.methods.forecast.registry import LEARNED_DISEASES
from site_builder.model.series import DAILY, DAY, WEEKLY, Series, Signal

COVID, INFLUENZA, RSV = LEARNED_DISEASES
RAW = "https://raw.githubusercontent.com"
RKI, FLUSIGHT = (
    f"{RAW}/robert-koch-institut",
    f"{RAW}/cdcepi/FluSight-forecast-hub/main/target-data",
)
ECDC = f"{RAW}/EU-ECDC/Respiratory_viruses_weekly_data/main/data"
JHU = f"{RAW}/CSSEGISandData/COVID-19/master/csse_covid_19_data/csse_covid_19_time_series"
ODISSE = (
    "https://odisse.santepubliquefrance.fr/api/explore/v2.1/catalog/datasets/{}/exports/csv"
    "?lang=fr&timezone=Europe%2FBerlin&use_labels=true&delimiter=%2C"
)
CDC_FILES = {
    COVID: "covid19-forecast-hub_time-series.parquet",
    RSV: "rsv-forecast-hub_time-series.parquet",
}
RKI_FILES = {INFLUENZA: "IfSG_Influenzafaelle.tsv", RSV: "IfSG_RSVfaelle.tsv"}
DISTRICTS, ILI = "COVID-19-Faelle_7-Tage-Inzidenz_Landkreise.csv", "europe_ili_versions.csv.gz"
NSSP = "nssp_latest.parquet"
# By the file's name. An address that ends in a slash is that of its folder.
ADDRESSES = {
    "target-hospital-admissions.csv": f"{FLUSIGHT}/",
    "target-ed-visits-prop.csv": f"{FLUSIGHT}/",
    CDC_FILES[COVID]: f"{RAW}/CDCgov/covid19-forecast-hub/main/target-data/time-series.parquet",
    CDC_FILES[RSV]: f"{RAW}/CDCgov/rsv-forecast-hub/main/target-data/time-series.parquet",
    NSSP: f"{RAW}/CDCgov/covid19-forecast-hub/main/auxiliary-data/nssp-raw-data/latest.parquet",
    "nonSentinelTestsDetections.csv": f"{ECDC}/",
    "sentinelTestsDetectionsPositivity.csv": f"{ECDC}/",
    ILI: "https://github.com/european-modelling-hubs/RespiCast-SyndromicIndicators"
    "/tree/main/target-data/ERVISS/snapshots",
    "odisse_influenza_regions.csv": ODISSE.format(
        "grippe-passages-urgences-et-actes-sos-medecin_reg"
    ),
    "odisse_covid-19_regions.csv": ODISSE.format(
        "covid-19-passages-aux-urgences-et-actes-sos-medecins-region"
    ),
    RKI_FILES[INFLUENZA]: f"{RKI}/Influenzafaelle_in_Deutschland/main/",
    RKI_FILES[RSV]: f"{RKI}/Respiratorische_Synzytialvirusfaelle_in_Deutschland/main/",
    DISTRICTS: f"{RKI}/COVID-19_7-Tage-Inzidenz_in_Deutschland/main/",
    "COVID-19-Todesfaelle_Deutschland.csv": f"{RKI}/COVID-19-Todesfaelle_in_Deutschland/main/",
    "COVID-19-Todesfaelle_Bundeslaender.csv": f"{RKI}/COVID-19-Todesfaelle_in_Deutschland/main/",
    "WHO-COVID-19-global-data.csv": "https://srhdpeuwpubsa.blob.core.windows.net/whdh/COVID/",
    "time_series_covid19_confirmed_global.csv": f"{JHU}/",
    "time_series_covid19_deaths_global.csv": f"{JHU}/",
}
ECDC_PATHOGENS = {"Influenza": INFLUENZA, "RSV": RSV, "SARS-CoV-2": COVID}
# US hospitals did not have to report from May to October, which spoils the forecasts of these days.
VOLUNTARY = (date(2024, 4, 1), date(2024, 11, 15))
ADMISSIONS, DETECTIONS = Signal("admissions"), Signal("detections")
VISITS, CONSULTATIONS = Signal("emergency-visits", True), Signal("consultations", True)


@dataclass(frozen=True)
class InputFiles:
    """The files in a folder or its subfolders. Nothing after the day `last` is taken from them.

    `manifest` has the address and the hash of each file that was asked for, and of no other.
    """

    folder: Path
    last: date
    manifest: dict[str, dict[str, str]] = field(default_factory=dict)

    def path(self, name: str) -> Path:
        address = ADDRESSES[name] + name * ADDRESSES[name].endswith("/")
        places = (self.folder / part / name for part in ("", "sources", "backtest"))
        if (path := next(filter(Path.exists, places), None)) is None:
            raise FileNotFoundError(f"{self.folder} lacks {name}, which comes from {address}")
        digest = hashlib.sha256(path.read_bytes()).hexdigest()
        self.manifest[name] = {"address": address, "sha256": digest}
        return path

    def series(self, totals: pd.DataFrame, cadence: int = WEEKLY) -> list[Series]:
        """One for each column that has values, from its first one."""
        found, known = [], totals[pd.DatetimeIndex(totals.index).date <= self.last]
        for region, column in known.dropna(axis=1, how="all").items():
            values = column[column.first_valid_index() :]
            counts = np.full(cadence * len(values), np.nan)
            counts[cadence - 1 :: cadence] = values
            start = values.index[0].date() - (cadence - 1) * DAY
            found.append(Series(str(region), start, counts, cadence))
        return found


@dataclass(frozen=True, eq=False)
class Stream:
    """One publisher's weekly series of a signal. Each week is drawn `copies` times on average."""

    name: str
    disease: str
    series: list[Series]
    copies: float
    spoilt: tuple[date, date] = (date.max, date.max)

    def of(self, signal: Signal, holidays: str | None = None) -> "Stream":
        """Without `holidays`, each region's name is the code of its calendar."""
        own = [
            replace(one, disease=self.disease, signal=signal, holidays=holidays or one.region)
            for one in self.series
        ]
        return replace(self, series=own)


def weekly_streams(files: InputFiles) -> list[Stream]:
    readers = (cdc_streams, ecdc_streams, french_streams, rki_streams, who_streams)
    return [stream for read in readers for stream in read(files)]


def cdc_streams(files: InputFiles) -> Iterator[Stream]:
    """Only the Parquet files tell their releases apart. The others are taken as revised since."""

    def influenza(name: str) -> list[Series]:
        rows = pd.read_csv(files.path(name), dtype={"location": str})
        return files.series(weekly_frame(rows.date, rows.location, rows.value))

    admitted = influenza("target-hospital-admissions.csv")
    yield Stream("CDC admissions", INFLUENZA, admitted, 3, VOLUNTARY).of(ADMISSIONS, "US")
    visits = influenza("target-ed-visits-prop.csv")
    yield Stream("CDC emergency visits", INFLUENZA, visits, 1).of(VISITS, "US")
    for disease, name in CDC_FILES.items():
        rows = pd.read_parquet(files.path(name)).sort_values("as_of")
        rows = rows[pd.to_datetime(rows.as_of) <= pd.Timestamp(files.last)]
        admissions, shares = (
            weekly_frame(own.target_end_date, own.location, own.observation)
            for own in (rows[rows.target.str.endswith(end)] for end in ("hosp", "visits"))
        )
        counted = files.series(_as_admissions(shares, admissions))
        yield Stream("CDC admissions", disease, files.series(admissions), 3).of(ADMISSIONS, "US")
        yield Stream("CDC visits as counts", disease, counted, 1.4).of(ADMISSIONS, "US")
        yield Stream("CDC emergency visits", disease, files.series(shares), 0.6).of(VISITS, "US")


def _as_admissions(shares: pd.DataFrame, admissions: pd.DataFrame) -> pd.DataFrame:
    """Shares of visits, which reach further back, with the size and noise of admissions."""
    both = (shares * admissions).notna()
    means = (shares * admissions[both].sum() / shares[both].sum()).replace(np.inf, np.nan)
    counts = np.random.default_rng(0).poisson(means.fillna(0))
    return (means * 0 + counts).dropna(axis=1, how="all")


def ecdc_streams(files: InputFiles) -> Iterator[Stream]:
    codes = {name: code for code, name in Locale("en").territories.items()}
    detections = {"nonSentinelTestsDetections": 1.5, "sentinelTestsDetectionsPositivity": 0.6}
    for name, copies in detections.items():
        rows = pd.read_csv(files.path(f"{name}.csv")).query(
            "indicator == 'detections' and age == 'total' and pathogentype == pathogen"
            " and pathogensubtype in ['total', 'RSV', 'SARS-CoV-2'] and countryname != 'EU/EEA'"
        )
        for pathogen, disease in ECDC_PATHOGENS.items():
            own = rows[rows.pathogen == pathogen]
            totals = weekly_frame(sundays(own.yearweek), own.countryname.map(codes), own.value)
            yield Stream("ECDC detections", disease, files.series(totals), copies).of(DETECTIONS)
    rows = pd.read_csv(files.path(ILI), parse_dates=["published"]).sort_values("published")
    rows = rows[rows.published <= pd.Timestamp(files.last)]
    rates = files.series(weekly_frame(rows.date, rows.region, rows.cases))
    yield Stream("ECDC influenza-like illness", INFLUENZA, rates, 2).of(CONSULTATIONS)


def french_streams(files: InputFiles) -> Iterator[Stream]:
    for disease in (INFLUENZA, COVID):
        rows = pd.read_csv(files.path(f"odisse_{disease}_regions.csv"), encoding="utf-8-sig")
        rows = rows[rows["Classe d'âge"] == "Tous âges"]
        days = pd.to_datetime(rows["1er jour de la semaine"]) + 6 * DAY
        rates = rows.filter(like="Taux de passages").iloc[:, 0]
        series = files.series(weekly_frame(days, rows["Région"], rates))
        yield Stream("French emergency visits", disease, series, 1).of(VISITS, "FR")


def rki_streams(files: InputFiles) -> Iterator[Stream]:
    for disease, name in RKI_FILES.items():
        rows = pd.read_csv(files.path(name), sep="\t", encoding="utf-8-sig")
        rows = rows[(rows.Altersgruppe == "00+") & rows.Region_Id.notna()]
        totals = weekly_frame(sundays(rows.Meldewoche), rows.Region, rows.Fallzahl)
        yield Stream("RKI cases", disease, files.series(totals.fillna(0)), 1.5).of(Signal(), "DE")


def who_streams(files: InputFiles) -> Iterator[Stream]:
    rows = pd.read_csv(files.path("WHO-COVID-19-global-data.csv"), encoding="utf-8-sig")
    for name, column, copies in (("cases", rows.New_cases, 1.5), ("deaths", rows.New_deaths, 0.6)):
        totals = weekly_frame(rows.Date_reported, rows.Country, column)
        yield Stream(f"WHO {name}", COVID, files.series(totals.where(totals >= 0)), copies)


def jhu_countries(files: InputFiles) -> list[Pair]:
    """Daily cases and deaths. Germany is left to RKI's files."""

    def read(what: str) -> list[Series]:
        rows = pd.read_csv(files.path(f"time_series_covid19_{what}_global.csv"))
        totals = rows.iloc[:, 4:].groupby(rows["Country/Region"]).sum().drop("Germany").T
        totals.index = pd.to_datetime(totals.index, format="%m/%d/%y")
        return files.series(totals.diff(), DAILY)

    return list(zip(read("confirmed"), read("deaths"), strict=True))


def german_districts(files: InputFiles) -> list[Series]:
    return files.series(_districts(files), DAILY)


def germany_by_publication(files: InputFiles) -> tuple[Series, Series]:
    """Daily cases and deaths."""
    rows = pd.read_csv(files.path("COVID-19-Todesfaelle_Deutschland.csv"), parse_dates=[0])
    daily = rows.set_index("Berichtsdatum").asfreq("D").ffill().diff()
    (cases,), (deaths,) = (
        files.series(daily[name].to_frame("DE"), DAILY)
        for name in ("Faelle_gesamt", "Todesfaelle_gesamt")
    )
    return cases, deaths


def german_states(files: InputFiles) -> list[Pair]:
    """Daily cases and weekly deaths."""
    districts = _districts(files)
    states = districts.T.groupby(districts.columns.str[:2]).sum().T
    cases = {one.region: one for one in files.series(states, DAILY)}
    path = files.path("COVID-19-Todesfaelle_Bundeslaender.csv")
    rows = pd.read_csv(path, dtype={"Region_Id": str})
    deaths = weekly_frame(sundays(rows.Datum), rows.Region_Id, rows.Todesfaelle)
    return [(cases[one.region], one) for one in files.series(deaths[list(cases)])]


def _districts(files: InputFiles) -> pd.DataFrame:
    path = files.path(DISTRICTS)
    rows = pd.read_csv(path, dtype={"Landkreis_id": str}, parse_dates=["Meldedatum"])
    # The file's date is the day after the report.
    rows["day"] = rows.Meldedatum - DAY
    return rows.pivot(index="day", columns="Landkreis_id", values="Faelle_neu").astype(float)


def sundays(iso_weeks: pd.Series) -> pd.Series:
    return pd.to_datetime(iso_weeks + "-7", format="%G-W%V-%u")


def weekly_frame(days: pd.Series, regions: pd.Series, values: pd.Series) -> pd.DataFrame:
    """Of rows that repeat, the last one counts."""
    totals = values.astype(float).groupby([pd.to_datetime(days), regions]).last().unstack()
    return totals.asfreq("7D")
