"""Says where a divisor, an exponent or an index leaves its term with no value."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import groupby
from typing import NamedTuple, cast

from ilpc.compiler.bounds.intervals import Ends, Interval
from ilpc.compiler.declare.constants import Constants
from ilpc.compiler.declare.listed_sets import ListedSets
from ilpc.compiler.families.listed_space import ListedArray, ListedSpace
from ilpc.compiler.families.member_list import Member, Run, joined_runs
from ilpc.dsl.base import numbers
from ilpc.dsl.base.numbers import INFINITY, NEGATIVE_INFINITY, brief
from ilpc.dsl.base.source import Span
from ilpc.dsl.tree import syntax as sx
from ilpc.dsl.tree.printing import Binding, show
from ilpc.dsl.tree.syntax import Node, without_elements

# A range for each operand.
Region = Sequence[Ends]


class Partial(NamedTuple):
    """A term that has a value for only some values of its `operands`.

    `undefined_within` takes their ranges, and yields the regions in which it has none.
    """

    operands: Sequence[Node]
    undefined_within: Callable[[Sequence[Interval]], Iterator[Region]]
    # With a region that is not ruled out: the message, its place, and the fix.
    complaint: Callable[[Sequence[Interval], Region], tuple[str, Span, str]]


def may_be_undefined(node: Node, constants: Constants) -> bool:
    """Whether the node is a division, a power with a variable exponent, or a variable look-up."""
    if isinstance(node, sx.Apply):
        return constants.operators[node.function].divides
    if isinstance(node, sx.Power):
        return node.exponent.has_variables
    return isinstance(node, sx.Reference) and node.has_variable_index


def partial_term(node: Node, constants: Constants, space: ListedSpace) -> Partial:
    """Describe a division, power or look-up that may be undefined: the operands that decide it,
    their bad ranges, and the error to give."""
    if isinstance(node, sx.Apply):
        complaint = partial(
            _operand_complaint, "divisor", node.operands[-1], "which includes 0", "!= 0"
        )
        return Partial(node.operands[-1:], _region_at_zero, complaint)
    if isinstance(node, sx.Power):
        complaint = partial(_operand_complaint, "exponent", node.exponent, "below 0", ">= 0")
        return Partial([node.exponent], partial(_regions_outside, [(0, INFINITY)]), complaint)
    if isinstance(node, sx.Element):
        member, domain = map(without_elements, node.operands[1:])
        (members,) = cast(ListedSets, constants.sets).of(domain, space)
        ends = members.ends and [members.ends]
        return _indexed_term(node, sx.parts_of(member), ends, lambda: members.listed)
    assert isinstance(node, sx.Reference)
    array = cast(ListedArray, constants.arrays[node.name])
    shape = array.domain.shape if array.domain.size else None
    return _indexed_term(node, node.indices, shape, lambda: list(array.positions))


def _indexed_term(
    node: sx.Reference | sx.Element,
    indices: Sequence[Node],
    shape: Sequence[Run] | None,
    keys: Callable[[], Sequence[Member]],
) -> Partial:
    """Describe for which `indices` an array look-up is undefined, and the error to give.

    The valid indices are all those within the ranges `shape`, or if that is None, those that
    `keys()` lists.
    """

    def complaint(reach: Sequence[Interval], region: Region) -> tuple[str, Span, str]:
        """The message, source location and suggested fix of the error that a look-up's indices may
        lie in `region`, where the array has no element."""
        for place, (low, high) in enumerate(shape or ()):
            if region[place][0] < low or region[place][1] > high:
                ends = f"{brief(low)}..{brief(high)}"
                fault, test = f"but `{node.name}` has only {ends}", f"in {ends}"
                return _operand_complaint(
                    "index", indices[place], fault, test, reach[place:], region
                )
        test = f"{show(sx.as_one(node.span, indices), Binding.IF)} in S"
        fix = f"{_fix_text(test)}, where S holds the indices of `{node.name}`"
        return f"this can reach an element that `{node.name}` does not have", node.span, fix

    if shape:
        return Partial(indices, partial(_regions_outside, shape), complaint)
    return Partial(
        indices, lambda reach: _regions_without_keys(keys(), _rounded_inward(reach)), complaint
    )


def _operand_complaint(
    what: str, operand: Node, fault: str, test: str, reach: Sequence[Interval], _: Region
) -> tuple[str, Span, str]:
    """The message, source location and suggested fix of the error that a divisor, exponent or index
    may have a bad value.

    The message is "this `what` ranges over low..high, `fault`". The fix suggests a `test`, such as
    `!= 0`.
    """
    low, high = map(brief, reach[0])
    message = f"this {what} ranges over {low}..{high}, {fault}"
    return message, operand.span, _fix_text(f"{show(without_elements(operand), Binding.IF)} {test}")


def _fix_text(condition: str) -> str:
    """The fix that tells the user to narrow the ranges, or to state `condition`."""
    shown = condition if len(condition) < 80 else "… " + " ".join(condition.split()[-2:])
    return f"narrow the ranges of its variables, or state `{shown}` as a constraint or a guard"


def _rounded_inward(reach: Sequence[Interval]) -> list[Ends]:
    return [(numbers.ceil(low), numbers.floor(high)) for low, high in reach]


def _region_at_zero(reach: Sequence[Interval]) -> Iterator[Region]:
    """The region in which a divisor is 0, if its range includes that."""
    if reach[0][0] <= 0 <= reach[0][1]:
        yield [(0, 0)]


def _gaps(runs: Sequence[Ends], reach: Ends) -> Iterator[Ends]:
    """The parts of the range `reach` that none of the ascending `runs` covers."""
    starts = [NEGATIVE_INFINITY, *(high + 1 for _, high in runs)]
    for start, stop in zip(starts, [*(low - 1 for low, _ in runs), INFINITY], strict=True):
        if start is not INFINITY and max(start, reach[0]) <= min(stop, reach[1]):
            yield max(start, reach[0]), min(stop, reach[1])


def _regions_outside(shape: Sequence[Ends], reach: Sequence[Interval]) -> Iterator[Region]:
    """The parts of the box `reach` that lie outside the box `shape`."""
    box = _rounded_inward(reach)
    for place, ends in enumerate(shape):
        runs = [ends] if ends[0] <= ends[1] else []
        yield from ([*box[:place], gap, *box[place + 1 :]] for gap in _gaps(runs, box[place]))


def _regions_without_keys(keys: Sequence[Member], box: Region) -> Iterator[Region]:
    """Regions that together cover the points of the box that are not among the keys."""
    (low, high), *rest = box
    near = sorted(key for key in keys if low <= key[0] <= high)
    yield from (
        [gap, *rest] for gap in _gaps(joined_runs((key[0], key[0]) for key in near), (low, high))
    )
    if not rest:
        return
    for first, group in groupby(near, lambda key: key[0]):
        tails = [key[1:] for key in group]
        yield from ([(first, first), *region] for region in _regions_without_keys(tails, rest))
