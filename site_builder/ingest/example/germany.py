"""The example's Germany: invented districts that infect each other, deaths, influenza and RSV."""

from dataclasses import replace
from datetime import date

import numpy as np
from numpy.random import Generator
from scipy.ndimage import uniform_filter1d

from site_builder.ingest.example import simulation
from site_builder.ingest.example.simulation import by_week, reported, total, unfinished
from site_builder.ingest.sources.gazetteer import built_in_places, part_of
from site_builder.ingest.sources.outlines import subdivision_outlines
from site_builder.model.dataset import Dataset, Outline, PlaceMap
from site_builder.model.disease import COVID_GENERATION_INTERVAL
from site_builder.model.place import Place
from site_builder.model.series import DAY, WEEKLY, Flags, Floats, Series, Signal
from site_builder.studies import simulation as reporting
from site_builder.studies.simulation import RUN_IN, delay_weights, smooth_random_r

GERMANY = "DE"
STATES = built_in_places().states(GERMANY)
# By RKI's id: millions of people, and the number of districts.
STATE_SIZES = {
    "01": (2.9, 2),
    "02": (1.9, 1),
    "03": (8.0, 6),
    "04": (0.7, 1),
    "05": (18.0, 6),
    "06": (6.3, 3),
    "07": (4.1, 3),
    "08": (11.1, 5),
    "09": (13.2, 8),
    "10": (1.0, 1),
    "11": (3.7, 1),
    "12": (2.5, 3),
    "13": (1.6, 3),
    "14": (4.0, 3),
    "15": (2.2, 2),
    "16": (2.1, 2),
}
DAILY_INCIDENCE = 5e-5
IMPORT_SHARE = 0.08
OUTBREAK_DISTRICT = "05002"
# Factors on that district's R: a week of spreading, and three of quarantine.
OUTBREAK = np.repeat([9.0, 0.35], [7, 21])
SHARES_REPORTED = (0.93, 0.85, 0.5)
FATALITY = 0.006
DAYS_TO_DEATH = 14
PEAK_INCIDENCE = {"influenza": 7e-5, "rsv": 1.2e-5}
WITH_AGES = {"influenza": (GERMANY, "DE-BY")}
# By group: its share of the people and of the cases, and how far it runs ahead of a wave.
AGES = {"0-14": (0.14, 0.3, 1), "15-59": (0.56, 0.45, 0), "60+": (0.3, 0.25, -1)}

# A degree of longitude is this much shorter than one of latitude in Germany.
TRUE_SHAPE = np.array([0.63, 1.0])
CANDIDATE_ENDS = 60
CUT_POINTS = 25


def add_germany(dataset: Dataset, rng: Generator, start: date) -> Series:
    """Returns the country's final daily counts, for the international sources to pass on."""
    districts = _add_regions(dataset, rng)
    course = simulation.course(rng, start, "level")
    dataset.interventions[GERMANY] = course.interventions
    due = _cases_due(rng, course.r, districts) * simulation.share_found()
    counts = [reported(rng, reporting.weekday, cases, start) for cases in due]
    final = [
        Series(each.code, start, own, source="rki", disease=simulation.DISEASE)
        for each, own in zip(districts, counts, strict=True)
    ]
    so_far = [unfinished(series, SHARES_REPORTED) for series in final]
    dataset.series += [total(GERMANY, so_far), *_states(so_far), *so_far]
    _add_deaths(dataset, rng, _states(final))
    for disease in PEAK_INCIDENCE:
        _add_seasonal(
            dataset, rng, start - (simulation.SEASON_DAYS - simulation.DAYS) * DAY, disease
        )
    return total(GERMANY, final)


def _add_regions(dataset: Dataset, rng: Generator) -> list[Place]:
    outlines = subdivision_outlines()
    districts: list[Place] = []
    borders = dataset.maps[GERMANY, "district"] = PlaceMap()
    for state_id, (millions, count) in STATE_SIZES.items():
        state = STATES[state_id]
        people = 10_000 * rng.multinomial(round(millions * 100), rng.dirichlet([6] * count))
        dataset.places[state.code] = replace(state, population=int(people.sum()))
        for index, outline in enumerate(tiles(rng, outlines[state.code], count)):
            code, number = f"{state_id}{index + 1:03}", len(districts) + 1
            names = {"en": f"Example district {number}", "de": f"Beispielkreis {number}"}
            districts.append(
                replace(part_of(state, code, "district", names), population=int(people[index]))
            )
            borders.outlines[code] = outline
    dataset.places[GERMANY] = built_in_places().place(
        GERMANY, sum(each.population or 0 for each in districts)
    )
    dataset.places |= {each.code: each for each in districts}
    return districts


