"""Columns as symbols with subscripts, whose bounds are formulas in those subscripts."""

from collections.abc import Callable, Hashable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import chain
from typing import Any, Self, cast

import sympy

from ilpc.compiler.columns import Bounds, ColumnBlock, Columns, Definition, Origin, Role
from ilpc.compiler.polynomial import Poly
from ilpc.compiler.space import Array, Nest, Space
from ilpc.compiler.symbolic.algebra import Expr, canonical
from ilpc.compiler.symbolic.families import Family
from ilpc.compiler.symbolic.number import Symbolic, condition_of, expression_of
from ilpc.compiler.symbolic.signs import Signs
from ilpc.compiler.values import NeedsValues, Num, Varying, has_fractions
from ilpc.dsl import statements as st
from ilpc.dsl import syntax as sx


def subscripted(name: str, space: Space) -> Num:
    """The symbol `name`, with the space's indices as its subscripts."""
    assert isinstance(space, Family)
    if not space.symbols:
        return space.number(sympy.Symbol(name, integer=True))
    return space.number(sympy.IndexedBase(name, integer=True)[tuple(space.symbols)])


def stem(column: Num) -> str:
    reference = expression_of(column)
    return str(reference.base.name if isinstance(reference, sympy.Indexed) else reference.name)


@dataclass(eq=False)
class SymbolicColumns(Columns):
    """`kept` lists the parameters and lets that stand in the output under their own names."""

    signs: Signs = field(default_factory=Signs)
    ranges: dict[str, tuple[ColumnBlock, Bounds]] = field(default_factory=dict)
    kept: list[st.Declaration] = field(default_factory=list)
    _fractions: set[str] = field(default_factory=set)
    _table_spaces: dict[str, Hashable] = field(default_factory=dict)

    def __len__(self) -> int:
        return len(self.blocks)

    def root(self) -> Family:
        return Family(self.signs, (), {})

    def add(
        self,
        name: str,
        role: Role,
        space: Space,
        bounds: Bounds,
        origin: Origin,
        definition: Definition | None = None,
    ) -> Num:
        for end in bounds:
            expression_of(end)  # A bound that is yet to be inferred needs values.
        number = sum(block.name == name and block.role != "source" for block in self.blocks) + 1
        column = subscripted(name if role == "source" else f"{name}#{number}", space)
        block = ColumnBlock(name, role, space, origin, column, number, definition)
        self.blocks.append(block)
        self.ranges[stem(column)] = block, bounds
        return column

    def truncate(self, blocks: int) -> None:
        del self.blocks[blocks:]

    def _end(self, column: Num, side: int) -> Num:
        block, bounds = self.ranges[stem(column)]
        space = cast(Family, block.space)
        indices = getattr(expression_of(column), "indices", ())
        return space.substitute(bounds[side], dict(zip(space.symbols, indices, strict=True)))

    def lower(self, column: Num) -> Num:
        return self._end(column, 0)

    def upper(self, column: Num) -> Num:
        return self._end(column, 1)

    def shifted(self) -> Self:
        ranges = {
            name: (block, (0, high - low)) for name, (block, (low, high)) in self.ranges.items()
        }
        return replace(self, blocks=list(self.blocks), ranges=cast(Any, ranges))

    def is_source(self, column: Num) -> bool:
        return self.ranges[stem(column)][0].role == "source"

    def precedes(self, first: Num, second: Num) -> bool:
        def key(column: Num) -> Any:
            return list(self.ranges).index(stem(column)), str(expression_of(column))

        return bool(key(first) < key(second))

    def distinct(self, linear: Poly, space: Space) -> Poly:
        """Sums stay as they are. Bounds that count a column twice are wider, and still valid."""
        return linear

    def share(
        self,
        known: dict[Hashable, Sequence[Num]],
        rule: str,
        operands: Sequence[Poly],
        space: Space,
        define: Callable[[Nest], list[tuple[Nest, Sequence[Num]]]],
    ) -> Sequence[Num]:
        assert isinstance(space, Family)
        anonymous = space.anonymous
        forms = (
            (anonymous(operand.constant), *(
                (anonymous(coefficient), anonymous(column), over)
                for coefficient, (column,), over in operand.terms
            ))
            for operand in operands
        )  # fmt: skip
        key = (rule, space.signature, *forms)
        if key not in known:
            ((_, helpers),) = define(space.itself())
            known[key] = list(map(anonymous, helpers))
        return list(map(space.named, known[key]))

    def plain_terms(
        self, linear: Poly, space: Space, asking: Space
    ) -> Iterator[tuple[dict[Num, int], int]]:
        assert isinstance(space, Family) and isinstance(asking, Family)
        own, theirs = (
            cast(tuple[Any, ...], space.signature),
            cast(tuple[Any, ...], asking.signature),
        )
        try:
            steps = list(chain.from_iterable(term.unrolled() for term in linear.terms))
        except NeedsValues:
            return
        terms: dict[Num, Num] = {}
        for coefficient, (column,), _ in steps:
            column = asking.named(space.anonymous(column))
            terms[column] = terms.get(column, 0) + coefficient
        if own == theirs[: len(own)]:
            numbers = [
                linear.constant,
                *terms.values(),
                *map(self.lower, terms),
                *map(self.upper, terms),
            ]
            if not any(isinstance(number, Varying) for number in numbers):
                yield (
                    {c: cast(int, a) for c, a in terms.items() if a != 0},
                    cast(int, linear.constant),
                )

    def constant(self, declaration: st.Statement, space: Space, value: Callable[[], Num]) -> Array:
        """A parameter stays a symbol unless it is given. A short let is put in place."""
        assert isinstance(declaration, st.Parameter | st.Let)
        parts = list(declaration.value.walk()) if declaration.value else []
        is_listed = any(isinstance(part, sx.Items) for part in parts)
        is_long = is_listed or any(isinstance(part, sx.Fold | sx.If) for part in parts)
        is_open = isinstance(declaration, st.Parameter) and not declaration.given
        if is_open and any(isinstance(n, sx.Number) and self._may_be_fraction(n) for n in parts):
            raise NeedsValues("whether this parameter is whole")
        if is_listed and any(n.span.call != declaration.span.call for n in declaration.loop):
            raise NeedsValues("the number of copies of this table")
        if not is_open and (not is_long or any(map(self._may_be_fraction, parts))):
            if is_listed:
                raise NeedsValues("the common denominator of this table")
            element = value() if space.size else 0
            if has_fractions(element):
                self._fractions.add(declaration.name)
            return space.array(element)
        self.kept.append(declaration)
        self._table_spaces[declaration.name] = space.signature
        symbol = subscripted(declaration.name, space)
        leaves = [part for part in parts if not isinstance(part, sx.Items)]
        if not is_open and leaves and all(isinstance(leaf, sx.Number) for leaf in leaves):
            least = min(cast(sx.Number, leaf).value for leaf in leaves)
            self.signs.learn(
                expression_of(symbol - least), expression_of(symbol) if declaration.loop else None
            )
        return space.array(symbol)

    def _may_be_fraction(self, node: sx.Node) -> bool:
        if isinstance(node, sx.Number):
            return node.value.denominator != 1
        if isinstance(node, sx.Constant):
            return node.name in self._fractions
        return isinstance(node, sx.Reciprocal)

    def assume(self, assertion: Num, space: Space) -> None:
        assert isinstance(space, Family)
        for fact in sympy.And.make_args(condition_of(assertion)):
            if isinstance(fact, sympy.Le | sympy.Lt | sympy.Ge | sympy.Gt):
                gap = Symbolic(canonical(fact.gts - fact.lts), self.signs)
                is_strict = isinstance(fact, sympy.Lt | sympy.Gt) and not gap.has_fractions()
                self._learn(gap.expression - int(is_strict), space)

    def _learn(self, gap: Expr, space: Family) -> None:
        if not space.clauses:
            self.signs.learn(gap)
        for entry in gap.atoms(sympy.Indexed) if space.clauses else ():
            is_whole_table = self._table_spaces.get(entry.base.name) == space.signature
            if is_whole_table and list(entry.indices) == space.symbols:
                self.signs.learn(gap, entry)
