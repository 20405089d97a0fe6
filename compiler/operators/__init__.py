"""The operators, as the compiler reads them. Each file here defines its `OPERATORS`.

The engine has its own reading of each, in `engine/operators/`.
"""

from ilpc.compiler.declare.operator import Operator, only_on_constants
from ilpc.dsl.base.discovery import modules
from ilpc.dsl.resolving.functions import Signature


class _Table(dict[str, Operator]):
    def __reduce__(self) -> str:
        """By name, so that a compilation can be pickled although an operator holds a lambda."""
        return "OPERATORS"


OPERATORS = _Table(
    (each.name, each) for module in modules(__name__, __path__) for each in module.OPERATORS
)
SIGNATURES = {
    name: Signature(each.arguments, each.rows is not only_on_constants, each.instead)
    for name, each in OPERATORS.items()
    if each.is_called
}
