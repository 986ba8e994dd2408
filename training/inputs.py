"""The publishers' files as weekly tables, from which the learned forecast model is fitted.

They include streams that no page shows, such as deaths and sentinel detections. FluNet is left
out, because its licence would pass to the fitted parameters.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import date
from pathlib import Path

import numpy as np
import pandas as pd

from site_builder.methods.forecast.deaths import Pair
from site_builder.model.series import DAILY, DAY, WEEKLY, Series

# They include streams that no page shows, such as deaths and sentinel detections. FluNet is left
# out, because its licence would pass to the fitted parameters.

COVID, INFLUENZA, RSV = "covid-19", "influenza", "rsv"
CDC_FILES = {
    COVID: "covid19-forecast-hub_time-series.parquet",
    RSV: "rsv-forecast-hub_time-series.parquet",
}
ECDC_FILES = ("nonSentinelTestsDetections", "sentinelTestsDetectionsPositivity")
ECDC_PATHOGENS = {"Influenza": INFLUENZA, "RSV": RSV, "SARS-CoV-2": COVID}
RKI_FILES = {INFLUENZA: "IfSG_Influenzafaelle.tsv", RSV: "IfSG_RSVfaelle.tsv"}
# US hospitals did not have to report from May to October, which spoils the forecasts of these days.
VOLUNTARY = (date(2024, 4, 1), date(2024, 11, 15))


@dataclass(frozen=True, eq=False)
class Stream:
    """One signal's totals, with a row for each week's last day and a column for each region.

    `copies` is how often each week is drawn for the fit, on average.
    """

    name: str
    disease: str
    totals: pd.DataFrame
    copies: float
    spoilt: tuple[date, date] = (date.max, date.max)


def read_streams(folder: Path, last: date) -> list[Stream]:
    """No week after `last`, nor a later release where the file tells them apart."""
    found = [*_cdc(folder, last), *_ecdc(folder), *_rki(folder), *_who(folder)]
    return [replace(each, totals=each.totals.loc[: str(last)]) for each in found]


def _cdc(folder: Path, last: date) -> Iterator[Stream]:
    rows = pd.read_csv(folder / "target-hospital-admissions.csv", dtype={"location": str})
    influenza = weekly_frame(rows.date, rows.location, rows.value)
    yield Stream("CDC admissions", INFLUENZA, influenza, 3, VOLUNTARY)
    for disease, name in CDC_FILES.items():
        rows = pd.read_parquet(folder / name).sort_values("as_of")
        rows = rows[pd.to_datetime(rows.as_of) <= pd.Timestamp(last)]
        admissions, shares = (
            weekly_frame(own.target_end_date, own.location, own.observation)
            for own in (rows[rows.target.str.endswith(end)] for end in ("hosp", "visits"))
        )
        yield Stream("CDC admissions", disease, admissions, 3)
        yield Stream("CDC emergency visits", disease, _as_counts(shares, admissions), 2)


def _as_counts(shares: pd.DataFrame, admissions: pd.DataFrame) -> pd.DataFrame:
    """Shares of visits, which reach further back, with the size and noise of admissions."""
    both = (shares * admissions).notna()
    means = (shares * admissions[both].sum() / shares[both].sum()).replace(np.inf, np.nan)
    counts = np.random.default_rng(0).poisson(means.fillna(0))
    return (means * 0 + counts).dropna(axis=1, how="all")


def _ecdc(folder: Path) -> Iterator[Stream]:
    for name in ECDC_FILES:
        rows = pd.read_csv(folder / f"{name}.csv").query(
            "indicator == 'detections' and age == 'total' and pathogentype == pathogen"
            " and pathogensubtype in ['total', 'RSV', 'SARS-CoV-2'] and countryname != 'EU/EEA'"
        )
        for pathogen, disease in ECDC_PATHOGENS.items():
            own = rows[rows.pathogen == pathogen]
            totals = weekly_frame(sundays(own.yearweek), own.countryname, own.value)
            yield Stream("ECDC detections", disease, totals, 1.5 if name == ECDC_FILES[0] else 0.6)


def _rki(folder: Path) -> Iterator[Stream]:
    for disease, name in RKI_FILES.items():
        rows = pd.read_csv(folder / name, sep="\t", encoding="utf-8-sig")
        rows = rows[(rows.Altersgruppe == "00+") & rows.Region_Id.notna()]
        totals = weekly_frame(sundays(rows.Meldewoche), rows.Region, rows.Fallzahl)
        yield Stream("RKI cases", disease, totals.fillna(0), 1.5)


def _who(folder: Path) -> Iterator[Stream]:
    rows = pd.read_csv(folder / "WHO-COVID-19-global-data.csv", encoding="utf-8-sig")
    for name, column, copies in (("cases", rows.New_cases, 1.5), ("deaths", rows.New_deaths, 0.6)):
        totals = weekly_frame(rows.Date_reported, rows.Country, column)
        yield Stream(f"WHO {name}", COVID, totals.where(totals >= 0), copies)


def sundays(iso_weeks: pd.Series) -> pd.Series:
    return pd.to_datetime(iso_weeks + "-7", format="%G-W%V-%u")


def weekly_frame(days: pd.Series, regions: pd.Series, values: pd.Series) -> pd.DataFrame:
    """Of rows that repeat, the last one counts."""
    totals = values.astype(float).groupby([pd.to_datetime(days), regions]).last().unstack()
    return totals.asfreq("7D")


# They are read here and not by the product, which shows no deaths outside Germany.


def series_of(totals: pd.DataFrame, cadence: int, last: date = date.max) -> list[Series]:
    """One for each column that has values, from its first one."""
    found = []
    for region, column in (
        totals[pd.DatetimeIndex(totals.index).date <= last].dropna(axis=1, how="all").items()
    ):
        values = column[column.first_valid_index() :]
        counts = np.full(cadence * len(values), np.nan)
        counts[cadence - 1 :: cadence] = values
        start = values.index[0].date() - (cadence - 1) * DAY
        found.append(Series(str(region), start, counts, cadence))
    return found


def jhu_countries(folder: Path) -> list[Pair]:
    """Daily cases and deaths. Germany is left to RKI's files."""

    def read(what: str) -> list[Series]:
        rows = pd.read_csv(folder / f"time_series_covid19_{what}_global.csv")
        totals = rows.iloc[:, 4:].groupby(rows["Country/Region"]).sum().drop("Germany").T
        totals.index = pd.to_datetime(totals.index, format="%m/%d/%y")
        return series_of(totals.diff(), DAILY)

    return list(zip(read("confirmed"), read("deaths"), strict=True))


