"""The open data: each region's tables, those of the whole site, and datapackage.json."""

import io
from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import date

import numpy as np
import pyarrow as pa
import pyarrow.parquet

from site_builder.analysis.estimates import EstimatedSeries, days_covered
from site_builder.analysis.headline import Headline
from site_builder.analysis.job_cache import Content
from site_builder.analysis.signals import SignalSummary
from site_builder.analysis.summaries import DiseaseSummary, ForecastWithData
from site_builder.config.language import SOURCE_LANGUAGE, Language
from site_builder.model.dataset import STATUS_FILE, SourceStatus
from site_builder.model.day_arrays import placed
from site_builder.model.level import Level
from site_builder.model.place import Place
from site_builder.model.results import Forecast, hubverse_columns
from site_builder.model.series import DAY, WEEKLY, Floats
from site_builder.model.source import terms_of
from site_builder.site.pages import addresses, columns
from site_builder.site.pages.chart_data import chart_files, joint_json
from site_builder.site.pages.columns import FORECASTS, GROUPS, HEADLINES, SIGNALS, DataColumn
from site_builder.site.pages.encoding import (
    SIMULATED_NOTE,
    Files,
    days_from,
    json_bytes,
    significant,
    site_csv,
)
from site_builder.site.pages.site import Site
from site_builder.site.pictures.markers import between

YEAR = 365


# These bound the site's growth. Between two weekly reports R is only interpolated, so those days
# keep their rows for a limited time. The many small places' own files hold only their newest
# years, and the Parquet files the rest.
DAYS_IN_FULL: dict[str, int] = {"area": 3 * WEEKLY}
USUAL_DAYS_IN_FULL = 26 * WEEKLY
DAYS_HELD: dict[str, int] = {"area": 4 * YEAR, "district": 8 * YEAR}


def region_files(
    summary: DiseaseSummary,
    ilmenau_names: Mapping[str, str],
    languages: Sequence[Language],
    simulated: bool,
) -> Files:
    """Its tables, its charts' data, and its files of the Ilmenau site, named by source."""
    files = table_files(summary, simulated)
    for each in summary.signals:
        path, shown = addresses.data_file(summary, "json", each), summary.interventions
        timeline = each.timeline
        if (first := _first_held(summary.place, timeline.end)) > timeline.start:
            timeline = between(timeline, first, timeline.end)
        files |= chart_files(path, summary.place, timeline, shown, languages, simulated)
    if joint := addresses.joint_file(summary):
        files[joint] = joint_json(summary, languages, simulated)
    for one in (one for each in summary.plain_signals for one in each.estimates):
        if name := ilmenau_names.get(one.series.source):
            files[addresses.ilmenau_file(name)] = _ilmenau_csv(one, simulated)
    return files


def table_files(summary: DiseaseSummary, simulated: bool) -> Files:
    """Its CSV files, each with its rows for a Parquet file, which `ParquetFiles` takes out."""
    files, place = {}, summary.place
    for path, signals in tables_of(summary).items():
        series = [(one, each.terms) for each in signals for one in each.estimates]
        table = pa.concat_tables([_series_table(one, place, terms) for one, terms in series])
        days = table["date"].to_numpy()
        first = _first_held(place, max(one.series.end for one, _ in series))
        held = table if not len(days) or days.min() >= first else table.filter(days >= first)
        by_name = {name: held[name].combine_chunks() for name in held.column_names}
        files[path] = site_csv(by_name, simulated)
        files[f"{_parquet_of(summary, path)}#{path}"] = _packed(table, summary, simulated)
    if forecasts_of(summary):
        files[addresses.forecasts_file(summary)] = _forecasts([summary], simulated)
    return files


def _first_held(place: Place, end: date) -> date:
    return end - (DAYS_HELD[place.kind] - 1) * DAY if place.kind in DAYS_HELD else date.min