def _cases_due(rng: Generator, national_r: Floats, districts: list[Place]) -> Floats:
    """Districts × days. The outbreak comes when the country is at its quietest."""
    people = np.array([each.population for each in districts], dtype=float)
    of_state = {state: smooth_random_r(rng, simulation.DAYS, 0.11, 16) for state in STATE_SIZES}
    own = [
        of_state[each.code[:2]] * smooth_random_r(rng, simulation.DAYS, 0.07) for each in districts
    ]
    r = np.pad(national_r * np.array(own), ((0, 0), (RUN_IN, 0)), mode="edge")
    expected = _spread(r, people).sum(axis=0)[RUN_IN:]
    quietest = RUN_IN + 100 + int(expected[100:-120].argmin())
    row = [each.code for each in districts].index(OUTBREAK_DISTRICT)
    r[row, quietest : quietest + len(OUTBREAK)] *= OUTBREAK
    scale = DAILY_INCIDENCE * people.sum() / np.exp(np.log(expected).mean())
    weights = delay_weights()
    infections = _spread(r, scale * people, rng)
    return np.array([np.convolve(each, weights)[RUN_IN : r.shape[1]] for each in infections])


def _spread(r: Floats, first: Floats, rng: Generator | None = None) -> Floats:
    """The renewal equation from `first` infections a day, with imports in proportion to those."""
    memory, shares = len(COVID_GENERATION_INTERVAL), first / first.sum()
    infections = np.tile(first[:, None], memory + r.shape[1])
    for day, today in enumerate(r.T):
        own = infections[:, day : day + memory] @ COVID_GENERATION_INTERVAL[::-1]
        expected = today * ((1 - IMPORT_SHARE) * own + IMPORT_SHARE * shares * own.sum())
        infections[:, day + memory] = expected if rng is None else rng.poisson(expected)
    return infections[:, memory:]


def _states(districts: list[Series]) -> list[Series]:
    return [
        total(state.code, [each for each in districts if each.region.startswith(state_id)])
        for state_id, state in STATES.items()
    ]


def _add_deaths(dataset: Dataset, rng: Generator, states: list[Series]) -> None:
    weights = FATALITY * delay_weights(DAYS_TO_DEATH, DAYS_TO_DEATH / 2)
    daily = []
    for cases in states:
        earlier = np.full(len(weights) - 1, cases.counts[:7].mean())
        due = np.convolve(np.concatenate([earlier, cases.counts]), weights, "valid")
        counts = reported(rng, reporting.weekday, due, cases.start)
        daily.append(replace(cases, counts=counts, source="rki-deaths", signal=Signal("deaths")))
    dataset.deaths += [total(GERMANY, daily), *(by_week(each, "rki-deaths") for each in daily)]
    dataset.series.append(replace(total(GERMANY, states), source="rki-deaths"))


def _add_seasonal(dataset: Dataset, rng: Generator, start: date, disease: str) -> None:
    states = []
    for state_id, (millions, _) in STATE_SIZES.items():
        peak = PEAK_INCIDENCE[disease] * millions * 1e6 * rng.lognormal(0, 0.3)
        counts = reporting.noisy(rng, peak * simulation.seasons(rng, start, disease))
        daily = Series(STATES[state_id].code, start, counts, disease=disease)
        states.append(by_week(daily, f"rki-{disease}"))
    dataset.series += [total(GERMANY, states), *states]
    for everyone in dataset.series[-len(states) - 1 :]:
        if everyone.region in WITH_AGES.get(disease, ()):
            dataset.series += _by_age(everyone, dataset.places[everyone.region])


