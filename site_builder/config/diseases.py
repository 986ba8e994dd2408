"""The one list of diseases. It imports nothing heavy, because `--help` reads it."""

import functools
import re
import tomllib
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, Literal

from site_builder.config import PACKAGE
from site_builder.model.errors import MonitorError

if TYPE_CHECKING:
    from site_builder.model.disease import Disease

# What a table's dates stand for.
DatedBy = Literal["report", "onset", "infection"]
# A disease's table in a TOML file.
Stated = Mapping[str, Any]


@functools.cache
def built_in_diseases() -> dict[str, Stated]:
    text = (PACKAGE / "config" / "diseases.toml").read_text("utf-8")
    return dict(tomllib.loads(text)["diseases"])


def disease_keys() -> list[str]:
    return list(built_in_diseases())


def default_disease() -> str:
    """The first of the list, as on a site whose owner has chosen none."""
    return disease_keys()[0]


def disease_named(name: str) -> "Disease":
    key = key_of_disease(name, built_in_diseases())
    return disease_from(key, built_in_diseases()[key])


def key_of_disease(name: str, known: Mapping[str, Stated]) -> str:
    """By its key or one of its names, whatever the case."""
    if key := _key_among(name, known):
        return key
    raise MonitorError(
        f"there is no disease {name!r}; choose one of {', '.join(known)}, "
        "or describe yours with --serial-interval or --profile"
    )


def disease_in(label: str) -> str | None:
    """The key of the built-in disease that a table's cell names."""
    return _key_among(label, built_in_diseases())


def _key_among(name: str, known: Mapping[str, Stated]) -> str | None:
    def plain(text: str) -> str:
        return re.sub(r"[\W_]", "", text).casefold()

    for key, stated in known.items():
        if plain(str(name)) in map(
            plain, [key, *_names(stated).values(), *stated.get("aliases", ())]
        ):
            return key
    return None


def disease_from(key: str, stated: Stated) -> "Disease":
    import numpy as np

    from site_builder.model.disease import Disease, discretise

    interval, weights = stated.get("serial_interval"), stated.get("profile") or ()
    return Disease(
        key,
        _names(stated),
        discretise(*interval) if interval else np.divide(weights, np.sum(weights)),
        stated["delay"],
        tuple(interval) if interval else None,
        stated.get("incubation"),
        stated.get("seasonal", False),
        stated.get("basis") or {},
    )


def _names(stated: Stated) -> dict[str, str]:
    return {"en": stated["name"]} if isinstance(stated["name"], str) else dict(stated["name"])
