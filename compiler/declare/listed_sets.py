"""Sets whose members are known, and loops over them."""

import operator
from collections.abc import Callable, Hashable, Sequence
from contextlib import suppress
from functools import partial
from itertools import chain, pairwise
from typing import Any, cast

from ilpc.compiler.declare import look_ups
from ilpc.compiler.declare.constants import Constants, Sets
from ilpc.compiler.declare.equations import LookUp
from ilpc.compiler.declare.equations import look_ups as plans_for
from ilpc.compiler.declare.written_tables import cells
from ilpc.compiler.families.listed_space import ListedNest, ListedSpace, singles
from ilpc.compiler.families.member_list import Listed, Member, MemberList, Ranges
from ilpc.compiler.families.num import Num, Rerun, denominator, largest_bits, vector, whole_entries
from ilpc.compiler.families.space import Nest, Space
from ilpc.dsl.base.errors import IlpcError, LimitError, counted, did_you_mean, error
from ilpc.dsl.base.members import Text, in_a_message, spellings
from ilpc.dsl.base.meter import paced, paced_list
from ilpc.dsl.base.numbers import is_whole
from ilpc.dsl.base.source import Span
from ilpc.dsl.tree import statements as st
from ilpc.dsl.tree import syntax as sx
from ilpc.dsl.tree.printing import show
from ilpc.dsl.tree.syntax import Loop, Node

_Admit = Callable[[int], None]


