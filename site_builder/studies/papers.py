"""Each method's parameters in its own paper, where they differ from our defaults."""

from site_builder.methods.rt.delay import AUSTRIAN_SERIAL_INTERVAL
from site_builder.methods.rt.run import MethodChoices
from site_builder.model.disease import discretise
from site_builder.studies.simulation.steps import GENERATION_TIME


def paper_options() -> dict[str, MethodChoices]:
    """Valka & Schuler's serial interval for Austria, and the JRC report's generation time."""
    intervals = {
        "cori": AUSTRIAN_SERIAL_INTERVAL,
        "cori-uncertain": AUSTRIAN_SERIAL_INTERVAL,
        "wallinga-lipsitch": GENERATION_TIME,
        "wallinga-teunis": GENERATION_TIME,
    }
    return {
        name: MethodChoices(discretise(*interval), interval) for name, interval in intervals.items()
    }
