"""Recognizes a decimal that a floating-point program wrote for a simpler number."""

import re
from decimal import Context, Decimal
from fractions import Fraction

# PuLP keeps 12 digits in an LP file, and fixed MPS has room for 10 after the point.
_FEWEST_DIGITS = 10
_MOST_DIGITS = 60
_FEWEST_PLACES = 9
_LARGEST_DENOMINATOR = 1_000
_LARGEST_EXPONENT = 290
_A_FEW_ROUNDINGS = Fraction(1, 2**51)


def rounded_from(text: str) -> str | None:
    """What the decimal `text` seems to stand for: `the double for 0.1`, or `1/3, rounded`.

    It is None if the number looks meant as it is written.
    """
    mantissa, exponent = re.findall(r"[+-]?([^eE]*)(.*)", text)[0]
    digits = len(mantissa.replace(".", "").strip("0"))
    if not _FEWEST_DIGITS <= digits <= _MOST_DIGITS or not ("." in mantissa or exponent):
        return None
    written = Decimal(text)
    if abs(written.adjusted()) > _LARGEST_EXPONENT:
        return None
    value, short = Fraction(written), Context(prec=13).normalize(written)
    if short != written and abs(Fraction(short) - value) <= abs(value) * _A_FEW_ROUNDINGS:
        shown = f"{short:f}" if abs(short.adjusted()) < 16 else f"{short:e}"
        return f"the double for {shown}" if float(short) == float(written) else f"{shown}, rounded"
    places = digits - written.adjusted() - 1
    if places < _FEWEST_PLACES:
        return None
    simple = value.limit_denominator(_LARGEST_DENOMINATOR)
    slack = max(Fraction(1, 2 * 10**places), abs(value) * _A_FEW_ROUNDINGS)
    return f"{simple}, rounded" if 0 < abs(simple - value) <= slack else None
