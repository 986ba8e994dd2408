"""The pages that are not about one place, and their line charts."""

from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from typing import NamedTuple

import numpy as np

from site_builder.analysis.backtest import SCORED_WEEKS
from site_builder.analysis.comparisons import Sensitivity
from site_builder.analysis.site_analysis import DistrictAnalysis, Studies
from site_builder.analysis.summaries import DiseaseSummary
from site_builder.analysis.track_record import Subject
from site_builder.analysis.words import PROFILE_NAMES, credit_line, quantity
from site_builder.config.features import FEATURES
from site_builder.config.language import Language
from site_builder.methods.forecast.scores import PastForecasts
from site_builder.methods.levels import CUTS, weekly_values
from site_builder.methods.rt.delay import reached_share
from site_builder.methods.rt.registry import SINGLE_REGION_METHODS
from site_builder.methods.rt.run import RSeries
from site_builder.model.day_arrays import placed
from site_builder.model.results import MEDIAN_AND_95
from site_builder.model.series import DAY, WEEKLY, Floats
from site_builder.site.pages import columns
from site_builder.site.pages.site import TEXTS, Page, Site
from site_builder.site.pictures.lines import Line, LineChart, Reference
from site_builder.studies.bands import Band
from site_builder.studies.seir import SeirStudy

HORIZONS = (1, 4)


