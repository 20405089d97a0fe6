"""MiniZinc's sets: integers ascend, and names follow the order of their enum."""

from collections.abc import Iterable, Sequence
from itertools import chain, pairwise
from typing import NamedTuple, TypeAlias

from ilpc.dsl.base.errors import Diagnostic, IlpcError, error
from ilpc.dsl.base.meter import Meter, paced
from ilpc.dsl.base.numbers import is_whole
from ilpc.dsl.base.source import Span
from ilpc.dsl.data.known import Key, key_of
from ilpc.dsl.tree.syntax import Interval, Members, Node, Number, Word, interval

Run: TypeAlias = tuple[int, int]
# Whether a member of the result is in the left set, and in the right one.
_KEPT = {
    "intersect": {(True, True)},
    "diff": {(True, False)},
    "symdiff": {(True, False), (False, True)},
}


class OrderInDoubt(IlpcError):
    """Two sets have the same names in different orders, and either could be the enum."""


class Enum(NamedTuple):
    """A set of names, each with its place from 1. A `.dzn` file may have meant it as a subset."""

    name: str
    places: dict[str, int]
    may_be_a_subset: bool


class Enums:
    """Finds the enum that a name belongs to, and with that the order of names.

    A `.dzn` file writes enums and their subsets in the same way. Each name belongs to one enum, so
    a set that lies within a larger one is taken as a subset.
    """

    def __init__(self, sets: Sequence[Enum]) -> None:
        """Record which enums each name belongs to, given the `sets` of names that may be enums.

        A set that lies within another is taken as a subset of that enum, and is left out.
        """
        self._holding: dict[str, list[Enum]] = {}
        for own in sets:
            if not any(_is_a_subset(own, other) for other in sets):
                for name in own.places:
                    self._holding.setdefault(name, []).append(own)

    def __contains__(self, name: str) -> bool:
        return name in self._holding

    def places(self, keys: Sequence[Key], span: Span) -> dict[str, int] | None:
        """Find the enum that has all the `keys`, and return each of its names' position, from 1.

        None if there is no such enum, or if two different ones order the keys differently. Two sets
        of the same names that do so raise `OrderInDoubt`.
        """
        names = [key for key in keys if isinstance(key, str)]
        if not names or len(names) < len(keys):
            return None
        holding = self._holding.get(names[0], ())
        found = [own for own in holding if all(name in own.places for name in names)]
        for own in found:
            # The length first, or many small subsets would each pay for the whole enum.
            is_all_of_it = len(own.places) == len(names) and list(own.places) == names
            if is_all_of_it and not own.may_be_a_subset:
                return own.places
        for first, second in pairwise(found):
            one, other = (sorted(names, key=own.places.__getitem__) for own in (first, second))
            if one != other:
                if first.places.keys() != second.places.keys():
                    return None
                message = f"`{first.name}` and `{second.name}` give these names different orders"
                fix = f"declare the subset as one, as in `set {second.name} of ({first.name})`"
                raise OrderInDoubt(Diagnostic(message, span, fix))
        return found[0].places if found else None

    def ranks(self, keys: Sequence[Key], span: Span) -> list[int] | None:
        """The integer by which MiniZinc orders each key: itself, or its position in its enum.

        None unless the keys are all integers, or all names of one enum.
        """
        if places := self.places(keys, span):
            return [places[str(key)] for key in keys]
        numbers = [key for key in keys if not isinstance(key, str | tuple) and is_whole(key)]
        return [number.numerator for number in numbers] if len(numbers) == len(keys) else None

    def order(self, keys: Sequence[Key], span: Span) -> list[int]:
        """The indices into `keys` that put them in MiniZinc's order: `[1, 0]` for `[7, 3]`.

        Integers ascend, names follow their enum, and tuples are compared part by part. If the keys
        cannot be ranked so, the result is their original order, `[0, 1, …]`.
        """
        rows = [key if isinstance(key, tuple) else (key,) for key in paced(keys)]
        columns = [self.ranks(column, span) for column in zip(*rows, strict=False)]
        if None in columns or len(set(map(len, rows))) != 1:
            return list(range(len(keys)))
        ranks = list(zip(*filter(None, columns), strict=True))
        return sorted(range(len(keys)), key=ranks.__getitem__)

    def between(self, first: Word, last: Word, span: Span) -> list[Node]:
        """The members of an enum from `first` to `last`, as in `mon..fri`."""
        places = self.places([first.text, last.text], span)
        if places is None:
            message = f"no set that is written out has both `{first.text}` and `{last.text}`"
            raise error(message, span, "list the members in braces")
        names = list(places)[places[first.text] - 1 : places[last.text]]
        return [Word(span, name) for name in names]


