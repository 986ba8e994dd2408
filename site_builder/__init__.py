"""R(t) Monitor. Each command on a table has a function here; the modules are internal."""

import importlib
from typing import TYPE_CHECKING, Any

from site_builder.model.errors import MonitorError, NotEstimatedWarning

if TYPE_CHECKING:
    from site_builder.api import (
        Analysis,
        analyse,
        backtest,
        estimate,
        forecast,
        nowcast,
        read,
        report,
        summary,
    )

__all__ = [
    "Analysis",
    "MonitorError",
    "NotEstimatedWarning",
    "analyse",
    "backtest",
    "estimate",
    "forecast",
    "nowcast",
    "read",
    "report",
    "summary",
]

# The first import of the folder report/ binds its name here, which would hide the function.
importlib.import_module("site_builder.report")
del globals()["report"]


def __getattr__(name: str) -> Any:
    # Loaded on first use, so that the commands do not wait for what they do not use.
    if name in __all__:
        from site_builder import api

        return getattr(api, name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
