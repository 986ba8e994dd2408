"""Simple timelines, and a reader for the SVG that the plots write."""

import re
from dataclasses import replace
from datetime import date
from xml.etree import ElementTree

import numpy as np

from site_builder.config.language import Language
from site_builder.model.results import Timeline

ENGLISH, GERMAN = Language("en"), Language("de")
MONDAY = date(2021, 1, 4)
SVG = "{http://www.w3.org/2000/svg}"


def timeline(days=84, **changes):
    def level(value):
        return np.full(days, float(value))

    trend, daily = (level(1.1), level(1), level(1.2)), (level(0.9), level(0.8), level(1))
    covers, borrowed = np.ones(days, dtype=np.int64), np.zeros(days, dtype=bool)
    plain = Timeline(MONDAY, level(100), covers, *trend, level(0.9), *daily, borrowed, ("Office",))
    return replace(plain, **changes)


def texts(picture):
    return [one.text for one in ElementTree.fromstring(picture.svg).iter(f"{SVG}text")]


def pieces(picture, *declarations):
    """The polylines, in figure units, of the paths whose style has all the declarations."""
    root = ElementTree.fromstring(picture.svg)
    scale = float(root.get("viewBox").split()[2]) / float(root.get("width"))
    light = root.find(f"{SVG}style").text.partition("@media")[0]
    rules = {name: rule.split(";") for name, rule in re.findall(r"\.(\w+)\{(.*?)\}", light)}
    paths = root.iter(f"{SVG}path")
    chosen = [path for path in paths if set(declarations) <= set(rules[path.get("class")])]
    return [np.array(line) / scale for path in chosen for line in _polylines(path.get("d"))]


def _polylines(path):
    lines, point = [], np.zeros(2)
    for command, arguments in re.findall(r"([mlhv])([^mlhv]*)", path):
        numbers = [int(number) for number in re.findall(r"-?\d+", arguments)]
        steps = {"h": [*numbers, 0], "v": [0, *numbers]}.get(command, numbers)
        if command == "m":
            lines.append([])
        for step in np.reshape(steps, (-1, 2)):
            point = point + step
            lines[-1].append(point)
    return lines
