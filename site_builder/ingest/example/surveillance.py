"""The example's hospitals, laboratories and sewage works, which report by the week."""

from calendar import SATURDAY, SUNDAY, WEDNESDAY
from collections.abc import Mapping
from dataclasses import dataclass, replace
from datetime import date

import numpy as np
from numpy.random import Generator

from site_builder.ingest.example import simulation
from site_builder.ingest.example.germany import GERMANY
from site_builder.ingest.example.simulation import by_week, generator, revised, total, unfinished
from site_builder.ingest.sources.gazetteer import built_in_places
from site_builder.model.dataset import Dataset
from site_builder.model.place import Place
from site_builder.model.series import DAY, WEEKLY, Floats, Series, Signal
from site_builder.studies.simulation import epidemic, overdispersed

DAILY_NOISE = 0.08
ADMISSIONS, DETECTIONS = Signal("admissions"), Signal("detections")
EMERGENCY_VISITS = Signal(
    "emergency-visits",
    True,
    {"en": "% of emergency visits", "de": "% der Notaufnahmebesuche"},
    whole=100,
)
ADMISSION_RATE = Signal(
    "admissions", True, {"en": "per 100,000 people", "de": "je 100.000 Einwohner"}, whole=100_000
)
VIRAL_LOAD = Signal("wastewater", True, {"en": "gene copies per litre", "de": "Genkopien je Liter"})

UNITED_STATES = "US"
# How COVID-19 ends in each state.
US_STATES: dict[str, simulation.Ending] = {
    "US-CA": "growing",
    "US-FL": "declining",
    "US-NY": "growing",
    "US-TX": "level",
    "US-WY": "level",
}
# A day's admissions per million at a usual peak.
ADMITTED = {"covid-19": 12, "influenza": 16, "rsv": 6}
# The emergency visits in per cent at a usual peak.
VISITS = {"covid-19": 2.5, "influenza": 7.0, "rsv": 1.1}
# Houston, Dallas, Austin and a small area in Texas, and New York City.
AREAS = ("US-HSA408", "US-HSA453", "US-HSA425", "US-HSA538", "US-HSA94")
# The people of a place whose rates have the usual noise. A smaller one's have more.
STEADY_POPULATION = 2e6
# How much of a week's admissions its first releases hold.
SHARES_ADMITTED = (0.87, 0.96, 0.99)

EUROPE = ("FR", "IT", "PL", "SE")
# A day's detections per million at a usual peak.
DETECTED = {"covid-19": 9, "influenza": 14, "rsv": 4}
FLUNET: dict[str, simulation.Climate] = {
    "FR": "north",
    "JP": "north",
    "AU": "south",
    "BR": "south",
    "ID": "tropics",
    "GB-ENG": "north",
    "GB-SCT": "north",
}
FLUNET_DAILY_DETECTIONS = 120
SHARE_DETECTED = 0.7
# The tests that find something else, as a multiple of the detections at a usual peak.
NEGATIVE_TESTS = 3
# Its laboratories test less and less, so their detections fall while its cases grow.
DISAGREEING_COUNTRY, DAYS_OF_LESS_TESTING, LAST_SHARE_TESTED = "PL", 56, 0.05


@dataclass(frozen=True, eq=False)
class Spread:
    """How much of a disease goes round in a place on each day, with 1 for a usual peak."""

    region: str
    disease: str
    start: date
    share_of_peak: Floats


def add_surveillance(dataset: Dataset, covid: Mapping[str, Floats], today: date) -> None:
    """`covid` has each country's daily cases up to yesterday, which its other signals follow."""
    gazetteer = built_in_places()
    for code in (*US_STATES, *AREAS, *FLUNET):
        gazetteer.enter(dataset, gazetteer.place(code))
    for disease in ADMITTED:
        spreads = {
            code: _spread(code, disease, today, covid[code])
            for code in (UNITED_STATES, GERMANY, *EUROPE)
        }
        dataset.series += _as_cdc(dataset.places, spreads[UNITED_STATES], today)
        dataset.series += [_as_ecdc(dataset.places[code], spreads[code]) for code in EUROPE]
        dataset.series += _as_rki(spreads[GERMANY])
    dataset.series += [_as_flunet(_seasonal(code, "influenza", today)) for code in FLUNET]


def _spread(region: str, disease: str, today: date, covid: Floats) -> Spread:
    if disease in simulation.WINTERS:
        return _seasonal(region, disease, today)
    return Spread(region, disease, today - len(covid) * DAY, covid / np.quantile(covid, 0.95))


def _seasonal(region: str, disease: str, today: date) -> Spread:
    start, climate = today - simulation.SEASON_DAYS * DAY, FLUNET.get(region, "north")
    course = simulation.seasons(generator(region, disease), start, disease, climate)
    return Spread(region, disease, start, course)


