"""`trend`: R from the smoothed growth of screened reports. docs/trend.md states the model."""

from site_builder.methods.rt.trend.growth import Projection, project
from site_builder.methods.rt.trend.reproduction import estimate

__all__ = ["Projection", "estimate", "project"]
