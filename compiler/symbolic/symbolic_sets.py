"""Sets as symbols. Only a range, or a set that no given value can change, is looked into."""

import operator
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace

import sympy

from ilpc.compiler.declare.constants import Constants, Sets
from ilpc.compiler.declare.declarations import declare
from ilpc.compiler.declare.listed_sets import ListedSets
from ilpc.compiler.families.listed_space import ListedSpace
from ilpc.compiler.families.member_list import MemberList
from ilpc.compiler.families.num import Num, greatest, pointwise
from ilpc.compiler.families.space import Nest, Space
from ilpc.compiler.model.listed_columns import ListedColumns
from ilpc.compiler.symbolic.algebra import normal_form as al
from ilpc.compiler.symbolic.algebra.normal_form import Expr
from ilpc.compiler.symbolic.symbolic_num import expression_of
from ilpc.compiler.symbolic.symbolic_space import SymbolicSpace
from ilpc.dsl.base.caching import made_once
from ilpc.dsl.base.members import Text
from ilpc.dsl.tree import statements as st
from ilpc.dsl.tree import syntax as sx
from ilpc.dsl.tree.syntax import Loop, Node

_FUNCTIONS = {"size": al.Size, "position": al.Position, "member": al.Member}


class SymbolicSets(Sets):
    """Evaluates loops over sets, memberships and set functions, with symbolic parameters."""

    def __init__(self, spec: st.Spec, constants: Constants) -> None:
        """Note for each constant and set which parameters without a value it depends on."""
        super().__init__(constants)
        self._spec = spec
        # For each constant, the parameters and sets without a value that it rests on.
        self._open: dict[str, set[str]] = {}
        for item in spec.declarations:
            if isinstance(item, st.Let | st.Parameter | st.Set):
                if st.can_be_given(item) and not item.given:
                    self._open[item.name] = {item.name}
                else:
                    self._open[item.name] = self._rests_on(st.every_node(item))

    def _rests_on(self, nodes: Iterable[Node]) -> set[str]:
        """The parameters and sets without a value that these nodes depend on."""
        names = (node.name for node in nodes if isinstance(node, sx.Reference))
        return set().union(*(self._open.get(name, ()) for name in names))

    @made_once
    def _with_numbers(self) -> ListedSets:
        """A numeric evaluator of sets, with every constant that depends on no open parameter."""
        constants = Constants(self.constants.limits, self.constants.operators, ListedSets)
        named = (item for item in self._spec.declarations if isinstance(item, st.Declaration))
        closed = tuple(item for item in named if self._open.get(item.name) == set())
        declare(replace(self._spec, declarations=closed), constants, ListedColumns())
        assert isinstance(constants.sets, ListedSets)
        return constants.sets

    def _listed(self, members: Node) -> MemberList | None:
        """The members of a set, or None if they depend on an open parameter or on an index."""
        if self._rests_on(members.walk()) or sx.free_indices(members):
            return None
        known = self._with_numbers
        names = (part.name for part in members.walk() if isinstance(part, sx.Reference))
        if not all(name in known.constants.arrays for name in names):
            return None  # It has an error, which compiling with numbers reports.
        return known.of(members, ListedSpace.single())[0]

    def declare(self, declaration: st.Set, space: Space) -> None:
        """Remember a declared set's definition, unless it is a default that may be replaced."""
        if declaration.value and (declaration.given or declaration.is_derived):
            self.written[declaration.name] = declaration.value

    def _ends(self, members: Node, space: Space) -> tuple[Num, Num] | None:
        """The (low, high) of the set `members` if it is a range, or the name of one. Else None.

        A set whose range is only a default, which the user may replace, gives None too.
        """
        while isinstance(members, sx.SetName) and not members.indices:
            if members.name not in self.written:
                return None
            members = self.written[members.name]
        return self.constants.ends(members, space) if isinstance(members, sx.Interval) else None

    def _symbol(self, members: Node, space: Space) -> Expr:
        """The SymPy expression that stands for a set, with the values of the indices it reads."""
        assert isinstance(space, SymbolicSpace)
        names, known = sorted(sx.free_indices(members)), space.known
        number = sympy.Integer(known.sets.setdefault(members, len(known.sets)))
        symbol = al.Set(number, *(expression_of(space.indices[name]) for name in names))
        if listed := self._listed(members):
            known.members[symbol] = listed
        return symbol

    def steps(self, loop: Loop, space: Space, admit: Callable[[int], None]) -> Nest:
        """Nest the first clause of `loop` in `space`: a range, or a loop over a symbolic set."""
        clause = loop[0]
        assert isinstance(clause, sx.Binder) and isinstance(space, SymbolicSpace)
        members = sx.domain_of(clause)
        if ends := self._ends(members, space):
            return space.range(clause.indices[0], *ends, admit)
        return space.among(clause.indices, self._symbol(members, space))

    def text(self, member: Text, space: Space) -> Num:
        """The symbol that stands for a text member of a set, such as `"red"`.

        It cannot be a number yet, since the sets that are left open decide how texts are numbered.
        """
        assert isinstance(space, SymbolicSpace)
        return space.number(expression_of(member))

    def holds(self, node: sx.Belongs, space: Space) -> Num:
        """The condition that the membership test `element in set` is true, as a formula."""
        assert isinstance(space, SymbolicSpace)
        element, members = node.operands
        parts = self.constants.parts(element, space)
        if ends := self._ends(members, space):
            return pointwise(operator.and_, parts[0] >= ends[0], parts[0] <= ends[1])
        return space.number(al.In(self._symbol(members, space), *map(expression_of, parts)))

    def value(self, node: sx.OfSet, space: Space) -> Num:
        """The formula for a set function: size, least, greatest, member or position."""
        assert isinstance(space, SymbolicSpace)
        members, *operands = node.operands
        asked = [part for each in operands for part in self.constants.parts(each, space)]
        if ends := self._ends(members, space):
            low, high = ends
            if asked:
                return asked[0] + (low - 1 if node.function == "member" else 1 - low)
            return {"size": greatest(high - low + 1, 0), "least": low}.get(node.function, high)
        if not asked and self._listed(members):
            return self._with_numbers.value(node, ListedSpace.single())
        if node.function not in _FUNCTIONS:
            steps = space.among(["#"], self._symbol(members, space))
            member, is_least = steps.space.indices["#"], node.function == "least"
            end = steps.fold("min" if is_least else "max", member)
            is_filled = steps.fold("sum", 1) > 0
            value = space.branch(is_filled, lambda _: end, lambda _: int(is_least))
            return space.let(node.function, value)
        parts = self._symbol(members, space), *map(expression_of, asked)
        return space.number(_FUNCTIONS[node.function](*parts))

    def runs_or_rerun(self, members: Node, space: Space) -> Sequence[tuple[Num, Num]] | None:
        """A set of numbers as ascending (low, high) ranges, or None if those are not known."""
        if ends := self._ends(members, space):
            # A range that is empty by more than one would count its values as -1.
            return [(ends[0], greatest(ends[1], ends[0] - 1))]
        listed = self._listed(members)
        if listed is None or (listed.size and isinstance(listed.at(0)[0], Text)):
            return None
        return listed.runs
