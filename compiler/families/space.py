"""The instances of a family, as the rules see them.

`listed_space.py` implements this with lists of plain numbers, and `symbolic/` with SymPy.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable, Iterator, Sequence
from typing import Any, TypeAlias

from ilpc.compiler.families.num import Num, denominator
from ilpc.compiler.families.questions import whole_or_rerun
from ilpc.dsl.base.errors import IlpcError
from ilpc.dsl.base.source import Span

# Takes a number from a space to one of its instances, or from a sum to one of its steps.
Picker: TypeAlias = Callable[[Num], Num]
# Builds the error for a failing instance, given a function that shows a number's value there.
Complaint: TypeAlias = Callable[[Callable[[Num], str]], IlpcError]


class Array(ABC):
    """The elements of a declared name: a constant's values, or a variable's columns."""

    @abstractmethod
    def at(self, indices: Sequence[Num], space: "Space", name: str, span: Span) -> Num:
        """The element that each instance of `space` asks for."""

    @abstractmethod
    def has(self, indices: Sequence[Num], space: "Space") -> Num:
        """Whether there is such an element."""

    def box(self) -> Sequence[tuple[Num, Num]] | None:
        """With symbols: the ends of each index, if every choice between them has an element."""
        raise NotImplementedError

    def keys(self, space: "Space") -> "tuple[Nest, Sequence[Num]]":
        """With symbols: a step for each element, and its indices."""
        raise NotImplementedError


class Space(ABC):
    indices: dict[str, Num]
    # With symbols this is 1, or 0 for a space that is known to be empty.
    size: int
    # Spaces with equal signatures can use the same facts about the columns.
    signature: Hashable = None

    @abstractmethod
    def itself(self) -> "Nest": ...

    @abstractmethod
    def range(self, index: str, low: Num, high: Num, admit: Callable[[int], None]) -> "Nest":
        """One more index. `admit` is given the new size before anything is built."""

    @abstractmethod
    def where(self, condition: Num) -> "Nest":
        """The instances in which the condition holds."""

    @abstractmethod
    def unless_proved(self, condition: Num) -> "Nest":
        """The instances in which the condition is not known to hold."""

    @abstractmethod
    def groups(self, keys: Sequence[Hashable]) -> list["Nest"]:
        """The parts that a `Rerun` asks for."""

    def decided_or_rerun(self, condition: Num) -> bool:
        """Whether it holds, in a space whose instances agree on that."""
        return bool(whole_or_rerun(condition, "a condition"))

    def let(self, name: str, value: Num, at_least: int | None = None) -> Num:
        """The same number. A formula may get a name, which is known to be `at_least` so much."""
        return value

    def denominator(self, value: Num) -> Num:
        """A positive number that makes the value whole. With symbols, a `where` may spare it."""
        return denominator(value)

    @abstractmethod
    def with_indices(self, indices: dict[str, Num], steps: int = 1) -> "Space":
        """The same instances, knowing other indices: at one of so many unrolled `steps`."""

    @abstractmethod
    def branch(
        self, condition: Num, then: Callable[["Space"], Num], otherwise: Callable[["Space"], Num]
    ) -> Num:
        """Each side is evaluated only for the instances that take it."""

    @abstractmethod
    def require(self, condition: Num, complaint: Complaint) -> None:
        """Raise for the first instance that fails. With symbols, only if it is proved to fail."""

    @abstractmethod
    def array(self, elements: Num) -> Array:
        """An array with an element for each instance, found by the instance's indices."""

    @abstractmethod
    def separate_or_rerun(self, columns: Sequence[Num]) -> None:
        """Rerun until any two of these distinct references differ in every instance."""

    @abstractmethod
    def agreed_or_rerun(
        self, function: Callable[[Sequence[Any]], Any], values: Sequence[Num]
    ) -> Any:
        """Call `function` on each instance's values, and rerun until the results agree."""


class Nest(ABC):
    """A space inside another: the steps of a sum, or a part of a family."""

    space: Space

    @abstractmethod
    def lift(self, value: Num) -> Num:
        """A number of the outer space, as each inner instance sees it."""

    @abstractmethod
    def fold(self, function: str, value: Num) -> Num:
        """The sum, prod, min, max or lcm of an inner number, for each outer instance."""

    @abstractmethod
    def then(self, inner: "Nest") -> "Nest":
        """From this nest's outer space straight to the space of `inner`."""

    @abstractmethod
    def within(self, part: "Nest") -> "tuple[Nest, Nest]":
        """For a part of the outer space: this nest from there, and its part of the inner space."""

    @abstractmethod
    def steps_or_rerun(self) -> Iterator[Picker]:
        """Unroll: the k-th picker gives an inner number's value at each instance's k-th step."""

    def few_steps(self) -> list[Picker] | None:
        """As `steps_or_rerun`. With symbols it is None unless they are known, and few."""
        return list(self.steps_or_rerun())

    def rank(self) -> Num:
        """With symbols: how many steps come before the current one."""
        raise NotImplementedError

    def hull(self, low: Num, high: Num) -> tuple[Num, Num]:
        """With symbols: outer numbers between which `low..high` lies at every step."""
        raise NotImplementedError
