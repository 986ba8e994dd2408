"""Which signal speaks for a disease, and what the others add."""

from datetime import timedelta

import numpy as np
import pytest

from site_builder.analysis.signals import signals_of
from site_builder.analysis.summaries import disease_summary
from site_builder.model.dataset import SourceStatus
from site_builder.model.place import Place
from site_builder.model.series import Signal

FRANCE = Place("FR", "country", {"en": "France"}, 1_000_000)
ADMISSIONS, DETECTIONS = Signal("admissions"), Signal("detections")
WASTEWATER = Signal("wastewater", is_rate=True)
WEEKS = 45


def noisy(mean, weeks=WEEKS, growth=0.0, seed=1):
    expected = mean * np.exp(growth * np.clip(np.arange(weeks) - weeks + 8, 0, None))
    return np.random.default_rng(seed).poisson(expected).astype(float)


def summary_of(*estimates, days_later=3, **statuses):
    """`statuses` are by source, and hold what differs from a source in good health."""
    sources = {
        key: SourceStatus(
            key,
            key,
            "fresh",
            **{"live": True, "last_date": each.series.end, **statuses.get(key, {})},
        )
        for each in estimates
        for key in [each.series.source]
    }
    today = max(each.series.end for each in estimates) + timedelta(days_later)
    signals = signals_of(FRANCE, estimates, sources, today)
    return disease_summary("covid-19", "fr", signals, ())


def test_the_more_precise_signal_leads_whatever_the_order(weekly):
    few = weekly(noisy(25), source="few")
    many = weekly(noisy(5000), source="many", signal=ADMISSIONS)
    assert summary_of(few, many).lead.source.key == summary_of(many, few).lead.source.key == "many"


def test_of_two_equally_precise_signals_the_earlier_in_the_illness_leads(weekly):
    late = weekly(noisy(900), source="late", signal=Signal("admissions", delay=14))
    early = weekly(noisy(900), source="early", signal=Signal("cases", delay=5))
    assert summary_of(late, early).lead.source.key == "early"


def test_the_lead_does_not_depend_on_which_source_released_last(weekly):
    def lead(first, second):
        one = weekly(noisy(400, WEEKS + 1)[:first], source="one")
        other = weekly(noisy(300, WEEKS + 1, seed=2)[:second], source="other", signal=ADMISSIONS)
        return summary_of(one, other, days_later=1).lead.source.key

    assert lead(WEEKS, WEEKS + 1) == lead(WEEKS + 1, WEEKS) == lead(WEEKS + 1, WEEKS + 1)


def test_an_overdue_source_is_stopped_and_hands_over_the_lead(weekly):
    best = weekly(noisy(5000), source="best")
    other = weekly(noisy(30), source="other", signal=DETECTIONS)
    found = summary_of(best, other, best={"overdue": True})
    assert [each.source.key for each in found.signals] == ["other", "best"]
    assert (found.signals[1].headline.verdict, found.signals[1].level) == ("stopped", None)
    assert found.primary.source.key == "best"


def test_a_place_that_trails_its_source_does_not_lead(weekly):
    late = weekly([*noisy(5000, WEEKS - 3), *[np.nan] * 3], source="late")
    prompt = weekly(noisy(30), source="prompt", signal=DETECTIONS)
    assert summary_of(late, prompt).lead.source.key == "prompt"


def test_a_signal_with_an_estimate_leads_before_one_with_too_few_cases(weekly):
    ebbed = weekly(
        [*noisy(5000, WEEKS - 20), *np.geomspace(5000, 1, 14).round(), *[1] * 6], source="ebbed"
    )
    water = weekly(noisy(5000) * 1.37, source="water", signal=WASTEWATER)
    assert summary_of(ebbed, water).lead.source.key == "water"


@pytest.mark.parametrize(("growth", "dissent"), [(-0.3, ["other"]), (0.3, [])])
def test_signals_disagree_where_one_grows_and_another_declines(weekly, growth, dissent):
    rising = weekly(noisy(50_000, growth=0.3), source="rising")
    other = weekly(noisy(500, growth=growth), source="other", signal=ADMISSIONS)
    assert [each.source.key for each in summary_of(rising, other).contrary_signals] == dissent


def test_the_next_signal_gives_the_level_where_the_lead_has_too_short_a_past(weekly):
    young = weekly([*[np.nan] * 75, *noisy(50_000)], source="young")
    old = weekly(noisy(25, 120), source="old", signal=DETECTIONS)
    found = summary_of(young, old)
    assert (found.lead.source.key, found.lead.level) == ("young", None)
    assert found.level_signal.source.key == "old" and found.level_signal.level


@pytest.mark.parametrize(
    ("signal", "incidence"), [(ADMISSIONS, 70), (DETECTIONS, None), (WASTEWATER, None)]
)
def test_only_a_count_of_the_ill_is_put_per_head(weekly, signal, incidence):
    assert summary_of(weekly([700] * 20, signal=signal)).lead.headline.incidence == incidence


def test_a_source_continues_only_the_same_signal(weekly):
    first, second = weekly([700] * 20, source="first"), weekly([700] * 30, source="second")
    third = weekly([70] * 30, source="third", signal=ADMISSIONS)
    found = summary_of(
        first, second, third, second={"continues": "first"}, third={"continues": "first"}
    )
    assert sorted(list(each.sources) for each in found.signals) == [["first", "second"], ["third"]]


def test_the_plain_addresses_stay_with_the_cases_when_another_signal_leads(weekly):
    wards = weekly(noisy(5000), source="wards", signal=ADMISSIONS)
    found = summary_of(wards, weekly(noisy(25), source="offices"))
    assert (found.lead.source.key, found.primary.source.key) == ("wards", "offices")


def test_a_quiet_summer_does_not_cost_a_count_its_lead(weekly):
    season = np.interp(np.arange(70), [0, 25, 35, 52, 70], [3, 9, 2.8, 2.8, 9])
    cases = weekly(np.random.default_rng(1).poisson(np.exp(season)), source="cases")
    floor = np.maximum(np.exp(season + np.random.default_rng(2).normal(0, 0.1, 70)), 200.5)
    water = weekly(floor, source="water", signal=WASTEWATER)
    assert summary_of(water, cases).lead.source.key == "cases"


def test_a_months_new_reports_leave_the_precision_exactly_as_it_was(weekly):
    counts = noisy(400, 48)
    assert weekly(counts[:45]).usual_width == weekly(counts[:47]).usual_width < 1


def test_one_missing_report_does_not_cost_the_lead(weekly):
    gap = weekly([*noisy(5000, WEEKS - 3), np.nan, 5000, 5000], source="gap")
    assert summary_of(weekly(noisy(30), source="whole"), gap).lead.source.key == "gap"


def test_the_same_figures_from_a_second_publisher_are_no_second_signal(weekly):
    counts = noisy(400)
    first, copy = (weekly(counts, source=key, signal=DETECTIONS) for key in ("first", "copy"))
    found = summary_of(first, copy, weekly(noisy(400, seed=2), source="own", signal=DETECTIONS))
    assert {a.source.key: b.source.key for a, b in found.duplicates.items()} == {"copy": "first"}


def test_a_weekly_source_takes_over_from_an_overdue_daily_one_at_once(daily, weekly):
    days, weeks = daily([100] * 67, source="days"), weekly([700] * 10, source="weeks")
    carries_on = {"continues": "days"}
    assert summary_of(days, weeks, weeks=carries_on).lead.source.key == "days"
    found = summary_of(days, weeks, days={"overdue": True}, weeks=carries_on)
    assert (found.lead.source.key, found.headline.verdict) == ("weeks", "no-clear-change")
