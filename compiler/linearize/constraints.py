"""States formulas as rows, using a guard in place of a helper wherever it can."""

from typing import TypeGuard

from ilpc.compiler.declare.connectives import NEGATED, Junction, junction
from ilpc.compiler.families.num import Num, negated
from ilpc.compiler.families.questions import proved_for_all, proved_or_rerun
from ilpc.compiler.families.space import Nest
from ilpc.compiler.linearize import expressions as ex
from ilpc.compiler.linearize.builder import Builder, switched, without_strictness
from ilpc.compiler.linearize.lemma import apply_lemma
from ilpc.compiler.linearize.monomials import with_product_columns
from ilpc.compiler.linearize.rules.by_value import stated_by_value
from ilpc.compiler.linearize.rules.cliques import noted_apart
from ilpc.compiler.linearize.rules.comparison import comparison
from ilpc.compiler.linearize.rules.disequality import differ
from ilpc.compiler.linearize.rules.membership import keep_in, keep_out
from ilpc.compiler.linearize.rules.series import Unrolled
from ilpc.compiler.model.polynomial import Poly
from ilpc.compiler.model.system import RowBlock
from ilpc.compiler.normalize.expressions import Monomial
from ilpc.dsl.tree import syntax as sx
from ilpc.dsl.tree.syntax import Node

_TWO_SIDED = ("<->", "xor")


def enforce(builder: Builder, node: Node, holds: bool, off: Poly | None) -> None:
    """Write rows that give the formula the truth value `holds`, wherever the guard `off` is 0."""
    if isinstance(node, sx.Not):
        enforce(builder, node.operand, not holds, off)
    elif not node.has_variables:
        builder.row(ex.signed(builder, node, holds) - 1, ">=", "a constant formula", off)
    elif joined := junction(node, holds):
        (_enforce_all if joined.needs_all else _enforce_one_of)(builder, joined, off)
    elif isinstance(node, sx.Compare):
        left, right = node.operands
        sense = node.operators[0] if holds else NEGATED[node.operators[0]]
        if builder.is_strong and sense == "!=" and off is None:
            _enforce_unequal(builder, ex.polynomial(builder, left), ex.polynomial(builder, right))
            return
        moved = [part._replace(scale=-part.scale) for part in ex.monomials(builder, right)]
        _compare(builder, Poly(), ex.monomials(builder, left) + moved, 1, sense, off)
    elif isinstance(node, sx.If) and not node.condition.has_variables:
        enforce(builder, ex.taken_branch(builder, node), holds, off)
    elif isinstance(node, sx.If):
        condition = _as_guard(builder, node.condition)
        enforce(builder, node.then, holds, switched(off, condition))
        enforce(builder, node.otherwise, holds, switched(off, condition.complement()))
    elif isinstance(node, sx.Logic) and len(node.operands) == 2:
        _enforce_equivalence(builder, node, holds == (node.operator == "<->"), off)
    elif isinstance(node, sx.Fold) and (node.function == "forall") == holds:
        _enforce_at_every_step(builder, node, holds, off)
    elif isinstance(node, sx.Fold):
        builder.row(ex.witnesses(builder, node) - 1, ">=", "logic", off)
    elif (
        isinstance(node, sx.Belongs)
        and (runs := ex.runs_of(builder, node)) is not None
        and not ex.column_for_all(builder, node)
    ):
        if len(runs) > holds:
            builder.shop.nonlinear.add(builder.statement)
        (keep_in if holds else keep_out)(builder, ex.member_parts(builder, node)[0], runs, off)
    elif builder.is_strong and _has_variable_index(node):
        undo = builder.shop.savepoint()
        ex.truth(builder, node)  # Refuses elements that are not 0 or 1.
        undo()
        _compare(builder, Poly(-int(holds)), ex.monomials(builder, node), 1, "=", off)
    else:
        if isinstance(node, sx.Logic | sx.Belongs):
            builder.shop.nonlinear.add(builder.statement)
        builder.row(ex.signed(builder, node, holds) - 1, ">=", "logic", off)


def _enforce_unequal(builder: Builder, left: Poly, right: Poly) -> None:
    """Enforce `left != right` in the strong formulation.

    If the sides suit one-hot encodings, the constraint is only recorded, to be written later as a
    part of an all-different clique. Otherwise its rows are written now.
    """
    builder.shop.nonlinear.add(builder.statement)
    left, right = with_product_columns(builder, left), with_product_columns(builder, right)
    is_on_bits = all(
        proved_for_all(high - low < 2) for low, high in map(builder.bounds, (left, right))
    )
    if is_on_bits or not noted_apart(builder, left, right):
        _state(builder, left - right, "!=", None)


