"""Reads a long equation as digits in some base. Bases are guesses; the certificate decides."""

from collections.abc import Iterable, Mapping
from itertools import pairwise
from typing import NamedTuple

import gmpy2

from ilpc.check.stored.row_certificate import StoredEquation, row_fault
from ilpc.dsl.base.limits import Limits
from ilpc.dsl.base.meter import paced


class SplitRow(NamedTuple):
    """A row as its digits in `base`, each an equation."""

    base: int
    equations: list[StoredEquation]


def certified_digits(row: StoredEquation, hints: Iterable[int], limits: Limits) -> SplitRow | None:
    """Split a row into two or more equations with the same solutions x ≥ 0, or return None.

    The row's sizes are positive. `hints` are bases to try beside those that the sizes suggest.
    """
    columns, largest = list(row.terms), max(row.terms.values())
    # A power of a base that will do may do as well, with several digits in one. So the least first.
    for base in paced(sorted({*hints, *_likely_bases(row.terms)})):
        if not 2 < base < 2 * largest:
            continue
        # Most bases fail at the lowest digit, before a long number is written out in a small one.
        if row_fault(columns, _lowest_and_rest(row, base), row, limits) is None:
            digits = _balanced_digits(row, base)
            if row_fault(columns, digits, row, limits) is None:
                equations = [digit for digit in digits if digit.terms or digit.rhs]
                if len(equations) > 1:
                    return SplitRow(base, _with_a_short_top(equations))
    return None


def _likely_bases(sizes: Mapping[str, int]) -> list[int]:
    """Bases in which a row with these sizes may have been written.

    The gcd of a size and the least size is often a power of the base, so ratios of those gcds are
    tried.
    """
    least = min(sizes.values())
    weights = sorted({1, *(gmpy2.gcd(least, size) for size in paced(sizes.values()))})
    return [above // below for below, above in pairwise(weights) if above % below == 0]


def _balanced_digits(row: StoredEquation, base: int) -> list[StoredEquation]:
    """The row's digits in `base`, lowest first, with coefficients of at most half the base.

    There are as many as the sizes have. The last takes what is left of the right-hand side.
    """
    digits = []
    while 2 * max(row.terms.values()) > base:
        lowest, row = _lowest_and_rest(row, base)
        digits.append(lowest)
    return [*digits, row]


def _lowest_and_rest(row: StoredEquation, base: int) -> tuple[StoredEquation, StoredEquation]:
    """Split a row into its lowest balanced digit and the rest: row = lowest + base·rest."""

    def parts(number: int) -> tuple[int, int]:
        """Split `number` into (digit, rest): number = digit + base·rest, with |digit| ≤ base/2."""
        rest, digit = divmod(number, base)
        return (digit - base, rest + 1) if 2 * digit > base else (digit, rest)

    terms = {name: parts(size) for name, size in paced(row.terms.items())}
    low, high = ({name: two[at] for name, two in terms.items() if two[at]} for at in (0, 1))
    digit, rest = parts(row.rhs)
    return StoredEquation(row.label, low, digit, base), StoredEquation(row.label, high, rest)


def _with_a_short_top(digits: list[StoredEquation]) -> list[StoredEquation]:
    """The equations `digits`, with the last one simplified by subtracting earlier ones from it.

    An equation is subtracted if all its terms occur in the last. That last, top digit would
    otherwise tie every helper to every other.
    """
    *lower, top = digits
    terms, rhs = dict(top.terms), top.rhs
    for digit in paced(reversed(lower)):
        if digit.terms and digit.terms.items() <= terms.items():
            rhs -= digit.rhs
            for name in digit.terms:
                del terms[name]
    return [*lower, StoredEquation(top.label, terms, rhs)]
