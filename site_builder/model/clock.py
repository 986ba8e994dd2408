"""The time of a run."""

import os
from datetime import UTC, datetime

from site_builder.model.errors import MonitorError


def now() -> datetime:
    """SOURCE_DATE_EPOCH fixes the time, so that a run can be repeated byte for byte."""
    if not (fixed := os.environ.get("SOURCE_DATE_EPOCH")):
        return datetime.now(UTC).replace(microsecond=0)
    try:
        return datetime.fromtimestamp(int(fixed), UTC)
    except (ValueError, OverflowError):
        raise MonitorError(f"SOURCE_DATE_EPOCH {fixed!r} is no number of seconds") from None
