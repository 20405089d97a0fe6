"""Exact numbers of any size.

| Type | Holds |
| --- | --- |
| `int` | A whole number. A long one is a `gmpy2.mpz`, which behaves as an `int` does. |
| `Exact` | That, or a fraction |
| `Bound` | A whole number, or an `Infinity` |
| `Extended` | Any of the three |
"""

import operator
import re
from collections.abc import Callable, Collection, Sequence
from fractions import Fraction
from functools import lru_cache, partial
from typing import TYPE_CHECKING, TypeAlias, TypeGuard, TypeVar, cast, overload

import gmpy2

if TYPE_CHECKING:
    # `mpq` has the arithmetic of a `Fraction`, and no stubs that say so.
    Ratio = Fraction
else:
    Ratio = gmpy2.mpq

Exact: TypeAlias = int | Ratio
_WORD_BITS = 64
_DECIMAL = re.compile(r"([+-]?)([0-9]*)(?:\.([0-9]*))?(?:[eE]([+-]?[0-9]+))?")


class Infinity:
    """Plus or minus infinity. A float's would overflow when it meets a large integer."""

    __slots__ = ("sign",)

    def __init__(self, sign: int) -> None:
        """Plus infinity for a `sign` of 1, and minus infinity for -1."""
        self.sign = sign

    def __neg__(self) -> "Infinity":
        return NEGATIVE_INFINITY if self.sign > 0 else INFINITY

    def __abs__(self) -> "Infinity":
        return INFINITY

    def __add__(self, other: "Extended") -> "Infinity":
        """Infinity plus or minus any value is the same infinity."""
        return self

    def __rsub__(self, other: "Extended") -> "Infinity":
        return -self

    def __mul__(self, other: "Extended") -> "Bound":
        """Infinity times a value: an infinity with the product's sign, or 0 if the value is 0."""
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
        """Pickle and copy by name, so that there stays only one infinity of each sign."""
        return "INFINITY" if self.sign > 0 else "NEGATIVE_INFINITY"


Bound: TypeAlias = int | Infinity
Extended: TypeAlias = Exact | Infinity
_Plain = TypeVar("_Plain", bound=Extended)
INFINITY = Infinity(1)
NEGATIVE_INFINITY = Infinity(-1)


@overload
def is_finite(value: Bound) -> TypeGuard[int]: ...
@overload
def is_finite(value: Extended) -> TypeGuard[Exact]: ...
def is_finite(value: Extended) -> bool:
    return not isinstance(value, Infinity)


@overload
def fast(value: int) -> int: ...
@overload
def fast(value: Exact) -> Exact: ...
def fast(value: Exact) -> Exact:
    """The same number in its fastest type: `int` if whole and short, `mpz` if whole and long."""
    if value.denominator != 1:
        return value
    whole = value.numerator
    return int(whole) if whole.bit_length() <= _WORD_BITS else cast(int, gmpy2.mpz(whole))


def is_fast(value: object) -> TypeGuard[int]:
    """Whether `value` is a whole number that already has the type that `fast` would give it."""
    if type(value) is int:
        return value.bit_length() <= _WORD_BITS
    return isinstance(value, gmpy2.mpz) and value.bit_length() > _WORD_BITS


def known_whole(value: Extended) -> int:
    """`value` as an integer, where the caller knows that it is whole and the types do not."""
    assert not isinstance(value, Infinity) and value.denominator == 1
    return fast(value.numerator)


def known_finite(ends: Sequence[Bound]) -> Sequence[int]:
    """The same bounds, typed as integers, where the caller knows that none is infinite."""
    return cast(Sequence[int], ends)


# `abs` itself, under a type that mypy can follow through a union.
magnitude = cast(Callable[[_Plain], _Plain], abs)


def divide(numerator: Exact, denominator: Exact) -> Exact:
    """The exact quotient: an integer if it is whole, and otherwise a fraction."""
    quotient: Ratio = gmpy2.mpq(numerator) / denominator
    return fast(quotient)


def times(factor: int) -> Callable[[int], int]:
    """A function that multiplies an integer by `factor`, as fast as can be.

    A long power of two becomes a shift, which GMP does not notice by itself.
    """
    if factor in (1, -1):
        return operator.pos if factor > 0 else operator.neg
    if factor.bit_length() > _WORD_BITS and gmpy2.popcount(abs(factor)) == 1:
        return partial(_times_power_of_two, gmpy2.mpz(gmpy2.sign(factor)), factor.bit_length() - 1)
    return partial(operator.mul, factor)


def _times_power_of_two(sign: int, shift: int, value: int) -> int:
    """`sign * value * 2^shift`, computed by a bit shift."""
    return sign * value << shift


def whole_power(base: int, exponent: int) -> int:
    """The integer `base^exponent`. The exponent must not be negative."""
    return known_whole(power(base, exponent))


def power(base: Exact, exponent: int) -> Exact:
    """`base^exponent`, exactly. The exponent may be negative, and huge if the base is 0 or ±1."""
    if base in (0, 1, -1) and exponent > 0:
        return base if exponent % 2 else magnitude(base)
    if base in (1, -1):
        return power(base, -exponent) if exponent else 1
    whole = base.denominator == 1 and exponent >= 0
    result: Exact = (gmpy2.mpz(base) if whole else gmpy2.mpq(base)) ** exponent
    return fast(result)


