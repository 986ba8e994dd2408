from xml.etree import ElementTree

import numpy as np
import pytest

from site_builder.model.series import DAY
from site_builder.site.pictures import theme
from site_builder.site.pictures.lines import Line, LineChart, Reference, line_picture
from tests.site.pictures.drawing import ENGLISH, GERMAN, MONDAY, SVG, pieces, texts

FIRST_LINE = f"stroke:{theme.LINES[0]}", "stroke-linecap:round"


def draw(*lines, language=ENGLISH, **options):
    return line_picture(LineChart("Title", lines, **options), language)


def test_every_text_is_shown():
    references = [Reference(y=1.5, label="Level"), Reference(x=0.5, label="Event")]
    line = Line("Model", [0, 1], [1, 2])
    picture = draw(line, x_label="Day", y_label="R", references=references, simulated=True)
    assert {"Title", "Model", "Day", "R", "Level", "Event", "Simulated data"} <= set(texts(picture))
    assert picture.png is None


def test_steady_growth_is_straight_on_a_log_axis():
    (line,) = pieces(draw(Line("", [0, 1, 2], [1, 100, 10_000]), y_scale="log"), *FIRST_LINE)
    assert line[1] == pytest.approx(line.mean(axis=0), abs=0.2)


def test_a_percent_axis_follows_the_language():
    picture = draw(Line("", [0, 1], [0, 1]), y_scale="percent", y_range=(0, 1), language=GERMAN)
    assert "100\xa0%" in texts(picture)


@pytest.mark.parametrize("days", [5, 60, 200, 2000])
def test_a_date_axis_names_a_year(days):
    picture = draw(Line("", [MONDAY + n * DAY for n in range(days)], np.ones(days)))
    assert any("202" in one for one in texts(picture))


def test_thinning_keeps_a_peak_of_one_day():
    y = np.where(np.arange(9000) == 4321, 5.0, 1.0)
    (line,) = pieces(draw(Line("", np.arange(9000), y)), *FIRST_LINE)
    assert len(line) <= 1200
    assert np.ptp(line[:, 1]) > 150


def test_whiskers_at_one_place_do_not_hide_each_other():
    picture = draw(*(Line("", [1], [2], [1], [3], "whiskers") for _ in range(2)))
    first, second = (pieces(picture, f"stroke:{colour}")[0] for colour in theme.LINES[:2])
    assert second[0, 0] - first[0, 0] >= 5


@pytest.mark.parametrize("small", [False, True])
def test_a_long_legend_wraps_and_stays_inside(small):
    picture = draw(*(Line(f"Method {n}", [0, 1], [n, n]) for n in range(60)), small=small)
    root = ElementTree.fromstring(picture.svg)
    *_, width, height = map(float, root.get("viewBox").split())
    for label in root.iter(f"{SVG}text"):
        assert 0 <= float(label.get("x")) <= width
        assert 0 < float(label.get("y")) < height
    named = sum(one.startswith("Method") for one in texts(picture))
    assert f"+{60 - named}" in texts(picture)


@pytest.mark.parametrize("scale", ["linear", "log", "percent"])
@pytest.mark.parametrize("y", [[], [np.nan], [0.0, 0.0], [1, np.inf], [-3, 1e12]])
def test_degenerate_values_still_give_a_chart(y, scale):
    assert "Title" in texts(draw(Line("Model", np.arange(len(y)), y, y, y), y_scale=scale))


def test_dots_beyond_the_axis_leave_arrows():
    picture = draw(Line("", [0, 1, 2, 3], [1, 9, -3, np.nan], style="dots"), y_range=(0, 2))
    below, above = pieces(picture, f"fill:{theme.LINES[0]}")
    assert below[0, 1] > below[1, 1] > above[1, 1] > above[0, 1]
