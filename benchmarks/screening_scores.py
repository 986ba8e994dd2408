"""Prints the tables of docs/screening.md: each correction against none, as of each past week.

python benchmarks/screening_scores.py DOWNLOADS [--since DAY] [--until DAY] [PART ...]
"""

import argparse
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import date
from pathlib import Path

import numpy as np

from site_builder.ingest.sources.public import load_public
from site_builder.methods.rt.run import MethodChoices, run_method
from site_builder.methods.screening import screen
from site_builder.methods.screening.holidays import closure, nearest_calendar
from site_builder.model.day_arrays import placed
from site_builder.model.series import DAY, TOTAL, WEEK, Floats, Series

# A change is scored if the two weeks that it compares have this many cases together.
FEWEST_CASES = 40
WEEKS_ESTIMATED, ORDINARY = 26, 0.05


def week_ends(series: Sequence[Series], since: date, until: date) -> Iterator[date]:
    last = max(one.last_report or date.min for one in series)
    first = max(since, min(one.start for one in series) + 8 * WEEK * DAY)
    days = (last - weeks * WEEK * DAY for weeks in range((last - first).days // WEEK, 2, -1))
    return (day for day in days if day + 3 * WEEK * DAY <= until)


def weeks_around(values: Floats | None, one: Series, day: date) -> Floats:
    """The totals of the three weeks before the one that ends on `day`, that one, and three more."""
    days = placed(values, one.start, day - (4 * WEEK - 1) * DAY, 7 * WEEK).reshape(-1, WEEK)
    return np.where(np.isnan(days).all(axis=1), np.nan, np.nansum(days, axis=1))


def reporting_on(series: Sequence[Series], day: date) -> list[Series]:
    return [cut for one in series if (cut := one.until(day)).last_report == day]


def chances_of_growth(known: Sequence[Series]) -> Floats:
    """`trend`'s on the newest day, and an even chance where it has none."""
    recent = [one.since(one.end - (WEEKS_ESTIMATED * WEEK - 1) * DAY) for one in screen(known)]
    found = run_method("trend", recent, MethodChoices())
    newest = [each.extras["p_growing"][-1] if each.extras else np.nan for each in found]
    return np.where(np.isnan(newest), 0.5, newest)


def scores(chances: Floats, rose: Floats) -> str:
    misled = ((chances < 0.25) * rose).sum() / max(rose.sum(), 1)
    return f"{np.mean((chances - rose) ** 2):.3f} ({misled:3.0%})"


def holidays(name: str, series: Sequence[Series], since: date, until: date) -> None:
    """Was the first ordinary week after the holidays above the last one before them?"""
    by_place = {one.region: one for one in series if nearest_calendar(one.region)}
    dated = [replace(one, holidays=nearest_calendar(code)) for code, one in by_place.items()]
    rows: dict[str, list[tuple[float, float, bool]]] = defaultdict(list)
    for day in week_ends(series, since, until):
        known, outcomes = reporting_on(dated, day), {}
        for index, one in enumerate(known):
            x = closure(one.holidays or "", day - (4 * WEEK - 1) * DAY, 7 * WEEK)
            ordinary = np.flatnonzero(x.reshape(-1, WEEK).mean(axis=1) < ORDINARY)
            if 3 not in ordinary and ordinary.size and ordinary[0] < 3 < ordinary[-1]:
                weeks = weeks_around(by_place[one.region].counts, one, day)
                before, after = weeks[ordinary[ordinary < 3][-1]], weeks[ordinary[ordinary > 3][0]]
                if (one.signal.is_rate or before + after >= FEWEST_CASES) and abs(
                    after - before
                ) > 0:
                    outcomes[index] = after > before
        if outcomes:
            screened = screen(known)
            with_calendar = chances_of_growth([screened[index] for index in outcomes])
            without = chances_of_growth([replace(known[i], holidays=None) for i in outcomes])
            christmas = not date(day.year, 1, 14) < day < date(day.year, 12, 23)
            kind = "Christmas" if christmas else "other"
            rows[kind] += zip(without, with_calendar, outcomes.values(), strict=True)
    for kind, found in sorted(rows.items()):
        without, with_calendar, rose = np.array(found).T
        print(
            f"{name:26} {kind:9} {len(rose):5}", scores(without, rose), scores(with_calendar, rose)
        )


def tests(name: str, series: Sequence[Series], since: date, until: date) -> None:
    """Was the next week above the one before the newest: in counts, in positivity, and in both?"""
    by_place = {
        one.region: replace(one, signal=replace(one.signal, given_tests=True))
        for one in series
        if one.tests is not None
    }
    rows = []
    for day in week_ends(series, since, until):
        known, outcomes = [], []
        for one in reporting_on(list(by_place.values()), day):
            whole = by_place[one.region]
            counts, tested = (
                weeks_around(x, one, day)[[2, 4]] for x in (whole.counts, whole.tests)
            )
            if counts.sum() >= FEWEST_CASES and (tested > counts).all():
                known.append(one)
                outcomes.append([np.diff(counts)[0] > 0, np.diff(counts / tested)[0] > 0])
        if known:
            plain = chances_of_growth([replace(one, tests=None) for one in known])
            rows += [
                (a, b, *c)
                for a, b, c in zip(plain, chances_of_growth(known), outcomes, strict=True)
            ]
    if rows:
        *chances, counts, shares = np.array(rows).T
        agree = counts == shares
        figures = [
            " ".join(f"{np.mean((each - rose)[chosen] ** 2):.3f}" for each in chances)
            for rose, chosen in ((counts, ...), (shares, ...), (counts, agree))
        ]
        print(f"{name:26} {len(rows):5} | {' | '.join(figures)} | agree in {agree.mean():.0%}")


def outliers(name: str, series: Sequence[Series], since: date, until: date) -> None:
    """Of the newest weeks set aside: was the next one nearer to it than to the one before?"""
    whole, judged, confirmed = {one.region: one for one in series}, 0, []
    for day in week_ends(series, since, until):
        recent = [one.since(day - (52 * WEEK - 1) * DAY) for one in reporting_on(series, day)]
        judged += len(recent)
        for one in screen([replace(one, tests=None) for one in recent if one.cadence == WEEK]):
            if any(each.day == day and each.kind == "outlier" for each in one.adjustments):
                weeks = weeks_around(whole[one.region].counts, one, day)[2:5]
                if (weeks > 0).all():
                    before, odd, after = np.log(weeks)
                    confirmed.append(abs(after - odd) < abs(after - before))
    print(f"{name:26} {judged:6} weeks, {len(confirmed):4} set aside, {sum(confirmed):4} confirmed")


PARTS = {
    "holidays": (holidays, ("rki", "rki-influenza", "rki-rsv", "ecdc", "cdc-influenza")),
    "tests": (tests, ("ecdc", "flunet", "rvdss")),
    "outliers": (outliers, ("ecdc", "flunet", "cdc-influenza", "rki-wastewater")),
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("downloads", type=Path)
    parser.add_argument("parts", nargs="*", default=list(PARTS))
    parser.add_argument("--since", type=date.fromisoformat, default=date(2020, 7, 1))
    parser.add_argument("--until", type=date.fromisoformat, default=date(2025, 8, 31))
    given = parser.parse_args()
    for part in given.parts:
        score, keys = PARTS[part]
        dataset = load_public(keys, given.downloads, today=date.today(), offline=True, mirror=None)
        groups = defaultdict(list)
        for one in dataset.series:
            if (
                one.source in keys
                and one.group == TOTAL
                and dataset.places[one.region].kind != "district"
            ):
                groups[f"{one.source} {one.disease} {one.signal.kind[:4]}"].append(one)
        print(part, score.__doc__)
        for name, series in groups.items():
            score(name, series, given.since, given.until)


if __name__ == "__main__":
    main()