def _forecasts_charts(site: Site, language: Language) -> dict[str, LineChart]:
    replays, names = site.analysis.track_record.replays, replay_names(site)
    # The name of a source that has only deaths is a released address too.
    others = {f"replay-{subject.source}": subject for subject in names}
    return {
        f"{name}-{horizon}": _replay(site, subject, replays[subject], horizon, language)
        for name, subject in (others | {name: each for each, name in names.items()}).items()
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
    ends, values = weekly_values(past.series.until(last))
    return Line(label, ends[-SCORED_WEEKS - 1 :].tolist(), values[-SCORED_WEEKS - 1 :])


# The slowest method needs this many days of reports after an infection.
SLOWEST_METHOD_DAYS = 28
COMPARED_AT_FIRST = 3
TABLED_WINDOWS, TABLED_DAYS = (3, 7, 13, 20), (7, 10, 14, 21, 28)


def article_pages(site: Site, diseases: Sequence[str]) -> Iterator[Page]:
    """`diseases` begin with the one that is going round most."""
    for name in TEXTS:
        context = _track_record(site) if name == "track-record" else {"level_cuts": CUTS.tolist()}
        yield Page(f"{name}/", f"articles/{name}.html", context)
    yield Page("data/", "articles/data.html", {"columns": columns})
    chosen = {key: _compared_at_first(site, key) for key in diseases}
    yield Page("compare/", "compare.html", {"chosen": chosen})
    if site.analysis.sensitivity:
        yield Page("sensitivity/", "articles/sensitivity.html")
    if compared := site.compared:
        reached = {window: reached_share(window) for window in TABLED_WINDOWS}
        delays = {"compared": compared, "reached": reached, "shown_days": TABLED_DAYS}
        yield Page("explorer/", "articles/explorer.html", delays)
        context = {"compared": compared, "methods": SINGLE_REGION_METHODS, **_eu_table(site)}
        yield Page("methods/", "articles/methods.html", context)


def _track_record(site: Site) -> dict[str, object]:
    return {"replay_names": replay_names(site), "credit_of": credit_of, "credit_line": credit_line}


def _compared_at_first(site: Site, disease: str) -> list[str]:
    places = [each for each in site.summaries(disease) if each.place.kind != "world"]
    places.sort(
        key=lambda each: (
            each.lead.headline.estimate is None,
            each.place.code not in FEATURES.folders,
            each.level_signal.level is None,
            -(each.place.population or 0),
            -(each.lead.headline.weekly_value or 0),
        )
    )
    return [f"{disease}/{each.slug}" for each in places[:COMPARED_AT_FIRST]]


def _eu_table(site: Site) -> dict[str, object]:
    members = {
        each: site.analysis.comparisons[each.place.code]
        for each in site.compared
        if each.place.kind == "country" and each.place.code in FEATURES.studies.table_regions
    }
    days = []
    if members:
        first = max(each.series.start for each in members.values())
        last = min(each.series.end for each in members.values()) - SLOWEST_METHOD_DAYS * DAY
        tabled = dict.fromkeys([FEATURES.studies.table_day, last])
        days = [day for day in tabled if first <= day <= last]
    return {"eu": members, "eu_days": days}


def _validation_charts(studies: Studies, language: Language) -> dict[str, LineChart]:
    _ = language.gettext
    steps, torus = studies.steps, studies.torus
    found = _seir(studies.seir, language)
    for method, band in steps.estimates.items():
        found[f"steps-{method}"] = _against_truth(method, band, steps.truth, language, small=True)
    country = Band(torus.r, torus.lower, torus.upper)
    title = _("The country’s R from its districts")
    return found | {"torus": _against_truth(title, country, torus.true_r, language)}


def _seir(study: SeirStudy, language: Language) -> dict[str, LineChart]:
    _ = language.gettext
    days = np.arange(len(study.truth))
    changes = [Reference(x=day) for day in study.change_days]
    return {
        "seir-cases": LineChart(
            _("One simulated epidemic"),
            [
                Line(_("Newly infected"), days, study.infected),
                Line(_("Newly infectious"), days, study.infectious),
            ],
            _("Day"),
            _("People per day"),
            references=changes,
            simulated=True,
        ),
        "seir-estimate": _against_truth(
            _("The estimate from new infections"), study.estimate, study.truth, language, changes
        ),
        "seir-coverage": LineChart(
            _("How often the interval holds the truth"),
            [Line("", days, study.coverage)],
            _("Day"),
            _("Share of %(runs)s runs") % {"runs": study.runs},
            "percent",
            (min(float(np.nanmin(study.coverage)) - 0.02, 0.7), 1),
            [*changes, Reference(y=0.95)],
            simulated=True,
        ),
        "seir-infectious": _against_truth(
            _("The estimate from newly infectious cases"),
            study.from_infectious,
            study.truth,
            language,
            changes,
        ),
    }


def _against_truth(
    title: str,
    band: Band,
    truth: Floats,
    language: Language,
    references: Sequence[Reference] = (),
    small: bool = False,
) -> LineChart:
    _ = language.gettext
    days = np.arange(len(truth))
    interval = (None, None) if np.isnan(band.lower).all() else (band.lower, band.upper)
    return LineChart(
        title,
        [
            Line(_("Estimate"), days, band.r, *interval),
            Line(_("True R"), days, truth, style="dashed"),
        ],
        "" if small else _("Day"),
        _("R by day") if small else "R",
        # The same axis for every method, whatever it does.
        y_range=(0, float(truth.max()) * 1.4),
        references=[Reference(y=1), *references],
        simulated=True,
        small=small,
    )


YEAR = 365


class Figure(NamedTuple):
    """Curves by label over `days` from `first`. Only the first curve may show its interval."""

    name: str
    title: str
    curves: dict[str, RSeries]
    first: date
    days: int
    with_interval: bool = False
    marks: Sequence[Reference] = ()


def _assumptions_charts(site: Site, language: Language) -> dict[str, LineChart]:
    figures: list[Figure] = []
    if sensitivity := site.analysis.sensitivity:
        studied = site.analysis.summaries[FEATURES.studies.disease][FEATURES.studies.region]
        figures += _sensitivity(sensitivity, studied, language)
    if districts := site.analysis.districts:
        figures += _districts(districts, language)
    axis = language.gettext("R, by date of infection")
    return {
        each.name: LineChart(
            each.title, lines, "", axis, "log", None, [Reference(y=1), *each.marks], site.simulated
        )
        for each in figures
        if (lines := _lines(each))
    }


def _sensitivity(
    found: Sensitivity, summary: DiseaseSummary, language: Language
) -> Iterator[Figure]:
    _ = language.gettext
    profiles = {_(PROFILE_NAMES[name]): pair[0] for name, pair in found.by_profile.items()}
    delays = {_("%(days)s days") % {"days": n}: curve for n, curve in found.by_delay.items()}
    sources = {
        signal.sources[estimated.series.source].name: estimated.r_series
        for signal in reversed(summary.plain_signals)
        for estimated in reversed(signal.estimates)
    }
    first = _estimated_days(summary.primary.shown[0].r_series)[0]
    yield Figure("profiles-start", _("Other profiles: the first months"), profiles, first, 100)
    later = first + 100 * DAY
    yield Figure("profiles-later", _("Other profiles: the year after"), profiles, later, YEAR)
    marks = [
        Reference(x=each.start, label=_("First measure")) for each in summary.interventions[:1]
    ]
    around = summary.interventions[0].start - 30 * DAY if summary.interventions else first
    yield Figure("delays", _("Other delays"), delays, around, 75, marks=marks)
    yield Figure("sources-start", _("Other sources: the first year"), sources, first, YEAR)
    later = first + YEAR * DAY
    yield Figure("sources-later", _("Other sources: the years after"), sources, later, 900)


def _districts(found: DistrictAnalysis, language: Language) -> Iterator[Figure]:
    _ = language.gettext
    labels = _("From the districts"), _("Pooled counts")
    weekly = dict(zip(labels, (found.by_districts, found.pooled), strict=True))
    last = _estimated_days(found.by_districts)[1]
    title = _("The last year with district data")
    yield Figure("districts", title, weekly, last - (YEAR - 1) * DAY, YEAR, True)
    if outbreak := found.outbreak:
        daily = dict(zip(labels, (outbreak.by_districts, outbreak.pooled), strict=True))
        day = outbreak.pooled.start + outbreak.index * DAY
        month = {"month": language.date(day, "yMMMM")}
        yield Figure(
            "outbreak", _("%(month)s, day by day") % month, daily, day - 16 * DAY, 33, True
        )
        title = _("Around %(month)s, over seven days") % month
        yield Figure("outbreak-weekly", title, weekly, day - 40 * DAY, 100, True)


def _estimated_days(curve: RSeries) -> tuple[date, date]:
    """The first and the last day with an estimate."""
    given = np.flatnonzero(~np.isnan(curve.r)).tolist() or [0]
    return curve.start + given[0] * DAY, curve.start + given[-1] * DAY


def _lines(figure: Figure) -> list[Line]:
    """None if the period holds no estimate."""
    begin, end = _estimated_days(next(iter(figure.curves.values())))
    first = max(figure.first, begin)
    days = (min(figure.first + (figure.days - 1) * DAY, end) - first).days + 1
    dates = [first + day * DAY for day in range(days)]
    lines: list[Line] = []
    for label, curve in figure.curves.items() if days > 1 else ():
        shown = (curve.r, curve.lower, curve.upper)[
            : 3 if figure.with_interval and not lines else 1
        ]
        r, *bounds = (placed(values, curve.start, first, days) for values in shown)
        lower, upper = bounds or (None, None)
        lines.append(Line(label, dates, r, lower, upper))
    return lines


def charts_of(site: Site, language: Language) -> dict[str, LineChart]:
    return {
        **_validation_charts(site.analysis.studies, language),
        **_assumptions_charts(site, language),
        **_forecasts_charts(site, language),
    }
