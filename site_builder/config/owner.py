"""The owner's configuration: a TOML file laid over defaults.toml."""

import datetime
import functools
import tomllib
from collections.abc import Collection, Iterator, Mapping
from pathlib import Path
from typing import Annotated, Any, Self, get_args
from urllib.parse import urlsplit

from pydantic import AfterValidator, Field, PrivateAttr, ValidationError, model_validator

from site_builder.config import PACKAGE
from site_builder.config.diseases import built_in_diseases, key_of_disease
from site_builder.config.features import FEATURES
from site_builder.config.language import available_languages
from site_builder.config.sections import (
    DiseaseSection,
    LanguageCode,
    MapSection,
    PlaceCode,
    PlaceSection,
    SafeName,
    Section,
    Text,
    unknown,
)
from site_builder.config.source_section import SourceSection
from site_builder.model.errors import MonitorError
from site_builder.model.series import OWN_SOURCE, SignalKind

FORMAT_VERSION = 1
BUILT_IN = PACKAGE / "config"
# A disease's key is a folder of the site, beside these and the countries' own.
SITE_FOLDERS = """compare countries data districts estimates explorer guide imprint limits
    maps method methods place region sensitivity sources track-record validation"""
DEFAULT_FILE = Path("rt-monitor.toml")
LOGO_FORMATS = (".svg", ".png", ".jpg", ".jpeg", ".webp")

Sections = Mapping[str, SourceSection]


def web_address(url: str) -> str:
    """The address with one closing slash."""
    parts = urlsplit(url)
    if parts.scheme not in ("http", "https") or not parts.netloc or parts.query or parts.fragment:
        raise MonitorError(f"{url!r} is no address such as https://example.org/monitor/")
    return url.rstrip("/") + "/"


class OwnIntervention(Section):
    date: datetime.date
    end: datetime.date | None = None
    label: Text
    regions: list[str] | None = None
    disease: str | None = None

    @model_validator(mode="after")
    def _runs_forward(self) -> Self:
        if self.end and self.end < self.date:
            raise ValueError(f"end {self.end} is before date {self.date}")
        return self


class Imprint(Section):
    name: str
    address: str | None = None
    email: str | None = None
    phone: str | None = None
    text: Text | None = None


class Config(Section):
    version: int
    title: Text
    languages: list[LanguageCode] = Field(default_factory=available_languages, min_length=1)
    base_url: Annotated[str, AfterValidator(web_address)] | None = None
    cases: Path | None = None
    disease: str | None = None
    diseases: dict[SafeName, DiseaseSection]
    sources: dict[SafeName, SourceSection] = {}
    places: dict[PlaceCode, PlaceSection] = {}
    forecast_model: str | None = None
    interventions: list[OwnIntervention] = []
    populations: dict[str, Annotated[int, Field(gt=0)]] = {}
    imprint: Imprint | None = None
    logo: Path | None = None
    map: MapSection | None = None
    public_sources: bool = True
    simulated: bool = False
    # In MB. It is what GitHub Pages allows.
    size_limit: float = Field(default=1000, gt=0)
    _given: dict[str, Any] = PrivateAttr(default_factory=dict)

    @model_validator(mode="after")
    def _names_known_diseases(self) -> Self:
        folders = {*SITE_FOLDERS.split(), *FEATURES.folders.values()}
        if taken := sorted(self.diseases.keys() & folders):
            raise ValueError(f"diseases: {taken[0]!r} is the name of a page; choose another key")
        if self.logo and self.logo.suffix.lower() not in LOGO_FORMATS:
            raise ValueError(f"logo: the name must end in one of {', '.join(LOGO_FORMATS)}")
        if OWN_SOURCE in self.sources:
            raise ValueError(f"sources: {OWN_SOURCE!r} stands for --cases; choose another key")
        for name in (self.disease, *(each.disease for each in self.interventions)):
            if name is not None and name not in self.diseases:
                raise ValueError(unknown("disease", name, list(self.diseases)))
        return self

    @property
    def given(self) -> dict[str, Any]:
        """The keys of the owner's own file."""
        return self._given

    @property
    def lead_disease(self) -> str:
        """The disease of the front page, and of the owner's own table."""
        return self.disease or next(iter(self.diseases))


def load_config(path: Path | None = None, disease: str | None = None) -> Config:
    """`disease` is a key or a name, and takes the place of the file's choice."""
    if path is None and not DEFAULT_FILE.exists():
        return _about(built_in_config(), disease, {})
    path = path or DEFAULT_FILE
    given = _with_paths_from(path.parent, read_layer(path))
    try:
        config = _resolved(given)
    except ValidationError as error:
        raise MonitorError(f"{path}: {_first_fault(error)}") from None
    except MonitorError as error:
        raise MonitorError(f"{path}: {error}") from None
    config = _about(config, disease, given)
    config = config.model_copy(update={"languages": list(dict.fromkeys(config.languages))})
    config._given = given
    return config


