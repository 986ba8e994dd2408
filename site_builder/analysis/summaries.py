"""All that the site says of a place, and of each disease in it."""

import hashlib
import math
import re
import unicodedata
from collections import Counter
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from functools import cached_property
from itertools import combinations
from typing import Literal

import numpy as np

from site_builder.analysis.estimates import EstimatedSeries, per_100_000
from site_builder.analysis.headline import Headline, with_estimate
from site_builder.analysis.history import (
    Change,
    WeeklyHistory,
    filled_up,
    history_of,
    joint_history,
)
from site_builder.analysis.job_cache import Fingerprinted
from site_builder.analysis.signals import SignalSummary, level_giver, ranked, signals_of
from site_builder.methods.rt.joint import JointEstimate, LeftOut
from site_builder.methods.rt.run import RSeries
from site_builder.model.dataset import EVERYWHERE, Dataset, Intervention, SourceStatus
from site_builder.model.day_arrays import last_true, placed
from site_builder.model.level import Level, SeasonSoFar
from site_builder.model.place import Place
from site_builder.model.results import Forecast, Nowcast, Reason
from site_builder.model.series import DAY, TOTAL, WEEKLY, Series, SeriesKey, SignalKind

DUPLICATE_DAYS = 4 * WEEKLY
LONGEST_SLUG = 48
# Windows cannot hold a file of these names, and the others are files of the site's own.
RESERVED = re.compile(r"con|prn|aux|nul|com\d|lpt\d|model|index|")


@dataclass(frozen=True, eq=False)
class ForecastWithData:
    """A forecast with the values that it was made from, or the reason for none."""

    observed: Series
    forecast: Forecast | Reason
    credit: str = ""
    terms: str = ""
    nowcast: Nowcast | None = None


