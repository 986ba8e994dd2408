"""Which fit a forecast uses: never one that saw the season of its last day.

`python -m training` writes the files, one on all seasons and one without each.
"""

import json
from collections.abc import Callable, Sequence
from datetime import date
from pathlib import Path
from typing import Any, TypeVar

Item = TypeVar("Item")
Result = TypeVar("Result")

# A season runs from September to August, and goes by the year in which it begins.
FIRST_MONTH = 9
FITTED_SEASONS = range(2019, 2025)
LAST_FITTED_DAY = date.fromordinal(date(FITTED_SEASONS.stop, FIRST_MONTH, 1).toordinal() - 1)


def season_left_out(day: date) -> int | None:
    """The few data from before the first season are left out together with it."""
    season = max(day.year - (day.month < FIRST_MONTH), FITTED_SEASONS.start)
    return season if season in FITTED_SEASONS else None


def fitted_file(model: str, left_out: int | None) -> Path:
    seasons = "all-seasons" if left_out is None else f"without-{left_out}"
    return Path(__file__).with_name("fitted") / f"{model}-{seasons}.json"


def stored_fit(model: str, left_out: int | None) -> dict[str, Any]:
    """The parameters, and under `fitted_to` the address and hash of each file behind them."""
    return dict(json.loads(fitted_file(model, left_out).read_bytes()))


def by_fit(
    items: Sequence[Item],
    last_days: Sequence[date],
    forecast: Callable[[list[Item], int | None], Sequence[Result]],
) -> list[Result]:
    """Hands `forecast` the items that share a fit, and puts its results back in order."""
    seasons = [season_left_out(day) for day in last_days]
    pairs = list(zip(items, seasons, strict=True))
    results = {
        season: iter(forecast([item for item, own in pairs if own == season], season))
        for season in set(seasons)
    }
    return [next(results[season]) for season in seasons]
