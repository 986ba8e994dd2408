"""Finds the keys of an owner's file that have no effect, so that none is ignored in silence.

They are no errors: a file that an earlier release took must keep working.
"""

from collections.abc import Collection, Iterator, Mapping
from typing import Any

from site_builder.config.owner import Config
from site_builder.config.source_section import Part, SourceSection

_OF_THE_FILE = {"url", "path", "file", "closed", "sha256", "gzip", "role", "disease"}
_OF_THE_SIGNAL = {"signal", "rates", "unit", "whole", "given_tests", "delay", "basis", "stream"}
_OF_THE_SERIES = _OF_THE_SIGNAL | {"closes_after", "incomplete", "regular"}
_OF_THE_ROWS = _OF_THE_SERIES | {"column", "date_column", "dates_are", "date_order", "where"}
_OF_THE_PLACES = {"regions", "within", "world_total", "left_out", "scale"}
# The keys of a part that each reader heeds, beside those of its file.
_HEEDED = {
    "outlines": {"region_column", "where", "regions", "within"},
    "bkg": {"region_column", "where", "regions", "within"},
    "flunet": _OF_THE_ROWS | _OF_THE_PLACES | {"tests"},
    "nssp": _OF_THE_ROWS | _OF_THE_PLACES,
    "jhu": _OF_THE_SERIES,
    "rki": _OF_THE_SERIES | {"within"},
    "rki-nowcast": {"within"},
}
_OF_THE_DATA = ("cases", "sources", "public_sources", "places", "populations", "map", "simulated")


def idle_keys(
    config: Config, is_example: bool, sources: Collection[str], places: Collection[str]
) -> list[str]:
    """A line for each. `sources` and `places` are those that the build has."""
    given = config.given
    if is_example:
        found = [(key, "the example has data of its own") for key in _OF_THE_DATA if key in given]
    elif config.cases:
        found = [*_beside_a_table(config)]
    else:
        found = [*_of_diseases_and_places(config, places)]
        for key, table in given.get("sources", {}).items():
            own = _of_a_source(config.sources[key], table, key in sources, sources)
            found += [(f"sources.{key}{name and '.'}{name}", why) for name, why in own]
    return [f"{key} has no effect: {why}" for key, why in dict(found).items()]


def _beside_a_table(config: Config) -> Iterator[tuple[str, str]]:
    why = "your own table takes the place of all sources"
    yield from (
        (key, why) for key in ("sources", "public_sources", "places") if key in config.given
    )
    for key, table in config.given.get("diseases", {}).items():
        if key not in config.diseases:
            yield f"diseases.{key}", f"your own table is about {', '.join(config.diseases)}"
        elif table.get("sources"):
            yield f"diseases.{key}.sources", why


def _of_diseases_and_places(config: Config, places: Collection[str]) -> Iterator[tuple[str, str]]:
    unfollowed = [key for key, disease in config.diseases.items() if not disease.sources]
    for key, table in config.given.get("diseases", {}).items():
        if key in unfollowed and table.keys() - {"sources"}:
            yield f"diseases.{key}", "no source has this disease"
    for number, each in enumerate(config.interventions, 1):
        if each.disease in unfollowed:
            yield f"interventions.#{number}", f"no source has {each.disease}"
    for code in config.given.get("places", {}).keys() - places:
        yield f"places.{code}", "no source has this place"


def _of_a_source(
    section: SourceSection, table: Mapping[str, Any], is_used: bool, others: Collection[str]
) -> Iterator[tuple[str, str]]:
    if not is_used:
        yield from [("", "no disease lists this source")] if section.enabled else []
        return
    parts = list(section.roles.values())
    if all(part.closed for part in parts):
        yield from ((k, "the source is closed") for k in ("rhythm", "lag", "pauses") if k in table)
    if "map_credit" in table and section.reader not in ("outlines", "bkg"):
        yield "map_credit", "this source draws no map"
    if "continues" in table and section.continues not in others:
        yield "continues", f"no disease lists {section.continues}"
    for key in sorted(table.keys() & Part.model_fields.keys()):
        heeding = [
            part
            for part, stated in zip(parts, section.parts or [Part()], strict=True)
            if key == "where" or key not in stated.model_fields_set
        ]
        reasons = [_why_idle(key, part, section.reader) for part in heeding]
        if all(reasons):
            yield key, next(iter(reasons), "each of its parts has its own")
    for number, (part, stated) in enumerate(zip(parts, table.get("parts", ()), strict=False), 1):
        for key in stated:
            if why := _why_idle(key, part, section.reader):
                yield f"parts.#{number}.{key}", why


def _why_idle(key: str, part: Part, reader: str | None) -> str:
    if reader and key not in _OF_THE_FILE | _HEEDED.get(reader, set()):
        return f"the reader {reader!r} does not take it"
    if part.path and key in ("url", "file", "sha256", "gzip"):
        return "the file at `path` is not downloaded"
    if key == "within" and part.regions and not reader:
        return "`regions` names the places"
    if key == "left_out" and any(first > last for first, last in part.left_out):
        return "one of its spans ends before it begins"
    return ""
