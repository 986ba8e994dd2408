"""How templates write values: the filters, in one language."""

import math
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from typing import Any

from babel.lists import format_list

from site_builder.analysis.summaries import DiseaseSummary
from site_builder.config.language import Language
from site_builder.config.owner import Config
from site_builder.site import signal_words
from site_builder.site.pages import words
from site_builder.site.pictures import markers

Filters = dict[str, Callable[..., object]]


def filters_of(config: Config, language: Language) -> Filters:
    def by_name(things: Iterable[Any]) -> list[Any]:
        return sorted(things, key=lambda each: language.sort_key(each.place.names))

    def choices(summaries: Sequence[DiseaseSummary]) -> list[tuple[str, str]]:
        """For a menu: the first one stays on top."""
        ordered = [summaries[0], *by_name(summaries[1:])]
        return [(each.slug, language.pick(each.place.names)[:60]) for each in ordered]

    return {
        "by_name": by_name,
        "choices": choices,
        "pick": language.pick,
        "printable": words.printable,
        "listing": partial(format_list, locale=language.locale),
        "disease": lambda key: language.pick(config.diseases[key].name),
        **_numbers(language),
        **_words(language),
    }


def _numbers(language: Language) -> Filters:
    def or_dash(write: Callable[[float, int], str]) -> Callable[..., str]:
        def written(value: float | None, decimals: int = 0) -> str:
            known = value is not None and math.isfinite(value)
            return write(value or 0, decimals) if known else words.NO_NUMBER

        return written

    return {
        "date": language.date,
        "number": or_dash(language.number),
        "percent": or_dash(language.percent),
        "incidence": partial(words.incidence_text, language=language),
        "value": partial(words.value_text, language=language),
        "chance": partial(words.chance_text, language=language),
        "season": words.season_name,
    }


def _words(language: Language) -> Filters:
    _ = language.gettext
    worded: Filters = {
        "level": words.level_label,
        "verdict": words.verdict_label,
        "sentence": words.sentence,
        "state_words": words.state_words,
        "signal_title": words.signal_title,
        "credits": words.credits_line,
        "credit": signal_words.credit_line,
        "quantity": signal_words.quantity,
        "intervention": markers.label,
    }
    return {name: partial(each, language=language) for name, each in worded.items()} | {
        "signal_name": lambda kind: _(signal_words.WORDS[kind].name),
        "per_week": lambda kind: _(signal_words.WORDS[kind].per_week),
        "no_level": lambda reason: _(words.NO_LEVEL[reason]),
        "assumption": lambda model: _(words.ASSUMPTIONS[model]),
        "reason": lambda reason: _(words.REASONS[reason]),
        "method_summary": lambda name: _(words.METHOD_SUMMARIES[name]),
        "model_name": lambda name: _(words.MODEL_NAMES[name]),
    }
