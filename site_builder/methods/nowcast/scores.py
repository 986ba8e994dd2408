"""Past nowcasts of the newest week, held against what that week became."""

from dataclasses import astuple, dataclass

import numpy as np

from site_builder.methods.screening.noise import rounding_step
from site_builder.model.results import Nowcast
from site_builder.model.series import DAY, WEEK, Series

# A release is scored only if the log goes on for this long after it.
SETTLING = 4 * WEEK * DAY
# Smaller weeks are not scored. The last digit of a rate stands for one case.
FEWEST_COUNTS = 20
# Fewer weeks than this give no figures.
FEWEST_WEEKS = 10


@dataclass(frozen=True)
class NowcastRecord:
    """Sums over weeks. Errors are of the logarithm, and `inside` is a week's share of reports
    whose 95% interval held. A record of too few weeks is false."""

    weeks: int = 0
    reported_error: float = 0
    error: float = 0
    bias: float = 0
    inside: float = 0

    def __bool__(self) -> bool:
        return self.weeks >= FEWEST_WEEKS

    def __add__(self, other: "NowcastRecord") -> "NowcastRecord":
        return NowcastRecord(*(a + b for a, b in zip(astuple(self), astuple(other), strict=True)))


def newest_week_score(nowcast: Nowcast, final: Series) -> NowcastRecord:
    newest = [(nowcast.dates[-1] - day).days < WEEK for day in nowcast.dates]
    days = np.array([(day - final.start).days for day in nowcast.dates])[newest]
    if days.min() < 0 or days.max() >= len(final.counts):
        return NowcastRecord()
    unit, became = rounding_step(final.counts) if final.signal.is_rate else 1, final.counts[days]
    if not became.sum() >= FEWEST_COUNTS * unit:
        return NowcastRecord()
    reported, ours = (
        float(np.log((unit + max(each[newest].sum(), 0)) / (unit + became.sum())))
        for each in (nowcast.reported, nowcast.median)
    )
    inside = (nowcast.lower[newest] <= became) & (became <= nowcast.upper[newest])
    return NowcastRecord(1, abs(reported), abs(ours), ours, float(inside.mean()))
