"""Exact numbers of any size.

Small whole numbers are `int`, large ones `gmpy2.mpz`, fractions `gmpy2.mpq`, and a missing bound
is `INFINITY`. They mix freely in arithmetic, so all four are annotated as `int`.
"""

import re
from functools import lru_cache
from typing import cast

import gmpy2

_WORD_BITS = 64
_DECIMAL = re.compile(r"([+-]?)([0-9]*)(?:\.([0-9]*))?(?:[eE]([+-]?[0-9]+))?")


class Infinity:
    """An end of the number line. A float would overflow when it meets a large integer."""

    __slots__ = ("sign",)

    def __init__(self, sign: int) -> None:
        self.sign = sign

    def __neg__(self) -> int:
        return NEGATIVE_INFINITY if self.sign > 0 else INFINITY

    def __abs__(self) -> int:
        return INFINITY

    def __add__(self, other: int) -> "Infinity":
        return self

    def __rsub__(self, other: int) -> int:
        return -self

    def __mul__(self, other: int) -> "int | Infinity":
        return 0 if other == 0 else self if other > 0 else -self

    __radd__ = __sub__ = __add__
    __rmul__ = __mul__

    def __lt__(self, other: object) -> bool:
        return self.sign < 0 and other is not self

    def __gt__(self, other: object) -> bool:
        return self.sign > 0 and other is not self

    def __le__(self, other: object) -> bool:
        return not self > other

    def __ge__(self, other: object) -> bool:
        return not self < other

    def __repr__(self) -> str:
        return "inf" if self.sign > 0 else "-inf"

    def __reduce__(self) -> str:
        return "INFINITY" if self.sign > 0 else "NEGATIVE_INFINITY"


INFINITY = cast(int, Infinity(1))
NEGATIVE_INFINITY = cast(int, Infinity(-1))


def is_finite(value: int) -> bool:
    return not isinstance(value, Infinity)


def fast(value: int) -> int:
    """The same number in the type that computes with it fastest."""
    if value.denominator != 1:
        return value
    whole = value.numerator
    return int(whole) if whole.bit_length() <= _WORD_BITS else cast(int, gmpy2.mpz(whole))


def divide(numerator: int, denominator: int) -> int:
    return fast(gmpy2.mpq(numerator) / denominator)


def power(base: int, exponent: int) -> int:
    if base in (0, 1, -1) and exponent > 0:
        return base if exponent % 2 else abs(base)
    if base in (1, -1):
        return power(base, -exponent) if exponent else 1
    whole = base.denominator == 1 and exponent >= 0
    return fast((gmpy2.mpz(base) if whole else gmpy2.mpq(base)) ** exponent)


def power_bits(base: int, exponent: int) -> int:
    """About how many bits the power takes, without computing it."""
    return (max(abs(base.numerator), base.denominator) - 1).bit_length() * abs(exponent)


def floor_divide(numerator: int, denominator: int) -> int:
    return fast(numerator // denominator)


def floor(value: int) -> int:
    return fast(value.numerator // value.denominator) if is_finite(value) else value


def ceil(value: int) -> int:
    return -floor(-value)


def floor_log2(value: int) -> int:
    guess = value.numerator.bit_length() - value.denominator.bit_length()
    return guess if power(2, guess) <= value else guess - 1


def ceil_log2(value: int) -> int:
    return -floor_log2(divide(1, value))


def is_power_of_two(value: int) -> bool:
    return floor_log2(value) == ceil_log2(value)


def exact_log2(power_of_two: int) -> int:
    """A function of its own, because with symbols it is written without a floor."""
    return floor_log2(power_of_two)


def is_whole(value: int) -> bool:
    return value.denominator == 1


def denominator(value: int) -> int:
    return fast(value.denominator)


def lcm(first: int, second: int) -> int:
    return fast(gmpy2.lcm(first, second))


def bit_length(value: int) -> int:
    """The bits it takes to write the number down."""
    return max(value.numerator.bit_length(), value.denominator.bit_length() - 1)


def parse_decimal(text: str, most_bits: int) -> int:
    """The exact value of `-12`, `0.25` or `1e6`. ValueError or OverflowError if there is none."""
    if len(text) < 19 and text.isascii() and text.isdigit():
        return int(text)
    match = _DECIMAL.fullmatch(text)
    if not match or not (match[2] or match[3]):
        raise ValueError(text)
    sign, whole, fraction, exponent = match.groups("")
    shift = gmpy2.mpz(exponent or 0) - len(fraction)
    if 3 * (len(whole) + abs(shift)) > most_bits:
        raise OverflowError(text)
    value = fast(gmpy2.mpz(whole + fraction, 10) * power(10, shift))
    return -value if sign == "-" else value


def decimal(value: int) -> str:
    """Every digit. Python's own `str` is slow on long integers and refuses past 4,300 digits."""
    if type(value) is int and value.bit_length() <= _WORD_BITS:
        return str(value)
    return _long_decimal(value)


# A row repeats its long numbers, and writing one costs far more than recognizing it.
@lru_cache(maxsize=16)
def _long_decimal(value: int) -> str:
    return str(gmpy2.mpz(value) if isinstance(value, int) else value)


def brief(value: int, most_digits: int = 40) -> str:
    """The number, or its two ends and its length if it is long."""
    if not is_finite(value):
        return str(value)
    if value.denominator != 1:
        return f"{brief(value.numerator, most_digits)}/{brief(value.denominator, most_digits)}"
    size = gmpy2.mpz(abs(value))
    if size < 10**most_digits:
        return decimal(value)
    # num_digits may count one too many, which the length of the head puts right.
    hidden = size.num_digits(10) - 9
    head = str(size // gmpy2.mpz(10) ** hidden)
    sign = "-" if value < 0 else ""
    return f"{sign}{head[:8]}…{int(size % 10**8):08d} ({hidden + len(head):,} digits)"
