"""One normal form for symbolic numbers, so that equal ones are written and compared alike.

SymPy sees only sums, products and powers, and is told nothing about a symbol. Every other operation
is a function that it knows nothing of. SymPy's own functions would rewrite by the rules of complex
numbers, and move a term out from under the condition that keeps it defined.
"""

import math
import operator
from collections.abc import Callable, Iterable, Mapping
from functools import cache, lru_cache
from itertools import product
from typing import Any, NamedTuple, TypeAlias

import sympy

from ilpc.compiler.declare.connectives import NEGATED
from ilpc.compiler.declare.constants import COMPARISONS
from ilpc.dsl.base import numbers
from ilpc.dsl.base.meter import tick
from ilpc.dsl.base.numbers import Exact

Expr: TypeAlias = Any
ZERO, ONE = sympy.Integer(0), sympy.Integer(1)


def _opaque(name: str) -> Expr:
    """Make a function symbol that SymPy knows nothing of, and so never rewrites.

    `sympy.Function` would do, but its classes are slow to compare.
    """
    return type(name, (sympy.Expr,), {"__slots__": (), "is_commutative": True, "is_number": False})


Floor, Ceil, Abs, Max, Min, Mod, If = map(
    _opaque, ("floor_of", "ceil_of", "abs_of", "max_of", "min_of", "mod_of", "if_of")
)
# The exact logarithm of a power of two, and the rounded ones of any positive number.
Log2, FloorLog2, CeilLog2 = LOGS = tuple(map(_opaque, ("log2", "floor_log2", "ceil_log2")))
# Any logarithm, in an O().
Log = _opaque("log_of")
# A power that is left as it is written: of 0, with no value, or too long to work out.
Unworked = _opaque("unworked")
# A condition is 1 or 0. `And` and `Or` read their second operand only where they need it.
And, Or, Not = map(_opaque, ("and", "or", "not"))
RELATIONS: dict[str, Expr] = {sign: _opaque(sign) for sign in NEGATED}
SIGN_OF = {relation: sign for sign, relation in RELATIONS.items()}
# The operands of a fold are its body, and then an `Over` or a condition for each clause.
FOLDS: dict[str, Expr] = {f: _opaque(f"{f}_over") for f in ("sum", "prod", "min", "max")}
FOLD_NAME = {fold: name for name, fold in FOLDS.items()}
Over = _opaque("over")
# A set is its number in `Signs.sets`, and the values of the indices that it reads. A loop over one
# is a range from `First` to `Last` for each part, and then the condition `In`.
Set, Size, Position, Member, In, First, Last = OF_SETS = tuple(
    map(_opaque, ("set_of", "size", "position", "member", "in", "first", "last"))
)
# What the name of a text's symbol starts with.
QUOTE = '"'

_MOST_DISTRIBUTED_TERMS = 200
_MOST_STEPS_ADDED = 24
_LONGEST_POWER_BITS = 2**20
# A longer let stays a name, or each line of a chain of them could double the output.
_LONGEST_LET_PUT_IN_PLACE = 24
_ON_NUMBERS: dict[Expr, Callable[..., Any]] = {
    Floor: numbers.floor, Ceil: numbers.ceil, Abs: abs, Not: operator.not_,
    Mod: lambda value, divisor: value % divisor if divisor else None,
    FloorLog2: lambda value: numbers.floor_log2(value) if value > 0 else None,
    CeilLog2: lambda value: numbers.ceil_log2(value) if value > 0 else None,
    Log2: lambda v: numbers.floor_log2(v) if v > 0 and numbers.is_power_of_two(v) else None,
    **{RELATIONS[sign]: holds for sign, holds in COMPARISONS.items()},
}  # fmt: skip


class Clause(NamedTuple):
    """One clause of a loop: `symbol in low..high`, or with no symbol the condition in `low`."""

    symbol: Expr | None
    low: Expr
    high: Expr = None

    def substituted(self, by: Mapping[Expr, Expr]) -> "Clause":
        """This clause with each key of `by` replaced by its value."""
        return Clause(*(part if part is None else substitute(part, by) for part in self))