def _with_paths_from(folder: Path, given: dict[str, Any]) -> dict[str, Any]:
    """A file is named relative to the configuration. What has a wrong type is reported later."""

    def tables(found: Any) -> list[dict[str, Any]]:
        listed = found.values() if isinstance(found, dict) else found if type(found) is list else ()
        return [each for each in listed if isinstance(each, dict)]

    sources = tables(given.get("sources"))
    parts = [part for each in sources for part in tables(each.get("parts"))]
    named = [(each, "path") for each in (*tables([given.get("map")]), *sources, *parts)]
    for table, key in [(given, "cases"), (given, "logo"), *named]:
        if isinstance(table.get(key), str):
            table[key] = folder / table[key]
    return given


@functools.cache
def built_in_config() -> Config:
    return _resolved({})


def _about(config: Config, disease: str | None, given: dict[str, Any]) -> Config:
    if disease is None:
        return config
    known = built_in_diseases() | {key: vars(each) for key, each in config.diseases.items()}
    return _resolved(given | {"disease": key_of_disease(disease, known)})


def _resolved(given: dict[str, Any]) -> Config:
    """Of all diseases, those that a source or the owner names, with the sources they have."""
    built_in = built_in_layers()
    config = Config.model_validate(laid_over(built_in, given))
    stated = {
        key: disease.sources if "sources" in disease.model_fields_set else None
        for key, disease in config.diseases.items()
    }
    own = config.sources.keys() - built_in["sources"].keys()
    lists = sources_by_disease(stated, config.sources, None if config.public_sources else own)
    check_sources(lists, config.sources)
    tables, public = given.get("diseases", {}), _public_diseases(built_in)
    published = {key for source in config.sources.values() for key in source.diseases}
    diseases = {
        key: config.diseases[key].model_copy(update={"sources": lists[key]})
        for key in dict.fromkeys([*public, *tables, *lists])
        if key in {*published, *tables, config.disease}
    }
    # A further disease without sources can only be meant for the owner's own table.
    further = (key for key in tables if key not in public and not lists[key])
    lead = config.disease or next(further, None)
    if not (lead or config.public_sources or config.cases):
        lead = next(
            (name for key in given.get("sources", ()) for name in lists if key in lists[name]), None
        )
    return config.model_copy(update={"diseases": diseases, "disease": lead})


def _public_diseases(built_in: dict[str, Any]) -> list[str]:
    """Those that the built-in sources have."""
    sources = built_in["sources"].values()
    named = {part.get("disease") for each in sources for part in (each, *each.get("parts", ()))}
    return [key for key in built_in["diseases"] if key in named]


def _first_fault(error: ValidationError) -> str:
    fault = error.errors()[0]
    steps = [f"#{step + 1}" if isinstance(step, int) else step for step in fault["loc"]]
    place = ".".join(step for step in steps if step != "[key]")
    if fault["type"] == "value_error":
        problem = fault["msg"].removeprefix("Value error, ")
    elif fault["type"] == "missing":
        problem = "this is missing"
    else:
        problem = f"{fault['msg']}, not {str(fault['input'])[:60]!r}"
    return f"{place}: {problem}" if place else problem


def built_in_layers() -> dict[str, Any]:
    """defaults.toml, the diseases, and every file in the folders beside them."""
    declared = read_layer(BUILT_IN / "defaults.toml") | {"diseases": built_in_diseases()}
    for path in sorted(BUILT_IN.glob("*/*.toml")):
        declared = laid_over(declared, read_layer(path))
    return declared


def read_layer(path: Path) -> dict[str, Any]:
    try:
        given = tomllib.loads(path.read_text("utf-8-sig"))
    except UnicodeDecodeError:
        raise MonitorError(f"{path}: not UTF-8; save it again with that encoding") from None
    except tomllib.TOMLDecodeError as error:
        raise MonitorError(f"{path}: not valid TOML: {error}") from None
    if given.get("version", FORMAT_VERSION) != FORMAT_VERSION:
        raise MonitorError(
            f"{path}: version {given['version']!r} is not the version {FORMAT_VERSION} that this "
            "release reads; update rt-monitor"
        )
    return given


def laid_over(defaults: dict[str, Any], given: dict[str, Any]) -> dict[str, Any]:
    """A table under a known key changes only what it names."""
    merged = defaults | given
    for kind in ("diseases", "sources", "places"):
        known, own = defaults.get(kind, {}), given.get(kind, {})
        if isinstance(own, dict) and all(isinstance(each, dict) for each in own.values()):
            merged[kind] = known | {
                key: _still_true(kind, known.get(key, {}), table) | table
                for key, table in own.items()
            }
    return merged