def _has_variable_index(node: Node) -> TypeGuard[sx.Variable]:
    """Whether the node is an array of variables at a variable index, as `x[y]` is."""
    return isinstance(node, sx.Variable) and node.has_variable_index


def _enforce_at_every_step(builder: Builder, node: sx.Fold, holds: bool, off: Poly | None) -> None:
    """Write rows that give a quantifier's body the truth value `holds` at every step of its loop.

    This is for a true `forall` or a false `exists`. The rows get the loop's indices after their
    own.
    """
    steps = builder.constants.loop(node.loop, builder.space, "rows")

    def state(inner: Builder, part: Nest) -> list[RowBlock]:
        """Enforce the quantifier's body for one group of the loop's steps, and return the rows."""
        enforce(inner, node.body, holds, off and off.restricted(steps.then(part)))
        return inner.rows

    for _, rows in builder.each(steps.space, state):
        builder.rows += rows


def _as_guard(builder: Builder, node: Node, holds: bool = True) -> Poly:
    """The 0/1 polynomial for a formula, or for its negation if not `holds`, to use as a guard.

    It also marks the statement as nonlinear.
    """
    builder.shop.nonlinear.add(builder.statement)
    return ex.signed(builder, node, holds)


def _enforce_all(builder: Builder, joined: Junction, off: Poly | None) -> None:
    """Enforce each part of a conjunction."""
    if ex.is_decided(builder, joined):
        builder.row(Poly(-1), ">=", "a constant formula", off)
        return
    for part, wanted in joined.parts:
        enforce(builder, part, wanted, off)


def _enforce_one_of(builder: Builder, joined: Junction, off: Poly | None) -> None:
    """Write rows that make at least one part of a disjunction hold, wherever `off` is 0.

    All parts but the costliest become 0/1 literals, and that one is enforced where they are all 0.
    If every part is a binary already, one row says that their sum is at least 1.
    """
    for part, wanted in joined.constants:
        holds = builder.constants.holds(part, builder.space)
        fails = negated(holds) if wanted else holds
        if not proved_or_rerun(fails):
            # With numbers the part now holds. With symbols it may, and the rows get a `where`.
            builder = builder.inside(builder.space.where(fails))
            if not builder.space.size:
                return
    parts = sorted(joined.parts, key=lambda signed: _cost_as_literal(signed[0]))
    last = None if _cost_as_literal(parts[-1][0]) == 0 else parts.pop()
    if parts:
        literals = Poly.sum(_as_guard(builder, part, wanted) for part, wanted in parts)
        off = literals if off is None else off + literals
    if last:
        enforce(builder, *last, off)
    else:
        assert off is not None
        builder.row(off - 1, ">=", "logic")


def _cost_as_literal(node: Node) -> int:
    """Roughly how many helpers a formula's truth value takes."""
    match node:
        case sx.Variable():
            return 0
        case sx.Not():
            return _cost_as_literal(node.operand)
        case sx.Compare(operators=(sense,)):
            return 2 if sense in ("=", "!=") else 1
    return 3


def _enforce_equivalence(builder: Builder, node: sx.Logic, holds: bool, off: Poly | None) -> None:
    """Write rows that give the node's two operands equal truth values if `holds`, else opposite
    ones.

    The node is a `<->` or an `xor`, but its operator is not read: for `xor`, the caller has already
    flipped `holds`.
    """
    cheaper, other = sorted(node.operands, key=_cost_as_literal)
    wanted = _as_guard(builder, cheaper, holds)
    # Stating a side twice, once for each truth value, would double at every nested `<->`.
    is_nested = any(
        isinstance(part, sx.Logic) and part.operator in _TWO_SIDED for part in other.walk()
    )
    if is_nested or _cost_as_literal(other) == 0:
        builder.row(ex.truth(builder, other) - wanted, "=", "logic", off)
    else:
        enforce(builder, other, True, switched(off, wanted))
        enforce(builder, other, False, switched(off, wanted.complement()))


