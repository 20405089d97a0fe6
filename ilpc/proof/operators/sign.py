"""`sign`."""

from ilpc.proof.terms import Term, relate, truth
from ilpc.proof.translation import Translation


def term(operand: Term) -> Term:
    """The sign of the operand, as the difference of two truth values."""
    return truth(relate(operand, ">", 0)) - truth(relate(operand, "<", 0))


TRANSLATIONS = [Translation("sign", term)]
