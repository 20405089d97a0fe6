"""Lowers expressions to polynomials in the columns, and formulas to polynomials that are 0 or 1."""

import operator
from collections.abc import Callable
from dataclasses import replace

from ilpc.compiler.declare.connectives import Junction, junction
from ilpc.compiler.families.num import Num, Varying, pointwise
from ilpc.compiler.families.questions import count_or_rerun
from ilpc.compiler.families.space import Nest
from ilpc.compiler.linearize.builder import Builder
from ilpc.compiler.linearize.monomials import multiplied, with_product_columns
from ilpc.compiler.linearize.operand_checks import (
    checked_divisor,
    checked_exponent,
    whole,
)
from ilpc.compiler.linearize.rules.choice import choice
from ilpc.compiler.linearize.rules.column import as_bit, as_column
from ilpc.compiler.linearize.rules.comparison import comparison
from ilpc.compiler.linearize.rules.conjunction import conjunction, equivalence
from ilpc.compiler.linearize.rules.membership import Runs, lies_in
from ilpc.compiler.linearize.rules.product import product_of
from ilpc.compiler.linearize.rules.series import Series, SymbolicSeries, Unrolled, places_up_to
from ilpc.compiler.linearize.rules.values import (
    MOST_REPEATS,
    applied,
    repeats_too_much,
)
from ilpc.compiler.model.polynomial import Poly
from ilpc.compiler.normalize.expressions import Monomial
from ilpc.dsl.base import numbers
from ilpc.dsl.base.errors import AlreadyReported, error
from ilpc.dsl.base.meter import paced, tick
from ilpc.dsl.base.numbers import known_whole
from ilpc.dsl.tree import syntax as sx
from ilpc.dsl.tree.syntax import Loop, Node


def monomials(builder: Builder, node: Node) -> list[Monomial]:
    """The normal form of an expression: monomials whose sum it is."""

    def degree(exponent: Node) -> int | None:
        """The value of a constant exponent, or None if it depends on a symbolic parameter or index.
        A negative one is an error."""
        value = builder.constants.whole(exponent, builder.space, "an exponent")
        message = "a variable cannot be raised to a negative power"
        builder.space.require(value >= 0, lambda _: error(message, exponent.span))
        count = count_or_rerun(value)
        return None if isinstance(count, Varying) else known_whole(count)

    return builder.shop.normal_forms.monomials(node, degree)


def polynomial(builder: Builder, node: Node) -> Poly:
    """Lower an expression to a polynomial in the columns, which may still have products."""
    if isinstance(node, sx.Variable):
        return _atom(builder, node)
    return Poly.sum(instantiate(builder, monomial) for monomial in monomials(builder, node))


def linear(builder: Builder, node: Node) -> Poly:
    """Lower an expression to a linear polynomial, with a helper column for each product."""
    return with_product_columns(builder, polynomial(builder, node))


def coefficient(builder: Builder, monomial: Monomial) -> Num:
    """The monomial's coefficient: its scale times all its factors that hold no variable."""
    constants, space = builder.constants, builder.space
    result: Num = numbers.fast(monomial.scale)
    for atom, degree in monomial.atoms:
        if not atom.has_variables:
            value = constants.value(atom, space)
            if degree > 1:
                value = constants.power(value, degree, space, atom.span)
            is_sign = result in (1, -1)
            result = (
                value * result if is_sign else constants.multiply(result, value, space, atom.span)
            )
    return result


def instantiate(builder: Builder, monomial: Monomial) -> Poly:
    """Lower one monomial to a polynomial in the columns."""
    scale = coefficient(builder, monomial)
    factors = [
        (_atom(builder, atom), degree) for atom, degree in monomial.atoms if atom.has_variables
    ]
    return multiplied(builder, factors) * scale if factors else Poly(scale)


def _atom(builder: Builder, node: Node) -> Poly:
    """Lower a factor that normalizing left whole: a variable, a sum, an operator or a formula."""
    tick()
    match node:
        case sx.Variable() if not node.has_variable_index:
            return Poly.column(builder.constants.element(node, builder.space))
        case sx.Add():
            return polynomial(builder, node)
        case sx.Fold(function="sum"):
            return summed(builder, node.loop, lambda inner, _: polynomial(inner, node.body))
        case sx.If() if not node.condition.has_variables:
            return polynomial(builder, taken_branch(builder, node))
    builder.shop.nonlinear.add(builder.statement)
    if column := column_for_all(builder, node):
        return column
    match node:
        case sx.Fold(function="prod"):
            factors = operands_of(builder, node)
            if isinstance(factors, Unrolled):
                return multiplied(builder, [(factor, 1) for factor in factors.items])
            return product_of(builder, factors)
        case sx.Apply() | sx.Fold() if not sx.is_formula(node):
            return value_of(builder, node.function, operands_of(builder, node))
        case sx.If():
            branches = linear(builder, node.then), linear(builder, node.otherwise)
            return choice(builder, truth(builder, node.condition), *branches)
        case sx.Power() if node.base.has_variables:
            degree = builder.constants.value(node.exponent, builder.space)
            places, _ = places_up_to(builder, degree - 1)
            return product_of(builder, SymbolicSeries(places, linear(builder, node.base)))
        case sx.Power():
            base = builder.constants.value(node.base, builder.space)
            exponent = checked_exponent(builder, node, linear(builder, node.exponent))
            return builder.applied("exponential", base, exponent)
        case sx.Reference():
            return looked_up(builder, node)
        case sx.Items():
            raise error("this is a list, where a number is needed", node.span)
    return as_bit(builder, truth(builder, node))


