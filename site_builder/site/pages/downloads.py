"""The open data: each region's tables, those of the whole site, and datapackage.json."""

import io
from collections.abc import Iterable, Iterator, Mapping, Sequence

import numpy as np
import pyarrow as pa
import pyarrow.parquet

from site_builder.analysis.estimates import EstimatedSeries, days_covered
from site_builder.analysis.jobs import JobPool
from site_builder.analysis.signals import SignalSummary
from site_builder.analysis.summaries import DiseaseSummary
from site_builder.config.language import SOURCE_LANGUAGE, Language
from site_builder.model.dataset import STATUS_FILE, SourceStatus
from site_builder.model.day_arrays import placed
from site_builder.model.results import Forecast, hubverse_columns
from site_builder.model.series import Floats
from site_builder.site.pages import addresses, columns
from site_builder.site.pages.chart_data import chart_files
from site_builder.site.pages.columns import FORECASTS, HEADLINES, SIGNALS, DataColumn
from site_builder.site.pages.encoding import (
    SIMULATED_NOTE,
    FileJob,
    Files,
    days_from,
    json_bytes,
    significant,
    site_csv,
)
from site_builder.site.pages.site import Site


def region_files(
    summary: DiseaseSummary,
    ilmenau_names: Mapping[str, str],
    languages: Sequence[Language],
    simulated: bool,
) -> Files:
    """`ilmenau_names` are by source."""
    files = {
        path: _csv(table_of(signals), simulated) for path, signals in tables_of(summary).items()
    }
    for each in summary.signals:
        path, shown = addresses.data_file(summary, "json", each), summary.interventions
        files |= chart_files(path, summary.place, each.timeline, shown, languages, simulated)
    for one in (one for each in summary.plain_signals for one in each.estimates):
        if name := ilmenau_names.get(one.series.source):
            files[addresses.ilmenau_file(name)] = _ilmenau_csv(one, simulated)
    return files


def tables_of(summary: DiseaseSummary) -> dict[str, list[SignalSummary]]:
    """The signals in each of its CSV files."""
    found: dict[str, list[SignalSummary]] = {}
    for each in sorted(summary.signals, key=lambda each: each.order):
        found.setdefault(addresses.data_file(summary, "csv", each), []).append(each)
    return found


def table_of(signals: Sequence[SignalSummary]) -> pa.Table:
    return pa.concat_tables(
        [_series_table(one, each.terms) for each in signals for one in each.estimates]
    )


def _csv(table: pa.Table, simulated: bool) -> bytes:
    return site_csv({name: table[name].combine_chunks() for name in table.column_names}, simulated)


def _series_table(one: EstimatedSeries, terms: str) -> pa.Table:
    """A row for each day with a count or an estimate."""
    series, curve = one.series, one.r_series
    first = min(series.start, curve.start)
    days = (series.end - first).days + 1

    def counted(values: Floats) -> Floats:
        return placed(values, series.start, first, days)

    def estimated(values: Floats | None, decimals: int = 4) -> Floats:
        found = placed(values, curve.start, first, days).round(decimals)
        return np.where(np.isfinite(found), found, np.nan)

    cases, r = counted(series.counts), estimated(curve.r)
    unreported = np.isnan(cases)
    adjusted = np.full(days, None)
    for each in curve.adjustments:
        adjusted[(each.day - first).days] = each.kind
    borrowed = estimated(curve.extras.get("borrowed"))
    columns = {
        "date": days_from(first, days),
        "source": pa.repeat(series.source, days),
        "cases": cases,
        "days_covered": pa.array(
            np.nan_to_num(counted(days_covered(series, curve.adjustments).astype(float))).astype(
                np.int16
            ),
            mask=unreported,
        ),
        "incomplete": pa.array(
            (np.arange(days) >= days - series.incomplete_days).astype(np.int8), mask=unreported
        ),
        "adjustment": pa.array(adjusted, pa.string()),
        "r": r,
        "lower": estimated(curve.lower),
        "upper": estimated(curve.upper),
        "p_growing": estimated(curve.extras.get("p_growing"), 3),
        "growth_rate": estimated(curve.extras.get("growth_rate")),
        "doubling_days": estimated(curve.extras.get("doubling_days"), 1),
        "borrowed": pa.array((borrowed == 1).astype(np.int8), mask=np.isnan(borrowed)),
        "signal": pa.repeat(series.signal.kind, days),
        "nowcast": counted(_nowcast_values(one)),
        "licence": pa.repeat(pa.scalar(terms or None, pa.string()), days),
    }
    table = pa.table({name: pa.array(each, from_pandas=True) for name, each in columns.items()})
    return table.filter(~(unreported & np.isnan(r)))


