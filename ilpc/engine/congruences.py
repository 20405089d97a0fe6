"""Tightens bounds by divisibility, where plain propagation would creep one unit at a time.

In `11*(a + b) + 10*c = 110`, the sum `a + b` must be a multiple of 10. So if it is at least 1, it
is at least 10.
"""

from collections.abc import Iterator, Mapping, Sequence

import gmpy2

from ilpc.dsl.base.numbers import Bound, fast, is_finite

_MOST_COEFFICIENTS = 4


def may_help(terms: Mapping[int, int]) -> bool:
    """Whether an equation has few different coefficients, none of which is 1 or -1."""
    coefficients = set(terms.values())
    return 1 < len(coefficients) <= _MOST_COEFFICIENTS and coefficients.isdisjoint((1, -1))


def ranges_of_sums(
    terms: Mapping[int, int], rhs: int, lows: Sequence[Bound], highs: Sequence[Bound]
) -> Iterator[tuple[list[int], int, int]]:
    """Yield (variables, low, high) for the unfixed variables that share a coefficient.

    Wherever `terms` add up to `rhs` within the bounds, the sum of those variables is in
    `low..high`. That range is empty if the equation has no solution. Nothing is yielded if a bound
    is infinite.
    """
    groups: dict[int, list[int]] = {}
    ranges: dict[int, tuple[int, int]] = {}
    for index, scale in terms.items():
        low, high = lows[index], highs[index]
        if not (is_finite(low) and is_finite(high)):
            return
        if low == high:
            rhs -= scale * low
        else:
            groups.setdefault(scale, []).append(index)
            least, most = ranges.get(scale, (0, 0))
            ranges[scale] = least + low, most + high
    for scale, (low, high) in ranges.items():
        others = [other for other in ranges if other != scale]
        if (modulus := gmpy2.gcd(0, *others)) < 2:
            continue
        common = gmpy2.gcd(scale, modulus)
        if rhs % common:
            yield groups[scale], 1, 0
            return
        # What the other terms leave for this one.
        ends = [sorted(other * end for end in ranges[other]) for other in others]
        least, most = rhs - sum(end for _, end in ends), rhs - sum(end for end, _ in ends)
        if scale < 0:
            least, most = most, least
        low, high = max(low, -(-least // scale)), min(high, most // scale)
        step = modulus // common
        residue = rhs // common * gmpy2.invert(scale // common, step) if step > 1 else 0
        low, high = low + (residue - low) % step, high - (high - residue) % step
        yield groups[scale], fast(low), fast(high)
