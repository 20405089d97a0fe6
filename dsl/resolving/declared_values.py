"""Resolves what a declaration says of its elements: their values, or their domain."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from ilpc.dsl.base.errors import error
from ilpc.dsl.resolving.expression_resolver import ExpressionResolver
from ilpc.dsl.resolving.inferred import Inferred, has_text, parts_by_use
from ilpc.dsl.resolving.kinds import Holds, Kind, Parts, merged
from ilpc.dsl.resolving.resolver import without_variables
from ilpc.dsl.resolving.scope import Scope
from ilpc.dsl.resolving.tables import Tables
from ilpc.dsl.tree import statements as st
from ilpc.dsl.tree import syntax as sx
from ilpc.dsl.tree.syntax import Loop, Node


class DeclaredValues(NamedTuple):
    """Each method takes the resolved `dimensions`, and the scope inside them."""

    resolver: ExpressionResolver
    given: Mapping[str, Node]
    inferred: Mapping[str, Inferred]
    statements: Sequence[st.Statement]

    def resolved(
        self, item: st.Declaration, dimensions: Loop, scope: Scope
    ) -> tuple[st.Declaration, Holds]:
        if isinstance(item, st.Variables):
            return self._variables(item, scope)
        if st.can_be_given(item) and not scope.call:
            if item.name in self.inferred:
                value, is_given = self.inferred[item.name]
                return self._with_value(item, value, dimensions, scope, is_given, True)
            if item.name in self.given:
                return self._with_value(item, self.given[item.name], dimensions, scope, True)
        assert isinstance(item, st.Parameter | st.Set | st.Let)
        return self._with_value(item, item.value, dimensions, scope)

    def _with_value(
        self,
        item: st.Parameter | st.Set | st.Let,
        value: Node | None,
        dimensions: Loop,
        scope: Scope,
        is_given: bool = False,
        is_inferred: bool = False,
    ) -> tuple[st.Declaration, Holds]:
        tables = Tables(self.resolver, scope, is_given)
        kinds = [self.resolver.kinds.of_a_binder(clause) for clause in sx.binders(dimensions)]
        if isinstance(item, st.Set):
            item = replace(item, given=is_given, is_inferred=is_inferred)
            return self._set(item, value, kinds, tables, scope)
        kind: Kind = None
        if isinstance(item, st.Parameter):
            among = item.among and self._of_scalars(item.among, scope, "a parameter")
            if among:
                kind = self._kind_in(among)
            elif is_given or value is None:
                kind = has_text(item.value)
            item = replace(item, given=is_given, is_inferred=is_inferred, among=among)
        what = "`let`" if isinstance(item, st.Let) else "a parameter"

        def leaf(written: Node) -> Node:
            nonlocal kind
            element = tables.scalar(written, kind, f"a value of `{item.name}` is", what)
            if kind is None:
                kind = self.resolver.kinds.of(element)
            return element

        if value:
            item = replace(item, value=tables.table(value, item.name, kinds, leaf))
        return item, Holds(kind)

    def _set(
        self,
        item: st.Set,
        value: Node | None,
        dimensions: list[tuple[Kind, ...]],
        tables: Tables,
        scope: Scope,
    ) -> tuple[st.Declaration, Holds]:
        of = tuple(self._of_scalars(part, scope, "a part of a tuple") for part in item.of)
        parts: Parts = tuple(map(self._kind_in, of)) or None

        def leaf(written: Node) -> Node:
            nonlocal parts
            members = tables.members(written, parts)
            if parts is None or None in parts:
                parts = merged(parts, self.resolver.kinds.parts(members))
            return members

        is_one_for_all = isinstance(value, sx.Members)
        value = value and tables.table(value, item.name, [] if is_one_for_all else dimensions, leaf)
        is_derived = item.is_derived or bool(scope.call)
        if parts is None and (count := parts_by_use(item.name, self.statements)):
            parts = (None,) * count
        # One that is empty for good goes with members of any width.
        parts = parts or (None if item.given or is_derived else (None,))
        item = replace(item, value=value, of=of, is_derived=is_derived, parts=len(parts or "1"))
        return item, Holds(parts=parts)

    def _variables(self, item: st.Variables, scope: Scope) -> tuple[st.Declaration, Holds]:
        values = item.values
        if values is None:
            return item, Holds()
        if isinstance(values, sx.Interval):
            low, high = (self.resolver.constant(end, scope, "a bound") for end in values.operands)
            return replace(item, low=low, high=high, values=None), Holds()
        values = self._of_scalars(values, scope, "a variable")
        low, high = (sx.OfSet(values.span, (values,), end) for end in ("least", "greatest"))
        kind = self._kind_in(values)
        return replace(item, low=low, high=high, values=values, is_text=bool(kind)), Holds(kind)

    def _of_scalars(self, written: Node, scope: Scope, what: str) -> Node:
        members = without_variables(self.resolver.members(written, scope), "a set")
        if len(self.resolver.kinds.parts(members) or ()) > 1:
            fix = "declare one for each part, and tie them by `(a, b) in Set`"
            message = f"{what} is a number or a text, and this set holds tuples"
            raise error(message, members.span, fix if what == "a variable" else None)
        return members

    def _kind_in(self, members: Node) -> Kind:
        return (self.resolver.kinds.parts(members) or (None,))[0]
