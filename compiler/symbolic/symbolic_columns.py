"""Columns as symbols with subscripts, whose bounds are formulas in those subscripts."""

from collections.abc import Callable, Hashable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from itertools import chain
from typing import Any, Self, cast

import sympy

from ilpc.compiler.families.num import NeedsValues, Num, Varying
from ilpc.compiler.families.questions import Proof
from ilpc.compiler.families.space import Array, Nest, Space
from ilpc.compiler.model.columns import Bounds, ColumnBlock, Columns
from ilpc.compiler.model.polynomial import Poly
from ilpc.compiler.symbolic.algebra import normal_form as al
from ilpc.compiler.symbolic.algebra.normal_form import Expr, canonical
from ilpc.compiler.symbolic.algebra.signs import name_of
from ilpc.compiler.symbolic.algebra.wholeness import KnownTraits, Named
from ilpc.compiler.symbolic.symbolic_num import expression_of
from ilpc.compiler.symbolic.symbolic_space import SymbolicArray, SymbolicNest, SymbolicSpace
from ilpc.dsl.base.errors import IlpcError, LimitError
from ilpc.dsl.tree import statements as st
from ilpc.dsl.tree import syntax as sx


def stem(column: Num) -> str:
    return str(name_of(expression_of(column)).name)


@dataclass(eq=False, kw_only=True)
class SymbolicColumns(Columns):
    known: KnownTraits
    ranges: dict[str, tuple[ColumnBlock, Bounds]] = field(default_factory=dict)
    _table_spaces: dict[str, Hashable] = field(default_factory=dict)

    def __len__(self) -> int:
        return len(self.blocks)

    def root(self) -> SymbolicSpace:
        return SymbolicSpace(self.known, (), {})

    def _allocate(self, block: ColumnBlock, bounds: Bounds) -> None:
        """Give a new block its symbol and its `number`, and record its bounds."""
        name, is_source = block.name, block.role == "source"
        assert isinstance(block.space, SymbolicSpace)
        if not is_source:
            for end in bounds:
                expression_of(end)  # It may rest on a bound that is yet to be inferred.
        block.number = sum(each.name == name and each.role != "source" for each in self.blocks) + 1
        block.columns = block.space.subscripted(name if is_source else f"{name}#{block.number}")
        self.ranges[stem(block.columns)] = block, bounds

    def truncate(self, blocks: int) -> None:
        del self.blocks[blocks:]

    def _end(self, column: Num, side: int) -> Num:
        block, bounds = self.ranges[stem(column)]
        space = cast(SymbolicSpace, block.space)
        expression_of(bounds[side])  # It may be yet to be inferred.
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

    def is_every_element(self, column: Num, space: Space) -> bool:
        """Whether the reference goes through its whole family, as the space's indices do."""
        is_alike = space.signature == self.ranges[stem(column)][0].space.signature
        return is_alike and column == cast(SymbolicSpace, space).subscripted(stem(column))

    def elements(self, block: ColumnBlock) -> list[Num] | None:
        """Of a family whose few elements are the same for all parameters."""
        steps = cast(SymbolicSpace, block.space).from_the_root().few_steps()
        return None if steps is None else [pick(block.columns) for pick in steps]

    def precedes_or_rerun(self, first: Num, second: Num) -> Proof:
        def key(column: Num) -> Any:
            return list(self.ranges).index(stem(column)), sympy.default_sort_key(
                expression_of(column)
            )

        return Proof(key(first) < key(second))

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
        assert isinstance(space, SymbolicSpace)
        space = space.around(each for operand in operands for each in _expressions(operand))
        key = (rule, space.signature, *(_form(operand, space) for operand in operands))
        if key not in known:
            ((_, helpers),) = define(space.itself())
            known[key] = list(map(space.anonymous, helpers))
        return list(map(space.named, known[key]))

    def plain_terms(
        self, linear: Poly, space: Space, asking: Space
    ) -> Iterator[tuple[dict[Num, int], int]]:
        assert isinstance(space, SymbolicSpace) and isinstance(asking, SymbolicSpace)
        own, theirs = (
            cast(tuple[Any, ...], space.signature),
            cast(tuple[Any, ...], asking.signature),
        )
        try:
            steps = list(chain.from_iterable(term.unrolled_or_rerun() for term in linear.terms))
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

    def constant(
        self, declaration: st.Let | st.Parameter, space: Space, value: Callable[[sx.Node], Num]
    ) -> Array:
        """A parameter stays a symbol unless it is given. A short let is put in place."""
        assert isinstance(space, SymbolicSpace)
        if not space.size:
            return space.array(0)
        symbol, written = space.subscripted(declaration.name), declaration.value
        typical = expression_of(symbol)
        self._table_spaces[declaration.name] = space.signature
        if space.clauses:
            self.known.tables[name_of(typical)] = Named(typical, typical, space.clauses)
        is_open = isinstance(declaration, st.Parameter) and not declaration.given
        if is_open:
            self.known.parameters.add(name_of(typical))
            self._learn_of_its_range(cast(st.Parameter, declaration).among, typical, value)
        if isinstance(written, sx.TABLES) and declaration.loop:
            if any(clause.span.call != declaration.span.call for clause in declaration.loop):
                raise NeedsValues("the number of copies of this table")
            entries = [_if_known(value, leaf, is_open) for leaf in _leaves(written)]
            self._learn_of_a_list(typical, entries, space, is_open)
        elif written and is_open:
            default = _if_known(value, written, is_open)
            self.known.may_be(typical, default)
            if default is not None:
                self.known.defaults[name_of(typical)] = Named(typical, default, space.clauses)
        elif written:
            element = value(written)
            expression = expression_of(element)
            if expression.func is al.Log2 and not space.clauses:
                self.known.powers_of_two.add(expression.args[0])
            has_a_loop = any(isinstance(part, sx.Fold | sx.If) for part in written.walk())
            if al.is_short(expression) and not has_a_loop:
                self.known.short_lets.append(Named(typical, expression, space.clauses))
                return space.array(element)
            self.known.may_be(typical, expression)
            self.known.lets[name_of(typical)] = typical, expression
            return SymbolicArray(space, symbol, element)
        return space.array(symbol)

    def _learn_of_its_range(
        self, among: sx.Node | None, typical: Expr, value: Callable[[sx.Node], Num]
    ) -> None:
        ends = among.operands if isinstance(among, sx.Interval) else ()
        for sign, end in zip((1, -1), ends, strict=False):
            with suppress(NeedsValues, IlpcError):
                gap = canonical(sign * (typical - expression_of(value(end))))
                self.known.learn(gap, typical if typical.is_Indexed else None)

    def _learn_of_a_list(
        self, typical: Expr, entries: Sequence[Expr | None], space: SymbolicSpace, is_open: bool
    ) -> None:
        known = self.known
        fractions = [e for e in dict.fromkeys(entries) if e is None or not known.is_whole(e)]
        below = [None if entry is None else known.denominator(entry) for entry in fractions]
        # Each entry is read at its own indices only, and may have no value at the others.
        if any(
            e is None or (e.has(*space.symbols) and not known.is_always_defined(e)) for e in below
        ):
            known.may_be(typical, None)
        else:
            varies = any(each is not None and each.has(*space.symbols) for each in below)
            common = known.common_multiple(below, space.clauses * varies)
            known.may_be(typical, al.power(common, -al.ONE))
        numbers = [entry for entry in entries if entry is not None and entry.is_Rational]
        if numbers and len(numbers) == len(entries) and not is_open:
            known.learn(typical - min(numbers), typical)
            known.learn(max(numbers) - typical, typical)

    def assume(self, assertion: Num, space: Space) -> None:
        assert isinstance(space, SymbolicSpace)
        for gap in self.known.gaps(expression_of(assertion)):
            self._learn(gap, space)

    def _learn(self, gap: Expr, space: SymbolicSpace) -> None:
        if not space.clauses:
            self.known.learn(gap)
        for entry in gap.atoms(sympy.Indexed) if space.clauses else ():
            is_whole_table = self._table_spaces.get(entry.base.name) == space.signature
            if is_whole_table and list(entry.indices) == space.symbols:
                self.known.learn(gap, entry)


