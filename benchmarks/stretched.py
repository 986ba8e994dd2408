"""Runs `rt-monitor build` as if the live sources had gone on until the day of the build.

benchmarks/builds.py --years starts it, with this checkout or with an earlier release. Every
series that is still reported repeats its last year, also those whose end is announced.
"""

import sys
from dataclasses import replace
from datetime import date, timedelta
from typing import Any

import numpy as np

from site_builder import build
from site_builder.cli import main
from site_builder.model.dataset import Dataset
from site_builder.model.series import Series

YEAR_DAYS = 52 * 7
# The stored copy of FluNet holds one year of influenza. The live file's 190,000 rows make about
# 18 years for each country, and it has RSV too, which we assume for every second one.
FLUNET, FLUNET_SINCE, FLUNET_RSV_SINCE = "flunet", date(2009, 1, 1), date(2016, 1, 1)


def stretched(dataset: Dataset, today: date) -> Dataset:
    def goes_on(one: Series) -> bool:
        source = dataset.sources[one.source]
        if not (source.live and source.last_date and one.last_report):
            return False
        # A country may stop. The parts of one end only because the stored copy does.
        recent = (source.last_date - one.last_report).days < YEAR_DAYS / 2
        return recent or dataset.places[one.region].kind != "country"

    def longer(every: list[Series]) -> list[Series]:
        return [_repeated(one, one.start, today) if goes_on(one) else one for one in every]

    series = longer(dataset.series)
    flunet = [one for one in series if one.source == FLUNET]
    series = [
        _repeated(one, FLUNET_SINCE, one.end) if one.source == FLUNET else one for one in series
    ]
    sources = dict(dataset.sources)
    for key in [key for key in sources if key.startswith(FLUNET) and key != FLUNET]:
        rsv = (_repeated(one, FLUNET_RSV_SINCE, one.end) for one in flunet[::2])
        series += [replace(one, disease="rsv", source=key) for one in rsv]
    for key, source in sources.items():
        if source.live:
            sources[key] = replace(source, last_date=today, overdue=False)
    return replace(dataset, series=series, deaths=longer(dataset.deaths), sources=sources)


def _repeated(one: Series, first: date, last: date) -> Series:
    """Whole weeks are added before and after, from its first and its last year."""
    one = one.until(one.last_report or one.end)
    before, after = (
        max(days, 0) // 7 * 7 for days in ((one.start - first).days, (last - one.end).days)
    )
    year = max(min(YEAR_DAYS, len(one.counts) // 7 * 7), 1)

    def longer(values: np.ndarray) -> np.ndarray:
        earlier = np.resize(values[:year][::-1], before)[::-1]
        return np.concatenate([earlier, values, np.resize(values[-year:], after)])

    by_day: dict[str, Any] = {
        name: longer(values) for name, values in vars(one).items() if isinstance(values, np.ndarray)
    }
    return replace(one, start=one.start - timedelta(before), revisions=None, **by_day)


if __name__ == "__main__":
    day, gather = date.fromisoformat(sys.argv.pop(1)), vars(build)["gather"]

    def gather_stretched(*arguments: object) -> tuple[Dataset, object]:
        dataset, config = gather(*arguments)
        return stretched(dataset, day), config

    vars(build)["gather"] = gather_stretched
    sys.exit(main())
