"""Spaces of known size, in which a number is a plain one or a `Vector`."""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from dataclasses import replace
from functools import cached_property, partial, reduce
from itertools import chain, compress, pairwise, repeat
from operator import itemgetter
from typing import Any, cast

from ilpc.compiler.families.num import (
    Num,
    Rerun,
    Vector,
    entries,
    extent,
    gather,
    greatest,
    has_fractions,
    negated,
    vector,
    whole_entries,
)
from ilpc.compiler.families.questions import proved_for_all, whole_or_rerun
from ilpc.compiler.families.space import Array, Complaint, Nest, Picker, Space
from ilpc.dsl.base.errors import IlpcError, error
from ilpc.dsl.base.members import in_a_message
from ilpc.dsl.base.meter import paced, paced_list, tick
from ilpc.dsl.base.numbers import Exact, Extended, brief, fast, lcm
from ilpc.dsl.base.source import Span

Shape = tuple[tuple[int, int], ...]
_Fold = Callable[[Sequence[Any]], Extended]


class ListedSpace(Space):
    """A family whose instances are listed, as they are once all parameters have values.

    `shape` holds the ends of each range, if the instances are exactly the ranges' product.
    """

    def __init__(self, size: int, indices: dict[str, Num], shape: Shape | None = None) -> None:
        """Make a space of `size` instances, with each index's values by name in `indices`.

        `shape` has the (low, high) of each range, if the instances are exactly the ranges' product.
        """
        self.size = size
        self.indices = indices
        self.shape = shape

    @classmethod
    def single(cls) -> "ListedSpace":
        """The space of a statement with no loop: one instance, and no indices."""
        return cls(1, {}, ())

    def tuples(self, values: Iterable[Num]) -> Iterator[tuple[int, ...]]:
        """For each instance, yield the tuple of the integers that `values` have there."""
        streams = [whole_entries(value, self.size) for value in values]
        return zip(*streams, strict=True) if streams else repeat((), self.size)

    def itself(self) -> "ListedNest":
        """The nest that adds no loop: its inner space is this space."""
        return ListedNest(self.size, range(self.size), self)

    def inside(self, owners: Sequence[int]) -> "ListedNest":
        """A nest whose k-th inner instance belongs to this space's instance `owners[k]`."""
        nest = ListedNest(self.size, owners, ListedSpace(len(owners), {}))
        if owners:
            nest.space.indices = {name: nest.lift(value) for name, value in self.indices.items()}
        return nest

    def instance(self, place: int) -> tuple[int, ...]:
        """The values of the indices at the instance with the position `place`."""
        values = (v.items[place] if isinstance(v, Vector) else v for v in self.indices.values())
        return cast(tuple[int, ...], tuple(values))

    def with_only(self, names: Sequence[str]) -> "ListedSpace":
        """The same instances, with only the indices that have these names."""
        return ListedSpace(self.size, {name: self.indices[name] for name in names})

    def distinct(self, names: Sequence[str]) -> tuple["ListedSpace", Num]:
        """A space with one instance for each combination of values that the named indices take.

        Also returns, for each instance of this space, the position of its combination.
        """
        numbers: dict[tuple[int, ...], int] = {}
        keys = paced(self.tuples(self.indices[name] for name in names))
        which = [numbers.setdefault(key, len(numbers)) for key in keys] if names else [0]
        values = map(vector, zip(*numbers, strict=True))
        return ListedSpace(len(numbers) or 1, dict(zip(names, values, strict=True))), vector(which)

    def count(self, low: Num, high: Num) -> int:
        """The number of steps of `low..high`, added up over all instances."""
        return sum(whole_entries(greatest(high - low + 1, 0), self.size))

    def extended(self, lengths: Sequence[int], indices: dict[str, list[int]]) -> "ListedNest":
        """Add an inner loop that has `lengths[k]` steps in instance k, and return it as a nest.

        `indices` has each new index's values, listed over all steps of all instances.
        """
        nest = self.inside(paced_list(chain.from_iterable(map(repeat, range(self.size), lengths))))
        if nest.owners:
            nest.space.indices |= {name: vector(steps) for name, steps in indices.items()}
        return nest

    def range(self, index: str, low: Num, high: Num, admit: Callable[[int], None]) -> "ListedNest":
        """Add the inner loop `for index in low..high` to each instance, and return it as a nest.

        `admit` is first called with the total number of steps, and may raise if that is too many.
        """
        lengths = whole_entries(greatest(high - low + 1, 0), self.size)
        admit(sum(lengths))
        steps: Sequence[int]
        if self.size == 1:
            nest = self.inside([0] * lengths[0])
            steps = range(cast(int, low), cast(int, high) + 1)
        else:
            nest = self.extended(lengths, {})
            ends = whole_entries(low, self.size), whole_entries(high + 1, self.size)
            steps = paced_list(chain.from_iterable(map(range, *ends)))
        nest.space.indices[index] = vector(steps) if steps else 0
        if self.shape is not None and not isinstance(low, Vector) and not isinstance(high, Vector):
            nest.space.shape = (*self.shape, (cast(int, low), cast(int, high)))
        return nest

    def where(self, condition: Num) -> Nest:
        """The instances in which the condition holds."""
        if isinstance(condition, Vector):
            return self.inside(paced_list(compress(range(self.size), condition.items)))
        return self.itself() if condition else self.inside([])

    def unless_proved(self, condition: Num) -> Nest:
        """The instances in which the condition does not hold."""
        return self.where(negated(condition))

    def groups(self, keys: Sequence[Hashable]) -> list[Nest]:
        """Split the instances into groups with equal keys. `keys` has one for each instance."""
        members: dict[Hashable, list[int]] = {}
        for position, key in enumerate(keys):
            members.setdefault(key, []).append(position)
        return [self.inside(positions) for positions in members.values()]

    def with_indices(self, indices: dict[str, Num], steps: int = 1) -> Space:
        """The same instances, with `indices` as their index values. `steps` is ignored."""
        return ListedSpace(self.size, indices)

    def branch(
        self, condition: Num, then: Callable[[Space], Num], otherwise: Callable[[Space], Num]
    ) -> Num:
        """The value of `if condition then … else …`, instance by instance.

        The callbacks `then` and `otherwise` each get a space of only the instances that take that
        branch.
        """
        if not isinstance(condition, Vector):
            return then(self) if condition else otherwise(self)
        taken, skipped = self.where(condition), self.unless_proved(condition)
        yes = iter(entries(then(taken.space), taken.space.size))
        no = iter(entries(otherwise(skipped.space), skipped.space.size))
        return vector([next(yes if holds else no) for holds in condition.items])

    def require(self, condition: Num, complaint: Complaint) -> None:
        """Raise the error that `complaint` builds, unless `condition` holds at every instance.

        The error gets a note with the indices of the first instance that fails.
        """
        if proved_for_all(condition):
            return
        failing = entries(condition, self.size).index(False)

        def show(value: Num) -> str:
            """The value at the failing instance, as text for a message."""
            return in_a_message(entries(value, self.size)[failing])

        (diagnostic,) = complaint(show).diagnostics
        named = [
            f"{name.rstrip(chr(39))} = {show(value)}"
            for name, value in self.indices.items()
            if not name.startswith("#")
        ]
        notes = ("for " + ", ".join(named),) if named else ()
        raise IlpcError(replace(diagnostic, notes=notes + diagnostic.notes))

    def array(self, elements: Num) -> Array:
        """An array with the value of `elements` at each instance, keyed by the indices."""
        return ListedArray(self, cast(Sequence[Exact], entries(elements, self.size)))

    def separate_or_rerun(self, columns: Sequence[Num]) -> None:
        """Make sure that no two of `columns` are the same column in any instance.

        If some are, as `x[i]` and `x[j]` where i = j, it raises `Rerun`: the family is split by
        which of them coincide, and the rule starts again on each group.
        """
        if self.size > 1 and may_overlap(columns):
            patterns = [
                () if len(set(row)) == len(row) else tuple(map(row.index, row))
                for row in self.tuples(columns)
            ]
            if any(patterns):
                raise Rerun(patterns)

    def agreed_or_rerun(
        self, function: Callable[[Sequence[Any]], Any], values: Sequence[Num]
    ) -> Any:
        """Call `function` on each instance's tuple of `values`, and return the common result.

        If the results differ, it raises `Rerun`: the family is split by result, and the rule starts
        again on each group.
        """
        results = paced_list(map(function, self.tuples(values)))
        if results.count(results[0]) < len(results):
            raise Rerun(results)
        return results[0]


