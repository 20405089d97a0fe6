"""What the engine asks of an operator. `operators/` has a reading of each."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any, NamedTuple, Protocol, TypeAlias

from ilpc.dsl.base import numbers
from ilpc.dsl.base.numbers import INFINITY, Exact, Extended, Infinity
from ilpc.engine.smt_parts import Scaled, Unknown

Range: TypeAlias = tuple[Extended, Extended]
ANYTHING: Range = (-INFINITY, INFINITY)
# The place of an operand, and a range that it must lie in.
Narrowed: TypeAlias = Iterable[tuple[int, Range]]
_LONGEST_POWER_BITS = 2**24


class Undefined(Exception):
    """An operator has no value at these constants. The message says why."""


class Use(Protocol):
    """One use of an operator. `data` is what its file says it is, and None for a function."""

    @property
    def data(self) -> Any:
        """The constant that goes with the operation, such as a comparison's relation."""

    @property
    def has_whole_operands(self) -> bool:
        """Whether all operands are known to take only integer values."""


class SmtOperands(Protocol):
    """The operands of one use, by their places, as SMT-LIB text."""

    data: Any
    count: int
    # Whether the text need only be right within the variables' bounds.
    trusts_bounds: bool

    def number(self, place: int) -> Scaled:
        """The operand at `place`, as an integer expression with its denominator."""

    def whole(self, place: int) -> str:
        """The integer expression for the operand at `place`, whose every value must be whole."""

    def formula(self, place: int) -> str:
        """The Boolean expression for the operand at `place`, whose value is 1 or 0."""

    def alike(self, first: int = 0) -> tuple[list[str], int]:
        """The SMT-LIB numerators of the operands from position `first` on, and their common
        denominator."""

    def range(self, place: int) -> Range:
        """Bounds on the operand at `place`, from the variables' bounds."""


def _no_text(_: SmtOperands) -> Scaled:
    """The default for `Reading.smt`: raise `Unknown`, since z3 cannot be asked."""
    raise Unknown("an operator has no form for z3")


class Reading(NamedTuple):
    """An operator's meaning for the engine: its value, its SMT-LIB text and its bounds."""

    name: str
    # From the operands' values and `data`.
    value: Callable[[Sequence[Exact], Any], Exact]
    smt: Callable[[SmtOperands], Scaled] = _no_text
    # From the operands' ranges, one that holds every value. It only speeds the search up.
    range: Callable[[Sequence[Range], Use], Range] = lambda *_: ANYTHING
    # From the range that is wanted and the operands', what follows for the operands. Likewise.
    narrow: Callable[[Range, Sequence[Range], Use], Narrowed] = lambda *_: ()
    # Whether `smt` gives a Bool, for a value that is 1 or 0.
    is_formula: bool = False
    # Whether it has no value where its last operand is 0.
    divides: bool = False


def ends(values: Sequence[Extended]) -> Range:
    """The least and the greatest of some values."""
    return min(values), max(values)


def short_power(base: Extended, exponent: int | Infinity) -> Exact | None:
    """`base ^ exponent`, or None if it is infinite or too long to be worth having as a bound."""
    if isinstance(base, Infinity) or isinstance(exponent, Infinity):
        return None
    is_short = numbers.power_bits(base, exponent) <= _LONGEST_POWER_BITS
    return numbers.power(base, exponent) if is_short else None
