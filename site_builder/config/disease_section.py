"""What the configuration says of a disease."""

from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator

from site_builder.config.section import Section, Text
from site_builder.model.disease import LONGEST_GENERATION_INTERVAL, Disease, discretise
from site_builder.model.series import Floats


class DiseaseSection(Section):
    name: Text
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
        self.weights()
        return self

    def weights(self) -> Floats:
        if self.serial_interval:
            return discretise(*self.serial_interval)
        weights = np.array(self.profile, dtype=float)
        return np.asarray(weights / weights.sum())

    def as_disease(self, key: str) -> Disease:
        stated = self.serial_interval, self.incubation, self.seasonal, self.basis or {}
        return Disease(key, self.name, self.weights(), self.delay, *stated)
