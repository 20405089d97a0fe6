"""A spec as statements of logic."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from ilpc.dsl.tree import statements as st
from ilpc.dsl.tree import syntax as sx
from ilpc.dsl.tree.syntax import Node
from ilpc.proof import terms as tm
from ilpc.proof.reading.expressions import ExpressionReader
from ilpc.proof.reading.scope import LogicScope, Unsupported
from ilpc.proof.terms import IndexedValue, Proposition, Term, make, relate

_LONGEST_TABLE = 512


class SpecLine(NamedTuple):
    """What one statement of the spec says."""

    statement: Proposition
    written: st.Statement
    label: str = ""


class DeclaredArray(NamedTuple):
    """A parameter or a variable. The body of `elements` is the element at its indices."""

    elements: Proposition
    written: st.Declaration
    low: Term | None = None
    high: Term | None = None

    @property
    def range(self) -> Proposition:
        """The proposition that each element lies within the declared bounds."""
        element = self.elements.body
        above = [relate(self.low, "<=", element)] if self.low else []
        below = [relate(element, "<=", self.high)] if self.high else []
        return self.elements.saying(tm.joined("and", above + below))


@dataclass
class Vocabulary:
    """What the specs of one proof have in common. A let's name stands for one definition."""

    parameters: dict[str, DeclaredArray] = field(default_factory=dict)
    lets: dict[str, IndexedValue] = field(default_factory=dict)
    written: dict[str, st.Declaration] = field(default_factory=dict)
    sets: dict[str, st.Set] = field(default_factory=dict)
    texts: dict[str, int] = field(default_factory=dict)
    variables: set[str] = field(default_factory=set)

    def has(self, name: str) -> bool:
        """Whether a parameter, a let or a variable already has this name."""
        return any(name in own for own in (self.parameters, self.lets, self.variables))


