"""A table at variable indices. `data` holds its entries by index."""

from collections.abc import Mapping, Sequence

from ilpc.dsl.base.numbers import Exact
from ilpc.engine.reading import ANYTHING, Range, Reading, SmtOperands, Use, ends
from ilpc.engine.smt_parts import MOST_CASES, Scaled, Unknown, by_cases, common_denominator, numeral

_LONGEST_SEARCHED = 4096


def value(operands: Sequence[Exact], entries: Mapping[tuple[Exact, ...], Exact]) -> Exact:
    """The table's entry at these indices.

    Outside the table it is an arbitrary entry: the term is undefined there, and its value is
    unused.
    """
    found = entries.get(tuple(operands))
    return next(iter(entries.values())) if found is None else found


def value_range(ranges: Sequence[Range], use: Use) -> Range:
    """The least and the greatest entry of the table, or no bounds if the table is long."""
    return ends(list(use.data.values())) if len(use.data) <= _LONGEST_SEARCHED else ANYTHING


def smt(operands: SmtOperands) -> Scaled:
    """The SMT-LIB expression for a table look-up. An index outside the table reads a near entry."""
    entries, places = operands.data, range(operands.count)
    ranges = list(map(operands.range, places))
    keys = [k for k in entries if all(a <= i <= b for i, (a, b) in zip(k, ranges, strict=True))]
    keys = keys if keys and operands.trusts_bounds else list(entries)
    if len(keys) > MOST_CASES:
        raise Unknown("a table is too large to list")
    below = common_denominator(*(entries[key] for key in keys))

    def choose(depth: int, among: list[tuple[int, ...]]) -> str:
        """The SMT-LIB that picks among these keys' entries, by the indices from `depth` on."""
        if depth == operands.count:
            return numeral(entries[among[0]] * below)
        groups: dict[int, list[tuple[int, ...]]] = {}
        for key in among:
            groups.setdefault(key[depth], []).append(key)
        return by_cases(f"i{depth}", sorted(groups), lambda at: choose(depth + 1, groups[at]))

    bound = " ".join(f"(i{place} {operands.whole(place)})" for place in places)
    return Scaled(f"(let ({bound}) {choose(0, keys)})", below)


READINGS = [Reading("table", value, smt, value_range)]
