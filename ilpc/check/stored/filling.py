"""Verifies that the items of a family of bin packing instances fill its bins, at every guess."""

from collections.abc import Mapping, Sequence

import gmpy2

from ilpc.check.report import Finding
from ilpc.check.stored.row_certificate import StoredEquation
from ilpc.dsl.base.errors import counted
from ilpc.dsl.base.meter import paced
from ilpc.dsl.base.numbers import brief
from ilpc.engine.terms import GroundTerm, combination

STEP = "the items fill the bins"


def check_filling(
    digits: Sequence[StoredEquation],
    bins: int,
    counts: Mapping[str, GroundTerm],
    guesses: Sequence[tuple[str, int, int]],
) -> Finding:
    """Check that the items weigh exactly as much as the bins hold, at every guess.

    `counts` are affine in the positions of the guesses, each a name and its two ends.
    """
    # The load less the room, summed from the top digit down: the sizes are never expanded.
    excess = GroundTerm()
    for _, terms, rhs, radix in paced(reversed(digits)):
        parts = [(scale, counts[name]) for name, scale in terms.items()]
        excess = combination([(gmpy2.mpz(radix or 0), excess), *parts], -bins * rhs)
    # An affine function that is 0 at a corner, and one step along each edge, is 0 on the box.
    corner = [lower for _, lower, _ in guesses]
    if not excess.value(corner):
        moved = next((at for at in excess.variables if guesses[at][1] < guesses[at][2]), None)
        if moved is None:
            every = ", at every guess" if guesses else ""
            how = f"exact arithmetic on {counted(len(counts), 'count')}: {_bins(bins)}{every}"
            return Finding(STEP, "proved", how)
        corner[moved] += 1
    guess = {name: int(value) for (name, _, _), value in zip(guesses, corner, strict=True)}
    side = "more" if excess.value(corner) > 0 else "less"
    return Finding(STEP, "refuted", f"they weigh {side} than {_bins(bins)} hold", guess or None)


def _bins(count: int) -> str:
    """The words for a number of bins, with a long number shortened."""
    return f"{brief(count)} bin{'' if count == 1 else 's'}"
