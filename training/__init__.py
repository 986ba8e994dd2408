"""Fits the parameters that the package ships. See docs/forecasts.md."""
