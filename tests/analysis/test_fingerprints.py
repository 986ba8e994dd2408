import threading
from dataclasses import dataclass
from functools import cached_property

from site_builder.analysis.job_cache import fingerprint_of


@dataclass
class Named:
    fingerprint: str
    payload: object = None


@dataclass
class Counts:
    values: list

    @cached_property
    def total(self):
        return sum(self.values)


def test_an_object_with_a_fingerprint_counts_by_that_alone():
    unpicklable = threading.Lock()
    assert fingerprint_of({"deep": [Named("a", unpicklable)]}) == fingerprint_of(
        {"deep": [Named("a")]}
    )
    assert fingerprint_of(Named("a")) != fingerprint_of(Named("b"))


def test_a_cached_property_changes_no_fingerprint():
    asked = Counts([1, 2])
    assert asked.total == 3
    assert fingerprint_of(asked) == fingerprint_of(Counts([1, 2])) != fingerprint_of(Counts([2, 1]))


def test_the_order_of_a_set_changes_no_fingerprint():
    first, second = set(range(0, 16, 8)), set(range(8, -8, -8))
    assert list(first) != list(second)
    assert fingerprint_of(first) == fingerprint_of(second) != fingerprint_of({0})
