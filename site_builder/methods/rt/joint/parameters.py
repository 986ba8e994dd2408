"""The model's constants, which `python -m training FOLDER --model joint` fits."""

import json
from dataclasses import dataclass
from functools import cache
from pathlib import Path

FITTED_FILE = Path(__file__).with_name("fitted.json")


@dataclass(frozen=True)
class Dynamics:
    """How a growth rate per week moves: as a damped oscillator that chance drives.

    `amplitude` is its sd, and `weeks` its time scale, 1 / ω. Each signal's log level also takes
    steps of its own, with an sd of `drift` a week. `noise` scales the signals' variances.
    """

    amplitude: float
    weeks: float
    damping: float
    drift: float
    noise: float


@dataclass(frozen=True)
class JointParameters:
    """`whole` describes an epidemic, and `departure` how a place differs from its neighbours."""

    whole: Dynamics
    departure: Dynamics
    # The sd of a week's log value that is expected beyond chance, until a series shows its own.
    usual_noise: float
    # The sd of the part of a week's noise that all neighbours have in common.
    common_noise: float
    # The weeks for which a series' noise is remembered.
    noise_memory: float
    # A neighbour's weight falls with this power of its mean square distance from the place.
    closeness: float
    # The odds that another model takes over in a week.
    switching: float


@cache
def fitted_parameters() -> JointParameters:
    found = json.loads(FITTED_FILE.read_bytes())["parameters"]
    dynamics = {name: Dynamics(**found[name]) for name in ("whole", "departure")}
    return JointParameters(**found | dynamics)
