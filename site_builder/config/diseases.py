"""The one list of diseases. It imports nothing heavy, because `--help` reads it."""

import functools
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
    """By its key or its name in any language, whatever the case."""
    for key, stated in known.items():
        if str(name).casefold() in map(str.casefold, [key, *_names(stated).values()]):
            return key
    raise MonitorError(
        f"there is no disease {name!r}; choose one of {', '.join(known)}, "
        "or describe yours with --serial-interval or --profile"
    )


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
