"""How often the screen of absurd values stops a real report, and how often it catches a slip.

Usage: python benchmarks/plausibility.py DOWNLOADS [FIRST_DAY LAST_DAY]

Every report of every series is replayed as the newest one, and every release of a file that
keeps its releases. Then the newest value of whole files is multiplied, on every 13th week.
"""

import sys
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import replace
from datetime import date
from pathlib import Path

import numpy as np

from site_builder.config.owner import built_in_config
from site_builder.ingest.sources.public import load_public
from site_builder.methods.screening.plausibility import LEAP, hold_back
from site_builder.model.series import DAY, HeldBack, Series


def real_series(downloads: Path) -> list[Series]:
    keys = {key for disease in built_in_config().diseases.values() for key in disease.sources}
    dataset = load_public(keys, downloads, today=date.today(), offline=True, mirror=None)
    return [
        replace(each, population=each.population or dataset.places[each.region].population)
        for each in dataset.series
    ]


def alarms(series: Series) -> set[HeldBack]:
    """Only a day that differs this much from the report before can begin one."""
    days = np.flatnonzero(series.counts > 0)
    steps = np.abs(np.diff(np.log(series.counts[days])))
    odd = [series.start + int(at) * DAY for at in days[1:][steps > np.log(LEAP)]]
    plain = replace(series, revisions=None)
    states = [plain, *(plain.until(day + n * series.cadence * DAY) for day in odd for n in (0, 1))]
    return {held for state in states for held in hold_back([state])[0].held_back}


def releases(every: list[Series]) -> Iterator[list[Series]]:
    days = {day for each in every if each.revisions for day in each.revisions.releases.tolist()}
    for day in sorted(days):
        yield [known for each in every if (known := each.as_published(day))]


def slips(every: list[Series], factor: int, first: date, last: date) -> list[float]:
    """The shares of slips that are caught: in a whole file, and in one place alone."""
    made = caught = alone = 0
    day = min(max(each.end for each in every), last)
    while day >= max(min(each.start for each in every) + 56 * DAY, first):
        cut = (each.until(day) for each in every)
        cut = (each.until(each.last_report) for each in cut if each.last_report)
        live = [each for each in cut if (day - each.end).days < 7 and each.counts[-1] > 0]
        faulty = [
            replace(each, counts=np.append(each.counts[:-1], each.counts[-1] * factor))
            for each in live
        ]
        made += len(faulty)
        caught += sum(np.isnan(each.counts[-1]) for each in hold_back(faulty))
        alone += sum(np.isnan(hold_back([each])[0].counts[-1]) for each in faulty)
        day -= 91 * DAY
    return [caught / max(made, 1), alone / max(made, 1)]


def main(downloads: str, first: str = "2000-01-01", last: str = "2100-01-01") -> None:
    since, until = date.fromisoformat(first), date.fromisoformat(last)
    by_source = defaultdict(list)
    for each in real_series(Path(downloads)):
        by_source[each.source].append(each)
    print("source, reports, held back, for good, x100 in a file, alone, x1000 in a file, alone")
    for source, every in by_source.items():
        reports = sum(np.isfinite(each.since(since).until(until).counts).sum() for each in every)
        held = {(each.key, one.day): one for each in every for one in alarms(each)}
        for release in releases(every):
            held |= {
                (each.key, one.day): one for each in hold_back(release) for one in each.held_back
            }
        held = {key: one for key, one in held.items() if since <= one.day <= until}
        lasting = Counter(
            (each.key, one.day) for each in hold_back(every) for one in each.held_back
        )
        shares = [f"{x:.0%}" for by in (100, 1000) for x in slips(every, by, since, until)]
        print(source, reports, len(held), len(held.keys() & lasting.keys()), *shares, sep=", ")
        for (key, day), one in sorted(held.items()):
            ending = "for good" if (key, day) in lasting else ""
            print("   ", *key[:3], key.group, day, one.reason, one.factor, ending, file=sys.stderr)


if __name__ == "__main__":
    main(*sys.argv[1:])
