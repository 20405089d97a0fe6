"""Multiplies out the shape of a product with SymPy, and keeps the results in the user's cache.

A shape is a product with its atoms numbered, so SymPy never sees a user's text, and a shape is
expanded once however often it is written. Loading SymPy takes longer than a small compile, which is
why the results are kept between runs.
"""

import json
import math
from functools import cache, lru_cache
from typing import Any, TypeAlias

from ilpc.dsl.base.cache_folder import read_cached, write_cached

# An atom's number, or (operator, operands...) with operator one of + * - ^ and #, a literal.
Shape: TypeAlias = "int | tuple[Any, ...]"
# For each term its coefficient, and the number and the power of each atom in it.
Expansion: TypeAlias = list[tuple[int, list[tuple[int, int]]]]

# Its number must change with the meaning of a shape, or the order of the terms.
_FILE = "products-1"
_MOST_BYTES_SAVED = 2**18
# A larger result is not saved. It is rare, and would push many others out.
_MOST_TERMS_SAVED = 128
_LARGEST_NUMBER_SAVED = 2**128
_unsaved: dict[str, str] = {}


@lru_cache(maxsize=4096)
def expand(shape: Shape, atoms: int) -> Expansion:
    """Multiply out `shape`, a polynomial expression in `atoms` numbered unknowns, with SymPy or
    from the cache.

    Each term is a coefficient and a list of `(unknown, power)`. They are in descending
    lexicographic order of their powers.
    """
    key = repr(shape)
    if saved := _saved().get(key):
        return [(scale, list(map(tuple, powers))) for scale, powers in json.loads(saved)]
    terms = [
        (int(scale), [(number, power) for number, power in enumerate(powers) if power])
        for powers, scale in sorted(_as_polynomial(shape, _ring(atoms)).items(), reverse=True)
    ]
    numbers = (n for scale, powers in terms for n in (scale, *(power for _, power in powers)))
    if len(terms) <= _MOST_TERMS_SAVED and all(abs(n) < _LARGEST_NUMBER_SAVED for n in numbers):
        _unsaved[key] = json.dumps(terms, separators=(",", ":"))
    return terms


def save_expansions() -> None:
    """Add the new expansions to the cache file, which drops its oldest ones when it is full."""
    if new := _unsaved.copy():
        for key in new:
            _unsaved.pop(key, None)
        # It is read again, since another process may have added to it.
        lines = "".join(f"{key}\t{terms}\n" for key, terms in (_read_file() | new).items())
        start = lines.index("\n", -_MOST_BYTES_SAVED) + 1 if len(lines) > _MOST_BYTES_SAVED else 0
        write_cached(_FILE, lines[start:].encode())


def _read_file() -> dict[str, str]:
    """The cache file's expansions, as JSON text by shape, from the oldest to the newest."""
    lines = (read_cached(_FILE) or b"").decode().splitlines()
    return dict(line.split("\t") for line in lines)


_saved = cache(_read_file)


@lru_cache(maxsize=64)
def _ring(atoms: int) -> Any:
    """SymPy's ring of integer polynomials in so many variables."""
    from sympy import ZZ, Symbol
    from sympy.polys.rings import PolyRing

    return PolyRing([Symbol(f"a{number}") for number in range(atoms)], ZZ)


def _as_polynomial(shape: Shape, ring: Any) -> Any:
    """Convert an expression in nested tuples, such as `("*", 0, ("+", 0, 1))`, to a polynomial of
    the SymPy ring, which multiplies it out."""
    if isinstance(shape, int):
        return ring.gens[shape]
    kind, first, *rest = shape
    if kind == "#":
        return ring(first)
    if kind == "-":
        return -_as_polynomial(first, ring)
    if kind == "^":
        return _as_polynomial(first, ring) ** int(rest[0]) if rest[0] else ring.one
    operands = (_as_polynomial(operand, ring) for operand in shape[1:])
    return sum(operands, ring.zero) if kind == "+" else math.prod(operands, start=ring.one)
