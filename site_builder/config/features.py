"""What the site does for particular places, as features.toml has it."""

import re
import tomllib
from datetime import date
from pathlib import Path

from pydantic import BaseModel


class Area(BaseModel):
    names: dict[str, str]
    centre: tuple[float, float]
    north_west: tuple[float, float]
    south_east: tuple[float, float]


class StudyFocus(BaseModel):
    disease: str
    region: str
    table_day: date
    table_regions: list[str]
    outbreak_day: date
    outbreak_period: tuple[date, date]
    first_methods: list[str]


class OfficialR(BaseModel):
    key: str
    name: dict[str, str]
    about: dict[str, str]
    delay: int


class CountryPages(BaseModel):
    name: dict[str, str]
    url: str
    others_url: str
    others: set[str]


class Episode(BaseModel):
    """A stretch of one place's past that has a picture of its own."""

    name: str
    disease: str
    place: str
    first: date
    last: date
    title: dict[str, str]
    about: dict[str, str]


class OldAddress(BaseModel):
    page: str
    language: str | None = None


class Features(BaseModel):
    district_id: re.Pattern[str]
    district_outlines: dict[str, str]
    folders: dict[str, str]
    areas: dict[str, Area]
    studies: StudyFocus
    official_r: OfficialR
    country_pages: CountryPages
    episodes: list[Episode]
    old_addresses: dict[str, OldAddress]
    other_names: dict[str, list[str]]


FEATURES = Features.model_validate(
    tomllib.loads(Path(__file__).with_suffix(".toml").read_text("utf-8"))
)
