"""Words, dates and numbers in one language."""

import functools
import gettext
import io
import re
import unicodedata
from dataclasses import dataclass
from datetime import date

from babel import Locale, dates, numbers
from babel.messages.mofile import write_mo
from babel.messages.pofile import read_po

from site_builder.config import CATALOGUES
from site_builder.model.text import Localised

SOURCE_LANGUAGE = "en"


def available_languages() -> list[str]:
    return [SOURCE_LANGUAGE, *sorted(path.stem for path in CATALOGUES.glob("*.po"))]


@functools.cache
def _translations(code: str) -> gettext.NullTranslations:
    path = CATALOGUES / f"{code}.po"
    if not path.exists():
        return gettext.NullTranslations()
    # Compiled in memory, so that no binary catalogue can fall behind its source.
    compiled = io.BytesIO()
    with path.open("rb") as source:
        write_mo(compiled, read_po(source))
    compiled.seek(0)
    return gettext.GNUTranslations(compiled)


@functools.cache
def _locale(code: str) -> Locale:
    # The site's English is British: 9 March 2023.
    return Locale.parse("en_GB" if code == SOURCE_LANGUAGE else code)


@dataclass(frozen=True)
class Language:
    code: str

    @property
    def locale(self) -> Locale:
        return _locale(self.code)

    @property
    def translations(self) -> gettext.NullTranslations:
        return _translations(self.code)

    @property
    def own_name(self) -> str:
        return self.locale.language_name or self.code

    def gettext(self, message: str) -> str:
        return self.translations.gettext(message)

    def ngettext(self, singular: str, plural: str, count: int) -> str:
        return self.translations.ngettext(singular, plural, count)

    def pick(self, text: Localised) -> str:
        """The text in this language, else in English, else in any."""
        return text.get(self.code) or text.get(SOURCE_LANGUAGE) or next(iter(text.values()), "")

    def sort_key(self, names: Localised) -> str:
        """Sorts Ägypten among the A, and Ward 2 before Ward 10."""
        letters = unicodedata.normalize("NFKD", self.pick(names).casefold())
        plain = "".join(letter for letter in letters if not unicodedata.combining(letter))
        return re.sub(r"\d+", lambda digits: digits[0].zfill(12), plain)

    def date(self, day: date, style: str = "long") -> str:
        """`style` is `long`, `medium`, or a CLDR skeleton such as `MMMd`."""
        return _date_text(day, style, self.code)

    def number(self, value: float, decimals: int = 0) -> str:
        text = f"{value:,.{decimals}f}"
        return text.translate(_number_symbols(self.code))

    def percent(self, share: float, decimals: int = 0) -> str:
        pattern = self.locale.percent_formats[None].pattern
        return numbers.format_percent(
            share, pattern.replace("0", "0." + "0" * decimals if decimals else "0"), self.locale
        )


@functools.lru_cache(maxsize=20_000)
def _date_text(day: date, style: str, code: str) -> str:
    if style in ("long", "medium"):
        return dates.format_date(day, style, _locale(code))
    return dates.format_skeleton(style, day, locale=_locale(code))


@functools.cache
def _number_symbols(code: str) -> dict[int, str]:
    # Babel's own formatter is too slow for the tables' hundred thousand numbers.
    locale = _locale(code)
    group, decimal = numbers.get_group_symbol(locale), numbers.get_decimal_symbol(locale)
    return str.maketrans({",": group, ".": decimal, "-": "−"})
