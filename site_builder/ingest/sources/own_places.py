"""The owner's places: those of their map, the people in them, and the sums of their parts."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from site_builder.config.language import SOURCE_LANGUAGE
from site_builder.config.owner import Config
from site_builder.config.sections import MapSection, unknown
from site_builder.ingest.sources.gazetteer import Gazetteer, head_count, is_place_code
from site_builder.ingest.sources.outlines import Feature, read_features
from site_builder.ingest.tables import ONLY_REGION
from site_builder.ingest.tables.faults import listed, quoted
from site_builder.ingest.tables.headers import folded
from site_builder.methods.screening.plausibility import hold_back
from site_builder.model.dataset import Dataset, Outline, PlaceMap
from site_builder.model.day_arrays import placed
from site_builder.model.errors import MonitorError
from site_builder.model.place import Link, Place
from site_builder.model.series import TOTAL, Floats, Revisions, Series, SeriesKey

# The codes of all parts of a place, by its code.
Parts = Mapping[str, Sequence[str]]
# A map for each place that has parts, and under "" one of the places that lie in no other.
OwnMaps = dict[str, PlaceMap]
Point = tuple[float, ...]


def own_maps(config: Config, gazetteer: Gazetteer) -> OwnMaps:
    """The gazetteer learns their places."""
    if (section := config.map) is None:
        return {}
    features = _by_id(section)
    whole = _whole(section, gazetteer)
    calendar = section.holidays or (whole.holidays if whole else None)
    places = {whole.code: whole} if whole else {}
    ids = {name: _code(name) for name in features} | {
        folded(text): code for code, one in places.items() for text in (code, *one.names.values())
    }

    def add(name: str, names: dict[str, str], parent: str | None, people: int | None) -> None:
        code, agency = _code(name), whole.agency if whole else None
        places[code] = Place(code, "own", names, people, parent, calendar, agency, is_mapped=True)

    for name, feature in features.items():
        parent = whole.code if whole else None
        if above := feature.properties.get(section.parent or ""):
            if above not in ids and folded(above) not in ids:
                add(above, {SOURCE_LANGUAGE: above}, parent, None)
            parent = ids.get(above) or ids.get(folded(above)) or _code(above)
        if whole is None or _code(name) != whole.code:
            add(name, _names(name, feature, section), parent, _people(name, feature, section))
    outlines = {_code(name): each.outline for name, each in features.items()}
    spellings = _spellings(places, features) | ({ONLY_REGION: whole.code} if whole else {})
    gazetteer.include(_told_apart(places), spellings)
    return _maps(places, outlines, section)


def _by_id(section: MapSection) -> dict[str, Feature]:
    """Features with one id are pieces of one place."""
    try:
        features = read_features(section.path)
    except OSError as error:
        raise MonitorError(f"map.path: {section.path}: {error.strerror}") from None
    known = sorted({name for each in features for name in each.properties})
    wanted = [("id", section.id), ("parent", section.parent), ("population", section.population)]
    for key, name in wanted + [("name", each) for each in (section.name or {}).values()]:
        if name is not None and name not in known:
            raise MonitorError(f"map.{key}: {section.path}: {unknown('property', name, known)}")
    found: dict[str, Feature] = {}
    for number, each in enumerate(features, 1):
        if not (name := each.properties.get(section.id, "").strip()):
            raise MonitorError(f"{section.path}: feature {number} has no {quoted(section.id)}")
        first = found.get(name) or replace(each, outline=())
        found[name] = replace(first, outline=first.outline + each.outline)
    return found


def _whole(section: MapSection, gazetteer: Gazetteer) -> Place | None:
    if not section.whole:
        return None
    name = section.whole.get(SOURCE_LANGUAGE) or next(iter(section.whole.values()))
    if is_place_code(name):
        return gazetteer.place(name)
    return Place(name, "own", section.whole, holidays=section.holidays, is_mapped=True)


def _code(name: str) -> str:
    """On an owner's map, NO is not Norway."""
    return f"{name} (map)" if is_place_code(name) else name


def _names(name: str, feature: Feature, section: MapSection) -> dict[str, str]:
    given = {code: feature.properties.get(each) for code, each in (section.name or {}).items()}
    return {code: text for code, text in given.items() if text} or {SOURCE_LANGUAGE: name}


