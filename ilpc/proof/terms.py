"""The terms of the prover's logic: numbers and formulas, as written. Equal terms are one object.

| `op` | `name` | `args` |
| --- | --- | --- |
| `number` | Its value | |
| `index` | Its name | |
| `call` | A parameter, a let or a variable | Its subscripts |
| `sum`, `prod` | The index, in a tuple | The two ends, and the body |
| `least`, `greatest` | The indices | The condition on them, and the body |
| `forall` | The index, in a tuple | The formula. It is only ever printed. |
| Any other | | The operands |
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple, TypeAlias
from weakref import WeakValueDictionary

ARITHMETIC = ("number", "add", "negate", "times")
RELATIONS = ("=", "!=", "<=", "<", ">=", ">")
FORMULAS = (*RELATIONS, "and", "or", "not", "implies", "iff", "whole")
# For each fold, how many of its operands stand outside the scope of its indices.
FOLDS = {"sum": 2, "prod": 2, "least": 0, "greatest": 0, "forall": 0}
# Most functions on terms recurse, and the stack has room for about twice this depth.
DEEPEST = 500


class TooLarge(Exception):
    """A term is nested too deeply, or has too many terms when it is multiplied out."""


class Term:
    """A node of a number or a formula. Build one with `make`, so that `is` compares terms.

    `free` holds the indices that no fold in the term binds.
    """

    __slots__ = ("__weakref__", "args", "depth", "free", "name", "op")

    def __init__(self, op: str, name: Any, args: tuple["Term", ...]) -> None:
        """Build a node and find its free indices. Raises `TooLarge` if it is nested too deeply."""
        self.op, self.name, self.args = op, name, args
        self.depth: int = 1 + max((each.depth for each in args), default=0)
        if self.depth > DEEPEST:
            raise TooLarge
        outside = FOLDS.get(op, len(args))
        free: set[str] = {name} if op == "index" else set()
        for place, each in enumerate(args):
            free |= each.free if place < outside else each.free.difference(name)
        self.free: frozenset[str] = frozenset(free)

    def __add__(self, other: "Term | int") -> "Term":
        return make("add", self, as_a_term(other))

    def __sub__(self, other: "Term | int") -> "Term":
        return make("add", self, -as_a_term(other))

    def __mul__(self, other: "Term | int") -> "Term":
        return make("times", self, as_a_term(other))

    def __rsub__(self, other: int) -> "Term":
        return as_a_term(other) - self

    __radd__, __rmul__ = __add__, __mul__

    def __neg__(self) -> "Term":
        return make("negate", self)

    def __repr__(self) -> str:
        head = self.op if self.name is None else self.name
        return f"{head}({', '.join(map(repr, self.args))})" if self.args else str(head)

    def walk(self) -> Iterator["Term"]:
        """Yield this term and all its subterms, parents first, with repeats."""
        pending = [self]
        while pending:
            yield (term := pending.pop())
            pending += reversed(term.args)


_MADE: "WeakValueDictionary[tuple[Any, ...], Term]" = WeakValueDictionary()


def make(op: str, *args: Term, name: Any = None) -> Term:
    """The one shared `Term` with this operation, these operands and this name."""
    if (term := _MADE.get((op, name, args))) is None:
        term = _MADE[op, name, args] = Term(op, name, args)
    return term


def as_a_term(value: Term | int) -> Term:
    """The term for a Python integer. A term is returned as it is."""
    return value if isinstance(value, Term) else make("number", name=int(value))


def index(name: str) -> Term:
    """The term for the loop index `name`."""
    return make("index", name=name)


def call(name: str, *args: Term) -> Term:
    """The term for the parameter, let or variable `name`, at the subscripts `args`."""
    return make("call", *args, name=name)


def relate(left: Term | int, relation: str, right: Term | int) -> Term:
    """The formula `left relation right`, such as `x <= 3`."""
    return make(relation, as_a_term(left), as_a_term(right))


def between(low: Term | int, value: Term, high: Term | int) -> Term:
    """The formula `low <= value and value <= high`."""
    return make("and", relate(low, "<=", value), relate(value, "<=", high))


def joined(op: str, parts: Iterable[Term]) -> Term:
    """Join `parts` by `and`, `or`, `add` or `times`. One part stays as it is; an empty sum is 0."""
    every = tuple(parts)
    return every[0] if len(every) == 1 else make(op, *every) if every or op != "add" else ZERO


def implication(premises: Sequence[Term], conclusion: Term) -> Term:
    """The formula `p1 -> p2 -> ... -> conclusion`."""
    for premise in reversed(premises):
        conclusion = make("implies", premise, conclusion)
    return conclusion


def truth(formula: Term) -> Term:
    """The number that is 1 where `formula` holds, and else 0."""
    return make("if", formula, ONE, ZERO)


def condition_of(term: Term) -> Term | None:
    """The formula c if `term` is `truth(c) * x`, as a `where` in a sum makes it, and else None."""
    first = term.args[0] if term.op == "times" and len(term.args) == 2 else ZERO
    return first.args[0] if first.op == "if" and first.args[1:] == (ONE, ZERO) else None


def summed(name: str, low: Term, high: Term, body: Term) -> Term:
    """The term for the sum of `body` over the index `name` from `low` to `high`."""
    return make("sum", low, high, body, name=(name,))


def substituted(term: Term, values: Mapping[str, Term]) -> Term:
    """`term` with its free indices replaced by `values`. Bound ones are renamed against capture."""
    if term.free.isdisjoint(values):
        return term
    if term.op == "index":
        return values[term.name]
    if term.op not in FOLDS:
        return make(term.op, *(substituted(each, values) for each in term.args), name=term.name)
    inside = {name: values[name] for name in term.free & values.keys() if name not in term.name}
    taken = set(term.free).union(*(value.free for value in inside.values()))
    names = []
    for name in term.name:
        names.append(unused(name, taken))
        taken.add(names[-1])
        inside[name] = index(names[-1])
    outside = FOLDS[term.op]
    args = (substituted(a, values if at < outside else inside) for at, a in enumerate(term.args))
    return make(term.op, *args, name=tuple(names))


def unused(name: str, taken: set[str] | frozenset[str]) -> str:
    """`name`, with primes appended until it is not among `taken`."""
    while name in taken:
        name += "'"
    return name


def body_at(fold: Term, *steps: Term, part: int = -1) -> Term:
    """The body of a fold (or its operand number `part`), with its indices set to `steps`."""
    return substituted(fold.args[part], dict(zip(fold.name, steps, strict=True)))


def ends_of(fold: Term) -> tuple[Term, ...]:
    """The two ends of a fold's range, or () if the fold has other conditions or other indices."""
    if FOLDS[fold.op]:
        return fold.args[:2]
    (step,) = Proposition(fold.name, fold.args[:1], ZERO).steps
    return step[1:] if isinstance(step, IndexRange) and len(fold.name) == 1 else ()