class ListedSets(Sets):
    def __init__(self, constants: Constants) -> None:
        super().__init__(constants)
        # A named set's array holds places in its list here.
        self.named: dict[str, list[MemberList]] = {}
        self._kept: dict[int, tuple[Node, dict[Hashable, Any]]] = {}

    def _cache_for(self, node: Node) -> dict[Hashable, Any]:
        """The dictionary in which results for this syntax node are cached, created on first use.

        It is found by identity, since comparing two long sets would cost more than reading one.
        """
        if id(node) not in self._kept or self._kept[id(node)][0] is not node:
            self._kept[id(node)] = node, {}
        return self._kept[id(node)][1]

    def declare(self, declaration: st.Set, space: Space) -> None:
        """Work out the members of a named set, for each instance of its declaration."""
        assert isinstance(space, ListedSpace)
        name, value = declaration.name, declaration.value
        if value is None:
            fix = "give it one with --data FILE or -D, or add a default"
            raise error(f"the set `{name}` has no value", declaration.span, fix)
        written = [value] * space.size
        if not isinstance(value, sx.TABLES):
            lists = self.of(value, space) if space.size else []
        else:
            written = cells(declaration, self.constants)
            lists = [self.of(*each)[0] for each in zip(written, singles(space), strict=True)]
        if space.size:
            for place, part in enumerate(declaration.of):
                for own, allowed, node in zip(lists, self.of(part, space), written, strict=True):
                    self._require_parts(own, place, allowed, part, node)
        self.named[name], self.written[name] = lists, value
        self.constants.arrays[name] = space.array(vector(range(space.size or 1)))

    def _require_parts(
        self, members: MemberList, place: int, allowed: MemberList, part: Node, written: Node
    ) -> None:
        """Raise an error unless part number `place` of each member is in the set `allowed`."""
        self.constants.meter.steps(members.size, written.span)
        for member in paced(members.listed):
            if allowed.place_of(member[place : place + 1]) < 0:
                given = sx.written_member(written, member)
                span = sx.parts_of(given)[place].span if given else written.span
                raise no_member(member[place : place + 1], allowed, part, span)

    def check_value(
        self, declaration: st.Declaration, value: Num, written: Node, space: Space
    ) -> None:
        """Refuse a constant whose denominator is too long, or that is not in its declared set."""
        # A sum of fractions can be twice as long as its parts, and so again in the next `let`.
        self.constants.meter.bits(largest_bits(denominator(value)), 1, written.span)
        self.require_members(declaration, value, [written] * space.size, space)

    def require_members(
        self, declaration: st.Declaration, values: Num, written: Sequence[Node], space: Space
    ) -> None:
        """Raise an error unless each value is in the set that its parameter is declared `in`."""
        if isinstance(declaration, st.Parameter) and (among := declaration.among):
            each = whole_entries(values, space.size), self.of(among, space), paced(written)
            for value, members, cell in zip(*each, strict=True):
                if not is_whole(value) or members.place_of((value,)) < 0:
                    raise no_member((value,), members, among, cell.span)

    def of(self, node: Node, space: Space) -> list[MemberList]:
        """The members of a set expression, for each instance. Those with equal indices share a
        list."""
        assert isinstance(space, ListedSpace)
        if isinstance(node, sx.SetName):
            places = whole_entries(self.constants.element(node, space), space.size)
            return paced_list(map(self.named[node.name].__getitem__, places))
        known = self._cache_for(node)
        if "free" not in known:
            known["free"] = sorted(sx.free_indices(node))
        keys = list(space.tuples(space.indices[name] for name in known["free"]))
        new = {key: place for place, key in enumerate(keys) if key not in known}
        if new:
            part = space.inside(sorted(new.values())).space
            found = self._evaluate_set(node, part.with_only(known["free"]))
            known.update(zip(sorted(new, key=new.__getitem__), found, strict=True))
        return paced_list(map(known.__getitem__, keys))

    def _evaluate_set(self, node: Node, space: ListedSpace) -> list[MemberList]:
        """The members of a range, a comprehension or a union, for each instance, worked
        out afresh."""
        if isinstance(node, sx.Interval | sx.Range):
            ends = space.tuples(self.constants.ends(node, space))
            return [Ranges([(low, high)]) for low, high in paced(ends)]
        if isinstance(node, sx.Comprehension):
            nest = cast(ListedNest, self.constants.loop(node.loop, space))
            found = self._member_values(node.body, nest.space) if nest.space.size else []
            return [Listed(found[start:stop]) for start, stop in paced(pairwise(nest.starts))]
        operands = node.children()
        self.constants.limits.check("steps", len(operands) * space.size, "this set", node.span)
        parts: list[Sequence[MemberList | Member]] = [
            self.of(each, space) if isinstance(each, sx.SETS) else self._member_values(each, space)
            for each in paced(operands)
        ]
        sizes = (each.size for part in parts for each in part if isinstance(each, Listed))
        self.constants.meter.steps(sum(sizes), node.span)
        return [_union([part[place] for part in parts]) for place in paced(range(space.size))]

    def _member_values(self, member: Node, space: ListedSpace) -> list[Member]:
        """The value of a member expression in each instance, as a tuple."""
        return list(space.tuples(self.constants.parts(member, space)))

    def steps(self, loop: Loop, space: Space, admit: _Admit) -> Nest:
        """The steps of the loop's first clause, such as `j in S`, for each instance of `space`.

        If the `where` has an equation such as `j = i + 1`, only the matching members are looked up.
        Otherwise all are listed. `admit` is called with their number, to enforce the limit.
        """
        assert isinstance(space, ListedSpace) and isinstance(loop[0], sx.Binder)
        if plans := plans_for(loop, space.indices):
            # The rest of the `where` may be what keeps an equation defined. A scan then tells.
            with suppress(_MustScan):
                return self._steps_by_look_up(loop[0], plans, space, admit)
        return self._steps_by_scan(loop[0], space, admit)

    def _steps_by_scan(self, clause: sx.Binder, space: ListedSpace, admit: _Admit) -> ListedNest:
        """A step for every member of the clause's range or set."""
        if isinstance(clause, sx.Range):
            return space.range(clause.index, *self.constants.ends(clause, space), admit)
        lists = self.of(clause.members, space)
        if ranges := all(each.ends for each in lists) and [each.ends for each in lists]:
            low, high = map(vector, zip(*cast(list[Member], ranges), strict=True))
            return space.range(clause.indices[0], low, high, admit)
        lengths = [each.size for each in lists]
        admit(sum(lengths))
        members = paced_list(chain.from_iterable(each.listed for each in lists))
        parts = map(list, zip(*members, strict=True))
        return space.extended(lengths, dict(zip(clause.indices, parts, strict=False)))

    def _steps_by_look_up(
        self, clause: sx.Binder, plans: list[LookUp], space: ListedSpace, admit: _Admit
    ) -> Nest:
        """The steps of a loop clause that meet the equations of its `where`, found by key and not
        by testing every member.

        Raises `_MustScan` if an equation cannot be evaluated, or a scan would be cheaper.
        """
        constants = self.constants
        try:
            if named := look_ups.index_values_named(clause, plans):
                lists = (
                    self._evaluate_set(clause, space)
                    if isinstance(clause, sx.Range)
                    else self.of(clause.members, space)
                )
                return look_ups.steps_by_value(constants, clause, named, lists, space, admit)
            known = self._directory(clause, plans, space, admit)
            return look_ups.steps_from_directory(constants, clause, plans, known, space, admit)
        except LimitError:
            raise
        except IlpcError:
            raise _MustScan from None

    def _directory(
        self, clause: sx.Binder, plans: list[LookUp], space: ListedSpace, admit: _Admit
    ) -> look_ups.Directory:
        """Index the clause's members by the values that its `where` equations test.

        If the index depends on no outer loop, it is built once and reused.
        """
        shared = look_ups.shared_indices(clause, plans)
        groups, which = space.distinct(shared)
        if isinstance(clause, sx.Range) and sx.free_indices(clause):
            ends = self.constants.ends(clause, space)
            low, high = look_ups.hull(space, groups.size, which, ends)
            if groups.count(low, high) > space.count(*ends):
                raise _MustScan
            steps = groups.range(clause.index, low, high, admit).space
            return look_ups.directory(self.constants, plans, shared, steps)
        # Without shared indices it serves every later reading of the loop too.
        known = {} if shared else self._cache_for(clause)
        if (key := tuple(plans)) not in known:
            steps = self._steps_by_scan(clause, groups, admit).space
            known[key] = look_ups.directory(self.constants, plans, shared, steps)
        return cast(look_ups.Directory, known[key])

    def holds(self, node: sx.Belongs, space: Space) -> Num:
        """Whether a constant element is in a set, for each instance."""
        return self._places(node.operands[1], node.operands[0], space) >= 0

    def _places(self, members: Node, element: Node, space: Space) -> Num:
        """The element's place in the set for each instance, counted from 0, or -1 if it is not in
        it."""
        wanted = self._member_values(element, cast(ListedSpace, space))
        return vector(
            [
                own.place_of(each)
                for own, each in zip(self.of(members, space), paced(wanted), strict=True)
            ]
        )

    def value(self, node: sx.OfSet, space: Space) -> Num:
        """Evaluate a function of a set for each instance: its size, its least or greatest member, a
        member's position, or a component of its k-th member."""
        members, *operands = node.operands
        lists = self.of(members, space)
        if node.function == "position":
            places = self._places(members, operands[0], space)
            message = f"this is not in `{show(members)[:40]}`"
            space.require(places >= 0, lambda _: error(message, operands[0].span))
            return places + 1
        if node.function in ("least", "greatest"):
            return vector(
                paced_list(map(partial(_extreme_member, node.function == "greatest"), lists))
            )
        sizes = vector([each.size for each in lists])
        if node.function == "size":
            return sizes
        place, part = (self.constants.whole(each, space, "an index") for each in operands)

        def outside(shown: Callable[[Num], str]) -> IlpcError:
            """The error for asking for the k-th member of a set, where k is not between 1 and the
            set's size."""
            return error(f"there is no member {shown(place)}, of {shown(sizes)}", node.span)

        space.require(place >= 1, outside)
        space.require(place <= sizes, outside)
        found = [
            own.at(k - 1)
            for own, k in zip(lists, paced(whole_entries(place, space.size)), strict=True)
        ]
        fault = f"a member has {counted(len(found[0]), 'part')}, and this is not one of them"
        for is_a_part in (part >= 1, part <= len(found[0])):
            space.require(is_a_part, lambda _: error(fault, node.span))
        return vector(paced_list(map(operator.getitem, found, whole_entries(part - 1, space.size))))

    def runs_or_rerun(self, members: Node, space: Space) -> Sequence[tuple[Num, Num]]:
        """A set of integers as ascending, disjoint ranges `(low, high)`.

        If the instances have different numbers of ranges, the family is split and the rule starts
        again.
        """
        each = [own.runs for own in self.of(members, space)]
        if len(set(map(len, each))) > 1:
            raise Rerun(list(map(len, each)))
        if each.count(each[0]) == len(each):
            return each[0]
        ends = (zip(*run, strict=True) for run in zip(*each, strict=True))
        return [(vector(lows), vector(highs)) for lows, highs in ends]


class _MustScan(Exception):
    """A look-up cannot be made, or would cost more than a scan."""


def _union(parts: Sequence[MemberList | Member]) -> MemberList:
    """The union of sets and single members, in the order in which they are given."""
    if not any(isinstance(part, Ranges) for part in parts):
        return Listed(
            m for part in parts for m in (part.listed if isinstance(part, MemberList) else [part])
        )
    stretches = (p.stretches if isinstance(p, MemberList) else [(p[0], p[0])] for p in parts)
    return Ranges(list(chain.from_iterable(stretches)))


def _extreme_member(is_upper: bool, members: MemberList) -> int:
    """The greatest or the least member of a set of numbers. An empty one counts as 1..0."""
    if members.ends or not members.size:
        return (members.ends or (1, 0))[is_upper]
    return members.runs[-1][1] if is_upper else members.runs[0][0]


def no_member(member: Member, members: MemberList, written: Node, span: Span) -> IlpcError:
    """The error for a value that is not in a set, with a likely spelling for a text."""
    fix = None
    if isinstance(member[0], Text):
        fix = did_you_mean(member[0].text, spellings(part for part, _ in members.stretches))
    return error(f"{in_a_message(*member)} is not in `{show(written)[:40]}`", span, fix)
