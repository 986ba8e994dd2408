"""Past forecasts over what happened, a panel for each series."""

import math

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from site_builder.analysis.backtest import Backtest
from site_builder.analysis.words import printable, quantity, signal_name
from site_builder.config.language import Language
from site_builder.ingest.tables import ONLY_REGION
from site_builder.methods.forecast.scores import PastForecasts, record_of
from site_builder.methods.levels import weekly_values
from site_builder.model.results import MEDIAN_AND_95
from site_builder.model.series import DAY, WEEK
from site_builder.plots.figure import MOST_PANELS, WIDTH, is_unknown, most_active
from site_builder.plots.panels import FONT_SIZE, HALF, INK, TREND, Period, finish, number_of

PANEL_HEIGHT = 2.4
WEEKS_BEFORE = 4


def backtest_figure(found: Backtest, language: Language) -> Figure:
    every = [past.series for past in found.forecasts.values()]
    named = [one for one in every if not (is_unknown(one.region) or is_unknown(one.group))]
    shown = [found.forecasts[one.key] for one in most_active(named or every)[:MOST_PANELS]]
    across = math.ceil(math.sqrt(len(shown)))
    down = math.ceil(len(shown) / across)
    size = across * (WIDTH + 1), down * PANEL_HEIGHT + 0.5
    figure = Figure(size, facecolor="white", layout="constrained")
    first = min(past.cutoffs[0] for past in shown) - WEEKS_BEFORE * WEEK * DAY
    last = max(past.cutoffs[-1] + past.quantiles.shape[1] * WEEK * DAY for past in shown)
    for number, past in enumerate(shown, start=1):
        ax = figure.add_subplot(down, across, number)
        _draw(ax, past, Period(first, last), language)
        caption = _caption(past, found, language)
        ax.set_title(caption, loc="right", size=FONT_SIZE, color=INK, pad=4, parse_math=False)
    handles, labels = figure.axes[0].get_legend_handles_labels()
    figure.legend(
        handles, labels, loc="outside lower center", ncols=2, frameon=False, fontsize=FONT_SIZE
    )
    return figure


def _draw(ax: Axes, past: PastForecasts, period: Period, language: Language) -> None:
    """Only forecasts that do not overlap, or none of them could be made out."""
    _, weeks = language.gettext, past.quantiles.shape[1]
    series = past.series.complete()
    ends, values = weekly_values(
        series.until(series.end - (series.end - past.cutoffs[0]).days % WEEK * DAY)
    )
    days = np.array([number_of(day) for day in ends.tolist()])
    values = np.where(period.holds(days), values, np.nan)
    ax.plot(days, values, ".-", color=INK, lw=1.1, ms=3, label=_("What happened"), zorder=3)
    label, free, highest = _("Forecast (50%% and 95%%)") % (), -math.inf, np.nanmax([0, *values])
    for cutoff, quantiles in zip(past.cutoffs, past.quantiles, strict=True):
        if number_of(cutoff) < free:
            continue
        x = number_of(cutoff) + WEEK * np.arange(1, weeks + 1)
        median, lower, upper = quantiles[:, MEDIAN_AND_95].T
        for low, high in ((lower, upper), quantiles[:, HALF].T):
            ax.bar(x, high - low, WEEK * 0.9, low, color=TREND, alpha=0.2, lw=0)
        ax.plot(x, median, "o-", color=TREND, lw=1.2, ms=2.5, label=label)
        label, free, highest = "", x[-1], max(highest, median.max())
    # The intervals' far ends would leave no room for what happened.
    ax.set_ylim(0, min(ax.get_ylim()[1], 1.8 * highest) or 1)
    finish(ax, quantity(series.signal, language), period, language, not series.signal.is_rate)


def _caption(past: PastForecasts, found: Backtest, language: Language) -> str:
    series, total = past.series, record_of(past, fewest=0).total
    parts = [found.facts.name if found.facts.regions == (ONLY_REGION,) else series.region]
    if len(found.assumptions) > 1:
        parts.append(language.pick(found.assumptions[series.disease].disease.names))
    if len({key.signal for key in found.forecasts}) > 1:
        parts.append(signal_name(series.signal, language))
    parts.append(series.group)
    if total.ratio is not None:
        ratio = language.number(total.ratio, 2)
        parts.append(language.gettext("%(ratio)s against no change") % {"ratio": ratio})
    return printable(" · ".join(filter(None, parts)))
