"""What every page knows of the site around it. It holds no figure, so new data leave it alone."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date

from site_builder.analysis.job_cache import Fingerprinted
from site_builder.config.language import Language
from site_builder.config.owner import Config
from site_builder.model.text import Localised
from site_builder.site.pages.addresses import Addresses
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
