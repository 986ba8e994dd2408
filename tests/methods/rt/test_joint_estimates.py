"""One R for a place, from its signals and its neighbours."""

from dataclasses import replace
from datetime import date

import numpy as np
import pytest
from scipy.special import ndtr

from site_builder.methods.rt.joint import joint_estimates, smoother
from site_builder.methods.rt.joint.parameters import Dynamics
from site_builder.methods.rt.run import MethodChoices, run_method
from site_builder.methods.rt.trend.reproduction import renewal_of
from site_builder.methods.screening import screen
from site_builder.model.disease import COVID_GENERATION_INTERVAL, discretise
from site_builder.model.results import Reason
from site_builder.model.series import DAY, WEEKLY, Series, Signal

MONDAY, WEEKS = date(2023, 1, 2), 70
ADMISSIONS, VISITS = Signal("admissions"), Signal("emergency-visits", is_rate=True)
WAVES = np.exp(np.sin(np.arange(WEEKS) / 4))
RENEWAL = renewal_of(COVID_GENERATION_INTERVAL)


@pytest.fixture
def rng():
    return np.random.default_rng(0)


def weekly(region, totals, **fields):
    counts = np.full(len(totals) * WEEKLY, np.nan)
    counts[WEEKLY - 1 :: WEEKLY] = totals
    return Series(region, MONDAY, counts, WEEKLY, **fields)


def family(rng, size=400, places=12, means=WAVES, **fields):
    return [weekly(f"P{n}", rng.poisson(size * means), **fields) for n in range(places)]


def shares(rng, region, means):
    return weekly(region, (rng.poisson(1000 * means) / 1000).round(2), signal=VISITS)


def estimates(series, parents=None, interval=COVID_GENERATION_INTERVAL):
    """By place, or by place and group."""
    screened = screen(series)
    own = [
        replace(curve, start=one.start - (one.signal.delay or 7) * DAY)
        for one, curve in zip(
            screened, run_method("trend", screened, MethodChoices(interval)), strict=True
        )
    ]
    found = joint_estimates(screened, own, interval, parents or {})
    return {(place, group) if group else place: each for (place, group), each in found.items()}


def chance(found):
    return found.r_series.extras["p_growing"][-1]


def error(curve, phase=0.0):
    """The mean error of R, for `WAVES` moved on by `phase`."""
    weeks = (np.arange(len(curve.r)) - 3 - 2.8) / WEEKLY
    truth = np.exp(RENEWAL.log_r(np.cos(weeks / 4 + phase) / 4 / WEEKLY))
    return np.abs(curve.r - truth)[28:].mean()


def test_the_smoother_gives_the_exact_posterior(rng):
    weeks, model, ahead = 7, Dynamics(0.3, 2, 0.8, 0.05, 1), np.array([[0], [0.3]])
    log, variance = rng.normal(0, 0.02, (weeks, 2, 1, 1)), np.full((weeks, 2, 1, 1), 0.01)
    variance[3, 0] = smoother.UNOBSERVED
    seen = smoother.Observations(log, variance, ahead, np.zeros((weeks, 2, 1), bool))
    mean, _, spread = smoother.smoothed(smoother.filtered(seen, [model]))
    move, shock, first = smoother._one_week(model, 2)
    assert (move @ first @ move.T + shock)[:2, :2] == pytest.approx(first[:2, :2], abs=1e-9)
    power = [np.linalg.matrix_power(move, k) for k in range(weeks)]
    paths = np.block([[power[t - s] * (s <= t) for s in range(weeks)] for t in range(weeks)])
    shocks = np.kron(np.eye(weeks), shock)
    shocks[:4, :4] += move @ first @ move.T
    states = paths @ shocks @ paths.T
    rows = np.kron(np.eye(weeks), [[0, 0, 1, 0], [0.3, 0.045, 0, 1]])
    gain = np.linalg.solve(rows @ states @ rows.T + np.diag(variance.ravel()), rows @ states).T
    assert mean.ravel() == pytest.approx((gain @ log.ravel())[::4], abs=1e-6)
    assert spread.ravel() == pytest.approx(np.diag(states - gain @ rows @ states)[::4], abs=1e-6)


@pytest.mark.parametrize("cadence", [1, WEEKLY])
def test_one_series_has_its_own_estimate(rng, cadence):
    counts = rng.poisson(400 * WAVES).astype(float)
    series = weekly("A", counts) if cadence == WEEKLY else Series("A", MONDAY, counts)
    found = estimates([series])["A"]
    np.testing.assert_array_equal(
        found.r_series.r, run_method("trend", [series], MethodChoices())[0].r
    )
    assert (found.weights, found.borrowed) == ({series.key: 1}, 0)


def test_small_places_gain_from_neighbours_that_move_with_them(rng):
    series = family(rng, size=40)
    joint = list(estimates(series).values())
    alone = run_method("trend", series, MethodChoices())
    assert np.mean([error(e.r_series) for e in joint]) < 0.8 * np.mean([*map(error, alone)])
    assert np.mean([each.borrowed for each in joint]) > 0.5


