import os
import pickle
import re
import subprocess
import sys
from xml.etree import ElementTree

import pytest

from site_builder.site.pictures import text, theme
from site_builder.site.pictures.marks import REGION_WIDTH
from site_builder.site.pictures.region import region_pictures
from tests.site.pictures.drawing import ENGLISH, GERMAN, SVG, texts, timeline

FOREIGN_SETTINGS = """
font.family: serif
font.size: 30
font.style: italic
font.weight: bold
text.usetex: True
text.color: red
text.antialiased: False
svg.fonttype: path
svg.hashsalt: other
svg.id: mine
path.simplify_threshold: 1
path.snap: False
path.sketch: (2, 20, 3)
agg.path.chunksize: 10
lines.scale_dashes: False
"""
DRAW = """
import pickle, sys
from site_builder.site.pictures.region import region_pictures
sys.stdout.buffer.write(pickle.dumps(region_pictures(*pickle.load(sys.stdin.buffer))))
"""


def captioned(caption):
    shown = timeline(source_names=(caption,))
    return region_pictures(shown, (), "recent", {ENGLISH: caption}, False)[ENGLISH]


@pytest.mark.filterwarnings("error", "ignore::DeprecationWarning:matplotlib")
@pytest.mark.parametrize(
    "name", ["<script>alert(1)</script>", r"$\frac$", '" style="fill:#123456', "東京 🦠", "%(x)s &"]
)
def test_a_name_stays_text(name):
    picture = captioned(name)
    assert name in texts(picture)
    tags = {one.tag.removeprefix(SVG) for one in ElementTree.fromstring(picture.svg).iter()}
    assert tags == {"svg", "style", "path", "text"}


def test_control_characters_are_dropped():
    assert "ab cd" in texts(captioned("a\x00b\n\x0bc\u202e\ud800\uffffd"))


@pytest.mark.parametrize("name", ["W" * 500, "東" * 500, "e" + "\u0301" * 500])
def test_a_long_name_is_shortened(name):
    title, *_credit = [one for one in texts(captioned(name)) if one.startswith(name[:2])]
    assert title.endswith("…")
    assert text.width(title, 13, bold=True) <= REGION_WIDTH


def test_every_colour_has_a_dark_twin():
    light, _, dark = captioned("Utopia").svg.decode().partition("(prefers-color-scheme:dark)")
    used = set(re.findall(r"#[0-9a-f]{6}\b", light))
    assert theme.TREND in used
    assert set(re.findall(r"#[0-9a-f]{6}\b", dark)) == {theme.DARK[colour] for colour in used}


def test_bytes_depend_on_the_arguments_alone(tmp_path):
    """Here after other pictures, there in a new process with foreign settings and another time."""
    arguments = timeline(), (), "recent", {ENGLISH: "Here", GERMAN: "Hier"}, True
    region_pictures(timeline(900), (), "history", {GERMAN: "Anderswo"}, False)
    (tmp_path / "matplotlibrc").write_text(FOREIGN_SETTINGS)
    changed = {"MATPLOTLIBRC": str(tmp_path), "PYTHONHASHSEED": "7", "SOURCE_DATE_EPOCH": "1"}
    elsewhere = subprocess.run(
        [sys.executable, "-c", DRAW],
        input=pickle.dumps(arguments),
        env=os.environ | changed,
        capture_output=True,
        check=True,
    )
    assert pickle.loads(elsewhere.stdout) == region_pictures(*arguments)
