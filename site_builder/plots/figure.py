"""Chooses what to draw of a table's result, lays it out, and saves it."""

import io
import math
import re
import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import date
from pathlib import Path

import matplotlib
import numpy as np
from anyascii import anyascii
from matplotlib import font_manager
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.text import Text

from site_builder.analysis.assumptions import require_known
from site_builder.analysis.table import TableResult
from site_builder.analysis.words import printable, signal_name
from site_builder.config.language import SOURCE_LANGUAGE, Language, available_languages
from site_builder.ingest.tables import ONLY_REGION
from site_builder.ingest.tables.faults import listed
from site_builder.methods.levels import seasons_of
from site_builder.model.errors import MonitorError, Note
from site_builder.model.results import Forecast
from site_builder.model.series import DAILY, DAY, WEEK, Series, SeriesKey
from site_builder.plots.panels import FONT_SIZE, INK, Period, draw_r, draw_reports, mark_measures

KINDS = ("r", "reports", "nowcast", "forecast")
MOST_PANELS, MOST_KEYS = 24, 6
RECENT = 4 * WEEK * DAY
# A table of up to this length is drawn whole. Of a longer one, at least so many weeks are.
WHOLE_DAYS, FEWEST_WEEKS = 400, 16
# In inches: a panel, and the room beside it for numbers, above it for titles, below it for dates.
WIDTH, HEIGHT, R_HEIGHT = 5.2, 1.7, 1.15
LEFT, RIGHT, TITLES, BETWEEN, DATES, KEY_LINE = 0.62, 0.2, 0.55, 0.32, 0.35, 0.2
UNKNOWN = re.compile(
    r"\W*(unknown|unassigned|missing|not (known|stated|specified|assigned)|n/?a|unbekannt"
    r"|nicht (zugeordnet|erhoben|ermittelbar)|ohne angabe|inconnue?|desconocid[oa]|onbekend)\W*",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class View:
    """`what` is one of KINDS. Without it, the reports and any forecast stand above R."""

    what: str | None = None
    language: str = SOURCE_LANGUAGE
    since: date | None = None
    regions: str | Sequence[str] | None = None

    def __post_init__(self) -> None:
        require_known("language", self.language, available_languages())
        if self.what is not None:
            require_known("plot of", self.what, KINDS)


def figure_of(
    found: TableResult,
    view: View,
    tell: Callable[[Note], None],
    axes: Axes | Sequence[Axes] | None = None,
) -> Figure:
    if not (keys := _chosen(found, view, tell)):
        raise MonitorError("no region has such a result to draw")
    if axes is None:
        return laid_out(found, keys, view, [caption_of(key, found, view) for key in keys])
    own: list[Axes] = [axes] if isinstance(axes, Axes) else list(np.ravel(np.array(axes, object)))
    what, language = view.what or "r", Language(view.language)
    if len(own) == 1 and what == "r" and len(keys) > 1:
        curves = [(caption_of(key, found, view), found.result.r[key]) for key in keys]
        draw_r(own[0], curves, _period(found, keys, view, what), language)
    elif len(own) < len(keys):
        raise MonitorError(f"{len(keys)} series need as many axes; `region` chooses fewer")
    else:
        for ax, key in zip(own, keys, strict=False):
            _draw(ax, what, found, key, _period(found, keys, view, what), language)
            ax.set_title(
                caption_of(key, found, view), loc="right", size=FONT_SIZE, parse_math=False
            )
    if own[0].get_legend_handles_labels()[0]:
        for text in own[0].legend(frameon=False, fontsize=FONT_SIZE).get_texts():
            text.set_parse_math(False)
    figure = own[0].get_figure(root=True)
    assert figure
    return figure


def save_figure(found: TableResult, view: View, path: Path, tell: Callable[[Note], None]) -> None:
    if not _chosen(found, view, lambda _: None):
        tell(Note(f"{path} is not written: no region has a result to draw."))
    else:
        write_figure(figure_of(found, view, tell), path)


def write_figure(figure: Figure, path: Path) -> None:
    if path.suffix.lower() == ".svg":
        path.write_text(svg_of(figure), "utf-8")
    else:
        _in_known_letters(figure).savefig(path, format="png", dpi=150)


def svg_of(figure: Figure) -> str:
    """Its text stays text, and the same figure gives the same bytes."""
    written, settings = io.StringIO(), {"svg.fonttype": "none", "svg.hashsalt": "rt-monitor"}
    with matplotlib.rc_context(settings), warnings.catch_warnings():  # type: ignore[arg-type]
        # The reader's fonts will draw what ours lacks.
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure.savefig(
            written, format="svg", metadata=dict.fromkeys(("Date", "Creator", "Format", "Type"))
        )
    return written.getvalue()


def laid_out(
    found: TableResult,
    keys: Sequence[SeriesKey],
    view: View,
    captions: Sequence[str],
    width: float = WIDTH,
) -> Figure:
    """A cell for each series, on a sheet that is about square, above one key."""
    language, both = Language(view.language), view.what is None
    kinds = ["forecast", "r"] if both else [str(view.what)]
    heights = [HEIGHT, R_HEIGHT] if both else [HEIGHT]
    across, period = math.ceil(math.sqrt(len(keys))), _period(found, keys, view, kinds[0])
    top = TITLES if any(captions) else BETWEEN
    cell = LEFT + width + RIGHT, top + sum(heights) + BETWEEN * both + DATES
    columns = 3 * across if width >= WIDTH else 2
    foot = KEY_LINE * (1 if kinds == ["r"] else math.ceil(MOST_KEYS / columns)) + 0.05
    size = across * cell[0], math.ceil(len(keys) / across) * cell[1] + foot
    figure = Figure(size, facecolor="white")
    for number, (key, caption) in enumerate(zip(keys, captions, strict=True)):
        left, y = number % across * cell[0] + LEFT, size[1] - number // across * cell[1] - top
        style = {"size": FONT_SIZE + 2, "weight": "bold", "color": INK, "parse_math": False}
        figure.text(left / size[0], (y + 0.27) / size[1], caption, style)
        for kind, height in zip(kinds, heights, strict=True):
            box = left / size[0], (y - height) / size[1], width / size[0], height / size[1]
            ax = figure.add_axes(box)
            _draw(ax, kind, found, key, period, language, numbered=kind == kinds[0])
            ax.tick_params(labelbottom=kind == kinds[-1])
            y -= height + BETWEEN
    named = (zip(*ax.get_legend_handles_labels(), strict=True) for ax in figure.axes)
    if entries := {label: handle for own in named for handle, label in own}:
        style = {"frameon": False, "fontsize": FONT_SIZE, "labelcolor": INK, "columnspacing": 1.2}
        figure.legend(
            entries.values(),
            entries,
            loc="upper center",
            bbox_to_anchor=(0.5, (foot + 0.12) / size[1]),
            ncols=columns,
            **style,
        )
    return figure


def caption_of(key: SeriesKey, found: TableResult, view: View) -> str:
    """The region, and whatever else tells the series apart. Without regions, the table's name."""
    language, every = Language(view.language), found.result.reported
    parts = [found.facts.name if found.facts.regions == (ONLY_REGION,) else key.place]
    if len(found.assumptions) > 1:
        parts.append(language.pick(found.assumptions[key.disease].disease.names))
    if len({each.signal for each in every}) > 1:
        parts.append(signal_name(every[key].signal, language))
    return printable(" · ".join(filter(None, [*parts, key.group])))


def is_unknown(name: str) -> bool:
    """Cases that could not be assigned are no place and no group."""
    return bool(UNKNOWN.fullmatch(name))


def most_active(series: Sequence[Series]) -> list[Series]:
    """Those with the highest recent values first, and totals before their groups."""
    first = max((one.end for one in series), default=date.max) - RECENT
    return sorted(
        series,
        key=lambda one: (not one.group, np.nansum(one.since(first).counts), np.nansum(one.counts)),
        reverse=True,
    )


def _chosen(found: TableResult, view: View, tell: Callable[[Note], None]) -> list[SeriesKey]:
    result = found.result
    has: Callable[[SeriesKey], bool] | None = {
        "nowcast": lambda key: result.nowcast_of(key) is not None,
        "forecast": lambda key: isinstance(result.forecasts.get(key), Forecast),
    }.get(view.what or "")
    keys = [key for key in result.reported if has is None or has(key)]
    if view.regions is not None:
        wanted = [view.regions] if isinstance(view.regions, str) else list(view.regions)
        known = list(dict.fromkeys(key.place for key in result.reported))
        if strays := [name for name in wanted if name not in known]:
            raise MonitorError(f"there is no region {strays[0]!r}; choose from {listed(known)}")
        return [key for name in wanted for key in keys if key.place == name]
    keys = [key for key in keys if not (is_unknown(key.place) or is_unknown(key.group))] or keys
    if len(keys) > MOST_PANELS:
        what = "regions" if len({key.place for key in keys}) == len(keys) else "series"
        shown = f"the {MOST_PANELS} of {len(keys)} {what} with the highest recent values"
        tell(Note(f"the plot shows {shown}; --where picks others."))
    shown_keys = [one.key for one in most_active([result.reported[key] for key in keys])]
    return _together(shown_keys[:MOST_PANELS], keys)


def _together(ranked: Sequence[SeriesKey], in_table: Sequence[SeriesKey]) -> list[SeriesKey]:
    """A region's diseases, signals and groups stand side by side, in the table's order."""
    places = list(dict.fromkeys(key.place for key in ranked))
    return sorted(ranked, key=lambda key: (places.index(key.place), in_table.index(key)))


def _period(found: TableResult, keys: Sequence[SeriesKey], view: View, what: str) -> Period:
    series = [found.result.reported[key] for key in keys]
    start, end = min(one.start for one in series), max(one.end for one in series)
    ahead = [each.weeks()[-1][0] for key in keys if (each := _forecast_of(found, key, what))]
    if view.since and view.since >= end:
        raise MonitorError(f"--since {view.since} leaves nothing to draw: the table ends on {end}")
    if view.since:
        first = view.since
    elif what == "nowcast":
        first = end - (6 if series[0].cadence == DAILY else FEWEST_WEEKS) * WEEK * DAY
    elif (end - start).days <= WHOLE_DAYS:
        first = date.min
    else:
        first = min(_season_begins(series[0]), end - FEWEST_WEEKS * WEEK * DAY)
    # R is dated back to infection, so it begins before the reports do.
    estimated = [found.result.r[key] for key in keys if key in found.result.r]
    begins = [
        c.start + int(np.isfinite(c.r).argmax()) * DAY for c in estimated if np.isfinite(c.r).any()
    ]
    # A joint R may go back further, with another signal.
    earliest = max(min([start, *begins]), start - RECENT)
    return Period(max(first, earliest), max([end, *ahead]))


def _season_begins(series: Series) -> date:
    """A season that has hardly begun comes with the one before it."""
    starts = [each.start for each in seasons_of(series)]
    return max((day for day in starts if series.end - day >= 2 * RECENT), default=series.start)


def _forecast_of(found: TableResult, key: SeriesKey, what: str) -> Forecast | None:
    made = found.result.forecasts.get(key)
    return made if what == "forecast" and isinstance(made, Forecast) else None


def _draw(
    ax: Axes,
    what: str,
    found: TableResult,
    key: SeriesKey,
    period: Period,
    language: Language,
    numbered: bool = True,
) -> None:
    result = found.result
    if what == "r":
        draw_r(ax, [("", result.r[key])], period, language)
    else:
        beside = (
            result.nowcast_of(key),
            result.known[key].adjustments,
            _forecast_of(found, key, what),
        )
        draw_reports(ax, result.reported[key], period, language, *beside)
    mark_measures(ax, found.measures, period, numbered)


def _in_known_letters(figure: Figure) -> Figure:
    """A PNG cannot borrow a font, so a name in a script that ours lacks gets Latin letters."""
    letters = font_manager.get_font(font_manager.findfont("DejaVu Sans")).get_charmap()
    for text in figure.findobj(Text):
        if any(ord(letter) not in letters for letter in text.get_text()):
            text.set_text(anyascii(text.get_text()))
    return figure
