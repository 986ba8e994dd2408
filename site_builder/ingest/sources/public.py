"""Loads the public sources. One that fails costs only itself, and its status says why."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, replace
from datetime import date
from functools import partial
from pathlib import Path

from site_builder.config.features import FEATURES
from site_builder.config.language import SOURCE_LANGUAGE, Language
from site_builder.config.owner import (
    Config,
    built_in_config,
    predecessors,
    require_known,
    with_companions,
)
from site_builder.config.sections import unknown
from site_builder.config.source_section import Part, SourceSection
from site_builder.ingest.download.cache import Cache, Runner, run_now
from site_builder.ingest.download.refresh import read_all, refresh_all
from site_builder.ingest.sources import (
    declared,
    flunet,
    jhu,
    nssp,
    outlines,
    own_places,
    oxford,
    rki,
    seasons,
)
from site_builder.ingest.sources.gazetteer import Gazetteer, places_of
from site_builder.ingest.sources.publisher import Copy, Delivery, FileContent, Parts, RemoteFile
from site_builder.model.dataset import Dataset, SourceState, SourceStatus
from site_builder.model.errors import MonitorError
from site_builder.model.place import Place
from site_builder.model.series import Series

NOTHING_OF_USE = "its files hold nothing of use"
# By source, and then by role.
Files = dict[str, dict[str, RemoteFile]]


@dataclass(frozen=True)
class Reader:
    """`add` fills the dataset, whichever files are missing, and returns the last day covered.

    A source that names the reader must have parts with its `roles`, if it has any.
    """

    read: Callable[[Path, Parts], FileContent]
    add: Callable[[Dataset, Delivery], date | None]
    roles: tuple[str, ...] = ()


_OUTLINES = Reader(outlines.read, outlines.add, (outlines.ROLE,))
_READERS = {
    "outlines": _OUTLINES,
    "bkg": _OUTLINES,
    "flunet": Reader(flunet.read, declared.add),
    "jhu": Reader(jhu.read, jhu.add, jhu.ROLES),
    "nssp": Reader(nssp.read, declared.add),
    "oxford": Reader(oxford.read, oxford.add, oxford.ROLES),
    "rki": Reader(rki.read, rki.add, rki.ROLES),
    "rki-nowcast": Reader(rki.read_official_r, rki.add_official_r, (rki.OFFICIAL_R,)),
}


def reader_of(key: str, section: SourceSection) -> Reader:
    if section.reader is None:
        return Reader(declared.read, seasons.add if section.first_season else declared.add)
    if section.reader not in _READERS:
        raise MonitorError(f"sources.{key}: {unknown('reader', section.reader, list(_READERS))}")
    reader = _READERS[section.reader]
    if reader.roles and set(reader.roles) != section.roles.keys():
        raise MonitorError(f"sources.{key}: its parts need the roles {', '.join(reader.roles)}")
    return reader


def files_by_role(key: str, section: SourceSection) -> dict[str, RemoteFile]:
    """Parts that stand in one file share it, so that it is fetched and read once."""
    by_name: dict[str, dict[str, Part]] = {}
    for role, part in section.roles.items():
        by_name.setdefault(str(part.path or part.file_name), {})[role] = part
    files = [RemoteFile(key, parts, reader_of(key, section).read) for parts in by_name.values()]
    return {role: file for file in files for role in file.parts}


def load_public(
    keys: Collection[str],
    cache: Path,
    *,
    today: date,
    offline: bool,
    mirror: str | None,
    config: Config | None = None,
    as_of: date | None = None,
    accept: Collection[str] = (),
    on_progress: Callable[[str], None] = lambda message: None,
    run: Runner = run_now,
) -> Dataset:
    """The sources named by `keys`, and their companions.

    `accept` names the sources whose files are taken even if they have shrunk. `on_progress` gets
    the name of each file as its turn comes. `as_of` only bears on the choice between streams.
    """
    config = config or built_in_config()
    sections = {key: seasons.up_to(each, today) for key, each in config.sources.items()}
    config = config.model_copy(update={"sources": sections})
    require_known(accept, config.sources)
    store, gazetteer = Cache(cache, today, run), Gazetteer(config.places)
    mapped = own_places.own_maps(config, gazetteer)
    place = partial(_place_codes, config=config, gazetteer=gazetteer)

    def fetched(files: Files) -> dict[RemoteFile, Copy]:
        wanted = list(dict.fromkeys(file for own in files.values() for file in own.values()))
        if offline:
            return read_all(wanted, store, on_progress)
        return refresh_all(wanted, store, mirror, frozenset(accept), place, on_progress)

    copies = fetched(files := _files(with_companions(keys, config.sources), config))
    drawing = _district_outlines(copies, config, gazetteer)
    if more := _files(
        [key for key in drawing - files.keys() if config.sources[key].enabled], config
    ):
        files, copies = files | more, copies | fetched(more)
    districts = None
    dataset = Dataset()
    for key, own in files.items():
        by_role = {role: copies[file] for role, file in own.items()}
        delivery = Delivery(key, config.sources[key], by_role, gazetteer, as_of or today)
        last_date = reader_of(key, delivery.section).add(dataset, delivery)
        dataset.sources[key] = _status(delivery, last_date, offline)
        read = (notice for grid in delivery.grids.values() for notice in grid.notices)
        dataset.notices += [f"{key}: {notice}" for notice in read]
        dataset.notices += _revisions(delivery, dataset.places)
        dataset.superseded += _superseded(delivery)
        districts = delivery if key in drawing else districts
    parts = rki.name_districts(dataset, districts) if drawing else {}
    own_places.add_own_places(dataset, mapped, config, gazetteer, parts)
    _link_sources(dataset, config)
    _add_measures(dataset, gazetteer)
    outlines.add_shipped_maps(dataset, gazetteer)
    dataset.notices = list(dict.fromkeys(dataset.notices + _notices(copies, files)))
    return dataset


def _district_outlines(
    copies: Mapping[RemoteFile, Copy], config: Config, gazetteer: Gazetteer
) -> set[str]:
    """The keys of the sources that name and draw the districts of a declared table."""
    return {
        FEATURES.district_outlines[part.within]
        for file, copy in copies.items()
        if copy.content and not config.sources[file.source].reader
        for role, grid in copy.content.grids.items()
        if (part := file.parts[role]).within in FEATURES.district_outlines
        for place in places_of(grid.keys, part, gazetteer, file.source)[0].values()
        if part.within and place.kind == "district"
    }


def _files(keys: list[str], config: Config) -> Files:
    """Each source's files by role, the borrowed ones too."""
    lenders = {lender for key in keys for lender in config.sources[key].borrows.values()}
    own = {key: files_by_role(key, config.sources[key]) for key in {*keys, *lenders}}
    return {
        key: own[key] | {role: own[by][role] for role, by in config.sources[key].borrows.items()}
        for key in keys
    }