def singles(space: ListedSpace) -> Iterator[ListedSpace]:
    """Each instance of `space` as a space of its own."""
    if not space.size:
        return
    for indices in space.tuples(space.indices.values()):
        tick()
        yield ListedSpace(1, dict(zip(space.indices, indices, strict=True)))


def may_overlap(columns: Iterable[Num]) -> bool:
    """Whether two of `columns` might be the same column in some instance, by a quick test.

    It only checks whether their ranges of positions, over all instances, overlap.
    """
    extents = sorted(map(extent, columns))
    return any(first[1] >= second[0] for first, second in pairwise(extents))


def _fold_by_halves(fold: _Fold, items: Sequence[Extended]) -> Extended:
    """Reduce `items` with `fold`, such as a sum or a product, by recursive halving.

    A running product, or a running sum of fractions, would take quadratic time.
    """
    if len(items) <= 16:
        return fold(items)
    middle = len(items) // 2
    return fold([_fold_by_halves(fold, items[:middle]), _fold_by_halves(fold, items[middle:])])


_FOLDS: dict[str, _Fold] = {
    "sum": sum,
    "prod": partial(_fold_by_halves, lambda factors: fast(math.prod(factors))),
    "min": min,
    "max": max,
    "max or 0": partial(max, default=0),
    "lcm": lambda items: reduce(lcm, set(items), 1),
}


