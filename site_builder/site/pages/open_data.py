"""The files that cover the whole site: status, headlines, signals, forecasts and data package."""

from collections.abc import Mapping, Sequence

import numpy as np

from site_builder.analysis.signals import SignalSummary
from site_builder.analysis.summaries import DiseaseSummary
from site_builder.config.language import SOURCE_LANGUAGE, Language
from site_builder.model.dataset import STATUS_FILE
from site_builder.model.results import Forecast, hubverse_columns
from site_builder.site.pages import columns
from site_builder.site.pages.columns import FORECASTS, HEADLINES, SIGNALS, DataColumn
from site_builder.site.pages.data_package import PACKAGE_FILE, data_package
from site_builder.site.pages.encoding import Files, json_bytes, significant, site_csv
from site_builder.site.pages.site import Site

Record = dict[str, object]


def open_data_files(site: Site) -> Files:
    rows = {s: _row(each, s) for each in site.summaries() for s in each.signals}
    leading = [rows[each.lead] for each in site.summaries()]
    return {
        STATUS_FILE: _status(site),
        HEADLINES: _table(leading, columns.HEADLINE_COLUMNS, site.simulated),
        SIGNALS: _table(_series_rows(site, rows), columns.SIGNAL_COLUMNS, site.simulated),
        FORECASTS: _forecasts(site),
        PACKAGE_FILE: data_package(site),
    }


def _status(site: Site) -> bytes:
    kept = ("name", "state", "live", "whole", "overdue", "last_date", "problem", "fault", "revised")
    sources = {
        key: {name: getattr(status, name) for name in kept}
        for key, status in site.dataset.sources.items()
    }
    content = {"built": site.built, "as_of": site.as_of, "simulated": site.simulated}
    return json_bytes({**content, "sources": sources, "notices": site.dataset.notices}, indent=2)


def _table(rows: Sequence[Record], described: Sequence[DataColumn], simulated: bool) -> bytes:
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
    headline, reading = signal.headline, signal.headline.reading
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
