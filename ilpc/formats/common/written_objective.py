"""Chooses how an objective with fractions is written to an LP or MPS file, which has only decimals.

It is written in exact decimals if they are short, and else times its common denominator if that
leaves numbers that a solver can trust. Failing both, it is rounded.
"""

from collections.abc import Collection
from decimal import Decimal
from typing import NamedTuple

import gmpy2

from ilpc.compiler.model.system import TRUSTED_BELOW
from ilpc.dsl.base.meter import paced
from ilpc.dsl.base.numbers import Exact, brief, decimal, divide, whole_power, with_a_point

# They tell any two doubles apart.
DIGITS = 17
# CBC refuses a number in an MPS file that has more places, or an exponent far below this one.
_MOST_PLACES = 23
_LEAST_EXPONENT = -300
# A smaller denominator is not to blame for large numbers, so the objective stays exact.
_LEAST_DENOMINATOR_ROUNDED = 1_000
# Solvers take differences of 10^-7 to 10^-5 in the objective for 0.
_LEAST_EXPONENT_UNSCALED = -4


class WrittenObjective(NamedTuple):
    """The text of each numerator, which is that numerator times `scale`, exactly or rounded.

    `remark` says how that differs from the objective, if it does.
    """

    texts: dict[int, str]
    scale: Exact
    remark: str | None = None
    is_rounded: bool = False


def written_objective(numerators: Collection[int], denominator: int) -> WrittenObjective:
    """Choose the decimal text of each of the objective's coefficients, `numerator/denominator`."""
    rest, twos = gmpy2.remove(denominator, 2)
    rest, fives = gmpy2.remove(rest, 5)
    if rest == 1 and (places := max(twos, fives)) <= _MOST_PLACES:
        scale = divide(1, denominator)
        return WrittenObjective({a: with_a_point(a * scale, places) for a in numerators}, scale)
    reason = f"the objective has no {'short' if rest == 1 else 'exact'} decimals"
    largest = max(map(abs, numerators), default=0)
    if largest < TRUSTED_BELOW or denominator < _LEAST_DENOMINATOR_ROUNDED:
        remark = f"{reason}, so it is written {brief(denominator)}-fold"
        return WrittenObjective({a: decimal(a) for a in numerators}, 1, remark)
    shift = _shift(min(abs(a) for a in numerators if a), largest, denominator)
    factor = whole_power(10, shift)
    texts = {a: _rounded(a * factor, denominator) for a in paced(numerators)}
    scaled = f"written 10^{shift}-fold and " if shift else ""
    remark = f"{reason}, so it is {scaled}rounded to {DIGITS} digits"
    return WrittenObjective(texts, divide(factor, denominator), remark, is_rounded=True)


def _shift(smallest: int, largest: int, denominator: int) -> int:
    """The k such that the objective is written times 10^k, lest a solver take a coefficient for 0.

    `smallest` and `largest` are the extreme coefficients' numerators. k is 0 unless the smallest
    coefficient is below 10^-4. Then k lifts that to at least 1, as far as the largest stays below
    10^6.
    """
    exponent = _exponent(smallest, denominator)
    if exponent >= _LEAST_EXPONENT_UNSCALED:
        return 0
    room = _exponent(TRUSTED_BELOW - 1, 1) - _exponent(largest, denominator)
    return max(0, min(-exponent, room))


def _exponent(numerator: int, denominator: int) -> int:
    """The power of ten of a positive fraction's first digit: 0 for 7/2, and -2 for 1/30."""
    # Each count of digits may be one too high, so this is at most three too low.
    exponent: int = gmpy2.num_digits(numerator) - gmpy2.num_digits(denominator) - 2
    leading = numerator * whole_power(10, max(-exponent, 0)) // denominator
    return min(exponent, 0) + len(decimal(leading)) - 1


def _rounded(numerator: int, denominator: int) -> str:
    """The fraction as decimal text, rounded to `DIGITS` significant digits.

    No digit before the point is rounded away.
    """
    if not numerator or (exponent := _exponent(abs(numerator), denominator)) < _LEAST_EXPONENT:
        return "0"
    places = max(DIGITS - 1 - exponent, 0)
    digits = decimal((2 * numerator * whole_power(10, places) + denominator) // (2 * denominator))
    zeros = min(len(digits) - len(digits.rstrip("0")), places)
    value = Decimal(f"{digits[: len(digits) - zeros]}e{zeros - places}")
    return f"{value:f}" if places - zeros <= _MOST_PLACES else f"{value:e}"
