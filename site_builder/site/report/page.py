"""Fills the report's template."""

from collections import Counter
from collections.abc import Callable, Sequence
from functools import partial
from importlib.metadata import version
from typing import Any

from jinja2 import Environment

from site_builder.analysis import words
from site_builder.analysis.headline import TrendCategory
from site_builder.analysis.own_table import caveats
from site_builder.analysis.own_table.assessment import Assessment, assess
from site_builder.analysis.own_table.assumptions import Assumptions
from site_builder.analysis.own_table.table import OwnTable, most_active
from site_builder.config.language import Language
from site_builder.config.templating import environment_in
from site_builder.site.report.figures import RegionFigures
from site_builder.site.report.request import ReportRequest, repeating_command

# Each takes a printed page. The overview lists every region.
MOST_REGIONS_DRAWN = 8


def report_page(table: OwnTable, request: ReportRequest) -> str:
    reading, assumed = table.read(), request.assumptions()
    caveats.of_dating(reading.facts, assumed)
    caveats.of_short_end(reading.facts, assumed)
    found, language = assess(reading.series, assumed), Language(request.language)
    template = _environment(language).get_template("report/page.html")
    return template.render(
        title=request.title,
        facts=reading.facts,
        assumed=assumed,
        regions=sorted(found, key=lambda each: language.sort_key(each.place.names)),
        tally=_tally(found),
        drawn=_drawn(found, assumed, language),
        seeming_dating=caveats.seeming_dating(reading.facts, assumed),
        end_may_be_short=caveats.end_may_be_short(reading.facts, assumed),
        command=repeating_command(table, request),
        version=version("rt-monitor"),
    )


def _tally(found: Sequence[Assessment]) -> dict[TrendCategory, int]:
    counted = Counter(each.headline.verdict for each in found)
    return {verdict: counted[verdict] for verdict in TrendCategory if counted[verdict]}


def _drawn(
    found: Sequence[Assessment], assumed: Assumptions, language: Language
) -> list[RegionFigures]:
    shown = most_active([each.series for each in found], MOST_REGIONS_DRAWN)
    return [RegionFigures(found[at], assumed.dated_by, language) for at in shown]


def _environment(language: Language) -> Environment:
    environment = environment_in(language)
    environment.filters.update(_filters(language))
    return environment


def _filters(language: Language) -> dict[str, Callable[..., Any]]:
    return {
        "date": language.date,
        "number": language.number,
        "pick": language.pick,
        "translated": language.gettext,
        "amount": partial(words.value_text, language=language),
        "chance": partial(words.chance_text, language=language),
        "sentence": partial(words.sentence, language=language),
        "verdict": partial(words.verdict_label, kind="own", language=language),
        "reason": lambda reason: language.gettext(words.REASONS[reason]),
        "assumption": lambda name: language.gettext(words.ASSUMPTIONS[name]),
        "model_name": lambda name: language.gettext(words.MODEL_NAMES[name]),
    }
