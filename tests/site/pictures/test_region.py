import io

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from PIL import Image

from site_builder.config.features import FEATURES
from site_builder.model.dataset import Intervention
from site_builder.model.results import Nowcast
from site_builder.model.series import DAY, Adjustment, HeldBack, Signal
from site_builder.site.pictures import theme
from site_builder.site.pictures.marks import REGION_HEIGHT, REGION_WIDTH
from site_builder.site.pictures.region import region_pictures
from tests.site.pictures.drawing import ENGLISH, GERMAN, MONDAY, pieces, texts, timeline

TREND_LINE = f"stroke:{theme.TREND}", "stroke-linecap:round"
DELAYED_R = np.r_[np.full(77, 1.1), np.full(7, np.nan)]


def draw(shown, view="recent", interventions=(), simulated=False):
    return region_pictures(shown, interventions, view, {ENGLISH: "Utopia"}, simulated)[ENGLISH]


def trend_lines(picture):
    # The patch behind the newest value is a stroke of two points.
    return [line for line in pieces(picture, *TREND_LINE) if len(line) > 2]


def test_the_picture_names_its_place_dating_and_source():
    expected = {"Utopia", "by date of infection", "by date of report", "Source: Office", "1.10"}
    assert expected <= set(texts(draw(timeline(r=DELAYED_R))))


def test_each_language_has_its_own_caption_dates_and_numbers():
    both = region_pictures(
        timeline(r=DELAYED_R), (), "recent", {ENGLISH: "Here", GERMAN: "Hier"}, False
    )
    assert {"Hier", "1,10", "4. Jan."} <= set(texts(both[GERMAN]))
    assert "Here" not in texts(both[GERMAN])
    assert both[GERMAN].png != both[ENGLISH].png


def test_r_is_on_a_log_axis_around_the_line_at_one():
    picture = draw(timeline(r=np.repeat([0.5, 2.0], 42)))
    (line,) = trend_lines(picture)
    (one,) = pieces(picture, f"stroke:{theme.MUTED}")
    assert line[0, 1] > line[-1, 1]
    assert (line[0, 1] + line[-1, 1]) / 2 == pytest.approx(one[0, 1], abs=0.2)


@pytest.mark.parametrize(("days", "view"), [(84, "recent"), (2000, "history")])
def test_gaps_stay_gaps(days, view):
    shown = timeline(days)
    shown.r[40:54] = shown.cases[40:54] = np.nan
    picture = draw(shown, view)
    assert len(trend_lines(picture)) == 2
    assert len(pieces(picture, f"stroke:{theme.BARS}")) == 2


def test_incomplete_days_are_paler():
    picture = draw(timeline(incomplete_from=MONDAY + 81 * DAY))
    assert len(pieces(picture, f"fill:{theme.BARS}")) == 81
    assert "Incomplete" in texts(picture)


def test_weekends_lie_under_saturdays_and_sundays():
    picture = draw(timeline())
    *stripes, _key = pieces(picture, f"fill:{theme.WEEKEND}")
    middles = [bar[:, 0].mean() for bar in pieces(picture, f"fill:{theme.BARS}")]
    shaded = [n for n, x in enumerate(middles) if any(s[0, 0] < x < s[1, 0] for s in stripes)]
    assert shaded == [n for n in range(84) if n % 7 >= 5]


def test_the_legend_has_only_what_is_drawn():
    extras = {"Backlog", "Correction", "Bar cut off", "Measures", "Late report, spread"}
    assert not extras & set(texts(draw(timeline())))
    backlog, late = Adjustment(MONDAY + 9 * DAY, "backlog", 5e4), Adjustment(MONDAY, "spread", 9, 3)
    shown = timeline(adjustments=(backlog, late))
    shown.cases[[9, 30]] = 5e4, -20
    assert extras | {"50,000"} <= set(texts(draw(shown, interventions=[Intervention(MONDAY)])))


def test_a_borrowed_stretch_is_dashed():
    picture = draw(timeline(borrowed=np.arange(84) >= 42))
    (own,) = trend_lines(picture)
    assert len(own) == 43
    assert "R borrowed from other districts" in texts(picture)


def test_a_change_of_source_shows_both_names():
    shown = timeline(400, source_names=("Old", "New"), second_source=MONDAY + 200 * DAY)
    assert {"Old", "New", "Sources: Old, New"} <= set(texts(draw(shown, "history")))
    assert "Source: New" in texts(draw(shown, "recent"))


def test_a_change_of_source_at_the_edge_still_shows_both_names():
    shown = timeline(400, source_names=("Old", "New"), second_source=MONDAY + 395 * DAY)
    assert "Old → New" in texts(draw(shown, "history"))


def test_an_empty_r_panel_says_so():
    blank = np.full(84, np.nan)
    shown = timeline(r=blank, lower=blank, upper=blank, daily_r=blank)
    assert "R not estimated in this period" in texts(draw(shown))


def test_only_simulated_data_is_labelled_so():
    assert "Simulated data" in texts(draw(timeline(), simulated=True))
    assert "Simulated data" not in texts(draw(timeline()))


def test_the_png_is_light_and_has_a_palette():
    image = Image.open(io.BytesIO(draw(timeline()).png))
    assert (image.width, image.mode) == (840, "P")
    colours = {f"#{bytes(rgb).hex()}" for _, rgb in image.convert("RGB").getcolors()}
    assert {theme.SURFACE, theme.TREND, theme.BARS, theme.INK} <= colours


