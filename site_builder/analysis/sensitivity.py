"""How much a trend owes to the profile, the delay and the source."""

from dataclasses import dataclass, replace

from site_builder.methods.rt.delay import AUSTRIAN_SERIAL_INTERVAL
from site_builder.methods.rt.run import MethodChoices, RSeries, run_method
from site_builder.model.disease import discretise, moments
from site_builder.model.series import DAY, Series
from site_builder.studies.simulation import steps
from site_builder.studies.simulation.seir import seir_profile

OTHER_DELAYS = (4, 10, 14)


@dataclass(frozen=True, eq=False)
class Sensitivity:
    """Curves by the name of the profile, which comes with its mean and sd, and by the delay."""

    by_profile: dict[str, tuple[RSeries, tuple[float, float]]]
    by_delay: dict[int, RSeries]


def sensitivity_of(series: Series, options: MethodChoices) -> Sensitivity:
    profiles = {
        "site": options.generation_interval,
        "austria": discretise(*AUSTRIAN_SERIAL_INTERVAL),
        "jrc": discretise(*steps.GENERATION_TIME),
        "seir": seir_profile(),
    }
    by_profile = {
        name: (
            run_method("trend", [series], replace(options, generation_interval=each))[0],
            moments(each),
        )
        for name, each in profiles.items()
    }
    own = by_profile["site"][0]
    by_delay = {
        delay: replace(own, start=series.start - delay * DAY)
        for delay in sorted({options.delay, *OTHER_DELAYS})
    }
    return Sensitivity(by_profile, by_delay)
