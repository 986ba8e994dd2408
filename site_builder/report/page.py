"""Fills the report's template."""

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from importlib.metadata import version
from typing import Any

from site_builder.analysis import notes, words
from site_builder.analysis.headline import TrendCategory
from site_builder.analysis.table import OwnTable, TableResult
from site_builder.config.language import Language
from site_builder.config.templating import environment_in
from site_builder.plots.figure import View, is_unknown, most_active
from site_builder.report.briefing import Briefing
from site_builder.report.command import repeating_command

# Each takes a printed page or two. The overview lists every region.
MOST_REGIONS_DRAWN = 8


def report_page(found: TableResult, table: OwnTable, view: View, flags: Mapping[str, Any]) -> str:
    language, first = Language(view.language), next(iter(found.assumptions.values()))
    by_disease = {
        disease: sorted(
            (Briefing(each, found, view) for each in own.values()),
            key=lambda each: (
                is_unknown(each.series.region),
                language.sort_key(each.summary.place.names),
            ),
        )
        for disease, own in found.result.summaries.items()
    }
    every = [each for own in by_disease.values() for each in own]
    environment = environment_in(language)
    environment.filters.update(_filters(language))
    return environment.get_template("report/page.html").render(
        title=flags["title"],
        facts=found.facts,
        assumptions=found.assumptions,
        assumed=first,
        measures=found.measures,
        by_disease=by_disease,
        briefings=every,
        drawn=_drawn(every),
        seeming_dating=notes.seeming_dating(found.facts, first),
        end_may_be_short=notes.end_may_be_short(found.facts, first),
        ends_in_dip=notes.ends_in_dip(found.result),
        command=repeating_command(table, flags, found.measures),
        version=version("rt-monitor"),
    )


def _drawn(every: Sequence[Briefing]) -> dict[str, list[Briefing]]:
    """By region, and in each the disease with the highest level first."""
    ranked = [one.region for one in most_active([each.series for each in every])]
    regions = list(dict.fromkeys([name for name in ranked if not is_unknown(name)] or ranked))
    return {
        region: sorted((each for each in every if each.series.region == region), key=_urgency)
        for region in regions[:MOST_REGIONS_DRAWN]
    }


def _urgency(briefing: Briefing) -> tuple[int, int]:
    level, verdict = briefing.summary.level, briefing.summary.headline.verdict
    return -list(words.LEVELS).index(level) if level else 1, -verdict.direction


def _tally(briefings: Sequence[Briefing]) -> dict[TrendCategory, int]:
    known = (each for each in briefings if not is_unknown(each.series.region))
    counted = Counter(each.summary.headline.verdict for each in known)
    return {verdict: counted[verdict] for verdict in TrendCategory if counted[verdict]}


def _filters(language: Language) -> dict[str, Callable[..., Any]]:
    return {
        "date": language.date,
        "number": language.number,
        "percent": language.percent,
        "pick": language.pick,
        "translated": language.gettext,
        "tally": _tally,
        "amount": partial(words.value_text, language=language),
        "chance": partial(words.chance_text, language=language),
        "incidence": partial(words.incidence_text, language=language),
        "level": partial(words.level_label, language=language),
        "quantity": partial(words.quantity, language=language),
        "sentence": partial(words.sentence, language=language),
        "signal_name": partial(words.signal_name, language=language),
        "verdict": partial(words.verdict_label, kind="own", language=language),
        "reason": lambda reason: language.gettext(words.REASONS[reason]),
        "no_level": lambda reason: language.gettext(words.NO_LEVEL[reason]),
        "assumption": lambda name: language.gettext(words.ASSUMPTIONS[name]),
        "model_name": lambda name: language.gettext(words.MODEL_NAMES[name]),
    }