def grouped(clauses: Iterable[Clause]) -> list[list[Clause]]:
    """Split a loop's clauses into lists, one for each range, condition or loop over a set.

    A loop over a set takes several clauses: a range for each index, and then the membership.
    """
    groups: list[list[Clause]] = []
    for clause in clauses:
        if groups and groups[-1][-1].low.func is First:
            groups[-1].append(clause)
        else:
            groups.append([clause])
    return groups


def conditions_of(clauses: Iterable[Clause]) -> list[Expr]:
    """The `where` conditions among the clauses of a loop."""
    return [clause.low for clause in clauses if clause.symbol is None]


def subscripts(reference: Expr) -> tuple[Expr, ...]:
    """The subscripts of a reference: `(i, j)` for `x[i, j]`, and `()` for a plain symbol."""
    return tuple(getattr(reference, "indices", ()))


def numeric_operands(expression: Expr) -> tuple[Expr, ...]:
    """The operands of an expression, without the condition if it is an `If`."""
    return tuple(expression.args[1:] if expression.func is If else expression.args)


def branches(choice: Expr) -> list[tuple[Expr, Expr]]:
    """The two branches of an `If`, each after the condition under which it is taken."""
    condition, then, otherwise = choice.args
    return [(condition, then), (applied(Not, condition), otherwise)]


def rational(value: Exact) -> Expr:
    """Convert one of ilpc's exact numbers to a SymPy number."""
    return sympy.Rational(int(value.numerator), int(value.denominator))


def plain(number: Expr) -> Exact:
    """Convert a rational SymPy number to one of ilpc's exact numbers."""
    return numbers.divide(int(number.p), int(number.q))


def is_condition(expression: Expr) -> bool:
    """Whether the expression is a comparison, a connective or a membership, and so 1 or 0."""
    return expression.func in SIGN_OF or expression.func in (And, Or, Not, In)


def applied(function: Expr, *operands: Expr) -> Expr:
    """Build the expression `function(*operands)`, evaluated if the operands are numbers.

    `function` is one of this module's function symbols, such as `Floor` or `Max`.
    """
    first = operands[0]
    if function in _ON_NUMBERS and all(operand.is_Rational for operand in operands):
        value = _ON_NUMBERS[function](*map(plain, operands))
        return function(*operands) if value is None else rational(value)
    if function in (Max, Min):
        return _extreme(function, operands)
    if function is Not and first.func in SIGN_OF:
        return RELATIONS[NEGATED[SIGN_OF[first.func]]](*first.args)
    if function is Not and first.func is Not:
        return first.args[0]
    if function in (And, Or):
        return conditional(first, *((operands[1], ZERO) if function is And else (ONE, operands[1])))
    return conditional(*operands) if function is If else function(*operands)


def _extreme(function: Expr, operands: Iterable[Expr]) -> Expr:
    """The `Max` or `Min` of the operands: flattened, sorted, and with one plain number at most."""
    flat = [p for each in operands for p in (each.args if each.func is function else [each])]
    known = sorted((part for part in flat if part.is_Rational), reverse=function is Max)
    others = dict.fromkeys(part for part in flat if not part.is_Rational)
    kept = [*known[:1], *sorted(others, key=sympy.default_sort_key)]
    return function(*kept) if len(kept) > 1 else kept[0]


def conditional(condition: Expr, then: Expr, otherwise: Expr) -> Expr:
    """The expression `if condition then … else …`, simplified where possible.

    A constant condition picks its branch. If both branches are truth values, the result uses `And`
    or `Or` where it can.
    """
    if condition.is_Rational or then == otherwise:
        return otherwise if condition == 0 else then
    if all(is_condition(side) or side in (0, 1) for side in (then, otherwise)):
        if then == 0 or otherwise == 1:
            condition, then, otherwise = applied(Not, condition), otherwise, then
        if otherwise == 0:
            return condition if then == 1 else And(condition, then)
        if then == 1:
            return Or(condition, otherwise)
    return If(condition, then, otherwise)


