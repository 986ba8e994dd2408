"""Fits the constants of `joint`, so that each week's growth foretells the change across it."""

from collections.abc import Iterator, Sequence
from dataclasses import asdict, dataclass, replace
from datetime import date
from itertools import islice

import numpy as np
import pandas as pd
from scipy.optimize import minimize
from scipy.special import ndtr

from site_builder.methods.rt.joint.estimate import Prepared, passes, prepared
from site_builder.methods.rt.joint.growth import growth_of
from site_builder.methods.rt.joint.parameters import Dynamics, JointParameters
from site_builder.methods.screening import screen
from site_builder.model.series import WEEK, Floats, Series
from training.inputs import (
    ADMISSIONS,
    COVID,
    INFLUENZA,
    NSSP,
    RSV,
    VISITS,
    InputFiles,
    ecdc_streams,
    rki_streams,
    weekly_frame,
)

# A year before that of the forecasts, so that the season of 2024/25 can be scored.
LAST_FITTED_DAY = date(2024, 8, 31)
# US hospitals had to report their admissions until then.
LAST_MANDATORY = "2024-04-30"
FIRST_DAY = date(2022, 7, 4)
NATIONS = ("US", "United States", "Deutschland")
VISITS_COLUMNS = {COVID: "covid", INFLUENZA: "influenza", RSV: "rsv"}
FIRST_GUESS = JointParameters(
    whole=Dynamics(amplitude=0.22, weeks=2.5, damping=0.8, drift=0.03, noise=1),
    departure=Dynamics(amplitude=0.08, weeks=2.5, damping=1, drift=0.03, noise=1),
    usual_noise=0.06,
    common_noise=0.02,
    noise_memory=20,
    closeness=3,
    switching=0.03,
)
# The loss is the Brier score of the sign, the surprise at the size, and the log distance from
# the first guess.
SIZE_WEIGHT, GUESS_WEIGHT, TAIL_DEGREES = 0.05, 0.0003, 4
MOST_STEPS = 12
# A change is scored if chance alone gives it at most this variance: that of 20 cases a week.
MOST_CHANCE = 0.1


@dataclass(frozen=True, eq=False)
class Panel:
    """The screened series of one disease in places that are neighbours."""

    name: str
    series: list[Series]
    ready: Prepared

    def outcomes(self, parameters: JointParameters) -> Floats:
        """Rows: the growth as known in a week, its variance, the change from the week before to
        the week after, and the variance of that. A place's first series is the one scored."""
        weeks = self.ready.weeks
        inputs, found = self.ready.inputs([0] * len(self.series), parameters), []
        for strata in passes(self.ready, list(self.ready.columns)):
            columns = np.array([self.ready.columns[each] for each in strata]).T
            growth = growth_of(columns, inputs, parameters, hindsight=False)
            scored = columns.min(axis=0)
            first = (weeks.first_ends[scored[0]] - growth.first_ends[0]) // WEEK
            rows = np.arange(max(1, -first), len(weeks.log) - 1)
            before, now, after = (weeks.log[rows + step][:, scored] for step in (-1, 0, 1))
            chance = (weeks.chance + weeks.doubt)[:, scored]
            kept = (chance[rows - 1] + chance[rows + 1] <= MOST_CHANCE) & (after != before)
            kept &= np.isfinite(before + now + after)
            values = *growth.then[::2, rows + first], after - before
            found.append(np.array([*values, inputs.noise[rows][:, scored]])[:, kept])
        return np.hstack(found)


def panel_of(name: str, series: Sequence[Series]) -> Panel:
    screened = screen(
        [one for one in series if (one.counts > 0).any() and one.region not in NATIONS]
    )
    return Panel(name, screened, prepared(screened, {}))


def read_panels(files: InputFiles) -> Iterator[Panel]:
    """US states with one or two signals, and Germany's states and ECDC's countries with one."""
    visits = pd.read_parquet(files.path(NSSP), filters=[("county", "==", "All")])
    admitted = pd.read_csv(files.path("target-hospital-admissions.csv"))
    for disease, column in VISITS_COLUMNS.items():
        shares = weekly_frame(visits.week_end, visits.geography, visits[f"percent_visits_{column}"])
        series = [replace(one, signal=VISITS) for one in files.series(shares)]
        if disease == INFLUENZA:
            totals = weekly_frame(admitted.date, admitted.location_name, admitted.value)
            counts = files.series(
                totals.loc[str(shares.index[0]) : LAST_MANDATORY].reindex(shares.index)
            )
            series = [*(replace(one, signal=ADMISSIONS) for one in counts), *series]
        yield panel_of(f"US states, {disease}", series)
    for each in (*rki_streams(files), *islice(ecdc_streams(files), len(VISITS_COLUMNS))):
        yield panel_of(
            f"{each.name}, {each.disease}", [one.since(FIRST_DAY) for one in each.series]
        )


def fit_joint(panels: Sequence[Panel], most_steps: int = MOST_STEPS) -> JointParameters:
    first = _flat(FIRST_GUESS)

    def loss(logs: Floats) -> float:
        parameters = _shaped(first * np.exp(logs))
        growth, variance, change, noise = np.hstack([each.outcomes(parameters) for each in panels])
        brier = (ndtr(growth / np.sqrt(variance)) - (change > 0)) ** 2
        spread = 4 * variance + noise
        tails = np.log1p((change - 2 * growth) ** 2 / spread / TAIL_DEGREES)
        surprise = (np.log(spread) + (TAIL_DEGREES + 1) * tails) / 2
        return float(np.mean(brier + SIZE_WEIGHT * surprise) + GUESS_WEIGHT * logs @ logs) * 100

    best = minimize(
        loss,
        0 * first,
        method="L-BFGS-B",
        bounds=[(-2, 2)] * len(first),
        options={"maxiter": most_steps, "eps": 1e-3},
    )
    return _shaped(np.array([float(f"{each:.2g}") for each in first * np.exp(best.x)]))


def _flat(parameters: JointParameters) -> Floats:
    parts = asdict(parameters).values()
    return np.hstack([list(each.values()) if isinstance(each, dict) else each for each in parts])


def _shaped(values: Floats) -> JointParameters:
    size, numbers = len(asdict(FIRST_GUESS.whole)), values.tolist()
    whole, departure = (Dynamics(*numbers[first : first + size]) for first in (0, size))
    return JointParameters(whole, departure, *numbers[2 * size :])
