"""The operators, as the prover reads them. Each file here defines its `TRANSLATIONS`.

The terms for an operator's operands go in, and the term for its value comes out.

>>> from ilpc.proof.operators import TRANSLATIONS
>>> from ilpc.proof.terms import call
>>> TRANSLATIONS["sign"].term(call("x"))
add(if(>(x, 0), 1, 0), negate(if(<(x, 0), 1, 0)))
"""

from ilpc.dsl.base.discovery import modules
from ilpc.proof.translation import Translation

TRANSLATIONS: dict[str, Translation] = {
    each.name: each for module in modules(__name__, __path__) for each in module.TRANSLATIONS
}
