"""The places that a file may name: the world, its countries, declared states and their areas."""

import csv
import functools
import re
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import replace

from babel.core import get_global

from site_builder.config.features import FEATURES
from site_builder.config.language import SOURCE_LANGUAGE, Language, available_languages
from site_builder.config.owner import BUILT_IN, built_in_config
from site_builder.config.sections import PLACE_CODE, PlaceSection
from site_builder.config.source_section import Part
from site_builder.ingest.tables import ONLY_REGION
from site_builder.ingest.tables.faults import listed
from site_builder.ingest.tables.headers import folded
from site_builder.model.dataset import Dataset, Intervention
from site_builder.model.place import WORLD, Link, Place, PlaceKind
from site_builder.model.text import N_, Localised

_CLDR_WORLD = "001"
# Codes of the Unicode CLDR for unions, for unknown places and for its own tests.
_NO_COUNTRIES = {"EU", "EZ", "QO", "UN", "XA", "XB", "ZZ"}

# The places by the file's names for them, and what the owner should hear of.
Placed = tuple[dict[str, Place], list[str]]
_UNNAMED = N_("All cases")


class Gazetteer:
    def __init__(self, declared: Mapping[str, PlaceSection]) -> None:
        self._declared = declared
        self._spellings: dict[str, dict[str, str]] = {}
        self._own: dict[str, Place] = {}
        self._own_spellings: dict[str, str] = {}
        self._states = functools.cache(self.states)
        self._state, self._area = functools.cache(self.place), functools.cache(self._area_of)

    def place(self, code: str, population: int | None = None, name: str = "") -> Place:
        """`name`, or else the code, names a place that is neither declared nor in the CLDR."""
        if found := self._own.get(code) or self._district(code):
            return found
        if code == WORLD:
            # The CLDR writes "world" as it would stand inside a sentence.
            names = {key: one[0].upper() + one[1:] for key, one in _names(_CLDR_WORLD).items()}
            return Place(WORLD, "world", names, population)
        if code in _areas():
            return self._area(code)
        own = self._declared.get(code) or PlaceSection()
        names = _names(code) | (own.name or {}) or {SOURCE_LANGUAGE: name or code}
        country, _, state = code.partition("-")
        if state:
            # The Ilmenau site's names, and the districts', need each language spelt out.
            names = dict.fromkeys(_languages(), Language(SOURCE_LANGUAGE).pick(names)) | names
        return Place(
            code,
            "state" if state else "country",
            names,
            own.population or population,
            country if state else None,
            own.holidays or code,
            self._agency(code),
        )

    def include(self, places: Mapping[str, Place], spellings: Mapping[str, str]) -> None:
        """The places of the owner's map, and their codes by all that a table may call them."""
        self._own, self._own_spellings = dict(places), dict(spellings)

    def on_own_map(self, text: str) -> Place | None:
        return self._own.get(self._own_spellings.get(folded(text), ""))

    def declared(self, code: str) -> Place | None:
        return self.place(code) if code in self._declared or code in _areas() else None

    def states(self, country: str) -> dict[str, Place]:
        """By their ids."""
        return {
            own.id: self.place(code)
            for code, own in self._declared.items()
            if own.id and code.startswith(f"{country}-")
        }

    def measures(self, code: str) -> list[Intervention]:
        own = self._declared.get(code)
        return [each.as_intervention() for each in own.interventions] if own else []

    def find(self, text: str, within: str) -> str | None:
        """The code of the place that has this code, id or name."""
        if text in _areas():
            return text
        if within not in self._spellings:
            listed = self._in_world() if within == WORLD else self._in_country(within)
            self._spellings[within] = {folded(name): code for name, code in reversed([*listed])}
        found = self._spellings[within].get(folded(text))
        if found or within not in FEATURES.district_outlines:
            return found
        # A spreadsheet drops the zero of 09162.
        return next((code for code in (text, f"0{text}") if self._district(code)), None)

    def enter(self, dataset: Dataset, place: Place) -> None:
        """Adds it and those that it lies in. One that is there only gains a population."""
        known = dataset.places.get(place.code, place)
        dataset.places[place.code] = replace(known, population=known.population or place.population)
        if place.parent and place.parent not in dataset.places:
            self.enter(dataset, self.place(place.parent))

    def _district(self, code: str) -> Place | None:
        """It is known by the form of its id, and named once its outline is there."""
        if parts := FEATURES.district_id.fullmatch(code):
            for country in FEATURES.district_outlines:
                if state := self._states(country).get(parts[1]):
                    return part_of(state, code, "district", {SOURCE_LANGUAGE: code})
        return None

    def _area_of(self, code: str) -> Place:
        row = _areas()[code]
        names = {key: row[key] for key in _languages() if key in row}
        area = part_of(self._state(row["parent"]), code, "area", names)
        includes = tuple(row["includes"].split("; "))
        return replace(area, population=int(row["population"]), includes=includes)

    def _agency(self, code: str) -> Link | None:
        own, country = self._declared.get(code) or PlaceSection(), code.partition("-")[0]
        if own.agency:
            return Link(own.agency.name, own.agency.url)
        if country != code:
            return self._agency(country)
        above = self._declared.get(own.counted_with or "")
        if above and above.agency:
            return Link(above.agency.name, above.agency.url)
        pages, letters = FEATURES.country_pages, _three_letters().get(code)
        if letters is None or code in pages.others:
            return Link(pages.name, pages.others_url)
        return Link(pages.name, pages.url.format(code=letters.lower()))

    def _in_world(self) -> Iterator[tuple[str, str]]:
        """Countries come first, so Georgia is not the state."""
        countries = sorted({*_countries(), *filter(is_country_code, self._declared)})
        yield from ((code, code) for code in [WORLD, *countries, *self._declared])
        yield from _aliases().items()
        for code in [*countries, *self._declared]:
            yield from self._called(code)

    def _in_country(self, country: str) -> Iterator[tuple[str, str]]:
        own = {
            code: each
            for code, each in self._declared.items()
            if country in (code.partition("-")[0], each.counted_with)
        }
        for code in dict.fromkeys([country, *own]):
            number = (own[code].id if code in own else None) or code
            # A spreadsheet drops the zero of 09.
            short = code, code.rpartition("-")[2], number, number.lstrip("0") or "0"
            yield from ((name, code) for name in short)
            yield from self._called(code)

    def _called(self, code: str) -> Iterator[tuple[str, str]]:
        own = self._declared.get(code) or PlaceSection()
        names = [*_names(code).values(), *(own.name or {}).values(), *own.aliases]
        return ((name, code) for name in names)


