"""The figures of one disease in one place, as files."""

from collections.abc import Iterator

from site_builder.analysis.summaries import DiseaseSummary, ForecastWithData
from site_builder.config.features import FEATURES, Episode
from site_builder.config.language import Language
from site_builder.model.results import Forecast
from site_builder.model.series import SignalKind
from site_builder.site.pages.addresses import is_local, may_lead, plot_file, views_of
from site_builder.site.pages.encoding import Files
from site_builder.site.pages.site import Frame
from site_builder.site.pictures.forecast import forecast_pictures
from site_builder.site.pictures.marks import FEWER_PIXELS_PER_UNIT, PIXELS_PER_UNIT, Picture
from site_builder.site.pictures.region import region_pictures


def picture_files(frame: Frame, summary: DiseaseSummary) -> Files:
    return {
        plot_file(summary, name, language.code, suffix): content
        for name, pictures in _pictures(frame, summary)
        for language, picture in pictures.items()
        for suffix, content in (("svg", picture.svg), ("png", picture.png))
        if content
    }


def drawn_forecasts(summary: DiseaseSummary) -> dict[SignalKind, ForecastWithData]:
    """A count's picture keeps its address whichever signal leads. Other rates are only sketched."""
    first = {s.signal.kind for s in summary.signals if s is summary.primary or may_lead(summary, s)}
    return {
        kind: each
        for kind, each in summary.forecasts.items()
        if kind in first or not each.observed.signal.is_rate
    }


def episodes_of(summary: DiseaseSummary) -> list[Episode]:
    """Those of which its primary signal has most days."""
    timeline = summary.primary.timeline
    return [
        each
        for each in FEATURES.episodes
        if (each.disease, each.place) == (summary.disease, summary.place.code)
        and timeline.start <= each.first + (each.last - each.first) / 2 <= timeline.end
    ]


def _pictures(
    frame: Frame, summary: DiseaseSummary
) -> Iterator[tuple[str, dict[Language, Picture]]]:
    disease, simulated = frame.config.diseases[summary.disease].name, frame.simulated
    captions = {
        language: f"{language.pick(summary.place.names)} · {language.pick(disease)}"
        for language in frame.languages
    }
    scale = FEWER_PIXELS_PER_UNIT if is_local(summary.place) else PIXELS_PER_UNIT
    for signal in summary.signals:
        for view, name in views_of(summary, signal).items():
            drawn = signal.timeline, summary.interventions, view
            yield name, region_pictures(*drawn, captions, simulated, scale)
    for episode in episodes_of(summary):
        titles = {one: f"{own} · {one.pick(episode.title)}" for one, own in captions.items()}
        timeline, marked = summary.primary.timeline, summary.interventions
        yield episode.name, region_pictures(timeline, marked, episode, titles, simulated)
    for kind, each in drawn_forecasts(summary).items():
        if isinstance(each.forecast, Forecast):
            shown = each.observed, each.forecast, captions, simulated, each.credit, each.nowcast
            yield f"forecast-{kind}", forecast_pictures(*shown)
