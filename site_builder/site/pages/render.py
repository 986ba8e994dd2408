"""One set of templates, filled once for each language."""

import math
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cache, partial
from typing import Any

from babel.lists import format_list
from jinja2 import BytecodeCache, Environment, pass_context
from jinja2.bccache import Bucket
from jinja2.ext import Extension
from markupsafe import Markup

from site_builder.analysis import words
from site_builder.analysis.headline import TrendCategory
from site_builder.analysis.summaries import DiseaseSummary
from site_builder.config.features import FEATURES
from site_builder.config.language import Language
from site_builder.config.owner import Config
from site_builder.config.templating import environment_in
from site_builder.model.disease import moments
from site_builder.model.level import Level
from site_builder.model.source import terms_of
from site_builder.site.pages import addresses, answers, rows, sketches
from site_builder.site.pages.encoding import Files
from site_builder.site.pages.region_pictures import drawn_forecasts, episodes_of
from site_builder.site.pages.site import Frame, Page
from site_builder.site.pictures import markers, marks
from site_builder.studies.scoreboard import is_best

Filters = dict[str, Callable[..., object]]


class SharedCode(BytecodeCache):
    """Compiling a template takes longer than filling it, so the languages share the result."""

    def __init__(self) -> None:
        self._compiled: dict[str, Any] = {}

    def load_bytecode(self, bucket: Bucket) -> None:
        bucket.code = self._compiled.get(bucket.key)

    def dump_bytecode(self, bucket: Bucket) -> None:
        self._compiled[bucket.key] = bucket.code


class Unindented(Extension):
    """The templates' indentation would be a twentieth of every page."""

    def preprocess(self, source: str, name: str | None, filename: str | None = None) -> str:
        return re.sub(r"\n +", "\n", source)


_SHARED_CODE = SharedCode()


class Renderer:
    """Fills the templates in one language. `shared` are further values for all of them."""

    def __init__(self, frame: Frame, language: Language, **shared: object) -> None:
        self.frame, self.language = frame, language
        self._globals = _globals(frame, language) | shared
        self._environments: dict[str, Environment] = {}

    def pages(self, page: Page) -> Iterator[tuple[str, bytes]]:
        """The page's file, and that of each twin."""
        code = self.language.code
        context = {"charts": page.charts[code]} if page.charts else {}
        for path in (page.path, *page.twins):
            where = {"path": path, "canonical": page.path}
            content = self.file(page.template, _root_of(path), **where, **context, **page.context)
            yield addresses.page_file(code, path), content

    def redirect(self, path: str, target: str) -> tuple[str, bytes]:
        content = self.file("redirect.html", _root_of(path), page=target, by_browser=False)
        return addresses.page_file(self.language.code, path), content

    def file(self, template: str, root: str = "", **context: object) -> bytes:
        """`root` leads from the file to the top of the site."""
        if root not in self._environments:
            self._environments[root] = self._environment(root)
        return self._environments[root].get_template(template).render(context).encode()

    def _environment(self, root: str) -> Environment:
        """With `root` as a global, macros need no page's context, and Jinja loads them once."""

        def link(page: str) -> str:
            return root + addresses.page_file(self.language.code, page)

        environment = environment_in(self.language, _SHARED_CODE)
        filters = _filters(self.frame.config, self.language)
        environment.filters.update({name: _late(each) for name, each in filters.items()})
        environment.add_extension(Unindented)
        environment.tests["best_of"] = is_best
        environment.globals.update(self._globals, root=root, link=link)
        return environment


_renderers: dict[str, list[Renderer]] = {}


def renderers_of(frame: Frame) -> list[Renderer]:
    """One for each language, which a worker keeps from job to job."""
    if frame.fingerprint not in _renderers:
        _renderers[frame.fingerprint] = [Renderer(frame, each) for each in frame.languages]
    return _renderers[frame.fingerprint]


def page_files(frame: Frame, page: Page) -> Files:
    return dict(found for each in renderers_of(frame) for found in each.pages(page))


def _root_of(path: str) -> str:
    return "../" * (path.count("/") + 1)


def _late(function: Callable[..., object]) -> Callable[..., object]:
    """Jinja would otherwise fold its result for a constant into the code that languages share."""
    return pass_context(lambda _, *values, **named: function(*values, **named))


def _globals(frame: Frame, language: Language) -> dict[str, Any]:
    @cache
    def plain(message: str) -> Markup:
        return Markup(language.gettext(message)) % {}

    def translated(message: str, **values: object) -> Markup:
        """As Jinja's own, which would spend a quarter of the pages' time on unchanging words."""
        return Markup(language.gettext(message)) % values if values else plain(message)

    return {
        "_": translated,
        "frame": frame,
        "config": frame.config,
        "features": FEATURES,
        "terms_of": terms_of,
        "files": addresses,
        "markers": markers,
        "sizes": marks,
        "rows": rows,
        "answers": answers,
        "sketches": sketches,
        "drawn_forecasts": drawn_forecasts,
        "episodes_of": episodes_of,
        "moments": moments,
        "profile_names": words.PROFILE_NAMES,
        "TrendCategory": TrendCategory,
        "Level": Level,
    }


def _filters(config: Config, language: Language) -> Filters:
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
        "signal_title": words.signal_title,
        "credits": words.credits_line,
        "credit": words.credit_line,
        "quantity": words.quantity,
        "intervention": markers.label,
    }
    return {name: partial(each, language=language) for name, each in worded.items()} | {
        "signal_name": lambda kind: _(words.WORDS[kind].name),
        "per_week": lambda kind: _(words.WORDS[kind].per_week),
        "no_level": lambda reason: _(words.NO_LEVEL[reason]),
        "assumption": lambda model: _(words.ASSUMPTIONS[model]),
        "reason": lambda reason: _(words.REASONS[reason]),
        "method_summary": lambda name: _(words.METHOD_SUMMARIES[name]),
        "model_name": lambda name: _(words.MODEL_NAMES[name]),
    }