@dataclass(frozen=True, eq=False)
class DiseaseSummary(Fingerprinted):
    """`signals` has the lead first. The lead may change, so the plain addresses of the files
    belong to the `primary` signal: the reported cases, or without them the first source's."""

    disease: str
    place: Place
    slug: str
    signals: Sequence[SignalSummary]
    primary: SignalSummary
    interventions: Sequence[Intervention] = ()
    deaths: ForecastWithData | None = None
    changes: Sequence[Change] = ()
    # The same for each stratum, such as an age band.
    groups: Mapping[str, "DiseaseSummary"] = field(default_factory=dict)
    # None without a living signal, and for districts and the world: their lead speaks alone.
    joint: JointEstimate | None = None

    @cached_property
    def headline(self) -> Headline:
        """The place's one answer: the joint R and its verdict, with the lead's reports."""
        newest = last_true(self.r_series.reasons != Reason.NO_REPORT)
        if self.joint is None or newest is None:
            return self.lead.headline
        return with_estimate(self.lead.headline, self.r_series, newest)

    @property
    def r_series(self) -> RSeries:
        """The R behind the headline, through time."""
        return self.joint.r_series if self.joint else self.lead.newest.r_series

    @property
    def weights(self) -> dict[SignalSummary, float]:
        """The signals behind the headline, the weightiest first. The rest to 1 is borrowed."""
        if self.joint is None:
            return {self.lead: 1.0}
        signals = {each.newest.series.key: each for each in self.signals}
        shares = sorted(self.joint.weights.items(), key=lambda pair: -pair[1])
        return {signals[key]: share for key, share in shares}

    @property
    def left_out(self) -> dict[SignalSummary, LeftOut | Literal["terms"]]:
        """The living signals that are not behind the headline, and why."""
        reasons = self.joint.left_out if self.joint else {}
        found: dict[SignalSummary, LeftOut | Literal["terms"]] = {
            each: "repeats" if each in self.duplicates else "terms" for each in self.licensed_apart
        }
        return found | {s: why for s in self.signals if (why := reasons.get(s.newest.series.key))}

    @property
    def licensed_apart(self) -> list[SignalSummary]:
        """No figure can meet two share-alike licences, so only the better signal's counts."""
        bound = [each for each in self.signals if each.is_living and each.source.share_alike]
        return [each for each in bound if each.source.licence != bound[0].source.licence]

    @property
    def sources(self) -> list[SourceStatus]:
        """Of its trend and its level. Neighbours' series come from the same ones."""
        used = (self.lead, *self.weights, self.level_signal)
        return list({each.source.key: each.source for each in used}.values())

    def history(self, first: date, weeks: int) -> WeeklyHistory:
        """The joint answer by week, and before its time the lead's or the primary signal's."""
        found = history_of(self.lead, first, weeks)
        if self.joint:
            found = filled_up(joint_history(self.joint, found.values, first), found)
        if self.primary is self.lead:
            return found
        return filled_up(found, history_of(self.primary, first, weeks))

    @cached_property
    def level(self) -> Level | None:
        return self.level_signal.level

    @property
    def season(self) -> SeasonSoFar | None:
        signal = self.level_signal
        return signal.newest.season if signal.is_living else None

    @property
    def lead(self) -> SignalSummary:
        return self.signals[0]

    @property
    def plain_signals(self) -> list[SignalSummary]:
        """Those in the table at the plain address: the primary one, and any other cases."""
        cases = [each for each in self.signals if each.signal.kind == "cases"]
        return sorted(cases, key=lambda each: each.order) or [self.primary]

    @cached_property
    def level_signal(self) -> SignalSummary:
        """The signal that gives the level and the season."""
        return level_giver(self.signals)

    @property
    def credits(self) -> tuple[str, ...]:
        """The sources of its level and its trend."""
        return tuple(dict.fromkeys(each.credit for each in self.sources))

    @property
    def contrary_signals(self) -> list[SignalSummary]:
        """If one current signal grows while another declines, those against the headline."""
        ways = {each: each.headline.verdict.direction for each in self.signals if each.is_current}
        if not {1, -1} <= set(ways.values()):
            return []
        own = self.headline.verdict.direction
        return [each for each, way in ways.items() if way not in (0, own)]

    @cached_property
    def duplicates(self) -> dict[SignalSummary, SignalSummary]:
        """Signals that only repeat a better one's newest reports, each with that one."""
        found = {}
        for better, other in combinations((each for each in self.signals if each.is_living), 2):
            if other not in found and _report_alike(better.newest.series, other.newest.series):
                found[other] = better
        return found

    @property
    def forecasts(self) -> dict[SignalKind, ForecastWithData]:
        """Of each kind of signal, that of the best source."""
        found: dict[SignalKind, ForecastWithData] = {}
        for each in self.signals:
            if each.forecast is not None:
                series, nowcast = each.newest.series, each.newest.nowcast
                made = ForecastWithData(series, each.forecast, each.credit, each.terms, nowcast)
                found.setdefault(each.signal.kind, made)
        return found | ({"deaths": self.deaths} if self.deaths else {})


@dataclass(frozen=True, eq=False)
class PlaceSummary:
    place: Place
    slug: str
    diseases: Mapping[str, DiseaseSummary] = field(default_factory=dict)

    @property
    def is_living(self) -> bool:
        return any(each.lead.is_living for each in self.diseases.values())


