"""One small rule for each operator.

A rule takes a builder and linear operands, and returns a linear polynomial. Its helpers have
exactly one value wherever the operands are within their bounds, whatever guard the term stands
under. Each file says the mathematics, what the rule needs, and what it adds.
"""

from collections.abc import Callable

from ilpc.compiler.linearize.operators.absolute import absolute
from ilpc.compiler.linearize.operators.choice import choice
from ilpc.compiler.linearize.operators.column import as_bit
from ilpc.compiler.linearize.operators.comparison import comparison, without_strictness
from ilpc.compiler.linearize.operators.conjunction import conjunction, equivalence
from ilpc.compiler.linearize.operators.disequality import differ
from ilpc.compiler.linearize.operators.division import quotient, remainder
from ilpc.compiler.linearize.operators.exponential import exponential
from ilpc.compiler.linearize.operators.extremum import maximum, minimum
from ilpc.compiler.linearize.operators.table import table
from ilpc.compiler.polynomial import Poly

BY_NAME: dict[str, Callable[..., Poly]] = {
    "abs": absolute,
    "min": minimum,
    "max": maximum,
    "div": quotient,
    "mod": remainder,
}

__all__ = [
    "BY_NAME",
    "as_bit",
    "choice",
    "comparison",
    "conjunction",
    "differ",
    "equivalence",
    "exponential",
    "maximum",
    "table",
    "without_strictness",
]
