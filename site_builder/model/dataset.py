"""What the sources hand to the later stages."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from typing import Literal

from site_builder.model.place import Link, Place, PlaceKind
from site_builder.model.series import OWN_SOURCE, TOTAL, Floats, Series
from site_builder.model.source import Rhythm, Source
from site_builder.model.text import N_, Localised

STATUS_FILE = "status.json"
# Stands for all places among the keys of `Dataset.interventions`.
EVERYWHERE = ""
# fresh: checked in this run. closed: an archive that no longer changes. offline: read without
# asking the publisher. stale: the refresh failed, and the last good copy is in use.
SourceState = Literal["fresh", "closed", "offline", "stale", "missing", "simulated", "own"]
Fault = Literal["unreachable", "unreadable", "implausible", "no-copy", "not-stored"]
FAULT_REASONS: dict[Fault, str] = {
    "unreachable": N_("The file could not be downloaded."),
    "unreadable": N_("The file was damaged, or its layout has changed."),
    "implausible": N_("The newest file was refused: it lacked data, or its data were implausible."),
    "no-copy": N_("The site was built offline, without a copy of the file."),
    "not-stored": N_("The file could not be stored."),
}
InterventionKind = Literal["schools", "workplaces", "stay-home", "other"]
# Closed rings of (longitude, latitude) rows. A ring inside another is a hole.
Outline = tuple[Floats, ...]


@dataclass(frozen=True)
class Intervention:
    """A measure that began, or was `lifted`, on `start` or over the days up to `end`.

    Without `labels`, its kind names it.
    """

    start: date
    end: date | None = None
    kind: InterventionKind = "other"
    lifted: bool = False
    labels: Localised = field(default_factory=dict)
    # The disease that it was taken against; None for all.
    disease: str | None = None


@dataclass(frozen=True)
class SourceStatus:
    """A publisher's files in this build. `last_date` is the last day that a count covers."""

    key: str
    name: str
    state: SourceState
    last_date: date | None = None
    live: bool = False
    url: str = ""
    licence: str = ""
    licence_url: str = ""
    problem: str = ""
    # False if one of its files has no usable copy, so that regions are lacking.
    whole: bool = True
    # What kind of thing `problem` is, for pages that say it in their own language.
    fault: Fault | None = None
    # A live source whose next release has not come within its rhythm.
    overdue: bool = False
    # The key of the source whose series this one's carry on.
    continues: str | None = None
    title: Localised = field(default_factory=dict)
    about: Localised = field(default_factory=dict)
    # What derives from it keeps its licence, and cannot be offered under CC BY.
    share_alike: bool = False
    rhythm: Rhythm | None = None
    # The regions whose history the publisher has rewritten in this release, or withdrawn.
    revised: tuple[str, ...] = ()

    @classmethod
    def of(cls, source: Source, state: SourceState) -> "SourceStatus":
        return cls(
            source.key,
            source.name,
            state,
            live=source.rhythm is not None,
            url=source.homepage,
            licence=source.licence,
            licence_url=source.licence_url,
            continues=source.continues,
            title=source.title,
            about=source.about,
            share_alike=source.share_alike,
            rhythm=source.rhythm,
        )

    @property
    def reason(self) -> str:
        """Why it failed, as a message of the catalogue; empty if it did not."""
        return FAULT_REASONS[self.fault] if self.fault else ""

    def ending(self, last_date: date | None, now: date) -> "SourceStatus":
        overdue = bool(self.rhythm and last_date and self.rhythm.is_overdue(last_date, now))
        return replace(self, last_date=last_date, overdue=overdue)

    @property
    def credit(self) -> str:
        return f"{self.name}, {self.licence}" if self.share_alike else self.name


@dataclass(frozen=True, eq=False)
class PublishedR:
    """An authority's own R by day, NaN where it gave none."""

    start: date
    r: Floats
    lower: Floats
    upper: Floats
    region: str = ""
    disease: str = ""


@dataclass(frozen=True, eq=False)
class PlaceMap:
    """Outlines by code, also of places without data, and the notice that the map must carry."""

    outlines: dict[str, Outline] = field(default_factory=dict)
    credit: Link | None = None


@dataclass
class Dataset:
    """Everything that a site is built from. A series names its source by its key in `sources`."""

    places: dict[str, Place] = field(default_factory=dict)
    sources: dict[str, SourceStatus] = field(default_factory=dict)
    series: list[Series] = field(default_factory=list)
    deaths: list[Series] = field(default_factory=list)
    # Cases from the files of the deaths, which serve only to forecast those.
    beside_deaths: list[Series] = field(default_factory=list)
    interventions: dict[str, list[Intervention]] = field(default_factory=dict)
    official_r: PublishedR | None = None
    # The maps within countries, by the code of the place that is divided and the kind of its parts.
    maps: dict[tuple[str, PlaceKind], PlaceMap] = field(default_factory=dict)
    # The Ilmenau site's name for a series, by (source, region): `US_JHU`, `Germany_Bayern_RKI`.
    ilmenau_names: dict[tuple[str, str], str] = field(default_factory=dict)
    # Oddities that the owner should hear of, such as an unknown district id.
    notices: list[str] = field(default_factory=list)
    simulated: bool = False
    # The series as they were until tonight, of the files that have just dropped old history.
    superseded: list[Series] = field(default_factory=list)

    @property
    def outlines(self) -> dict[str, Outline]:
        """Those of all its maps."""
        return {code: one for each in self.maps.values() for code, one in each.outlines.items()}

    @classmethod
    def of_table(cls, series: Sequence[Series], name: str = "") -> "Dataset":
        """A user's own series, whose regions are whatever the table calls them."""
        people = {one.region: one.population for one in series if one.group == TOTAL}
        places = {
            one.region: Place(one.region, "own", {"en": one.region}, people.get(one.region))
            for one in series
        }
        status = SourceStatus(OWN_SOURCE, name, "own", max(one.end for one in series))
        return cls(places, {OWN_SOURCE: status}, list(series))

    def ancestors_of(self, place: Place) -> list[Place]:
        """The parent first."""
        parent = self.places.get(place.parent or "")
        return [parent, *self.ancestors_of(parent)] if parent else []