def summarised(
    estimates: Mapping[SeriesKey, EstimatedSeries], dataset: Dataset, today: date
) -> dict[str, dict[str, DiseaseSummary]]:
    """By disease and place. A group without a total beside it is left out."""
    alike: dict[tuple[str, str, str], list[EstimatedSeries]] = {}
    for key, each in estimates.items():
        alike.setdefault((key.disease, key.place, key.group), []).append(each)
    signals = {
        (disease, code, group): signals_of(dataset.places[code], own, dataset.sources, today)
        for (disease, code, group), own in alike.items()
    }
    slugs = slugs_of({key.place for key in estimates})
    groups: dict[tuple[str, str], dict[str, DiseaseSummary]] = {}
    for (disease, code, group), own in signals.items():
        if dataset.places[code].kind == "world":
            others = [s for key in signals if key[::2] == (disease, group) for s in signals[key]]
            own = [among_those_reporting(each, others) for each in own]
        measures = _interventions_in(dataset.places[code], disease, dataset)
        summary = disease_summary(disease, slugs[code], own, measures)
        groups.setdefault((disease, code), {})[group] = summary
    found: dict[str, dict[str, DiseaseSummary]] = {}
    for (disease, code), strata in groups.items():
        if total := strata.pop(TOTAL, None):
            ordered = {group: strata[group] for group in sorted(strata, key=group_order)}
            found.setdefault(disease, {})[code] = replace(total, groups=ordered)
    return found


def group_order(group: str) -> tuple[float, str]:
    """Age bands by their first number, with `<1` before `1-4`; other groups by name."""
    if number := re.search(r"\d+", group):
        return int(number[0]) - group.lstrip().startswith("<") / 2, group
    return math.inf, group


def _interventions_in(place: Place, disease: str, dataset: Dataset) -> list[Intervention]:
    """A nationwide measure also holds in each state and district."""
    codes = [EVERYWHERE, place.code, *(each.code for each in dataset.ancestors_of(place))]
    found = {id(each): each for code in codes for each in dataset.interventions.get(code, ())}
    own = (each for each in found.values() if each.disease in (None, disease))
    return sorted(own, key=lambda each: each.start)


def disease_summary(
    disease: str,
    slug: str,
    signals: Sequence[SignalSummary],
    interventions: Sequence[Intervention],
) -> DiseaseSummary:
    """`signals` come in the order of the disease's sources."""
    place = signals[0].place
    primary = next((each for each in signals if each.signal.kind == "cases"), signals[0])
    return DiseaseSummary(disease, place, slug, ranked(signals), primary, interventions)


def among_those_reporting(world: SignalSummary, others: Iterable[SignalSummary]) -> SignalSummary:
    """The world's count, per person of only those countries that the week's count comes from."""
    headline = world.headline
    if headline.week_end is None or headline.weekly_value is None or headline.incidence is None:
        return world
    first = headline.week_end - (WEEKLY - 1) * DAY
    people = sum(
        each.place.population or 0
        for each in others
        if each.place.kind == "country" and each.is_living
        for series in (estimated.series for estimated in each.estimates)
        if series.source == world.source.key
        and not np.isnan(placed(series.counts, series.start, first, WEEKLY)).all()
    )
    incidence = per_100_000(headline.weekly_value, people)
    return replace(world, headline=replace(headline, incidence=incidence))


def _report_alike(one: Series, other: Series) -> bool:
    """A country may send the same figures to two publishers."""
    first = min(one.end, other.end) - (DUPLICATE_DAYS - 1) * DAY
    ours, theirs = (placed(each.counts, each.start, first, DUPLICATE_DAYS) for each in (one, other))
    return bool(np.nansum(ours) > 0) and np.array_equal(ours, theirs, equal_nan=True)


def slugs_of(codes: Collection[str]) -> dict[str, str]:
    """Names for files and addresses, made from codes that may be anybody's text."""
    plain = {code: _plain(code) for code in codes}
    uses = Counter(plain.values())
    return {
        code: slug if uses[slug] == 1 and not RESERVED.fullmatch(slug) else _unique(slug, code)
        for code, slug in plain.items()
    }


def _plain(code: str) -> str:
    letters = unicodedata.normalize("NFKD", code.casefold()).encode("ascii", "ignore").decode()
    return re.sub(r"[^a-z0-9]+", "-", letters)[:LONGEST_SLUG].strip("-")


def _unique(slug: str, code: str) -> str:
    return f"{slug or 'region'}-{hashlib.sha256(code.encode()).hexdigest()[:8]}"
