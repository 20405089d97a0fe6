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
from ilpc.compiler.symbolic.symbolic_num import expression_of, subscripts_of
from ilpc.compiler.symbolic.symbolic_space import SymbolicArray, SymbolicSpace, clauses_in
from ilpc.dsl.base.errors import IlpcError, LimitError
from ilpc.dsl.tree import statements as st
from ilpc.dsl.tree import syntax as sx


def stem(column: Num) -> str:
    """The name of a symbolic column without its subscripts: `x` for `x[i, j]`."""
    return str(name_of(expression_of(column)).name)


@dataclass(eq=False, kw_only=True)
class SymbolicColumns(Columns):
    """The columns of a symbolic system. `ranges` has each family's block and bounds, by name."""

    known: KnownTraits
    ranges: dict[str, tuple[ColumnBlock, Bounds]] = field(default_factory=dict)
    _table_spaces: dict[str, Hashable] = field(default_factory=dict)

    def __len__(self) -> int:
        """The number of families, since that of the single columns is a formula."""
        return len(self.blocks)

    def root(self) -> SymbolicSpace:
        """The space of a statement with no `for`: one instance, and no indices."""
        return SymbolicSpace(self.known, (), {})

    def _allocate(self, block: ColumnBlock, bounds: Bounds) -> None:
        """Give a new block of columns its `number` and its symbol, and record its bounds."""
        name, is_source = block.name, block.role == "source"
        assert isinstance(block.space, SymbolicSpace)
        if not is_source:
            for end in bounds:
                expression_of(end)  # It may rest on a bound that is yet to be inferred.
        block.number = sum(each.name == name and each.role != "source" for each in self.blocks) + 1
        block.columns = block.space.subscripted(name if is_source else f"{name}#{block.number}")
        self.ranges[stem(block.columns)] = block, bounds

    def truncate(self, blocks: int) -> None:
        """Remove every block of columns after the first `blocks`."""
        del self.blocks[blocks:]

    def _bound(self, column: Num, side: int) -> Num:
        """The lower (side 0) or upper (side 1) bound of a column, at its own subscripts."""
        block, bounds = self.ranges[stem(column)]
        space = cast(SymbolicSpace, block.space)
        expression_of(bounds[side])  # It may be yet to be inferred.
        indices = dict(zip(space.symbols, subscripts_of(column), strict=True))
        return space.substitute(bounds[side], indices)

    def lower(self, column: Num) -> Num:
        """The formula for the lower bound of `column`."""
        return self._bound(column, 0)

    def upper(self, column: Num) -> Num:
        """The formula for the upper bound of `column`."""
        return self._bound(column, 1)

    def shifted(self) -> Self:
        """A copy in which each column's range `low..high` has become `0..high - low`."""
        ranges = {
            name: (block, (0, high - low)) for name, (block, (low, high)) in self.ranges.items()
        }
        return replace(self, blocks=list(self.blocks), ranges=cast(Any, ranges))

    def is_source(self, column: Num) -> bool:
        """Whether `column` is one of the spec's own variables, and not one that ilpc added."""
        return self.ranges[stem(column)][0].role == "source"

    def is_every_element(self, column: Num, space: Space) -> bool:
        """Whether `column` runs through its whole family as the indices of `space` vary."""
        is_alike = space.signature == self.ranges[stem(column)][0].space.signature
        return is_alike and column == cast(SymbolicSpace, space).subscripted(stem(column))

    def elements(self, block: ColumnBlock) -> list[Num] | None:
        """List the single columns of `block`, such as `x[1]` and `x[2]`.

        None if they are many, or depend on a symbolic parameter.
        """
        steps = cast(SymbolicSpace, block.space).from_the_root().few_steps()
        return None if steps is None else [pick(block.columns) for pick in steps]

    def precedes_or_rerun(self, first: Num, second: Num) -> Proof:
        """Whether `first` comes before `second` in a fixed order: by family, then by subscripts."""

        def sort_key(column: Num) -> Any:
            """The position of the column's family, and then SymPy's order on its subscripts."""
            family = list(self.ranges).index(stem(column))
            return family, sympy.default_sort_key(expression_of(column))

        return Proof(sort_key(first) < sort_key(second))

    def distinct(self, linear: Poly, space: Space) -> Poly:
        """The polynomial unchanged: terms of symbolic sums that share a column are not merged.

        Bounds that count a column twice are wider, and still valid.
        """
        return linear

    def share(
        self,
        known: dict[Hashable, Sequence[Num]],
        rule: str,
        operands: Sequence[Poly],
        space: Space,
        define: Callable[[Nest], list[tuple[Nest, Sequence[Num]]]],
    ) -> Sequence[Num]:
        """The helper columns of `rule` for these operands, made only once for equal operands.

        They are looked up in the cache `known`. If they are not there, `define` makes them and they
        are stored.
        """
        assert isinstance(space, SymbolicSpace)
        space = space.around(each for operand in operands for each in _expressions_in(operand))
        key = (rule, space.signature, *(_operand_key(operand, space) for operand in operands))
        if key not in known:
            ((_, helpers),) = define(space.itself())
            known[key] = list(map(space.anonymous, helpers))
        return list(map(space.named, known[key]))

    def plain_terms(
        self, linear: Poly, space: Space, asking: Space
    ) -> Iterator[tuple[dict[Num, int], int]]:
        """Yield `linear` once as (coefficients by column, constant), if all are plain numbers.

        The columns are rewritten from the indices of `space` into those of `asking`. Nothing is
        yielded unless their bounds are plain too, and the loop of `asking` starts with that of
        `space`.
        """
        assert isinstance(space, SymbolicSpace) and isinstance(asking, SymbolicSpace)
        own, theirs = space.signature, asking.signature
        try:
            steps = list(chain.from_iterable(term.unrolled_or_rerun() for term in linear.terms))
        except NeedsValues:
            return
        terms: dict[Num, Num] = {}
        for coefficient, (column,), _ in steps:
            column = asking.named(space.anonymous(column))
            terms[column] = terms.get(column, 0) + coefficient
        if own == theirs[: len(own)]:
            bounds = [*map(self.lower, terms), *map(self.upper, terms)]
            if not any(isinstance(n, Varying) for n in (linear.constant, *terms.values(), *bounds)):
                coefficients = {c: cast(int, a) for c, a in terms.items() if a != 0}
                yield coefficients, cast(int, linear.constant)

    def constant(
        self, declaration: st.Let | st.Parameter, space: Space, value: Callable[[sx.Node], Num]
    ) -> Array:
        """Declare a parameter or a let, and return its elements. `value` evaluates a formula.

        A parameter stays a symbol unless it is given. A short let is replaced by its value.
        """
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
            if isinstance(among := cast(st.Parameter, declaration).among, sx.Interval):
                self._learn_from_range(among, typical, value)
        if isinstance(written, sx.TABLES) and declaration.loop:
            if any(clause.span.call != declaration.span.call for clause in declaration.loop):
                raise NeedsValues("the number of copies of this table")
            entries = [_value_if_known(value, leaf, is_open) for leaf in _table_entries(written)]
            self._learn_from_entries(typical, entries, space, is_open)
        elif written and is_open:
            default = _value_if_known(value, written, is_open)
            self.known.learn_denominator(typical, default)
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
            self.known.learn_let(typical, expression)
            return SymbolicArray(space, symbol, element)
        return space.array(symbol)

    def _learn_from_range(
        self, among: sx.Interval, typical: Expr, value: Callable[[sx.Node], Num]
    ) -> None:
        """Record the bounds that a parameter's declared range `among` gives it."""
        for sign, end in zip((1, -1), among.operands, strict=True):
            with suppress(NeedsValues, IlpcError):
                gap = canonical(sign * (typical - expression_of(value(end))))
                self.known.learn(gap, typical if typical.is_Indexed else None)

    def _learn_from_entries(
        self, typical: Expr, entries: Sequence[Expr | None], space: SymbolicSpace, is_open: bool
    ) -> None:
        """Record a common denominator of a table's written `entries`, and their min and max.

        `typical` is the table's symbol, such as `w[i]`, and an entry of None is unknown. With
        `is_open`, the entries are only a default that the user may replace, so no bounds are
        recorded.
        """
        known = self.known
        fractions = [e for e in dict.fromkeys(entries) if e is None or not known.is_whole(e)]
        below = [None if entry is None else known.denominator(entry) for entry in fractions]
        # Each entry is read at its own indices only, and may have no value at the others.
        varying = [each for each in below if each is not None and each.has(*space.symbols)]
        if None in below or not all(map(known.is_always_defined, varying)):
            known.learn_denominator(typical, None)
        else:
            common = known.common_multiple(below, space.clauses if varying else ())
            known.learn_denominator(typical, al.power(common, -al.ONE))
        numbers = [entry for entry in entries if entry is not None and entry.is_Rational]
        if numbers and len(numbers) == len(entries) and not is_open:
            known.learn(typical - min(numbers), typical)
            known.learn(max(numbers) - typical, typical)

    def assume(self, assertion: Num, space: Space) -> None:
        """Record the inequalities in an assertion on the parameters, as facts for later proofs.

        One inside a loop is used only if the loop runs over all entries of a table that it reads.
        """
        assert isinstance(space, SymbolicSpace)
        for gap in self.known.gaps(expression_of(assertion)):
            if not space.clauses:
                self.known.learn(gap)
                continue
            for entry in gap.atoms(sympy.Indexed):
                is_whole_table = self._table_spaces.get(entry.base.name) == space.signature
                if is_whole_table and list(entry.indices) == space.symbols:
                    self.known.learn(gap, entry)


