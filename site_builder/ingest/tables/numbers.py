"""Numbers as people write them. What dots and commas mean is settled for all values together."""

import re
import unicodedata
from collections.abc import Sequence

import numpy as np

from site_builder.ingest.tables.faults import CellError, quoted
from site_builder.model import limits
from site_builder.model.series import Floats

NO_REPORT = {"", "-", "--", ".", "..", "...", "…", "na", "n/a", "n.a.", "#n/a", "#nv", "nan"}
NO_REPORT |= {"<na>", "null", "none", "k.a.", "k. a.", ":", "[x]", "[z]", "n.d.", "missing"}
# CDC's mark for a value that it does not have.
WITHHELD = "X"
FULL_WIDTH = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)} | {0x3000: 0x20}
SIGNS = str.maketrans("−–—‐‑’\u202f\u2009", "-----'  ")
OTHER_MARK = {".": ",", ",": "."}
# The thousands mark that goes with a separator: semicolons are used where the comma is decimal.
USUAL_THOUSANDS = {",": ",", ";": "."}


def _form(decimal: str) -> re.Pattern[str]:
    mark = f"[{OTHER_MARK[decimal]} ']"
    whole = rf"\d+|[1-9]\d{{0,2}}({mark}\d{{3}})+"
    return re.compile(rf"[+-]?(({whole})([{decimal}]\d*)?|[{decimal}]\d+)(e[+-]?\d+)?", re.ASCII)


# By decimal mark.
FORMS = {decimal: _form(decimal) for decimal in ".,"}
# Numbers that no convention changes; e0 is how `cell_text` marks a typed number.
PLAIN = re.compile(r"-?\d{1,30}(\.\d+e0)?", re.ASCII)
NOT_A_NUMBER = "is not a number. Correct it, or leave the cell empty if nothing was reported"
RANGE = re.compile(r"[<≤]=? ?\d+|\d ?- ?\d|\*+|\[c\]|suppressed")
SUPPRESSED = (
    "is a suppressed count, and leaving out the small counts would bias R. "
    "Replace it with an estimate, or keep larger regions with --where"
)


def is_number(value: str) -> bool:
    text = _bare(value)
    return any(form.fullmatch(text) for form in FORMS.values())


def is_fraction(value: str) -> bool:
    """Surely so: 1,234 may be a thousand."""
    return re.fullmatch(r"-?\d*[.,](?!\d{3}$|0*$)\d+(e0)?", value) is not None


def is_no_report(value: str) -> bool:
    return _bare(value) in NO_REPORT


def is_value(value: str) -> bool:
    return is_number(value) or is_no_report(value)


def parse_numbers(values: Sequence[str], thousands: str | None, delimiter: str) -> Floats:
    """NaN where nothing is reported."""
    written = {value: _bare(value) for value in values if not PLAIN.fullmatch(value)}
    marked = {value: text for value, text in written.items() if text not in NO_REPORT}
    for value, text in marked.items():
        if not is_number(text):
            raise CellError(value, SUPPRESSED if RANGE.fullmatch(text) else NOT_A_NUMBER)
    if thousands in OTHER_MARK:
        decimal = OTHER_MARK[thousands]
    elif thousands:
        decimal = "," if any("," in text for text in marked.values()) else "."
    else:
        plain = [value for value in values if value not in written]
        decimal = _settle_decimal(marked, plain, delimiter)
    parsed = dict.fromkeys(written, np.nan)
    parsed |= {value: _number(value, text, decimal) for value, text in marked.items()}
    numbers = np.array([parsed[value] if value in parsed else float(value) for value in values])
    for index in np.flatnonzero(np.abs(numbers) > limits.MAX_COUNT)[:1]:
        raise CellError(values[index], f"exceeds the limit of {limits.MAX_COUNT:,}. Correct it")
    return numbers


def _bare(value: str) -> str:
    if len(value) >= 400:
        return "?"
    if value == WITHHELD:
        return ""
    if not value.isascii():
        plain = value.translate(FULL_WIDTH).translate(SIGNS)
        value = "".join(str(unicodedata.decimal(each, each)) for each in plain)
    return value.lower().lstrip("'")


def _number(value: str, text: str, decimal: str) -> float:
    if not FORMS[decimal].fullmatch(text):
        raise CellError(
            value, f"is not a number with {decimal!r} before decimals. Check --thousands"
        )
    return float(re.sub(f"[{OTHER_MARK[decimal]} ']", "", text).replace(decimal, "."))


def _settle_decimal(marked: dict[str, str], plain: list[str], delimiter: str) -> str:
    # One value such as 0.5, 12.25 or 1,234,567 has only one reading, and settles all others.
    needs = {
        decimal: [value for value, text in marked.items() if not FORMS[other].fullmatch(text)]
        for decimal, other in OTHER_MARK.items()
    }
    if all(needs.values()):
        rare, usual = sorted(needs.values(), key=len)
        raise CellError(
            rare[0], f"uses dots and commas otherwise than {quoted(usual[0])}. Use one style"
        )
    undecided = {value: text for value, text in marked.items() if re.search("[.,]", text)}
    if any(needs.values()) or not undecided:
        return "," if needs[","] else "."
    value, text = next(iter(undecided.items()))
    mark = "." if "." in text else ","
    if all(mark in text for text in undecided.values()):
        padded = any(text.endswith("0") for text in undecided.values())
        largest = max((abs(float(value)) for value in plain), default=0)
        if decimal := _implied_decimal(mark, delimiter, padded, largest):
            return decimal
    raise CellError(
        value,
        f"may be {text.replace(mark, '')} or a fraction. Pass --thousands {mark!r} for the first, "
        "or --thousands none for the second",
    )


def _implied_decimal(mark: str, delimiter: str, padded: bool, largest_plain: float) -> str | None:
    """What the rest of the file says of a mark that always stands before three digits."""
    if largest_plain >= 1000:
        return None  # Other thousands go without the mark.
    # A format for fractions that writes 1.230 with its last zero would write 987 as 987.000.
    if USUAL_THOUSANDS.get(delimiter) == mark or (padded and largest_plain > 0):
        return OTHER_MARK[mark]
    # Beside 987, a 1,002 is too likely to be a thousand, whatever the separator.
    return "," if delimiter == ";" and largest_plain < 100 else None
