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
        """The element `name[indices]` at each instance of `space`. A missing one is an error."""

    @abstractmethod
    def has(self, indices: Sequence[Num], space: "Space") -> Num:
        """The condition that there is an element at `indices`, for each instance of `space`."""

    def box(self) -> Sequence[tuple[Num, Num]] | None:
        """The range of each index, or None unless all their combinations exist. Symbols only."""
        raise NotImplementedError

    def keys(self, space: "Space") -> "tuple[Nest, Sequence[Num]]":
        """A loop in `space` over the elements, and the indices at each step. Symbols only."""
        raise NotImplementedError


class Space(ABC):
    """The instances of a family: one for each value of the indices of its loop.

    `indices` has the value of each index at each instance, and `size` counts the instances.
    """

    indices: dict[str, Num]
    # With symbols this is 1, or 0 for a space that is known to be empty.
    size: int
    # Spaces with equal signatures can use the same facts about the columns.
    signature: Hashable = None

    @abstractmethod
    def itself(self) -> "Nest":
        """The nest that adds no loop: its inner space is this space."""

    @abstractmethod
    def range(self, index: str, low: Num, high: Num, admit: Callable[[int], None]) -> "Nest":
        """Nest the loop `for index in low..high` in each instance.

        `admit` is given the new number of instances before anything is built, and may raise.
        """

    @abstractmethod
    def where(self, condition: Num) -> "Nest":
        """The instances in which the condition holds."""

    @abstractmethod
    def unless_proved(self, condition: Num) -> "Nest":
        """The instances in which the condition is not known to hold."""

    @abstractmethod
    def groups(self, keys: Sequence[Hashable]) -> list["Nest"]:
        """Split the instances into the groups that the `keys` of a `Rerun` ask for."""

    def decided_or_rerun(self, condition: Num) -> bool:
        """Whether the condition holds. Raises `Rerun` if the instances disagree on that."""
        return bool(whole_or_rerun(condition, "a condition"))

    def let(self, name: str, value: Num, at_least: int | None = None) -> Num:
        """The same value, but a formula may be replaced by a new symbol for it, of the kind `name`.

        The caller vouches that the value is `at_least` so much.
        """
        return value

    def denominator(self, value: Num) -> Num:
        """A positive number whose product with `value` is whole.

        With symbols, the conditions of this space's `where` may show that 1 will do.
        """
        return denominator(value)

    @abstractmethod
    def with_indices(self, indices: dict[str, Num], steps: int = 1) -> "Space":
        """The same instances with other `indices`, as at one step of an unrolled loop.

        `steps` is the length of that loop.
        """

    @abstractmethod
    def branch(
        self, condition: Num, then: Callable[["Space"], Num], otherwise: Callable[["Space"], Num]
    ) -> Num:
        """The value of `if condition then … else …`, instance by instance.

        Each side is evaluated only for the instances that take it.
        """

    @abstractmethod
    def require(self, condition: Num, complaint: Complaint) -> None:
        """Raise the complaint's error for the first instance at which the condition fails.

        With symbols, it is raised only if the condition is proved to fail.
        """

    @abstractmethod
    def array(self, elements: Num) -> Array:
        """An array with the value of `elements` at each instance, keyed by the indices."""

    @abstractmethod
    def separate_or_rerun(self, columns: Sequence[Num]) -> None:
        """Raise `Rerun` if two of these references are the same column at some instance."""

    @abstractmethod
    def agreed_or_rerun(
        self, function: Callable[[Sequence[Any]], Any], values: Sequence[Num]
    ) -> Any:
        """Call `function` on each instance's values, and rerun until the results agree."""


class Nest(ABC):
    """An inner `space` whose instances each belong to one instance of an outer space.

    The inner instances are the steps of a sum, or a part of a family.
    """

    space: Space

    @abstractmethod
    def lift(self, value: Num) -> Num:
        """A number of the outer space, as each inner instance sees it."""

    @abstractmethod
    def fold(self, function: str, value: Num) -> Num:
        """The sum, prod, min, max or lcm of an inner number, for each outer instance."""

    @abstractmethod
    def then(self, inner: "Nest") -> "Nest":
        """Compose two nests: from this one's outer space straight to the space of `inner`."""

    @abstractmethod
    def within(self, part: "Nest") -> "tuple[Nest, Nest]":
        """Restrict this nest to a `part` of its outer space.

        Returns the restricted nest, and the part of this nest's inner space that it keeps.
        """

    @abstractmethod
    def steps_or_rerun(self) -> Iterator[Picker]:
        """Unroll the loop: the k-th picker gives an inner number's value at the k-th step.

        Raises `Rerun` if the outer instances differ in their numbers of steps.
        """

    def few_steps(self) -> list[Picker] | None:
        """A picker for each step of the loop. With symbols, None unless they are known and few."""
        return list(self.steps_or_rerun())

    def rank(self) -> Num:
        """The number of steps that come before the current one. Symbols only."""
        raise NotImplementedError

    def hull(self, low: Num, high: Num) -> tuple[Num, Num]:
        """Outer numbers between which `low..high` lies at every step. Symbols only."""
        raise NotImplementedError
