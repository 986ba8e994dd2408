"""`trend`: R from the smoothed growth of cleaned reports. docs/trend.md states the model."""

from site_builder.methods.rt.trend.growth import Projection, project
from site_builder.methods.rt.trend.reproduction import estimate
from site_builder.methods.screening.reports import cleaned, read

__all__ = ["Projection", "cleaned", "estimate", "project", "read"]
