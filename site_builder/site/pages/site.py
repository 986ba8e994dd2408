"""One build: its data, what was found in them, and the frame that its pages share."""

import pickle
from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, fields
from datetime import date, datetime
from functools import cached_property, lru_cache

from site_builder.analysis.job_cache import Fingerprinted
from site_builder.analysis.signals import SignalSummary
from site_builder.analysis.site_analysis import Analysis
from site_builder.analysis.summaries import DiseaseSummary, PlaceSummary
from site_builder.config.features import FEATURES
from site_builder.config.language import Language
from site_builder.config.owner import Config
from site_builder.model.dataset import Dataset
from site_builder.model.place import PlaceKind
from site_builder.model.text import Localised
from site_builder.site.pages import addresses
from site_builder.site.pages.addresses import PLACES, Addresses
from site_builder.site.pictures.lines import LineChart


@dataclass(frozen=True, eq=False)
class Frame(Fingerprinted):
    """`paths` are the pages that are not about one place, and `menu` the places in the menu."""

    config: Config
    addresses: Addresses
    diseases: tuple[str, ...]
    paths: frozenset[str]
    menu: tuple[tuple[str, Localised], ...]
    # The picture for a link to a page that has none of its own, by language.
    previews: Mapping[str, str]
    simulated: bool
    is_own_table: bool
    as_of: date | None
    # A look back in which some source has no record of what it had published by then.
    in_hindsight: bool

    @property
    def languages(self) -> list[Language]:
        return [Language(code) for code in self.config.languages]

    def __reduce__(self) -> tuple[Callable[[bytes], "Frame"], tuple[bytes]]:
        """Thousands of jobs take the same frame, which is packed and unpacked only once."""
        return _unpacked, (self._packed,)

    @cached_property
    def _packed(self) -> bytes:
        return pickle.dumps([getattr(self, each.name) for each in fields(self)])


@lru_cache(maxsize=2)
def _unpacked(packed: bytes) -> Frame:
    return Frame(*pickle.loads(packed))


@dataclass(frozen=True, eq=False)
class Page:
    """One page in every language. `path` is empty or ends in a slash.

    It also answers at its `twins`. `charts` are its line charts, by language and name.
    """

    path: str
    template: str
    context: Mapping[str, object] = field(default_factory=dict)
    twins: tuple[str, ...] = ()
    charts: Mapping[str, Mapping[str, LineChart]] = field(default_factory=dict)


TEXTS = ("guide", "method", "limits", "sources", "imprint", "validation", "track-record")
# The page that lists a disease's places of a kind.
LISTS: dict[PlaceKind, str] = {"country": "countries", "district": "districts"}


@dataclass(frozen=True, eq=False)
class Site:
    config: Config
    dataset: Dataset
    analysis: Analysis
    built: datetime
    as_of: date | None = None

    @cached_property
    def frame(self) -> Frame:
        places = self.places
        return Frame(
            self.config,
            self.addresses,
            tuple(self.analysis.summaries),
            frozenset(self._paths()),
            tuple(
                (addresses.place_page(places[c].slug), places[c].place.names)
                for c in FEATURES.folders
                if c in places
            ),
            {code: self._preview(code) for code in self.config.languages},
            self.simulated,
            all(status.state == "own" for status in self.dataset.sources.values()),
            self.as_of,
            any(one.in_hindsight for one in self.dataset.series),
        )

    @cached_property
    def lead_disease(self) -> str:
        """It keeps the short addresses even on a night when none of its sources can be had."""
        chosen = self.config.lead_disease
        return chosen if self.config.diseases[chosen].sources else self.first_disease

    @property
    def first_disease(self) -> str:
        return next(iter(self.analysis.summaries))

    @cached_property
    def addresses(self) -> Addresses:
        followed = sum(bool(each.sources) for each in self.config.diseases.values())
        return Addresses(self.lead_disease, has_front=followed > 1 and bool(self.places))

    @cached_property
    def places(self) -> dict[str, PlaceSummary]:
        """Those with a page for all diseases, by code."""
        every = self.analysis.places.items()
        return {code: each for code, each in every if addresses.has_place_page(each.place)}

    @cached_property
    def newest_data(self) -> date | None:
        days = (s.headline.last_report for each in self.summaries() for s in each.signals)
        return max(filter(None, days), default=None)

    @property
    def today(self) -> date:
        return self.as_of or self.built.date()

    @property
    def simulated(self) -> bool:
        return self.dataset.simulated

    def summaries(
        self, disease: str | None = None, kind: str | None = None
    ) -> Iterator[DiseaseSummary]:
        for key, summaries in self.analysis.summaries.items():
            if disease in (None, key):
                yield from (each for each in summaries.values() if kind in (None, each.place.kind))

    def summary(self, disease: str, code: str | None) -> DiseaseSummary | None:
        return self.analysis.summaries.get(disease, {}).get(code or "")

    def delayed_signals(self, disease: str) -> list[SignalSummary]:
        """One of each source and kind whose delay is not that of the disease's cases."""
        found = {s.key: s for each in self.summaries(disease) for s in each.signals}
        return [each for each in found.values() if each.signal.delay is not None]

    def widest_summary(self, disease: str) -> DiseaseSummary:
        """The place that stands for a disease as a whole."""
        return min(
            self.summaries(disease),
            key=lambda each: (each.place.kind != "world", each.place.code not in FEATURES.folders),
        )

    @property
    def compared(self) -> list[DiseaseSummary]:
        """The places for which every method was run, that of the studies first."""
        found = (self.analysis.summaries[self.first_disease][c] for c in self.analysis.comparisons)
        return sorted(found, key=lambda each: each.place.code != FEATURES.studies.region)

    def _preview(self, language: str) -> str:
        return addresses.preview_file(self.widest_summary(self.first_disease), language)

    def _paths(self) -> Iterator[str]:
        yield from ("", "data/", "compare/", *(f"{name}/" for name in TEXTS))
        yield from ["sensitivity/"] if self.analysis.sensitivity else []
        yield from ["explorer/", "methods/"] if self.analysis.comparisons else []
        yield from [PLACES] if self.places else []
        for disease in self.analysis.summaries:
            yield self.addresses.overview(disease)
            kinds = Counter(each.place.kind for each in self.summaries(disease))
            folder = self.addresses.folder(disease)
            yield from (f"{folder}{name}/" for kind, name in LISTS.items() if kinds[kind] > 1)
