"""Past forecasts against what happened."""

from collections.abc import Iterable

from site_builder.analysis.track_record import SCORED_WEEKS, Subject
from site_builder.config.language import Language
from site_builder.methods.forecast.history import as_counts, weekly_totals
from site_builder.methods.forecast.scores import PastForecasts
from site_builder.model.results import MEDIAN_AND_95
from site_builder.model.series import DAY, WEEKLY
from site_builder.site.pages.site import Site
from site_builder.site.pictures.lines import Line, LineChart
from site_builder.site.signal_words import quantity

HORIZONS = (1, 4)


def charts(site: Site, language: Language) -> dict[str, LineChart]:
    replays = site.analysis.track_record.replays
    return {
        f"{name}-{horizon}": _replay(site, subject, replays[subject], horizon, language)
        for subject, name in replay_names(site).items()
        for horizon in HORIZONS
        if replays[subject].cutoffs[0] + horizon * WEEKLY * DAY <= replays[subject].series.end
    }


def replay_names(site: Site) -> dict[Subject, str]:
    """The first subject of each source, and the first deaths, keep the short released names."""
    names: dict[Subject, str] = {}
    for subject in sorted(site.analysis.track_record.replays):
        short = f"replay-{'deaths' if subject.signal == 'deaths' else subject.source}"
        names[subject] = f"replay-{'-'.join(subject)}" if short in names.values() else short
    return names


def credit_of(site: Site, subjects: Iterable[Subject]) -> list[str]:
    """Each source's name, with a licence that passes on to what is derived from it."""
    return sorted({site.dataset.sources[subject.source].credit for subject in subjects})


def _replay(
    site: Site, subject: Subject, past: PastForecasts, horizon: int, language: Language
) -> LineChart:
    _ = language.gettext
    title = language.ngettext(
        "%(region)s, %(num)s week ahead", "%(region)s, %(num)s weeks ahead", horizon
    )
    names = site.dataset.places[past.series.region].names
    happened = _happened(past, _("What happened"))
    days = [day + horizon * WEEKLY * DAY for day in past.cutoffs]
    days = [day for day in days if day <= past.series.end]
    median, lower, upper = past.quantiles[: len(days), horizon - 1, MEDIAN_AND_95].T
    # A wave would flatten the quiet months, but a log axis has no place for a week of none.
    has_zero = any(value == 0 for value in [*happened.y, *median])
    return LineChart(
        title % {"region": language.pick(names), "num": horizon},
        [Line(_("Forecast, 95%% interval") % {}, days, median, lower, upper, "whiskers"), happened],
        y_label=quantity(past.series.signal, language),
        y_scale="linear" if has_zero else "log",
        simulated=site.simulated,
        credit=credit_of(site, [subject])[0],
    )


def _happened(past: PastForecasts, label: str) -> Line:
    """In the weeks of the forecasts."""
    end = past.series.end
    last = end - (end - past.cutoffs[0]).days % WEEKLY * DAY
    counted, unit = as_counts(past.series.until(last))
    values = weekly_totals(counted.counts)[-SCORED_WEEKS - 1 :] * unit
    return Line(label, [last - back * WEEKLY * DAY for back in range(len(values))[::-1]], values)