def _is_a_subset(own: Enum, other: Enum) -> bool:
    """Whether the set of names `own` lies within `other`, and so is no enum of its own.

    If both have the same names, that holds only if `own` may be a subset and `other` may not.
    """
    if own.may_be_a_subset and not other.may_be_a_subset:
        return own.places.keys() <= other.places.keys()
    return own.places.keys() < other.places.keys()


def runs(members: Node) -> list[Run] | None:
    """The fewest ascending ranges that make up a set. None unless its members are all integers."""
    found: list[Run] = []
    for part in paced(members.operands) if isinstance(members, Members) else [members]:
        low, high = part.operands if isinstance(part, Interval) else (part, part)
        if not (isinstance(low, Number) and isinstance(high, Number) and is_whole(low.value)):
            return None
        found.append((low.value.numerator, high.value.numerator))
    joined: list[Run] = []
    for start, end in paced(sorted(run for run in found if run[0] <= run[1])):
        if joined and start <= joined[-1][1] + 1:
            joined[-1] = joined[-1][0], max(end, joined[-1][1])
        else:
            joined.append((start, end))
    return joined


def size(members: Node) -> int:
    """How many members a set has, without listing its ranges."""
    own = runs(members)
    return len(members.children()) if own is None else sum(high - low + 1 for low, high in own)


def member_list(members: Node, meter: Meter) -> list[Node]:
    """The members of a set that is in MiniZinc's order, with its ranges expanded."""
    meter.steps(size(members), members.span)
    own = runs(members)
    if own is None:
        return list(members.children())
    numbers = chain.from_iterable(range(low, high + 1) for low, high in own)
    return [Number(members.span, number) for number in paced(numbers)]


def in_order(members: Members, enums: Enums) -> Node:
    """The set without repeats, sorted as in MiniZinc: integers ascend, and names follow their enum.

    Tuples, of which MiniZinc has no sets, keep their order. So do names that are of no one enum.
    """
    span, parts = members.span, members.operands
    if any(isinstance(part, Interval) for part in parts):
        own = runs(members)
        if own is None:
            raise error("this would put numbers and text into one set", span)
        return _set_of_runs(own, span)
    distinct: dict[Key, Node] = {}
    for part in paced(parts):
        distinct.setdefault(key_of(part), part)
    nodes, keys = list(distinct.values()), list(distinct)
    if keys and not isinstance(keys[0], tuple):
        nodes = [nodes[place] for place in enums.order(keys, span)]
    return Members(span, tuple(nodes))


def union_of(sets: Iterable[Node], enums: Enums, span: Span) -> Node:
    """The union of the sets, in MiniZinc's order."""
    parts = (each.operands if isinstance(each, Members) else (each,) for each in sets)
    return in_order(Members(span, tuple(chain.from_iterable(parts))), enums)


def combine(operator: str, left: Node, right: Node, enums: Enums, meter: Meter) -> Node:
    """The set `left operator right`, for `intersect`, `diff` or `symdiff`."""
    kept, span = _KEPT[operator], left.span
    left_runs, right_runs = runs(left), runs(right)
    if left_runs is not None and right_runs is not None:
        return _set_of_runs(_combine_runs(left_runs, right_runs, kept), span)
    members = member_list(left, meter), member_list(right, meter)
    first, second = ({key_of(member) for member in side} for side in members)
    chosen = (m for m in chain(*members) if (key_of(m) in first, key_of(m) in second) in kept)
    return in_order(Members(span, tuple(chosen)), enums)


def _combine_runs(left: list[Run], right: list[Run], kept: set[tuple[bool, bool]]) -> list[Run]:
    """Intersect or subtract two sets of integers, which are given and returned as ranges.

    An integer is in the result if the pair (is in `left`, is in `right`) is in `kept`. So `{(True,
    True)}` gives the intersection.
    """
    edges = [{edge for low, high in side for edge in (low, high + 1)} for side in (left, right)]
    inside, found = (False, False), []
    for start, stop in paced(pairwise(sorted(edges[0] | edges[1]))):
        inside = inside[0] != (start in edges[0]), inside[1] != (start in edges[1])
        if inside in kept:
            found.append((start, stop - 1))
    return found


def _set_of_runs(own: list[Run], span: Span) -> Node:
    """The node for the set that is made of these ranges."""
    parts = [Number(span, low) if low == high else interval(low, high, span) for low, high in own]
    is_one_range = len(parts) == 1 and isinstance(parts[0], Interval)
    return parts[0] if is_one_range else Members(span, tuple(parts))
