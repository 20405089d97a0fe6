"""`abs`."""

from ilpc.proof.terms import Term, make
from ilpc.proof.translation import Translation


def term(operand: Term) -> Term:
    """The absolute value of the operand, which is an operation of the logic itself."""
    return make("abs", operand)


TRANSLATIONS = [Translation("abs", term)]
