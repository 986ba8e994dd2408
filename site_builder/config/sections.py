"""What every table of the configuration has in common, and those of a disease and a place."""

import datetime
import difflib
from pathlib import Path
from typing import Annotated, Any, Self

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field, model_validator

from site_builder.config.diseases import disease_from
from site_builder.config.language import SOURCE_LANGUAGE, available_languages
from site_builder.model.dataset import Intervention, InterventionKind
from site_builder.model.disease import LONGEST_GENERATION_INTERVAL, Disease


def unknown(what: str, name: str, known: list[str]) -> str:
    """The message for a misspelt name, with the nearest right one."""
    folded = {each.lower(): each for each in known}
    nearest = difflib.get_close_matches(name.lower(), folded, n=1, cutoff=0.5)
    hint = (
        f"did you mean {folded[nearest[0]]!r}?" if nearest else f"known are {', '.join(known[:20])}"
    )
    return f"unknown {what} {name!r}; {hint}"


def _known_language(code: str) -> str:
    if code not in available_languages():
        raise ValueError(unknown("language", code, available_languages()))
    return code


LanguageCode = Annotated[str, AfterValidator(_known_language)]
# It becomes part of the site's addresses and file names.
SafeName = Annotated[str, Field(pattern=r"^[a-z0-9][a-z0-9-]{0,39}$")]
# One string for every language, or a table of them by language.
Text = Annotated[
    dict[LanguageCode, str],
    BeforeValidator(lambda text: {SOURCE_LANGUAGE: text} if isinstance(text, str) else text),
    Field(min_length=1),
]

PLACE_CODE = r"^[A-Z]{2}(-[A-Z0-9]{1,3})?$"
PlaceCode = Annotated[str, Field(pattern=PLACE_CODE)]


class Section(BaseModel):
    model_config = ConfigDict(frozen=True, allow_inf_nan=False, defer_build=True)

    @model_validator(mode="before")
    @classmethod
    def _has_only_known_keys(cls, given: Any) -> Any:
        for key in given if isinstance(given, dict) else ():
            if key not in cls.model_fields:
                raise ValueError(unknown("key", key, list(cls.model_fields)))
        return given


class DiseaseSection(Section):
    name: Text
    aliases: list[str] = []
    serial_interval: tuple[float, float] | None = None
    profile: list[Annotated[float, Field(ge=0)]] | None = Field(
        None, max_length=LONGEST_GENERATION_INTERVAL
    )
    delay: int = Field(ge=0, le=60)
    incubation: int | None = Field(None, ge=0, le=60)
    seasonal: bool = False
    sources: list[str] = []
    basis: Text | None = None

    @model_validator(mode="after")
    def _has_weights(self) -> Self:
        if (self.serial_interval is None) == (self.profile is None):
            raise ValueError("give either serial_interval = [mean, sd] or profile = [weights]")
        if self.profile is not None and not any(self.profile):
            raise ValueError("profile needs a weight above 0")
        self.as_disease("")
        return self

    def as_disease(self, key: str) -> Disease:
        return disease_from(key, vars(self))


class Measure(Section):
    date: datetime.date
    end: datetime.date | None = None
    kind: InterventionKind = "other"
    lifted: bool = False
    label: Text
    disease: str

    def as_intervention(self) -> Intervention:
        return Intervention(self.date, self.end, self.kind, self.lifted, self.label, self.disease)


class Agency(Section):
    name: Text
    url: Annotated[str, Field(pattern=r"^https?://\S+$")]


class PlaceSection(Section):
    """`id` is its number in the statistics of the country that it lies in, or is `counted_with`."""

    name: Text | None = None
    id: str | None = None
    counted_with: PlaceCode | None = None
    aliases: list[str] = []
    population: int | None = Field(default=None, gt=0)
    holidays: PlaceCode | None = None
    agency: Agency | None = None
    interventions: list[Measure] = []


class MapSection(Section):
    """`id`, `name`, `parent` and `population` name properties of the GeoJSON file's features.

    `whole` is the name or the code of the place that all features make up.
    """

    path: Path
    id: str = "id"
    name: Text | None = None
    parent: str | None = None
    population: str | None = None
    whole: Text | None = None
    holidays: PlaceCode | None = None
    credit: Text | None = None
