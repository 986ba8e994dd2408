"""`report`: everything that can be said of each region of a table."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

import numpy as np

from site_builder.analysis.estimates import estimated_from
from site_builder.analysis.headline import Headline, REstimate, headline_of, r_estimate_of
from site_builder.analysis.own_table.assumptions import Assumptions
from site_builder.analysis.own_table.estimates import EstimateRequest, curves_of
from site_builder.analysis.own_table.forecasts import ForecastRequest, forecasts_of
from site_builder.analysis.own_table.known import known_counts
from site_builder.config.language import SOURCE_LANGUAGE
from site_builder.methods.rt.run import RSeries
from site_builder.model.day_arrays import last_true
from site_builder.model.place import Place
from site_builder.model.results import Forecast, Nowcast, Reason, unconfirmed_backlogs
from site_builder.model.series import DAY, WEEKLY, Adjustment, Series

WEEKS_LISTED = 4


@dataclass(frozen=True, eq=False)
class Assessment:
    """`series` is as reported. `readings` are a week apart and end with the last R there is."""

    place: Place
    series: Series
    known: Series
    nowcast: Nowcast | None
    curve: RSeries
    headline: Headline
    readings: list[REstimate]
    forecast: Forecast | Reason

    @property
    def total(self) -> float:
        return float(np.nansum(self.series.counts))

    @property
    def imported(self) -> float:
        return 0 if self.series.imported is None else float(np.nansum(self.series.imported))

    @property
    def left_out_from(self) -> date | None:
        """The first report that is incomplete and has no nowcast."""
        days = np.flatnonzero(~np.isnan(self.series.counts))
        later = days[days >= len(self.known.counts)]
        return self.series.start + int(later[0]) * DAY if len(later) else None

    @property
    def doubling_days(self) -> float | None:
        """Negative for halving. It is given only where R says the same."""
        days = self.headline.estimate and self.headline.estimate.doubling_days
        return days if days and days * self.headline.verdict.direction > 0 else None

    @property
    def forecast_turns(self) -> bool:
        return not self.imported and self.headline.is_turned_by(self.forecast)

    @property
    def unconfirmed_backlogs(self) -> list[Adjustment]:
        return unconfirmed_backlogs(self.curve.adjustments, self.known.end)


def assess(series: Sequence[Series], assumed: Assumptions) -> list[Assessment]:
    known = known_counts(series)
    curves = curves_of(known.series, EstimateRequest(assumed))
    forecasts = forecasts_of(known.series, ForecastRequest(assumed))
    present = max(one.end for one in known.series)
    parts = zip(series, known.series, known.nowcasts, curves, forecasts, strict=True)
    return [_assessment(*each, present) for each in parts]


def _assessment(
    series: Series,
    known: Series,
    nowcast: Nowcast | None,
    curve: RSeries,
    forecast: Forecast | Reason,
    present: date,
) -> Assessment:
    place = Place(series.region, "own", {SOURCE_LANGUAGE: series.region})
    headline = headline_of(place, [estimated_from(known, curve)], present)
    return Assessment(place, series, known, nowcast, curve, headline, _weekly(curve), forecast)


def _weekly(curve: RSeries) -> list[REstimate]:
    if (last := last_true(~np.isnan(curve.r))) is None:
        return []
    days = range(last, -1, -WEEKLY)[:WEEKS_LISTED]
    return [found for at in reversed(days) if (found := r_estimate_of(curve, at))]
