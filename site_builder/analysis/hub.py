"""A forecast hub's round: horizon h is the week that ends 7h days after the reference date.

A submission is due before that date, so even horizon 0 is a forecast. A hub's rules can change,
so what seems to break them gets a note and not a refusal.
"""

from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import date

import numpy as np

from site_builder.config.hubs import HubTarget
from site_builder.ingest.tables.faults import listed
from site_builder.methods.forecast.registry import MAX_WEEKS
from site_builder.model.errors import MonitorError, Note
from site_builder.model.results import Forecast
from site_builder.model.series import DAY, TOTAL, WEEKLY, Series, SeriesKey

ONE_WEEK = WEEKLY * DAY


def for_round(
    series: Sequence[Series],
    reference: date,
    target: HubTarget | None,
    tell: Callable[[Note], None],
) -> list[Series]:
    """Fitted to the target of a hub that we know: to its signal, its scale and its locations."""
    series = _of_one_signal([one for one in series if one.group == TOTAL], target)
    _check_dates(series, reference)
    logs = [one.revisions for one in series if one.revisions is not None]
    if any((each.published > np.datetime64(reference)).any() for each in logs):
        later = f"the table holds releases after {reference}, which the round could not have known"
        tell(Note(f"{later}; --as-of DATE leaves them out."))
    if not target:
        return series
    if f"{reference:%A}" != target.weekday:
        tell(Note(f"the hub's rounds are dated on a {target.weekday}, and {reference} is not."))
    _check_scale(target, series)
    whole, located = 1 if target.proportion else None, _located(target, series, tell)
    newest = {one.region: np.nanmax([0, *one.counts[-WEEKLY:]]) for one in located}
    if high := [
        code for code, value in newest.items() if value > (target.limit_in(code) or np.inf)
    ]:
        above = "the newest value is above what the hub accepts, and the forecast stays below that"
        tell(Note(f"{listed(high)}: {above}. Check the table's unit."))
    return [
        replace(one, signal=replace(one.signal, kind=target.signal, whole=whole)) for one in located
    ]


def before_round(known: Sequence[Series], reference: date) -> list[Series]:
    """Each series up to its last whole week of the hub's, before horizon 0."""
    return [
        one.until(reference - max(_weeks_behind(one.end, reference), 1) * ONE_WEEK) for one in known
    ]


def within_round(
    forecasts: Mapping[SeriesKey, Forecast],
    known: Mapping[SeriesKey, Series],
    reference: date,
    weeks: int,
    target: HubTarget | None,
) -> dict[SeriesKey, Forecast]:
    """Those that reach horizon 0, each up to horizon `weeks` − 1. A hub has no region `all`."""
    lags = {key: _lag(each, reference) for key, each in forecasts.items() if key in known}
    if lags and min(lags.values()) >= MAX_WEEKS:
        last = max(each.reference_date for each in forecasts.values())
        raise MonitorError(_too_far(reference, last))
    return {
        key: _accepted(forecasts[key], lag + weeks, target.limit_in(key.place) if target else None)
        for key, lag in lags.items()
        if lag < MAX_WEEKS
    }


def _accepted(forecast: Forecast, weeks: int, limit: float | None) -> Forecast:
    from site_builder.methods.forecast.distribution import bounded

    quantiles = forecast.quantiles[:weeks]
    if limit:
        bent = bounded(quantiles, limit)
        quantiles = bent if (quantiles % 1).any() or limit < 1 else bent.round()
    return replace(forecast, quantiles=quantiles)


def as_submission(columns: dict[str, np.ndarray], reference: date) -> dict[str, np.ndarray]:
    day = np.datetime64(reference)
    horizons = (columns["target_end_date"] - day).astype(int) // WEEKLY
    recounted = columns | {"reference_date": np.full(len(horizons), day), "horizon": horizons}
    return {name: values[horizons >= 0] for name, values in recounted.items()}