def _nowcast_values(one: EstimatedSeries) -> Floats:
    values = np.full(len(one.series.counts), np.nan)
    if one.nowcast:
        values[[(day - one.series.start).days for day in one.nowcast.dates]] = one.nowcast.median
    return significant(values, 6)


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
SIGNALS_PER_GROUP = 50


def submit_parquet(site: Site, pool: JobPool) -> Iterator[FileJob]:
    for path, signals in parquet_contents(site).items():
        yield pool.submit_files(_parquet_file, path, signals, site.simulated)


def parquet_contents(site: Site) -> dict[str, list[SignalSummary]]:
    """The signals of each file that has any."""
    found: dict[str, list[SignalSummary]] = {}
    for summary in site.summaries():
        plain = summary.plain_signals
        for each in sorted(summary.signals, key=lambda each: each.order):
            found.setdefault(PLAIN if each in plain else OTHERS, []).append(each)
    return found


def _parquet_file(path: str, signals: Sequence[SignalSummary], simulated: bool) -> Files:
    content, schema = io.BytesIO(), _keyed_table(signals[0], simulated).schema
    # A dictionary of numbers would make the file larger and slower to write.
    texts = [field.name for field in schema if field.type == pa.string()]
    with pyarrow.parquet.ParquetWriter(
        content, schema, compression="zstd", use_dictionary=texts
    ) as writer:
        for at in range(0, len(signals), SIGNALS_PER_GROUP):
            tables = [
                _keyed_table(each, simulated) for each in signals[at : at + SIGNALS_PER_GROUP]
            ]
            writer.write_table(pa.concat_tables(tables))
    return {path: content.getvalue()}


def _keyed_table(signal: SignalSummary, simulated: bool) -> pa.Table:
    table = table_of([signal])
    for name, text in (("region", signal.place.code), ("disease", signal.newest.series.disease)):
        table = table.add_column(0, name, pa.repeat(text, len(table)))
    return (
        table.append_column("note", pa.repeat(SIMULATED_NOTE, len(table))) if simulated else table
    )


PACKAGE_FILE = "datapackage.json"
LICENCE = {"name": "CC-BY-4.0", "path": "https://creativecommons.org/licenses/by/4.0/"}
# The Open Definition's name for terms that have no address.
OTHER = {"name": "other-closed"}
_ENGLISH = Language(SOURCE_LANGUAGE)

Resource = dict[str, object]


def data_package(site: Site) -> bytes:
    sources = {each.url: each.name for each in site.dataset.sources.values() if each.url}
    content = {
        "name": "rt-monitor",
        "title": _ENGLISH.pick(site.config.title) + (" (simulated)" if site.simulated else ""),
        "created": site.built,
        # What may be done with an owner's own table is for the owner to say.
        "licenses": [] if site.frame.is_own_table else [LICENCE],
        "sources": [{"title": name, "path": url} for url, name in sources.items()],
        "resources": list(_resources(site)),
    }
    return json_bytes({key: each for key, each in content.items() if each})