def power_bits(base: Exact, exponent: int) -> int:
    """Estimate how many bits `base^exponent` takes, without computing it."""
    return (max(abs(base.numerator), base.denominator) - 1).bit_length() * abs(exponent)


def floor_divide(numerator: Exact, denominator: Exact) -> int:
    return fast(numerator // denominator)


@overload
def floor(value: Exact) -> int: ...
@overload
def floor(value: Extended) -> Bound: ...
def floor(value: Extended) -> Bound:
    return value if isinstance(value, Infinity) else fast(value.numerator // value.denominator)


@overload
def ceil(value: Exact) -> int: ...
@overload
def ceil(value: Extended) -> Bound: ...
def ceil(value: Extended) -> Bound:
    return -floor(-value)


def floor_log2(value: Exact) -> int:
    guess = value.numerator.bit_length() - value.denominator.bit_length()
    return guess if power(2, guess) <= value else guess - 1


def ceil_log2(value: Exact) -> int:
    return -floor_log2(divide(1, value))


def is_power_of_two(value: Exact) -> bool:
    return floor_log2(value) == ceil_log2(value)


def exact_log2(power_of_two: Exact) -> int:
    """The k for which `power_of_two` is `2^k`.

    On numbers it equals `floor_log2`. It is a function of its own because, with symbolic
    parameters, it is written without a floor.
    """
    return floor_log2(power_of_two)


def is_whole(value: Exact) -> bool:
    return value.denominator == 1


def denominator(value: Exact) -> int:
    return fast(value.denominator)


def lcm(first: int, second: int) -> int:
    multiple: int = gmpy2.lcm(first, second)
    return fast(multiple)


def common_unit(values: Collection[Exact]) -> Exact:
    """The greatest number of which each value is a whole multiple: the gcd, for fractions too."""
    # The shortest first, so that the long ones are only divided.
    above = gmpy2.gcd(*sorted((value.numerator for value in values), key=abs))
    return divide(above, gmpy2.lcm(*(value.denominator for value in values)))


def bit_length(value: Exact) -> int:
    """The size of a number in bits. For a fraction it is that of its longer part."""
    return max(value.numerator.bit_length(), value.denominator.bit_length() - 1)


def decimal_digits(bits: int) -> int:
    """About how many decimal digits a number of so many bits has."""
    return bits * 30103 // 100000


def parse_decimal(text: str, most_bits: int) -> Exact:
    """The exact value of `-12`, `0.25` or `1e6`. ValueError or OverflowError if there is none."""
    if len(text) < 19 and text.isascii():
        if text.isdigit():
            return int(text)
        whole, _, fraction = text.partition(".")
        if whole.removeprefix("-").isdigit() and (fraction.isdigit() or not fraction):
            above, below = int(whole + fraction), 10 ** len(fraction)
            return cast(Ratio, gmpy2.mpq(above, below)) if above % below else above // below
    match = _DECIMAL.fullmatch(text)
    if not match or not (match[2] or match[3]):
        raise ValueError(text)
    sign, whole, fraction, exponent = match.groups("")
    shift = gmpy2.mpz(exponent or 0) - len(fraction)
    if 3 * (len(whole) + abs(shift)) > most_bits:
        raise OverflowError(text)
    digits: int = gmpy2.mpz(whole + fraction, 10)
    value = fast(digits * power(10, shift))
    return -value if sign == "-" else value


def decimal(value: Extended) -> str:
    """The number as text with all its digits, such as `12`, `1/3` or `inf`.

    Python's own `str` is slow on long integers, and refuses those past 4,300 digits.
    """
    if type(value) is int and value.bit_length() <= _WORD_BITS:
        return str(value)
    return _long_decimal(value)


# A row repeats its long numbers, and writing one costs far more than recognizing it.
@lru_cache(maxsize=16)
def _long_decimal(value: Extended) -> str:
    """The number as text with all its digits. An integer is converted by GMP, at any length."""
    return str(gmpy2.mpz(value) if isinstance(value, int) else value)


def with_a_point(value: Exact, most_places: int = 12) -> str:
    """The number with a decimal point: `471.55`, or `0.333333333333…` if more digits follow."""
    if is_whole(value):
        return decimal(value.numerator)
    scaled = magnitude(value) * power(10, most_places)
    digits = decimal(floor(scaled)).zfill(most_places + 1)
    text = f"{'-' if value < 0 else ''}{digits[:-most_places]}.{digits[-most_places:]}"
    return text.rstrip("0").rstrip(".") if is_whole(scaled) else f"{text}…"


def as_a_fraction(value: Exact) -> Fraction:
    """The number as Python's own `Fraction`, which the public API hands out."""
    return Fraction(int(value.numerator), int(value.denominator))


def brief(value: Extended, most_digits: int = 40) -> str:
    """The number as text for a message. A long one shows only its two ends and its length."""
    if isinstance(value, Infinity):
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