def test_neighbours_with_other_waves_are_not_borrowed_from(rng):
    opposite = weekly("South", rng.poisson(400 / WAVES))
    found = estimates([*family(rng), opposite])["South"]
    assert found.borrowed < 0.1
    assert error(found.r_series, np.pi) < 0.025


def test_a_place_leans_on_those_that_are_like_it(rng):
    south = [weekly(f"S{n}", rng.poisson(size / WAVES)) for n, size in enumerate([30, *[900] * 4])]
    found = estimates([*family(rng), *south])["S0"]
    assert found.borrowed > 0.4
    assert error(found.r_series, np.pi) < 0.03


def test_a_place_that_breaks_away_keeps_its_own_answer(rng):
    def ending(factor):
        return np.r_[WAVES[:-3], WAVES[-4] * factor ** np.arange(1, 4)]

    rising = weekly("Own", rng.poisson(400 * ending(1.4)))
    found = estimates([*family(rng, means=ending(0.8)), rising])
    assert chance(found.pop("Own")) > 0.9
    assert max(map(chance, found.values())) < 0.25


def test_an_area_leans_on_its_state_and_a_group_on_the_total(rng):
    state = weekly("State", rng.poisson(5000 * WAVES))
    area, young = (weekly(name, rng.poisson(25 * WAVES)) for name in ("Area", "State"))
    found = estimates([state, area, replace(young, group="0-4")], {"Area": "State"})
    assert min(found["Area"].borrowed, found["State", "0-4"].borrowed) > 0.4
    assert found["State"].borrowed == 0


def test_the_quieter_signal_has_more_weight(rng):
    noisy = weekly("A", rng.poisson(2000 * WAVES * rng.lognormal(0, 0.3, WEEKS)))
    quiet = weekly("A", rng.poisson(1000 * WAVES), signal=ADMISSIONS)
    found = estimates([noisy, quiet])["A"]
    assert found.weights[quiet.key] > 0.75
    assert sum(found.weights.values()) + found.borrowed == pytest.approx(1)


@pytest.mark.parametrize("later", [3, 7, 12])
def test_each_signal_is_dated_by_its_own_delay(rng, later):
    delayed = np.exp(np.sin((np.arange(WEEKS) - later / WEEKLY) / 4))
    late = weekly("A", rng.poisson(9000 * delayed), signal=replace(ADMISSIONS, delay=7 + later))
    found = estimates([weekly("A", rng.poisson(3000 * WAVES)), late])["A"]
    assert found.delay == 7
    assert error(found.r_series.last(WEEKS * WEEKLY)) < 0.012


def test_a_nowcast_counts_for_less_than_a_settled_week(rng):
    counts = np.r_[rng.poisson(1000, WEEKS - 1), 1120]
    log_sd = weekly("A", np.r_[np.zeros(WEEKS - 1), 0.4]).counts
    other = weekly("A", rng.poisson(300, WEEKS), signal=ADMISSIONS)
    sure, unsure = (estimates([weekly("A", counts, log_sd=e), other])["A"] for e in (None, log_sd))
    assert unsure.r_series.r[-1] < sure.r_series.r[-1] - 0.02
    assert unsure.weights[other.key] > sure.weights[other.key]


@pytest.mark.parametrize("scale", [1, 0.37])
def test_a_signal_that_repeats_another_counts_once(rng, scale):
    series = family(rng)
    signal = Signal("detections") if scale == 1 else Signal("consultations", is_rate=True)
    copy = replace(series[0], counts=series[0].counts * scale, signal=signal)
    once, twice = estimates(series)["P0"], estimates([*series, copy])["P0"]
    assert twice.left_out == {copy.key: "repeats"}
    np.testing.assert_allclose(twice.r_series.upper, once.r_series.upper)


def test_a_signal_that_has_stopped_is_left_out(rng):
    old = weekly("A", rng.poisson(9000 * WAVES[:-6]), signal=ADMISSIONS)
    assert estimates([old, weekly("A", rng.poisson(90 * WAVES))])["A"].left_out == {
        old.key: "stopped"
    }


def states(rng, factors):
    """The first state's visits are multiplied by the `factors`."""
    visits = [shares(rng, f"P{n}", 3 * WAVES * (1 if n else factors)) for n in range(8)]
    return [*family(rng, places=8, signal=ADMISSIONS), *visits], visits[0].key


def test_a_share_far_below_all_others_is_broken_and_so_are_its_areas(rng):
    # Its hospitals begin to send diagnoses, which looks like growth.
    factors = np.r_[np.full(WEEKS - 5, 0.03), 0.03 * 1.5 ** np.arange(1, 6)]
    series, key = states(rng, factors)
    found = estimates([*series, shares(rng, "Area", 3 * WAVES * factors)], {"Area": "P0"})
    assert found["P0"].left_out == {key: "broken"}
    assert key not in found["P0"].weights
    assert found["P0"].r_series.r[-1] == pytest.approx(found["P1"].r_series.r[-1], abs=0.06)
    assert found["Area"].r_series.reasons[-1] == Reason.BROKEN