def folded(function: str, body: Expr, clauses: Iterable[Clause]) -> Expr:
    """The expression for the sum, prod, min or max of `body` over the loop `clauses`.

    The indices are renamed to standard symbols, so that equal folds add up and cancel.
    """
    clauses = list(clauses)
    is_a_simple_sum = function == "sum" and len(clauses) == 1
    if is_a_simple_sum and (value := _plain_sum(body, *clauses)) is not None:
        return value
    parts = [body, *(part for clause in clauses for part in clause[1:] if part is not None)]
    depth = max(map(_index_depth, parts))
    indices = [clause.symbol for clause in clauses if clause.symbol is not None]
    bound = {index: _bound_symbol(index.name, depth + at) for at, index in enumerate(indices)}
    written = [low if index is None else Over(index, low, high) for index, low, high in clauses]
    return FOLDS[function](body, *written).xreplace(bound)


def _plain_sum(body: Expr, clause: Clause) -> Expr | None:
    """Add up `body` over a short range with constant ends, and return the number.

    None if `clause` is no such range, or some term is not a plain number.
    """
    index, low, high = clause
    if index is None or not (low.is_Integer and high.is_Integer) or high - low > _MOST_STEPS_ADDED:
        return None
    terms = []
    for step in range(low, high + 1):
        terms.append(substitute(body, {index: sympy.Integer(step)}))
        if not terms[-1].is_Rational:
            return None
    return sympy.Add(*terms)


@lru_cache(maxsize=65536)
def _index_depth(expression: Expr) -> int:
    """How deeply the indices of sums and other folds nest in the expression: 0 with no fold.

    A fold around the expression numbers its own indices from here up, so that none clashes with
    that of a fold inside it.
    """
    inside = max(map(_index_depth, expression.args), default=0)
    return inside + sum(part.func is Over for part in expression.args)


@cache
def _bound_symbol(name: str, depth: int) -> Expr:
    """The symbol that all folds use for an index with this name at this depth of nesting."""
    return sympy.Dummy(name)


def clauses_of(fold: Expr) -> list[Clause]:
    """The clauses of the loop that a fold runs over."""
    return [Clause(*c.args) if c.func is Over else Clause(None, c) for c in fold.args[1:]]


def substitute(expression: Expr, by: Mapping[Expr, Expr]) -> Expr:
    """Replace each key of `by` by its value, in normal form. A fold's own indices are kept."""
    done = dict(by)

    def rebuilt(part: Expr) -> Expr:
        """The subexpression `part` with the substitution applied. Results are cached."""
        if part not in done:
            done[part] = _rebuilt(part, rebuilt, by) if part.args else part
        return done[part]

    return rebuilt(expression) if by else expression


def _rebuilt(part: Expr, rebuilt: Callable[[Expr], Expr], by: Mapping[Expr, Expr]) -> Expr:
    """Apply the substitution `by` inside the expression `part`, and return it in normal form.

    `rebuilt` is the callback that applies the substitution to each operand.
    """
    if isinstance(part, sympy.Indexed):
        return part.base[tuple(map(rebuilt, part.indices))]
    if part.func in FOLD_NAME:
        # Fresh indices, since what is put in may hold a fold over the same ones.
        clauses = clauses_of(part)
        fresh = {c.symbol: sympy.Dummy(c.symbol.name) for c in clauses if c.symbol is not None}
        inside = {**by, **fresh}
        moved = (clause.substituted(inside) for clause in clauses)
        return folded(FOLD_NAME[part.func], substitute(part.args[0], inside), moved)
    operands = list(map(rebuilt, part.args))
    if part.is_Add or part.is_Mul:
        return canonical(part.func(*operands))
    is_power = part.is_Pow or part.func is Unworked
    return power(*operands) if is_power else applied(part.func, *operands)


@lru_cache(maxsize=65536)
def canonical(expression: Expr) -> Expr:
    """Bring an expression into normal form, so that equal formulas tend to compare equal.

    Products are multiplied out unless too long, powers of one base are merged, and 2^log2(n)
    becomes n.
    """
    if not (expression.is_Add or expression.is_Mul or expression.is_Pow):
        return expression
    tick()
    parts = list(map(canonical, expression.args))
    if not expression.is_Mul:
        return power(*parts) if expression.is_Pow else sympy.Add(*parts)
    choices = list(map(sympy.Add.make_args, parts))
    if math.prod(map(len, choices)) > _MOST_DISTRIBUTED_TERMS:
        return sympy.Mul(*parts)
    return sympy.Add(*(_merge_powers(sympy.Mul(*factors)) for factors in product(*choices)))


