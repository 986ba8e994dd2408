"""The `rt-monitor` command, and the one place where errors become messages."""

import os
import sys
from argparse import Namespace
from collections.abc import Sequence

from site_builder.cli.arguments import parser
from site_builder.cli.notes import logs_on_stderr, say
from site_builder.model.errors import MonitorError

FAILED, INTERRUPTED, PIPE_CLOSED = 1, 130, 141


def main(words: Sequence[str] | None = None) -> int:
    arguments = parser().parse_args(words)
    # The matrices are small, so numpy's threads would only spin.
    os.environ.setdefault("OMP_NUM_THREADS", "1")
    try:
        with logs_on_stderr():
            _run(arguments)
    except MonitorError as error:
        say(f"error: {error}")
        return FAILED
    except BrokenPipeError:
        # The reader left, as `head` does. Python would complain again when it flushes.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return PIPE_CLOSED
    except OSError as error:
        place = f"{error.filename}: " if error.filename else ""
        say(f"error: {place}{error.strerror or error}")
        return FAILED
    except KeyboardInterrupt:
        say("interrupted")
        return INTERRUPTED
    return 0


def _run(arguments: Namespace) -> None:
    """Each command loads only the libraries that it needs."""
    if "file" in arguments:
        from site_builder.cli import tables

        tables.run(arguments)
    else:
        from site_builder.cli import site

        getattr(site, arguments.command)(arguments)
