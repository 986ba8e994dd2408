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
UNSIGNED = re.compile(r"[\d.,e]+")
# A value that is only known to be small. The group is its upper bound, if it has one.
CENSORED = re.compile(
    r"(?:[<≤]=?|less than|fewer than|under|unter|weniger als|\d\d? ?(?:-|to|bis)) ?"
    r"(\d{1,6}([.,]\d+)?)"
    r"|[<≤>≥].{1,30}|\*+|\^|\[(c|s|low)\]|s|supp(r|ressed)?\.?|censored|masked|n\.?p\.?"
    r"|b?(lo[dq]|[dq]l)|nd|n\.n\.|(not |non-?|un)detect\w*|below .{1,30}"
    r"|nicht nachweisbar|-9{4,}(\.0)?"
)
# These stand for a suppressed count only where no other value is negative.
SHORT_CODES = {"-99", "-999"}
# The bound of a censored value that states none.
UNBOUNDED = 1e9
NOT_A_NUMBER = "is not a number. Correct it, or leave the cell empty if nothing was reported"


def is_number(value: str) -> bool:
    text = _bare(value)
    return any(form.fullmatch(text) for form in FORMS.values())


def is_fraction(value: str) -> bool:
    """Surely so: 1,234 may be a thousand."""
    return re.fullmatch(r"-?\d*[.,](?!\d{3}$|0*$)\d+(e0)?", value) is not None


def is_no_report(value: str) -> bool:
    return _bare(value) in NO_REPORT


def is_censored(value: str) -> bool:
    return not is_no_report(value) and CENSORED.fullmatch(_bare(value)) is not None


def upper_bounds(values: Sequence[str]) -> dict[str, float]:
    """Of the censored values, such as 5 of `<5`."""
    odd = [value for value in values if not (value.isdecimal() or UNSIGNED.fullmatch(value))]
    found = {value: CENSORED.fullmatch(_bare(value)) for value in odd if is_censored(value)}
    bounds = {v: float(m[1].replace(",", ".")) if m and m[1] else 0 for v, m in found.items()}
    negative = {value for value in odd if value[:1] == "-" and is_number(value)} - bounds.keys()
    codes = negative if negative <= SHORT_CODES else ()
    return {value: bounds.get(value) or UNBOUNDED for value in [*bounds, *codes]}


def is_value(value: str) -> bool:
    return is_number(value) or is_no_report(value) or is_censored(value)


def parse_numbers(
    values: Sequence[str], thousands: str | None, delimiter: str, english_counts: bool = False
) -> Floats:
    """NaN where nothing is reported, and where a value is censored."""
    censored = upper_bounds(values)
    written = {value: _bare(value) for value in values if not PLAIN.fullmatch(value)}
    written |= dict.fromkeys(censored, "")
    marked = {value: text for value, text in written.items() if text not in NO_REPORT}
    for value, text in marked.items():
        if not is_number(text):
            raise CellError(value, NOT_A_NUMBER)
    if thousands in OTHER_MARK:
        decimal = OTHER_MARK[thousands]
    elif thousands:
        decimal = "," if any("," in text for text in marked.values()) else "."
    else:
        plain = [value for value in values if value not in written]
        decimal = _settle_decimal(marked, plain, delimiter, english_counts)
    parsed = dict.fromkeys(written, np.nan)
    parsed |= {value: _number(value, text, decimal) for value, text in marked.items()}
    numbers = np.array([parsed[value] if value in parsed else float(value) for value in values])
    for index in np.flatnonzero(np.abs(numbers) > limits.MAX_RATE)[:1]:
        raise CellError(values[index], f"exceeds the limit of {limits.MAX_RATE:g}. Correct it")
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


def _settle_decimal(
    marked: dict[str, str], plain: list[str], delimiter: str, english_counts: bool
) -> str:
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
        if mark == "," and english_counts and any(map(str.isdigit, plain)):
            return "."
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
