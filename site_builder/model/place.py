"""Where something is measured."""

from dataclasses import dataclass
from typing import Literal, NamedTuple

from site_builder.model.text import Localised

PlaceKind = Literal["world", "country", "state", "district", "area", "own"]
WORLD = "world"


class Link(NamedTuple):
    name: Localised
    url: str


@dataclass(frozen=True)
class Place:
    """Its code is ISO 3166 (`FR`, `US-CA`), a district's official id, or a user's own text.

    An area is a part of a state that a publisher has drawn, such as `US-HSA287`.
    """

    code: str
    kind: PlaceKind
    names: Localised
    population: int | None = None
    parent: str | None = None
    # Its calendar of holidays, such as `DE-BY`.
    holidays: str | None = None
    # Where to turn for more: its own health agency, or else WHO's page for it.
    agency: Link | None = None
    # The names of the counties that an area is made of.
    includes: tuple[str, ...] = ()
    # It is on the owner's map, and so has all the pages that a state has.
    is_mapped: bool = False