def column_for_all(builder: Builder, node: Node) -> Poly | None:
    """One shared column for a term such as `T[y]`, `x[y]` or `y in S` that is the same in very many
    instances, so that its long sum is not repeated in each.

    None if the term is short, differs between instances, or the formulation is not the strong one.
    """
    size = builder.space.size
    if not builder.is_strong or size <= MOST_REPEATS:
        return None
    if not isinstance(node, sx.Reference | sx.Apply | sx.Belongs) or sx.free_indices(node):
        return None
    undo = builder.shop.savepoint()
    once = Builder(builder.shop, builder.statement, builder.columns.root())
    if isinstance(node, sx.Variable):
        repeated = looked_up(once, node, as_products=True)
    else:
        repeated = (truth if isinstance(node, sx.Belongs) else linear)(once, node)
    length = sum(term.over.space.size if term.over else 1 for term in repeated.terms)
    if repeats_too_much(size * length, size + length):
        value = linear(once, node)
        return value if value.is_flat and len(value.terms) == 1 else as_column(once, value)
    undo()
    return None


def looked_up(builder: Builder, node: sx.Reference, as_products: bool = False) -> Poly:
    """Lower an array at variable indices, `T[x]` or `x[y]`, to a polynomial.

    With `as_products`, the strong formulation may return `x[y]` as Σ b·x[v] over the one-hot
    binaries b of `y`, and leave those products for the caller to linearize.
    """
    builder.shop.nonlinear.add(builder.statement)
    if as_products and (column := column_for_all(builder, node)):
        return column
    indices = [linear(builder, index) for index in node.indices]
    if node.name not in builder.constants.arrays:
        raise AlreadyReported
    return builder.shop.mode.look_up(builder, node, indices, as_products)


def summed(builder: Builder, loop: Loop, body: Callable[[Builder, Nest], Poly]) -> Poly:
    """The sum of `body` over the steps of a loop.

    `body` gets a builder for a group of the steps, and the nest that maps those steps to the
    instances of `builder`.
    """
    nest = builder.constants.loop(loop, builder.space)
    return builder.summed(nest, lambda inner, part: body(inner, nest.then(part)))


def in_every_case(builder: Builder, node: Node) -> Poly:
    """Lower an expression to a linear polynomial as `linear` does, but never raise `Rerun`.

    This is for a caller that cannot be started again, such as the objective. If a rule splits the
    instances into groups, each group is lowered apart, and the results are combined in one sum.
    """
    parts = builder.each(builder.space, lambda inner, _: linear(inner, node))
    if len(parts) == 1:
        return parts[0][1]
    return Poly.sum(value.summed(part) for part, value in parts)


def witnesses(builder: Builder, node: sx.Fold) -> Poly:
    """A polynomial that counts the steps at which the body of a `forall` is false, or that of an
    `exists` is true."""
    builder.shop.nonlinear.add(builder.statement)
    holds = node.function == "exists"
    return builder.merged(summed(builder, node.loop, lambda at, _: signed(at, node.body, holds)))


def member_parts(builder: Builder, node: sx.Belongs) -> list[Poly]:
    """The `e` of `e in S` as linear polynomials: one, or one for each component of a tuple.
    Fractions are an error."""
    parts = sx.parts_of(node.operands[0])
    return [whole(builder, part, linear(builder, part), "a member") for part in parts]


def runs_of(builder: Builder, node: sx.Belongs) -> Runs | None:
    """The ranges that make up the set in `e in S`. None for tuples, or if they are not known."""
    element, members = node.operands
    if isinstance(element, sx.Tuple):
        return None
    return builder.constants.sets.runs_or_rerun(members, builder.space)


def _count_equal_members(builder: Builder, node: sx.Belongs) -> Poly:
    """The truth value of `e in S`, as the number of members that e equals.

    The constant parts of e are looked up in the set.
    """
    span, written = node.span, sx.parts_of(node.operands[0])
    parts = member_parts(builder, node)
    names = tuple(f"#{len(builder.space.indices)}.{place}" for place in range(len(parts)))
    equations = [
        sx.Compare(span, (sx.Index(span, name), part), ("=",))
        for name, part in zip(names, written, strict=True)
        if not part.has_variables
    ]

    def is_equal(inner: Builder, nest: Nest) -> Poly:
        """A 0/1 polynomial that says whether the `e` of `e in S` equals the member of S at each
        step. Only the components of `e` that have variables are compared."""
        differences = (
            inner.merged(part.restricted(nest) - inner.space.indices[name])
            for name, part, own in zip(names, parts, written, strict=True)
            if own.has_variables
        )
        return conjunction(inner, [comparison(inner, each, "=") for each in differences])

    loop = (sx.over(span, names, node.operands[1]), *equations)
    return builder.merged(summed(builder, loop, is_equal))


