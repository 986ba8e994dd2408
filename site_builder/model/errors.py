"""What the program tells its user when something is wrong."""

from typing import Literal, NamedTuple


class MonitorError(ValueError):
    """A fault that the user can mend. The message names the file, the place and the mend."""


class NotEstimatedWarning(UserWarning):
    """A region got no result. The message names the region and the reason."""


class Note(NamedTuple):
    """What is said beside a result. `info` tells what was read or assumed, and is no doubt."""

    text: str
    kind: Literal["info", "warning", "not-estimated"] = "warning"
