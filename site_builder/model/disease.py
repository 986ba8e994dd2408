"""What is assumed of a disease."""

from dataclasses import dataclass, field

from site_builder.model.series import Floats
from site_builder.model.text import Localised


@dataclass(frozen=True, eq=False)
class Disease:
    """Entry k of `profile` is the weight of day k + 1 after infection.

    `delay` runs from infection to a case's report and `incubation` to its onset, in days.
    A `seasonal` disease has one wave a year. `basis` says where the values come from.
    """

    key: str
    names: Localised
    generation_interval: Floats
    delay: int
    serial_interval: tuple[float, float] | None = None
    incubation: int | None = None
    seasonal: bool = False
    basis: Localised = field(default_factory=dict)
