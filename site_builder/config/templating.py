"""What the site's and the report's templates have in common."""

from jinja2 import BytecodeCache, Environment, FileSystemLoader, StrictUndefined

from site_builder.config import STATIC, TEMPLATES
from site_builder.config.language import Language
from site_builder.model.results import Forecast


def environment_in(language: Language, compiled: BytecodeCache | None = None) -> Environment:
    environment = Environment(
        loader=FileSystemLoader([TEMPLATES, STATIC]),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        auto_reload=False,
        bytecode_cache=compiled,
        extensions=["jinja2.ext.i18n"],
    )
    environment.policies["ext.i18n.trimmed"] = True
    environment.install_gettext_translations(  # type: ignore[attr-defined]
        language.translations, newstyle=True
    )
    environment.tests["forecast"] = lambda value: isinstance(value, Forecast)
    environment.globals["language"] = language
    return environment
