"""The main thing going on, for the top of the front page and of the site's feed."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from site_builder.config.language import Language
from site_builder.model.level import Level
from site_builder.model.text import Localised
from site_builder.site.pages.addresses import is_local
from site_builder.site.pages.rows import PlaceRows, Row, Tally, tally
from site_builder.site.pages.site import Site

# A disease is widely high, or widely rising, from this share of the places that can tell.
WIDELY_HIGH, WIDELY_RISING = 1 / 4, 1 / 3
MOST_NAMED = 4


@dataclass(frozen=True)
class Situation:
    """By disease, the one that is going round most first. Only current data count.

    `high` are the places with a high or very high level, the highest and largest first.
    """

    names: Mapping[str, Localised]
    tallies: Mapping[str, Tally]
    high: Mapping[str, Sequence[Row]]
    of_countries: bool

    def highest(self, disease: str) -> Sequence[Row]:
        return self.high[disease][:MOST_NAMED]

    def share(self, count: int, among: int, language: Language) -> str:
        """As it reads after "in"."""
        if self.of_countries:
            text = language.ngettext(
                "%(n)s of %(num)s country", "%(n)s of %(num)s countries", among
            )
        else:
            text = language.ngettext("%(n)s of %(num)s place", "%(n)s of %(num)s places", among)
        return text % {"n": count, "num": among}

    def sentences(self, language: Language) -> list[str]:
        """What is high, and then the next thing that is high or rising."""
        _, tallies = language.gettext, self.tallies
        high = [key for key, n in tallies.items() if _is_high(n)]
        rising = [key for key, n in tallies.items() if _is_rising(n) and key not in high[:1]]
        rising.sort(key=lambda key: -tallies[key].growing / tallies[key].estimated)
        if high:
            found = [self._main(high[0], language)]
        elif any(n.high for n in tallies.values()):
            found = [_("No disease is widely at a high level.")]
        elif any(n.with_level for n in tallies.values()):
            found = [_("No disease is at a high level anywhere that we can tell.")]
        else:
            found = []
        if high[1:]:
            n, text = tallies[high[1]], _("%(disease)s is high or very high in %(share)s.")
            found.append(text % self._values(high[1], n.high, n.with_level, language))
        elif rising:
            n, text = tallies[rising[0]], _("%(disease)s is on the rise, in %(share)s.")
            found.append(text % self._values(rising[0], n.growing, n.estimated, language))
        elif not high and any(n.estimated for n in tallies.values()):
            found.append(
                _("Nor is any widely on the rise.")
                if found
                else _("No disease is widely on the rise.")
            )
        return found or [_("Our sources have too few current data to say what is going round.")]

    def _main(self, disease: str, language: Language) -> str:
        _, n = language.gettext, self.tallies[disease]
        high = tally(self.high[disease])
        if high.growing > high.declining:
            text = _(
                "%(disease)s is the main thing going round: high or very high in %(share)s "
                "with a level, and still growing in %(growing)s of them."
            )
        elif high.declining:
            text = _(
                "%(disease)s is the main thing going round: high or very high in %(share)s "
                "with a level, but declining in %(declining)s of them."
            )
        else:
            text = _(
                "%(disease)s is the main thing going round: high or very high in %(share)s "
                "with a level."
            )
        ways = {"growing": high.growing, "declining": high.declining}
        return text % (self._values(disease, n.high, n.with_level, language) | ways)

    def _values(self, key: str, count: int, among: int, language: Language) -> dict[str, object]:
        share = self.share(count, among, language)
        return {"disease": language.pick(self.names[key]), "share": share}


def situation_of(site: Site, rows: PlaceRows) -> Situation:
    """From the countries. A site of one country, or of none, has its parts speak."""
    countries = [each for each in rows.values() if each.place.kind == "country"]
    states = [each for each in rows.values() if each.place.parent and not is_local(each.place)]
    parents = {each.place.parent for each in states}
    smallest = [each for each in states if each.place.code not in parents]

    def speaking(disease: str) -> list[Row]:
        choices = [countries] if len(countries) > 1 else [smallest, states, list(rows.values())]
        found = ([each.rows[disease] for each in own if disease in each.rows] for own in choices)
        return next(filter(None, found), [])

    by_disease = {key: speaking(key) for key in site.analysis.summaries}
    names = {key: site.config.diseases[key].name for key in by_disease}
    return situation_from(by_disease, names, of_countries=len(countries) > 1)


def situation_from(
    rows: Mapping[str, Sequence[Row]], names: Mapping[str, Localised], of_countries: bool
) -> Situation:
    current = {key: [row for row in own if row.is_current] for key, own in rows.items()}
    tallies = {key: tally(own) for key, own in current.items()}
    order = sorted(tallies, key=lambda key: _prominence(tallies[key]), reverse=True)
    high = {
        key: sorted(
            (row for row in own if row.level in (Level.HIGH, Level.VERY_HIGH)),
            key=lambda row: (row.level != Level.VERY_HIGH, -(row.place.population or 0)),
        )
        for key, own in current.items()
    }
    return Situation(names, {key: tallies[key] for key in order}, high, of_countries)


def _prominence(n: Tally) -> tuple[bool, bool, float]:
    return _is_high(n), bool(n.estimated), n.activity


def _is_high(n: Tally) -> bool:
    return n.high >= max(WIDELY_HIGH * n.with_level, 1)


def _is_rising(n: Tally) -> bool:
    return n.growing > n.declining and n.growing >= WIDELY_RISING * n.estimated