def _by_age(everyone: Series, place: Place) -> list[Series]:
    """A wave begins among children, and ends among the old. The groups add up to the whole."""
    weekly = everyone.counts[WEEKLY - 1 :: WEEKLY]
    rising = np.tanh(np.gradient(np.log(uniform_filter1d(weekly, 5) + 1)))
    people, cases, earliness = np.array(list(AGES.values())).T
    shares = cases * np.exp(np.outer(rising, earliness))
    rng = simulation.generator(place.code, everyone.disease, "ages")
    split = rng.multinomial(weekly.astype(int), shares / shares.sum(axis=1, keepdims=True))
    found = []
    for group, own, share in zip(AGES, split.T, people, strict=True):
        counts = everyone.counts.copy()
        counts[WEEKLY - 1 :: WEEKLY] = own
        population = round(share * (place.population or 0))
        found.append(replace(everyone, counts=counts, group=group, population=population))
    return found


def tiles(rng: Generator, state: Outline, count: int) -> list[Outline]:
    """`count` outlines that fill the state. An island or a hole goes to the piece nearest to it."""
    mainland, *rest = sorted((ring * TRUE_SHAPE for ring in state), key=_area, reverse=True)
    pieces = [[piece] for piece in _divided(rng, mainland, count, rest)]
    for ring in rest:
        min(pieces, key=lambda piece: _distance(ring[:1], piece[0])).append(ring)
    return [tuple(ring / TRUE_SHAPE for ring in piece) for piece in pieces]


def _divided(rng: Generator, ring: Floats, count: int, obstacles: list[Floats]) -> list[Floats]:
    if count == 1:
        return [ring]
    first, second = _halves(rng, ring, count // 2 / count, obstacles)
    return [
        *_divided(rng, first, count // 2, obstacles),
        *_divided(rng, second, count - count // 2, obstacles),
    ]


def _halves(
    rng: Generator, ring: Floats, share: float, obstacles: list[Floats]
) -> tuple[Floats, Floats]:
    """Two closed rings, the first with about `share` of the area, parted by a short cut.

    A cut ends on points of the ring, which the neighbours have too, so the map stays seamless.
    """
    for start, end in _best_ends(ring, share):
        cut = _winding_line(rng, ring[start], ring[end])
        inner = cut[1:-1]
        if _inside(inner, ring).all() and not any(_inside(inner, o).any() for o in obstacles):
            between = np.concatenate([ring[start:end], cut[::-1]])
            around = np.concatenate([ring[:start], cut, ring[end + 1 :]])
            first, second = sorted((between, around), key=_area)
            return first, second
    raise ValueError("no cut lies inside the outline")


def _best_ends(ring: Floats, share: float) -> list[tuple[int, int]]:
    """Pairs of points, those first whose chord is short and cuts off the right area."""
    points = np.unique(np.linspace(0, len(ring) - 2, CANDIDATE_ENDS).astype(int))
    starts, ends = (points[side] for side in np.triu_indices(len(points), k=1))
    swept = np.r_[0, np.cumsum(_cross(ring[:-1], ring[1:]))]
    part = (swept[ends] - swept[starts] + _cross(ring[ends], ring[starts])) / swept[-1]
    length = np.linalg.norm(ring[ends] - ring[starts], axis=1) / np.sqrt(_area(ring))
    order = np.argsort(length + 6 * np.abs(np.minimum(part, 1 - part) - share))
    return list(zip(starts[order].tolist(), ends[order].tolist(), strict=True))


def _winding_line(rng: Generator, start: Floats, end: Floats) -> Floats:
    along = np.linspace(0, 1, CUT_POINTS)[:, None]
    waves = np.arange(1, 13)
    aside = np.sin(np.pi * along * waves) @ (rng.normal(0, 0.045, len(waves)) / waves)
    line = start + along * (end - start) + aside[:, None] * (end - start)[::-1] * [-1, 1]
    line[-1] = end
    return np.asarray(line)


def _cross(first: Floats, second: Floats) -> Floats:
    return first[:, 0] * second[:, 1] - first[:, 1] * second[:, 0]


def _area(ring: Floats) -> float:
    return abs(float(_cross(ring[:-1], ring[1:]).sum())) / 2


def _inside(points: Floats, ring: Floats) -> Flags:
    """A point is inside if the ring winds round it."""
    rays = (ring @ [1, 1j])[None, :] - (points @ [1, 1j])[:, None]
    return np.asarray(np.abs(np.angle(rays[:, 1:] * rays[:, :-1].conj()).sum(axis=1)) > np.pi)


def _distance(point: Floats, ring: Floats) -> float:
    return 0 if _inside(point, ring)[0] else float(np.linalg.norm(ring - point, axis=1).min())