def _leaves(table: sx.Node) -> Iterator[sx.Node]:
    for entry in table.children():
        entry = entry.operands[-1] if isinstance(entry, sx.Entry) else entry
        if not isinstance(entry, sx.Blank):
            yield from _leaves(entry) if isinstance(entry, sx.TABLES) else [entry]


def _if_known(value: Callable[[sx.Node], Num], node: sx.Node, is_default: bool) -> Expr | None:
    """A default that has an error is never the parameter's value, so any whole number will do."""
    try:
        return expression_of(value(node))
    except (NeedsValues, LimitError):
        return None
    except IlpcError:
        if not is_default:
            raise
        return al.ZERO


def _form(operand: Poly, space: SymbolicSpace) -> Hashable:
    """The same for equal operands, whatever their indices are called."""

    def of_a_term(coefficient: Num, factors: tuple[Num, ...], over: Nest | None) -> Hashable:
        own = cast(SymbolicSpace, over.within(space.itself())[0].space) if over else space
        return own.signature, *map(own.anonymous, (coefficient, *factors))

    return space.anonymous(operand.constant), *(of_a_term(*term) for term in operand.terms)


def _expressions(operand: Poly) -> Iterator[Expr]:
    yield expression_of(operand.constant)
    for coefficient, factors, over in operand.terms:
        yield from map(expression_of, (coefficient, *factors))
        for clause in cast(SymbolicNest, over).clauses if over else ():
            yield from (end for end in clause[1:] if end is not None)
