"""The files from which the browser draws its charts: a series, the methods and the explorer."""

from collections.abc import Callable, Mapping, Sequence
from datetime import date
from functools import partial

import numpy as np
from zlib_ng import zlib_ng

from site_builder.analysis.comparisons import Comparison
from site_builder.analysis.headline import has_incidence
from site_builder.analysis.summaries import DiseaseSummary
from site_builder.analysis.words import explained_credit, quantity, signal_name
from site_builder.config.language import Language
from site_builder.methods.rt.core import without_negatives
from site_builder.methods.rt.delay import reached_share
from site_builder.methods.rt.registry import DEFAULT_METHOD, METHODS
from site_builder.model.dataset import Intervention
from site_builder.model.place import Place
from site_builder.model.results import Nowcast, Timeline
from site_builder.model.series import DAY, WEEKLY, Floats, Signal
from site_builder.model.source import terms_of
from site_builder.site.pages.encoding import (
    Files,
    days_from,
    json_bytes,
    json_numbers,
    significant,
    site_csv,
)
from site_builder.site.pictures.markers import between, label

# A chart opens on these, so that a page's first load does not grow with its series.
OPENING_DAYS = 53 * WEEKLY


def chart_files(
    path: str,
    place: Place,
    timeline: Timeline,
    interventions: Sequence[Intervention],
    languages: Sequence[Language],
    simulated: bool,
) -> Files:
    """The whole series at `path`, and its last year beside it as `.recent.json`."""
    first = max(timeline.start, timeline.end - (OPENING_DAYS - 1) * DAY)
    about = _about(place, timeline, interventions, languages, simulated)
    recent = _by_day(between(timeline, first, timeline.end))
    return {
        path: json_bytes(about | _by_day(timeline)),
        recent_file(path): json_bytes(about | recent | {"series_start": timeline.start}),
    }


def joint_json(summary: DiseaseSummary, languages: Sequence[Language], simulated: bool) -> bytes:
    """The last year of the R behind a place's headline, which the chart draws beside a signal's."""
    found = summary.r_series
    skipped = max(len(found.r) - OPENING_DAYS, 0)
    used = {each.source.key: each.source for each in summary.weights}.values()
    credit = " · ".join(dict.fromkeys(each.credit for each in used))
    return json_bytes(
        {
            "simulated": simulated,
            "start": found.start + skipped * DAY,
            **{n: json_numbers(getattr(found, n)[skipped:], 3) for n in ("r", "lower", "upper")},
            "credit": localised(partial(explained_credit, credit), languages),
            "licence": terms_of(used).text,
        }
    )


def recent_file(path: str) -> str:
    return path.removesuffix(".json") + ".recent.json"


def interventions_json(
    interventions: Sequence[Intervention], languages: Sequence[Language]
) -> list[dict[str, object]]:
    return [
        {
            "start": each.start,
            "end": each.end,
            "labels": {language.code: label(each, language) for language in languages},
        }
        for each in interventions
    ]


def _about(
    place: Place,
    timeline: Timeline,
    interventions: Sequence[Intervention],
    languages: Sequence[Language],
    simulated: bool,
) -> dict[str, object]:
    return {
        "code": place.code,
        "names": {language.code: language.pick(place.names) for language in languages},
        # Most of the world no longer reports, so its cases per person would mislead.
        "population": None if place.kind == "world" else place.population,
        "simulated": simulated,
        "sources": timeline.source_names,
        "credit": timeline.credit,
        **_signal(timeline, languages),
        "second_source": timeline.second_source,
        "incomplete_from": timeline.incomplete_from,
        "weekly_from": _weekly_from(timeline),
        "nowcast": _nowcast(timeline.nowcast, timeline.signal),
        "interventions": interventions_json(interventions, languages),
        "held_back": [{"date": each.day, "reason": each.reason} for each in timeline.held_back],
    }


def _signal(timeline: Timeline, languages: Sequence[Language]) -> dict[str, object]:
    signal, credit = timeline.signal, timeline.credit or ", ".join(timeline.source_names)
    labels: dict[str, Callable[[Language], str]] = {
        "signal": partial(signal_name, signal),
        "per_day": partial(quantity, signal, weekly=False),
        "per_week": partial(quantity, signal),
        "credit": partial(explained_credit, credit),
    }
    return {
        "signal": signal.kind,
        "is_rate": signal.is_rate,
        "per_head": has_incidence(signal),
        "unit": dict(signal.unit),
        "labels": {name: localised(words, languages) for name, words in labels.items()},
    }


def localised(words: Callable[[Language], str], languages: Sequence[Language]) -> dict[str, str]:
    return {language.code: words(language) for language in languages}


def _by_day(timeline: Timeline) -> dict[str, object]:
    decimals = {"r": 3, "lower": 3, "upper": 3, "p_growing": 3}
    decimals |= {"daily_r": 2, "daily_lower": 2, "daily_upper": 2}
    return {
        "start": timeline.start,
        "cases": _values(timeline.cases, timeline.signal),
        **{name: json_numbers(getattr(timeline, name), n) for name, n in decimals.items()},
        "borrowed": timeline.borrowed.astype(int).tolist() if timeline.borrowed.any() else [],
        "adjustments": [
            {"date": each.day, "kind": each.kind, "days": each.days}
            for each in timeline.adjustments
        ],
    }


def _values(values: Floats, signal: Signal) -> list[float | None]:
    """A rate may be of any size, so it keeps digits and not decimals."""
    return json_numbers(significant(values, 6), 15) if signal.is_rate else json_numbers(values, 3)


def _nowcast(nowcast: Nowcast | None, signal: Signal) -> list[dict[str, object]]:
    if nowcast is None:
        return []
    rows = np.column_stack([nowcast.median, nowcast.lower, nowcast.upper])
    return [
        {"date": day, **dict(zip(("median", "lower", "upper"), _values(row, signal), strict=True))}
        for day, row in zip(nowcast.dates, rows, strict=True)
        if np.isfinite(row).all()
    ]


def _weekly_from(timeline: Timeline) -> date | None:
    """The first report of the closing run of weekly totals, if there is one."""
    reports = np.flatnonzero(~np.isnan(timeline.cases))
    others = reports[timeline.covers[reports] != WEEKLY]
    weekly = reports[reports > others.max(initial=-1)]
    return timeline.start + int(weekly[0]) * DAY if weekly.size else None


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
        return zlib_ng.compress(json_bytes({**values, **mark}))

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