class IndexRange(NamedTuple):
    """A clause `name in low..high` of a loop."""

    name: str
    low: Term
    high: Term


# A clause of a loop: a range, or a condition on the indices before it.
Step: TypeAlias = IndexRange | Term


class Proposition(NamedTuple):
    """For all whole `indices` that meet the `guards`, the `body` holds."""

    indices: tuple[str, ...]
    guards: tuple[Term, ...]
    body: Term

    def at(self, *values: Term) -> "Proposition":
        """The instance of this proposition in which the indices have these values."""
        by = dict(zip(self.indices, values, strict=True))
        guards = tuple(substituted(guard, by) for guard in self.guards)
        return Proposition((), guards, substituted(self.body, by))

    def saying(self, body: Term) -> "Proposition":
        """A proposition with the same indices and guards, and another body."""
        return Proposition(self.indices, self.guards, body)

    @property
    def steps(self) -> list[Step]:
        """The guards as the clauses of a loop: an `IndexRange` for each index, and conditions.

        An index's first guard gives its range. The other guards stay formulas.
        """
        steps, waiting = list[Step](), list(self.indices)
        for guard in self.guards:
            sides = [side for part in guard.args for side in part.args]
            may_be_range = waiting and len(sides) == 4
            is_range = may_be_range and guard is between(sides[0], index(waiting[0]), sides[3])
            steps.append(IndexRange(waiting.pop(0), sides[0], sides[3]) if is_range else guard)
        return steps

    @property
    def nested(self) -> Term:
        """This proposition as one formula of nested quantifiers.

        Each index is bound just before its range: `forall i, 1 <= i <= n -> forall j, … -> body`.
        """
        formula = self.body
        for step, guard in zip(self.steps[::-1], self.guards[::-1], strict=True):
            formula = make("implies", guard, formula)
            if isinstance(step, IndexRange):
                formula = make("forall", formula, name=(step.name,))
        return formula


class IndexedValue(NamedTuple):
    """A term as a function of some indices, such as the definition of `let a[i] = 2*i`."""

    indices: tuple[str, ...]
    value: Term

    def at(self, *values: Term) -> Term:
        """The term with the indices set to `values`."""
        return substituted(self.value, dict(zip(self.indices, values, strict=True)))


def with_calls(term: Term, values: Mapping[str, IndexedValue]) -> Term:
    """`term` with each name in `values` replaced by its definition at the name's subscripts.

    The definitions must have no free index but their own.
    """
    args = [with_calls(each, values) for each in term.args]
    if term.op == "call" and term.name in values:
        return values[term.name].at(*args)
    return make(term.op, *args, name=term.name)


ZERO, ONE, TWO = map(as_a_term, range(3))
FALSE = make("or")