class ListedNest(Nest):
    """A nest of listed spaces. `owners` ascends, and has each inner instance's outer one."""

    space: ListedSpace

    def __init__(self, outer_size: int, owners: Sequence[int], space: ListedSpace) -> None:
        """Link an inner `space` to an outer one of `outer_size` instances.

        Inner instance k belongs to the outer instance `owners[k]`, and `owners` ascends.
        """
        self.outer_size = outer_size
        self.owners = owners
        self.space = space

    @cached_property
    def starts(self) -> list[int]:
        """The offset of each outer instance's first inner instance, and then the inner total.

        So outer instance k owns the inner ones from `starts[k]` to `starts[k + 1] - 1`.
        """
        if self.outer_size == 1:
            return [0, len(self.owners)]
        return paced_list(map(bisect_left, repeat(self.owners), range(self.outer_size + 1)))

    @property
    def is_identity(self) -> bool:
        """Whether each outer instance has exactly one step, as in a nest that adds no loop."""
        return isinstance(self.owners, range)

    def lift(self, value: Num) -> Num:
        """Carry a number from the outer space into the inner one.

        Each inner instance gets the value of the outer instance that it belongs to.
        """
        if self.is_identity or not isinstance(value, Vector):
            return value
        return gather(value.items, Vector(self.owners))

    def fold(self, function: str, value: Num) -> Num:
        """For each outer instance, reduce `value` over the steps of its inner loop.

        `function` names the reduction: sum, prod, min, max or lcm.
        """
        if self.is_identity:
            return value
        if function == "sum" and not isinstance(value, Vector):
            return 0 if value == 0 else self.lengths() * value
        items, folded = entries(value, self.space.size), _FOLDS[function]
        if function == "sum" and has_fractions(value):
            folded = partial(_fold_by_halves, sum)
        return vector([folded(items[start:stop]) for start, stop in paced(pairwise(self.starts))])

    def lengths(self) -> Num:
        """The number of steps of each outer instance."""
        return vector([stop - start for start, stop in pairwise(self.starts)])

    def then(self, inner: Nest) -> Nest:
        """Compose two nests: from this one's outer space straight to the space of `inner`."""
        assert isinstance(inner, ListedNest)
        if self.is_identity or inner.is_identity:
            owners = inner.owners if self.is_identity else self.owners
        else:
            owners = paced_list(map(self.owners.__getitem__, inner.owners))
        return ListedNest(self.outer_size, owners, inner.space)

    def within(self, part: Nest) -> tuple[Nest, Nest]:
        """Restrict this inner loop to the outer instances that `part` selects.

        Returns the restricted loop, and a nest that selects the surviving steps from the old inner
        space.
        """
        assert isinstance(part, ListedNest)
        if part.is_identity:
            return self, self.space.itself()
        kept: list[int] = []
        owners: list[int] = []
        for new_owner, owner in enumerate(part.owners):
            start, stop = self.starts[owner], self.starts[owner + 1]
            kept += range(start, stop)
            owners += repeat(new_owner, stop - start)
        inner_part = self.space.inside(kept)
        return ListedNest(part.space.size, owners, inner_part.space), inner_part

    def steps_or_rerun(self) -> Iterator[Picker]:
        """Unroll the loop: for each step, a function that gives a number's value at that step.

        If the loop's length differs between the outer instances, it raises `Rerun`: the family is
        split, and the rule starts again on each group.
        """
        length = whole_or_rerun(self.lengths(), "the number of steps")
        return (partial(_at_step, length, step) for step in range(length))