def tables_of(summary: DiseaseSummary) -> dict[str, list[SignalSummary]]:
    """The signals in each of its CSV files."""
    found: dict[str, list[SignalSummary]] = {}
    for each in sorted(summary.signals, key=lambda each: each.order):
        found.setdefault(addresses.data_file(summary, "csv", each), []).append(each)
    return found


def _series_table(one: EstimatedSeries, place: Place, terms: str) -> pa.Table:
    """A row for each day with a count or an estimate, as far as the limits above allow."""
    series, curve = one.series, one.r_series
    first = min(series.start, curve.start)
    days = (series.end - first).days + 1
    age = np.arange(days)[::-1]
    cases = placed(series.counts, series.start, first, days)
    r = placed(curve.r, curve.start, first, days)
    in_full = DAYS_IN_FULL.get(place.kind, USUAL_DAYS_IN_FULL)
    is_kept = ~np.isnan(cases) | np.isfinite(r) & ((age < in_full) | (age % series.cadence == 0))
    kept = np.flatnonzero(is_kept)
    unreported = np.isnan(cases[kept])

    def numbers(values: Floats | None, start: date, decimals: int | None = None) -> pa.Array:
        if values is None:
            return pa.nulls(len(kept), pa.float64())
        found = placed(values, start, first, days)[kept]
        rounded = found if decimals is None else found.round(decimals)
        return pa.array(rounded, mask=~np.isfinite(found))

    covered = placed(
        days_covered(series, curve.adjustments).astype(float), series.start, first, days
    )
    borrowed = placed(curve.extras.get("borrowed"), curve.start, first, days)[kept]
    adjusted = np.full(days, None)
    for each in curve.adjustments:
        adjusted[(each.day - first).days] = each.kind
    found = {
        "date": pa.array(np.datetime64(first) + kept),
        "source": _repeated(series.source, len(kept)),
        "cases": pa.array(cases[kept], mask=unreported),
        "days_covered": pa.array(np.nan_to_num(covered[kept]).astype(np.int16), mask=unreported),
        "incomplete": pa.array(
            (age[kept] < series.incomplete_days).astype(np.int8), mask=unreported
        ),
        "adjustment": pa.array(adjusted[kept], pa.string()),
        "r": numbers(curve.r, curve.start, 4),
        "lower": numbers(curve.lower, curve.start, 4),
        "upper": numbers(curve.upper, curve.start, 4),
        "p_growing": numbers(curve.extras.get("p_growing"), curve.start, 3),
        "growth_rate": numbers(curve.extras.get("growth_rate"), curve.start, 4),
        "doubling_days": numbers(curve.extras.get("doubling_days"), curve.start, 1),
        "borrowed": pa.array((borrowed == 1).astype(np.int8), mask=np.isnan(borrowed)),
        "signal": _repeated(series.signal.kind, len(kept)),
        "nowcast": numbers(_nowcast_values(one), series.start),
        "licence": _repeated(terms or None, len(kept)),
    }
    return pa.Table.from_arrays(list(found.values()), list(found))


def _repeated(text: str | None, rows: int) -> pa.Array:
    return pa.repeat(pa.scalar(text, pa.string()), rows)


def _nowcast_values(one: EstimatedSeries) -> Floats | None:
    if not one.nowcast:
        return None
    values = np.full(len(one.series.counts), np.nan)
    nowcast = [(day - one.series.start).days for day in one.nowcast.dates]
    values[nowcast] = significant(one.nowcast.median, 6)
    return values


def _ilmenau_csv(one: EstimatedSeries, simulated: bool) -> bytes:
    series, daily = one.series, one.daily
    assert daily, "the Ilmenau site had daily series only"
    estimates = {
        "repronum": daily.r,
        "repronum.se": daily.extras.get("standard_error"),
        "ci.lower": daily.lower,
        "ci.upper": daily.upper,
    }
    days = len(series.counts)
    columns = {"date": days_from(series.start, days), "new.cases": series.counts}
    for name, values in estimates.items():
        columns[name] = significant(placed(values, daily.start, series.start, days), 7)
    return site_csv(columns, simulated, missing="NA")


