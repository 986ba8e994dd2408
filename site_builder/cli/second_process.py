"""A second process for half of a large table. It starts up while the first reads the file."""

import multiprocessing
import signal
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import partial
from multiprocessing.connection import Connection

from site_builder.analysis.jobs import end_with_parent
from site_builder.analysis.own_table.halves import Delegate
from site_builder.cli.notes import notes_on_stderr
from site_builder.methods.rt.registry import METHODS
from site_builder.methods.rt.run import MethodChoices, RSeries, estimator_of, run_method
from site_builder.model.series import Series


@contextmanager
def second_process(method: str) -> Iterator[Delegate]:
    context = multiprocessing.get_context("spawn")
    ours, theirs = context.Pipe()
    process = context.Process(target=_serve, args=(theirs, method), daemon=True)
    # It inherits this, so that Ctrl-C is answered once, by us.
    on_ctrl_c = signal.signal(signal.SIGINT, signal.SIG_IGN)
    try:
        process.start()
    finally:
        signal.signal(signal.SIGINT, on_ctrl_c)
        theirs.close()
    try:
        yield partial(_hand_over, ours)
    finally:
        process.kill()
        ours.close()


def _hand_over(
    pipe: Connection, method: str, series: Sequence[Series], choices: MethodChoices
) -> Callable[[], list[RSeries]]:
    """If the second process has ended, for whatever reason, its half is done here."""
    with suppress(OSError):
        pipe.send((series, choices))

    def collect() -> list[RSeries]:
        try:
            return list(pipe.recv())
        except (EOFError, OSError):
            return run_method(method, series, choices)

    return collect


def _serve(pipe: Connection, method: str) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    end_with_parent()
    # The first process meets the same error when it takes the work back, and reports it.
    with suppress(Exception), notes_on_stderr():
        estimator_of(METHODS[method])
        pipe.send(run_method(method, *pipe.recv()))