def _at_step(length: int, step: int, value: Num) -> Num:
    """For each outer instance, the entry of `value` at step number `step` of its inner loop.

    Every outer instance's loop must have `length` steps.
    """
    if not isinstance(value, Vector):
        return value
    picked = value.items[step::length]
    return vector(picked if length == 1 else list(picked))


class ListedArray(Array):
    """An array with one of `items` for each instance of `domain`, whose indices are its key."""

    def __init__(self, domain: ListedSpace, items: Sequence[Exact]) -> None:
        """Make an array with one of `items` for each instance of `domain`, keyed by its indices."""
        self.domain = domain
        self.items = items
        self._slices: dict[tuple[int, ...], dict[tuple[Exact, ...], list[Exact]]] = {}
        self._sorted_keys: dict[int, list[tuple[int, ...]]] = {}

    def keys_within(self, box: Sequence[Sequence[int]]) -> list[tuple[int, ...]]:
        """The keys whose indices lie in the ranges of `box`, in the order of the elements."""
        runs = []
        for place, (low, high) in enumerate(box):
            index = itemgetter(place)
            if place not in self._sorted_keys:
                self._sorted_keys[place] = sorted(self.positions, key=index)
            keys = self._sorted_keys[place]
            start, stop = bisect_left(keys, low, key=index), bisect_right(keys, high, key=index)
            runs.append(range(start, stop))
        place = min(range(len(box)), key=lambda each: len(runs[each]))
        found = (
            key
            for key in paced(map(self._sorted_keys[place].__getitem__, runs[place]))
            if all(low <= part <= high for part, (low, high) in zip(key, box, strict=True))
        )
        return sorted(found, key=self.positions.__getitem__)

    def slices(self, places: tuple[int, ...]) -> dict[tuple[Exact, ...], list[Exact]]:
        """The elements, grouped by the values of the indices at the positions `places`."""
        if places not in self._slices:
            found: dict[tuple[Exact, ...], list[Exact]] = {}
            for key, item in zip(paced(self.positions), self.items, strict=False):
                found.setdefault(tuple(key[place] for place in places), []).append(item)
            self._slices[places] = found
        return self._slices[places]

    @cached_property
    def extent(self) -> tuple[Exact, Exact]:
        """The least and the greatest element, or (0, 0) if there is none."""
        return min(self.items, default=0), max(self.items, default=0)

    @cached_property
    def is_whole(self) -> bool:
        """Whether every element is an integer."""
        return all(item.denominator == 1 for item in self.items)

    @cached_property
    def positions(self) -> dict[tuple[int, ...], int]:
        """The position in `items` of each key's element."""
        keys = self.domain.tuples(self.domain.indices.values()) if self.domain.size else ()
        return {key: position for position, key in enumerate(keys)}

    @cached_property
    def index_values(self) -> list[Sequence[int]]:
        """For each index, the values that some element has, in ascending order."""
        if self.domain.shape is not None:
            return [range(low, high + 1) for low, high in self.domain.shape]
        return [sorted(set(values)) for values in zip(*self.positions, strict=True)]

    def has(self, indices: Sequence[Num], space: Space) -> Num:
        """The condition that there is an element at `indices`, for each instance of `space`."""
        assert isinstance(space, ListedSpace)
        return vector([key in self.positions for key in space.tuples(indices)])

    def at(self, indices: Sequence[Num], space: Space, name: str, span: Span) -> Num:
        """The element `name[indices]` at each instance of `space`. A missing one is an error."""

        def missing_element(show: Callable[[Num], str]) -> IlpcError:
            """The error for indices that the array has no element at. `show` prints an index."""
            ends = ", ".join(f"{brief(low)}..{brief(high)}" for low, high in shape or ())
            notes = [f"it is declared as {name}[{ends}]"] if shape else []
            element = f"{name}[{', '.join(map(show, indices))}]"
            reason = "the index is out of range" if shape else "it was declared for other indices"
            return error(f"`{element}` does not exist: {reason}", span, None, notes)

        shape = self.domain.shape
        position: Num = 0
        if shape is None or len(shape) != len(indices):
            assert isinstance(space, ListedSpace)
            keys = space.tuples(indices)
            position = vector(paced_list(map(self.positions.get, keys, repeat(-1))))
            space.require(position >= 0, missing_element)
        else:
            for index, (low, high) in zip(indices, shape, strict=True):
                if not (type(index) is int and low <= index <= high):
                    space.require(index >= low, missing_element)
                    space.require(index <= high, missing_element)
                position = position * (high - low + 1) + (index - low)
        return gather(self.items, position)