def test_a_low_share_is_believed_where_admissions_are_as_low(rng):
    series, _ = states(rng, 0.1)
    series = [replace(one, population=10**6) for one in series]
    series[0] = replace(series[0], population=10**7)
    assert not estimates(series)["P0"].left_out


@pytest.mark.parametrize(("weeks", "is_broken"), [(2, True), (6, True), (12, False)])
def test_a_signal_that_collapses_is_left_out_until_its_new_level_has_lasted(rng, weeks, is_broken):
    series, key = states(rng, np.where(np.arange(WEEKS) < WEEKS - weeks, 1, 0.2))
    found = estimates(series)["P0"]
    assert (key in found.left_out, key in found.weights) == (is_broken, not is_broken)
    assert error(found.r_series) < 0.02


def test_neighbours_give_no_r_to_a_place_without_cases_or_reports(rng):
    few, ended = weekly("Few", rng.poisson(WAVES)), weekly("Ended", rng.poisson(400 * WAVES[:-9]))
    found = estimates([*family(rng), few, ended, weekly("Silent", WAVES * np.nan)])
    assert found["Few"].r_series.reasons[-1] == Reason.TOO_FEW_CASES
    assert np.isnan(chance(found["Few"]))
    curve = found["Ended"].r_series
    assert curve.start + (len(curve.r) - 1 + 7) * DAY == ended.end
    assert "Silent" not in found


@pytest.mark.parametrize("interval", [discretise(2.6, 1.5), discretise(15.3, 9.3)])
def test_r_its_interval_and_the_chance_come_from_one_distribution(rng, interval):
    curve = estimates(family(rng), interval=interval)["P0"].r_series
    sd = np.log(curve.upper / curve.lower) / (2 * 1.959964)
    assert curve.extras["p_growing"] == pytest.approx(ndtr(np.log(curve.r) / sd), abs=1e-6)
    assert curve.r == pytest.approx(np.exp(renewal_of(interval).log_r(curve.extras["growth_rate"])))


def test_imported_cases_lower_r(rng):
    series = family(rng, means=np.ones(WEEKS))
    series[0] = replace(series[0], imported=np.nan_to_num(series[0].counts))
    found = estimates(series)
    assert found["P0"].r_series.r[-1] == pytest.approx(0.5, abs=0.05)
    assert found["P1"].r_series.r[-1] == pytest.approx(1, abs=0.06)


def test_daily_counts_keep_their_sudden_turn(rng):
    def daily(name, after):
        growth = np.where(np.arange(140) < 128, -0.01, after)
        return Series(name, MONDAY, rng.poisson(9000 * np.exp(growth.cumsum())).astype(float))

    series = [daily("Turning", 0.08), *(daily(f"P{n}", -0.01) for n in range(5))]
    own = run_method("trend", series[:1], MethodChoices())[0]
    assert estimates(series)["Turning"].r_series.r[-1] == pytest.approx(own.r[-1], abs=0.06)


def test_the_order_of_the_places_changes_nothing(rng):
    series = family(rng)
    forward, backward = (estimates(each)["P3"].r_series.r for each in (series, series[::-1]))
    np.testing.assert_allclose(forward, backward, rtol=1e-6)


def test_r_as_known_is_what_the_reports_up_to_then_gave(rng):
    series = family(rng)
    then = estimates([one.until(one.end - 21 * DAY) for one in series])["P0"].r_series
    assert estimates(series)["P0"].as_known.r[-22] == pytest.approx(then.r[-1], abs=0.01)


@pytest.mark.parametrize("seed", range(12))
def test_ragged_and_odd_series_give_ordered_numbers_or_a_reason(seed):
    rng, series = np.random.default_rng(seed), []
    for place, signal in np.ndindex(4, 3):
        length, cadence = rng.choice([1, 2, 3, 9, 40, 120]), rng.choice([1, WEEKLY])
        values = rng.poisson(rng.choice([0, 0.5, 30, 1e9]) * rng.lognormal(0, 1, length)) * 1.0
        values[rng.random(length) < 0.15] = rng.choice([np.nan, -3, 0])
        one = (
            weekly(f"P{place}", values)
            if cadence == WEEKLY
            else Series(f"P{place}", MONDAY, values)
        )
        start = date(2024, 1, 1) - int(len(one.counts) + rng.integers(35)) * DAY
        series.append(replace(one, start=start, signal=(Signal(), ADMISSIONS, VISITS)[signal]))
    for found in estimates(series).values():
        curve, given = found.r_series, found.r_series.reasons == Reason.NONE
        assert np.array_equal(np.isfinite(curve.r), given)
        assert ((curve.lower < curve.r) & (curve.r < curve.upper))[given].all()
        assert sum(found.weights.values()) + found.borrowed <= 1 + 1e-9
