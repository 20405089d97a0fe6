"""Sets as symbols. Only a range, or a list of numbers that cannot be given anew, is looked into."""

import operator
from collections.abc import Callable, Sequence

import sympy

from ilpc.compiler.declare.constants import Constants, Sets
from ilpc.compiler.families.member_list import runs_of
from ilpc.compiler.families.num import NeedsValues, Num, Varying, greatest, pointwise
from ilpc.compiler.families.space import Nest, Space
from ilpc.compiler.symbolic.algebra import normal_form as al
from ilpc.compiler.symbolic.algebra.normal_form import Expr
from ilpc.compiler.symbolic.symbolic_num import expression_of
from ilpc.compiler.symbolic.symbolic_space import SymbolicSpace
from ilpc.dsl.base.errors import AlreadyReported
from ilpc.dsl.base.members import Text
from ilpc.dsl.base.numbers import known_whole
from ilpc.dsl.tree import statements as st
from ilpc.dsl.tree import syntax as sx
from ilpc.dsl.tree.syntax import Loop, Node


class SymbolicSets(Sets):
    def __init__(self, constants: Constants) -> None:
        super().__init__(constants)
        self._declared: dict[str, st.Set] = {}

    def declare(self, declaration: st.Set, space: Space) -> None:
        self._declared[declaration.name] = declaration

    def _opened(self, members: Node) -> Node:
        """What a name stands for, if no data can change that."""
        while isinstance(members, sx.SetName) and not members.indices:
            if members.name not in self._declared:
                raise AlreadyReported
            item = self._declared[members.name]
            if not (item.value and (item.given or item.is_derived)):
                break
            members = item.value
        return members

    def _symbol(self, members: Node, space: Space) -> Expr:
        assert isinstance(space, SymbolicSpace)
        names = sorted(sx.free_indices(members))
        number = space.known.sets.setdefault(members, len(space.known.sets))
        return al.Set(sympy.Integer(number), *(expression_of(space.indices[n]) for n in names))

    def _needs_values(self, what: str, members: Node) -> NeedsValues:
        pending, names = [members], set()
        while pending:
            for part in pending.pop().walk():
                item = self._declared.get(part.name) if isinstance(part, sx.SetName) else None
                if item and item.is_derived and item.value:
                    pending.append(item.value)
                elif isinstance(part, sx.Reference) and not (item and item.given):
                    names.add(part.name)
        return NeedsValues(what, sorted(names))

    def steps(self, loop: Loop, space: Space, admit: Callable[[int], None]) -> Nest:
        clause = loop[0]
        assert isinstance(clause, sx.Binder) and isinstance(space, SymbolicSpace)
        members = sx.domain_of(clause)
        if isinstance(opened := self._opened(members), sx.Interval):
            return space.range(clause.indices[0], *self.constants.ends(opened, space), admit)
        return space.among(clause.indices, self._symbol(members, space))

    def holds(self, node: sx.Belongs, space: Space) -> Num:
        assert isinstance(space, SymbolicSpace)
        element, members = node.operands
        parts = self.constants.parts(element, space)
        if isinstance(opened := self._opened(members), sx.Interval):
            low, high = self.constants.ends(opened, space)
            return pointwise(operator.and_, parts[0] >= low, parts[0] <= high)
        return space.number(al.In(self._symbol(members, space), *map(expression_of, parts)))

    def value(self, node: sx.OfSet, space: Space) -> Num:
        assert isinstance(space, SymbolicSpace)
        members, *operands = node.operands
        asked = [part for each in operands for part in self.constants.parts(each, space)]
        if isinstance(opened := self._opened(members), sx.Interval):
            low, high = self.constants.ends(opened, space)
            if asked:
                return asked[0] + (low - 1 if node.function == "member" else 1 - low)
            return {"size": greatest(high - low + 1, 0), "least": low}.get(node.function, high)
        if function := {"size": al.Size, "position": al.Position}.get(node.function):
            return space.number(function(self._symbol(members, space), *map(expression_of, asked)))
        if node.function == "member":
            raise self._needs_values("the member at a place in a set", members)
        runs = self.runs_or_rerun(members, space)
        if runs is None:
            raise self._needs_values("the range of a variable's values", members)
        least, most = (runs[0][0], runs[-1][1]) if runs else (1, 0)
        return least if node.function == "least" else most

    def runs_or_rerun(self, members: Node, space: Space) -> Sequence[tuple[Num, Num]] | None:
        opened = self._opened(members)
        if isinstance(opened, sx.Interval):
            return [self.constants.ends(opened, space)]
        if not isinstance(opened, sx.Members) or any(
            isinstance(m, sx.SETS) for m in opened.operands
        ):
            return None
        values = [self.constants.whole(member, space, "a member") for member in opened.operands]
        if any(isinstance(value, Varying | Text) for value in values):
            return None
        return runs_of(known_whole(value) for value in values if not isinstance(value, Varying))
