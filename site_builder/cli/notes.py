"""Everything that a command says beside its result goes to standard error, a line at a time."""

import logging
import sys
from collections.abc import Iterator
from contextlib import contextmanager


def say(message: object) -> None:
    print(f"rt-monitor: {message}", file=sys.stderr)


class _Saying(logging.Handler):
    """It looks for standard error each time, because a progress bar replaces that for a while."""

    def emit(self, record: logging.LogRecord) -> None:
        say(self.format(record))


@contextmanager
def logs_on_stderr() -> Iterator[None]:
    logger, handler = logging.getLogger("site_builder"), _Saying()
    level = logger.level
    logger.setLevel(logging.INFO)
    logger.addHandler(handler)
    try:
        yield
    finally:
        logger.removeHandler(handler)
        logger.setLevel(level)