def notes_on_round(
    known: Sequence[Series], forecasts: Sequence[Forecast], reference: date, weeks: int
) -> Iterator[Note]:
    cuts = zip(known, before_round(known, reference), strict=True)
    if ends := [new.end for old, new in cuts if new.end < old.end]:
        why = "a round builds on the whole weeks before horizon 0"
        yield Note(f"the counts after {max(ends)} are left out: {why}.")
    reaches = {each.region: max(MAX_WEEKS - _lag(each, reference), 0) for each in forecasts}
    for reach in sorted({each for each in reaches.values() if each < weeks}):
        names = [name for name, own in reaches.items() if own == reach]
        what = f"the forecast ends at horizon {reach - 1}" if reach else "there is no forecast"
        yield Note(f"{listed(names)}: the counts end early for this round, so {what}.")


def _weeks_behind(day: date, reference: date) -> int:
    return -((day - reference).days // WEEKLY)


def _lag(forecast: Forecast, reference: date) -> int:
    return _weeks_behind(forecast.reference_date, reference) - 1


def _too_far(reference: date, last: date) -> str:
    return (
        f"--reference-date {reference} is too far ahead: the counts that can be used end on "
        f"{last}, and a forecast reaches {MAX_WEEKS} weeks"
    )


def _of_one_signal(series: list[Series], target: HubTarget | None) -> list[Series]:
    kinds = sorted({one.signal.kind for one in series})
    if len(kinds) > 1 and not (target and target.signal in kinds):
        raise MonitorError(f"a submission is of one signal; choose --signal from {listed(kinds)}")
    return [
        one for one in series if len(kinds) == 1 or (target and one.signal.kind == target.signal)
    ]


def _check_dates(series: Sequence[Series], reference: date) -> None:
    first, last = min(one.start for one in series), max(one.end for one in series)
    if (reference - first).days < WEEKLY:
        raise MonitorError(
            f"--reference-date {reference} needs earlier counts; these begin {first}"
        )
    if (reference - last).days > MAX_WEEKS * WEEKLY:
        raise MonitorError(_too_far(reference, last))
    for one in series:
        if (ahead := (one.end - reference).days % WEEKLY) and one.cadence == WEEKLY:
            later = reference + ahead * DAY
            raise MonitorError(
                f"--reference-date {reference} is a {reference:%A}, but the weeks of "
                f"{one.region!r} end on {one.end:%A}s. Choose {later - ONE_WEEK} or {later}; or, "
                "if the weeks were misread, say with --dates-are what the dates stand for"
            )


def _check_scale(target: HubTarget, series: Sequence[Series]) -> None:
    highest = max(np.nan_to_num(one.counts).max() for one in series)
    if target.proportion and highest > 1:
        raise MonitorError(
            f"this --target is a proportion from 0 to 1, but the table holds {highest:g}; "
            "divide a percentage by 100, or choose other rows with --where"
        )
    if not target.proportion and any(one.signal.is_rate for one in series):
        raise MonitorError(
            "this --target is a count, but the table holds rates; choose the counts with --column"
        )


def _located(
    target: HubTarget, series: Sequence[Series], tell: Callable[[Note], None]
) -> list[Series]:
    """One location that the hub does not know makes it refuse the whole file."""
    codes = {one.region: target.locations.get(one.region.casefold()) for one in series}
    if not any(codes.values()):
        examples = listed(sorted(set(target.locations.values())), 3)
        tell(Note(f"the hub knows none of these locations; it wants {examples}."))
        return list(series)
    ((code, times),) = Counter(filter(None, codes.values())).most_common(1)
    if times > 1:
        same = [region for region in codes if codes[region] == code]
        raise MonitorError(f"{listed(same)} are all the hub's location {code!r}; keep one of them")
    if unknown := [region for region, own in codes.items() if not own]:
        tell(Note(f"{listed(unknown)}: left out, since the hub has no such location."))
    if renamed := next((region for region, own in codes.items() if own and own != region), None):
        tell(Note(f"locations get the hub's codes: {renamed!r} is {codes[renamed]!r}.", "info"))
    known = [replace(one, region=own) for one in series if (own := codes[one.region])]
    return sorted(known, key=lambda one: one.region)
