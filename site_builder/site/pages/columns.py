"""The columns of the data files, described once for the data page and for datapackage.json."""

from typing import NamedTuple

from site_builder.model.text import N_

HEADLINES, SIGNALS, FORECASTS = "data/headlines.csv", "data/signals.csv", "data/forecasts.csv"
GROUPS = "data/groups.csv"


class DataColumn(NamedTuple):
    name: str
    type: str
    description: str


DISEASE = DataColumn("disease", "string", N_("The disease’s key, as in the file addresses."))
REGION = DataColumn(
    "region",
    "string",
    N_("ISO 3166 code, the id of a district or an area, or the name in the table."),
)
NOTE = DataColumn(
    "note", "string", N_("Says “simulated” in the example. Real data lack this column.")
)
_SOURCE = DataColumn(
    "source", "string", N_("The source’s key. Each source is estimated on its own.")
)
_ESTIMATE = (
    DataColumn("r", "number", N_("The reproduction number. Empty where it is not estimated.")),
    DataColumn("lower", "number", N_("Lower bound of the 95 percent interval.")),
    DataColumn("upper", "number", N_("Upper bound of the 95 percent interval.")),
    DataColumn("p_growing", "number", N_("The probability that R is above 1.")),
)
_BORROWED = DataColumn(
    "borrowed", "integer", N_("1 where a district’s R comes mostly from others.")
)
_SIGNAL = DataColumn(
    "signal",
    "string",
    N_(
        "What is measured: cases, admissions, detections, emergency-visits, consultations "
        "or wastewater."
    ),
)
_LICENCE = DataColumn(
    "licence",
    "string",
    N_(
        "The terms that pass on from the sources, where they are stricter than ours. "
        "If it names several, all of them apply."
    ),
)
_LEVEL = DataColumn(
    "level",
    "string",
    N_("very-low, low, moderate, high or very-high, against the series’ own past."),
)
_TREND = DataColumn("trend", "string", N_("The trend in a word, or why there is none."))
_DATE = DataColumn("date", "date", N_("The day of infection that R refers to."))
_LAST_REPORT = DataColumn("last_report", "date", N_("The day of the region’s newest report."))

REGION_COLUMNS = (
    DataColumn(
        "date", "date", N_("For counts, the day of report. For estimates, that of infection.")
    ),
    _SOURCE,
    DataColumn(
        "cases", "number", N_("The signal’s value exactly as reported. Empty without a report.")
    ),
    DataColumn(
        "days_covered", "integer", N_("How many days the count stands for, ending on date.")
    ),
    DataColumn("incomplete", "integer", N_("1 where the count will still rise.")),
    DataColumn(
        "adjustment",
        "string",
        N_("How the trend read it: spread, step, backlog, correction, token, holiday or outlier."),
    ),
    *_ESTIMATE,
    DataColumn("growth_rate", "number", N_("The exponential growth rate per day.")),
    DataColumn(
        "doubling_days", "number", N_("Days until cases double; if negative, until they halve.")
    ),
    _BORROWED,
    _SIGNAL,
    DataColumn("nowcast", "number", N_("What a recent value is expected to become.")),
    _LICENCE,
)
HEADLINE_COLUMNS = (
    DISEASE,
    REGION,
    DataColumn("name", "string", N_("The region’s name.")),
    _SOURCE,
    _TREND,
    _DATE,
    *_ESTIMATE,
    _BORROWED,
    DataColumn(
        "weekly_cases",
        "number",
        N_("The count of the newest complete or nowcast week. Empty for a rate."),
    ),
    DataColumn("incidence", "number", N_("The same per 100,000 people. Empty for detections.")),
    _LAST_REPORT,
    _SIGNAL,
    _LEVEL,
    _LICENCE,
)
SIGNAL_COLUMNS = (
    DISEASE,
    REGION,
    _SIGNAL,
    _SOURCE,
    DataColumn(
        "lead", "boolean", N_("true for the main series, whose figures stand beside the headline.")
    ),
    _LAST_REPORT,
    _TREND,
    _LEVEL,
    _DATE,
    *_ESTIMATE,
    _LICENCE,
)
GROUP_COLUMNS = (
    *SIGNAL_COLUMNS,
    DataColumn(
        "group", "string", N_("The age band in years, such as 5-14 or 80+, or another group.")
    ),
)
FORECAST_COLUMNS = (
    DISEASE,
    DataColumn("reference_date", "date", N_("The last day of the data behind the forecast.")),
    DataColumn(
        "target",
        "string",
        N_("The signal by week, such as wk inc case, wk inc admission or wk inc death."),
    ),
    DataColumn("horizon", "integer", N_("Weeks ahead.")),
    DataColumn("target_end_date", "date", N_("The last day of the week that is forecast.")),
    REGION._replace(name="location"),
    DataColumn("output_type", "string", N_("Always “quantile”.")),
    DataColumn("output_type_id", "number", N_("The quantile’s level.")),
    DataColumn("value", "number", N_("The quantile.")),
    _SOURCE,
    _LICENCE,
)
ILMENAU_COLUMNS = (
    REGION_COLUMNS[0],
    DataColumn("new.cases", "number", N_("New cases exactly as reported.")),
    DataColumn("repronum", "number", N_("The daily estimate R̂. NA where it is not estimated.")),
    DataColumn("repronum.se", "number", N_("Its standard error.")),
    _ESTIMATE[1]._replace(name="ci.lower"),
    _ESTIMATE[2]._replace(name="ci.upper"),
)
