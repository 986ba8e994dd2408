"""A simulated world that stands in for the public sources when there is no network.

The places and their rough populations are real. Every count and every measure is invented.
"""

from dataclasses import dataclass, replace
from datetime import date

import numpy as np

from site_builder.ingest.example import simulation
from site_builder.ingest.example.germany import GERMANY, STATES, add_germany
from site_builder.ingest.example.simulation import by_week, generator, reported, total, unfinished
from site_builder.ingest.example.surveillance import add_surveillance
from site_builder.ingest.sources.gazetteer import built_in_places
from site_builder.ingest.sources.outlines import add_shipped_maps
from site_builder.model.dataset import Dataset, SourceStatus
from site_builder.model.place import WORLD
from site_builder.model.series import DAY, WEEKLY, Floats, Series
from site_builder.studies import simulation as reporting
from site_builder.studies.simulation import epidemic

DAYS_SINCE_JHU_CLOSED = 200
SHARE_OF_NEWEST_WEEK = 0.78
# A plot marks the change from one to the other.
SOURCE_NAMES = {"jhu": "Simulation 1", "who": "Simulation 2"}
CONTINUES = {"who": "jhu", "rki": "who"}
SHARE_ALIKE = {"ecdc": "EUPL-1.2", "flunet": "CC BY-NC-SA 4.0"}
# By country: the day, and the report on it as a multiple of the true count.
BACKLOGS_AND_CORRECTIONS = {"FR": (300, 9), "ES": (340, -2), "MX": (180, 8), "GB": (420, 7)}
# Where the Ilmenau site's name is not the English one.
ILMENAU_NAMES = {"US": "US", "KR": "Korea, South", "TR": "Turkey", "CD": "Congo (Kinshasa)"}


@dataclass(frozen=True)
class ExampleCountry:
    """`incidence` is a usual day's cases per million."""

    code: str
    millions: float
    incidence: float
    ending: simulation.Ending
    habit: reporting.Reporting = reporting.weekday
    silent_days: int = 0


PLACES = (
    ExampleCountry("AT", 9, 110, "growing"),
    ExampleCountry("BE", 12, 90, "declining"),
    ExampleCountry("CZ", 11, 100, "growing"),
    ExampleCountry("ES", 48, 70, "declining", reporting.weekends_off),
    ExampleCountry("FR", 68, 100, "growing"),
    ExampleCountry("IT", 59, 80, "level"),
    ExampleCountry("NL", 18, 90, "declining"),
    ExampleCountry("PL", 37, 50, "growing"),
    ExampleCountry("SE", 11, 60, "level", reporting.weekends_off),
    ExampleCountry("GB", 68, 90, "declining"),
    ExampleCountry("UA", 38, 40, "level"),
    ExampleCountry("RU", 144, 40, "declining"),
    ExampleCountry("TR", 85, 50, "level", silent_days=130),
    ExampleCountry("US", 335, 80, "growing", silent_days=120),
    ExampleCountry("CA", 40, 50, "declining", reporting.weekends_off),
    ExampleCountry("MX", 128, 20, "level"),
    ExampleCountry("BR", 211, 50, "declining"),
    ExampleCountry("AR", 46, 60, "growing"),
    ExampleCountry("PE", 34, 35, "growing", reporting.noisy),
    ExampleCountry("CN", 1410, 2, "declining"),
    ExampleCountry("IN", 1430, 10, "growing"),
    ExampleCountry("ID", 280, 8, "declining"),
    ExampleCountry("PK", 245, 4, "level", silent_days=90),
    ExampleCountry("JP", 124, 50, "declining"),
    ExampleCountry("KR", 52, 60, "growing"),
    ExampleCountry("EG", 114, 3, "declining"),
    ExampleCountry("DZ", 46, 3, "level", silent_days=260),
    ExampleCountry("NG", 225, 1, "growing", reporting.noisy),
    ExampleCountry("CD", 105, 0.6, "level", reporting.noisy),
    ExampleCountry("ZA", 63, 30, "declining"),
    ExampleCountry("AU", 27, 60, "declining"),
    ExampleCountry("NZ", 5, 60, "growing"),
)
# Stray cases that start no epidemic, and are too few for an estimate.
QUIET_COUNTRY, QUIET_POPULATION, QUIET_DAILY_CASES = "MN", 3_500_000, 0.15


