"""Which reports to believe: the one stage that R, levels and forecasts all read."""

from site_builder.methods.screening.holidays import reporting_ahead
from site_builder.methods.screening.reports import daily_counts
from site_builder.methods.screening.stage import as_reported, screen

__all__ = ["as_reported", "daily_counts", "reporting_ahead", "screen"]