def _counts(spread: Spread, source: str, signal: Signal, peak: float, weekday: int) -> Series:
    """`peak` is a day's count at a usual peak, and the weeks end on `weekday`."""
    rng = generator(spread.region, spread.disease, source)
    counts = overdispersed(rng, peak * spread.share_of_peak, DAILY_NOISE)
    daily = Series(spread.region, spread.start, counts, disease=spread.disease, signal=signal)
    return by_week(daily, source, weekday)


def _rates(
    spread: Spread, source: str, signal: Signal, peak: float, weekday: int, decimals: int
) -> Series:
    """`peak` is a week's rate at a usual peak. A rate is published rounded."""
    rng = generator(spread.region, spread.disease, source, signal.kind)
    values = peak / WEEKLY * spread.share_of_peak * _noise(rng, len(spread.share_of_peak))
    daily = Series(spread.region, spread.start, values, disease=spread.disease, signal=signal)
    weekly = by_week(daily, source, weekday)
    return replace(weekly, counts=weekly.counts.round(decimals))


def _noise(rng: Generator, days: int) -> Floats:
    return rng.lognormal(0, 2 * DAILY_NOISE, days)


def _as_cdc(places: Mapping[str, Place], country: Spread, today: date) -> list[Series]:
    disease, source = country.disease, f"cdc-{country.disease}"
    states = [_spread(code, disease, today, _covid_in_state(code, today)) for code in US_STATES]
    millions = {code: (places[code].population or 0) / 1e6 for code in (UNITED_STATES, *US_STATES)}
    # The country is the sum of the states that the example has, and of the rest.
    millions[UNITED_STATES] -= sum(millions[code] for code in US_STATES)
    rest, *own = (
        _counts(each, source, ADMISSIONS, ADMITTED[disease] * millions[each.region], SATURDAY)
        for each in (country, *states)
    )
    admissions = [total(UNITED_STATES, [rest, *own]), *own]
    found = [revised(each, SHARES_ADMITTED, WEDNESDAY, today) for each in admissions]
    areas = [_in_area(places[a], s) for s in states for a in AREAS if places[a].parent == s.region]
    of_states = f"{source}-visits" if disease == "influenza" else source
    for key, spreads in (of_states, (country, *states)), ("cdc-areas", areas):
        for each in spreads:
            visits = _rates(each, key, EMERGENCY_VISITS, VISITS[disease], SATURDAY, decimals=2)
            found.append(visits.until(found[0].end))
    return found


def _in_area(area: Place, state: Spread) -> Spread:
    """Its state's waves, a little higher or lower."""
    rng = generator(area.code, state.disease)
    noise = DAILY_NOISE * np.sqrt(STEADY_POPULATION / (area.population or 1))
    own = rng.lognormal(rng.normal(0, 0.2), noise, len(state.share_of_peak))
    return replace(state, region=area.code, share_of_peak=state.share_of_peak * own)


def _covid_in_state(code: str, today: date) -> Floats:
    rng = generator(code)
    course = simulation.course(rng, today - simulation.DAYS * DAY, US_STATES[code])
    return epidemic(rng, course.r, level=1000).cases * simulation.share_found()


def _as_ecdc(place: Place, spread: Spread) -> Series:
    if place.code == DISAGREEING_COUNTRY and spread.disease not in simulation.WINTERS:
        tested = np.ones_like(spread.share_of_peak)
        tested[-DAYS_OF_LESS_TESTING:] = np.geomspace(1, LAST_SHARE_TESTED, DAYS_OF_LESS_TESTING)
        spread = replace(spread, share_of_peak=spread.share_of_peak * tested)
    peak = DETECTED[spread.disease] * (place.population or 0) / 1e6
    found = _counts(spread, "ecdc", DETECTIONS, peak, SUNDAY)
    if place.code == DISAGREEING_COUNTRY:  # It does not say how many it tests.
        return found
    negative = generator(place.code, spread.disease, "tests").poisson(
        NEGATIVE_TESTS * WEEKLY * peak, len(found.counts)
    )
    signal = replace(DETECTIONS, given_tests=spread.disease not in simulation.WINTERS)
    return replace(found, tests=found.counts + negative, signal=signal)


def _as_flunet(spread: Spread) -> Series:
    weekly = _counts(spread, "flunet", DETECTIONS, FLUNET_DAILY_DETECTIONS, SUNDAY)
    return unfinished(weekly, [SHARE_DETECTED] * WEEKLY)


def _as_rki(spread: Spread) -> list[Series]:
    per_100_000 = ADMITTED[spread.disease] * WEEKLY / 10
    sentinel = _rates(spread, "rki-sari", ADMISSION_RATE, per_100_000, SUNDAY, decimals=1)
    return [
        _rates(spread, "rki-wastewater", VIRAL_LOAD, 250_000, WEDNESDAY, decimals=0),
        unfinished(sentinel, [SHARE_DETECTED] * WEEKLY, decimals=1),
    ]