def taken_branch(builder: Builder, node: sx.If) -> Node:
    """The branch of an `if` that its constant condition chooses."""
    holds = builder.constants.holds(node.condition, builder.space)
    return node.then if builder.space.decided_or_rerun(holds) else node.otherwise


def _fold_operands(builder: Builder, node: sx.Fold) -> Series:
    """The lowered body at each step of a `prod`, `min` or `max`."""
    nest = builder.constants.loop(node.loop, builder.space)
    if node.function != "prod":
        builder.constants.require_steps(node, nest, builder.space)
    indices, picks = nest.space.indices, nest.few_steps()
    if picks is None:
        if not nest.space.size:
            return Unrolled([])
        return SymbolicSeries(nest, in_every_case(replace(builder, space=nest.space), node.body))
    each_step = ({name: pick(indices[name]) for name in indices} for pick in paced(picks))
    steps = [builder.at_step(at, len(picks)) for at in each_step]
    return Unrolled(
        [(polynomial if node.function == "prod" else linear)(at, node.body) for at in steps]
    )


def value_of(builder: Builder, function: str, operands: Series) -> Poly:
    """Lower the operator `function` on its lowered operands."""
    if isinstance(operands, Unrolled):
        return applied(builder, function, *operands.items)
    return builder.constants.operators[function].over_a_loop(builder, operands)


def operands_of(builder: Builder, node: sx.Apply | sx.Fold) -> Series:
    """The operands of an operator, or a fold's body at each step, lowered to polynomials.

    A divisor is checked for being 0.
    """
    if isinstance(node, sx.Fold):
        return _fold_operands(builder, node)
    operands = [linear(builder, operand) for operand in node.operands]
    if builder.constants.operators[node.function].divides:
        operands[-1] = checked_divisor(builder, node, operands[-1])
    return Unrolled(operands)


def truth(builder: Builder, node: Node) -> Poly:
    """A linear polynomial that is 1 where the formula holds, and 0 where it does not."""
    if not node.has_variables:
        return Poly(pointwise(int, builder.constants.holds(node, builder.space)))
    if joined := junction(node, True):
        if is_decided(builder, joined):
            return Poly(int(not joined.needs_all))
        # Some part holds exactly if not all of their opposites do.
        literals = [
            signed(builder, part, wanted == joined.needs_all) for part, wanted in joined.parts
        ]
        every = conjunction(builder, literals)
        return every if joined.needs_all else every.complement()
    match node:
        case sx.Not():
            return truth(builder, node.operand).complement()
        case sx.Logic(operands=(left, right)):
            same = equivalence(builder, truth(builder, left), truth(builder, right))
            return same.complement() if node.operator == "xor" else same
        case sx.Logic():
            ones = builder.merged(Poly.sum(truth(builder, part) for part in node.operands))
            return builder.applied("mod", ones, Poly(2))
        case sx.Fold():
            sense = ">" if node.function == "exists" else "<="
            return comparison(builder, witnesses(builder, node), sense)
        case sx.Belongs():
            if column := column_for_all(builder, node):
                return column
            if (runs := runs_of(builder, node)) is None:
                return _count_equal_members(builder, node)
            return lies_in(builder, member_parts(builder, node)[0], runs)
        case sx.Compare(operands=(left, right), operators=(sense,)):
            difference = polynomial(builder, left) - polynomial(builder, right)
            return comparison(builder, with_product_columns(builder, difference), sense)
        case sx.If() if not node.condition.has_variables:
            return truth(builder, taken_branch(builder, node))
        case sx.If():
            condition, then, otherwise = (truth(builder, part) for part in node.children())
            return choice(builder, condition, then, otherwise)
    assert isinstance(node, sx.Reference)
    value = linear(builder, node)
    low, high = builder.bounds(value)
    builder.space.require(
        pointwise(operator.and_, value.is_whole(), pointwise(operator.and_, low >= 0, high <= 1)),
        lambda show: error(
            f"`{node.name}` ranges over {show(low)}..{show(high)}, but a formula must be 0 or 1",
            node.span,
            f"compare it with something, as in `{node.span.text[:40]} >= 1`",
        ),
    )
    return value.cleared(1)


def signed(builder: Builder, node: Node, holds: bool) -> Poly:
    """The truth value of the formula if `holds`, and else that of its negation."""
    return truth(builder, node) if holds else truth(builder, node).complement()


def is_decided(builder: Builder, joined: Junction) -> bool:
    """Whether a constant part makes the conjunction false, or the disjunction true."""
    for part, wanted in joined.constants:
        holds = builder.space.decided_or_rerun(builder.constants.holds(part, builder.space))
        if (holds == wanted) != joined.needs_all:
            return True
    return False