def power(base: Expr, exponent: Expr) -> Expr:
    """`base^exponent` in normal form.

    An exponent is whole wherever a spec reads it, so the exponents of a tower multiply.
    """
    if exponent in (0, 1) or base == 1:
        return base if exponent == 1 else ONE
    if exponent.is_Rational and not exponent.is_Integer:
        return Unworked(base, exponent)
    if base.is_Rational:
        return _power_of_a_number(base, exponent)
    if base.is_Mul:
        return _merge_powers(sympy.Mul(*(power(factor, exponent) for factor in base.args)))
    if base.is_Pow:
        return power(base.base, canonical(base.exp * exponent))
    is_a_low_power_of_a_sum = base.is_Add and exponent in (2, 3, 4)
    if is_a_low_power_of_a_sum and len(base.args) ** exponent <= _MOST_DISTRIBUTED_TERMS:
        terms = product(base.args, repeat=int(exponent))
        return canonical(sympy.Add(*(sympy.Mul(*factors) for factors in terms)))
    return base**exponent


def _power_of_a_number(base: Expr, exponent: Expr) -> Expr:
    """`base^exponent` for a rational base, with numbers split off: 2^(j + 1) gives 2·2^j."""
    if base == 0:
        return ZERO if exponent.is_Integer and exponent > 0 else Unworked(base, exponent)
    if exponent.is_Integer:
        is_short = numbers.power_bits(plain(base), int(exponent)) <= _LONGEST_POWER_BITS
        return base**exponent if is_short else Unworked(base, exponent)
    if not base.is_Integer:
        return power(sympy.Integer(base.p), exponent) * power(sympy.Integer(base.q), -exponent)
    factors = []
    for term in sympy.Add.make_args(exponent):
        scale, rest = term.as_coeff_Mul()
        if base == 2 and rest.func is Log2 and scale.is_Integer:
            factors.append(power(rest.args[0], scale))
            exponent -= term
        elif term.is_Integer and abs(term) <= 64:
            factors.append(power(base, term))
            exponent -= term
    rest = power(base, exponent) if exponent.is_Rational else base**exponent
    return sympy.Mul(*factors, rest)


def powers_of(term: Expr) -> tuple[Expr, dict[Expr, Expr]]:
    """Split a product into its coefficient and each base's exponent: 3·n² gives (3, {n: 2})."""
    scale, rest = term.as_coeff_Mul()
    exponents: dict[Expr, Expr] = {}
    for factor in sympy.Mul.make_args(rest):
        base, exponent = (factor.base, factor.exp) if factor.is_Pow else (factor, ONE)
        if base != 1:
            exponents[base] = exponents.get(base, 0) + exponent
    return scale, exponents


def _merge_powers(term: Expr) -> Expr:
    """Merge the factors of a product that have the same base: n·n^k gives n^(k + 1)."""
    scale, exponents = powers_of(term)
    return sympy.Mul(scale, *(power(base, exponent) for base, exponent in exponents.items()))


def is_negative_power(exponent: Expr) -> bool:
    """Whether every term of an exponent has a minus sign, as the -j of n·2^(-j) does."""
    return all(term.as_coeff_Mul()[0] < 0 for term in sympy.Add.make_args(exponent))


@lru_cache(maxsize=65536)
def length(expression: Expr) -> int:
    """The number of nodes in the expression's tree."""
    return 1 + sum(map(length, expression.args))


def is_short(value: Expr) -> bool:
    """Whether a let with this value is simple enough to be replaced by the value."""
    is_plain = not value.has(Max, Min, Abs, If, *FOLD_NAME)
    # A power of such a sum would be multiplied out past recognition.
    terms = sympy.Add.make_args(value)
    is_plain &= len(terms) < 3 or not any(t.as_coeff_Mul()[1].is_Mul for t in terms)
    return is_plain and length(value) <= _LONGEST_LET_PUT_IN_PLACE
