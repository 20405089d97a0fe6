"""Counts rows and columns as formulas."""

import sympy

from ilpc.compiler.families.num import Num
from ilpc.compiler.families.space import Space
from ilpc.compiler.symbolic.algebra.normal_form import Clause
from ilpc.compiler.symbolic.symbolic_space import SymbolicNest, SymbolicSpace


def count(space: Space, each: Num = 1) -> Num:
    """The number of instances, or the sum of `each` over them."""
    assert isinstance(space, SymbolicSpace)
    return SymbolicNest(space.clauses, space).fold("sum", each)


def rank(space: Space) -> Num:
    """How many instances come before the current one."""
    assert isinstance(space, SymbolicSpace)
    before: Num = 0
    for depth, (index, low, _) in enumerate(space.clauses):
        if index is not None:
            fresh = {s: sympy.Dummy(s.name) for s in space.symbols[space.symbols.index(index) :]}
            inner = [clause.substituted(fresh) for clause in space.clauses[depth + 1 :]]
            before += SymbolicNest((Clause(fresh[index], low, index - 1), *inner), space).fold(
                "sum", 1
            )
    return before
