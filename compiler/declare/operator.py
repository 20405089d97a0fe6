"""What the passes ask of an operator. `Constants` is handed the table of `operators/`."""

from collections.abc import Callable
from typing import NamedTuple, NoReturn

from ilpc.compiler.families.num import Num
from ilpc.compiler.model.polynomial import Poly


def only_on_constants(*_: object) -> NoReturn:
    """The placeholder for a function that an operator lacks, such as the `rows` of `log2`. It
    raises if called, which the resolver prevents."""
    raise AssertionError("the resolver refuses a variable here")


class Operator(NamedTuple):
    """The compiler's definition of an operator: its value, its bounds and its rows."""

    name: str
    # From a `Call` that holds no variable. Unlike `rows`, it may ask no question that reruns.
    value: Callable[..., Num]
    # From a `Quantity` of `bounds/intervals.py` for each operand, its own.
    interval: Callable[..., object] = only_on_constants
    # From a `Builder` and a linear `Poly` for each operand, a linear `Poly`.
    rows: Callable[..., Poly] = only_on_constants
    # None for one or more.
    arguments: int | None = 1
    # Whether it is written as `name(…)`, and not with a sign or a keyword of the grammar.
    is_called: bool = True
    # For one that has no rows: what to write on variables.
    instead: str | None = None
    # Whether it has no value where its last operand is 0.
    divides: bool = False
    # From the operands, s and pieces such that it is s·max(pieces). It then needs fewer columns.
    pieces: Callable[..., tuple[int, list[Poly]]] | None = None
    # The TeX before and after its operands, in place of its name and round brackets.
    tex: tuple[str, str] | None = None
    # For one that folds: from a `Builder` and a `Series` whose length is a formula, as `rows`.
    over_a_loop: Callable[..., Poly] = only_on_constants
