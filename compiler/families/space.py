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
        """The (low, high) of each of the array's indices, or None if it is not rectangular.

        Only symbolic arrays implement this.
        """
        raise NotImplementedError

    def keys(self, space: "Space") -> "tuple[Nest, Sequence[Num]]":
        """A loop nested in `space` over all elements of the array, and the subscripts at each step.

        Only symbolic arrays implement this.
        """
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
        """Split the instances into groups, so that a rule can start again on each of them.

        `keys` comes from the `Rerun` that the rule raised: a key for each listed instance, with
        equal keys forming a group, or with symbols a condition to split by.
        """

    def decided_or_rerun(self, condition: Num) -> bool:
        """Whether the condition holds, as one answer for all instances.

        If they disagree, it raises `Rerun`: the family is split, and the rule starts again on each
        group.
        """
        return bool(whole_or_rerun(condition, "a condition"))

    def let(self, name: str, value: Num, at_least: int | None = None) -> Num:
        """Return `value`, or in a symbolic space perhaps a new let's symbol that abbreviates it.

        `name` says what sort of number it is, such as `bits`. The caller vouches that the value is
        no less than `at_least`.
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
        """Raise the error that `complaint` builds, unless `condition` holds at every instance.

        The error is for the first instance that fails. With symbols, it is raised only if the
        condition is proved to fail.
        """

    @abstractmethod
    def array(self, elements: Num) -> Array:
        """An array with the value of `elements` at each instance, keyed by the indices."""

    @abstractmethod
    def separate_or_rerun(self, columns: Sequence[Num]) -> None:
        """Make sure that no two of `columns` are the same column in any instance.

        If some are, as `x[i]` and `x[j]` where i = j, it raises `Rerun`: the family is split by
        which of them coincide, and the rule starts again on each group. A symbolic space does
        nothing.
        """

    @abstractmethod
    def agreed_or_rerun(
        self, function: Callable[[Sequence[Any]], Any], values: Sequence[Num]
    ) -> Any:
        """Call `function` on each instance's tuple of `values`, and return the common result.

        If the results differ, it raises `Rerun`: the family is split by result, and the rule starts
        again on each group.
        """


class Nest(ABC):
    """An inner `space` whose instances each belong to one instance of an outer space.

    The inner instances are the steps of a sum, or a part of a family.
    """

    space: Space

    @abstractmethod
    def lift(self, value: Num) -> Num:
        """Carry a number from the outer space into the inner one.

        Each inner instance gets the value of the outer instance that it belongs to.
        """

    @abstractmethod
    def fold(self, function: str, value: Num) -> Num:
        """For each outer instance, reduce `value` over the steps of its inner loop.

        `function` names the reduction: sum, prod, min, max or lcm.
        """

    @abstractmethod
    def then(self, inner: "Nest") -> "Nest":
        """Compose two nests: from this one's outer space straight to the space of `inner`."""

    @abstractmethod
    def within(self, part: "Nest") -> "tuple[Nest, Nest]":
        """Restrict this inner loop to the outer instances that `part` selects.

        Returns the restricted loop, and a nest that selects the surviving steps from the old inner
        space.
        """

    @abstractmethod
    def steps_or_rerun(self) -> Iterator[Picker]:
        """Unroll the loop: for each step, a function that gives a number's value at that step.

        If the loop's length differs between the outer instances, it raises `Rerun`: the family is
        split, and the rule starts again on each group.
        """

    def few_steps(self) -> list[Picker] | None:
        """Unroll the loop into a list: for each step, a function that gives a number's value there.

        With symbols, None if the steps are many or not known.
        """
        return list(self.steps_or_rerun())

    def rank(self) -> Num:
        """The position of the loop's current step, counted from 0.

        Only symbolic nests implement this.
        """
        raise NotImplementedError

    def hull(self, low: Num, high: Num) -> tuple[Num, Num]:
        """A lower bound on `low` and an upper bound on `high` over all steps of the loop.

        Only symbolic nests implement this.
        """
        raise NotImplementedError
