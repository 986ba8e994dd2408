"""Which sources each disease has, and in which order."""

from collections.abc import Collection, Iterator, Mapping
from typing import get_args

from site_builder.config.section import unknown
from site_builder.config.source_section import SourceSection
from site_builder.model.errors import MonitorError
from site_builder.model.series import SignalKind

Sections = Mapping[str, SourceSection]


def sources_by_disease(
    stated: Mapping[str, list[str] | None], sources: Sections
) -> dict[str, list[str]]:
    """A disease without a stated list gets every source that names it."""
    _check_references(stated, sources)
    companions = {key for source in sources.values() for key in source.companions}
    ordered = sorted(sources, key=lambda key: _rank(key, sources))
    joining = [key for key in ordered if key not in companions]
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
            if disease not in (own := sources[key].diseases) and len(own) > 1:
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
        for part in sources[key].roles.values():
            name = part.file_name
            other, *file = taken.setdefault(name.casefold(), (key, part.url, name))
            if file != [part.url, name]:
                raise MonitorError(
                    f"sources.{other} and sources.{key} would both keep a copy called {name!r}; "
                    'give one of them another, with file = "…"'
                )