PLAIN, OTHERS = "data/all.parquet", "data/other-signals.parquet"
# A row group of some dozen places compresses better than one for each.
TABLES_PER_GROUP = 50


def _parquet_of(summary: DiseaseSummary, table: str) -> str:
    return PLAIN if table == addresses.data_file(summary, "csv") else OTHERS


def _packed(table: pa.Table, summary: DiseaseSummary, simulated: bool) -> bytes:
    for name, text in (("region", summary.place.code), ("disease", summary.disease)):
        table = table.add_column(0, name, _repeated(text, len(table)))
    if simulated:
        table = table.append_column("note", _repeated(SIMULATED_NOTE, len(table)))
    content, options = io.BytesIO(), pa.ipc.IpcWriteOptions(compression="lz4", use_threads=False)
    with pa.ipc.new_stream(content, table.schema, options=options) as stream:
        stream.write_table(table)
    return content.getvalue()


class ParquetFiles:
    """Joins the rows that the places' jobs hand in, so that no job needs all series at once."""

    def __init__(self) -> None:
        self._waiting: dict[str, list[pa.Table]] = {}
        self._writers: dict[str, tuple[pyarrow.parquet.ParquetWriter, io.BytesIO]] = {}

    def taken_from(self, files: Mapping[str, Content]) -> Iterator[tuple[str, Content]]:
        """The files that are no such rows."""
        for name, content in files.items():
            if (path := name.partition("#")[0]) not in (PLAIN, OTHERS):
                yield name, content
                continue
            self._waiting.setdefault(path, []).append(pa.ipc.open_stream(bytes(content)).read_all())
            if len(self._waiting[path]) == TABLES_PER_GROUP:
                self._write(path)

    def files(self) -> Iterator[tuple[str, bytes]]:
        for path in list(self._waiting):
            self._write(path)
        for path, (writer, content) in self._writers.items():
            writer.close()
            yield path, content.getvalue()

    def _write(self, path: str) -> None:
        table = pa.concat_tables(self._waiting.pop(path))
        if path not in self._writers:
            # A dictionary of numbers would make the file larger and slower to write.
            texts = [field.name for field in table.schema if field.type == pa.string()]
            content = io.BytesIO()
            writer = pyarrow.parquet.ParquetWriter(
                content, table.schema, compression="zstd", use_dictionary=texts
            )
            self._writers[path] = writer, content
        self._writers[path][0].write_table(table)


PACKAGE_FILE = "datapackage.json"
# The many files of areas and of forecasts name their schema, where the others hold it.
REGION_SCHEMA, FORECAST_SCHEMA = "data/region.schema.json", "data/forecasts.schema.json"
LICENCE = {"name": "CC-BY-4.0", "path": "https://creativecommons.org/licenses/by/4.0/"}
EXCEPTIONS = (
    "A resource with licences of its own has rows that keep their sources' terms, and its column "
    "`licence` says which. The licences are no choice: all that a row names apply to it. Where it "
    "names several, its figures come from different sources, and each keeps its own terms. A row "
    "that names none has the package's licence."
)
_ENGLISH = Language(SOURCE_LANGUAGE)

Resource = dict[str, object]


def data_package(site: Site) -> bytes:
    sources = {each.url: _credit(each) for each in site.dataset.sources.values() if each.url}
    has_exceptions = bool(terms_of(site.dataset.sources.values()).licences)
    content = {
        "name": "rt-monitor",
        "title": _ENGLISH.pick(site.config.title) + (" (simulated)" if site.simulated else ""),
        "description": EXCEPTIONS if has_exceptions else "",
        "created": site.built,
        # What may be done with an owner's own table is for the owner to say.
        "licenses": [] if site.frame.is_own_table else [LICENCE],
        "sources": list(sources.values()),
        "resources": list(_resources(site)),
    }
    return json_bytes({key: each for key, each in content.items() if each})