def _compare(
    builder: Builder, rest: Poly, parts: list[Monomial], scale: Num, sense: str, off: Poly | None
) -> None:
    """Write rows for the comparison `rest + scale·Σ parts  sense  0`, wherever `off` is 0.

    If just one of the parts is an `if`, `abs`, `min` or `max`, and the sense is not `!=`, the
    comparison is written for each branch of that term where possible, so that it needs no column.
    """
    piecewise = [part for part in parts if _piecewise_atom(builder, part)]
    lone = piecewise[0] if len(piecewise) == 1 and sense != "!=" else None
    by_lemma = _elements_for_the_lemma(parts) if builder.is_strong and sense != "!=" else {}
    others = Poly.sum(
        ex.looked_up(builder, by_lemma[part], as_products=True) * ex.coefficient(builder, part)
        if part in by_lemma
        else ex.instantiate(builder, part)
        for part in parts
        if part is not lone
    )
    rest = rest + others * scale
    if lone is None:
        return _state(builder, rest, sense, off)
    builder.shop.nonlinear.add(builder.statement)
    node, scale = _piecewise_atom(builder, lone), scale * ex.coefficient(builder, lone)
    if isinstance(node, sx.If):
        condition = ex.truth(builder, node.condition)
        for branch, literal in ((node.then, condition), (node.otherwise, condition.complement())):
            inner = ex.monomials(builder, branch)
            _compare(builder, rest, inner, scale, sense, switched(off, literal))
        return None
    assert isinstance(node, sx.Apply | sx.Fold)
    as_a_maximum = builder.constants.operators[node.function].pieces
    assert as_a_maximum
    operands = ex.operands_of(builder, node)
    rest = with_product_columns(builder, rest)
    if isinstance(operands, Unrolled):
        sign, pieces = as_a_maximum(*operands.items)
        return _compare_maximum(builder, rest, pieces, scale * sign, sense, off)
    weight = scale * as_a_maximum()[0]
    if sense == "=" or not proved_for_all(weight >= 0 if "<" in sense else weight <= 0):
        return _state(
            builder, rest + ex.value_of(builder, node.function, operands) * scale, sense, off
        )
    for step, _, operand in operands.steps(builder):
        _state(step, rest + operand * scale, sense, off, "every piece of a maximum")
    return None


def _elements_for_the_lemma(parts: list[Monomial]) -> dict[Monomial, sx.Variable]:
    """Map each monomial that is a constant times a look-up `x[y]` to that look-up.

    The result is empty unless all have the same variable indices. Only then can the linearization
    lemma split the comparison by the value of `y`.
    """
    found = {}
    for part in parts:
        match [(atom, degree) for atom, degree in part.atoms if atom.has_variables]:
            case [(atom, 1)] if _has_variable_index(atom):
                found[part] = atom
    indices = {frozenset(i for i in atom.indices if i.has_variables) for atom in found.values()}
    return found if len(indices) == 1 else {}


def _compare_maximum(
    builder: Builder, rest: Poly, pieces: list[Poly], scale: Num, sense: str, off: Poly | None
) -> None:
    """State `rest + scale·max(pieces)  sense  0`."""
    for half in ("<=", ">=") if sense == "=" else (sense,):
        if len(pieces) == 1 or proved_or_rerun(scale >= 0 if half in ("<=", "<") else scale <= 0):
            # A maximum is small enough exactly if every piece is.
            for piece in pieces:
                _state(builder, rest + piece * scale, half, off, "every piece of a maximum")
        else:
            first, last = builder.applied("max", *pieces[:-1]), pieces[-1]
            first_wins = comparison(builder, builder.merged(first - last), ">=")
            for piece, literal in ((first, first_wins), (last, first_wins.complement())):
                guard = switched(off, literal)
                _state(builder, rest + piece * scale, half, guard, "the largest piece")


def _piecewise_atom(builder: Builder, monomial: Monomial) -> Node | None:
    """The `if`, `abs`, `min` or `max` of which the monomial is a multiple, if it is one."""
    varying = [(atom, degree) for atom, degree in monomial.atoms if atom.has_variables]
    match varying:
        case [(sx.If() as atom, 1)] if atom.condition.has_variables:
            return atom
        case [(sx.Apply() | sx.Fold() as call, 1)] if call.function not in (
            "sum",
            "prod",
            *sx.QUANTIFIERS,
        ):
            return call if builder.constants.operators[call.function].pieces else None
    return None


def _state(
    builder: Builder, difference: Poly, sense: str, off: Poly | None, rule: str | None = None
) -> None:
    """Write rows for `difference sense 0`, wherever `off` is 0. The difference may have products.

    Those are removed by a case split on their binary factors (`apply_lemma`) if possible. Otherwise
    each product gets a helper column.
    """
    whole = builder.merged(difference).cleared(space=builder.space)
    difference, sense = without_strictness(whole, sense)
    if not difference.is_linear:
        if sense != "!=" and apply_lemma(builder, difference, sense, off):
            return
        difference = with_product_columns(builder, difference)
        rule = "a column for each product"
    if sense == "!=":
        builder.shop.nonlinear.add(builder.statement)
    if stated_by_value(builder, difference, sense, off):
        return
    if sense == "!=":
        differ(builder, difference, off)
    else:
        builder.row(difference, sense, rule or ("linear" if off is None else "guarded"), off)