def example_dataset(today: date) -> Dataset:
    """The same waves on any day, ending yesterday. Weekdays and seasons follow the calendar."""
    start = today - simulation.DAYS * DAY
    dataset = Dataset(simulated=True)
    countries = [add_germany(dataset, generator(GERMANY), start), _add_quiet(dataset, start)]
    countries += [_add_country(dataset, place, start) for place in PLACES]
    people = sum(dataset.places[each.region].population or 0 for each in countries)
    dataset.places[WORLD] = built_in_places().place(WORLD, people)
    silent = {each.code: each.silent_days for each in PLACES}
    told = [each.until(each.end - silent.get(each.region, 0) * DAY) for each in countries]
    dataset.series = [*_as_jhu(told, today), *_as_who(told), *dataset.series]
    add_surveillance(dataset, {each.region: _without_habits(each) for each in countries}, today)
    add_shipped_maps(dataset, built_in_places())
    dataset.sources = _statuses(dataset.series)
    dataset.ilmenau_names = _ilmenau_names(dataset)
    return dataset


def _add_country(dataset: Dataset, place: ExampleCountry, start: date) -> Series:
    rng = generator(place.code)
    course = simulation.course(rng, start, place.ending)
    due = epidemic(rng, course.r, level=place.incidence * place.millions).cases
    due = due * simulation.share_found()
    counts = reported(rng, place.habit, due, start)
    if place.code in BACKLOGS_AND_CORRECTIONS:
        day, multiple = BACKLOGS_AND_CORRECTIONS[place.code]
        counts[day] = np.round(multiple * due[day])
    dataset.places[place.code] = built_in_places().place(place.code, round(place.millions * 1e6))
    dataset.interventions[place.code] = course.interventions
    return Series(place.code, start, counts, disease=simulation.DISEASE)


def _add_quiet(dataset: Dataset, start: date) -> Series:
    dataset.places[QUIET_COUNTRY] = built_in_places().place(QUIET_COUNTRY, QUIET_POPULATION)
    due = np.full(simulation.DAYS, QUIET_DAILY_CASES)
    counts = reporting.clean(generator(QUIET_COUNTRY), due)
    return Series(QUIET_COUNTRY, start, counts, disease=simulation.DISEASE)


def _without_habits(reports: Series) -> Floats:
    """No weekday pattern, backlog or correction."""
    counts = reports.counts.copy()
    if reports.region in BACKLOGS_AND_CORRECTIONS:
        day, _ = BACKLOGS_AND_CORRECTIONS[reports.region]
        counts[day] = counts[day - WEEKLY]
    last_week = np.convolve(counts, np.full(WEEKLY, 1 / WEEKLY))[: len(counts)]
    return np.asarray(last_week)


def _as_jhu(countries: list[Series], today: date) -> list[Series]:
    closed = today - DAYS_SINCE_JHU_CLOSED * DAY
    daily = [replace(each.until(closed), source="jhu") for each in countries]
    return [total(WORLD, daily), *daily]


def _as_who(countries: list[Series]) -> list[Series]:
    weekly = [by_week(each, "who") for each in countries]
    newest, shares = max(each.end for each in weekly), [SHARE_OF_NEWEST_WEEK] * WEEKLY
    weekly = [unfinished(each, shares) if each.end == newest else each for each in weekly]
    return [total(WORLD, weekly), *weekly]


def _statuses(cases: list[Series]) -> dict[str, SourceStatus]:
    return {
        key: SourceStatus(
            key,
            SOURCE_NAMES.get(key, "Simulation"),
            "simulated",
            last_date=max(each.end for each in cases if each.source == key),
            live=key != "jhu",
            continues=CONTINUES.get(key),
            licence=SHARE_ALIKE.get(key, ""),
            share_alike=key in SHARE_ALIKE,
        )
        for key in dict.fromkeys(each.source for each in cases)
    }


def _ilmenau_names(dataset: Dataset) -> dict[tuple[str, str], str]:
    names = {("rki", GERMANY): "Germany_RKI"}
    names |= {("rki", each.code): f"Germany_{each.names['de']}_RKI" for each in STATES.values()}
    for code in (each.region for each in dataset.series if each.source == "jhu"):
        names["jhu", code] = f"{ILMENAU_NAMES.get(code, dataset.places[code].names['en'])}_JHU"
    return names
