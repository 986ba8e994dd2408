"""The values that a table's options can take, as flags, as keywords and in TOML."""

from typing import Literal

DateOrder = Literal["day-first", "month-first"]
DatesAre = Literal["day", "week-start", "week-end", "iso-week", "mmwr-week"]
Duplicates = Literal["sum", "last"]
Thousands = Literal[".", ",", " ", "'", "none"]
# Deaths are only forecast: they never give an R.
SignalKind = Literal[
    "cases", "admissions", "detections", "emergency-visits", "consultations", "wastewater", "deaths"
]
