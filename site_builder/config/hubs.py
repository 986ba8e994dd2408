"""The targets of the forecast hubs that we know."""

import math
import tomllib
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from site_builder.config import PACKAGE
from site_builder.model.errors import MonitorError
from site_builder.model.series import SignalKind


@dataclass(frozen=True)
class HubTarget:
    """`locations` has the hub's code for each way to name a place, in lower case.

    The hub refuses a value above `highest`, which for a count is a share of the population.
    """

    weekday: str
    locations: Mapping[str, str]
    populations: Mapping[str, int]
    disease: str
    signal: SignalKind
    proportion: bool = False
    highest: float | None = None

    def limit_in(self, location: str) -> float | None:
        if self.proportion or not self.highest:
            return self.highest
        return math.floor(self.highest * self.populations.get(location, 0)) or None


def known_hub_target(name: str) -> HubTarget | None:
    for hub in _declared("hubs.toml")["hubs"]:
        if name in hub["other_targets"]:
            raise MonitorError(
                f"--target {name!r} is not a forecast of weekly values; "
                f"choose one of {', '.join(map(repr, hub['targets']))}"
            )
        if name in hub["targets"]:
            places = _declared(f"places/{hub['country'].lower()}.toml")["places"]
            people = {each.get("id", code): each["population"] for code, each in places.items()}
            return HubTarget(hub["weekday"], _locations(places), people, **hub["targets"][name])
    return None


def _locations(places: dict[str, Any]) -> dict[str, str]:
    codes = {code: place.get("id", code) for code, place in places.items()}
    return {
        spelling.casefold(): codes[code]
        for code, place in places.items()
        for spelling in (codes[code], codes[code].lstrip("0"), *_names(code, place))
    }


def _names(code: str, place: dict[str, Any]) -> list[str]:
    from babel import Locale

    name = place.get("name") or Locale("en").territories[code]
    names = [name] if isinstance(name, str) else list(name.values())
    return [code, code.rpartition("-")[2], *names, *place.get("aliases", ())]


def _declared(file: str) -> dict[str, Any]:
    return tomllib.loads((PACKAGE / "config" / file).read_text("utf-8"))
