"""Estimates a large table in two halves, so that a second core can take one of them."""

from collections.abc import Callable, Sequence
from functools import partial

from site_builder.methods.rt.registry import METHODS
from site_builder.methods.rt.run import MethodChoices, RSeries, run_method
from site_builder.model.series import Series

# With fewer, halving costs about as much as it saves.
FEWEST_REGION_DAYS = 50_000

# Takes the arguments of `run_method`, and returns the function that collects its result.
Delegate = Callable[[str, Sequence[Series], MethodChoices], Callable[[], list[RSeries]]]


def afterwards(
    method: str, series: Sequence[Series], choices: MethodChoices
) -> Callable[[], list[RSeries]]:
    return partial(run_method, method, series, choices)


def run_in_halves(
    method: str, series: Sequence[Series], choices: MethodChoices, delegate: Delegate
) -> list[RSeries]:
    """The halves are the same with one core, because a batch can change the last digit."""
    if not METHODS[method].slow or sum(len(one.counts) for one in series) < FEWEST_REGION_DAYS:
        return run_method(method, series, choices)
    middle = (len(series) + 1) // 2
    collect = delegate(method, series[middle:], choices)
    return run_method(method, series[:middle], choices) + collect()
