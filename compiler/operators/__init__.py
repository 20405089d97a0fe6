"""The operators, as the compiler reads them. Each file here defines its `OPERATORS`.

In go an operator's operands, and out come its value, its bounds or its rows. The engine and the
prover each have their own reading of it, in `engine/operators/` and `proof/operators/`.

>>> from ilpc.compiler.bounds.domain import Domain
>>> from ilpc.compiler.bounds.intervals import ColumnValue
>>> from ilpc.compiler.operators import OPERATORS
>>> OPERATORS["sign"].interval(ColumnValue(0)).interval({0: Domain(-5, 0)})
(-1, 0)
"""

from ilpc.compiler.declare.operator import Operator, only_on_constants
from ilpc.dsl.base.discovery import modules
from ilpc.dsl.resolving.functions import Signature


class _Table(dict[str, Operator]):
    def __reduce__(self) -> str:
        """Pickle the table by its name, since an operator may hold a lambda, which cannot be."""
        return "OPERATORS"


OPERATORS = _Table(
    (each.name, each) for module in modules(__name__, __path__) for each in module.OPERATORS
)
SIGNATURES = {
    name: Signature(each.arguments, each.rows is not only_on_constants, each.instead)
    for name, each in OPERATORS.items()
    if each.is_called
}
