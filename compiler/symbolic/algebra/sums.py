"""Sums over symbolic ranges, in closed form where that is plain."""

from collections.abc import Sequence
from functools import cache

import sympy

from ilpc.compiler.symbolic.algebra import normal_form as al
from ilpc.compiler.symbolic.algebra.normal_form import Clause, Expr, canonical, substitute
from ilpc.compiler.symbolic.algebra.wholeness import KnownTraits

_HIGHEST_DEGREE = 8
_END = sympy.Dummy("end")


def total(known: KnownTraits, clauses: Sequence[Clause], body: Expr) -> Expr:
    """The sum of `body` over the loop `clauses`, in closed form where one is found."""
    for *ranges, clause in reversed(al.grouped(clauses)):
        if ranges:
            body = _sum_over_set(known, [*ranges, clause], body)
        elif clause.symbol is None:
            body = al.conditional(clause.low, body, al.ZERO)
        else:
            body = _sum_over_range(known, clause, body)
    return body


def rank(known: KnownTraits, clauses: Sequence[Clause]) -> Expr:
    """The formula for the position of a loop's current step, counted from 0.

    For `i in 1..n, j in 1..m` it is `(i - 1)*m + j - 1`.
    """
    before, depth = al.ZERO, 0
    for group in al.grouped(clauses):
        (index, low, high), start, depth = group[0], depth, depth + len(group)
        if index is None or low == high:
            continue
        fresh = {c.symbol: sympy.Dummy(c.symbol.name) for c in clauses[start:] if c.symbol}
        own, inner = (
            [clause.substituted(fresh) for clause in clauses[a:b]]
            for a, b in ((start, depth), (depth, None))
        )
        if len(group) == 1:
            before += total(known, [Clause(fresh[index], low, index - 1), *inner], al.ONE)
            continue
        place, each = al.Position(*group[-1].low.args), total(known, inner, al.ONE)
        if each.has(*fresh.values()):
            is_earlier = al.RELATIONS["<"](al.Position(*own[-1].low.args), place)
            before += total(known, [*own, Clause(None, is_earlier)], each)
        else:
            before += (place - 1) * each
    return canonical(before)


def _sum_over_set(known: KnownTraits, clauses: Sequence[Clause], body: Expr) -> Expr:
    """Sum `body` over a set's members. A term without the indices is multiplied by the size."""
    members, *indices = clauses[-1].low.args
    terms = sympy.Add.make_args(body)
    fixed = sympy.Add(*(t for t in terms if not t.has(*indices) and known.is_always_defined(t)))
    size = known.members[members].size if members in known.members else al.Size(members)
    return canonical(fixed * size + _unevaluated_sum(body - fixed, clauses))


def _unevaluated_sum(body: Expr, clauses: Sequence[Clause]) -> Expr:
    """The sum of `body` over the loop as a fold, with a leading minus sign taken outside."""
    sign = -1 if body.could_extract_minus_sign() else 1
    return body if body == 0 else sign * al.folded("sum", sign * body, clauses)


def _sum_over_range(known: KnownTraits, clause: Clause, body: Expr) -> Expr:
    """Sum `body` over a range, in closed form for constant terms and powers of the index."""
    index, low, high = clause
    count = canonical(high - low + 1)

    def may_move_out(factor: Expr) -> bool:
        """Whether `factor` can be pulled out of a sum over a range without becoming undefined.

        A divisor may be 0, or a table empty, just where the range is empty.
        """
        return known.is_always_defined(factor) or known.not_negative(count - 1)

    terms = sympy.Add.make_args(body)
    fixed = sympy.Add(*(term for term in terms if not term.has(index) and may_move_out(term)))
    rest = body - fixed
    outside = fixed * known.extreme(al.Max, count, al.ZERO)
    if rest == 0:
        return canonical(outside)
    degrees = [(term, al.powers_of(term)[1].get(index, 0)) for term in sympy.Add.make_args(rest)]
    if all(degree in range(1, _HIGHEST_DEGREE + 1) for _, degree in degrees):
        scales = [(term / index**degree, int(degree)) for term, degree in degrees]
        is_plain = all(not scale.has(index) and may_move_out(scale) for scale, _ in scales)
        if is_plain and known.not_negative(count):
            closed = (scale * _sum_of_powers(degree, low, high) for scale, degree in scales)
            return canonical(outside + sympy.Add(*closed))
    return canonical(outside + _unevaluated_sum(rest, [clause]))


def _sum_of_powers(degree: int, low: Expr, high: Expr) -> Expr:
    """The closed form of the sum of i^degree for i in `low..high`."""
    up_to = _faulhaber(degree)
    return substitute(up_to, {_END: high}) - substitute(up_to, {_END: low - 1})


@cache
def _faulhaber(degree: int) -> Expr:
    """The polynomial in `_END` that is the sum of i^degree for i from 1 to `_END`."""
    step = sympy.Dummy(integer=True)
    return sympy.expand(sympy.summation(step**degree, (step, 1, _END)))