def test_the_longest_series_is_thinned():
    noise = np.random.default_rng(1).lognormal(size=20_000)
    picture = draw(timeline(20_000, cases=noise * 100, r=noise, daily_r=noise), "history")
    assert len(picture.svg) < 40_000


@settings(max_examples=25, deadline=None)
@given(
    arrays(
        float, st.sampled_from([1, 2, 20, 400]), elements=st.sampled_from([np.nan, 0, -5, 1e12])
    ),
    st.sampled_from(["recent", "history"]),
)
def test_odd_counts_stay_inside_the_picture(cases, view):
    bars = pieces(draw(timeline(len(cases), cases=cases, r=cases), view), f"fill:{theme.BARS}")
    assert all(((bar >= 0) & (bar <= (REGION_WIDTH, REGION_HEIGHT))).all() for bar in bars)


def test_daily_estimates_beyond_the_axis_leave_arrows():
    shown = timeline()
    shown.daily_r[[10, 20, 30]] = 0, 0.01, 50
    picture = draw(shown)
    arrows = [each for each in pieces(picture, f"fill:{theme.DAILY}") if len(each) == 3]
    # One more is the legend's.
    assert len(arrows) == 4
    assert "Beyond the axis" in texts(picture)


@pytest.mark.parametrize(
    ("value", "made_up_for", "is_missing"),
    [(np.nan, False, True), (0, False, False), (0, True, True)],
)
def test_a_week_without_a_report_is_no_week_of_zero(value, made_up_for, is_missing):
    cases = np.tile([*[np.nan] * 6, 100], 12)
    cases[34] = value
    spread = (Adjustment(MONDAY + 41 * DAY, "spread", 100, 14),) * made_up_for
    picture = draw(timeline(cases=cases, covers=np.full(84, 7), adjustments=spread))
    assert ("No report" in texts(picture)) == is_missing
    assert len(pieces(picture, f"stroke:{theme.BARS}")) == 1 + is_missing


def test_the_expected_rest_stands_above_the_reported_bar():
    values = (np.array([value]) for value in (100, 150, 120, 190, 0.1))
    picture = draw(timeline(nowcast=Nowcast("x", (MONDAY + 83 * DAY,), *values)))
    reported, expected, interval = (
        np.ptp(pieces(picture, style)[index][:, 1])
        for style, index in (
            (f"fill:{theme.BARS}", -1),
            (f"fill:{theme.INCOMPLETE}", 0),
            (f"stroke:{theme.INK}", 0),
        )
    )
    assert (expected / reported, interval / reported) == pytest.approx((1.5, 0.7), abs=0.01)


def test_another_signal_is_never_called_cases_and_carries_its_terms():
    shown = timeline(signal=Signal("detections"), credit="Lab (CC BY-NC-SA 3.0 IGO)")
    words = " ".join(texts(draw(shown)))
    assert "Detections per day" in words
    assert "Source: Lab (CC BY-NC-SA 3.0 IGO), non-commercial use only" in words
    assert "case" not in words.lower()


def test_a_source_that_ended_before_the_period_is_not_credited():
    sources = {"source_names": ("Old", "New"), "credit": "Old, New, CC BY-SA"}
    shown = timeline(200, second_source=MONDAY + 20 * DAY, **sources)
    assert "Source: New, CC BY-SA" in texts(draw(shown))
    assert "Sources: Old, New, CC BY-SA" in texts(draw(shown, "history"))


def test_the_whole_history_keeps_the_trends_extremes():
    r = np.full(2000, 1.0)
    r[500:507], r[1200] = [0.9, 0.8, 0.6, 0.5, 0.6, 0.8, 0.9], 2
    picture = draw(timeline(2000, r=r), "history")
    (line,) = trend_lines(picture)
    one = line[0, 1]
    assert line[:, 1].max() - one == pytest.approx(one - line[:, 1].min(), abs=0.3)
    assert line[:, 1].max() - one > 30


def test_the_picture_has_a_key_to_its_numbers():
    kinds = ["schools", "stay-home", "schools"]
    measures = [Intervention(MONDAY + n * 300 * DAY, kind=kind) for n, kind in enumerate(kinds)]
    words = texts(draw(timeline(650), "history", measures))
    assert {"1", "2", "3", "1, 3: Schools closed · 2: Stay-at-home order"} <= set(words)
    assert "3: Schools closed (27 Aug)" in texts(draw(timeline(650), "recent", measures))


def test_an_episode_has_a_point_for_each_day_and_its_weekends():
    episode = FEATURES.episodes[0].model_copy(update={"first": MONDAY, "last": MONDAY + 27 * DAY})
    picture = draw(timeline(900), episode)
    assert len(pieces(picture, f"stroke:{theme.MUTED}", "stroke-width:25.6")) == 28
    # Four in each panel, and the key's.
    assert len(pieces(picture, f"fill:{theme.WEEKEND}")) == 9


def test_holidays_and_held_back_reports_are_marked_and_named():
    adjustments = Adjustment(MONDAY + 9 * DAY, "holiday", 40), Adjustment(MONDAY, "outlier", 900)
    shown = timeline(adjustments=adjustments, held_back=(HeldBack(MONDAY + 50 * DAY, "rise"),))
    shown.cases[50] = np.nan
    picture = draw(shown)
    keys = {"Holidays, allowed for", "Odd report, set aside", "Implausible, held back"}
    assert keys <= set(texts(picture)) and "No report" not in texts(picture)
    # Each once in the panel and once in the key. A cross has two strokes.
    assert len(pieces(picture, f"fill:{theme.ADJUSTED}")) == 4
    assert len(pieces(picture, f"stroke:{theme.ADJUSTED}")) == 4
