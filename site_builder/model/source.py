"""Who publishes data, on which terms, and how often."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import date
from typing import NamedTuple, Protocol

from site_builder.model.series import DAY, WEEKLY
from site_builder.model.text import Localised


@dataclass(frozen=True)
class Pause:
    """Days without releases, both ends included. The years of a `yearly` one mean nothing."""

    first: date
    last: date
    yearly: bool = False

    def __contains__(self, day: date) -> bool:
        if not self.yearly:
            return self.first <= day <= self.last
        first, last, at = ((each.month, each.day) for each in (self.first, self.last, day))
        return first <= at <= last if first <= last else not last < at < first


@dataclass(frozen=True)
class Rhythm:
    """A release comes `every` so many days, and its data end `lag` days before it."""

    every: int = WEEKLY
    lag: int = WEEKLY
    pauses: tuple[Pause, ...] = ()

    @property
    def patience(self) -> int:
        """The age that the newest data reach a week after the second missed release."""
        return self.lag + 2 * self.every + WEEKLY

    def is_overdue(self, last_date: date, today: date) -> bool:
        days = (last_date + (passed + 1) * DAY for passed in range((today - last_date).days))
        return sum(not any(day in pause for pause in self.pauses) for day in days) > self.patience


@dataclass(frozen=True)
class Source:
    """A publisher's files with one licence and one rhythm. A closed source has no rhythm."""

    key: str
    name: str
    rhythm: Rhythm | None = None
    title: Localised = field(default_factory=dict)
    about: Localised = field(default_factory=dict)
    homepage: str = ""
    licence: str = ""
    licence_url: str = ""
    share_alike: bool = False
    continues: str | None = None


class Licence(NamedTuple):
    name: str
    url: str


class Licensed(Protocol):
    @property
    def licence(self) -> str: ...
    @property
    def licence_url(self) -> str: ...
    @property
    def share_alike(self) -> bool: ...


@dataclass(frozen=True)
class Terms:
    """The licences that pass on to a figure from its sources. Without any, it is the site's."""

    licences: tuple[Licence, ...] = ()

    @property
    def text(self) -> str:
        return " and ".join(each.name for each in self.licences)

    @property
    def conflict(self) -> bool:
        """Each of them asks to be the only one, so no licence meets them all."""
        return len(self.licences) > 1


def terms_of(sources: Iterable[Licensed]) -> Terms:
    passed_on = {each.licence: each.licence_url for each in sources if each.share_alike}
    return Terms(tuple(Licence(*each) for each in sorted(passed_on.items())))