def _resources(site: Site) -> Iterator[Resource]:
    every, by_day = site.dataset.sources.values(), _schema(columns.REGION_COLUMNS, site)
    for path, title, described in (
        (columns.HEADLINES, "The newest estimate of each region", columns.HEADLINE_COLUMNS),
        (columns.SIGNALS, "The newest estimate of each series", columns.SIGNAL_COLUMNS),
        (columns.FORECASTS, "Forecasts in the hubverse format", columns.FORECAST_COLUMNS),
    ):
        yield _resource(path, title, _schema(described, site), every)
    everything = _schema((columns.DISEASE, columns.REGION, *columns.REGION_COLUMNS), site)
    for path, signals in parquet_contents(site).items():
        own = (source for each in signals for source in each.sources.values())
        yield _resource(path, "All regions and days", everything, own)
    for summary in site.summaries():
        for path, signals in tables_of(summary).items():
            own = (source for each in signals for source in each.sources.values())
            yield _resource(path, _ENGLISH.pick(summary.place.names), by_day, own)


def _schema(described: Sequence[DataColumn], site: Site) -> object:
    fields = [*described, *([columns.NOTE] if site.simulated else [])]
    # Only an empty cell is missing: NA is Namibia.
    return {"fields": [each._asdict() for each in fields], "missingValues": [""]}


def _resource(path: str, title: str, schema: object, sources: Iterable[SourceStatus]) -> Resource:
    name, suffix = path.removeprefix("data/").rsplit(".", 1)
    terms = {each.licence: each.licence_url for each in sources if each.share_alike}
    licences = [
        {"title": title, **({"path": url} if url else OTHER)} for title, url in terms.items()
    ]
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
    rows = {s: _row(each, s) for each in site.summaries() for s in each.signals}
    leading = [rows[each.lead] for each in site.summaries()]
    return {
        STATUS_FILE: _status(site),
        HEADLINES: _records_csv(leading, columns.HEADLINE_COLUMNS, site.simulated),
        SIGNALS: _records_csv(_series_rows(site, rows), columns.SIGNAL_COLUMNS, site.simulated),
        FORECASTS: _forecasts(site),
        PACKAGE_FILE: data_package(site),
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


def _series_rows(site: Site, rows: Mapping[SignalSummary, Record]) -> list[Record]:
    """Also for a series that another continues, or that adds nothing to the one it continues."""
    return [
        rows[signal] if one is signal.newest else _row(summary, signal.only(one, site.today))
        for summary in site.summaries()
        for signal in summary.signals
        for one in signal.estimates
    ]


def _row(summary: DiseaseSummary, signal: SignalSummary) -> Record:
    headline, reading = signal.headline, signal.headline.estimate
    row = vars(headline) | {
        "disease": summary.disease,
        "region": summary.place.code,
        "name": Language(SOURCE_LANGUAGE).pick(summary.place.names),
        "source": signal.source.key,
        "signal": signal.signal.kind,
        "lead": "true" if signal is summary.lead else "false",
        "trend": str(headline.verdict),
        "level": signal.level and str(signal.level),
        "weekly_cases": None if signal.signal.is_rate else headline.weekly_value,
        "licence": signal.terms or None,
    }
    if reading:
        row |= vars(reading) | {"date": reading.day, "borrowed": int(reading.borrowed)}
    return {name: round(each, 4) if isinstance(each, float) else each for name, each in row.items()}


def _forecasts(site: Site) -> bytes:
    found = [
        (each, each.forecast)
        for summary in site.summaries()
        for each in summary.forecasts.values()
        if isinstance(each.forecast, Forecast)
    ]
    sizes = [forecast.quantiles.size for _, forecast in found]

    def repeated(values: Sequence[object]) -> np.ndarray:
        return np.repeat(np.array(values, dtype=object), sizes or 0)

    table = hubverse_columns([forecast for _, forecast in found])
    is_rate = repeated([each.observed.signal.is_rate for each, _ in found]).astype(bool)
    table["value"] = np.where(is_rate, significant(table["value"], 4), table["value"].round(1))
    table["source"] = repeated([each.observed.source for each, _ in found])
    table["licence"] = repeated([each.terms or None for each, _ in found])
    diseases = repeated([each.observed.disease for each, _ in found])
    return site_csv({"disease": diseases, **table}, site.simulated)