def _people(name: str, feature: Feature, section: MapSection) -> int | None:
    text = feature.properties.get(section.population or "") or "0"
    try:
        return head_count(float(text))
    except (ValueError, OverflowError):
        raise MonitorError(
            f"{section.path}: the population of {quoted(name)} is {quoted(text)}, not a number"
        ) from None


def _spellings(places: Mapping[str, Place], features: Mapping[str, Feature]) -> dict[str, str]:
    """A name that two places share stands for neither. A spreadsheet drops the zero of 09."""
    names = {(folded(name), code) for code, each in places.items() for name in each.names.values()}
    names |= {(name.lstrip("0"), _code(name)) for name in features if name.isdigit()}
    uses = Counter(name for name, _ in names)
    ids = {folded(name): _code(name) for name in features} | {folded(code): code for code in places}
    return {name: code for name, code in names if uses[name] == 1} | ids


def _maps(
    places: Mapping[str, Place], outlines: Mapping[str, Outline], section: MapSection
) -> OwnMaps:
    parts = defaultdict(list)
    for code, place in places.items():
        parts[place.parent if place.parent in places else ""].append(code)
    credit, maps = Link(section.credit, "") if section.credit else None, {}

    def drawn(code: str) -> Outline:
        """A place without a feature is drawn as its parts."""
        below = {part: drawn(part) for part in parts.get(code, ())}
        if below and (code or not section.whole):
            maps[code] = PlaceMap(below, credit)
        return outlines.get(code) or _dissolved(below.values())

    drawn("")
    reached = {*parts[""], *(code for each in maps.values() for code in each.outlines)}
    if circle := sorted(places.keys() - reached):
        raise MonitorError(f"map.parent: {section.path}: {listed(circle)} lie in one another")
    return maps


def _dissolved(outlines: Iterable[Outline]) -> Outline:
    """Without the borders that two of them share, point for point."""
    edges: dict[Point, dict[Point, None]] = defaultdict(dict)
    for ring in (ring for each in outlines for ring in each):
        for one, other in pairwise(map(tuple, ring.tolist())):
            if other in edges[one]:
                del edges[one][other], edges[other][one]
            elif one != other:
                edges[one][other] = edges[other][one] = None
    rings = []
    # An even number of edges meet at each point, so a walk can end only where it began.
    for start in list(edges):
        walk = [start]
        while edges[walk[-1]]:
            walk.append(edges[walk[-1]].popitem()[0])
            del edges[walk[-1]][walk[-2]]
        rings += [np.array(walk)] if len(walk) > 1 else []
    return tuple(rings)


def _told_apart(places: Mapping[str, Place]) -> dict[str, Place]:
    """A town and the district around it often have one name."""
    uses = Counter(each for place in places.values() for each in place.names.items())

    def names(place: Place) -> dict[str, str]:
        own = place.names.items()
        return {key: f"{name} ({place.code})" if uses[key, name] > 1 else name for key, name in own}

    return {code: replace(place, names=names(place)) for code, place in places.items()}


def add_own_places(
    dataset: Dataset,
    maps: OwnMaps,
    config: Config,
    gazetteer: Gazetteer,
    parts: Parts | None = None,
) -> None:
    """`parts` are those of the states and the country whose districts the owner's tables have."""
    _add_populations(dataset, config.populations)
    _adopt_districts(dataset, config, parts or {})
    every = {**(parts or {}), **{code: list(each.outlines) for code, each in maps.items() if code}}
    # The smaller places first, whose sums are the parts of the larger.
    for code in sorted(every, key=lambda code: -_depth(gazetteer.place(code), gazetteer)):
        if code in dataset.places:
            _add_sums(dataset, code, every[code], config)
    dataset.maps.update({(code, "own"): each for code, each in maps.items()})


def _adopt_districts(dataset: Dataset, config: Config, parts: Parts) -> None:
    """Districts that only the owner's tables have are as if they were on the owner's map."""
    districts = {code: each for code, each in dataset.places.items() if each.kind == "district"}
    if any(each.region in districts and _has_reader(each, config) for each in dataset.series):
        return
    dataset.places |= {
        c: replace(each, kind="own", is_mapped=True) for c, each in districts.items()
    }
    for key in [key for key in dataset.maps if key[1] == "district"]:
        whole = dataset.maps.pop(key)
        for state in sorted({each.parent or "" for each in districts.values()}):
            outlines = {c: whole.outlines[c] for c in parts.get(state, ()) if c in whole.outlines}
            dataset.maps |= {(state, "own"): PlaceMap(outlines, whole.credit)} if outlines else {}