class LogicalSpec(ExpressionReader):
    """A spec's declarations, assertions, constraints and objective, translated to logic.

    The first spec of a vocabulary brings the open parameters. A parameter that a later spec adds
    has its default. `rename` maps this spec's names to those that the other specs use.
    """

    def __init__(
        self, spec: st.Spec, shared: Vocabulary, rename: Callable[[str], str] = str
    ) -> None:
        """Translate the whole spec, and enter its names into the `shared` vocabulary."""
        super().__init__(shared.texts, bool(spec.texts))
        self.spec, self.shared = spec, shared
        self._is_first = not (shared.parameters or shared.lets or shared.variables or shared.sets)
        self.parameters: dict[str, DeclaredArray] = {}
        self.variables: dict[str, DeclaredArray] = {}
        # The elements of each of its lets, by the let's name in the vocabulary.
        self.lets: dict[str, Proposition] = {}
        self.assertions: list[SpecLine] = []
        for item in spec.declarations:
            if isinstance(item, st.Assertion):
                self.assertions.append(self.line(item))
            else:
                with _locating_overflow(item):
                    self._declare(item, rename(item.name))
        self.constraints = [self.line(each, each.label) for each in spec.constraints]
        self.objective: Term | None = None
        if goal := spec.objective:
            with _locating_overflow(goal):
                self.objective = self.number(goal.expression, LogicScope())

    def line(self, item: st.Quantified, label: str = "") -> SpecLine:
        """Translate a constraint, an assertion or a claim, with its loop."""
        with _locating_overflow(item):
            scope, _ = self.loop(item.loop, LogicScope())
            return SpecLine(scope.says(self.formula(item.formula, scope)), item, label)

    def aside(self, item: st.Let | st.Parameter) -> Proposition:
        """Translate the value of a parameter's default, or of a let that suggests a helper's value.

        The result has the declaration's loop, with the value for its body. No conditions for it to
        be defined are recorded, since compiling need not work such a value out.
        """
        conditions, self.conditions, beyond_coq = self.conditions, [], self.beyond_coq
        self.gadget_values = ("bit", "raised", "block")
        try:
            with _locating_overflow(item):
                scope, _ = self.loop(item.loop, LogicScope())
                return scope.says(self._value_of(item, scope))
        finally:
            self.conditions, self.gadget_values, self.beyond_coq = conditions, (), beyond_coq

    def _declare(self, item: st.Declaration, name: str) -> None:
        """Translate a declaration, and enter it under `name` here and in the vocabulary."""
        shared = self.shared
        scope, _ = self.loop(item.loop, LogicScope())
        element = tm.call(name, *map(tm.index, scope.indices))
        family = DeclaredArray(scope.says(element), item)
        if isinstance(item, st.Set):
            self._declare_a_set(item, name, family)
            return
        self.domains[item.name] = family.elements
        self.names[item.name] = name
        if isinstance(item, st.Variables):
            if item.is_text or (name not in shared.variables and shared.has(name)):
                raise Unsupported(f"the variable `{item.name}`", item.span)
            ends = item.low, item.high
            low, high = (self._bound(end, element, scope) if end else None for end in ends)
            self.variables[name] = family._replace(low=low, high=high)
            shared.variables.add(name)
            return
        assert isinstance(item, st.Let | st.Parameter)
        if isinstance(item, st.Parameter) and self._is_open(item, name in shared.parameters):
            self.parameters[name], known = family, shared.parameters.setdefault(name, family)
            is_taken = name in shared.lets or name in shared.variables
            if is_taken or len(known.elements.indices) != len(scope.indices):
                raise Unsupported(f"a second kind of `{item.name}`", item.span)
        else:
            element = tm.call(self._declare_a_let(item, name, scope), *element.args)
            self.lets[element.name] = scope.says(element)
        among = item.among if isinstance(item, st.Parameter) else None
        is_listed = not isinstance(among, sx.Interval | None)
        if is_listed or (item.value and any(map(self.may_be_text, item.value.walk()))):
            self.texts_in.add(item.name)
        if among:
            inside = self.member([element], among, scope)
            self.assertions.append(SpecLine(scope.says(inside), item))

    def _declare_a_set(self, item: st.Set, name: str, family: DeclaredArray) -> None:
        """Register a declared set under `name`, its name in the logic.

        A set that is left symbolic loses its default value and counts as a parameter.
        """
        if self._is_open(item, name in self.shared.sets):
            item, self.parameters[name] = replace(item, value=None), family
            kinds = item, self.shared.sets.setdefault(name, item)
            if len({(each.parts, len(sx.index_names(each.loop))) for each in kinds}) > 1:
                raise Unsupported(f"a second kind of `{item.name}`", item.span)
        self.sets[item.name] = name, item

    def _is_open(self, item: st.Parameter | st.Set, is_shared: bool) -> bool:
        """Whether a parameter or a set is left symbolic, so that the proof covers all its values.

        `is_shared` says that an earlier spec of the same proof has left it symbolic.
        """
        if not st.can_be_given(item) or item.given:
            return False
        return self._is_first or is_shared or item.value is None

    def _bound(self, end: Node, element: Term, scope: LogicScope) -> Term:
        """The term for a variable's bound, with the condition that the bound is an integer."""
        value = self.number(end, scope)
        self.require(make("whole", value), element, end, scope)
        return value

    def _declare_a_let(self, item: st.Let | st.Parameter, name: str, scope: LogicScope) -> str:
        """Add a let's definition to the names that all specs of the proof share; return its name.

        Primes are appended to `name` while that stands for something else.
        """
        lets, own = self.shared.lets, IndexedValue(scope.indices, self._value_of(item, scope))
        steps = [tm.index(f"@{place}") for place in range(len(own.indices))]
        while self.shared.has(name):
            other = lets.get(name)
            if other and len(other.indices) == len(steps) and other.at(*steps) is own.at(*steps):
                break
            name += "'"
        lets.setdefault(name, own)
        self.shared.written.setdefault(name, item)
        self.names[item.name] = name
        return name

    def _value_of(self, item: st.Let | st.Parameter, scope: LogicScope) -> Term:
        """The term for the value of a let or a parameter. A table becomes a tree of `if`s."""
        assert item.value
        if not isinstance(item.value, sx.TABLES):
            return self.number(item.value, scope)
        if any(not isinstance(c, sx.Binder) or c.span.call != item.span.call for c in item.loop):
            raise Unsupported("a list under a condition or in a gadget", item.span)
        entries = list(self._entries(item.value, sx.binders(item.loop), scope))
        if len(entries) > _LONGEST_TABLE:
            raise Unsupported(f"a given table of more than {_LONGEST_TABLE} entries", item.span)
        return _look_up(entries) if entries else tm.ZERO

    def _entries(
        self, value: Node, clauses: Sequence[sx.Binder], scope: LogicScope, *tests: Term
    ) -> Iterator[tuple[Term, Term]]:
        """Yield the entries of a written table, each as (the test for its key, its value)."""
        if not isinstance(value, sx.TABLES):
            yield tm.joined("and", tests), self.number(value, scope.where(*tests))
            return
        for place, entry in enumerate(value.operands):
            if isinstance(value, sx.Keyed):
                *written, entry = entry.children()
                key = [self.number(part, scope) for part in written]
            elif clauses and isinstance(clauses[0], sx.Range):
                key = [self.number(clauses[0].low, scope) + place]
            else:
                raise Unsupported("a list over a set", value.span)
            used = next(
                count
                for count in range(len(clauses) + 1)
                if len(sx.index_names(tuple(clauses[:count]))) >= len(key)
            )
            own = (scope.values[name] for name in sx.index_names(tuple(clauses[:used])))
            here = (relate(at, "=", part) for at, part in zip(own, key, strict=True))
            yield from self._entries(entry, clauses[used:], scope, *tests, *here)


@contextmanager
def _locating_overflow(statement: st.Statement) -> Iterator[None]:
    """A context manager that reports too deep a nesting as `Unsupported`, located at `statement`.

    It catches `TooLarge` and `RecursionError`. A statement at the end of a long chain of set
    definitions is that deep.
    """
    try:
        yield
    except (tm.TooLarge, RecursionError):
        raise Unsupported("a statement that is nested so deeply", statement.span) from None


def _look_up(entries: Sequence[tuple[Term, Term]]) -> Term:
    """The value of the entry whose test holds, as a balanced tree of `if`s that is not deep."""
    if len(entries) == 1:
        return entries[0][1]
    first, second = entries[: len(entries) // 2], entries[len(entries) // 2 :]
    is_in_first = tm.joined("or", (test for test, _ in first))
    return make("if", is_in_first, _look_up(first), _look_up(second))