@functools.cache
def built_in_places() -> Gazetteer:
    return Gazetteer(built_in_config().places)


def part_of(parent: Place, code: str, kind: PlaceKind, names: Localised) -> Place:
    """It keeps its parent's holidays, and has the same health agency."""
    return Place(code, kind, names, None, parent.code, parent.holidays, parent.agency)


def is_country_code(text: str) -> bool:
    return re.fullmatch("[A-Z]{2}", text) is not None


def is_place_code(text: str) -> bool:
    return text == WORLD or re.fullmatch(PLACE_CODE, text) is not None or text in _areas()


def head_count(people: float) -> int | None:
    """A population as a file gives it; zero and NaN mean that it is unknown."""
    return round(people) if people >= 1 else None


@functools.cache
def _languages() -> dict[str, Language]:
    return {code: Language(code) for code in available_languages()}


@functools.cache
def _areas() -> dict[str, dict[str, str]]:
    """The rows of places/*.tsv by code. They are too many for TOML."""
    texts = (path.read_text("utf-8") for path in sorted(BUILT_IN.glob("places/*.tsv")))
    rows = (row for text in texts for row in csv.DictReader(text.splitlines(), delimiter="\t"))
    return {row["code"]: row for row in rows}


def _aliases() -> dict[str, str]:
    """The country of each code of three letters."""
    every = get_global("territory_aliases").items()
    return {
        alias: code
        for alias, (code, *rest) in every
        if re.fullmatch("[A-Z]{3}", alias) and not rest
    }


@functools.cache
def _three_letters() -> dict[str, str]:
    """Where a country has a former code too, today's comes first in the alphabet."""
    return {code: alias for alias, code in sorted(_aliases().items(), reverse=True)}


def _countries() -> set[str]:
    territories = Language(SOURCE_LANGUAGE).locale.territories
    return set(filter(is_country_code, territories)) - _NO_COUNTRIES


def _names(territory: str) -> dict[str, str]:
    return {
        code: name.replace(" & ", " and ") if code == SOURCE_LANGUAGE else name
        for code, language in _languages().items()
        if (name := language.locale.territories.get(territory))
    }


def places_of(regions: list[str], part: Part, gazetteer: Gazetteer, source: str) -> Placed:
    places, notices = _found(regions, part, gazetteer, source)
    uses = Counter(place.code for place in places.values())
    if twice := sorted(name for name, place in places.items() if uses[place.code] > 1):
        notices.append(f"of regions that are one place, only one is used: {listed(twice)}")
    return places, notices


def _found(regions: list[str], part: Part, gazetteer: Gazetteer, source: str) -> Placed:
    if part.regions:
        return _as_listed(regions, part, gazetteer)
    mapped = {name: place for name in regions if (place := gazetteer.on_own_map(name))}
    if mapped and not part.within:
        others = sorted(set(regions) - mapped.keys())
        notices = [f"these regions are not on your map: {listed(others)}"] if others else []
        return mapped | _as_own(others, False, source)[0], notices
    if regions == [ONLY_REGION]:
        whole = gazetteer.place(part.within) if part.within else None
        return {ONLY_REGION: whole or Place(ONLY_REGION, "own", unnamed_region())}, []
    codes = {name: gazetteer.find(name, part.within or WORLD) for name in regions}
    unknown = sorted(name for name, code in codes.items() if code is None)
    if unknown and not part.within:
        return _as_own(regions, len(unknown) < len(regions), source)
    places = {name: gazetteer.place(code) for name, code in codes.items() if code}
    return places, [f"unknown region ids are left out: {listed(unknown)}"] if unknown else []


def unnamed_region() -> Localised:
    """The name of a table's only region."""
    return {code: Language(code).gettext(_UNNAMED) for code in available_languages()}


def _as_listed(regions: list[str], part: Part, gazetteer: Gazetteer) -> Placed:
    written = {folded(name): name for name in regions}
    places = {
        written[folded(name)]: gazetteer.place(code, name=name)
        if is_place_code(code)
        else gazetteer.on_own_map(code) or Place(code, "own", {SOURCE_LANGUAGE: code})
        for name, code in part.regions.items()
        if folded(name) in written
    }
    absent = [name for name in part.regions if folded(name) not in written]
    notice = f"regions: the file has no {listed(absent or [''])}, but {listed(sorted(regions))}"
    return places, [notice] if absent else []


def _as_own(regions: list[str], some_are_known: bool, source: str) -> Placed:
    """Among abbreviations that are no countries, BY is not Belarus."""
    places = {
        name: Place(
            f"{name} ({source})" if is_place_code(name) else name, "own", {SOURCE_LANGUAGE: name}
        )
        for name in regions
    }
    notice = "only some regions are known places, so none is taken for one; give within or regions"
    return places, [notice] if some_are_known else []
