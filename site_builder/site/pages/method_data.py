"""The files behind the method comparison and the delay explorer."""

import zlib
from collections.abc import Mapping, Sequence
from functools import partial

import numpy as np

from site_builder.analysis.comparison import Comparison
from site_builder.config.language import Language
from site_builder.methods.rt.daily import without_negatives
from site_builder.methods.rt.delay import reached_share
from site_builder.methods.rt.registry import DEFAULT_METHOD, METHODS
from site_builder.model.dataset import Intervention
from site_builder.model.series import DAY, Floats
from site_builder.site.pages.chart_data import interventions_json, localised
from site_builder.site.pages.encoding import Files, days_from, json_bytes, json_numbers, site_csv
from site_builder.site.signal_words import explained_credit, signal_name

MODEL_FILE = "data/methods/model.json"
WINDOWS = range(3, 21)
# The chart fetches only the blocks in view, so its first load does not grow with the series.
BLOCK_DAYS = 91


def comparison_files(
    paths: tuple[str, str],
    comparison: Comparison,
    credit: str,
    interventions: Sequence[Intervention],
    languages: Sequence[Language],
    simulated: bool,
) -> Files:
    """Every method's values as a CSV and in blocks, and the counts for the explorer."""
    series = comparison.series
    # A third decimal everywhere would make the page too heavy, but a smooth curve needs it.
    columns = {
        name: values.round(3 if name.startswith(DEFAULT_METHOD) else 2)
        for name, values in comparison.columns.items()
    }
    dates = days_from(series.start, len(series.counts))
    about = {
        "start": series.start,
        "credit": localised(partial(explained_credit, credit), languages),
        "simulated": simulated,
    }
    explorer = about | {
        "signal_name": localised(partial(signal_name, series.signal), languages),
        "cases": json_numbers(without_negatives(series.counts[None])[0], 3),
        "interventions": interventions_json(interventions, languages),
    }
    folder = paths[1].removesuffix(".json")
    return {
        paths[0]: site_csv({"date": dates, **columns}, simulated),
        paths[1]: json_bytes(explorer),
        f"{folder}/index.json": json_bytes(about | _index(comparison)),
        **_blocks(folder, columns, len(dates), {"simulated": True} if simulated else {}),
    }


def _index(comparison: Comparison) -> dict[str, object]:
    """`fullest_day` is the last one on which the most methods have a value."""
    series, known = comparison.series, {n: np.isfinite(v) for n, v in comparison.columns.items()}
    methods = np.sum([days for name, days in known.items() if "_" not in name], axis=0)
    return {
        "days": len(series.counts),
        "block_days": BLOCK_DAYS,
        "columns": [name for name, days in known.items() if days.any()],
        "fullest_day": series.end - int(methods[::-1].argmax()) * DAY,
    }


def _blocks(
    folder: str, columns: Mapping[str, Floats], days: int, mark: Mapping[str, bool]
) -> Files:
    """Packed, since they would otherwise be a tenth of the whole site."""

    def block(first: int) -> bytes:
        values = {n: json_numbers(v[first : first + BLOCK_DAYS], 3) for n, v in columns.items()}
        return zlib.compress(json_bytes({**values, **mark}))

    firsts = enumerate(range(0, days, BLOCK_DAYS))
    return {f"{folder}/{number}.json.zlib": block(first) for number, first in firsts}


def explorer_model(generation_interval: Floats, delay: int) -> Files:
    model = {
        "profile": generation_interval.tolist(),
        "delay": delay,
        "min_cases": METHODS["cori"].min_cases,
        "reached": {window: json_numbers(reached_share(window), 4) for window in WINDOWS},
    }
    return {MODEL_FILE: json_bytes(model)}
