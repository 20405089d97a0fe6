"""Works a statement on the parameters out at given values, with Coq's meaning of each operator."""

import math
import operator
from collections.abc import Callable, Mapping
from typing import Any

from ilpc.dsl.base.meter import paced
from ilpc.proof import terms as tm
from ilpc.proof.terms import IndexedValue, Proposition, Term, TooLarge

# For each parameter, its elements by their indices.
Values = Mapping[str, Mapping[tuple[int, ...], int]]
_LONGEST_POWER_BITS = 2**20


def _power(base: int, exponent: int) -> int:
    """Coq's `^`, which is 0 for a negative exponent. Raises `TooLarge` for a long result."""
    if base.bit_length() * exponent > _LONGEST_POWER_BITS:
        raise TooLarge
    return int(base**exponent) if exponent >= 0 else 0


def _quotient(above: int, below: int) -> int:
    """Coq's `/`, which rounds down, and is 0 for the divisor 0."""
    return above // below if below else 0


_PLAIN: dict[str, Callable[..., Any]] = {
    "add": lambda *parts: sum(parts), "times": lambda *parts: math.prod(parts),
    "negate": operator.neg, "power": _power, "over": _quotient, "div": _quotient,
    "mod": lambda a, b: a - b * _quotient(a, b), "max": max, "min": min, "abs": abs,
    "log": lambda a: max(a, 1).bit_length() - 1, "log_up": lambda a: max(a - 1, 0).bit_length(),
    "and": lambda *parts: all(parts), "or": lambda *parts: any(parts), "not": operator.not_,
    "iff": operator.eq, "whole": lambda _: True, "=": operator.eq, "!=": operator.ne,
    "<=": operator.le, "<": operator.lt, ">=": operator.ge, ">": operator.gt,
}  # fmt: skip
_FOLDS: dict[str, Callable[..., Any]] = {
    "sum": sum, "prod": math.prod, "least": min, "greatest": max, "forall": all,
}  # fmt: skip


def holds_at(statement: Proposition, values: Values, lets: Mapping[str, IndexedValue]) -> bool:
    """Whether a statement on the parameters is true at `values`, in Coq's arithmetic.

    Raises `TooLarge` for a long power.
    """

    def value(term: Term, at: Mapping[str, int]) -> Any:
        """Evaluate a term or a formula, with the index values `at`."""
        op, args = term.op, term.args
        if op in ("number", "index"):
            return term.name if op == "number" else at[term.name]
        if op == "implies":
            return not value(args[0], at) or value(args[1], at)
        if op == "if":
            return value(args[1 if value(args[0], at) else 2], at)
        if op in _FOLDS:
            ranged = tm.make("least", *args[0].args, name=term.name) if op == "forall" else term
            low, high = (value(end, at) for end in tm.ends_of(ranged))
            steps = range(low, (max(low, high) if op in ("least", "greatest") else high) + 1)
            return _FOLDS[op](value(args[-1], {**at, term.name[0]: k}) for k in paced(steps))
        parts = tuple(value(each, at) for each in args)
        if op != "call":
            return _PLAIN[op](*parts)
        if own := lets.get(term.name):
            return value(own.value, dict(zip(own.indices, parts, strict=True)))
        return int(values[term.name].get(parts, 0))

    return bool(value(statement.nested, {}))
