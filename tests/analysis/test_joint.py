"""The joint answer in a place's summary."""

from dataclasses import replace
from datetime import date

import numpy as np
import pandas as pd
import pytest

import site_builder
from site_builder.analysis.assumptions import Request, assume
from site_builder.analysis.history import Followed, changes_of
from site_builder.analysis.pipeline import analyse
from site_builder.methods.rt.run import MethodChoices
from site_builder.model.dataset import Dataset
from site_builder.model.level import Level
from site_builder.model.series import DAY, WEEKLY, Series, Signal

ADMISSIONS, VISITS = Signal("admissions"), Signal("emergency-visits", is_rate=True)
WEEKS, START = 133, date(2022, 8, 1)
# Three winters, of which the last has just turned.
WINTERS = 0.03 + np.exp(-((((np.arange(WEEKS) % 52) - 25) / 7) ** 2))


def weekly(region, totals, signal):
    counts = np.full(len(totals) * WEEKLY, np.nan)
    counts[WEEKLY - 1 :: WEEKLY] = totals
    return Series(region, START, counts, WEEKLY, disease="influenza", signal=signal)


@pytest.fixture(scope="module")
def result():
    """`Broken` sends a twentieth of its visits, `Young` has few admissions, and `Gone` stopped."""
    rng, series = np.random.default_rng(0), []
    for name in ("A", "B", "C", "D", "Broken", "Young", "Gone"):
        share = rng.poisson(5000 * WINTERS * (0.05 if name == "Broken" else 1)) / 1000
        own = [weekly(name, rng.poisson(400 * WINTERS), ADMISSIONS), weekly(name, share, VISITS)]
        if name == "Young":
            own[0] = weekly(name, rng.poisson(90_000 * WINTERS), ADMISSIONS)
            own[0] = own[0].since(START + 60 * WEEKLY * DAY)
        series += [one.until(one.end - 70 * DAY) if name == "Gone" else one for one in own]
    assumed = {"influenza": assume("influenza")}
    return analyse(Dataset.of_table(series), assumed, series[0].end, Request(method="joint"))


@pytest.fixture
def places(result):
    return result.summaries["influenza"]


def test_the_headline_is_the_joint_answer_and_each_signal_keeps_its_own(places):
    summary = places["A"]
    assert summary.headline.estimate.r == summary.r_series.r[-1]
    assert summary.headline.verdict == "declining"
    assert (
        len({summary.headline.estimate.r, *(s.headline.estimate.r for s in summary.signals)}) == 3
    )
    assert sum(summary.weights.values()) + summary.joint.borrowed == pytest.approx(1)


def test_a_place_without_living_data_gets_no_verdict(places):
    gone = places["Gone"]
    assert (gone.headline.verdict, gone.joint, gone.level) == ("stopped", None, None)


def test_a_broken_signal_carries_neither_the_answer_nor_the_level(places):
    summary = places["Broken"]
    ((broken, why),) = summary.left_out.items()
    assert (broken.signal, why, broken.level) == (VISITS, "broken", None)
    assert list(summary.weights) == [summary.lead] == [summary.level_signal]
    assert summary.level == Level.HIGH


def test_the_level_comes_from_the_longest_past_whichever_signal_leads(places):
    summary = places["Young"]
    assert (summary.lead.signal, summary.level_signal.signal) == (ADMISSIONS, VISITS)
    assert summary.lead.level


def test_the_last_week_of_the_maps_is_the_headline(places):
    summary = places["B"]
    history = summary.history(START + 6 * DAY, WEEKS)
    assert (history.r[-1], history.verdicts[-1]) == (summary.headline.estimate.r, "declining")
    assert history.verdicts[-12] == "growing"


def test_the_feed_tells_the_turn_by_the_joint_answer(places):
    summary = places["B"]
    series = summary.lead.newest, summary.level_signal.newest
    followed = Followed.of(summary.place, summary.headline, *series, summary.joint)
    turns = [each for each in changes_of([followed], MethodChoices())[0] if each.of_trend]
    assert turns[0].before.headline.verdict.direction == 1
    assert turns[-1].after.headline.verdict.direction == -1
    assert turns[0].before.headline.estimate.r in summary.joint.as_known.r


def test_a_turn_keeps_its_week_while_the_lead_is_behind(places):
    summary = places["B"]
    lead = summary.lead.newest
    late = replace(lead, known=lead.known.until(lead.known.end - WEEKLY * DAY))
    followed = [
        Followed.of(summary.place, summary.headline, e, lead, summary.joint) for e in (lead, late)
    ]
    in_time, behind = (
        [each.after.end for each in own] for own in changes_of(followed, MethodChoices())
    )
    assert in_time
    assert behind == in_time


def test_deaths_beside_another_signal_give_neither_the_answer_nor_the_level():
    admitted = weekly("A", (90 * WINTERS).round(), ADMISSIONS).since(START + 60 * WEEKLY * DAY)
    series = [weekly("A", (900 * np.roll(WINTERS, 3)).round(), Signal("deaths")), admitted]
    assumed = {"influenza": assume("influenza")}
    found = analyse(Dataset.of_table(series), assumed, admitted.end, Request(method="joint"))
    summary = found.summaries["influenza"]["A"]
    assert [each.signal for each in (*summary.weights, summary.level_signal)] == [ADMISSIONS] * 2


def test_estimate_joint_gives_the_r_behind_the_summary(result):
    table = pd.concat(
        pd.DataFrame(
            {
                "region": one.region,
                "signal": one.signal.kind,
                "date": pd.date_range(one.start, one.end),
                "cases": one.counts,
            }
        ).dropna()[-30:]
        for one in result.reported.values()
        if one.region in ("A", "B", "C")
    )
    through_time = site_builder.estimate(table, "joint", disease="influenza", details=True)
    newest = site_builder.summary(table, disease="influenza").set_index("region")
    assert not through_time.duplicated(["region", "date"]).any()
    columns = ["date", "r", "lower", "upper", "p_growing"]
    pd.testing.assert_frame_equal(through_time.groupby("region").last()[columns], newest[columns])