def _table_entries(table: sx.Node) -> Iterator[sx.Node]:
    """The formulas of all entries that are written in a table, through any nested tables."""
    for entry in table.children():
        entry = entry.operands[-1] if isinstance(entry, sx.Entry) else entry
        if not isinstance(entry, sx.Blank):
            yield from _table_entries(entry) if isinstance(entry, sx.TABLES) else [entry]


def _value_if_known(
    value: Callable[[sx.Node], Num], node: sx.Node, is_default: bool
) -> Expr | None:
    """Evaluate `node` with the callback `value`, and return it as a SymPy expression.

    None if that needs the parameters' values or exceeds a limit. With `is_default`, any other error
    gives 0, since a default with an error is never the parameter's value.
    """
    try:
        return expression_of(value(node))
    except (NeedsValues, LimitError):
        return None
    except IlpcError:
        if not is_default:
            raise
        return al.ZERO


def _operand_key(operand: Poly, space: SymbolicSpace) -> Hashable:
    """A key that is the same for equal operands, whatever their indices are called."""

    def term_key(coefficient: Num, factors: tuple[Num, ...], over: Nest | None) -> Hashable:
        """A key for one term of a polynomial that does not depend on the names of indices."""
        own = cast(SymbolicSpace, over.within(space.itself())[0].space) if over else space
        return own.signature, *map(own.anonymous, (coefficient, *factors))

    return space.anonymous(operand.constant), *(term_key(*term) for term in operand.terms)


def _expressions_in(operand: Poly) -> Iterator[Expr]:
    """Every expression in a polynomial: its numbers, its columns and the ends of its sums."""
    yield expression_of(operand.constant)
    for coefficient, factors, over in operand.terms:
        yield from map(expression_of, (coefficient, *factors))
        for clause in clauses_in(over):
            yield from (end for end in clause[1:] if end is not None)
