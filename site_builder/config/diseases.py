"""The diseases that `--disease` knows. It imports nothing heavy, because `--help` reads it."""

import functools
import tomllib
from typing import TYPE_CHECKING, Any, Literal

from site_builder.config import PACKAGE
from site_builder.model.errors import MonitorError

if TYPE_CHECKING:
    from site_builder.model.disease import Disease

# What a table's dates stand for.
DatedBy = Literal["report", "onset", "infection"]

_FILES = "defaults.toml", "outbreak_diseases.toml"


def disease_keys() -> list[str]:
    return list(_declared())


def default_disease() -> str:
    """The first of defaults.toml, as on a site whose owner has chosen none."""
    return disease_keys()[0]


def disease_named(name: str) -> "Disease":
    """By its key or its name in any language, whatever the case."""
    for key, stated in _declared().items():
        if str(name).casefold() in map(str.casefold, [key, *_names(stated).values()]):
            return _disease(key, stated)
    raise MonitorError(
        f"there is no disease {name!r}; choose one of {', '.join(_declared())}, "
        "or describe yours with --serial-interval or --profile"
    )


@functools.cache
def _declared() -> dict[str, dict[str, Any]]:
    texts = ((PACKAGE / "config" / name).read_text("utf-8") for name in _FILES)
    return {key: one for text in texts for key, one in tomllib.loads(text)["diseases"].items()}


def _names(stated: dict[str, Any]) -> dict[str, str]:
    return {"en": stated["name"]} if isinstance(stated["name"], str) else dict(stated["name"])


def _disease(key: str, stated: dict[str, Any]) -> "Disease":
    import numpy as np

    from site_builder.model.disease import Disease, discretise

    interval, weights = stated.get("serial_interval"), stated.get("profile", ())
    return Disease(
        key,
        _names(stated),
        discretise(*interval) if interval else np.divide(weights, sum(weights)),
        stated["delay"],
        tuple(interval) if interval else None,
        stated.get("incubation"),
        stated.get("seasonal", False),
        stated["basis"],
    )
