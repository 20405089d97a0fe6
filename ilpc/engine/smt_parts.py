"""The pieces that SMT-LIB text is made of."""

from collections.abc import Callable, Iterable, Sequence
from functools import reduce
from typing import NamedTuple

from ilpc.dsl.base import numbers
from ilpc.dsl.base.meter import tick
from ilpc.dsl.base.numbers import Exact, decimal

# No more than so many values of one operation are written out.
MOST_CASES = 20_000


class Unknown(Exception):
    """z3 gave no answer, or cannot be asked. The message says why."""


class Scaled(NamedTuple):
    """A fraction for z3: the SMT-LIB integer expression `text`, to be divided by `below`."""

    text: str
    below: int = 1


def numeral(value: Exact) -> str:
    """A whole number in SMT-LIB, where -3 is `(- 3)`."""
    whole = numbers.fast(value)
    return f"(- {decimal(-whole)})" if whole < 0 else decimal(whole)


def joined(connective: str, parts: Iterable[str]) -> str:
    """The SMT-LIB text `(connective parts…)`. An empty `and` is true, and an empty `or` false."""
    listed = " ".join(parts)
    return f"({connective} {listed})" if listed else {"and": "true", "or": "false"}[connective]


def common_denominator(*values: Exact) -> int:
    return reduce(numbers.lcm, {value.denominator for value in values}, 1)


def by_cases(name: str, values: Sequence[int], result: Callable[[int], str]) -> str:
    """SMT-LIB that gives `result(v)` where `name` is v, by binary search on the sorted `values`."""
    if len(values) == 1:
        tick()
        return result(values[0])
    middle = len(values) // 2
    halves = by_cases(name, values[:middle], result), by_cases(name, values[middle:], result)
    return f"(ite (< {name} {numeral(values[middle])}) {halves[0]} {halves[1]})"
