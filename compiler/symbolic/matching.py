"""Finds the steps of a loop at which a reference such as `x[i + 1]` is a given column."""

from collections.abc import Sequence

from ilpc.compiler.families.num import Num, equal
from ilpc.compiler.symbolic.algebra import normal_form as al
from ilpc.compiler.symbolic.algebra.abbreviations import is_step
from ilpc.compiler.symbolic.algebra.normal_form import Clause, Expr, canonical
from ilpc.compiler.symbolic.symbolic_num import expression_of
from ilpc.compiler.symbolic.symbolic_space import SymbolicSpace


def match_column(
    space: SymbolicSpace, clauses: Sequence[Clause], reference: Expr, column: Expr
) -> tuple[dict[Expr, Expr], list[Clause]]:
    """Solve `reference = column` for a loop's indices: `x[i + 1]` is `x[k]` where i is `k - 1`.

    Returns the value of each index of `clauses`, and the clauses that are left: the ranges of
    unsolved indices, and the conditions for a match.
    """
    by, renewed = space.known.with_new_indices(clauses)
    groups = al.grouped(renewed)
    subscripts = al.subscripts(al.substitute(reference, by))
    free = [
        clause.symbol
        for group in groups
        if len(group) == 1 or all(own.symbol in subscripts for own in group[:-1])
        for clause in group
        if clause.symbol is not None
    ]
    solved: dict[Expr, Expr] = {}
    equations = []
    for own, wanted in zip(subscripts, al.subscripts(column), strict=True):
        gap = canonical(al.substitute(own, solved) - wanted)
        last = next((index for index in reversed(by.values()) if gap.has(index)), None)
        sign = gap.coeff(last) if last in free else 0
        value = canonical(last - sign * gap) if sign in (1, -1) else None
        if value is None or value.has(last):
            equations.append((wanted, own))
        else:
            solved = {i: al.substitute(v, {last: value}) for i, v in solved.items()} | {last: value}
    left: list[Clause] = []
    conditions: list[Num]
    for group in groups:
        index, group = group[0].symbol, [clause.substituted(solved) for clause in group]
        if index is not None and index not in solved:
            left += group
            continue
        at, low, high = group[-1]
        if at is None:
            conditions = [] if is_step(space.known, group) else [space.number(low)]
        else:
            moved = (end - at.as_coeff_Add()[0] for end in (at, low, high))
            at, low, high = map(space.number, moved)
            conditions = [at >= low, at <= high]
        left += (Clause(None, expression_of(each)) for each in conditions)
    sides = ((space.number(al.substitute(side, solved)) for side in each) for each in equations)
    left += (Clause(None, expression_of(equal(*each))) for each in sides)
    by = {old: al.substitute(new, solved) for old, new in by.items()}
    return by, [clause for clause in left if clause != Clause(None, al.ONE)]


def step_that_reads(
    space: SymbolicSpace, clauses: Sequence[Clause], reference: Num, column: Num
) -> dict[Expr, Expr] | None:
    """The indices of a step of the loop `clauses` at which `reference` is `column`.

    `column` has the indices of `space`. None unless there is proved to be such a step at each of
    its instances.
    """
    known = space.known
    by, left = match_column(space, clauses, expression_of(reference), expression_of(column))
    stated = al.conditions_of(space.clauses)
    for index, condition, _ in left:
        if index is not None:
            return None
        if condition not in stated:
            with known.assuming([*stated, al.applied(al.Not, condition)]) as may_fail:
                if may_fail:
                    return None
    return by