def german_districts(folder: Path, last: date) -> list[Series]:
    return series_of(_districts(folder), DAILY, last)


def germany_by_publication(folder: Path, last: date) -> tuple[Series, Series]:
    """Daily cases and deaths."""
    rows = pd.read_csv(folder / "COVID-19-Todesfaelle_Deutschland.csv", parse_dates=[0])
    daily = rows.set_index("Berichtsdatum").asfreq("D").ffill().diff()
    (cases,), (deaths,) = (
        series_of(daily[name].to_frame("DE"), DAILY, last)
        for name in ("Faelle_gesamt", "Todesfaelle_gesamt")
    )
    return cases, deaths


def german_states(folder: Path, last: date) -> list[Pair]:
    """Daily cases and weekly deaths."""
    districts = _districts(folder)
    states = districts.T.groupby(districts.columns.str[:2]).sum().T
    cases = {one.region: one for one in series_of(states, DAILY, last)}
    rows = pd.read_csv(folder / "COVID-19-Todesfaelle_Bundeslaender.csv", dtype={"Region_Id": str})
    deaths = weekly_frame(sundays(rows.Datum), rows.Region_Id, rows.Todesfaelle)
    return [(cases[one.region], one) for one in series_of(deaths[list(cases)], WEEKLY, last)]


def _districts(folder: Path) -> pd.DataFrame:
    path = folder / "COVID-19-Faelle_7-Tage-Inzidenz_Landkreise.csv"
    rows = pd.read_csv(path, dtype={"Landkreis_id": str}, parse_dates=["Meldedatum"])
    # The file's date is the day after the report.
    rows["day"] = rows.Meldedatum - DAY
    return rows.pivot(index="day", columns="Landkreis_id", values="Faelle_neu").astype(float)
