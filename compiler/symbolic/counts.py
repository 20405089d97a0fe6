"""Counts rows and columns as formulas."""

import sympy

from ilpc.compiler.families.num import Num
from ilpc.compiler.families.space import Space
from ilpc.compiler.symbolic.algebra import normal_form as al
from ilpc.compiler.symbolic.algebra.normal_form import Clause
from ilpc.compiler.symbolic.algebra.sums import total
from ilpc.compiler.symbolic.symbolic_space import SymbolicNest, SymbolicSpace


def count(space: Space, each: Num = 1) -> Num:
    """The number of instances, or the sum of `each` over them."""
    assert isinstance(space, SymbolicSpace)
    return SymbolicNest(space.clauses, space).fold("sum", each)


def rank(space: Space) -> Num:
    """How many instances come before the current one."""
    assert isinstance(space, SymbolicSpace)
    before: Num = 0
    depth = 0
    for group in al.grouped(space.clauses):
        (index, low, _), start, depth = group[0], depth, depth + len(group)
        if index is None:
            continue
        fresh = {s: sympy.Dummy(s.name) for s in space.symbols[space.symbols.index(index) :]}
        own, inner = (
            [clause.substituted(fresh) for clause in space.clauses[a:b]]
            for a, b in ((start, depth), (depth, None))
        )
        if len(group) == 1:
            earlier = [Clause(fresh[index], low, index - 1)]
            before += SymbolicNest((*earlier, *inner), space).fold("sum", 1)
            continue
        place, each = al.Position(*group[-1].low.args), total(space.known, inner, al.ONE)
        if each.has(*fresh.values()):
            is_earlier = al.RELATIONS["<"](al.Position(*own[-1].low.args), place)
            before += space.number(total(space.known, [*own, Clause(None, is_earlier)], each))
        else:
            before += space.number((place - 1) * each)
    return before
