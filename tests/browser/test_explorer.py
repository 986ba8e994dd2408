from datetime import date, timedelta

import numpy as np
import pytest
from playwright.sync_api import expect

from site_builder.methods.rt.delay import reached_share
from site_builder.methods.rt.run import MethodChoices, run_method
from site_builder.model.series import Series

EXPLORER = "en/explorer/?region=de"


@pytest.fixture(scope="module")
def germany(site_json):
    data = site_json("data/methods/de.json")
    return Series("DE", date.fromisoformat(data["start"]), np.array(data["cases"], dtype=float))


def period(series):
    """Three weeks whose middle is the series' day 110."""
    return f"&from={series.start + timedelta(100)}&to={series.start + timedelta(120)}"


def long_date(day):
    return f"{day.day} {day:%B %Y}"


def test_the_estimate_and_its_delay_follow_the_window(desktop, open_chart, germany):
    change = germany.start + timedelta(100)
    chart = open_chart(desktop, f"{EXPLORER}&day={change}{period(germany)}")
    desktop.locator("[name=window]").fill("13")
    chart.expect_in_address("window=13")
    chart.hover(0.5)
    (curve,) = run_method("cori", [germany], MethodChoices(window=13, backdate=0))
    shares = reached_share(13)
    assert chart.rows()["Cori’s estimate"][0] == f"{curve.r[110]:.2f}"
    assert chart.rows()["Share of the change"][0] == f"{shares[10]:.0%}"
    half = change + timedelta(int(np.argmax(shares >= 0.5)))
    expect(desktop.locator(".chart-sentence")).to_contain_text(f"half by {long_date(half)}")


def test_a_day_is_picked_by_tap_or_by_date(phone, open_chart, germany):
    chart = open_chart(phone, EXPLORER + period(germany))
    phone.touchscreen.tap(*chart.spot(0.5))
    chart.expect_in_address(f"day={germany.start + timedelta(110)}")
    later = germany.start + timedelta(300)
    chart.type_date("Day of the change", long_date(later))
    expect(phone.locator(".chart-sentence")).to_contain_text(f"changed on {long_date(later)}")
    first, last = chart.period()
    assert first < str(later) < last


def test_an_intervention_picks_its_day(desktop, open_chart, site_json):
    starts = sorted(each["start"] for each in site_json("data/methods/de.json")["interventions"])
    chart = open_chart(desktop, EXPLORER + "&window=99&day=soon")
    expect(desktop.locator("[name=window]")).to_have_value("7")
    desktop.locator("[name=intervention]").select_option(index=len(starts))
    chart.expect_in_address(f"day={starts[-1]}")
    expect(desktop.locator("[name=day] + input")).to_have_value(starts[-1])