def _credit(source: SourceStatus) -> dict[str, object]:
    terms = {"licenses": [_licence(source.licence, source.licence_url)]} if source.licence else {}
    return {"title": source.name, "path": source.url, **terms}


def _licence(title: str, url: str) -> dict[str, str]:
    """Terms without an address get the Open Definition's name."""
    if url:
        return {"title": title, "path": url}
    return {"title": title, "name": "other-pd" if title == "public domain" else "other-closed"}


def _resources(site: Site) -> Iterator[Resource]:
    every, by_day = site.dataset.sources.values(), _schema(columns.REGION_COLUMNS, site)
    for path, title, described in (
        (columns.HEADLINES, "The newest estimate of each region", columns.HEADLINE_COLUMNS),
        (columns.SIGNALS, "The newest estimate of each series", columns.SIGNAL_COLUMNS),
        (columns.GROUPS, "The newest estimate of each group", columns.GROUP_COLUMNS),
        (columns.FORECASTS, "Forecasts in the hubverse format", columns.FORECAST_COLUMNS),
    ):
        yield _resource(path, title, _schema(described, site), every)
    places, in_parquet = [], dict[str, list[SourceStatus]]()
    for summary in site.summaries():
        name = _ENGLISH.pick(summary.place.names)
        schema = by_day if addresses.has_region_pages(summary.place) else REGION_SCHEMA
        for path, signals in tables_of(summary).items():
            own = [source for each in signals for source in each.sources.values()]
            in_parquet.setdefault(_parquet_of(summary, path), []).extend(own)
            places.append(_resource(path, name, schema, own))
        if forecasts_of(summary):
            own = [source for each in summary.signals for source in each.sources.values()]
            path = addresses.forecasts_file(summary)
            places.append(_resource(path, f"{name}: forecasts", FORECAST_SCHEMA, own))
    everything = _schema((columns.DISEASE, columns.REGION, *columns.REGION_COLUMNS), site)
    for path, own in sorted(in_parquet.items()):
        yield _resource(path, "All regions and days", everything, own)
    yield from places


def _schema(described: Sequence[DataColumn], site: Site) -> object:
    fields = [*described, *([columns.NOTE] if site.simulated else [])]
    # Only an empty cell is missing: NA is Namibia.
    return {"fields": [each._asdict() for each in fields], "missingValues": [""]}


def _resource(path: str, title: str, schema: object, sources: Iterable[SourceStatus]) -> Resource:
    name, suffix = path.removeprefix("data/").rsplit(".", 1)
    licences = [_licence(*each) for each in terms_of(sources).licences]
    return {
        "name": name.replace("/", "."),
        "path": path,
        "title": title,
        "format": suffix,
        **({"encoding": "utf-8", "dialect": {"delimiter": ","}} if suffix == "csv" else {}),
        **({"licenses": licences} if licences else {}),
        "schema": schema,
    }


Record = dict[str, object]


def open_data_files(site: Site) -> Files:
    summaries, simulated = list(site.summaries()), site.simulated
    signals = [row for each in summaries for row in _series_rows(each, site.today)]
    groups = [
        row | {"group": group}
        for each in summaries
        for group, own in each.groups.items()
        for row in _series_rows(own, site.today)
    ]
    return {
        STATUS_FILE: _status(site),
        HEADLINES: _records_csv(
            list(map(_headline_row, summaries)), columns.HEADLINE_COLUMNS, simulated
        ),
        SIGNALS: _records_csv(signals, columns.SIGNAL_COLUMNS, simulated),
        GROUPS: _records_csv(groups, columns.GROUP_COLUMNS, simulated),
        FORECASTS: _forecasts(summaries, simulated),
        PACKAGE_FILE: data_package(site),
        REGION_SCHEMA: json_bytes(_schema(columns.REGION_COLUMNS, site)),
        FORECAST_SCHEMA: json_bytes(_schema(columns.FORECAST_COLUMNS, site)),
    }