def _has_reader(series: Series, config: Config) -> bool:
    return series.source in config.sources and config.sources[series.source].reader is not None


def _depth(place: Place, gazetteer: Gazetteer) -> int:
    return 1 + _depth(gazetteer.place(place.parent), gazetteer) if place.parent else 0


def _add_populations(dataset: Dataset, populations: Mapping[str, int]) -> None:
    """A place is given by its code or by a name that only it has."""
    codes = defaultdict(set)
    for code, place in dataset.places.items():
        for name in place.names.values():
            codes[folded(name)].add(code)
    given = {}
    for name, people in populations.items():
        if len(found := {name} & dataset.places.keys() or codes[folded(name)]) == 1:
            given[min(found)] = people
        elif found:
            dataset.notices.append(f"populations: {name!r} may be {listed(sorted(found))}")
        else:
            dataset.notices.append(f"populations: {unknown('region', name, [*dataset.places])}")
    dataset.places |= {c: replace(dataset.places[c], population=n) for c, n in given.items()}
    dataset.series = [
        replace(each, population=given[each.region])
        if each.region in given and each.group == TOTAL
        else each
        for each in dataset.series
    ]


def _add_sums(dataset: Dataset, code: str, parts: Sequence[str], config: Config) -> None:
    """Of counts that the source has for all parts and not for the whole. Rates do not add up."""
    people = [dataset.places[each].population if each in dataset.places else 0 for each in parts]
    if not dataset.places[code].population and all(people):
        dataset.places[code] = replace(dataset.places[code], population=sum(filter(None, people)))
    there = {each.key for each in dataset.series}
    pieces: dict[SeriesKey, list[Series]] = defaultdict(list)
    for each in dataset.series:
        if each.region in parts and not each.signal.is_rate and not _has_reader(each, config):
            pieces[each.key._replace(place=code)].append(each)
    for key, own in pieces.items():
        lacking = sorted(set(parts) - {each.region for each in own})
        if key in there:
            continue
        if (
            not lacking
            and len({(each.cadence, each.end.toordinal() % each.cadence) for each in own}) == 1
        ):
            dataset.series.append(_sum(code, hold_back(own)))
        elif key.group == TOTAL and 2 * len(lacking) < len(parts):
            cause = f"has no {listed(lacking)}" if lacking else "dates its parts differently"
            dataset.notices.append(f"{key.source}: {code} gets no total, as the table {cause}")


def _sum(code: str, parts: Sequence[Series]) -> Series:
    """A day on which a part has no report has none."""
    start, last = min(each.start for each in parts), max(parts, key=lambda each: each.end)

    def total(columns: Sequence[Floats | None]) -> Floats | None:
        if any(each is None for each in columns):
            return None
        days = (last.end - start).days + 1
        rows = (
            placed(own, each.start, start, days) for each, own in zip(parts, columns, strict=True)
        )
        return np.asarray(sum(rows))

    counts, people = total([each.counts for each in parts]), [each.population for each in parts]
    assert counts is not None
    logs = [each.revisions for each in parts if each.revisions]
    return replace(
        last,
        region=code,
        start=start,
        counts=counts,
        imported=total([each.imported for each in parts]),
        tests=total([each.tests for each in parts]),
        revisions=_summed_log(logs) if len(logs) == len(parts) else None,
        population=sum(filter(None, people)) if all(people) else None,
        held_back=(),
    )


def _summed_log(logs: Sequence[Revisions]) -> Revisions:
    releases = np.unique(np.concatenate([each.releases for each in logs]))
    dates = np.unique(np.concatenate([each.dates for each in logs]))
    total = np.zeros((len(releases), len(dates)))
    for log in logs:
        # The row of the log that holds for each date in each release, counted from 1.
        rows = np.zeros(total.shape, dtype=np.int64)
        cells = np.searchsorted(releases, log.published), np.searchsorted(dates, log.dates)
        rows[cells] = np.arange(len(log.dates)) + 1
        total += np.append(np.nan, log.values)[np.maximum.accumulate(rows)]
    before = np.vstack([np.full(len(dates), np.nan), total[:-1]])
    release, day = np.nonzero((total != before) & ~np.isnan(total))
    return Revisions(releases[release], dates[day], total[release, day], releases)
