"""`max` and `min`."""

from functools import partial

from ilpc.dsl.base.folding import by_halves
from ilpc.proof.terms import Term, make
from ilpc.proof.translation import Translation


def _term(op: str, *operands: Term) -> Term:
    """The `max` or `min` of all operands, as a balanced tree of the logic's binary operation."""
    return by_halves(partial(make, op), operands)


TRANSLATIONS = [Translation(name, partial(_term, name)) for name in ("max", "min")]