def _status(site: Site) -> bytes:
    kept = ("name", "state", "live", "whole", "overdue", "last_date", "problem", "fault", "revised")
    sources = {
        key: {name: getattr(status, name) for name in kept} | {"held_back": _held_back(site, key)}
        for key, status in site.dataset.sources.items()
    }
    content = {"built": site.built, "as_of": site.as_of, "simulated": site.simulated}
    return json_bytes(
        {**content, "sources": sources, "notices": site.dataset.notices}, indented=True
    )


def _held_back(site: Site, source: str) -> list[Record]:
    return [
        {
            "disease": series.disease,
            "signal": series.signal.kind,
            "region": series.region,
            "group": series.group,
            "date": each.day,
            "reason": each.reason,
        }
        for series in site.dataset.series + site.dataset.deaths
        if series.source == source
        for each in series.held_back
    ]


def _records_csv(rows: Sequence[Record], described: Sequence[DataColumn], simulated: bool) -> bytes:
    return site_csv(
        {each.name: [row.get(each.name) for row in rows] for each in described}, simulated
    )


def _headline_row(summary: DiseaseSummary) -> Record:
    """The place's one answer, beside the figures of its leading series."""
    terms = {"licence": terms_of(summary.sources).text or None}
    answer = _answer_columns(summary.headline, summary.level)
    return _series_row(summary, summary.lead) | answer | terms


def _series_rows(summary: DiseaseSummary, today: date) -> list[Record]:
    """Also for a series that another continues, or that adds nothing to the one it continues."""
    return [
        _series_row(summary, signal if one is signal.newest else signal.only(one, today))
        for signal in summary.signals
        for one in signal.estimates
    ]


def _series_row(summary: DiseaseSummary, signal: SignalSummary) -> Record:
    headline = signal.headline
    return {
        "disease": summary.disease,
        "region": summary.place.code,
        "name": _ENGLISH.pick(summary.place.names),
        "source": signal.source.key,
        "signal": signal.signal.kind,
        "lead": "true" if signal is summary.lead else "false",
        "last_report": headline.last_report,
        "weekly_cases": None if signal.signal.is_rate else _rounded(headline.weekly_value),
        "incidence": _rounded(headline.incidence),
        "licence": signal.terms or None,
    } | _answer_columns(headline, signal.level)


def _answer_columns(headline: Headline, level: Level | None) -> Record:
    estimate = headline.estimate
    numbers = ("r", "lower", "upper", "p_growing")
    return {
        "trend": str(headline.verdict),
        "level": level and str(level),
        "date": estimate and estimate.day,
        "borrowed": estimate and int(estimate.borrowed),
        **{name: estimate and _rounded(getattr(estimate, name)) for name in numbers},
    }


def _rounded(value: float | None) -> float | None:
    return value and round(value, 4)


def forecasts_of(summary: DiseaseSummary) -> list[tuple[ForecastWithData, Forecast]]:
    made = summary.forecasts.values()
    return [(each, each.forecast) for each in made if isinstance(each.forecast, Forecast)]


def _forecasts(summaries: Sequence[DiseaseSummary], simulated: bool) -> bytes:
    found = [each for summary in summaries for each in forecasts_of(summary)]
    sizes = [forecast.quantiles.size for _, forecast in found]

    def repeated(values: Sequence[object]) -> np.ndarray:
        return np.repeat(np.array(values, dtype=object), sizes or 0)

    table = hubverse_columns([forecast for _, forecast in found])
    is_rate = repeated([each.observed.signal.is_rate for each, _ in found]).astype(bool)
    table["value"] = np.where(is_rate, significant(table["value"], 4), table["value"].round(1))
    table["source"] = repeated([each.observed.source for each, _ in found])
    table["licence"] = repeated([each.terms or None for each, _ in found])
    diseases = repeated([each.observed.disease for each, _ in found])
    return site_csv({"disease": diseases, **table}, simulated)