def _place_codes(
    file: RemoteFile, part: Part, regions: list[str], config: Config, gazetteer: Gazetteer
) -> dict[str, str]:
    """A reader that places the regions itself may use any of them."""
    if reader_of(file.source, config.sources[file.source]).add not in (declared.add, seasons.add):
        return {name: name for name in regions}
    places, _ = places_of(regions, part, gazetteer, file.source)
    return {name: place.code for name, place in places.items()}


def _superseded(delivery: Delivery) -> list[Series]:
    earlier = Dataset()
    if any(copy.superseded for copy in delivery.copies.values()):
        copies = {role: copy.superseded or copy for role, copy in delivery.copies.items()}
        reader_of(delivery.key, delivery.section).add(earlier, replace(delivery, copies=copies))
    return earlier.series + earlier.deaths


def _status(delivery: Delivery, last_date: date | None, offline: bool) -> SourceStatus:
    source = delivery.section.as_source(delivery.key)
    own = seasons.needed(delivery)
    problem = "; ".join(dict.fromkeys(copy.problem for copy in own if copy.problem))
    fault = next((copy.fault for copy in own if copy.fault), None)
    state: SourceState
    if all(copy.content is None for copy in own) or (delivery.grids and last_date is None):
        state, problem = "missing", problem or NOTHING_OF_USE
        fault = fault or "unreadable"
    elif all(part.path for part in delivery.section.roles.values()):
        state = "own"
    elif problem and not offline:
        state = "stale"
    elif source.rhythm:
        state = "offline" if offline else "fresh"
    else:
        state = "closed"
    whole = state != "missing" and all(copy.content is not None for copy in own)
    revised = tuple(sorted({*delivery.revised, *delivery.withdrawn}))
    status = replace(SourceStatus.of(source, state), problem=problem, fault=fault, whole=whole)
    return replace(status, revised=revised).ending(last_date, delivery.now)


def _link_sources(dataset: Dataset, config: Config) -> None:
    """A source continues the nearest of its predecessors that this build has."""
    counted = {series.source for series in dataset.series}
    for key, status in dataset.sources.items():
        earlier = (each for each in predecessors(key, config.sources) if each in counted)
        dataset.sources[key] = replace(status, continues=next(earlier, None))


def _add_measures(dataset: Dataset, gazetteer: Gazetteer) -> None:
    for code in dataset.places:
        if own := [*dataset.interventions.get(code, ()), *gazetteer.measures(code)]:
            dataset.interventions[code] = sorted(own, key=lambda each: each.start)


def _revisions(delivery: Delivery, places: Mapping[str, Place]) -> list[str]:
    def named(code: str) -> str:
        names = places[code].names if code in places else {}
        return f"{Language(SOURCE_LANGUAGE).pick(names)[:60]} ({code[:60]})".lstrip()

    rules = {
        "has rewritten the history of {}; the site follows it": [
            code for code in delivery.revised if code not in delivery.withdrawn
        ],
        "has withdrawn {}; the site keeps the last good values": delivery.withdrawn,
    }
    return [
        f"{delivery.key}: the publisher {rule.format(', '.join(map(named, codes)))}"
        for rule, codes in rules.items()
        if codes
    ]


def _notices(copies: Mapping[RemoteFile, Copy], loaded: Collection[str]) -> list[str]:
    """What no source's status tells."""
    borrowed = [copy for file, copy in copies.items() if file.source not in loaded]
    own = [notice for copy in copies.values() for notice in copy.notices]
    own += [
        f"{file.name}: the publisher's releases agree, so the site now follows them, although "
        + copy.believed
        for file, copy in copies.items()
        if copy.believed
    ]
    return own + [copy.problem for copy in borrowed if copy.problem]
