"""The targets of the forecast hubs that we know."""

import tomllib
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from site_builder.config import PACKAGE
from site_builder.model.errors import MonitorError
from site_builder.model.series import SignalKind


@dataclass(frozen=True)
class HubTarget:
    """`locations` has the hub's code for each way to name a place, in lower case."""

    weekday: str
    locations: Mapping[str, str]
    disease: str
    signal: SignalKind
    proportion: bool = False


def known_hub_target(name: str) -> HubTarget | None:
    for hub in _declared("hubs.toml")["hubs"]:
        if name in hub["other_targets"]:
            raise MonitorError(
                f"--target {name!r} is not a forecast of weekly values; "
                f"choose one of {', '.join(map(repr, hub['targets']))}"
            )
        if name in hub["targets"]:
            return HubTarget(hub["weekday"], _locations(hub["country"]), **hub["targets"][name])
    return None


def _locations(country: str) -> dict[str, str]:
    places = _declared(f"places/{country.lower()}.toml")["places"]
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
