"""A region's plots, as SVG inside the page."""

from dataclasses import dataclass, replace

import numpy as np
from markupsafe import Markup

from site_builder.analysis.own_table.assessment import Assessment
from site_builder.config.diseases import DatedBy
from site_builder.config.language import Language
from site_builder.methods.rt.run import RSeries
from site_builder.model.results import Forecast
from site_builder.model.series import DAY, Series
from site_builder.site.pictures import single
from site_builder.site.pictures.render import inline_svg

RECENT_DAYS = 84
# In a longer series the newest weeks are too small to read, and get a plot of their own.
LONG_DAYS = 240


@dataclass(frozen=True)
class RegionFigures:
    """Each plot gets a title, which also describes it to a screen reader."""

    found: Assessment
    dated_by: DatedBy
    language: Language

    @property
    def is_long(self) -> bool:
        return len(self.found.series.counts) > LONG_DAYS

    def whole(self, title: str) -> Markup:
        return self._estimate(self.found.series, self.found.curve, title)

    def recent(self, title: str) -> Markup:
        series, curve = self.found.series, self.found.curve
        first = series.end - (RECENT_DAYS - 1) * DAY
        shown = np.arange(len(curve.r)) >= (first - curve.start).days
        cut = replace(curve, r=np.where(shown, curve.r, np.nan))
        return self._estimate(series.since(first), cut, title)

    def nowcast(self, title: str) -> Markup:
        assert self.found.nowcast is not None
        drawing = single.nowcast_drawing(
            self.found.series, self.found.nowcast, title, self.language
        )
        return Markup(inline_svg(drawing, title))

    def forecast(self, title: str) -> Markup:
        found = self.found
        assert isinstance(found.forecast, Forecast)
        drawing = single.forecast_drawing(
            found.series, found.forecast, title, self.language, nowcast=found.nowcast
        )
        return Markup(inline_svg(drawing, title))

    def _estimate(self, series: Series, curve: RSeries, title: str) -> Markup:
        drawing = single.estimate_drawing(
            series,
            curve,
            title,
            self.language,
            nowcast=self.found.nowcast,
            dated_by=self.dated_by,
        )
        return Markup(inline_svg(drawing, title))
