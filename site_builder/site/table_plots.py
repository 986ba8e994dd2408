"""`--plot`: a command's result as one picture, with a panel for each region."""

import logging
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

from site_builder.analysis.own_table.checks import require_known
from site_builder.analysis.own_table.table import caption_of, most_active
from site_builder.config.diseases import DatedBy
from site_builder.config.language import Language, available_languages
from site_builder.ingest.tables import TableReading
from site_builder.methods.rt.run import RSeries
from site_builder.model.results import Forecast, Nowcast, Reason
from site_builder.site.pictures import render, single
from site_builder.site.pictures.marks import Drawing

log = logging.getLogger(__name__)

MOST_PANELS = 24

Nowcasts = Sequence[Nowcast | None]
Panel = Callable[[int, str, Language], Drawing]


@dataclass(frozen=True)
class TablePlot:
    path: Path
    language: str

    def __post_init__(self) -> None:
        require_known("language", self.language, available_languages())

    def nowcasts(self, table: TableReading, found: Sequence[Nowcast | Reason]) -> None:
        made = {at: each for at, each in enumerate(found) if isinstance(each, Nowcast)}

        def panel(at: int, caption: str, language: Language) -> Drawing:
            return single.nowcast_drawing(table.series[at], made[at], caption, language)

        self._save(table, list(made), panel)

    def estimates(
        self, table: TableReading, nowcasts: Nowcasts, curves: Sequence[RSeries], dated_by: DatedBy
    ) -> None:
        def panel(at: int, caption: str, language: Language) -> Drawing:
            one, found = table.series[at], nowcasts[at]
            return single.estimate_drawing(
                one, curves[at], caption, language, nowcast=found, dated_by=dated_by
            )

        self._save(table, range(len(table.series)), panel)

    def forecasts(self, table: TableReading, nowcasts: Nowcasts, found: Sequence[Forecast]) -> None:
        made = {each.region: each for each in found}

        def panel(at: int, caption: str, language: Language) -> Drawing:
            one = table.series[at]
            return single.forecast_drawing(
                one, made[one.region], caption, language, nowcast=nowcasts[at]
            )

        self._save(table, [at for at, one in enumerate(table.series) if one.region in made], panel)

    def _save(self, table: TableReading, regions: Sequence[int], panel: Panel) -> None:
        if not regions:
            log.warning("%s is not written: no region has a result to draw.", self.path)
            return
        series = [table.series[at] for at in regions]
        shown = [regions[at] for at in most_active(series, MOST_PANELS)]
        if len(shown) < len(regions):
            log.warning(
                "%s shows the %d of %d regions with the highest recent values; "
                "--where picks others.",
                *(self.path, len(shown), len(regions)),
            )
        language = Language(self.language)
        panels = [panel(at, caption_of(table.series[at], table.facts), language) for at in shown]
        encode = render.svg_of if self.path.suffix.lower() == ".svg" else render.png_of
        self.path.write_bytes(encode(single.tiled(panels)))
