"""Takes a loop's steps from an index of its clause's members, where an equation allows that.

The `where` is still read at each step that is found, so a look-up need only miss none.
"""

import operator
from bisect import bisect_left, bisect_right
from collections.abc import Callable, Hashable, Iterable, Sequence
from itertools import chain, repeat
from typing import NamedTuple, cast

from ilpc.compiler.declare.constants import Constants
from ilpc.compiler.declare.equations import LookUp
from ilpc.compiler.families.listed_space import ListedNest, ListedSpace
from ilpc.compiler.families.member_list import MemberList
from ilpc.compiler.families.num import Num, entries, vector, whole_entries
from ilpc.dsl.base.meter import paced, paced_list
from ilpc.dsl.base.numbers import is_whole
from ilpc.dsl.tree import syntax as sx

_Admit = Callable[[int], None]


class Directory(NamedTuple):
    """An index of a clause's steps: their numbers, by the shared indices and the values
    of `own`."""

    steps: ListedSpace
    numbers: list[dict[Hashable, list[int]]]


def index_values_named(clause: sx.Binder, plans: Sequence[LookUp]) -> list[sx.Node]:
    """The expressions that the `where` equates a loop clause's index with, one for each plan: `i +
    1` for `j = i + 1`.

    The list is empty unless the clause has one index, and every plan has an equation of that form.
    """
    named = [
        [wanted for own, wanted in zip(plan.own, plan.wanted, strict=True) if type(own) is sx.Index]
        for plan in plans
    ]
    return [each[0] for each in named] if len(clause.indices) == 1 and all(named) else []


def steps_by_value(
    constants: Constants,
    clause: sx.Binder,
    named: Sequence[sx.Node],
    lists: Sequence[MemberList],
    space: ListedSpace,
    admit: _Admit,
) -> ListedNest:
    """The steps of a loop clause such as `j in S where j = i + 1`, found without a scan.

    For each instance, they are those values of the expressions `named` that are in its set, which
    `lists` has.
    """
    wanted = space.tuples([constants.value(each, space) for each in named])
    places = [
        sorted({members.place_of((int(v),)) for v in values if is_whole(v)} - {-1})
        for members, values in zip(lists, paced(wanted), strict=True)
    ]
    admit(sum(map(len, places)))
    steps = [
        own.at(place)[0] for own, each in zip(lists, paced(places), strict=True) for place in each
    ]
    return space.extended(list(map(len, places)), {clause.indices[0]: steps})


def shared_indices(clause: sx.Binder, plans: Sequence[LookUp]) -> list[str]:
    """The names of the outer loop indices on which a clause's set, or the key side of its `where`
    equations, depends.

    Their values are a part of each key in the clause's look-up table.
    """
    of_the_set = sx.free_indices(clause.members) if isinstance(clause, sx.Among) else set()
    return sorted(of_the_set.union(*(plan.shared for plan in plans)))


def directory(
    constants: Constants, plans: Sequence[LookUp], shared: Sequence[str], steps: ListedSpace
) -> Directory:
    """Build hash tables for finding a loop clause's steps by the equations of its `where`, one
    table for each plan.

    For `f[j] = i`, the table maps each value of `f[j]` to the numbers of the steps that have it.
    The values of the `shared` outer indices are a part of the key.
    """
    found: list[dict[Hashable, list[int]]] = []
    for plan in plans:
        kept = cast(ListedNest, constants.loop(plan.filters, steps))
        found.append({})
        keys = _keys(constants, shared, plan.own, kept.space)
        for key, number in zip(keys, paced(kept.owners), strict=True):
            found[-1].setdefault(key, []).append(number)
    return Directory(steps, found)


def hull(space: ListedSpace, groups: int, which: Num, ends: tuple[Num, Num]) -> list[Num]:
    """For each group of instances, the least lower and the greatest upper end of their ranges
    `ends`, as two vectors.

    `which` is each instance's group. Empty ranges are ignored, and a group with no other gets 1..0.
    """
    lows: dict[int, int] = {}
    highs: dict[int, int] = {}
    for group, low, high in paced(space.tuples([which, *ends])):
        if low <= high:
            lows[group] = min(low, lows.get(group, low))
            highs[group] = max(high, highs.get(group, high))
    every = range(groups)
    return [vector([lows.get(g, 1) for g in every]), vector([highs.get(g, 0) for g in every])]


def steps_from_directory(
    constants: Constants,
    clause: sx.Binder,
    plans: Sequence[LookUp],
    known: Directory,
    space: ListedSpace,
    admit: _Admit,
) -> ListedNest:
    """For each instance, the steps of a loop clause that meet the equations of its `where`, looked
    up in the hash tables `known`."""
    shared = shared_indices(clause, plans)
    each_plan = [
        paced_list(map(table.get, _keys(constants, shared, plan.wanted, space), repeat([])))
        for plan, table in zip(plans, known.numbers, strict=True)
    ]
    found: Sequence[Sequence[int]] = each_plan[0]
    if len(plans) > 1:
        admit(sum(map(len, chain(*each_plan))) // len(plans))
        found = [sorted(set().union(*cases)) for cases in paced(zip(*each_plan, strict=True))]
    steps = known.steps
    columns = [whole_entries(steps.indices[i], steps.size) for i in clause.indices if steps.size]
    if isinstance(clause, sx.Range) and steps.size and sx.free_indices(clause):
        found = _steps_within_ends(
            found, columns[0], space.tuples(constants.ends(clause, space)), admit
        )
    admit(sum(map(len, found)))
    met = paced_list(chain.from_iterable(found))
    parts = (paced_list(map(column.__getitem__, met)) for column in columns)
    return space.extended(list(map(len, found)), dict(zip(clause.indices, parts, strict=False)))


def _steps_within_ends(
    found: Sequence[Sequence[int]],
    values: Sequence[int],
    ends: Iterable[Sequence[int]],
    admit: _Admit,
) -> list[Sequence[int]]:
    """Filter each instance's loop steps, `found`, to those whose index value, `values[step]`, is
    within that instance's range in `ends`."""
    value = values.__getitem__
    cuts = [
        slice(bisect_left(steps, low, key=value), bisect_right(steps, high, key=value))
        for steps, (low, high) in zip(paced(found), ends, strict=True)
    ]
    admit(sum(max(0, cut.stop - cut.start) for cut in cuts))
    return paced_list(map(operator.getitem, found, cuts))


def _keys(
    constants: Constants, shared: Sequence[str], sides: Sequence[sx.Node], space: ListedSpace
) -> Sequence[Hashable]:
    """The hash key of each instance for looking up loop steps: the values of the indices `shared`,
    and then of the expressions `sides`."""
    if not space.size:
        return []
    values = [*(space.indices[n] for n in shared), *(constants.value(s, space) for s in sides)]
    return entries(values[0], space.size) if len(values) == 1 else list(space.tuples(values))