def _still_true(kind: str, known: dict[str, Any], changes: dict[str, Any]) -> dict[str, Any]:
    """The built-in weights and their references must not outlive the owner's change."""
    weights = {"serial_interval", "profile"}
    outdated = {"basis"} if {*weights, "delay"} & set(changes) else set()
    if kind == "diseases" and weights & set(changes):
        outdated |= weights
    return {name: value for name, value in known.items() if name not in outdated}


def sources_by_disease(
    stated: Mapping[str, list[str] | None], sources: Sections, only: Collection[str] | None = None
) -> dict[str, list[str]]:
    """A disease without a stated list gets every source that names it, or `only` some of them."""
    _check_references(stated, sources)
    companions = {key for source in sources.values() for key in source.companions}
    ordered = sorted(sources, key=lambda key: _rank(key, sources))
    joining = [key for key in ordered if key not in companions and (only is None or key in only)]
    lists = {
        disease: [key for key in joining if disease in sources[key].diseases]
        if keys is None
        else _predecessors_first(keys, sources)
        for disease, keys in stated.items()
    }
    return {name: [key for key in keys if sources[key].enabled] for name, keys in lists.items()}


def with_companions(keys: Collection[str], sources: Sections) -> list[str]:
    """In the order in which they fill the dataset."""
    require_known(keys, sources)
    companions = {each for key in keys for each in sources[key].companions if sources[each].enabled}
    wanted = [key for key in sources if key in keys or key in companions]
    attached = {key for source in sources.values() for key in source.companions}
    return sorted(wanted, key=lambda key: (key in attached, _rank(key, sources)))


def predecessors(key: str, sources: Sections) -> Iterator[str]:
    """The source that it continues, the one that this continues, and so on."""
    seen = {key}
    while (earlier := sources[key].continues) is not None:
        if earlier in seen:
            raise MonitorError(f"sources.{key}.continues: {earlier!r} would continue itself")
        yield (key := earlier)
        seen.add(key)


def require_known(keys: Collection[str], sources: Sections) -> None:
    for key in keys:
        if key not in sources:
            raise MonitorError(f"there is no source {key!r}; choose from {', '.join(sources)}")


def check_sources(lists: Mapping[str, list[str]], sources: Sections) -> None:
    for disease, keys in lists.items():
        for key in keys:
            if (
                disease not in (own := sources[key].diseases)
                and own
                and not sources[key].main_disease
            ):
                raise MonitorError(f"diseases.{disease}.sources: {key!r} has {', '.join(own)} only")
    _check_file_names(
        with_companions({key for keys in lists.values() for key in keys}, sources), sources
    )


def _predecessors_first(keys: list[str], sources: Sections) -> list[str]:
    """Otherwise in the owner's order."""
    lines = ([*reversed(list(predecessors(key, sources))), key] for key in keys)
    return list(dict.fromkeys(each for line in lines for each in line if each in keys))


def _rank(key: str, sources: Sections) -> tuple[int, int]:
    kinds = [get_args(SignalKind).index(part.signal) for part in sources[key].roles.values()]
    earlier = list(predecessors(key, sources))
    return max([min(kinds), *(_rank(each, sources)[0] for each in earlier[:1])]), len(earlier)


def _check_references(stated: Mapping[str, list[str] | None], sources: Sections) -> None:
    named = {f"diseases.{disease}.sources": keys or [] for disease, keys in stated.items()}
    for key, source in sources.items():
        others = [source.continues, *source.companions, *source.borrows.values()]
        named[f"sources.{key}"] = list(filter(None, others))
        _require(f"sources.{key}", "disease", source.diseases, list(stated))
    known = list(sources)
    for place, keys in named.items():
        _require(place, "source", keys, known)
    for key, source in sources.items():
        for role, lender in source.borrows.items():
            _require(f"sources.{key}.borrows", "role", [role], list(sources[lender].roles))


def _require(place: str, what: str, names: list[str], known: list[str]) -> None:
    for name in names:
        if name not in known:
            raise MonitorError(f"{place}: {unknown(what, name, known)}")


def _check_file_names(keys: list[str], sources: Sections) -> None:
    """Some file systems do not tell upper from lower case."""
    taken: dict[str, tuple[str, str | None, str]] = {}
    for key in keys:
        for part in (each for each in sources[key].roles.values() if not each.path):
            name = part.file_name
            other, *file = taken.setdefault(name.casefold(), (key, part.url, name))
            if file != [part.url, name]:
                raise MonitorError(
                    f"sources.{other} and sources.{key} would both keep a copy called {name!r}; "
                    'give one of them another, with file = "…"'
                )
